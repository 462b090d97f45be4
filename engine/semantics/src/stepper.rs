//! Computing successors: enter a discrete state, fire one of its steps from a zone, and arrive by one of the outcomes.

use std::sync::Arc;

use pipta_model::{ClockId, EdgeId, Failure, Fallible, Interval, Model};
use pipta_polyhedra::{Budget, LimitReached, Rational, SetId, Space};
use pipta_zones::{Arrival, Atom, Dbms, ParametricZones, Untimed, ZoneId, Zones};

use crate::geometry::Geometry;
use crate::lu_bounds::{ActiveClocks, LuTable, constants};
use crate::outcomes::Outcomes;
use crate::steps::Steps;
use crate::system::{TransitionSystem, Variant};

/// What a step does from a zone.
pub enum Firing {
    Disabled,
    /// The step fires at these valuations.
    Fires(SetId),
    /// The step's guards hold at these valuations, and it meets a run-time error.
    Fails(Box<Failure>, SetId),
}

/// What a step asks and does, whatever the zone. Atoms number clocks as the model does, plus 1.
pub struct ListedStep {
    pub edges: Vec<EdgeId>,
    pub guard: Vec<Atom>,
    /// The discrete state and the resets of each outcome, or the run-time error that is met where the guard holds.
    pub outcomes: Fallible<Vec<(Vec<u64>, Vec<ClockId>)>>,
}

/// A store of zones for one transition system, with buffers so that computing a successor allocates nothing.
pub struct Stepper {
    pub system: Arc<TransitionSystem>,
    pub geometry: Geometry,
    lu_table: LuTable,
    /// The scale and the largest constant that a store without parameters was chosen for.
    constants: Option<(Rational, Rational)>,
    state: Vec<u64>,
    source: ActiveClocks,
    target: ActiveClocks,
    steps: Steps,
    outcomes: Outcomes,
    edges: Vec<EdgeId>,
    guard: Vec<Atom>,
    atoms: Vec<Atom>,
    origins: Vec<u32>,
}

/// The quickest store that is exact, given the [`constants`] of a model without parameters.
fn quickest_store(constants: Option<&(Rational, Rational)>, clocks: usize) -> Box<dyn Zones> {
    let dbms = |(scale, largest): &(Rational, Rational)| {
        let narrow = Dbms::<i32>::new(scale.clone(), largest, clocks).map(|zones| Box::new(zones) as Box<dyn Zones>);
        narrow.or_else(|| Some(Box::new(Dbms::<i64>::new(scale.clone(), largest, clocks)?)))
    };
    constants.and_then(dbms).unwrap_or_else(|| Box::new(ParametricZones::default()))
}

impl Stepper {
    pub fn new(system: Arc<TransitionSystem>, budget: &Budget) -> Result<Self, LimitReached> {
        let model = &system.model;
        let constants = (model.parameters == 0).then(|| constants(model)).flatten();
        let zones: Box<dyn Zones> = match system.variant {
            Variant::Untimed => Box::new(Untimed::default()),
            Variant::True | Variant::Widened | Variant::Accelerated => Box::new(ParametricZones::default()),
            _ => quickest_store(constants.as_ref(), model.clocks),
        };
        let mut geometry = Geometry::new(zones, Space::new(system.domain.clone()).with_whole(model.whole_dimensions()));
        geometry.space.set_budget(budget.clone());
        let lu_table = LuTable::new(model, &mut geometry)?;
        let lu_table = match system.variant {
            Variant::True => lu_table.unbounded(),
            Variant::Widened => lu_table.global(&mut geometry)?,
            _ => lu_table,
        };
        geometry.encode(&system.network.bounds);
        let (state, source, target, steps, outcomes, edges, guard, atoms, origins) = Default::default();
        Ok(Self {
            system,
            geometry,
            lu_table,
            constants,
            state,
            source,
            target,
            steps,
            outcomes,
            edges,
            guard,
            atoms,
            origins,
        })
    }

