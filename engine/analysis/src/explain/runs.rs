//! Runs to faulty edges and to goals, at one valuation.

use std::collections::VecDeque;

use pipta_model::{Edge, EdgeId, GoalId};
use pipta_polyhedra::{Budget, LimitReached, Rational, SetId};
use pipta_semantics::with_probabilities_at;
use rustc_hash::FxHashMap;

use super::long_runs;
use super::reasons::justified;
use crate::const_synth::ConstSynth;
use crate::driver::Driver;
use crate::graph::{Graph, NodeId, ROOT, SuccessorId};
use crate::interruption::{Interruption, completed, optional};
use crate::problem::Problem;
use crate::question::Question;
use crate::reachability::{Reachability, Target};
use crate::report::{Run, RunStep, Valuation};
use crate::search::Search;

/// How many states the search for a shortest run gets, before the run that the main search found has to do.
const SHORTEST_RUN_QUOTA: usize = 2000;

/// Acceleration proves in a few states what takes a run of any length, and the answer must not wait for that run.
const LONGEST_RUN_QUOTA: usize = 50_000;

/// Faulty edges that cannot all be avoided, each with the run that leads to it. The runs' valuation is left open.
pub(crate) type Counterexample = Vec<(EdgeId, Run)>;

/// A faulty edge, with the run that leads to it if that was found.
type PartialCounterexample = (EdgeId, Option<Run>);

fn run_of(steps: Vec<RunStep>) -> Run {
    Run { valuation: Vec::new(), steps, repeats: Vec::new(), times: None }
}

fn point(valuation: &Valuation) -> Vec<Rational> {
    valuation.iter().map(Rational::from).collect()
}

/// Tries a small search at the valuation, then one that jumps over loops, then what the main search knows, then a large search.
fn at_valuation<T>(
    driver: &mut Driver,
    valuation: &Valuation,
    budget: &Budget,
    quota: usize,
    search: impl Fn(&mut Graph, &Problem, usize) -> Result<Option<T>, Interruption>,
    jump: impl FnOnce(&Problem) -> Result<Option<T>, Interruption>,
    recall: impl FnOnce(&mut Driver) -> Result<Option<T>, LimitReached>,
) -> Result<Option<T>, LimitReached> {
    // What the search retraces was found within the limit on states.
    let mut graph = driver.problem.graph_at(valuation, &budget.without_state_limit())?;
    let quota = if driver.alone.is_some() { 0 } else { quota };
    if let Some(found) = optional(search(&mut graph, driver.problem, quota))?.flatten() {
        return Ok(Some(found));
    }
    if driver.looping
        && !driver.problem.model.edges.iter().any(Edge::reads_variables)
        && let model = with_probabilities_at(driver.problem.model, valuation).into()
        && let Some(found) = optional(jump(&Problem::new(&model)))?.flatten()
    {
        return Ok(Some(found));
    }
    if let Some(found) = recall(driver)? {
        return Ok(Some(found));
    }
    let quota = LONGEST_RUN_QUOTA + 8 * (driver.graph.explored() + driver.explored);
    Ok(optional(search(&mut graph, driver.problem, quota))?.flatten())
}

pub(super) fn run_to_goal(
    driver: &mut Driver,
    goal: GoalId,
    valuation: &Valuation,
    budget: &Budget,
) -> Result<Option<Run>, LimitReached> {
    let along = |path| Run::along(valuation.clone(), path);
    let search = |graph: &mut Graph, problem: &Problem, quota| {
        let mut search = Search::new(problem, [Question::Consistency, Question::Goal(goal)]).breadth_first();
        search.round(graph, problem, quota)?;
        Ok(search.run_to(graph, goal, &[]).map(along))
    };
    let jump = |problem: &Problem| long_runs::to_goal(problem, goal, valuation, budget);
    let recall = |driver: &mut Driver| Ok(driver.search.run_to(&driver.graph, goal, &point(valuation)).map(along));
    at_valuation(driver, valuation, budget, SHORTEST_RUN_QUOTA, search, jump, recall)
}

/// Why the model is inconsistent at a valuation where it is known to be because of `edges`.
pub(super) fn counterexample(
    driver: &mut Driver,
    edges: &[EdgeId],
    valuation: &Valuation,
    budget: &Budget,
) -> Result<Counterexample, LimitReached> {
    let search =
        |graph: &mut Graph, problem: &Problem, quota| find_counterexample(graph, problem, edges, quota).map(Some);
    let recall = |driver: &mut Driver| {
        let counterexample =
            retrace(&mut driver.graph, driver.problem, &driver.search.const_synth, edges, &point(valuation))?;
        Ok(Some(counterexample).filter(|counterexample| !counterexample.is_empty()))
    };
    let jump = |problem: &Problem| long_runs::to_faults(problem, edges, valuation, budget);
    let quota = if driver.looping { SHORTEST_RUN_QUOTA } else { (4 * SHORTEST_RUN_QUOTA).max(driver.graph.len() / 4) };
    Ok(at_valuation(driver, valuation, budget, quota, search, jump, recall)?.unwrap_or_default())
}

/// Like [`counterexample`], but with every one of `edges`, even if fewer are enough at this valuation.
pub(super) fn whole_counterexample(
    driver: &mut Driver,
    edges: &[EdgeId],
    valuation: &Valuation,
    budget: &Budget,
) -> Result<Vec<PartialCounterexample>, LimitReached> {
    let mut graph = driver.problem.graph_at(valuation, &budget.without_state_limit())?;
    graph.set_quota(SHORTEST_RUN_QUOTA);
    let mut solver = ConstSynth::new(driver.problem, edges).breadth_first().thorough();
    optional(solver.run(&mut graph, driver.problem))?;
    let mut counterexample = retrace(&mut graph, driver.problem, &solver, edges, &[])?;
    counterexample.extend(retrace(
        &mut driver.graph,
        driver.problem,
        &driver.search.const_synth,
        edges,
        &point(valuation),
    )?);
    let steps = |edge| counterexample.iter().find(|found| found.0 == edge).map(|found| found.1.clone());
    Ok(edges.iter().map(|&edge| (edge, steps(edge))).collect())
}

