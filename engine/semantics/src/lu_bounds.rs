//! What each location knows of the comparisons ahead of it: the local LU bounds of Behrmann, Bouyer, Fleury and
//! Larsen, "Static guard analysis in timed automata verification" (2003).

use std::collections::VecDeque;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use pipta_model::{ClockId, Edge, Estimator, Expr, Guard, LocationId, Model};
use pipta_polyhedra::{LimitReached, Linear, Rational};
use pipta_zones::{Atom, LuBound, LuBounds};

use crate::condition::{linear, sides};
use crate::geometry::Geometry;

/// The clocks that matter in a discrete state, as a zone numbers them.
#[derive(Default)]
pub struct ActiveClocks {
    /// By the model's number plus 1: the zone's number, or 0.
    pub positions: Vec<u32>,
    /// By the zone's number: the model's number plus 1.
    pub clocks: Vec<u32>,
    pub lu_bounds: Vec<LuBounds>,
    by_clock: Vec<LuBounds>,
}

/// For each location, the clocks that its automaton may compare before it resets them, each with its LU bounds.
pub(crate) struct LuTable {
    local: Vec<Vec<(ClockId, LuBounds)>>,
    /// LU bounds that hold in every state, by clock.
    least: Vec<LuBounds>,
}

impl LuTable {
    pub fn new(model: &Model, geometry: &mut Geometry) -> Result<Self, LimitReached> {
        Ok(Self { local: local_lu_bounds(model, geometry)?, least: vec![LuBounds::NONE; model.clocks] })
    }

    /// Tells every value of every clock from every other.
    pub fn unbounded(self) -> Self {
        Self { least: vec![LuBounds::UNBOUNDED; self.least.len()], ..self }
    }

    /// Gives each clock one bound for both sides and all locations.
    pub fn global(mut self, geometry: &mut Geometry) -> Result<Self, LimitReached> {
        let both = |bound: LuBound| LuBounds { lower: bound, upper: bound };
        let zero = Linear::constant(geometry.space.dimensions(), Rational::ZERO);
        self.least.fill(both(geometry.zones.lu_bound(&mut geometry.space, zero)));
        for &(clock, bounds) in self.local.iter().flatten() {
            for bound in [bounds.lower, bounds.upper] {
                self.least[clock.index()] = join(geometry, self.least[clock.index()], both(bound))?;
            }
        }
        Ok(self)
    }