    /// Moves on to a model in which some edges have other guards or outcomes, unless the zones so far have forgotten
    /// something that those edges ask about. Tells whether it did.
    pub fn adopt(&mut self, model: &Arc<Model>, edited: &[EdgeId]) -> Result<bool, LimitReached> {
        if let Some((scale, largest)) = &self.constants {
            let fits = |new: (Rational, Rational)| {
                scale.checked_div(&new.0).is_some_and(|ratio| ratio.is_integer()) && new.1 <= *largest
            };
            if !constants(model).is_some_and(fits) {
                return Ok(false);
            }
        }
        for &edge in edited {
            if !self.lu_table.covers(model, model.edge(edge), &mut self.geometry)? {
                return Ok(false);
            }
        }
        let (domain, variant) = (self.system.domain.clone(), self.system.variant.clone());
        self.system = TransitionSystem::new(model, domain, variant, self.geometry.space.budget())?.into();
        self.geometry.encode(&self.system.network.bounds);
        Ok(true)
    }

    /// Fires the empty step whose one outcome is the initial state.
    pub fn start(&mut self) {
        let network = &self.system.network;
        let allowed = network.outcomes(&network.layout.initial, &[], &mut self.geometry, &mut self.outcomes);
        debug_assert!(matches!(allowed, Ok(true)), "the domain satisfies the initial invariants");
        self.source.positions = vec![0; self.system.model.clocks + 1];
        self.geometry.zones.load(None);
    }

    /// Lists the steps that a discrete state allows, and tells how many there are.
    pub fn enter(&mut self, state: &[u64]) -> Result<Fallible<usize>, LimitReached> {
        let network = &self.system.network;
        state.clone_into(&mut self.state);
        self.lu_table.activate(network.layout.locations(state), &mut self.geometry, &mut self.source)?;
        Ok(network.steps(state, &mut self.geometry, &mut self.steps).map(|()| self.steps.len()))
    }

    /// The size of a zone in the state entered.
    #[inline]
    pub fn size(&self) -> usize {
        self.source.clocks.len()
    }

    /// The listed step that has these edges.
    pub fn find(&mut self, edges: &[EdgeId]) -> Option<usize> {
        (0..self.steps.len()).find(|&step| {
            self.steps.get(step, &mut self.edges, &mut self.guard);
            self.edges == edges
        })
    }

    /// Sets the firing zone and the outcomes for one of the listed steps.
    #[inline]
    pub fn fire(&mut self, zone: ZoneId, step: usize) -> Result<Firing, LimitReached> {
        let geometry = &mut self.geometry;
        geometry.space.budget().check()?;
        let failure = self.steps.get(step, &mut self.edges, &mut self.guard);
        self.source.localise(&self.guard, &mut self.atoms);
        geometry.zones.load(Some(zone));
        if !self.atoms.is_empty() && !geometry.zones.constrain(&mut geometry.space, &self.atoms)? {
            return Ok(Firing::Disabled);
        }
        let allowed = match failure {
            Some(failure) => Err(Box::new(failure.clone())),
            None => self.system.network.outcomes(&self.state, &self.edges, geometry, &mut self.outcomes),
        };
        let Geometry { zones, space, .. } = geometry;
        if let Ok(true) = allowed {
            self.source.localise(&self.outcomes.folded, &mut self.atoms);
        }
        if matches!(allowed, Ok(false))
            || allowed.is_ok() && !self.atoms.is_empty() && !zones.constrain(space, &self.atoms)?
        {
            return Ok(Firing::Disabled);
        }
        let valuations = zones.valuations(space);
        Ok(match allowed {
            _ if space.whole_part(valuations)? == SetId::NONE => Firing::Disabled,
            Ok(_) => Firing::Fires(valuations),
            Err(failure) => Firing::Fails(failure, valuations),
        })
    }

