//! Firing steps from a node's zone.

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, SetId};
use pipta_zones::{Arrival, Atom};

use super::{Crash, Graph, Halt, NONE, NodeId, Scratch, Slot, Step, StoredStep, Turn};
use crate::network::{Failure, Frame, Geometry, Precision};

/// How many words of states and zones are handled between looks at the limits.
const WORK_PER_LOOK: usize = 1 << 20;

/// A cell of a matrix is held in the two registers, the key and the store.
const BYTES_PER_CELL: usize = 32;

/// Renumbers the atoms' clocks for a zone.
pub(super) fn localise(atoms: &[Atom], frame: &Frame, local: &mut Vec<Atom>) {
    local.clear();
    local.extend(atoms.iter().map(|&atom| Atom { clock: frame.positions[atom.clock as usize], ..atom }));
}

impl Graph {
    pub(super) fn add_root(&mut self) -> Result<(), LimitReached> {
        let Self { network, geometry, scratch, .. } = self;
        let allowed = network.outcomes(&network.layout.initial, &[], geometry, &mut scratch.outcomes);
        debug_assert!(matches!(allowed, Ok(true)), "the domain satisfies the initial invariants");
        network.frame(&network.layout.initial, geometry, &mut scratch.source)?;
        scratch.source.positions.fill(0);
        geometry.zones.load(None);
        self.arrive(0, SetId::ALL, (NONE, Turn::default()), true).map(|_| ())
    }

    /// Computes the steps that fire from a node, unless that is done.
    #[inline]
    pub fn expand(&mut self, node: NodeId) -> Result<(), Halt> {
        if self.is_expanded(node) { Ok(()) } else { self.expand_anew(node) }
    }

    fn expand_anew(&mut self, node: NodeId) -> Result<(), Halt> {
        if self.explored >= self.quota {
            return Err(Halt::Quota);
        }
        if self.bytes() > self.allowance.bytes {
            return Err(LimitReached::Memory.into());
        }
        let (steps, slots) = (self.steps.len(), self.slots.len());
        if let Err(halt) = self.add_steps(node) {
            self.steps.truncate(steps);
            self.slots.truncate(slots);
            return Err(halt);
        }
        self.nodes[node as usize].steps = steps as u32..self.steps.len() as u32;
        self.explored += 1;
        Ok(())
    }

    fn add_steps(&mut self, node: NodeId) -> Result<(), Halt> {
        self.enter(node)?;
        let exact = matches!(self.precision, Precision::Widened | Precision::True);
        for step in 0..self.scratch.steps.len() {
            let Some(fires) = self.fire(node, step)? else { continue };
            let label = self.labels.intern(&self.scratch.edges);
            for outcome in 0..self.scratch.outcomes.len() {
                let slot = self.arrive(outcome, fires, (node, Turn { label, outcome: outcome as u32 }), exact)?;
                self.slots.push(slot);
            }
            let end = u32::try_from(self.slots.len()).map_err(|_| LimitReached::Memory)?;
            self.steps.push(StoredStep { label, fires, end });
        }
        Ok(())
    }

    /// Makes a slot of one of the node's steps exact, and gives its target.
    pub fn refine(&mut self, node: NodeId, step: &Step, slot: u32) -> Result<NodeId, Halt> {
        if !self.slot(slot).is_exact() {
            self.fire_again(node, step.label)?;
            let turn = step.turn(slot);
            self.slots[slot as usize] = self.arrive(turn.outcome as usize, step.fires, (node, turn), true)?;
        }
        Ok(self.slot(slot).target())
    }

    /// The atoms of a step's guards, and of the invariants after each of its outcomes as they read before it.
    pub fn full_guard(&mut self, node: NodeId, label: u32) -> Result<Vec<Atom>, Halt> {
        self.fire_again(node, label)?;
        Ok([&self.scratch.guard[..], &self.scratch.outcomes.folded].concat())
    }

    /// The atoms of the node's invariants, and whether time may pass in it.
    pub fn invariant(&mut self, node: NodeId) -> Result<(Vec<Atom>, bool), Halt> {
        let Self { network, geometry, scratch, states, nodes, .. } = self;
        let state = states.get(nodes[node as usize].discrete);
        network
            .outcomes(state, &[], geometry, &mut scratch.outcomes)
            .map_err(|failure| crash(*failure, node, SetId::ALL))?;
        let stay = scratch.outcomes.get(0);
        Ok((stay.invariant.to_vec(), stay.delay))
    }

    fn fire_again(&mut self, node: NodeId, label: u32) -> Result<(), Halt> {
        self.enter(node)?;
        let Scratch { steps, edges, guard, .. } = &mut self.scratch;
        let wanted: &[EdgeId] = self.labels.get(label);
        let step = (0..steps.len()).find(|&step| {
            steps.get(step, edges, guard);
            edges == wanted
        });
        let fires = self.fire(node, step.expect("the step was found here before"))?;
        debug_assert!(fires.is_some());
        Ok(())
    }

