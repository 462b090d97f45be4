//! Parameters in probabilities, measures over open parameters and the best design, against the reference at single
//! valuations.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_traits::Signed;
use pipta_analysis::{
    Enclosure, FaultStatus, Findings, Limits, Lint, Objective, Progress, Score, Valuation, Valuations, Value, analyse,
    at_valuation, optimise,
};
use pipta_model::{Aim, Deadline, MeasureId, Model, ParameterId, Quantity, Rational, Relation, Requirement, Threshold};
use pipta_polyhedra::Linear;
use pipta_reference::{Measured, Reference, Step, Truth, design, whole};

use crate::answers::{judge_answer, judge_error, questions};
use crate::case::{Case, contains, exact, lower, show, states, unrolled};
use crate::measures::{NODES, encloses, with_measure};
use crate::runner::{Outcome, check_models};

/// Round valuations, many of them on the borders of the domain, and some on the borders of the sets and beside them.
fn valuations<'a>(case: &Case, sets: impl IntoIterator<Item = &'a Valuations>, count: usize) -> BTreeSet<Valuation> {
    let value = |parameter| {
        whole(case.below(if parameter < 2 { 7 } else { 5 }) as i64) / whole(if parameter < 2 { 2 } else { 4 })
    };
    let mut all = case.around(sets, count);
    all.retain(|valuation| !valuation.iter().any(Signed::is_negative));
    all.extend((0..count).map(|_| (0..4).map(value).collect::<Vec<_>>()));
    all
}

fn sets_agree(case: &Case) -> Outcome {
    let findings = match analyse(&case.model, &case.states(300)).findings {
        Ok(findings) => findings,
        Err(error) => return judge_error(case, &error),
    };
    let samples = case.samples(valuations(case, questions(&findings).flat_map(|it| [&it.1.holds, &it.1.fails]), 12));
    questions(&findings).try_for_each(|(goal, answer)| judge_answer(case, goal, answer, &samples))?;
    for (goal, run) in findings.goals.iter().enumerate().filter_map(|(goal, found)| Some((goal, found.run.as_ref()?))) {
        let Some(graph) = case.graph_at_claimed(&run.valuation)? else { continue };
        let (taken, end) = graph.replay(unrolled(run))?;
        let positive = taken.iter().all(|(step, outcome)| step.can_be_positive(*outcome, &graph.consistent));
        ensure!(end.satisfies(goal) && positive, "no implementation has the run to a goal: {run:?}");
    }
    for lint in &findings.lints {
        let Lint::TimeStops(_, run) = lint else { continue };
        let Some(graph) = case.graph_at_claimed(&run.valuation)? else { continue };
        let is_possible =
            graph.replay(unrolled(run))?.0.iter().all(|(step, outcome)| Step::is_possible(step, *outcome));
        ensure!(is_possible, "a run takes a branch that is 0: {run:?}");
    }
    for fault in findings.faults.iter().filter(|fault| case.model.edge(fault.edge).has_parameters()) {
        let FaultStatus::Cause(cause) = &fault.status else { continue };
        let Some(run) = &cause.run else { continue };
        let Some(graph) = case.graph_at_claimed(&run.valuation)? else { continue };
        let mut there = graph.replay(unrolled(run))?.1.steps.iter().flat_map(|step| &step.joint.intervals);
        let shown = fault.intervals.as_ref().filter(|it| it.is_faulty()).map(|it| it.intervals());
        ensure!(there.any(|found| Some(&found[..]) == shown), "the run leads to other intervals: {fault:?}");
        case.note("an edge that is faulty at some valuations");
    }
    if questions(&findings).all(|(_, answer)| answer.exact) {
        case.note("an exact answer");
    }
    Ok(())
}

#[test]
fn parameters_in_probabilities_give_the_sets_of_the_reference() {
    check_models(|seed| design(4 * seed + 2 + seed % 2), 4, sets_agree)
        .assert_percentages(&[("an exact answer", 85), ("an edge that is faulty at some valuations", 15)]);
}

/// The model with a random measure, whose deadline may be a parameter, and a requirement on each of its values.
fn with_requirements(case: &Case) -> Model {
    let random = &mut case.random.borrow_mut();
    let mut model = with_measure(&case.model, random);
    let mut bounds = [2, 4, 7, 12];
    if let Quantity::Probability { deadline, .. } = &mut model.measures[0].quantity {
        bounds = [0, 1, 2, 4];
        if let Some(Deadline::Time { bound, .. }) = deadline.as_mut().filter(|_| random.percent(30)) {
            bound.parameters = vec![(ParameterId(1), whole(1))];
        }
    }
    for relations in [[Relation::AtLeast, Relation::Greater], [Relation::AtMost, Relation::Less]] {
        let bound = whole(random.pick(&bounds)) / whole(4);
        model.requirements.push(Requirement::Threshold(Threshold {
            measure: MeasureId(0),
            relation: random.pick(&relations),
            bound,
        }));
    }
    model
}

