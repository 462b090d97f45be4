//! The automata multiplied out: a finite graph of discrete states, whose guards are sets of points.

use std::collections::BTreeSet;
use std::ops::Range;

use petgraph::graphmap::DiGraphMap;
use pipta_model::EdgeId;
use pipta_polyhedra::{Linear, SetId};
use pipta_zones::Clocks;

use crate::report::Choice;

/// The initial state comes first.
pub(super) struct Product {
    pub states: Vec<State>,
    pub steps: Vec<Step>,
    /// By dimension: what each clock is compared with.
    pub bounds: Vec<BTreeSet<Linear>>,
    /// The strongly connected components, each after those that it leads to.
    pub components: Vec<Vec<usize>>,
}

#[derive(Clone)]
pub(super) struct State {
    pub words: Vec<u64>,
    /// Convex, and has every point that is reached.
    pub invariant: SetId,
    /// The clocks that may be compared before they are reset.
    pub active: Clocks,
    pub delay: bool,
    /// Time may pass for ever.
    pub idles: bool,
    /// Listing its steps is a run-time error.
    pub fails: bool,
    pub steps: Range<usize>,
    pub predecessors: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Step {
    pub source: usize,
    pub edges: Vec<EdgeId>,
    /// Convex, and within the source's invariant.
    pub guard: SetId,
    /// None if the step is a run-time error.
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone)]
pub(super) struct Outcome {
    pub choice: Choice,
    /// `None` for an outcome that was not followed.
    pub target: Option<usize>,
    pub resets: Clocks,
    /// The resets of clocks that are still compared before the step.
    pub restarts: Clocks,
    pub possible: bool,
    pub forced: bool,
}

impl Step {
    pub fn has_picks(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.possible != outcome.forced)
    }
}

impl Product {
    /// Finds the predecessors and the components.
    pub fn new(mut states: Vec<State>, steps: Vec<Step>, bounds: Vec<BTreeSet<Linear>>) -> Self {
        for step in &steps {
            step.outcomes.iter().filter_map(|it| it.target).for_each(|to| states[to].predecessors.push(step.source));
        }
        let mut product = Self { states, steps, bounds, components: Vec::new() };
        product.components = product.components_of(&Vec::from_iter(0..product.states.len()), |_| true);
        product
    }

    pub fn steps_of(&self, state: usize) -> impl Iterator<Item = (usize, &Step)> {
        self.states[state].steps.clone().map(|index| (index, &self.steps[index]))
    }

    /// The outcomes that stay among some states, which are sorted, each with its source and target.
    pub fn outcomes_within<'a>(&'a self, states: &'a [usize]) -> impl Iterator<Item = (usize, usize, &'a Outcome)> {
        let steps = states.iter().flat_map(|&state| self.steps_of(state));
        let outcomes = steps.flat_map(|(_, step)| step.outcomes.iter().map(|outcome| (step.source, outcome)));
        outcomes.filter_map(|(source, outcome)| {
            Some((source, outcome.target.filter(|target| states.binary_search(target).is_ok())?, outcome))
        })
    }

    /// The strongly connected components of some states along some outcomes, each sorted, the last to be reached first.
    pub fn components_of(&self, states: &[usize], follows: impl Fn(&Outcome) -> bool) -> Vec<Vec<usize>> {
        let arcs =
            self.outcomes_within(states).filter(|arc| follows(arc.2)).map(|(source, target, _)| (source, target));
        components(states, arcs)
    }
}

/// Of some states and the ends of some arcs.
pub(super) fn components(states: &[usize], arcs: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraphMap::<usize, (), rustc_hash::FxBuildHasher>::from_edges(arcs);
    states.iter().for_each(|&state| _ = graph.add_node(state));
    let mut components = petgraph::algo::kosaraju_scc(&graph);
    components.iter_mut().for_each(|component| component.sort_unstable());
    components
}
