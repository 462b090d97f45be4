//! However a search is limited, resumed or asked for, its answers are the same or less.

use std::sync::Arc;

use pipta_analysis::{Analyser, Progress, Report, analyse, at_valuation, consistency};
use pipta_model::{Condition, EdgeId, Expr, Goal, Guard, Interval, LocationId, Model, Property};
use pipta_polyhedra::{Budget, Region};
use pipta_reference::whole;

use crate::answers::{judge, judge_answer, judge_completeness, judge_error, questions};
use crate::case::{Case, show};
use crate::runner::{Outcome, check};

fn is_subset(inner: &Region, outer: &Region) -> bool {
    inner.is_subset(outer, &Budget::unlimited()).expect("the budget is unlimited")
}

/// Each set of `part` lies within that of `whole`.
fn judge_inclusion(part: &Report, whole: &Report) -> Outcome {
    let (Ok(part), Ok(whole)) = (&part.findings, &whole.findings) else { return Ok(()) };
    for ((goal, part), (_, whole)) in questions(part).zip(questions(whole)) {
        ensure!(is_subset(&part.holds.region, &whole.holds.region), "`holds` has shrunk: goal {goal:?}");
        ensure!(is_subset(&part.fails.region, &whole.fails.region), "`fails` has shrunk: goal {goal:?}");
    }
    Ok(())
}

#[test]
fn every_partial_answer_lies_within_the_full_one() {
    check(6, |case| {
        let mut reports = Vec::new();
        let full = Analyser::default().analyse(&case.model, &case.limits(), &mut |report| reports.push(report.clone()));
        for (earlier, later) in reports.iter().zip(reports.iter().skip(1).chain([&full])) {
            judge_inclusion(earlier, later)?;
        }
        for limit in [case.below(3), 3 + case.below(4), 7 + case.below(20)] {
            let part = analyse(&case.model, &case.states(limit));
            let in_context = |failure| format!("{failure}, with at most {limit} states");
            judge(case, &part).map_err(in_context)?;
            if full.progress == Progress::Finished {
                judge_inclusion(&part, &full).map_err(in_context)?;
            }
            let is_partial = |answer: &pipta_analysis::Answer| {
                !(answer.exact || answer.holds.region.is_empty() && answer.fails.region.is_empty())
            };
            if part.findings.is_ok_and(|findings| questions(&findings).any(|(_, answer)| is_partial(answer))) {
                case.note("an answer that says something but not all");
            }
        }
        Ok(())
    })
    .assert_percentages(&[("an answer that says something but not all", 10)]);
}

#[test]
fn consistency_alone_and_a_fixed_valuation_agree_with_the_reference() {
    check(6, |case| {
        let answer = match consistency(&case.model, &case.limits()) {
            Ok(answer) => answer,
            Err(error) => return judge_error(case, &error),
        };
        let mut valuations = case.around([&answer.holds, &answer.fails], 6);
        valuations.extend(case.scattered(2));
        let mut samples = case.samples(valuations);
        samples.retain(|sample| !sample.graph.has_error());
        ensure!(answer.exact || !case.must_be_exact(), "not exact on a finite zone graph");
        judge_answer(case, None, &answer, &samples)?;
        for sample in samples.iter().filter(|_| case.model.parameters > 0).take(3) {
            let fixed = Case::new(Arc::new(at_valuation(&case.model, &sample.valuation)), case.below(100) as u64);
            let (report, at) = (analyse(&fixed.model, &fixed.limits()), show(&sample.valuation));
            let findings = report.findings.map_err(|error| format!("an error is invented: at {at}, {error:?}"))?;
            for (goal, answer) in questions(&findings) {
                let is_right = answer.exact && answer.witness.is_some() == sample.graph.holds(goal);
                ensure!(is_right, "wrong at a fixed valuation: {at}, goal {goal:?}");
            }
            case.note("a fixed valuation");
        }
        Ok(())
    })
    .assert_percentages(&[("a fixed valuation", 30)]);
}

#[test]
fn a_reused_analyser_answers_as_a_fresh_one() {
    check(8, |case| {
        let mut analyser = Analyser::default();
        // What a search cut short leaves behind must be as good to start from as a finished one.
        let first = if case.below(3) == 0 { case.states(1 + case.below(8)) } else { case.limits() };
        analyser.analyse(&case.model, &first, &mut |_| {});
        let mut model = (*case.model).clone();
        for round in 0..4 {
            let edges_differ = edit(case, &mut model);
            let edited = Case::new(Arc::new(model.clone()), case.below(100) as u64);
            let reused = analyser.analyse(&edited.model, &edited.limits(), &mut |_| {});
            let fresh = analyse(&edited.model, &edited.limits());
            let same = || {
                judge(&edited, &reused)?;
                judge_completeness(&edited, &reused)?;
                if [reused.progress, fresh.progress] == [Progress::Finished; 2] {
                    ensure!(reused.findings.is_ok() == fresh.findings.is_ok(), "only one finds an error");
                    judge_inclusion(&reused, &fresh)?;
                    judge_inclusion(&fresh, &reused)?;
                }
                Ok(())
            };
            same().map_err(|failure: String| format!("{failure}, after edit {round}"))?;
            if reused.statistics.explored < fresh.statistics.explored {
                case.note(if edges_differ { "work saved after an edit of an edge" } else { "work saved" });
            }
        }
        Ok(())
    })
    .assert_percentages(&[("work saved", 30), ("work saved after an edit of an edge", 10)]);
}

/// Changes goals, intervals or an edge, and tells whether it was the last, which the zone graph depends on.
fn edit(case: &Case, model: &mut Model) -> bool {
    if !model.edges.is_empty() && case.below(2) == 0 {
        let edited = EdgeId::new(case.below(model.edges.len()));
        let donor = model.edges[case.below(model.edges.len())].clone();
        let edge = &mut model.edges[edited.index()];
        let before = edge.clone();
        let branch = case.below(edge.branches.len());
        match case.below(5) {
            0 => edge.guard = donor.guard,
            1 => edge.guard = Guard::All(vec![edge.guard.clone(), donor.guard]),
            2 => edge.guard = Guard::TRUE,
            3 => edge.branches[branch].resets.clone_from(&donor.branches[0].resets),
            _ => edge.branches[branch].target = edge.branches[case.below(edge.branches.len())].target,
        }
        return *edge != before;
    }
    edit_goals_or_intervals(case, model);
    false
}

fn edit_goals_or_intervals(case: &Case, model: &mut Model) {
    if model.edges.is_empty() || case.below(3) == 0 {
        let condition = Expr::At(LocationId::new(case.below(model.locations.len())));
        model.goals.truncate(case.below(3));
        model.goals.insert(0, Goal { property: Property::Reach(Condition::Test(condition)), never: false });
        return;
    }
    let faulty = model.edge_ids().filter(|&edge| case.reference.is_faulty(edge) && case.below(2) == 0);
    let edited: Vec<_> = faulty.chain([EdgeId::new(case.below(model.edges.len()))]).collect();
    for edge in edited {
        for branch in &mut model.edges[edge.index()].branches {
            let (low, high) = case.random.borrow_mut().pick(&[(0, 4), (0, 4), (0, 4), (0, 2), (1, 4), (2, 2), (0, 0)]);
            branch.probability = Interval { low: whole(low) / whole(4), high: whole(high) / whole(4) };
        }
    }
}
