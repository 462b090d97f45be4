//! The zone graph as people see it: with true zones, and with nothing covered.

use std::sync::Arc;

use pipta_model::{ClockId, Model};
use pipta_polyhedra::{LimitReached, Polyhedron, SetId};
use pipta_zones::Difference;
use rustc_hash::FxHashMap;

use crate::analyser::model_domain;
use crate::graph::{Abort, Graph, Halt, NodeId, ROOT};
use crate::limits::Allowance;
use crate::network::Precision;
use crate::solve::{Problem, Proved, Solver};
use crate::{Choice, ClockBound, Limits, ModelError, Outcome, State, Step, Valuations, Zone, ZoneGraph, explain};

/// A true zone graph with more states is likely endless, and gives way to the widened one.
const MAX_TRUE_STATES: usize = 1000;

/// The work, in checks of the budget, that deciding consistency may take for each state shown.
const WORK_PER_STATE: u32 = 400;

/// The zone graph, breadth first, as far as the limits allow.
pub fn zone_graph(model: &Arc<Model>, limits: &Limits) -> Result<ZoneGraph, ModelError> {
    view(model, limits, |domain, allowance| {
        let attempt = |precision, allowance: &Allowance| {
            let mut graph = Graph::new(model, domain.clone(), precision, allowance)?;
            let mut node = ROOT;
            while (node as usize) < graph.len() && went_on(graph.expand(node), &graph)? {
                node += 1;
            }
            Ok::<_, Abort>((node as usize == graph.len(), graph))
        };
        let (complete, graph) = attempt(Precision::True, &allowance.with_at_most(MAX_TRUE_STATES))?;
        let widened = (!complete && allowance.budget.check().is_ok()).then(|| attempt(Precision::Widened, allowance));
        Ok((widened.transpose()?.map_or(graph, |(_, graph)| graph), Vec::new()))
    })
}

/// The states along a path from the initial state, each with its steps and their successors.
pub fn explore(model: &Arc<Model>, path: &[Choice], limits: &Limits) -> Result<ZoneGraph, ModelError> {
    view(model, limits, |domain, allowance| {
        let mut graph = Graph::new(model, domain.clone(), Precision::True, allowance)?;
        let (mut nodes, mut node) = (vec![0], ROOT);
        for choice in path.iter().map(Some).chain([None]) {
            if !went_on(graph.expand(node), &graph)? {
                break;
            }
            let Some(next) = choice.and_then(|choice| graph.follow(node, choice).ok().flatten()) else { break };
            node = next;
            nodes.push(node as usize);
        }
        Ok((graph, nodes))
    })
}

/// At a limit, what there is so far is shown.
fn went_on(result: Result<(), Halt>, graph: &Graph) -> Result<bool, Abort> {
    match result {
        Err(halt @ (Halt::Error(_) | Halt::LimitReached(LimitReached::Cancelled))) => Err(graph.abort(halt, None)),
        result => Ok(result.is_ok()),
    }
}

fn view(
    model: &Model,
    limits: &Limits,
    build: impl FnOnce(&Polyhedron, &Allowance) -> Result<(Graph, Vec<usize>), Abort>,
) -> Result<ZoneGraph, ModelError> {
    let allowance = limits.start();
    let domain = model_domain(model, &allowance)?;
    let shown = build(&domain, &allowance).and_then(|(mut graph, path)| {
        let problem = Problem::new(model);
        // Writing down what was found takes about as long as finding it, and is not cut short.
        let unhurried = Limits { cancel: limits.cancel.clone(), ..Limits::default() }.start();
        graph.set_allowance(&unhurried);
        let consistency = consistency(&mut graph, &problem, &allowance.with_grace(), &unhurried)?;
        let mut writer = Writer { graph: &mut graph, problem: &problem, consistency, written: FxHashMap::default() };
        Ok(((0..writer.graph.len() as NodeId).map(|node| writer.state(node)).collect::<Result<Vec<_>, _>>()?, path))
    });
    let (states, path) = match shown {
        Ok(shown) => shown,
        Err(Abort::LimitReached(_)) => Default::default(),
        Err(Abort::Error(error)) => return Err(error),
    };
    Ok(ZoneGraph {
        domain,
        complete: !states.is_empty() && states.iter().all(|state| state.steps.is_some()),
        states,
        path,
    })
}

