//! From parts with their values to pieces of measures, and sets for requirements.

use indexmap::IndexMap;
use num_traits::ToPrimitive;
use pipta_model::{Aim, Model, RequirementId};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, Rational, Region, halves};

use super::cover::Cover;
use super::splitting::Part;
use crate::explain::Writer;
use crate::report::{Answer, Extreme, Findings, Hindrance, MeasureAnswer, Piece};

/// The work that finding a share may take, in checks of the budget.
const SHARE_CHECKS: u32 = 400_000;

/// `ended`: no part will be split again.
pub(super) fn measure(
    cover: &Cover,
    findings: &Findings,
    writer: &Writer,
    ended: bool,
) -> Result<MeasureAnswer, LimitReached> {
    let extreme = |part: &Part, aim| {
        let known = part.values[cover.sides.iter().position(|side| side.prefix.scheduler == aim)?].as_ref()?;
        Some((known.enclosure.shortened(), known.formula.clone()))
    };
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for part in cover.parts() {
        groups.entry([Aim::Min, Aim::Max].map(|aim| extreme(part, aim))).or_default().push(part.polyhedron.clone());
    }
    let is_covered = findings.consistency.exact && cover.uncovered().next().is_none();
    let exact = is_covered && groups.keys().flatten().flatten().all(|(value, _)| value.is_final());
    let mut pieces = Vec::new();
    for (values, parts) in groups {
        let [min, max] = values.map(|it| it.map(|(value, formula)| Extreme { value, formula, influences: Vec::new() }));
        pieces.push(Piece { within: writer.valuations(parts, exact)?, min, max });
    }
    pieces.sort_by_cached_key(|piece| piece.within.region.pieces().iter().map(Polyhedron::sample).min());
    let hindrance = cover.given_up.iter().any(|it| it.1.is_none()).then_some(Hindrance::HugeBounds);
    Ok(MeasureAnswer { exact, complete: exact || is_covered && ended, pieces, hindrance })
}

/// The answer, and the share of the domain that it leaves out. `open` is where consistency is undecided.
pub(super) fn requirement(
    cover: &Cover,
    (side, id): (usize, RequirementId),
    (findings, open): (&Findings, &[Polyhedron]),
    writer: &Writer,
) -> Result<(Answer, Option<f64>), LimitReached> {
    let (mut holds, mut fails) = (Vec::new(), findings.consistency.fails.region.pieces().to_vec());
    let mut undecided: Vec<_> = cover.uncovered().chain(open).cloned().collect();
    for part in cover.parts() {
        match part.decides(side, writer.model.threshold(id), writer.budget)? {
            Some(true) => holds.push(part.polyhedron.clone()),
            Some(false) => fails.push(part.polyhedron.clone()),
            None => undecided.push(part.polyhedron.clone()),
        }
    }
    let share = share(&undecided, &findings.domain, writer.model, &writer.budget.for_checks(SHARE_CHECKS));
    Ok((writer.answer(holds, fails, undecided.is_empty())?, share.ok().flatten()))
}

/// How much of a bounded domain some polyhedra are that do not meet. A whole parameter counts by its values.
fn share(
    pieces: &[Polyhedron],
    domain: &Polyhedron,
    model: &Model,
    budget: &Budget,
) -> Result<Option<f64>, LimitReached> {
    let whole = model.whole_dimensions();
    let size = |pieces: &[Polyhedron], axes: &[usize]| {
        let (mut stack, mut sum) = (pieces.to_vec(), Rational::ZERO);
        while let Some(piece) = stack.pop() {
            match halves(&piece, &whole, budget)? {
                Some(halves) => stack.extend(halves),
                None if whole.iter().all(|&parameter| piece.sample()[parameter].is_integer()) => {
                    sum = &sum + &piece.volume(axes, budget)?;
                }
                None => {}
            }
        }
        Ok::<_, LimitReached>(sum)
    };
    let real: Vec<_> = (0..model.parameters).filter(|parameter| !whole.contains(parameter)).collect();
    let section = Region::from(domain.clone()).whole_section(&whole);
    let Some(axes) = section.pieces()[0].axes(&real, budget)? else { return Ok(None) };
    let ratio = size(pieces, &axes)?.checked_div(&size(std::slice::from_ref(domain), &axes)?);
    Ok(ratio.and_then(|ratio| ratio.to_big().to_f64()))
}
