//! The zone graph as people see it: with true zones, and with nothing covered.

use std::sync::Arc;

use pipta_model::{ClockId, Model};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, SetId};
use pipta_semantics::Variant;
use pipta_zones::Difference;
use rustc_hash::FxHashMap;

use crate::const_synth::ConstSynth;
use crate::domain::model_domain;
use crate::explain;
use crate::graph::{Graph, NodeId, ROOT, StepId};
use crate::inspection::{ClockBound, Outcome, State, Step, Zone, ZoneGraph};
use crate::interruption::Interruption;
use crate::limits::Limits;
use crate::problem::Problem;
use crate::question::Proved;
use crate::report::{Choice, ModelError, Valuations};

/// A true zone graph with more states is likely endless, and gives way to the widened one.
const MAX_TRUE_STATES: usize = 1000;

/// The work, in checks of the budget, that deciding consistency may take for each state shown.
const WORK_PER_STATE: u32 = 400;

/// The zone graph, breadth first, as far as the limits allow.
pub fn zone_graph(model: &Arc<Model>, limits: &Limits) -> Result<ZoneGraph, ModelError> {
    view(model, limits, |domain, budget| {
        let attempt = |variant, budget: &Budget| {
            let mut graph = Graph::new(model, domain.clone(), variant, budget)?;
            let mut node = ROOT;
            while node.index() < graph.len() && went_on(graph.expand(node))? {
                node.0 += 1;
            }
            Ok::<_, Interruption>((node.index() == graph.len(), graph))
        };
        let (complete, graph) = attempt(Variant::True, &budget.with_states(MAX_TRUE_STATES))?;
        let widened = (!complete && budget.check().is_ok()).then(|| attempt(Variant::Widened, budget));
        Ok((widened.transpose()?.map_or(graph, |(_, graph)| graph), Vec::new()))
    })
}

/// The states along a path from the initial state, each with its steps and their successors.
pub fn explore(model: &Arc<Model>, path: &[Choice], limits: &Limits) -> Result<ZoneGraph, ModelError> {
    view(model, limits, |domain, budget| {
        let mut graph = Graph::new(model, domain.clone(), Variant::True, budget)?;
        let (mut nodes, mut node) = (vec![0], ROOT);
        for choice in path.iter().map(Some).chain([None]) {
            if !went_on(graph.expand(node))? {
                break;
            }
            let Some(next) = choice.and_then(|choice| graph.follow(node, choice).ok().flatten()) else { break };
            node = next;
            nodes.push(node.index());
        }
        Ok((graph, nodes))
    })
}

/// At a limit, what there is so far is shown.
fn went_on(result: Result<(), Interruption>) -> Result<bool, Interruption> {
    match result {
        Err(interruption @ (Interruption::Error(_) | Interruption::Limit(LimitReached::Cancelled))) => {
            Err(interruption)
        }
        result => Ok(result.is_ok()),
    }
}

fn view(
    model: &Arc<Model>,
    limits: &Limits,
    build: impl Fn(&Polyhedron, &Budget) -> Result<(Graph, Vec<usize>), Interruption>,
) -> Result<ZoneGraph, ModelError> {
    let budget = limits.budget();
    let domain = model_domain(model, &budget)?;
    let mut size = budget.states();
    let shown = loop {
        let budget = limits.budget().with_states(size);
        let shown = build(&domain, &budget).and_then(|(graph, path)| {
            size = size.min(graph.len());
            Ok((written(model, graph, &budget)?, path))
        });
        // States take far more memory when written down, so fewer may fit.
        size /= 4;
        if size == 0 || !matches!(shown, Err(Interruption::Limit(LimitReached::Heap))) {
            break shown;
        }
    };
    let (states, path) = match shown {
        Ok(shown) => shown,
        Err(Interruption::Error(error)) => return Err(ModelError::Runtime(error)),
        Err(_) => Default::default(),
    };
    Ok(ZoneGraph {
        domain,
        complete: !states.is_empty() && states.iter().all(|state| state.steps.is_some()),
        states,
        path,
    })
}

fn written(model: &Arc<Model>, mut graph: Graph, budget: &Budget) -> Result<Vec<State>, LimitReached> {
    // Writing down what was found takes about as long as finding it, and is not cut short.
    let (problem, unhurried) = (Problem::new(model), budget.unhurried());
    graph.set_budget(&unhurried);
    let consistency = consistency(&mut graph, &problem, &budget.with_grace(), &unhurried)?;
    let mut writer = Writer { graph: &mut graph, problem: &problem, consistency, written: FxHashMap::default() };
    writer.graph.nodes().map(|node| unhurried.check_now().and_then(|()| writer.state(node))).collect()
}

