//! Runs to faulty edges and to goals, at one valuation.

use std::collections::VecDeque;

use num_traits::Signed;
use pipta_model::{BranchId, EdgeId};
use pipta_polyhedra::{LimitReached, Rational, SetId};
use rustc_hash::FxHashMap;

use super::optional;
use crate::graph::{Graph, Halt, NodeId, ROOT, completed};
use crate::limits::Allowance;
use crate::solve::{Inquiry, Problem, Quarry, Reach, Search, Solver};
use crate::{Choice, Forced, Move, Run, RunStep, Valuation};

/// How many states the search for a shortest run gets, before the run that the main search found has to do.
const SHORTEST_RUN_QUOTA: usize = 2000;

/// Acceleration proves in a few states what takes a run of any length, and the answer must not wait for that run.
const LONGEST_RUN_QUOTA: usize = 50_000;

/// Faulty edges that cannot all be avoided, each with the steps that lead to it.
pub(crate) type Story = Vec<(EdgeId, Vec<RunStep>)>;

/// A faulty edge, with the steps that lead to it if they were found.
type Suspect = (EdgeId, Option<Vec<RunStep>>);

fn point(valuation: &Valuation) -> Vec<Rational> {
    valuation.iter().map(Rational::from).collect()
}

/// Tries a small search at the valuation, then what the main search knows, then a large search.
fn at_valuation<T>(
    inquiry: &mut Inquiry,
    valuation: &Valuation,
    allowance: &Allowance,
    quota: usize,
    search: impl Fn(&mut Graph, &Problem, usize) -> Result<Option<T>, Halt>,
    recall: impl FnOnce(&mut Inquiry) -> Result<Option<T>, LimitReached>,
) -> Result<Option<T>, LimitReached> {
    // What it retraces was found within the limit on states.
    let mut graph = inquiry.problem.graph_at(valuation, &allowance.without_state_limit())?;
    if let Some(found) = optional(search(&mut graph, inquiry.problem, quota))?.flatten() {
        return Ok(Some(found));
    }
    if let Some(found) = recall(inquiry)? {
        return Ok(Some(found));
    }
    let quota = LONGEST_RUN_QUOTA + 8 * (inquiry.graph.explored() + inquiry.probed());
    Ok(optional(search(&mut graph, inquiry.problem, quota))?.flatten())
}

pub(super) fn run_to_goal(
    inquiry: &mut Inquiry,
    goal: usize,
    valuation: &Valuation,
    allowance: &Allowance,
) -> Result<Option<Run>, LimitReached> {
    let search = |graph: &mut Graph, problem: &Problem, quota| {
        let mut search = Search::for_goal(problem, goal);
        search.known.error_free = SetId::ALL;
        search.round(graph, problem, quota)?;
        Ok(search.run_to(graph, goal, &[]))
    };
    let recall = |inquiry: &mut Inquiry| Ok(inquiry.search.run_to(&inquiry.graph, goal, &point(valuation)));
    let path = at_valuation(inquiry, valuation, allowance, SHORTEST_RUN_QUOTA, search, recall)?;
    Ok(path.map(|path| Run::along(valuation.clone(), path)))
}

/// Why the model is inconsistent at a valuation where it is known to be because of `edges`.
pub(super) fn story(
    inquiry: &mut Inquiry,
    edges: &[EdgeId],
    valuation: &Valuation,
    allowance: &Allowance,
) -> Result<Story, LimitReached> {
    let search = |graph: &mut Graph, problem: &Problem, quota| narrate(graph, problem, edges, quota).map(Some);
    let recall = |inquiry: &mut Inquiry| {
        let story = retrace(&mut inquiry.graph, inquiry.problem, &inquiry.search.solver, edges, &point(valuation))?;
        Ok(Some(story).filter(|story| !story.is_empty()))
    };
    let quota = (4 * SHORTEST_RUN_QUOTA).max(inquiry.graph.len() / 4);
    Ok(at_valuation(inquiry, valuation, allowance, quota, search, recall)?.unwrap_or_default())
}

/// Like [`story`], but with every one of `edges`, even if fewer are enough at this valuation.
pub(super) fn whole_story(
    inquiry: &mut Inquiry,
    edges: &[EdgeId],
    valuation: &Valuation,
    allowance: &Allowance,
) -> Result<Vec<Suspect>, LimitReached> {
    let mut graph = inquiry.problem.graph_at(valuation, &allowance.without_state_limit())?;
    graph.set_quota(SHORTEST_RUN_QUOTA);
    let mut solver = Solver::new(inquiry.problem, edges).breadth_first().thorough();
    optional(solver.run(&mut graph, inquiry.problem))?;
    let mut story = retrace(&mut graph, inquiry.problem, &solver, edges, &[])?;
    story.extend(retrace(&mut inquiry.graph, inquiry.problem, &inquiry.search.solver, edges, &point(valuation))?);
    let steps = |edge| story.iter().find(|told| told.0 == edge).map(|told| told.1.clone());
    Ok(edges.iter().map(|&edge| (edge, steps(edge))).collect())
}

