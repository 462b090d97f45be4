//! Where the outcomes of a step lead, and what their invariants ask of the clocks before it.

use std::ops::Range;

use pipta_model::{AutomatonId, ClockId, EdgeId, ErrorKind, Fallible, Interval, Site, Urgency, VariableId};
use pipta_zones::Atom;

use crate::geometry::Geometry;
use crate::network::{Effect, Network, Target};
use crate::steps::{MAX_COMBINATIONS, too_many};

pub(crate) struct Outcome<'a> {
    pub state: &'a [u64],
    pub resets: &'a [ClockId],
    pub invariant: &'a [Atom],
    /// Time may pass after the outcome.
    pub delay: bool,
}

#[derive(Default)]
pub(crate) struct Outcomes {
    /// What the invariants after every outcome ask, apart from what those before the step ensure.
    pub folded: Vec<Atom>,
    /// The offsets of the intervals that are not constant.
    pub intervals: Vec<(EdgeId, Vec<Interval>)>,
    list: Vec<(Range<usize>, Range<usize>, bool)>,
    states: Vec<u64>,
    resets: Vec<ClockId>,
    invariants: Vec<Atom>,
    own_view: Vec<u64>,
    writes: Vec<(VariableId, i64, Site)>,
}

impl Outcomes {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn get(&self, outcome: usize) -> Outcome<'_> {
        let (resets, invariant, delay) = self.list[outcome].clone();
        let words = self.states.len() / self.list.len();
        let state = &self.states[outcome * words..][..words];
        Outcome { state, resets: &self.resets[resets], invariant: &self.invariants[invariant], delay }
    }
}

impl Network {
    /// Whether the variables satisfy the invariants after every outcome. With no edges, the one outcome is `state`.
    pub(crate) fn outcomes(
        &self,
        state: &[u64],
        edges: &[EdgeId],
        geometry: &mut Geometry,
        out: &mut Outcomes,
    ) -> Fallible<bool> {
        let count =
            edges.iter().fold(1, |count: usize, edge| count.saturating_mul(self.edges[edge.index()].effects.len()));
        if edges.len() > 1 && count > MAX_COMBINATIONS {
            return Err(too_many(edges[0]));
        }
        out.intervals.clear();
        for &edge in edges.iter().filter(|edge| self.edges[edge.index()].varies) {
            let branches = self.model.edge(edge).branches.iter();
            out.intervals.push((
                edge,
                branches.map(|branch| branch.offsets(&self.layout.view(state))).collect::<Fallible<_>>()?,
            ));
        }
        out.folded.clear();
        out.list.clear();
        out.states.clear();
        out.resets.clear();
        out.invariants.clear();
        let mut allowed = true;
        for outcome in 0..count {
            let (first_word, first_reset, first_atom) = (out.states.len(), out.resets.len(), out.invariants.len());
            out.states.extend_from_slice(state);
            let after = &mut out.states[first_word..];
            let mut writers = 0;
            for branch in self.branches_reversed(edges, outcome) {
                let effect = self.effect(branch);
                let automaton = self.edges[branch.edge.index()].automaton;
                self.layout.automata[automaton.index()].set(after, effect.target.0.into());
                out.resets.extend_from_slice(&effect.resets);
                writers += usize::from(!effect.assignments.is_empty());
            }
            if writers == 1 {
                for branch in self.branches_reversed(edges, outcome) {
                    self.assign(self.effect(branch), after, |_| {})?;
                }
            } else if writers > 1 {
                out.writes.clear();
                for branch in self.choice(edges, outcome) {
                    state.clone_into(&mut out.own_view);
                    self.merge(self.effect(branch), &mut out.own_view, &mut out.writes, after)?;
                }
            }

            let mut delay = true;
            for (automaton, location) in (0..).map(AutomatonId).zip(self.layout.locations(after)) {
                let location = &self.locations[location.index()];
                delay &= location.urgency == Urgency::Normal;
                if location.invariant.is_true() {
                    continue;
                }
                let start = out.invariants.len();
                allowed &= location.invariant.holds(after, &self.layout, geometry, &mut out.invariants)?;
                let new = location.invariant_reads_variables
                    || edges.iter().any(|e| self.edges[e.index()].automaton == automaton);
                for &atom in &out.invariants[start..] {
                    if out.resets[first_reset..].iter().any(|clock| clock.0 + 1 == atom.clock) {
                        out.folded.push(Atom { clock: 0, ..atom });
                    } else if new {
                        out.folded.push(atom);
                    }
                }
            }
            out.list.push((first_reset..out.resets.len(), first_atom..out.invariants.len(), delay));
        }
        Ok(allowed)
    }

    fn assign(&self, effect: &Effect, state: &mut [u64], mut wrote: impl FnMut((VariableId, Site))) -> Fallible<()> {
        let exact = |value: Result<i64, _>| {
            value.map_or_else(|exact| exact, |whole| pipta_model::Rational::from_integer(whole.into()))
        };
        for assignment in &effect.assignments {
            let variable = match &assignment.target {
                Target::Variable(variable) => *variable,
                Target::Element(array, index, site) => {
                    let index = index.value(state, &self.layout)?;
                    match index.as_ref().ok().and_then(|&index| array.element(index)) {
                        Some(variable) => variable,
                        None => return Err(array.bad_index(exact(index)).at(*site)),
                    }
                }
            };
            let field = &self.layout.variables[variable.index()];
            match assignment.value.value(state, &self.layout)? {
                Ok(value) if (field.low..=field.high).contains(&value) => field.set(state, value),
                value => return Err(ErrorKind::Range { variable, value: exact(value) }.at(assignment.site)),
            }
            wrote((variable, assignment.site));
        }
        Ok(())
    }

    /// Runs one automaton's updates on its own view, then writes the results to `after` unless another's differ.
    fn merge(
        &self,
        effect: &Effect,
        view: &mut [u64],
        writes: &mut Vec<(VariableId, i64, Site)>,
        after: &mut [u64],
    ) -> Fallible<()> {
        let others = writes.len();
        self.assign(effect, view, |(variable, site)| writes.push((variable, 0, site)))?;
        let (earlier, own) = writes.split_at_mut(others);
        for (variable, value, site) in own.iter_mut().rev() {
            *value = self.layout.value(view, *variable);
            if let Some(&(_, theirs, other)) = earlier.iter().rfind(|write| write.0 == *variable && write.1 != *value) {
                return Err(ErrorKind::Conflict { variable: *variable, values: (theirs, *value), other }.at(*site));
            }
            self.layout.variables[variable.index()].set(after, *value);
        }
        Ok(())
    }
}
