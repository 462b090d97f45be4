//! A report against the reference: the class, the domain, each answer, and run-time errors.

use num_traits::Signed;
use pipta_analysis::{
    Answer, Class, Findings, ModelError, Obstacle, ParameterKind, Progress, Report, Verdict, analyse,
};
use pipta_model::{Rational, Relation};
use pipta_reference::{NoGraph, State, Step, whole};

use crate::case::{Case, Sample, contains, exact, show, unrolled};
use crate::runner::{Outcome, check};
use crate::{faults, lints};

#[test]
fn every_report_agrees_with_the_reference() {
    check(1, |case| {
        let report = analyse(&case.model, &case.limits());
        judge(case, &report)?;
        judge_classification(case, &report)?;
        judge_completeness(case, &report)
    })
    .assert_percentages(&[
        ("a valuation checked", 85),
        ("a run-time error", 2),
        ("an exact answer despite cycles and parameters", 10),
        ("a valuation on or next to a boundary", 15),
        ("an L/U never, checked far out", 2),
        ("a run to a goal", 20),
        ("a cause", 20),
        ("causes that can only be avoided one at a time", 2),
        ("an avoided fault", 10),
        ("a dead edge", 10),
        ("an unreachable location", 10),
        ("a state where time stops", 3),
        ("an unattainable end", 10),
    ]);
}

/// Each answer, with the number of its goal if it is not about consistency.
pub fn questions(findings: &Findings) -> impl Iterator<Item = (Option<usize>, &Answer)> {
    let goals = findings.goals.iter().enumerate().map(|(number, goal)| (Some(number), &goal.answer));
    [(None, &findings.consistency)].into_iter().chain(goals)
}

/// Everything that the report claims is true, however little that is.
pub fn judge(case: &Case, report: &Report) -> Outcome {
    let findings = match &report.findings {
        Ok(findings) => findings,
        Err(error) => return judge_error(case, error),
    };
    ensure!(findings.goals.len() == case.model.goals.len(), "a goal has no answer");
    let mut valuations = case.around(questions(findings).flat_map(|(_, answer)| [&answer.holds, &answer.fails]), 12);
    if !valuations.is_empty() {
        case.note("a valuation on or next to a boundary");
    }
    valuations.extend(case.scattered(6));
    valuations.extend(questions(findings).filter_map(|(_, answer)| answer.witness.clone()));
    if findings.consistency.verdict() == Verdict::Never && is_lower_upper(report) {
        valuations.extend(far_out(case, report));
    }
    for valuation in valuations.iter().filter(|valuation| !valuation.iter().any(Signed::is_negative)) {
        let inside = case.reference.semantics(valuation).map(|mut semantics| semantics.initial().is_some());
        let claimed = findings.domain.contains(&exact(valuation));
        ensure!(inside.is_none_or(|inside| inside == claimed), "the domain is wrong: at {}", show(valuation));
    }
    let (erroneous, samples): (Vec<_>, Vec<_>) =
        case.samples(valuations).into_iter().partition(|sample| sample.graph.has_error());
    for Sample { valuation, .. } in &erroneous {
        let vouched = questions(findings).any(|(_, answer)| answer.holds.region.contains(&exact(valuation)));
        ensure!(findings.errors_possible && !vouched, "a run-time error is missed: at {}", show(valuation));
    }
    if !samples.is_empty() {
        case.note("a valuation checked");
    }
    for (goal, answer) in questions(findings) {
        judge_answer(case, goal, answer, &samples)?;
    }
    judge_goal_explanations(case, findings, &samples)?;
    faults::judge(case, findings, &samples)?;
    lints::judge(case, findings, &samples)
}

pub fn judge_answer(case: &Case, goal: Option<usize>, answer: &Answer, samples: &[Sample]) -> Outcome {
    let question = goal.map_or("consistency".into(), |goal| format!("goal {goal}"));
    for Sample { valuation, graph } in samples {
        let (holds, fails) = (contains(&answer.holds, valuation)?, contains(&answer.fails, valuation)?);
        let (truth, at) = (graph.holds(goal), show(valuation));
        let (right, wrong) = if truth { (holds, fails) } else { (fails, holds) };
        ensure!(!wrong, "wrong answer: {question} is {truth} at {at}");
        ensure!(right || !answer.exact, "an exact answer has a gap: {question} is {truth} at {at}");
    }
    ensure!(answer.witness.is_some() != answer.holds.region.is_empty(), "a witness is missing or spurious: {question}");
    if let Some(witness) = &answer.witness {
        case.graph_at_claimed(witness)?;
        ensure!(contains(&answer.holds, witness)?, "the witness is outside `holds`: {question}");
    }
    Ok(())
}

fn judge_goal_explanations(case: &Case, findings: &Findings, samples: &[Sample]) -> Outcome {
    for (number, goal) in findings.goals.iter().enumerate() {
        let wanted = |state: &State| state.satisfies(number);
        if let Some(obstacle) = goal.obstacle {
            judge_obstacle(case, obstacle, wanted, samples).map_err(|failure| format!("{failure}, goal {number}"))?;
        }
        let Some(run) = &goal.run else { continue };
        let Some(graph) = case.graph_at_claimed(&run.valuation)? else { continue };
        let (taken, end) = graph.replay(unrolled(run))?;
        ensure!(wanted(end), "a run misses its goal: {run:?}");
        ensure!(contains(&goal.answer.holds, &run.valuation)?, "a goal's run is outside `holds`: {run:?}");
        let positive = taken.iter().all(|(step, outcome)| step.can_be_positive(*outcome, &graph.consistent));
        ensure!(positive, "no implementation has the run to a goal: {run:?}");
        case.note("a run to a goal");
    }
    Ok(())
}

