//! From proved sets to findings that a person can act on. All of it but the answers themselves and one run for each
//! comes from small budgets of its own.

mod causes;
mod harmless;
mod lints;
mod runs;
mod surveys;

pub(crate) use runs::narrate;
pub(crate) use surveys::Survey;

use std::time::Duration;

use pipta_polyhedra::{Budget, LimitReached, Polyhedron, SetId, Space};

use crate::graph::{Graph, Halt};
use crate::limits::Allowance;
use crate::solve::{Inquiry, Knowledge, Problem, Proved, Solver};
use crate::{Answer, Findings, GoalAnswer, Valuations, Verdict};
use surveys::Surveys;

/// The work that an optional search may do: a few thousand states' worth, or a few milliseconds.
const SMALL_BUDGET: u32 = 50_000;

/// How many faulty edges get a search of their own.
const MAX_SEARCHES: usize = 32;

/// Tidying a union is cubic in its pieces. One with more than this gets only a while, more if it is an exact answer.
const FEW_PIECES: usize = 8;
const TIDYING: Duration = Duration::from_millis(20);
const TIDYING_EXACT: Duration = Duration::from_secs(2);

pub(crate) fn valuations(space: &Space, set: SetId) -> Valuations {
    described(space, set, TIDYING)
}

fn described(space: &Space, set: SetId, patience: Duration) -> Valuations {
    let region = space.region(set);
    let budget =
        if region.pieces().len() > FEW_PIECES { space.budget().within(patience) } else { space.budget().clone() };
    Valuations { description: region.describe(space.domain(), &budget), region }
}

pub(crate) fn answer(graph: &mut Graph, proved: Proved) -> Result<Answer, LimitReached> {
    let exact = proved.undecided(graph)? == SetId::NONE;
    let patience = if exact { TIDYING_EXACT } else { TIDYING };
    Ok(Answer {
        exact,
        witness: (proved.holds != SetId::NONE).then(|| graph.witness(proved.holds)),
        holds: described(graph.space(), proved.holds, patience),
        fails: described(graph.space(), proved.fails, patience),
    })
}

/// Findings that claim nothing.
pub(crate) fn nothing_yet(problem: &Problem, domain: Polyhedron, budget: &Budget) -> Findings {
    let model = problem.model;
    let nothing = valuations(&Space::new(domain.clone()), SetId::NONE);
    let answer = Answer { holds: nothing.clone(), fails: nothing, exact: false, witness: None };
    Findings {
        domain_description: pipta_polyhedra::Region::from(domain.clone())
            .describe(&Polyhedron::orthant(model.parameters), budget),
        goals: vec![GoalAnswer { answer: answer.clone(), run: None, obstacle: None }; model.goals.len()],
        consistency: answer,
        faults: problem
            .faults
            .iter()
            .map(|&edge| crate::Fault { edge, status: crate::FaultStatus::Undecided })
            .collect(),
        lints: Vec::new(),
        errors_possible: problem.errors_possible,
        needs_history: false,
        domain,
    }
}

/// Brings findings up to date with the claims, or leaves them as they are.
pub(crate) fn update(
    findings: &mut Findings,
    inquiry: &mut Inquiry,
    claims: &Knowledge,
    allowance: &Allowance,
) -> Result<(), LimitReached> {
    let consistency = answer(&mut inquiry.graph, claims.consistency)?;
    let blames = inquiry.blames()?;
    let mut faults = findings.faults.clone();
    causes::add_causes(&mut faults, inquiry, blames, allowance)?;
    let mut goals = Vec::new();
    for (goal, (&proved, before)) in claims.goals.iter().zip(&findings.goals).enumerate() {
        let answer = answer(&mut inquiry.graph, proved)?;
        let run = match (&before.run, &answer.witness) {
            (Some(run), Some(witness)) if run.valuation == *witness => Some(run.clone()),
            (_, Some(witness)) => runs::run_to_goal(inquiry, goal, witness, allowance)?,
            _ => None,
        };
        goals.push(GoalAnswer { answer, run, obstacle: None });
    }
    findings.needs_history = inquiry.needs_history() && consistency.verdict() == Verdict::Unknown;
    findings.errors_possible = claims.error_free != SetId::ALL;
    (findings.consistency, findings.faults, findings.goals) = (consistency, faults, goals);
    Ok(())
}

/// Adds what is only worth finding once the search is over. What is added before a stop stays.
pub(crate) fn complete(
    findings: &mut Findings,
    inquiry: &mut Inquiry,
    claims: &Knowledge,
    untimed: &mut Option<Survey>,
    allowance: &Allowance,
) -> Result<(), LimitReached> {
    lints::unattainable(inquiry.problem, &mut findings.lints);
    let surveys = Surveys::take(inquiry, untimed, allowance)?;
    for (goal, answer) in
        findings.goals.iter_mut().enumerate().filter(|(_, goal)| goal.answer.verdict() == Verdict::Never)
    {
        answer.obstacle = surveys.goal_obstacle(inquiry, goal);
    }
    lints::unused_parts(inquiry, &surveys, &mut findings.lints);
    lints::time_stops(inquiry, &surveys, &mut findings.lints)?;
    causes::find_further_causes(&mut findings.faults, inquiry, claims, allowance)?;
    harmless::explain(&mut findings.faults, inquiry, &surveys, claims, allowance)
}

/// Gives a solver a small search `within` a set. Tells whether it ended.
fn solve_briefly(
    graph: &mut Graph,
    problem: &Problem,
    mut solver: Solver,
    within: SetId,
    allowance: &Allowance,
) -> Result<(Solver, bool), LimitReached> {
    let elsewhere = graph.space().minus(SetId::ALL, within)?;
    solver.forget(graph, elsewhere)?;
    // An answer found within the limit on states still deserves its explanation.
    graph.set_allowance(&allowance.without_state_limit());
    let result = graph.briefly(SMALL_BUDGET, |graph| solver.run(graph, problem));
    graph.set_allowance(allowance);
    Ok((solver, optional(result)?.is_some()))
}

/// The result of an optional search, which only the clock or the user may turn into a stop.
fn optional<T>(result: Result<T, Halt>) -> Result<Option<T>, LimitReached> {
    match result {
        Err(Halt::LimitReached(stop @ (LimitReached::Time | LimitReached::Cancelled))) => Err(stop),
        result => Ok(result.ok()),
    }
}
