//! What each location knows of the comparisons ahead of it: the local LU bounds of Behrmann, Bouyer, Fleury and
//! Larsen, "Static guard analysis in timed automata verification" (2003).

use std::collections::VecDeque;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use pipta_model::{ClockId, Estimator, Expr, Guard, LocationId, Model};
use pipta_polyhedra::{LimitReached, Rational};
use pipta_zones::{Ceiling, Ceilings, Dbms, ParametricZones, Zones};

use super::condition::{Geometry, linear, sides};
use crate::classify::guards;

/// The quickest store that is exact, given the [`constants`] of a model without parameters.
pub(super) fn quickest_store(constants: Option<&(Rational, Rational)>, clocks: usize) -> Box<dyn Zones> {
    let dbms = |(scale, largest): &(Rational, Rational)| {
        let narrow = Dbms::<i32>::new(scale.clone(), largest, clocks).map(|zones| Box::new(zones) as Box<dyn Zones>);
        narrow.or_else(|| Some(Box::new(Dbms::<i64>::new(scale.clone(), largest, clocks)?)))
    };
    constants.and_then(dbms).unwrap_or_else(|| Box::new(ParametricZones::default()))
}

/// A common denominator of all offsets of bounds, and a bound on their size.
pub(crate) fn constants(model: &Model) -> Option<(Rational, Rational)> {
    let mut estimator = Estimator::new(model);
    let mut known = Some((BigInt::one(), pipta_model::Rational::zero()));
    for guard in guards(model) {
        guard.comparisons(&mut |_, _, bound, _| {
            known = known.take().and_then(|(scale, largest)| {
                let estimate = estimator.estimate(&bound.offset)?;
                let scale = Some(scale.lcm(estimate.denominator.as_ref()?)).filter(|scale| scale.bits() < 256)?;
                Some((scale, largest.max(estimate.magnitude())))
            });
        });
    }
    known.map(|(scale, largest)| (Rational::from(&pipta_model::Rational::from(scale)), Rational::from(&largest)))
}

#[inline]
pub(super) fn join(geometry: &mut Geometry, a: Ceilings, b: Ceilings) -> Result<Ceilings, LimitReached> {
    let mut join = |a: Ceiling, b: Ceiling| match (a, b) {
        (Ceiling::NONE, other) | (other, Ceiling::NONE) => Ok(other),
        _ if a == b => Ok(a),
        _ => geometry.zones.join(&mut geometry.space, a, b),
    };
    Ok(Ceilings { lower: join(a.lower, b.lower)?, upper: join(a.upper, b.upper)? })
}

/// The ceilings of each comparison of a clock.
pub(super) fn of_guard(
    guard: &Guard,
    model: &Model,
    estimator: &mut Estimator,
    geometry: &mut Geometry,
) -> Vec<(ClockId, Ceilings)> {
    let mut all = Vec::new();
    guard.comparisons(&mut |clock, relation, bound, _| {
        let Some(clock) = clock else { return };
        let greatest = match &bound.offset {
            Expr::Constant(offset) => Some(offset.into()),
            offset => estimator.estimate(offset).map(|estimate| (&estimate.high).into()),
        };
        let ceiling = greatest.map_or(Ceiling::UNBOUNDED, |offset| {
            geometry.zones.ceiling(&mut geometry.space, linear(bound, offset, model.parameters))
        });
        let mut ceilings = Ceilings::NONE;
        for (upper, _) in sides(relation) {
            *(if upper { &mut ceilings.upper } else { &mut ceilings.lower }) = ceiling;
        }
        all.push((clock, ceilings));
    });
    all
}

/// For each location, the clocks that its automaton may compare before it resets them.
pub(super) fn local_ceilings(
    model: &Model,
    geometry: &mut Geometry,
) -> Result<Vec<Vec<(ClockId, Ceilings)>>, LimitReached> {
    let mut uses = vec![Vec::new(); model.clocks];
    let mut estimator = Estimator::new(model);
    let mut note = |location: LocationId, guard: &Guard| {
        of_guard(guard, model, &mut estimator, geometry)
            .into_iter()
            .for_each(|(clock, ceilings)| uses[clock.index()].push((location, ceilings)));
    };
    let mut entering = vec![Vec::new(); model.locations.len()];
    model.location_ids().for_each(|location| note(location, &model.location(location).invariant));
    for edge in &model.edges {
        note(edge.source, &edge.guard);
        edge.branches.iter().for_each(|branch| entering[branch.target.index()].push((edge.source, &branch.resets)));
    }

    let mut local = vec![Vec::<(ClockId, Ceilings)>::new(); model.locations.len()];
    for (clock, uses) in (0..).map(ClockId).zip(uses) {
        // Each raise travels back as far as it matters before the next starts. Constants tend to grow along the
        // text, so the last go first.
        let mut raises = VecDeque::from(uses);
        while let Some((location, raise)) = raises.pop_back() {
            geometry.space.budget().check()?;
            let list = &mut local[location.index()];
            if list.last().is_none_or(|last| last.0 != clock) {
                list.push((clock, Ceilings::NONE));
            }
            let known = &mut list.last_mut().expect("an entry was just added").1;
            let raised = join(geometry, *known, raise)?;
            if std::mem::replace(known, raised) != raised {
                let keeping = entering[location.index()].iter().filter(|(_, resets)| !resets.contains(&clock));
                raises.extend(keeping.map(|&(source, _)| (source, raised)));
            }
        }
    }
    Ok(local)
}