/// In a graph without parameters: some of `edges` that cannot all be avoided, without those found to be needless.
pub(crate) fn find_counterexample(
    graph: &mut Graph,
    problem: &Problem,
    edges: &[EdgeId],
    quota: usize,
) -> Result<Counterexample, Interruption> {
    graph.set_quota(quota);
    let mut edges = edges.to_vec();
    for index in (0..edges.len()).rev() {
        let left_out = edges.remove(index);
        let mut without = ConstSynth::new(problem, &edges);
        // To show that the others can be avoided may take far more states than the run does.
        completed(without.run(graph, problem))?;
        if without.bad(ROOT) == SetId::NONE {
            edges.insert(index, left_out);
        }
    }
    if let [edge] = edges[..] {
        // A run that no pick can prevent is the plainest explanation.
        let mut reachability =
            Reachability::new(problem, &problem.supports.forced, Target::Faults(edges.clone())).breadth_first();
        // If there is none, this would visit all that picks cannot prevent.
        graph.set_quota(quota.min(LONGEST_RUN_QUOTA));
        completed(reachability.run(graph, problem))?;
        if let Some(hit) = reachability.hits.first() {
            let steps =
                reachability.path(graph, hit.arrival).iter().map(|choice| justified(problem, choice, &[])).collect();
            return Ok(vec![(edge, run_of(steps))]);
        }
    }
    let mut solver = ConstSynth::new(problem, &edges).breadth_first();
    graph.set_quota(quota.min(SHORTEST_RUN_QUOTA));
    completed(solver.run(graph, problem))?;
    if solver.bad(ROOT) == SetId::NONE {
        solver = ConstSynth::new(problem, &edges);
        graph.set_quota(quota);
        solver.run(graph, problem)?;
    }
    Ok(retrace(graph, problem, &solver, &edges, &[])?)
}

/// Follows, breadth first, the steps that a solver found to have no pick because of `edges`.
fn retrace(
    graph: &mut Graph,
    problem: &Problem,
    solver: &ConstSynth,
    edges: &[EdgeId],
    point: &[Rational],
) -> Result<Counterexample, LimitReached> {
    let met = solver.faults_met(graph, problem);
    let bad = solver.bad_because(
        graph,
        problem,
        &met.iter().filter(|fault| edges.contains(&fault.0)).collect::<Vec<_>>(),
        Some(point),
    )?;
    let is_bad = |node: NodeId| graph.space_ref().holds_at(bad.get(node), point);
    // Outcomes that cannot be 0 explain best, but may only lead back to where they start.
    let counterexample = follow_bad(graph, problem, edges, point, is_bad, true)?;
    if counterexample.len() == edges.len() {
        Ok(counterexample)
    } else {
        follow_bad(graph, problem, edges, point, is_bad, false)
    }
}

fn follow_bad(
    graph: &Graph,
    problem: &Problem,
    edges: &[EdgeId],
    point: &[Rational],
    is_bad: impl Fn(NodeId) -> bool,
    prefer_forced: bool,
) -> Result<Counterexample, LimitReached> {
    let space = graph.space_ref();
    let mut parents = FxHashMap::from_iter([(ROOT, None::<(NodeId, RunStep)>)]);
    let mut queue: VecDeque<_> = [ROOT].into_iter().filter(|&root| is_bad(root)).collect();
    let mut counterexample = Counterexample::new();
    while let Some(node) = queue.pop_front().filter(|_| counterexample.len() < edges.len()) {
        for step in graph.steps(node).map(|step| graph.step(step)).filter(|step| space.holds_at(step.fires, point)) {
            for edge in problem.supports.faulty_edges(graph, step.label).filter(|edge| edges.contains(edge)) {
                if counterexample.iter().all(|found| found.0 != edge) {
                    let back = std::iter::successors(parents[&node].as_ref(), |(parent, _)| parents[parent].as_ref());
                    let mut steps: Vec<_> = back.map(|(_, step)| step.clone()).collect();
                    steps.reverse();
                    counterexample.push((edge, run_of(steps)));
                }
            }
            let into_bad = |&successor: &SuccessorId| {
                graph.successor(successor).is_exact() && is_bad(graph.successor(successor).target())
            };
            let mut successors: Vec<_> = step.successors().filter(into_bad).collect();
            successors.retain(|&successor| problem.supports.possible.follows(graph, step.outcome(successor)));
            if prefer_forced
                && successors.iter().any(|&successor| problem.supports.forced.follows(graph, step.outcome(successor)))
            {
                successors.retain(|&successor| problem.supports.forced.follows(graph, step.outcome(successor)));
            }
            let choices: Vec<_> = successors.iter().map(|&successor| graph.choice(step.outcome(successor))).collect();
            if problem
                .supports
                .in_step(graph, step.label)
                .pick(graph.edges(step.label), &choices, &[], space.budget())?
                .is_none()
            {
                for (successor, choice) in successors.into_iter().zip(&choices) {
                    parents.entry(graph.successor(successor).target()).or_insert_with_key(|&target| {
                        queue.push_back(target);
                        Some((node, justified(problem, choice, &choices)))
                    });
                }
            }
        }
    }
    Ok(counterexample)
}