    /// Whether zones made with this table have kept all that an edited edge asks about.
    pub fn covers(&self, model: &Model, edge: &Edge, geometry: &mut Geometry) -> Result<bool, LimitReached> {
        let mut asked = of_guard(&edge.guard, model, &mut Estimator::new(model), geometry);
        for branch in &edge.branches {
            asked.extend(self.local[branch.target.index()].iter().filter(|(clock, _)| !branch.resets.contains(clock)));
        }
        for (clock, bounds) in asked {
            let known = self.local[edge.source.index()].iter().find(|known| known.0 == clock);
            let known = known.map_or(LuBounds::NONE, |known| known.1);
            if join(geometry, known, bounds)? != known {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Sets `active` to the clocks that matter in these locations.
    #[inline]
    pub fn activate(
        &self,
        locations: impl Iterator<Item = LocationId>,
        geometry: &mut Geometry,
        active: &mut ActiveClocks,
    ) -> Result<(), LimitReached> {
        active.by_clock.clone_from(&self.least);
        for location in locations {
            for &(clock, bounds) in &self.local[location.index()] {
                let known = &mut active.by_clock[clock.index()];
                *known = if *known == LuBounds::NONE { bounds } else { join(geometry, *known, bounds)? };
            }
        }
        active.positions.clear();
        active.positions.resize(active.by_clock.len() + 1, 0);
        active.clocks.clear();
        active.clocks.push(0);
        active.lu_bounds.clear();
        active.lu_bounds.push(LuBounds::NONE);
        for (clock, &bounds) in (1..).zip(&active.by_clock).filter(|(_, bounds)| **bounds != LuBounds::NONE) {
            active.positions[clock as usize] = active.clocks.len() as u32;
            active.clocks.push(clock);
            active.lu_bounds.push(bounds);
        }
        Ok(())
    }
}

impl ActiveClocks {
    /// Renumbers the atoms' clocks for a zone.
    #[inline]
    pub fn localise(&self, atoms: &[Atom], local: &mut Vec<Atom>) {
        local.clear();
        local.extend(atoms.iter().map(|&atom| Atom { clock: self.positions[atom.clock as usize], ..atom }));
    }
}

/// A common denominator of all offsets of bounds, and a bound on their size.
pub fn constants(model: &Model) -> Option<(Rational, Rational)> {
    let mut estimator = Estimator::new(model);
    let mut known = Some((BigInt::one(), pipta_model::Rational::zero()));
    for guard in model.guards().chain([&model.measured_comparisons()]) {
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
fn join(geometry: &mut Geometry, a: LuBounds, b: LuBounds) -> Result<LuBounds, LimitReached> {
    let mut join = |a: LuBound, b: LuBound| match (a, b) {
        (LuBound::NONE, other) | (other, LuBound::NONE) => Ok(other),
        _ if a == b => Ok(a),
        _ => geometry.zones.join(&mut geometry.space, a, b),
    };
    Ok(LuBounds { lower: join(a.lower, b.lower)?, upper: join(a.upper, b.upper)? })
}

/// The LU bounds of each comparison of a clock.
fn of_guard(
    guard: &Guard,
    model: &Model,
    estimator: &mut Estimator,
    geometry: &mut Geometry,
) -> Vec<(ClockId, LuBounds)> {
    let mut all = Vec::new();
    guard.comparisons(&mut |clock, relation, bound, _| {
        let Some(clock) = clock else { return };
        let greatest = match &bound.offset {
            Expr::Constant(offset) => Some(offset.into()),
            offset => estimator.estimate(offset).map(|estimate| (&estimate.high).into()),
        };
        let lu_bound = greatest.map_or(LuBound::UNBOUNDED, |offset| {
            geometry.zones.lu_bound(&mut geometry.space, linear(bound, offset, model.parameters))
        });
        let mut lu_bounds = LuBounds::NONE;
        for (upper, _) in sides(relation) {
            *(if upper { &mut lu_bounds.upper } else { &mut lu_bounds.lower }) = lu_bound;
        }
        all.push((clock, lu_bounds));
    });
    all
}

fn local_lu_bounds(model: &Model, geometry: &mut Geometry) -> Result<Vec<Vec<(ClockId, LuBounds)>>, LimitReached> {
    let mut uses = vec![Vec::new(); model.clocks];
    let mut estimator = Estimator::new(model);
    let mut note = |location: LocationId, guard: &Guard| {
        of_guard(guard, model, &mut estimator, geometry)
            .into_iter()
            .for_each(|(clock, lu_bounds)| uses[clock.index()].push((location, lu_bounds)));
    };
    let mut entering = vec![Vec::new(); model.locations.len()];
    model.location_ids().for_each(|location| note(location, &model.location(location).invariant));
    for edge in &model.edges {
        note(edge.source, &edge.guard);
        edge.branches.iter().for_each(|branch| entering[branch.target.index()].push((edge.source, &branch.resets)));
    }

    let mut local = vec![Vec::<(ClockId, LuBounds)>::new(); model.locations.len()];
    for (clock, uses) in (0..).map(ClockId).zip(uses) {
        // Each raise travels back as far as it matters before the next starts. Constants tend to grow along the
        // text, so the last go first.
        let mut raises = VecDeque::from(uses);
        while let Some((location, raise)) = raises.pop_back() {
            geometry.space.budget().check()?;
            let list = &mut local[location.index()];
            if list.last().is_none_or(|last| last.0 != clock) {
                list.push((clock, LuBounds::NONE));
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
