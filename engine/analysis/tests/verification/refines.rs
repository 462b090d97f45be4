//! The implementation relation: it holds of what `implement` gives, and of a changed copy only if that is as good.

use std::sync::Arc;

use pipta_analysis::{Difference, Enclosure, Party, Refinement, analyse, at_valuation, implement, refines};
use pipta_model::{
    Aim, Condition, Expr, Interval, Measure, Model, Operator, Place, Prefix, Quantity, Relation, Site, Update,
    Variable, VariableId,
};
use pipta_reference::generator::network;
use pipta_reference::{Reference, protocol, whole};

use crate::case::{Case, lower, states, unrolled};
use crate::runner::{Outcome, check_models};

/// Clocks match by their numbers, and every step has the same action.
fn compare(models: [&Arc<Model>; 2]) -> Refinement {
    let party = |model: &'_ Arc<Model>| ((0..model.clocks).collect(), vec![None; model.edges.len()]);
    refines(&models.map(|model| Party { model, clocks: party(model).0, actions: party(model).1 }), &states(3000))
}

/// The best chance of taking four steps, against the implementation and with its help. Any coupling keeps it.
fn four_steps(model: &Model) -> Option<[Enclosure; 2]> {
    let (mut model, counter) = (model.clone(), VariableId::new(model.variables.len()));
    let next = Expr::Arithmetic(
        Expr::Variable(counter).into(),
        vec![(Operator::Add, Expr::whole(1), Site(0)), (Operator::Min, Expr::whole(4), Site(0))],
    );
    let count = Update { place: Place::Variable(counter), value: next, site: Site(0) };
    model.variables.push(Variable { low: 0, high: 4, initial: 0 });
    model.edges.iter_mut().flat_map(|edge| &mut edge.branches).for_each(|branch| branch.updates.push(count.clone()));
    let target = Expr::Compare(Expr::Variable(counter).into(), Relation::Equal, Expr::whole(4).into());
    let quantity = Quantity::Probability { stay: None, deadline: None };
    model.measures = vec![Measure {
        quantity,
        target: Condition::Test(target),
        prefix: Some(Prefix::both(Aim::Max)),
        uniform: false,
    }];
    model.measures.push(Measure {
        prefix: Some(Prefix { scheduler: Aim::Max, implementation: Aim::Min }),
        ..model.measures[0].clone()
    });
    let findings = analyse(&model.into(), &states(3000)).findings.ok().filter(|it| it.timelock.is_none())?;
    let value = |index: usize| Some(findings.measures[index].pieces.first()?.max.clone()?.value);
    Some([value(1)?, value(0)?])
}

fn implementations_are_accepted(case: &Case) -> Outcome {
    let is_small = |sample: &crate::case::Sample| sample.graph.states.len() < 60 && !sample.graph.has_error();
    let Some(sample) = case.samples(case.scattered(3)).into_iter().find(is_small) else { return Ok(()) };
    let Ok(found) = implement(&case.model, &sample.valuation, None, &states(3000)) else { return Ok(()) };
    let (concrete, specification) = (Arc::new(found.model), Arc::new(at_valuation(&case.model, &sample.valuation)));
    match compare([&concrete, &specification]) {
        Refinement::Holds => case.note("an implementation"),
        Refinement::Stopped(_) | Refinement::HugeBounds => return Ok(()),
        other => return Err(format!("an implementation is refused: {other:?}")),
    }

    // Nearly all of an edge's probability goes to one outcome.
    let (mut changed, edges) = (Model::clone(&concrete), concrete.edges.iter().enumerate());
    let edges: Vec<_> = edges.filter(|it| it.1.branches.len() > 1).map(|it| it.0).collect();
    let Some(&edge) = edges.get(case.below(edges.len().max(1))) else { return Ok(()) };
    let count = whole(changed.edges[edge].branches.len() as i64);
    for (index, branch) in changed.edges[edge].branches.iter_mut().enumerate() {
        branch.probability = Interval::point(if index == 0 { whole(1001) - &count } else { whole(1) } / whole(1000));
    }
    let changed = Arc::new(changed);
    match compare([&changed, &specification]) {
        Refinement::Fails(mismatch) => {
            case.note("a change that is refused");
            let graph = Reference::new(changed).graph(&[], 5000).map_err(|why| format!("no graph: {why:?}"))?;
            let ends =
                [graph.replay(unrolled(&mismatch.runs[0]))?.1, sample.graph.replay(unrolled(&mismatch.runs[1]))?.1];
            let fires = ends[mismatch.side].steps.iter().any(|step| step.joint.edges == mismatch.edges);
            ensure!(fires, "the step without a match does not fire: {mismatch:?}");
        }
        Refinement::Holds => {
            case.note("a change that is accepted");
            // An implementation cannot do what none of the model's can.
            if let (Some(own), Some(all)) = (four_steps(&changed), four_steps(&specification)) {
                ensure!(
                    own[0].high >= all[0].low && own[1].low <= all[1].high,
                    "a wrong change is accepted: {own:?}, {all:?}"
                );
            }
        }
        _ => {}
    }
    Ok(())
}