/// In a graph without parameters: some of `edges` that cannot all be avoided, without those found to be needless.
pub(crate) fn narrate(graph: &mut Graph, problem: &Problem, edges: &[EdgeId], quota: usize) -> Result<Story, Halt> {
    graph.set_quota(quota);
    let mut edges = edges.to_vec();
    for index in (0..edges.len()).rev() {
        let left_out = edges.remove(index);
        let mut without = Solver::new(problem, &edges);
        // To show that the others can be avoided may take far more states than the run does.
        completed(without.run(graph, problem))?;
        if without.bad(ROOT) == SetId::NONE {
            edges.insert(index, left_out);
        }
    }
    if let [edge] = edges[..] {
        // A run that no pick can prevent is the plainest explanation.
        let mut reach = Reach::new(problem, &problem.rules.forced, Quarry::Faults(edges.clone())).breadth_first();
        // If there is none, this would visit all that picks cannot prevent.
        graph.set_quota(quota.min(LONGEST_RUN_QUOTA));
        completed(reach.run(graph, problem))?;
        if let Some(hit) = reach.hits.first() {
            let steps = reach.path(graph, hit.arrival).iter().map(|choice| justified(problem, choice, &[])).collect();
            return Ok(vec![(edge, steps)]);
        }
    }
    let mut solver = Solver::new(problem, &edges).breadth_first();
    graph.set_quota(quota.min(SHORTEST_RUN_QUOTA));
    completed(solver.run(graph, problem))?;
    if solver.bad(ROOT) == SetId::NONE {
        solver = Solver::new(problem, &edges);
        graph.set_quota(quota);
        solver.run(graph, problem)?;
    }
    Ok(retrace(graph, problem, &solver, &edges, &[])?)
}

/// Follows, breadth first, the steps that a solver found to have no pick because of `edges`.
fn retrace(
    graph: &mut Graph,
    problem: &Problem,
    solver: &Solver,
    edges: &[EdgeId],
    point: &[Rational],
) -> Result<Story, LimitReached> {
    let met = solver.faults_met(graph);
    let bad = solver.bad_because(
        graph,
        problem,
        &met.iter().filter(|fault| edges.contains(&fault.0)).collect::<Vec<_>>(),
        Some(point),
    )?;
    let is_bad = |node: NodeId| graph.geometry.space.holds_at(bad.get(node), point);
    // Outcomes that cannot be 0 explain best, but may only lead back to where they start.
    let story = follow_bad(graph, problem, edges, point, is_bad, true)?;
    if story.len() == edges.len() { Ok(story) } else { follow_bad(graph, problem, edges, point, is_bad, false) }
}

fn follow_bad(
    graph: &Graph,
    problem: &Problem,
    edges: &[EdgeId],
    point: &[Rational],
    is_bad: impl Fn(NodeId) -> bool,
    prefer_forced: bool,
) -> Result<Story, LimitReached> {
    let space = &graph.geometry.space;
    let mut parents = FxHashMap::from_iter([(ROOT, None::<(NodeId, RunStep)>)]);
    let mut queue: VecDeque<_> = [ROOT].into_iter().filter(|&root| is_bad(root)).collect();
    let mut story = Story::new();
    while let Some(node) = queue.pop_front().filter(|_| story.len() < edges.len()) {
        for step in graph.steps(node).map(|step| graph.step(step)).filter(|step| space.holds_at(step.fires, point)) {
            for &edge in graph.edges(step.label).iter().filter(|edge| edges.contains(edge)) {
                if story.iter().all(|told| told.0 != edge) {
                    let back = std::iter::successors(parents[&node].as_ref(), |(parent, _)| parents[parent].as_ref());
                    let mut steps: Vec<_> = back.map(|(_, step)| step.clone()).collect();
                    steps.reverse();
                    story.push((edge, steps));
                }
            }
            let into_bad = |&slot: &u32| graph.slot(slot).is_exact() && is_bad(graph.slot(slot).target());
            let mut slots: Vec<_> = step.slots.clone().filter(into_bad).collect();
            slots.retain(|&slot| problem.rules.possible.follows(graph, step.turn(slot)));
            if prefer_forced && slots.iter().any(|&slot| problem.rules.forced.follows(graph, step.turn(slot))) {
                slots.retain(|&slot| problem.rules.forced.follows(graph, step.turn(slot)));
            }
            let choices: Vec<_> = slots.iter().map(|&slot| graph.choice(step.turn(slot))).collect();
            if problem.rules.pick(graph.edges(step.label), &choices, &[], space.budget())?.is_none() {
                for (slot, choice) in slots.into_iter().zip(&choices) {
                    parents.entry(graph.slot(slot).target()).or_insert_with_key(|&target| {
                        queue.push_back(target);
                        Some((node, justified(problem, choice, &choices)))
                    });
                }
            }
        }
    }
    Ok(story)
}

/// A step with the reason for each of its branches, where the step cannot avoid all of the `bad` outcomes.
fn justified(problem: &Problem, choice: &Choice, bad: &[Choice]) -> RunStep {
    let reason = |branch: BranchId| {
        let edge = problem.model.edge(branch.edge);
        let probability = &edge.branches[branch.index].probability;
        if edge.branches.len() == 1 {
            Forced::Only
        } else if probability.low.is_positive() {
            Forced::LowerBound(probability.low.clone())
        } else if problem.rules.forced.has(branch) {
            Forced::OthersAtMost(&edge.distribution().sum().high - &probability.high)
        } else {
            let mut others: Vec<_> = bad.iter().flatten().copied().filter(|other| !choice.contains(other)).collect();
            if others.iter().any(|other| other.edge == branch.edge) {
                others.retain(|other| other.edge == branch.edge);
            }
            others.sort_unstable();
            others.dedup();
            Forced::Alternatives(others)
        }
    };
    RunStep { moves: choice.iter().map(|&branch| Move { branch, forced: Some(reason(branch)) }).collect() }
}
