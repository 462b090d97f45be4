//! Every implementation is one, by the paper's definition, and there is one wherever the reference says so.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_traits::{One, Signed};
use pipta_analysis::{Implementation, ModelError, NoImplementation, implement};
use pipta_model::{BranchId, GoalId, Rational};
use pipta_reference::{Frame, Graph, NoGraph, Reference, Semantics, Step};

use crate::answers::judge_error;
use crate::case::{Case, show, states, unrolled};
use crate::runner::{Outcome, check};

const STATES: usize = 50_000;

#[test]
fn every_implementation_satisfies_its_specification() {
    check(4, |case| {
        for valuation in case.scattered(2) {
            for goal in [None].into_iter().chain((0..case.model.goals.len()).map(Some)) {
                judge(case, &valuation, goal)
                    .map_err(|why| format!("{why}: at {}, goal {goal:?}", show(&valuation)))?;
            }
        }
        Ok(())
    })
    .assert_percentages(&[("an implementation", 30), ("an implementation of a joint step", 2), ("a refusal", 15)]);
}

fn judge(case: &Case, valuation: &[Rational], goal: Option<usize>) -> Outcome {
    let graph = case.graph(valuation);
    if graph.as_ref().is_err_and(|why| *why == NoGraph::TooLarge) {
        return Ok(());
    }
    let result = implement(&case.model, valuation, goal.map(GoalId::new), &states(STATES));
    let Ok(graph) = graph else {
        ensure!(matches!(result, Err(NoImplementation::OutsideDomain | NoImplementation::Error(_))), "domain ignored");
        return Ok(());
    };
    match result {
        Err(NoImplementation::Error(ModelError::Runtime(mut error))) => {
            error.run.valuation = valuation.to_vec();
            judge_error(case, &ModelError::Runtime(error))
        }
        _ if graph.has_error() => Err("a run-time error is missed".into()),
        Ok(implementation) => {
            ensure!(graph.holds(goal), "there is no implementation");
            case.note("an implementation");
            judge_implementation(case, valuation, goal, &implementation)
        }
        Err(NoImplementation::Inconsistent { edge, run }) => {
            ensure!(!graph.consistent[0], "there is an implementation");
            ensure!(
                case.reference.is_faulty(edge) && graph.replay(unrolled(&run))?.1.fires(edge),
                "the run leads to no fault"
            );
            ensure!(run.valuation == valuation, "the run is at another valuation");
            case.note("a refusal");
            Ok(())
        }
        Err(NoImplementation::GoalUnreachable) if graph.consistent[0] && !graph.holds(goal) => Ok(()),
        Err(other) => Err(format!("wrong refusal: {other:?}")),
    }
}

/// Walks both zone graphs side by side: the pairs of states met are the implementation relation.
fn judge_implementation(case: &Case, valuation: &[Rational], goal: Option<usize>, built: &Implementation) -> Outcome {
    let model = &built.model;
    ensure!(model.automata.len() == 1 && model.parameters + model.variables.len() + model.actions == 0, "not plain");
    for edge in &model.edges {
        let intervals = || edge.branches.iter().map(|branch| &branch.probability);
        ensure!(intervals().all(|interval| interval.low == interval.high && interval.low.is_positive()), "not points");
        ensure!(intervals().map(|interval| &interval.low).sum::<Rational>().is_one(), "not a distribution");
    }
    // One unit and one extrapolation for both, so that equal zones are equal matrices.
    let reference = Reference::new(Arc::new(model.clone()));
    let frame = Frame::new(model.clocks, &[case.reference.bounds_at(valuation), reference.bounds_at(&[])].concat());
    let explore = |reference, valuation| {
        let mut semantics = Semantics::new(reference, valuation, frame.clone()?);
        let start = semantics.initial()?;
        Graph::explore(&mut semantics, start, STATES)
    };
    let specified = explore(&case.reference, valuation).ok_or("the specification has no graph")?;
    let actual = explore(&reference, &[]).ok_or("the implementation has no graph")?;
    ensure!(actual.holds(goal), "the goal is not reached");

    let (mut relation, mut waiting) = (BTreeSet::from([(0, 0)]), vec![(0, 0)]);
    while let Some((state, specification)) = waiting.pop() {
        let (state, specification) = (&actual.states[state], &specified.states[specification]);
        let (locations, variables) = &built.locations[state.configuration.data.locations[0].index()];
        ensure!(specification.configuration.data.is(locations, variables), "a location implements another state");
        ensure!(state.configuration.goals == specification.configuration.goals, "a goal is rewritten wrongly");
        ensure!(state.zone == specification.zone, "time passes differently");
        let mut unmatched: Vec<_> = specification.steps.iter().collect();
        for step in &state.steps {
            let edge = step.joint.edges[0];
            let choices = &built.outcomes[edge.index()];
            let position = unmatched.iter().position(|s| s.joint.outcomes.iter().any(|o| o.choice == choices[0]));
            let wanted = unmatched.swap_remove(position.ok_or("a step is not in the specification")?);
            ensure!(step.firing == wanted.firing, "a guard differs");
            let probabilities = model.edge(edge).branches.iter().map(|branch| &branch.probability.low);
            judge_distribution(case, wanted, &choices.iter().zip(probabilities).collect::<Vec<_>>())?;
            for ((outcome, &target), choice) in step.joint.outcomes.iter().zip(&step.targets).zip(choices) {
                let number = wanted.joint.outcomes.iter().position(|o| o.choice == *choice).ok_or("a stray outcome")?;
                let clocks = |resets: &[usize]| resets.iter().copied().collect::<BTreeSet<_>>();
                ensure!(clocks(&outcome.resets) == clocks(&wanted.joint.outcomes[number].resets), "the resets differ");
                let pair = (target, wanted.targets[number]);
                waiting.extend(relation.insert(pair).then_some(pair));
            }
        }
        ensure!(unmatched.is_empty(), "a step that fires is not implemented");
    }
    Ok(())
}

/// Each automaton draws within its own intervals, and independently of the others.
fn judge_distribution(case: &Case, step: &Step, drawn: &[(&Vec<BranchId>, &Rational)]) -> Outcome {
    let total = |has: &dyn Fn(&[BranchId]) -> bool| -> Rational {
        drawn.iter().filter(|(choice, _)| has(choice)).map(|(_, probability)| *probability).sum()
    };
    for outcome in &step.joint.outcomes {
        let mut product = Rational::one();
        for &branch in &outcome.choice {
            let (marginal, interval) =
                (total(&|choice| choice.contains(&branch)), &case.model.branch(branch).probability);
            ensure!(interval.low <= marginal && marginal <= interval.high, "a probability is outside its interval");
            product *= marginal;
        }
        ensure!(total(&|choice| choice == outcome.choice) == product, "the draws are not independent");
    }
    if step.joint.edges.len() > 1 && drawn.len() > 2 {
        case.note("an implementation of a joint step");
    }
    Ok(())
}
