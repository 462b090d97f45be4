//! The steps that the locations and variables of a state allow.

use std::ops::Range;

use pipta_model::{ActionId, AutomatonId, EdgeId, ErrorKind, Failure, Site, Urgency};
use pipta_zones::Atom;
use smallvec::SmallVec;

use crate::geometry::Geometry;
use crate::network::Network;

/// How many outcomes a step may have, and how many steps one action may give a state.
pub(crate) const MAX_COMBINATIONS: usize = 1 << 16;

/// An edge whose guard the variables allow, or whose guard fails after these atoms.
struct Enabled {
    edge: EdgeId,
    atoms: Range<usize>,
    failure: Option<Box<Failure>>,
}

#[derive(Default)]
pub(crate) struct Steps {
    enabled: Vec<Enabled>,
    atoms: Vec<Atom>,
    /// Indices into `enabled`, step after step.
    members: Vec<u32>,
    ends: Vec<u32>,
}

impl Steps {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Gives a step's edges and the atoms of its guards, and the failure that it meets if those can hold.
    pub fn get(&self, step: usize, edges: &mut Vec<EdgeId>, atoms: &mut Vec<Atom>) -> Option<&Failure> {
        edges.clear();
        atoms.clear();
        let start = step.checked_sub(1).map_or(0, |before| self.ends[before]);
        let mut failure = None;
        for &member in &self.members[start as usize..self.ends[step] as usize] {
            let enabled = &self.enabled[member as usize];
            edges.push(enabled.edge);
            atoms.extend_from_slice(&self.atoms[enabled.atoms.clone()]);
            failure = failure.or(enabled.failure.as_deref());
        }
        failure
    }

    fn push(&mut self, members: impl IntoIterator<Item = u32>) {
        self.members.extend(members);
        self.ends.push(self.members.len() as u32);
    }
}

pub(crate) fn too_many(edge: EdgeId) -> Box<Failure> {
    Box::new(Failure { kind: ErrorKind::TooManyOutcomes { edge, limit: MAX_COMBINATIONS }, site: Site(0) })
}

impl Network {
    pub(crate) fn steps(&self, state: &[u64], geometry: &mut Geometry, steps: &mut Steps) -> Result<(), Box<Failure>> {
        steps.enabled.clear();
        steps.atoms.clear();
        steps.members.clear();
        steps.ends.clear();
        let committed =
            |location: pipta_model::LocationId| self.locations[location.index()].urgency == Urgency::Committed;
        let any_committed = self.layout.locations(state).any(committed);
        for location in self.layout.locations(state) {
            let may_move = !any_committed || committed(location);
            for &edge in &self.locations[location.index()].leading {
                match self.edges[edge.index()].action {
                    None if may_move && self.enable(edge, state, geometry, steps) => {
                        steps.push([steps.enabled.len() as u32 - 1])
                    }
                    None => {}
                    Some(action) => {
                        let others = &self.participants[action.index()][1..];
                        if may_move || others.iter().any(|&other| committed(self.layout.location(state, other))) {
                            self.join(edge, action, state, geometry, steps)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn enable(&self, edge: EdgeId, state: &[u64], geometry: &mut Geometry, steps: &mut Steps) -> bool {
        let start = steps.atoms.len();
        let holds = self.edges[edge.index()].guard.holds(state, &self.layout, geometry, &mut steps.atoms);
        if matches!(holds, Ok(false)) {
            return false;
        }
        steps.enabled.push(Enabled { edge, atoms: start..steps.atoms.len(), failure: holds.err() });
        true
    }

    fn following(&self, state: &[u64], automaton: AutomatonId, action: ActionId) -> &[(ActionId, EdgeId)] {
        let edges = &self.locations[self.layout.location(state, automaton).index()].following;
        let edges = &edges[edges.partition_point(|edge| edge.0 < action)..];
        &edges[..edges.iter().take_while(|edge| edge.0 == action).count()]
    }

    /// Adds the joint steps that `leader` leads.
    fn join(
        &self,
        leader: EdgeId,
        action: ActionId,
        state: &[u64],
        geometry: &mut Geometry,
        steps: &mut Steps,
    ) -> Result<(), Box<Failure>> {
        let others = &self.participants[action.index()][1..];
        let first = steps.enabled.len() as u32;
        if self.following(state, others[0], action).is_empty() || !self.enable(leader, state, geometry, steps) {
            return Ok(());
        }
        let mut options = SmallVec::<[Range<u32>; 4]>::new();
        options.push(first..first + 1);
        for &other in others {
            let start = steps.enabled.len() as u32;
            for &(_, edge) in self.following(state, other, action) {
                self.enable(edge, state, geometry, steps);
            }
            if steps.enabled.len() as u32 == start {
                return Ok(());
            }
            options.push(start..steps.enabled.len() as u32);
        }
        let count = options.iter().fold(1, |count: usize, option| count.saturating_mul(option.len()));
        if count > 1 && count.saturating_add(steps.len()) > MAX_COMBINATIONS {
            return Err(too_many(leader));
        }
        let mut members: SmallVec<[u32; 4]> = options.iter().map(|option| option.start).collect();
        for _ in 0..count {
            steps.push(members.iter().copied());
            for (member, option) in members.iter_mut().zip(&options).rev() {
                *member += 1;
                if *member < option.end {
                    break;
                }
                *member = option.start;
            }
        }
        Ok(())
    }
}
