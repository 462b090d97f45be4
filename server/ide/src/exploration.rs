//! The first states of a model's zone graph, sorted by location, edge and branch so that a hover only looks them up.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use pipta_analysis::{Limits, Step, Valuations, ZoneGraph};
use pipta_model::{BranchId, EdgeId, LocationId, Model};
use pipta_polyhedra::{Budget, LimitReached, Rational, Region};

/// What a hover has to go on.
#[derive(Clone)]
pub enum Zones {
    Computing,
    /// The model has a run-time error, or not even one state was found within the limits.
    Unavailable,
    Ready(Arc<Exploration>),
}

pub struct Exploration {
    pub(crate) graph: ZoneGraph,
    /// Indices into the graph's states.
    pub(crate) states: HashMap<LocationId, Vec<usize>>,
    /// Where each edge that was seen to fire does so.
    pub(crate) fires: HashMap<EdgeId, Valuations>,
    pub(crate) zeros: HashMap<BranchId, Zero>,
}

/// A branch that must get probability 0 in some states, though its interval allows more.
pub(crate) struct Zero {
    pub(crate) when: Valuations,
    pub(crate) states: Vec<usize>,
    /// The nearest one behind the branch, from the first of those states.
    pub(crate) fault: Option<EdgeId>,
}

impl Zones {
    /// Takes as long as the limits allow, so never call it for a request.
    pub fn of(model: &Arc<Model>, limits: &Limits) -> Self {
        let graph = pipta_analysis::zone_graph(model, limits).ok().filter(|graph| !graph.states.is_empty());
        match graph.map(|graph| Exploration::new(model, graph, &limits.budget())) {
            Some(Ok(exploration)) => Self::Ready(Arc::new(exploration)),
            _ => Self::Unavailable,
        }
    }
}

impl Exploration {
    fn new(model: &Model, graph: ZoneGraph, budget: &Budget) -> Result<Self, LimitReached> {
        let mut states = HashMap::<_, Vec<_>>::new();
        let mut fires = HashMap::<_, Region>::new();
        let mut zeros = HashMap::<_, (Region, Vec<usize>, Option<EdgeId>)>::new();
        let faulty: Vec<_> = model.edges.iter().map(|edge| edge.distribution().is_faulty()).collect();
        let nothing = || Region::empty(model.parameters);
        let mut counted = HashSet::new();
        for (index, state) in graph.states.iter().enumerate() {
            state.locations.iter().for_each(|location| states.entry(*location).or_default().push(index));
            for step in state.steps.iter().flatten() {
                for &edge in step.edges.iter().filter(|edge| counted.insert((**edge, Arc::as_ptr(&step.fires)))) {
                    let all = fires.entry(edge).or_insert_with(nothing);
                    *all = all.union(&step.fires.region, budget)?;
                }
                for (branch, region) in zeroed(step, budget)? {
                    let (all, states, _) = zeros.entry(branch).or_insert_with(|| {
                        let point = region.pieces()[0].sample();
                        (nothing(), Vec::new(), fault_behind(&graph, &faulty, step, branch, &point))
                    });
                    *all = all.union(&region, budget)?;
                    states.extend((states.last() != Some(&index)).then_some(index));
                }
            }
        }
        let described = |region: Region| Valuations { description: region.describe(&graph.domain, budget), region };
        let fires = fires.into_iter().map(|(edge, region)| (edge, described(region))).collect();
        let zeros = zeros
            .into_iter()
            .map(|(branch, (region, states, fault))| (branch, Zero { when: described(region), states, fault }))
            .collect();
        Ok(Self { graph, states, fires, zeros })
    }
}

/// In a joint step a branch is 0 only where every outcome with it is.
fn zeroed(step: &Step, budget: &Budget) -> Result<Vec<(BranchId, Region)>, LimitReached> {
    if step.outcomes.iter().all(|outcome| outcome.zero.region.is_empty()) {
        return Ok(Vec::new());
    }
    let mut regions = HashMap::<BranchId, Region>::new();
    for outcome in &step.outcomes {
        for branch in &outcome.choice {
            let region = regions.entry(*branch).or_insert_with(|| outcome.zero.region.clone());
            *region = region.intersection(&outcome.zero.region, budget)?;
        }
    }
    Ok(regions.into_iter().filter(|(_, region)| !region.is_empty()).collect())
}

/// Searches the states that are inconsistent at `point`, breadth first.
fn fault_behind(
    graph: &ZoneGraph,
    faulty: &[bool],
    step: &Step,
    branch: BranchId,
    point: &[Rational],
) -> Option<EdgeId> {
    let outcomes = step.outcomes.iter().filter(|outcome| outcome.choice.contains(&branch));
    let mut waiting: VecDeque<_> = outcomes.map(|outcome| outcome.target).collect();
    let mut seen = HashSet::new();
    while let Some(index) = waiting.pop_front() {
        let state = &graph.states[index];
        if !seen.insert(index) || !state.inconsistent.region.contains(point) {
            continue;
        }
        for step in state.steps.iter().flatten().filter(|step| step.fires.region.contains(point)) {
            if let Some(edge) = step.edges.iter().find(|edge| faulty[edge.index()]) {
                return Some(*edge);
            }
            waiting.extend(step.outcomes.iter().map(|outcome| outcome.target));
        }
    }
    None
}