/// `None` where the reference cannot tell, and no values where the model is inconsistent.
fn truths(case: &Case, model: &Model, valuation: &Valuation) -> Option<Vec<(Aim, Truth)>> {
    if !case.graph(valuation).ok().filter(|graph| !graph.has_error())?.consistent[0] {
        return Some(Vec::new());
    }
    // The assumptions' constants would only make the regions finer.
    let reference = Reference::new(Arc::new(Model { assumptions: Vec::new(), ..model.clone() }));
    let (measure, aims) = (&model.measures[0], [Aim::Min, Aim::Max].into_iter());
    let measured = Measured::new(&reference, valuation, measure, NODES).filter(|measured| !measured.timelock)?;
    aims.filter_map(|aim| measure.side(aim)).map(|it| Some((it.scheduler, measured.value(measure, it)?))).collect()
}

fn value_agrees(case: &Case, model: &Model, findings: &Findings, valuation: &Valuation) -> Outcome {
    let (Some(truths), at) = (truths(case, model, valuation), show(valuation)) else { return Ok(()) };
    let (found, point) = (&findings.measures[0], exact(valuation));
    let pieces: Vec<_> = found.pieces.iter().filter(|piece| piece.within.region.contains(&point)).collect();
    ensure!(pieces.len() <= usize::from(!truths.is_empty()), "too many pieces: at {at}");
    ensure!(pieces.len() == 1 || truths.is_empty() || !found.complete, "a gap between the pieces: at {at}");
    for (aim, truth) in &truths {
        for piece in &pieces {
            let extreme = if *aim == Aim::Min { &piece.min } else { &piece.max }.as_ref().ok_or("no value")?;
            ensure!(encloses(&extreme.value, truth, *aim), "wrong value: {truth:?} at {at}, not {extreme:?}");
            if let Some(formula) = &extreme.formula {
                case.note("a formula");
                let value = Value::Finite(formula.evaluate(&point).to_big());
                let value = Enclosure { low: value.clone(), high: value };
                ensure!(encloses(&value, truth, *aim), "wrong formula: {truth:?} at {at}, not {extreme:?}");
            } else if found.pieces.len() > 1 {
                case.note(if extreme.value.is_final() {
                    "a final piece among several"
                } else {
                    "an enclosure on a box"
                });
            }
        }
    }
    let mut all_hold = Some(true);
    for (requirement, found) in model.requirements.iter().zip(&findings.requirements) {
        let requirement = requirement.threshold().unwrap();
        let truth = match truths.iter().find(|it| it.0 == requirement.side(&model.measures[0])) {
            None => false,
            Some((_, Truth::Is(value))) => requirement
                .relation
                .holds(value.as_ref().map_or(std::cmp::Ordering::Greater, |it| it.cmp(&requirement.bound))),
            Some(_) => {
                all_hold = None;
                continue;
            }
        };
        let (holds, fails) = (contains(&found.answer.holds, valuation)?, contains(&found.answer.fails, valuation)?);
        ensure!(!if truth { fails } else { holds }, "wrong requirement: {requirement:?} is {truth} at {at}");
        ensure!(holds || fails || !found.answer.exact, "an exact answer has a gap: {requirement:?} at {at}");
        all_hold = all_hold.map(|all| all && truth);
    }
    if let (Some(design), Some(all_hold)) = (&findings.design, all_hold) {
        let graph = case.graph(valuation).map_err(|why| format!("no graph: {why:?}"))?;
        let truth = all_hold && (0..model.goals.len()).all(|goal| graph.holds(Some(goal)));
        ensure!(!contains(if truth { &design.fails } else { &design.holds }, valuation)?, "wrong design: at {at}");
    }
    Ok(())
}

fn pieces_agree(case: &Case) -> Outcome {
    for _ in 0..2 {
        let model = Arc::new(with_requirements(case));
        let report = analyse(&model, &Limits { coverage: Some(0.7), ..case.states(400) });
        let Ok(findings) = &report.findings else { return Ok(()) };
        let sets = findings.measures[0].pieces.iter().map(|piece| &piece.within);
        let mut valuations = valuations(case, sets, 6);
        valuations.extend(findings.requirements.iter().filter_map(|found| found.answer.witness.clone()));
        valuations.extend(findings.requirements.iter().filter_map(|found| Some(found.breach.clone()?.0)));
        let asked = format!("{:?} with {:?}", model.measures[0], model.costs[0]);
        valuations
            .iter()
            .try_for_each(|it| value_agrees(case, &model, findings, it))
            .map_err(|why| format!("{why}\nfor {asked}"))?;
        if matches!(report.progress, Progress::Finished | Progress::Covered) {
            case.note("an analysis that ends");
        }
    }
    Ok(())
}

