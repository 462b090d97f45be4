//! A model made ready for the searches.

use std::sync::Arc;

use pipta_model::{Distribution, EdgeId, Fallible, GoalId, Model, errors_possible};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, SetId};
use pipta_semantics::{Formula, Layout, Variant};

use crate::classify::classify;
use crate::graph::{Graph, LabelId, NodeId};
use crate::interruption::Interruption;
use crate::report::{Classification, ParameterKind, Valuation};
use crate::supports::Supports;

/// What the intervals and goals say, which no graph records. All of it holds for every variant of the model.
pub(crate) struct Problem<'a> {
    pub model: &'a Arc<Model>,
    pub classification: Classification,
    /// The directions in which a proof carries over to other valuations. A whole parameter has none, since searches
    /// skip what happens only between its values. Nor has one that stands in a probability.
    pub kinds: Vec<ParameterKind>,
    pub supports: Supports,
    /// The edges that are faulty, or that may be because their probabilities are not constant.
    pub faults: Vec<EdgeId>,
    /// Some probability is not constant, so only the labels of a zone graph tell which branches can be positive.
    pub varies: bool,
    /// The declared ranges leave room for a run-time error.
    pub errors_possible: bool,
    goals: Vec<Formula>,
    pub layout: Layout,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Arc<Model>) -> Self {
        let (supports, layout) = (Supports::new(model), Layout::new(model));
        let classification = classify(model);
        let mut kinds = classification.parameters.clone();
        model.whole.iter().for_each(|(parameter, _)| kinds[parameter.index()] = ParameterKind::Both);
        let in_probabilities = classification.uses.iter().filter(|used| used.kind == ParameterKind::Probability);
        in_probabilities.for_each(|used| kinds[used.parameter] = ParameterKind::Both);
        Self {
            classification,
            kinds,
            faults: model.edge_ids().filter(|&edge| supports.is_faulty(edge) || model.edge(edge).varies()).collect(),
            varies: model.edges.iter().any(pipta_model::Edge::varies),
            errors_possible: errors_possible(model),
            goals: model.goals.iter().map(|goal| Formula::new(&goal.sought(), model, &layout)).collect(),
            layout,
            supports,
            model,
        }
    }

    /// The intervals of one of a step's edges.
    pub fn distribution(&self, graph: &Graph, label: LabelId, edge: EdgeId) -> Distribution {
        let evaluated = graph.evaluated(label).iter().find(|evaluated| evaluated.edge == edge);
        evaluated.map_or_else(|| self.model.edge(edge).distribution(), |evaluated| evaluated.distribution.clone())
    }

    pub fn goals(&self) -> impl Iterator<Item = GoalId> + use<> {
        GoalId::range(0..self.goals.len() as u32)
    }

    /// Whether a discrete state satisfies a goal's condition.
    #[inline]
    pub fn holds_in(&self, goal: GoalId, state: &[u64]) -> Fallible<bool> {
        self.goals[goal.index()].holds(state, &self.layout)
    }

    /// Whether an implementation may have to give 0 to a branch that can be positive.
    pub fn picks_matter(&self) -> bool {
        !self.faults.is_empty() && self.supports.has_picks()
    }

    /// The valuations at which that is known not to be so.
    pub fn without_picks(&self) -> SetId {
        if self.picks_matter() { SetId::NONE } else { SetId::ALL }
    }

    /// Whether a node satisfies a goal's condition.
    #[inline]
    pub fn satisfies(&self, goal: GoalId, graph: &Graph, node: NodeId) -> Result<bool, Interruption> {
        let holds = self.holds_in(goal, graph.state(node));
        holds.map_err(|failure| graph.runtime_error(*failure, node, graph.valuations(node)))
    }

    /// The graph of a variant that fixes or ignores the parameters.
    pub fn graph_of(&self, variant: Variant, budget: &Budget) -> Result<Graph, LimitReached> {
        Graph::new(self.model, Polyhedron::orthant(self.model.parameters), variant, budget)
    }

    /// The graph at a valuation of the domain.
    pub fn graph_at(&self, valuation: &Valuation, budget: &Budget) -> Result<Graph, LimitReached> {
        self.graph_of(Variant::AtValuation(valuation.clone()), budget)
    }
}
