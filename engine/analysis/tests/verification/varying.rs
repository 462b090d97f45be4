//! Probabilities that read variables, against the reference.

use pipta_analysis::{ErrorKind, FaultStatus, ModelError, Verdict, analyse, implement};
use pipta_model::{Bound, Edge, Ends, Expr, Interval, Model, Operator, Site, VariableId};
use pipta_reference::generator::network;
use pipta_reference::{Reference, protocol, whole};

use crate::case::{Case, contains, show};
use crate::measures::values_agree;
use crate::runner::{Outcome, check_models};

const END: Site = Site(1_000_000);

/// The case with some intervals replaced by ones that read the first variable, which lies in `0..2`.
fn varied(case: &Case) -> Case {
    let mut model = Model::clone(&case.model);
    // `(constant + slope * n) / 4`.
    let quarters = |(constant, slope): (i64, i64)| {
        let steps = [(Operator::Multiply, slope), (Operator::Add, constant), (Operator::Divide, 4)];
        let steps = steps.into_iter().map(|(operator, operand)| (operator, Expr::whole(operand), END));
        (
            Bound {
                parameters: Vec::new(),
                offset: Expr::Arithmetic(Expr::Variable(VariableId(0)).into(), steps.collect()),
            },
            END,
        )
    };
    let has_variable = !model.variables.is_empty();
    for edge in model.edges.iter_mut().filter(|edge| has_variable && edge.branches.len() == 2 && case.below(3) > 0) {
        let ends = match case.below(16) {
            0..=3 => [[(0, 2), (0, 2)], [(4, -2), (4, -2)]],
            4..=6 => [[(1, 1), (1, 1)], [(3, -1), (3, -1)]],
            7..=9 => [[(0, 1), (2, 1)], [(0, 0), (4, -1)]],
            10..=12 => [[(0, 0), (4, -2)], [(0, 0), (2, 1)]],
            // Faulty at 2: by its sum, or because the ends have crossed.
            13 => [[(0, 0), (4, -2)], [(0, 0), (2, 0)]],
            14 => [[(0, 1), (3, -1)], [(0, 0), (4, 0)]],
            // No probability at 2.
            _ => [[(0, 3), (0, 3)], [(4, -3), (4, -3)]],
        };
        for (branch, [low, high]) in edge.branches.iter_mut().zip(ends) {
            branch.probability = Interval { low: whole(0), high: whole(1) };
            branch.ends = Some(Ends { low: quarters(low), high: quarters(high) }.into());
        }
    }
    Case::new(model.into(), case.below(1000) as u64)
}

fn verdicts_agree(original: &Case) -> Outcome {
    let case = varied(original);
    let findings = match analyse(&case.model, &case.limits()).findings {
        Ok(findings) => findings,
        Err(ModelError::EmptyDomain(_)) => return Ok(()),
        Err(ModelError::Runtime(error)) => {
            let Some(graph) = case.graph_at_claimed(&error.run.valuation)? else { return Ok(()) };
            ensure!(graph.has_error(), "an error that cannot be met: {error:?}");
            if let ErrorKind::Probability { value, state } = &error.kind {
                original.note("an end that is no probability");
                ensure!(
                    *state == [(VariableId(0), 2)] && *value == Some(whole(3) / whole(2)),
                    "wrong value: {error:?}"
                );
            }
            return Ok(());
        }
    };
    for sample in case.samples(case.scattered(6)) {
        let (graph, at) = (&sample.graph, show(&sample.valuation));
        if graph.has_error() {
            ensure!(!contains(&findings.consistency.holds, &sample.valuation)?, "a missed error: at {at}");
            continue;
        }
        let goals = findings.goals.iter().enumerate().map(|(goal, found)| (Some(goal), &found.answer));
        for (question, answer) in goals.chain([(None, &findings.consistency)]) {
            let (right, wrong) =
                if graph.holds(question) { (&answer.holds, &answer.fails) } else { (&answer.fails, &answer.holds) };
            ensure!(!contains(wrong, &sample.valuation)?, "wrong answer: {question:?} at {at}");
            ensure!(!case.must_be_exact() || contains(right, &sample.valuation)?, "no answer: {question:?} at {at}");
        }
        if graph.consistent[0] && graph.states.len() < 200 {
            let found = implement(&case.model, &sample.valuation, None, &case.limits())
                .map_err(|why| format!("no implementation: {why:?}"))?;
            let faultless = Reference::new(found.model.into())
                .graph(&[], 5000)
                .map_or(true, |graph| !graph.consistent.contains(&false));
            ensure!(faultless, "a faulty implementation: at {at}");
        }
    }
    let causes = findings.faults.iter().filter(|fault| matches!(fault.status, FaultStatus::Cause(_)));
    ensure!(findings.consistency.verdict() != Verdict::Never || causes.count() > 0, "no cause: {:?}", findings.faults);
    for fault in findings.faults.iter().filter(|fault| case.model.edge(fault.edge).varies()) {
        original.note("an edge that is faulty in some states");
        let intervals =
            fault.intervals.as_ref().filter(|it| it.is_faulty()).ok_or(format!("no faulty intervals: {fault:?}"))?;
        let FaultStatus::Cause(cause) = &fault.status else { continue };
        let Some(run) = &cause.run else { continue };
        let Some(graph) = case.graph_at_claimed(&run.valuation)? else { continue };
        let last = graph.replay(run.steps.iter().map(|step| step.moves.iter().map(|it| it.branch).collect()))?.1;
        let shows =
            last.steps.iter().flat_map(|step| &step.joint.intervals).any(|found| found == intervals.intervals());
        ensure!(shows, "the run leads to other intervals: {fault:?}");
    }
    Ok(())
}

#[test]
fn consistency_and_goals_agree_with_the_reference() {
    check_models(network, 4, verdicts_agree);
    check_models(protocol, 2, verdicts_agree)
        .assert_percentages(&[("an edge that is faulty in some states", 3), ("an end that is no probability", 1)]);
}

#[test]
fn measures_agree_with_the_reference() {
    let property = |original: &Case| {
        let case = varied(original);
        values_agree(&case)?;
        if case.model.edges.iter().any(Edge::varies) && case.seen.borrow().contains("a likeliest run") {
            original.note("a value that was compared");
        }
        Ok(())
    };
    check_models(protocol, 12, property).assert_percentages(&[("a value that was compared", 10)]);
}
