//! From proved sets to findings that a person can act on. All of it but the answers themselves and one run for each
//! comes from small budgets of its own.

mod answers;
mod brief;
mod causes;
mod design;
mod explorations;
mod harmless;
mod lints;
mod long_runs;
mod reasons;
mod runs;
mod varying;

pub(crate) use answers::{Writer, answer, valuations};
pub(crate) use design::design;
pub(crate) use explorations::Exploration;
pub(crate) use runs::find_counterexample;

use pipta_polyhedra::{Budget, LimitReached, Polyhedron, Region, SetId, Space};

use crate::driver::Driver;
use crate::endless;
use crate::problem::Problem;
use crate::question::{Knowledge, Question};
use crate::report::{Answer, Findings, GoalAnswer, MeasureAnswer, RequirementAnswer, Verdict};
use explorations::Explorations;

/// Findings that claim nothing.
pub(crate) fn nothing_yet(problem: &Problem, domain: Polyhedron, budget: &Budget) -> Findings {
    let model = problem.model;
    let nothing = valuations(&Space::new(domain.clone()), SetId::NONE);
    let answer = Answer { holds: nothing.clone(), fails: nothing, exact: false, witness: None };
    Findings {
        domain_description: Region::from(domain.clone()).describe(&Polyhedron::orthant(model.parameters), budget),
        goals: vec![GoalAnswer { answer: answer.clone(), run: None, met: false, obstacle: None }; model.goals.len()],
        measures: vec![MeasureAnswer::default(); model.measures.len()],
        requirements: vec![
            RequirementAnswer {
                answer: answer.clone(),
                undecided: None,
                breach: None,
                runs: Vec::new(),
                counterexample: None
            };
            model.requirements.len()
        ],
        design: None,
        timelock: None,
        consistency: answer,
        faults: varying::shown(varying::with_candidates(problem, Vec::new()), problem),
        lints: Vec::new(),
        errors_possible: problem.errors_possible,
        needs_history: false,
        open: None,
        endless: None,
        domain,
    }
}

/// Brings findings up to date with the claims, or leaves them as they are.
pub(crate) fn update(
    findings: &mut Findings,
    driver: &mut Driver,
    claims: &Knowledge,
    budget: &Budget,
) -> Result<(), LimitReached> {
    let consistency = answer(&mut driver.graph, claims.get(Question::Consistency))?;
    let cause_sets = driver.cause_sets()?;
    let mut faults = varying::with_candidates(driver.problem, findings.faults.clone());
    causes::add_causes(&mut faults, driver, cause_sets, budget)?;
    varying::add_intervals(&mut faults, &mut driver.graph, driver.problem);
    let mut goals = Vec::new();
    for (goal, before) in driver.problem.goals().zip(&findings.goals) {
        let answer = answer(&mut driver.graph, claims.get(Question::Goal(goal)))?;
        let run = match (&before.run, &answer.witness) {
            (Some(run), Some(witness)) if run.valuation == *witness => Some(run.clone()),
            (_, Some(witness)) => runs::run_to_goal(driver, goal, witness, budget)?,
            _ => None,
        };
        goals.push(GoalAnswer { answer, run, met: false, obstacle: None });
    }
    findings.needs_history = driver.needs_history && consistency.verdict() == Verdict::Unknown;
    findings.errors_possible = claims.get(Question::ErrorFreedom).holds != SetId::ALL;
    (findings.consistency, findings.faults, findings.goals) =
        (consistency, varying::shown(faults, driver.problem), goals);
    Ok(())
}

/// Adds what is only worth finding once the search is over. What is added before a limit stays.
pub(crate) fn complete(
    findings: &mut Findings,
    driver: &mut Driver,
    claims: &Knowledge,
    untimed: &mut Option<Exploration>,
    budget: &Budget,
) -> Result<(), LimitReached> {
    let open = claims.undecided(driver.graph.space())?;
    if open != SetId::NONE {
        let open = driver.graph.space().whole_hull(open)?;
        findings.open = Some(valuations(driver.graph.space(), open));
        findings.endless = endless::find_loop(&driver.graph, driver.problem.model);
        for (goal, answer) in driver.problem.goals().zip(&mut findings.goals) {
            answer.met = answer.answer.witness.is_none() && driver.known.get(Question::Goal(goal)).holds != SetId::NONE;
        }
    }
    lints::unattainable(driver.problem, &mut findings.lints);
    let explorations = Explorations::take(driver, untimed, budget)?;
    for (goal, answer) in
        findings.goals.iter_mut().enumerate().filter(|(_, goal)| goal.answer.verdict() == Verdict::Never)
    {
        let is_searched = driver.problem.model.goals[goal].discrete().is_some();
        answer.obstacle = is_searched.then(|| explorations.goal_obstacle(driver, goal)).flatten();
    }
    lints::unused_parts(driver, &explorations, &mut findings.lints);
    lints::time_stops(driver, &explorations, &mut findings.lints)?;
    let mut faults = varying::with_candidates(driver.problem, std::mem::take(&mut findings.faults));
    let explained = causes::find_further_causes(&mut faults, driver, claims, budget)
        .and_then(|()| harmless::explain(&mut faults, driver, &explorations, claims, budget));
    varying::add_intervals(&mut faults, &mut driver.graph, driver.problem);
    findings.faults = varying::shown(faults, driver.problem);
    explained
}