    /// Lists the steps that the node's discrete state allows.
    fn enter(&mut self, node: NodeId) -> Result<(), Halt> {
        let Self { network, geometry, scratch, states, nodes, .. } = self;
        states.get(nodes[node as usize].discrete).clone_into(&mut scratch.state);
        network.frame(&scratch.state, geometry, &mut scratch.source)?;
        let listed = network.steps(&scratch.state, geometry, &mut scratch.steps);
        listed.map_err(|failure| crash(*failure, node, nodes[node as usize].valuations))
    }

    /// Sets the firing zone and the outcomes for one of the listed steps, and tells where it fires.
    fn fire(&mut self, node: NodeId, step: usize) -> Result<Option<SetId>, Halt> {
        self.pace(self.scratch.source.clocks.len())?;
        let Self { network, geometry, scratch, .. } = self;
        geometry.space.budget().check()?;
        let failure = scratch.steps.get(step, &mut scratch.edges, &mut scratch.guard);
        localise(&scratch.guard, &scratch.source, &mut scratch.atoms);
        geometry.zones.load(Some(node));
        if !scratch.atoms.is_empty() && !geometry.zones.constrain(&mut geometry.space, &scratch.atoms)? {
            return Ok(None);
        }
        let allowed = match failure {
            Some(failure) => Err(Box::new(failure.clone())),
            None => network.outcomes(&scratch.state, &scratch.edges, geometry, &mut scratch.outcomes),
        };
        let Geometry { zones, space } = geometry;
        if !allowed.map_err(|failure| crash(*failure, node, zones.valuations(space)))? {
            return Ok(None);
        }
        localise(&scratch.outcomes.folded, &scratch.source, &mut scratch.atoms);
        Ok((scratch.atoms.is_empty() || zones.constrain(space, &scratch.atoms)?).then(|| zones.valuations(space)))
    }

    fn arrive(
        &mut self,
        outcome: usize,
        fires: SetId,
        parent: (NodeId, Turn),
        exact: bool,
    ) -> Result<Slot, LimitReached> {
        let Self { network, geometry, scratch, .. } = self;
        network.frame(scratch.outcomes.get(outcome).state, geometry, &mut scratch.target)?;
        self.pace(self.scratch.target.clocks.len())?;
        let Self { geometry, scratch, .. } = self;
        let outcome = scratch.outcomes.get(outcome);
        scratch.origins.clear();
        scratch.origins.extend(scratch.target.clocks.iter().map(|&clock| scratch.source.positions[clock as usize]));
        for clock in outcome.resets {
            scratch.origins[scratch.target.positions[clock.index() + 1] as usize] = 0;
        }
        localise(outcome.invariant, &scratch.target, &mut scratch.atoms);
        let (origins, ceilings) = (&scratch.origins, &scratch.target.ceilings);
        let arrival = Arrival { origins, ceilings, delay: outcome.delay, invariant: &scratch.atoms };
        geometry.zones.arrive(&mut geometry.space, &arrival)?;
        let discrete = self.states.intern(outcome.state);
        self.place(discrete, fires, parent, exact)
    }

    /// Comes before work on a zone of this size. One node may have so many outcomes, or clocks, as to pass the limits.
    #[inline]
    fn pace(&mut self, size: usize) -> Result<(), LimitReached> {
        let cells = size.saturating_mul(size);
        self.work = self.work.saturating_add(cells).saturating_add(self.network.layout.automata.len());
        if self.work < WORK_PER_LOOK {
            return Ok(());
        }
        self.work = 0;
        if self.bytes().saturating_add(cells.saturating_mul(BYTES_PER_CELL)) > self.allowance.bytes {
            return Err(LimitReached::Memory);
        }
        self.geometry.space.budget().check_now()
    }

    /// Makes the node's zone the firing one, and `scratch.target` its frame.
    pub(super) fn recall(&mut self, node: NodeId) -> Result<(), LimitReached> {
        let state = self.states.get(self.nodes[node as usize].discrete);
        self.network.frame(state, &mut self.geometry, &mut self.scratch.target)?;
        self.geometry.zones.load(Some(node));
        Ok(())
    }

    /// After [`Self::recall`], makes the firing zone the candidate.
    pub(super) fn stay(&mut self) -> Result<(), LimitReached> {
        let Scratch { origins, target, .. } = &mut self.scratch;
        origins.clear();
        origins.extend(0..target.clocks.len() as u32);
        let arrival = Arrival { origins, ceilings: &target.ceilings, delay: false, invariant: &[] };
        self.geometry.zones.arrive(&mut self.geometry.space, &arrival)
    }
}

fn crash(failure: Failure, node: NodeId, valuations: SetId) -> Halt {
    Halt::Error(Box::new(Crash { failure, node, valuations }))
}
