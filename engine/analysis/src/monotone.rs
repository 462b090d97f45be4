//! Consistency is monotone in lower and upper parameters: enabling less never breaks it, and causes no run-time error.

use pipta_model::Model;
use pipta_polyhedra::{Budget, Constraint, Direction, LimitReached, Linear, Polyhedron, Rational, SetId, Space};
use pipta_semantics::constants;

use crate::problem::Problem;
use crate::question::{Proved, Question};
use crate::report::ParameterKind;

/// What is proved of a question, with all that follows from it by enabling less or more.
pub(crate) fn with_cones(
    space: &mut Space,
    problem: &Problem,
    question: Question,
    proved: Proved,
) -> Result<Proved, LimitReached> {
    let holds_with_less = match question {
        Question::ErrorFreedom | Question::Consistency => true,
        Question::Reachable(_) => false,
        // With no faulty edge a goal is plain reachability, which is monotone too.
        Question::Goal(_) if problem.faults.is_empty() => false,
        Question::Goal(_) => return Ok(proved),
    };
    let kinds = &problem.kinds;
    Ok(Proved {
        holds: cone(space, kinds, proved.holds, holds_with_less)?,
        fails: cone(space, kinds, proved.fails, !holds_with_less)?,
    })
}

/// A whole number greater than every constant of a model's bounds.
pub(crate) fn beyond_constants(model: &Model) -> Rational {
    &constants(model).map_or(Rational::ONE, |(_, largest)| largest.ceil()) + &Rational::ONE
}

/// All valuations that enable no more than one in the set (`restrictive`), or no less.
pub(crate) fn cone(
    space: &mut Space,
    kinds: &[ParameterKind],
    set: SetId,
    restrictive: bool,
) -> Result<SetId, LimitReached> {
    if set == SetId::NONE || set == SetId::ALL || kinds.iter().all(|&kind| kind == ParameterKind::Both) {
        return Ok(set);
    }
    let direction = |&kind| match kind {
        ParameterKind::Unused => Direction::Both,
        ParameterKind::Both => Direction::Fixed,
        _ if (kind == ParameterKind::Lower) == restrictive => Direction::Up,
        _ => Direction::Down,
    };
    let cone = space.region(set).cone(&kinds.iter().map(direction).collect::<Vec<_>>(), space.budget())?;
    let cone = space.set_of(&cone)?;
    space.or(set, cone)
}

/// `parameter <= value`, or `>=`.
pub(crate) fn bound(dimensions: usize, parameter: usize, value: &Rational, above: bool) -> Constraint {
    let excess = Linear::parameter(dimensions, parameter).shifted(&-value);
    Constraint { term: if above { excess } else { -&excess }, strict: false }
}

/// A parameter's most restrictive value within a polyhedron, and whether it is attained. `None` is infinity.
fn extreme(
    within: &Polyhedron,
    parameter: usize,
    kind: ParameterKind,
    budget: &Budget,
) -> Result<Option<(Rational, bool)>, LimitReached> {
    let value = Linear::parameter(within.dimensions(), parameter);
    match kind {
        ParameterKind::Lower => within.supremum(&value, budget),
        _ => Ok(within.supremum(&-&value, budget)?.map(|(value, attained)| (-&value, attained))),
    }
}

/// Values that enable no more than any valuation of the domain, if the model is L/U. They may lie outside it.
pub(crate) fn extremes(
    domain: &Polyhedron,
    kinds: &[ParameterKind],
    budget: &Budget,
) -> Result<Option<Vec<Option<pipta_model::Rational>>>, LimitReached> {
    if kinds.contains(&ParameterKind::Both) {
        return Ok(None);
    }
    let value = |(parameter, &kind)| Ok(extreme(domain, parameter, kind, budget)?.map(|(value, _)| value.to_big()));
    kinds.iter().enumerate().map(value).collect::<Result<_, _>>().map(Some)
}

/// The face of a polyhedron that enables most, as far as its extremes are attained.
pub(crate) fn face(
    mut within: Polyhedron,
    kinds: &[ParameterKind],
    budget: &Budget,
) -> Result<Polyhedron, LimitReached> {
    for (parameter, &kind) in kinds.iter().enumerate() {
        let opposite = match kind {
            ParameterKind::Lower => ParameterKind::Upper,
            ParameterKind::Upper => ParameterKind::Lower,
            _ => continue,
        };
        if let Some((value, true)) = extreme(&within, parameter, opposite, budget)? {
            let side = bound(kinds.len(), parameter, &value, kind == ParameterKind::Lower);
            within = within.restricted(&[side], budget)?.unwrap_or(within);
        }
    }
    Ok(within)
}

/// The part of a polyhedron that enables least: each parameter in turn goes to its extreme, past `far` if that is
/// infinite, and within `1 / far` of it if that is not attained.
pub(crate) fn corner(
    mut within: Polyhedron,
    kinds: &[ParameterKind],
    far: &Rational,
    budget: &Budget,
) -> Result<Polyhedron, LimitReached> {
    for wanted in [ParameterKind::Upper, ParameterKind::Lower] {
        let upper = wanted == ParameterKind::Upper;
        for parameter in (0..kinds.len()).filter(|&parameter| kinds[parameter] == wanted) {
            let value = match extreme(&within, parameter, wanted, budget)? {
                None => far.clone(),
                Some((value, true)) => value,
                Some((value, false)) => {
                    &value + &Rational::from(if upper { 1 } else { -1 }).checked_div(far).unwrap_or_default()
                }
            };
            within = within.restricted(&[bound(kinds.len(), parameter, &value, upper)], budget)?.unwrap_or(within);
        }
    }
    Ok(within)
}