#[test]
fn pieces_and_requirements_agree_with_the_reference() {
    check_models(design, 6, pieces_agree).assert_percentages(&[
        ("an analysis that ends", 70),
        ("a final piece among several", 10),
        ("an enclosure on a box", 10),
    ]);
}

const RETRY: &str = "param timeout, loss; assume loss <= 0.5;
    automaton A { clock x; var n: 0..2 = 0;
        initial location Send {
            invariant x <= timeout;
            when x == timeout && n < 2 { 1 - loss -> Done; loss -> Send do x := 0, n := n + 1; }
            when x == timeout && n == 2 -> Done;
        }
        location Done;
    }";

fn findings(text: &str, coverage: f64) -> (Findings, Progress) {
    let report = analyse(&lower(text).unwrap(), &Limits { coverage: Some(coverage), ..states(100_000) });
    (report.findings.unwrap(), report.progress)
}

#[test]
fn an_expected_time_is_a_formula_and_its_requirement_exact() {
    let fixed = RETRY.replace("param timeout, loss; assume loss <= 0.5;", "param timeout; const loss = 0.5;");
    let (found, progress) =
        findings(&format!("{fixed} measure m: expected time until A.Done; require r: m < 7;"), 0.99);
    assert_eq!(progress, Progress::Finished);
    assert_eq!(found.requirements[0].answer.holds.description.text(&["timeout"]), "timeout < 4");
    let formulas = found.measures[0].pieces.iter().filter_map(|piece| piece.max.as_ref()?.formula.as_ref());
    assert_eq!(formulas.map(|term| term.text(&["timeout"])).collect::<BTreeSet<_>>(), ["1.75 * timeout".into()].into());
}

#[test]
fn boxes_are_split_until_the_coverage_is_met() {
    let text =
        format!("{RETRY} assume 1 <= timeout <= 6; measure m: probability of A.Done within 5; require r: m >= 0.9;");
    for coverage in [0.9, 0.999] {
        let (found, progress) = findings(&text, coverage);
        let share = found.requirements[0].undecided.unwrap();
        assert!(progress == Progress::Covered && share <= 1.0 - coverage && share > (1.0 - coverage) / 20.0, "{share}");
    }
}

#[test]
fn whole_parameters_in_probabilities_are_decided_exactly() {
    let text = "param k: 0..20; automaton A { initial location S { { k / 20 -> T; 1 - k / 20 -> F; } } location T; location F; }
        measure m: probability of A.T; require r: m >= 0.35;";
    let answer = findings(text, 0.5).0.requirements.swap_remove(0).answer;
    assert_eq!((answer.exact, answer.holds.description.text(&["k"])), (true, "k >= 7".into()));
}

#[test]
fn the_best_design_meets_the_requirements_and_comes_within_its_bound() {
    let text = format!(
        "{RETRY} assume 1 <= timeout <= 6; measure m: probability of A.Done within 5; require r: m >= 0.91;
        measure slow: expected time until A.Done;"
    );
    let (model, tenths) = (lower(&text).unwrap(), |count| whole(count) / whole(10));
    let best = |objective: Objective, aim, truth: Rational| {
        let found = optimise(&model, &objective, aim, &Limits::default()).unwrap();
        let ((valuation, [low, high]), bound) = (found.best.unwrap(), found.bound.unwrap());
        let there = analyse(&at_valuation(&model, &valuation).into(), &Limits::default()).findings.unwrap();
        assert!(there.requirements[0].answer.witness.is_some(), "{valuation:?}");
        let [Score::Finite(worse), Score::Finite(better)] = [if aim == Aim::Min { high } else { low }, bound] else {
            panic!()
        };
        assert!(
            (&worse - &truth) * (&better - &truth) <= whole(0) && (&worse - &better).abs() <= &truth / whole(500),
            "{worse} {better}"
        );
    };
    let term = |timeout: i64, loss: i64| Objective::Term(Linear::new([timeout.into(), loss.into()], 0.into()));
    best(term(1, 0), Aim::Max, whole(5));
    // All three attempts fit up to a timeout of 5/3. With one, a loss of 0.09 is just good enough.
    best(term(1, 10), Aim::Max, whole(5) / whole(3) + whole(5));
    best(term(3, 20), Aim::Max, whole(15) + tenths(18));
    best(Objective::Measure(MeasureId(1)), Aim::Min, whole(1));
    best(
        Objective::Measure(MeasureId(1)),
        Aim::Max,
        whole(5) * (whole(1) + tenths(9) / whole(10) + whole(81) / whole(10_000)),
    );
}
