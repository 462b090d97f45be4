//! Measures and requirements, against the reference's values on regions.

use std::sync::Arc;

use num_traits::Zero;
use pipta_analysis::{Analyser, Enclosure, Ending, Findings, Limits, Progress, Value, Verdict, analyse, at_valuation};
use pipta_model::{
    Aim, Bound, Charge, Condition, Cost, CostId, Deadline, Expr, Interval, LocationId, Measure, MeasureId, Model, Per,
    Prefix, Quantity, Rational, Relation, Requirement, Site, Threshold,
};
use pipta_reference::generator::{Random, network};
use pipta_reference::{Graph, Measured, Reference, Truth, protocol, whole};

use crate::case::{Case, states};
use crate::runner::{Outcome, check_models};

/// The reference passes over games with more nodes than this.
pub const NODES: usize = 2500;

/// How many measures are asked of each model.
const MEASURES: usize = 4;

fn location(model: &Model, random: &mut Random) -> Expr {
    Expr::At(LocationId::new(random.below(model.locations.len())))
}

fn cost(model: &Model, random: &mut Random) -> Cost {
    let charges = (0..1 + random.below(3)).map(|_| Charge {
        amount: Expr::Constant(whole(random.pick(&[1, 1, 2, 6, 7])) / whole(2)),
        per: match random.below(4) {
            0 => Per::Step,
            1 => Per::StepOn(model.edge_ids().filter(|_| random.percent(40)).collect()),
            _ => Per::Time,
        },
        condition: if random.percent(40) { Expr::boolean(true) } else { location(model, random) },
        site: Site(0),
    });
    Cost { charges: charges.collect() }
}

/// The model with one random measure.
pub fn with_measure(model: &Model, random: &mut Random) -> Model {
    let stay = random.percent(20).then(|| Condition::Test(Expr::Not(location(model, random).into())));
    let time = whole(random.pick(&[0, 2, 2, 3, 4, 4, 6, 8])) / whole(2);
    let time = Deadline::Time {
        bound: Bound { parameters: Vec::new(), offset: Expr::Constant(time) },
        strict: random.percent(40),
    };
    let quantity = match random.below(10) {
        0 | 1 => Quantity::Probability { stay, deadline: None },
        2..=4 if model.clocks > 0 => Quantity::Probability { stay, deadline: Some(time) },
        2..=5 => Quantity::Probability { stay, deadline: Some(Deadline::Steps(random.below(5) as u64)) },
        6 | 7 if model.clocks > 0 => Quantity::Time,
        _ => Quantity::Cost(CostId(0)),
    };
    let target = match &model.goals[..] {
        [first, ..] if matches!(quantity, Quantity::Probability { .. }) && random.percent(85) => first.sought(),
        [.., last] if random.percent(85) => last.sought(),
        _ => location(model, random),
    };
    let (uniform, aim) = (model.clocks == 0 && random.percent(30), random.pick(&[Aim::Min, Aim::Max]));
    let prefix = (!uniform && random.percent(35)).then_some(Prefix { scheduler: aim, implementation: aim.opposite() });
    let measures = vec![Measure { quantity, target: Condition::Test(target), prefix, uniform }];
    Model { costs: vec![cost(model, random)], measures, requirements: Vec::new(), ..model.clone() }
}

fn value(truth: &Option<Rational>) -> Value {
    truth.clone().map_or(Value::Infinite, Value::Finite)
}

fn enclosure(findings: &Findings, aim: Aim) -> Option<&Enclosure> {
    let piece = findings.measures[0].pieces.first()?;
    if aim == Aim::Min { &piece.min } else { &piece.max }.as_ref().map(|extreme| &extreme.value)
}

pub fn encloses(found: &Enclosure, truth: &Truth, aim: Aim) -> bool {
    match (truth, aim) {
        (Truth::Is(truth), _) => found.low <= value(truth) && value(truth) <= found.high,
        (Truth::Attains(truth), Aim::Min) => found.low <= value(truth),
        (Truth::Attains(truth), Aim::Max) => found.high >= value(truth),
        (Truth::Contested, _) => found.low <= found.high,
    }
}