    /// One of the listed steps, unless the variables falsify an invariant after it.
    pub fn listed(&mut self, step: usize) -> Option<ListedStep> {
        let allowed = match self.steps.get(step, &mut self.edges, &mut self.guard) {
            Some(failure) => Err(Box::new(failure.clone())),
            None => self.system.network.outcomes(&self.state, &self.edges, &mut self.geometry, &mut self.outcomes),
        };
        let outcome = |number| self.outcomes.get(number);
        let outcomes = (0..self.outcomes.len()).map(outcome).map(|it| (it.state.to_vec(), it.resets.to_vec()));
        let (guard, outcomes) = match allowed {
            Ok(false) => return None,
            Ok(true) => (self.full_guard(), Ok(outcomes.collect())),
            Err(failure) => (self.guard.clone(), Err(failure)),
        };
        Some(ListedStep { edges: self.edges.clone(), guard, outcomes })
    }

    /// The clocks that matter in the state entered.
    pub fn active(&self) -> &ActiveClocks {
        &self.source
    }

    /// The edges of the step that fired.
    #[inline]
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }

    /// The atoms of that step's guards, and of the invariants after each of its outcomes as they read before it.
    pub fn full_guard(&self) -> Vec<Atom> {
        [&self.guard[..], &self.outcomes.folded].concat()
    }

    /// For each of that step's edges whose probabilities are not constant, the offsets of its intervals.
    #[inline]
    pub fn intervals(&self) -> &[(EdgeId, Vec<Interval>)] {
        &self.outcomes.intervals
    }

    /// How many outcomes that step has.
    #[inline]
    pub fn outcomes(&self) -> usize {
        self.outcomes.len()
    }

    /// Comes before [`Self::arrive`], and tells the size of the zone that it will make.
    #[inline]
    pub fn aim(&mut self, outcome: usize) -> Result<usize, LimitReached> {
        let locations = self.system.network.layout.locations(self.outcomes.get(outcome).state);
        self.lu_table.activate(locations, &mut self.geometry, &mut self.target)?;
        Ok(self.target.clocks.len())
    }

    /// Makes the zone after an outcome the candidate, and gives its discrete state.
    #[inline]
    pub fn arrive(&mut self, outcome: usize) -> Result<&[u64], LimitReached> {
        let outcome = self.outcomes.get(outcome);
        self.origins.clear();
        self.origins.extend(self.target.clocks.iter().map(|&clock| self.source.positions[clock as usize]));
        for clock in outcome.resets {
            self.origins[self.target.positions[clock.index() + 1] as usize] = 0;
        }
        self.target.localise(outcome.invariant, &mut self.atoms);
        let (origins, lu_bounds) = (&self.origins, &self.target.lu_bounds);
        let arrival = Arrival { origins, lu_bounds, delay: outcome.delay, invariant: &self.atoms };
        self.geometry.zones.arrive(&mut self.geometry.space, &arrival)?;
        Ok(outcome.state)
    }

    /// The atoms of a state's invariants, and whether time may pass in it.
    pub fn invariant(&mut self, state: &[u64]) -> Fallible<(Vec<Atom>, bool)> {
        self.system.network.outcomes(state, &[], &mut self.geometry, &mut self.outcomes)?;
        let stay = self.outcomes.get(0);
        Ok((stay.invariant.to_vec(), stay.delay))
    }

    /// Makes a stored zone of a state the firing one, and gives its clocks.
    pub fn recall(&mut self, state: &[u64], zone: ZoneId) -> Result<(&ActiveClocks, &mut Geometry), LimitReached> {
        self.lu_table.activate(self.system.network.layout.locations(state), &mut self.geometry, &mut self.target)?;
        self.geometry.zones.load(Some(zone));
        Ok((&self.target, &mut self.geometry))
    }

    /// After [`Self::recall`], makes the firing zone the candidate.
    pub fn stay(&mut self) -> Result<(), LimitReached> {
        self.origins.clear();
        self.origins.extend(0..self.target.clocks.len() as u32);
        let arrival =
            Arrival { origins: &self.origins, lu_bounds: &self.target.lu_bounds, delay: false, invariant: &[] };
        self.geometry.zones.arrive(&mut self.geometry.space, &arrival)
    }
}