#[test]
fn what_implement_gives_is_accepted() {
    check_models(network, 6, implementations_are_accepted).assert_percentages(&[("an implementation", 25)]);
    check_models(protocol, 6, implementations_are_accepted)
        .assert_percentages(&[("a change that is refused", 20), ("a change that is accepted", 5)]);
}

fn difference(concrete: &str, specification: &str) -> Option<Difference> {
    match compare([&lower(concrete).unwrap(), &lower(specification).unwrap()]) {
        Refinement::Holds => None,
        Refinement::Fails(mismatch) => Some(mismatch.difference),
        other => panic!("{other:?}"),
    }
}

#[test]
fn steps_match_by_what_they_do_and_not_by_how_they_are_written() {
    let model = |start: &str, second: &str| {
        format!(
            "clock x; automaton A {{ initial location S {{ {start} }} location L {{ -> L; }} location R {{ {second} }} }}"
        )
    };
    let specification = model("invariant x <= 3; when x >= 1 { [0.2, 0.4] -> L; [0.6, 0.8] -> R; }", "");
    let against = |start| difference(&model(start, ""), &specification);
    assert_eq!(against("when 1 <= x <= 3 { 0.3 -> L; 0.35 -> R; 0.35 -> R; } when x < 0 -> L;"), None);
    assert_eq!(against("when 1 <= x < 3 { 0.3 -> L; 0.7 -> R; }"), Some(Difference::ClockValues));
    assert_eq!(against("when 1 <= x <= 3 { 0.3 -> L do x := 0; 0.7 -> R; }"), Some(Difference::Resets));
    assert_eq!(against("when 1 <= x <= 3 { 0.5 -> L; 0.5 -> R; }"), Some(Difference::Probabilities));
    assert_eq!(against(""), Some(Difference::Action));
    let alike = |start| model(start, "-> L;");
    assert_eq!(difference(&alike("{ 0.5 -> L; 0.5 -> R; }"), &alike("{ [0.2, 0.4] -> L; [0.6, 0.8] -> R; }")), None);
}

#[test]
fn a_joint_step_takes_only_products() {
    let coin = |name| {
        format!(
            "clock {name}x; automaton {name} {{ initial location S {{ on go {{ [0.4, 0.6] -> T do {name}x := 0; [0.4, 0.6] -> T; }} }} location T; }}"
        )
    };
    let joint = |[both, first, second, none]: [&str; 4]| {
        format!(
            "clock a, b; automaton C {{ location T; initial location S {{
                {{ {both} -> T do a := 0, b := 0; {first} -> T do a := 0; {second} -> T do b := 0; {none} -> T; }} }} }}"
        )
    };
    let specification = format!("action go; {} {}", coin("A"), coin("B"));
    assert_eq!(difference(&joint(["0.24", "0.16", "0.36", "0.24"]), &specification), None);
    assert_eq!(difference(&joint(["0.3", "0.2", "0.2", "0.3"]), &specification), Some(Difference::Probabilities));
}