/// Each requirement at, just below and just above the true value is decided, and the runs of one that fails can fire.
fn requirements_hold(case: &Case, model: &Model, graph: &Graph, aim: Aim, truth: &Rational) -> Outcome {
    let relations =
        if aim == Aim::Min { [Relation::AtLeast, Relation::Greater] } else { [Relation::AtMost, Relation::Less] };
    let bounds = [-1, 0, 1].map(|side| truth + whole(side) / whole(1_000_000_000_000));
    let all = bounds.iter().flat_map(|bound| {
        relations
            .map(|relation| Requirement::Threshold(Threshold { measure: MeasureId(0), relation, bound: bound.clone() }))
    });
    let model = Arc::new(Model { requirements: all.collect(), ..model.clone() });
    let findings = analyse(&model, &case.limits()).findings.map_err(|error| format!("an error: {error:?}"))?;
    for (requirement, found) in model.requirements.iter().zip(&findings.requirements) {
        let requirement = requirement.threshold().unwrap();
        let verdict =
            if requirement.relation.holds(truth.cmp(&requirement.bound)) { Verdict::Always } else { Verdict::Never };
        ensure!(
            found.answer.verdict() == verdict,
            "wrong requirement: {requirement:?} is {:?}",
            found.answer.verdict()
        );
        ensure!(found.runs.is_sorted_by(|a, b| a.probability >= b.probability), "runs out of order: {:?}", found.runs);
        for likely in &found.runs {
            case.note("a likeliest run");
            let choices = likely.run.steps.iter().map(|step| step.moves.iter().map(|it| it.branch).collect());
            let last = &graph.replay(choices)?.1.configuration.data;
            let Some(target) = model.measures[0].target.discrete() else { continue };
            let reached = last.test(target) == Ok(true);
            ensure!(reached || likely.ending == Ending::Missed, "a run misses the target: {likely:?}");
        }
    }
    Ok(())
}

fn agrees(case: &Case, model: Model, graph: &Graph) -> Outcome {
    let (model, limits) = (Arc::new(model), case.states(1_000_000));
    let (measure, reference) = (&model.measures[0], Reference::new(model.clone()));
    if !graph.consistent[0] {
        let findings = analyse(&model, &limits).findings.map_err(|error| format!("an error: {error:?}"))?;
        ensure!(findings.measures[0].pieces.is_empty(), "a value without an implementation: {:?}", findings.measures);
        return Ok(());
    }
    let Some(measured) = Measured::new(&reference, &[], measure, NODES) else { return Ok(()) };
    let mut partial = Vec::new();
    let report = Analyser::default().analyse(&model, &limits, &mut |report| partial.extend(report.findings.clone()));
    ensure!(report.progress == Progress::Finished, "unfinished: {:?}", report.progress);
    let findings = report.findings.map_err(|error| format!("an error: {error:?}"))?;
    partial.extend(analyse(&model, &Limits { first_round: Some(2), ..states(1 + case.below(12)) }).findings);
    ensure!(findings.timelock.is_some() == measured.timelock, "wrong timelock: {:?}", findings.timelock);
    if let Some(run) = &findings.timelock {
        case.note("a timelock");
        graph.replay(run.steps.iter().map(|step| step.moves.iter().map(|it| it.branch).collect()))?;
        ensure!(enclosure(&findings, Aim::Min).is_none(), "a least value despite a timelock: {:?}", findings.measures);
    }
    for prefix in [Aim::Min, Aim::Max].into_iter().filter_map(|aim| measure.side(aim)) {
        let aim = prefix.scheduler;
        let Some(truth) = (aim == Aim::Max || !measured.timelock).then(|| measured.value(measure, prefix)).flatten()
        else {
            continue;
        };
        let found = enclosure(&findings, aim).ok_or(format!("no value: {prefix:?}"))?;
        for found in partial.iter().filter_map(|findings| enclosure(findings, aim)).chain([found]) {
            ensure!(encloses(found, &truth, aim), "wrong value: {prefix:?} is {truth:?}, not {found:?}");
        }
        let Truth::Is(truth) = truth else {
            case.note(if found.is_final() {
                "a final value that the reference only bounds"
            } else {
                "a wide enclosure"
            });
            continue;
        };
        ensure!(found.is_final(), "not final: {prefix:?} is {truth:?}, not {found:?}");
        let Some(truth) = truth else { continue };
        if !truth.is_integer() {
            case.note(match measure.quantity {
                _ if prefix.scheduler != prefix.implementation => "a fraction in a game",
                Quantity::Probability { deadline: Some(Deadline::Time { .. }), .. } => "a fraction within a time",
                Quantity::Probability { .. } => "a fraction as a probability",
                _ => "a fraction as a cost",
            });
            if graph.consistent.contains(&false) {
                case.note("a fraction beside inconsistent states");
            }
        }
        if !truth.is_zero() || case.below(4) == 0 {
            requirements_hold(case, &model, graph, aim, &truth)?;
        }
    }
    Ok(())
}