/// No `wanted` state is reached, and for the reason given.
pub fn judge_obstacle(case: &Case, obstacle: Obstacle, wanted: impl Fn(&State) -> bool, samples: &[Sample]) -> Outcome {
    for Sample { valuation, graph } in samples {
        let in_time = graph.distance(|_, _| true, &wanted).is_some();
        let in_intervals = graph.distance(Step::is_possible, &wanted).is_some();
        // With parameters, the runs that get past the lesser obstacles may lie at other valuations.
        let elsewhere = case.model.parameters > 0;
        let is_true = match obstacle {
            Obstacle::Structure | Obstacle::Time => !in_time,
            Obstacle::Intervals => !in_intervals,
            Obstacle::Consistency => !graph.reaches(&wanted) && (in_time || elsewhere),
        };
        ensure!(is_true, "wrong obstacle: {obstacle:?} at {}", show(valuation));
    }
    Ok(())
}

pub fn judge_error(case: &Case, error: &ModelError) -> Outcome {
    match error {
        ModelError::EmptyDomain(_) => {
            let inside = case.scattered(30).into_iter().find(|v| case.graph(v).err() != Some(NoGraph::OutsideDomain));
            ensure!(inside.is_none(), "the domain is not empty: {inside:?}");
        }
        ModelError::Runtime(error) => {
            let Some(graph) = case.graph_at_claimed(&error.run.valuation)? else { return Ok(()) };
            ensure!(graph.has_error(), "a run-time error is invented: {error:?}");
            let met = &graph.replay(unrolled(&error.run))?.1.errors;
            ensure!(met.contains(&error.site), "a run-time error is misplaced: {error:?}, not {met:?}");
            case.note("a run-time error");
        }
    }
    Ok(())
}

/// A search that must end has ended, and a finished report leaves nothing out.
pub fn judge_completeness(case: &Case, report: &Report) -> Outcome {
    let Ok(findings) = &report.findings else { return Ok(()) };
    let is_exact = questions(findings).all(|(_, answer)| answer.exact) && !findings.errors_possible;
    ensure!(is_exact || !case.must_be_exact(), "not exact on a finite zone graph: {:?}", report.progress);
    ensure!(is_exact == (report.progress == Progress::Finished), "progress belies the answers: {:?}", report.progress);
    if !is_exact {
        case.note("a partial answer");
        return Ok(());
    }
    if !case.must_be_exact() {
        case.note("an exact answer despite cycles and parameters");
    }
    let explained = findings.goals.iter().all(|goal| goal.run.is_some() == goal.answer.witness.is_some());
    ensure!(explained, "a goal that holds has no run");
    Ok(())
}

fn is_lower_upper(report: &Report) -> bool {
    matches!(report.classification.class, Class::Lower | Class::Upper | Class::LowerUpper)
}

/// Valuations whose lower parameters are 10 and 100 times the constants, where a hasty "never" would be wrong.
fn far_out(case: &Case, report: &Report) -> Vec<Vec<Rational>> {
    let greatest = case.landmarks.last().expect("there are landmarks");
    let mut valuations = Vec::new();
    for (factor, upper) in [(10, 0), (100, 0), (10, 1)] {
        let value =
            |kind: &_| if *kind == ParameterKind::Lower { greatest * whole(factor) } else { greatest * whole(upper) };
        let valuation: Vec<_> = report.classification.parameters.iter().map(value).collect();
        if factor == 100 && case.graph(&valuation).is_ok() {
            case.note("an L/U never, checked far out");
        }
        valuations.push(valuation);
    }
    valuations
}

fn judge_classification(case: &Case, report: &Report) -> Outcome {
    let mut sides = vec![(false, false); case.model.parameters];
    for guard in case.model.guards() {
        guard.comparisons(&mut |_, relation, bound, _| {
            for (parameter, coefficient) in &bound.parameters {
                let enables = matches!(relation, Relation::Less | Relation::AtMost) == coefficient.is_positive();
                let (lower, upper) = &mut sides[parameter.index()];
                *lower |= relation == Relation::Equal || !enables;
                *upper |= relation == Relation::Equal || enables;
            }
        });
    }
    let kind = |sides: &(bool, bool)| match sides {
        (false, false) => ParameterKind::Unused,
        (true, false) => ParameterKind::Lower,
        (false, true) => ParameterKind::Upper,
        (true, true) => ParameterKind::Both,
    };
    let kinds: Vec<_> = sides.iter().map(kind).collect();
    let class = match [ParameterKind::Both, ParameterKind::Lower, ParameterKind::Upper].map(|k| kinds.contains(&k)) {
        _ if kinds.is_empty() => Class::NoParameters,
        [true, ..] => Class::General,
        [_, true, false] => Class::Lower,
        [_, false, true] => Class::Upper,
        _ => Class::LowerUpper,
    };
    let claimed = &report.classification;
    ensure!(claimed.parameters == kinds && claimed.class == class, "wrong class: {claimed:?}, not {kinds:?}");
    Ok(())
}
