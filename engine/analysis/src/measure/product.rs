//! The network as one automaton, read off the zone graph: its discrete states, and the steps that can fire in them.
//!
//! Whether an outcome is consistent depends on the steps so far. So where a faulty step lies ahead, the product has a
//! state for each node of the exact zone graph, and leaves out the outcomes that are inconsistent.

use std::ops::Range;

use pipta_polyhedra::{LimitReached, SetId};
use rustc_hash::FxHashMap;

use crate::const_synth::ConstSynth;
use crate::graph::{DiscreteId, Graph, LabelId, NodeId, OutcomeId, ROOT, StepId};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::reachability::Reachability;
use crate::report::Choice;

pipta_model::define_ids! {
    /// The initial state comes first.
    StateId,
    /// A step from one state.
    TransitionId,
    /// An outcome of a transition.
    EffectId,
}

pub(super) struct State {
    /// A node with this discrete state.
    pub node: NodeId,
    transitions: Range<u32>,
    /// The exploration has not got to the state's steps.
    pub unexplored: bool,
}

pub(super) struct Transition {
    pub source: StateId,
    /// A node in which the step fires.
    pub node: NodeId,
    pub label: LabelId,
    effects: Range<u32>,
}

#[derive(Default)]
pub(super) struct Product {
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    /// Each outcome's transition, and its target unless no implementation may go there.
    pub effects: Vec<(TransitionId, Option<StateId>)>,
}

/// A step that fires in some node of a discrete state.
type Firing = (DiscreteId, LabelId, NodeId, StepId);

impl Product {
    /// The model must be consistent, and `exploration` must follow every listed outcome. If the model has faulty edges,
    /// the exploration must have ended. Without a solver it has every listed outcome, as if no edge were faulty.
    pub fn new(
        graph: &mut Graph,
        problem: &Problem,
        exploration: &Reachability,
        mut const_synth: Option<&mut ConstSynth>,
    ) -> Result<Self, Interruption> {
        let discrete_states = graph.nodes().map(|node| graph.discrete(node).index() + 1).max().unwrap_or(0);
        let (mut firings, mut explored) = (Vec::<Firing>::new(), vec![false; discrete_states]);
        for (node, _) in exploration.visited().filter(|(node, _)| graph.is_expanded(*node)) {
            explored[graph.discrete(node).index()] = true;
            firings.extend(graph.steps(node).map(|step| (graph.discrete(node), graph.step(step).label, node, step)));
        }
        firings.sort_by_key(|firing| firing.0);
        let mut starts = vec![0..0; discrete_states];
        let mut start = 0;
        for group in firings.chunk_by_mut(|a, b| a.0 == b.0) {
            group.sort_unstable();
            starts[group[0].0.index()] = start..start + group.len();
            start += group.len();
        }
        let risky =
            leading_to_faults(graph, problem, if const_synth.is_some() { &firings } else { &[] }, discrete_states);
        if let Some(const_synth) = const_synth.as_mut().filter(|_| risky.contains(&true)) {
            const_synth.run(graph, problem)?;
        }

        let mut product = Self::default();
        let (mut by_discrete, mut by_node) = (vec![None; discrete_states], FxHashMap::default());
        let mut state_of = |states: &mut Vec<State>, graph: &Graph, node: NodeId| {
            let discrete = graph.discrete(node).index();
            let known = if risky[discrete] { by_node.entry(node).or_default() } else { &mut by_discrete[discrete] };
            *known.get_or_insert_with(|| {
                states.push(State { node, transitions: 0..0, unexplored: !explored[discrete] });
                StateId::new(states.len() - 1)
            })
        };
        state_of(&mut product.states, graph, ROOT);
        let mut steps = Vec::new();
        for source in StateId::range(0..u32::MAX) {
            let Some(&State { node, .. }) = product.states.get(source.index()) else { break };
            graph.budget().check()?;
            let discrete = graph.discrete(node).index();
            steps.clear();
            if risky[discrete] {
                graph.expand(node)?;
                steps.extend(graph.steps(node).map(|step| (node, step)));
            } else {
                let labels = firings[starts[discrete].clone()].chunk_by(|a, b| a.1 == b.1);
                steps.extend(labels.map(|same| (same[0].2, same[0].3)));
            }
            let first = product.transitions.len() as u32;
            for &(node, step) in &steps {
                let (step, id) = (graph.step(step), TransitionId::new(product.transitions.len()));
                let first = product.effects.len() as u32;
                for successor in step.successors() {
                    let mut target = Some(graph.successor(successor).target());
                    if let Some(const_synth) = const_synth.as_mut().filter(|_| risky[discrete]) {
                        let allowed = problem.supports.possible.follows(graph, step.outcome(successor))
                            && const_synth.decide(graph, problem, (node, &step, successor), SetId::ALL)?[0]
                                != SetId::NONE;
                        target = allowed.then(|| graph.refine(node, &step, successor)).transpose()?;
                    }
                    product.effects.push((id, target.map(|target| state_of(&mut product.states, graph, target))));
                }
                let end = u32::try_from(product.effects.len())
                    .ok()
                    .filter(|end| *end < 1 << 30)
                    .ok_or(LimitReached::Memory)?;
                product.transitions.push(Transition { source, node, label: step.label, effects: first..end });
            }
            product.states[source.index()].transitions = first..product.transitions.len() as u32;
        }
        Ok(product)
    }

    pub fn state_ids(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        StateId::range(0..self.states.len() as u32)
    }

    pub fn transitions_of(&self, state: StateId) -> impl Iterator<Item = TransitionId> + Clone + use<> {
        TransitionId::range(self.states[state.index()].transitions.clone())
    }

    /// In the order in which the step numbers its outcomes.
    pub fn effects_of(&self, transition: TransitionId) -> impl Iterator<Item = EffectId> + Clone + use<> {
        EffectId::range(self.transitions[transition.index()].effects.clone())
    }

    #[inline]
    pub fn target(&self, effect: EffectId) -> Option<StateId> {
        self.effects[effect.index()].1
    }

    pub fn source(&self, effect: EffectId) -> StateId {
        self.transitions[self.effects[effect.index()].0.index()].source
    }

    pub fn choice(&self, graph: &Graph, effect: EffectId) -> Choice {
        let transition = &self.transitions[self.effects[effect.index()].0.index()];
        graph.choice(OutcomeId { label: transition.label, number: effect.0 - transition.effects.start })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.states[..]) + size_of_val(&self.transitions[..]) + size_of_val(&self.effects[..])
    }
}

/// By discrete state: whether some steps lead from it to a faulty one, clocks aside.
fn leading_to_faults(graph: &Graph, problem: &Problem, firings: &[Firing], discrete_states: usize) -> Vec<bool> {
    let faulty = |firing: &&Firing| problem.supports.faulty_edges(graph, firing.1).next().is_some();
    let seeds = firings.iter().filter(faulty).map(|firing| firing.0.index());
    let arcs = firings.iter().flat_map(|&(source, _, _, step)| {
        let targets =
            graph.step(step).successors().map(|successor| graph.discrete(graph.successor(successor).target()));
        targets.map(move |target| (target.index(), source.index()))
    });
    crate::supports::closure(discrete_states, arcs, seeds)
}