pub fn values_agree(case: &Case) -> Outcome {
    values_agree_with(case, |_| {})
}

fn values_agree_with(case: &Case, edit: impl Fn(&mut Measure)) -> Outcome {
    let Some(sample) = case.samples(case.scattered(3)).into_iter().find(|sample| !sample.graph.has_error()) else {
        return Ok(());
    };
    for _ in 0..MEASURES {
        let mut model = with_measure(&case.model, &mut case.random.borrow_mut());
        edit(&mut model.measures[0]);
        let model = at_valuation(&model, &sample.valuation);
        let asked = format!("{:?} with {:?}", model.measures[0], model.costs[0]);
        agrees(case, model, &sample.graph)
            .map_err(|failure| format!("{failure}\nat {:?}, for {asked}", sample.valuation))?;
    }
    Ok(())
}

#[test]
fn measures_of_protocols_agree_with_the_reference() {
    check_models(protocol, 6, values_agree).assert_percentages(&[
        ("a fraction as a probability", 15),
        ("a fraction within a time", 5),
        ("a fraction as a cost", 10),
        ("a fraction in a game", 10),
        ("a likeliest run", 40),
    ]);
}

#[test]
fn measures_of_networks_agree_with_the_reference() {
    check_models(network, 12, values_agree);
}

#[test]
fn measures_that_read_clocks_and_deadlock_agree_with_the_reference() {
    let property = |case: &Case| {
        values_agree_with(case, |measure| {
            for own in measure.conditions_mut() {
                let both = [own.clone(), crate::patterns::condition(case, 1)];
                *own = if case.below(2) == 0 {
                    Condition::All(both.into())
                } else {
                    !Condition::All(both.map(|it| !it).into())
                };
            }
        })
    };
    check_models(protocol, 8, property)
        .assert_percentages(&[("a fraction as a probability", 5), ("a fraction as a cost", 5)]);
}

#[test]
fn an_edit_of_intervals_explores_nothing_and_gives_the_values_of_a_fresh_analysis() {
    check_models(protocol, 12, |case| {
        let mut model = with_measure(&case.model, &mut case.random.borrow_mut());
        let mut analyser = Analyser::default();
        analyser.analyse(&Arc::new(model.clone()), &case.limits(), &mut |_| {});
        for edge in model.edges.iter_mut().filter(|edge| edge.branches.len() > 1) {
            let (share, count) = (whole(case.below(3) as i64) / whole(2), whole(edge.branches.len() as i64));
            let interval = Interval { low: &share / &count, high: (whole(2) - share) / count };
            edge.branches.iter_mut().for_each(|branch| branch.probability = interval.clone());
        }
        let model = Arc::new(model);
        let (again, fresh) = (analyser.analyse(&model, &case.limits(), &mut |_| {}), analyse(&model, &case.limits()));
        let (Ok(found), Ok(fresh)) = (&again.findings, &fresh.findings) else {
            return Err("an error: none can be met".into());
        };
        for aim in [Aim::Min, Aim::Max] {
            let (found, fresh) = (enclosure(found, aim), enclosure(fresh, aim));
            let overlap =
                found.zip(fresh).map(|(a, b)| a.low <= b.high && b.low <= a.high && a.is_final() == b.is_final());
            ensure!(overlap.unwrap_or(found == fresh), "stale value: {found:?}, not {fresh:?}");
        }
        ensure!(!found.faults.is_empty() || again.statistics.explored == 0, "explored again: {:?}", again.statistics);
        Ok(())
    });
}