/// For each node shown, from its counterpart in the graph that the solver works on.
fn consistency(
    shown: &mut Graph,
    problem: &Problem,
    allowance: &Allowance,
    unhurried: &Allowance,
) -> Result<Vec<Proved>, LimitReached> {
    let nodes = 0..shown.len() as NodeId;
    if problem.faults.is_empty() {
        return Ok(nodes.map(|node| Proved { holds: shown.valuations(node), fails: SetId::NONE }).collect());
    }
    let mut graph = Graph::new(problem.model, shown.space().domain().clone(), Precision::Abstract, unhurried)?;
    let mut solver = Solver::new(problem, &problem.faults).thorough();
    let mut counterparts: Vec<Option<NodeId>> = Vec::new();
    for node in nodes.clone() {
        let counterpart = shown.parent(node).map_or(Some(ROOT), |(parent, turn)| {
            graph.follow(counterparts[parent as usize]?, &shown.choice(turn)).ok().flatten()
        });
        counterpart.inspect(|&counterpart| solver.request(counterpart, SetId::ALL));
        counterparts.push(counterpart);
    }
    graph.set_allowance(&allowance.without_state_limit());
    let work = u32::try_from(shown.len()).unwrap_or(u32::MAX).saturating_add(250).saturating_mul(WORK_PER_STATE);
    // However that ends, what it proved stands.
    _ = graph.briefly(work, |graph| solver.run(graph, problem));
    graph.set_allowance(unhurried);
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
        let geometry = &mut self.graph.geometry;
        let zones = geometry.zones.as_parametric().expect("the zones shown are parametric");
        let clock = |position: usize| position.checked_sub(1).map(ClockId::new);
        let bound = |Difference { left, right, term, strict }| ClockBound {
            left: clock(left),
            right: clock(right),
            term,
            strict,
        };
        let [closed, minimal] =
            zones.differences(&mut geometry.space, node)?.map(|all| all.into_iter().map(bound).collect());
        let (locations, variables) = self.graph.network.layout.unpack(self.graph.state(node));
        let steps = self.graph.is_expanded(node).then(|| self.graph.steps(node));
        Ok(State {
            locations,
            variables,
            zone: Zone { closed, minimal },
            widened: self.graph.is_widened(node),
            reached: self.valuations(self.graph.valuations(node)),
            consistent: self.valuations(self.consistency[node as usize].holds),
            inconsistent: self.valuations(self.consistency[node as usize].fails),
            parent: self.graph.parent(node).map(|(parent, turn)| (parent as usize, self.graph.choice(turn))),
            steps: steps.map(|steps| steps.map(|step| self.step(step)).collect()).transpose()?,
        })
    }

    fn step(&mut self, step: u32) -> Result<Step, LimitReached> {
        let (step, rules) = (self.graph.step(step), &self.problem.rules);
        let edges = self.graph.edges(step.label).to_vec();
        let targets: Vec<_> = step.slots.clone().map(|slot| self.graph.slot(slot).target() as usize).collect();
        let bad: Vec<_> = targets.iter().map(|&target| self.consistency[target].fails).collect();
        let doubtful =
            targets.iter().map(|&target| self.graph.space().minus(step.fires, self.consistency[target].holds));
        let doubtful = doubtful.collect::<Result<Vec<_>, _>>()?;
        let infeasible = match edges.iter().any(|&edge| rules.is_faulty(edge)) {
            true => step.fires,
            false => rules.infeasible(self.graph, &step, &doubtful)?,
        };
        let feasible = self.graph.space().minus(step.fires, infeasible)?;
        let surely = rules.positive(self.graph, &step, feasible, &doubtful)?;
        let perhaps = rules.positive(self.graph, &step, feasible, &bad)?;
        let mut outcomes = Vec::new();
        for (outcome, slot) in step.slots.clone().enumerate() {
            let zero = self.graph.space().minus(feasible, perhaps[outcome])?;
            let (positive, zero) = (self.valuations(surely[outcome]), self.valuations(zero));
            outcomes.push(Outcome {
                choice: self.graph.choice(step.turn(slot)),
                target: targets[outcome],
                positive,
                zero,
            });
        }
        Ok(Step { edges, fires: self.valuations(step.fires), outcomes })
    }
}
