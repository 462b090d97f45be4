//! The model compiled: packed states, and for each location the edges that can start or join a step.

use std::sync::Arc;

use pipta_model::{
    ActionId, Array, AutomatonId, BranchId, ClockId, EdgeId, LocationId, Model, Place, Site, Urgency, VariableId,
};
use pipta_polyhedra::{Budget, LimitReached};

use crate::condition::Condition;
use crate::formula::Formula;
use crate::geometry::Bounds;
use crate::layout::Layout;

pub struct Network {
    pub layout: Layout,
    /// For the probabilities that read variables, which are fractions and so gain nothing from being compiled.
    pub(crate) model: Arc<Model>,
    pub(crate) locations: Vec<Location>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) participants: Vec<Vec<AutomatonId>>,
    pub(crate) bounds: Bounds,
}

pub(crate) struct Location {
    pub urgency: Urgency,
    pub invariant: Condition,
    pub invariant_reads_variables: bool,
    /// The edges that move alone, or that come first in a joint step, in the model's order.
    pub leading: Vec<EdgeId>,
    /// The edges that join a step that another automaton leads, sorted.
    pub following: Vec<(ActionId, EdgeId)>,
}

pub(crate) struct Edge {
    pub automaton: AutomatonId,
    /// `None` if the edge moves alone, which it also does on an action that no other automaton has.
    pub action: Option<ActionId>,
    pub guard: Condition,
    pub effects: Vec<Effect>,
    /// Some probability reads variables.
    pub varies: bool,
}

pub(crate) struct Effect {
    pub target: LocationId,
    pub resets: Vec<ClockId>,
    pub assignments: Vec<Assignment>,
}

pub(crate) struct Assignment {
    pub target: Target,
    pub value: Formula,
    pub site: Site,
}

pub(crate) enum Target {
    Variable(VariableId),
    Element(Array, Formula, Site),
}

impl Network {
    pub(crate) fn new(model: &Arc<Model>, budget: &Budget) -> Result<Self, LimitReached> {
        let (layout, participants, mut bounds) = (Layout::new(model), model.participants(), Bounds::default());
        let mut edges = Vec::with_capacity(model.edges.len());
        for id in model.edge_ids() {
            budget.check()?;
            let edge = model.edge(id);
            edges.push(Edge {
                automaton: model.automaton_of(id),
                action: edge.action.filter(|action| participants[action.index()].len() > 1),
                guard: Condition::new(&edge.guard, model, &layout, &mut bounds),
                varies: edge.varies(),
                effects: edge.branches.iter().map(|branch| Effect::new(branch, model, &layout)).collect(),
            });
        }
        let compile = |location: &pipta_model::Location| {
            let follows =
                |id: &EdgeId| edges[id.index()].action.filter(|a| participants[a.index()][0] != location.automaton);
            let mut following: Vec<_> = location.edges.iter().filter_map(|id| Some((follows(id)?, *id))).collect();
            following.sort_unstable();
            let invariant = Condition::new(&location.invariant, model, &layout, &mut bounds);
            Location {
                urgency: location.urgency,
                invariant_reads_variables: invariant.reads_variables(),
                invariant,
                leading: location.edges.iter().filter(|id| follows(id).is_none()).copied().collect(),
                following,
            }
        };
        let locations = model.locations.iter().map(compile).collect();
        Ok(Self { layout, model: model.clone(), locations, edges, participants, bounds })
    }

    /// The branches of a step's outcome, last edge first. Outcomes are numbered with the last edge running fastest.
    #[inline]
    pub fn branches_reversed(&self, edges: &[EdgeId], mut outcome: usize) -> impl Iterator<Item = BranchId> {
        edges.iter().rev().map(move |&edge| {
            let count = self.edges[edge.index()].effects.len();
            let index = if count == 1 { 0 } else { outcome % count };
            outcome = if count == 1 { outcome } else { outcome / count };
            BranchId { edge, index }
        })
    }

    pub fn choice(&self, edges: &[EdgeId], outcome: usize) -> Vec<BranchId> {
        let mut choice: Vec<_> = self.branches_reversed(edges, outcome).collect();
        choice.reverse();
        choice
    }

    pub(crate) fn effect(&self, branch: BranchId) -> &Effect {
        &self.edges[branch.edge.index()].effects[branch.index]
    }

    pub fn resets(&self, branch: BranchId) -> &[ClockId] {
        &self.effect(branch).resets
    }
}

impl Effect {
    fn new(branch: &pipta_model::Branch, model: &Model, layout: &Layout) -> Self {
        let assignment = |update: &pipta_model::Update| Assignment {
            target: match &update.place {
                Place::Variable(variable) => Target::Variable(*variable),
                Place::Element(array, index, site) => {
                    Target::Element(*array, Formula::new(index, model, layout), *site)
                }
            },
            value: Formula::new(&update.value, model, layout),
            site: update.site,
        };
        Self {
            target: branch.target,
            resets: branch.resets.clone(),
            assignments: branch.updates.iter().map(assignment).collect(),
        }
    }
}