/// For each node shown, from its counterpart in the graph that the solver works on.
fn consistency(
    shown: &mut Graph,
    problem: &Problem,
    budget: &Budget,
    unhurried: &Budget,
) -> Result<Vec<Proved>, LimitReached> {
    let nodes = shown.nodes();
    if problem.faults.is_empty() {
        return Ok(nodes.map(|node| Proved { holds: shown.valuations(node), fails: SetId::NONE }).collect());
    }
    let mut graph = Graph::new(problem.model, shown.space().domain().clone(), Variant::LuAbstracted, unhurried)?;
    let mut solver = ConstSynth::new(problem, &problem.faults).thorough();
    let mut counterparts: Vec<Option<NodeId>> = Vec::new();
    for node in nodes.clone() {
        let counterpart = shown.parent(node).map_or(Some(ROOT), |(parent, outcome)| {
            graph.follow(counterparts[parent.index()]?, &shown.choice(outcome)).ok().flatten()
        });
        counterpart.inspect(|&counterpart| solver.request(counterpart, SetId::ALL));
        counterparts.push(counterpart);
    }
    graph.set_budget(&budget.without_state_limit());
    let work = u32::try_from(shown.len()).unwrap_or(u32::MAX).saturating_add(250).saturating_mul(WORK_PER_STATE);
    // However that ends, what it proved stands.
    _ = graph.briefly(work, |graph| solver.run(graph, problem));
    graph.set_budget(unhurried);
    _ = graph.briefly(work, |graph| solver.settle(graph, problem));
    let proved = |node: Option<NodeId>| {
        node.map_or(Ok(Proved::NOTHING), |node| {
            Ok(Proved { holds: solver.good(&mut graph, node)?, fails: solver.bad(node) })
        })
    };
    let mut found = counterparts.into_iter().map(proved).collect::<Result<Vec<_>, LimitReached>>()?;
    let mut imported = FxHashMap::default();
    for (node, proved) in nodes.zip(&mut found) {
        for set in [&mut proved.holds, &mut proved.fails] {
            let own = match imported.get(set) {
                Some(&own) => own,
                None => *imported.entry(*set).or_insert(shown.space().set_of(&graph.space().region(*set))?),
            };
            let reached = shown.valuations(node);
            *set = shown.space().and(own, reached)?;
        }
    }
    Ok(found)
}

struct Writer<'a> {
    graph: &'a mut Graph,
    problem: &'a Problem<'a>,
    consistency: Vec<Proved>,
    written: FxHashMap<SetId, Arc<Valuations>>,
}

impl Writer<'_> {
    fn valuations(&mut self, set: SetId) -> Arc<Valuations> {
        self.written.entry(set).or_insert_with(|| explain::valuations(self.graph.space(), set).into()).clone()
    }

    fn state(&mut self, node: NodeId) -> Result<State, LimitReached> {
        let (zones, space) = self.graph.stepper.geometry.parametric().expect("the zones shown are parametric");
        let clock = |position: usize| position.checked_sub(1).map(ClockId::new);
        let bound = |Difference { left, right, term, strict }| ClockBound {
            left: clock(left),
            right: clock(right),
            term,
            strict,
        };
        let [closed, minimal] = zones.differences(space, node)?.map(|all| all.into_iter().map(bound).collect());
        let (locations, variables) = self.graph.network().layout.unpack(self.graph.state(node));
        let steps = self.graph.is_expanded(node).then(|| self.graph.steps(node));
        Ok(State {
            locations,
            variables,
            zone: Zone { closed, minimal },
            widened: self.graph.is_widened(node),
            reached: self.valuations(self.graph.valuations(node)),
            consistent: self.valuations(self.consistency[node.index()].holds),
            inconsistent: self.valuations(self.consistency[node.index()].fails),
            parent: self.graph.parent(node).map(|(parent, outcome)| (parent.index(), self.graph.choice(outcome))),
            steps: steps.map(|steps| steps.map(|step| self.step(step)).collect()).transpose()?,
        })
    }

    fn step(&mut self, step: StepId) -> Result<Step, LimitReached> {
        let (step, supports) = (self.graph.step(step), &self.problem.supports);
        let edges = self.graph.edges(step.label).to_vec();
        let targets: Vec<_> =
            step.successors().map(|successor| self.graph.successor(successor).target().index()).collect();
        let bad: Vec<_> = targets.iter().map(|&target| self.consistency[target].fails).collect();
        let doubtful =
            targets.iter().map(|&target| self.graph.space().minus(step.fires, self.consistency[target].holds));
        let doubtful = doubtful.collect::<Result<Vec<_>, _>>()?;
        let faulty = supports.faulty_edges(self.graph, step.label).next().is_some();
        let infeasible = match faulty {
            true => step.fires,
            false => supports.infeasible(self.graph, &step, &doubtful)?,
        };
        let feasible = self.graph.space().minus(step.fires, infeasible)?;
        let surely = supports.positive(self.graph, &step, feasible, &doubtful)?;
        let perhaps = supports.positive(self.graph, &step, feasible, &bad)?;
        let mut outcomes = Vec::new();
        for (outcome, successor) in step.successors().enumerate() {
            let zero = self.graph.space().minus(feasible, perhaps[outcome])?;
            let (positive, zero) = (self.valuations(surely[outcome]), self.valuations(zero));
            outcomes.push(Outcome {
                choice: self.graph.choice(step.outcome(successor)),
                target: targets[outcome],
                positive,
                zero,
            });
        }
        Ok(Step { edges, fires: self.valuations(step.fires), outcomes })
    }
}
