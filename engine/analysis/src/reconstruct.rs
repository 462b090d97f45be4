//! The paper's `Reconstruct`: an automaton with a location for each node of the zone graph and an edge for each step.
//!
//! Here it runs at one valuation, after a pick of probabilities in each node, so that the result is an implementation.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_traits::Signed;
use pipta_model::{
    Automaton, AutomatonId, Bound, Branch, ClockId, Condition, Edge, EdgeId, Expr, Goal, GoalId, Guard, Interval,
    Location, LocationId, Model, Property, Rational, Relation, Site, Urgency,
};
use pipta_polyhedra::SetId;
use pipta_zones::Atom;
use rustc_hash::FxHashMap;

use crate::const_synth::ConstSynth;
use crate::domain::model_domain;
use crate::explain;
use crate::graph::{Graph, NodeId, ROOT, Step, SuccessorId};
use crate::inspection::{Implementation, NoImplementation};
use crate::interruption::Interruption;
use crate::limits::Limits;
use crate::problem::Problem;
use crate::question::Question;
use crate::report::{Choice, ModelError, Run};
use crate::search::Search;

/// An implementation at a valuation, which reaches `goal` with positive probability if one is given.
pub fn implement(
    model: &Arc<Model>,
    valuation: &[Rational],
    goal: Option<GoalId>,
    limits: &Limits,
) -> Result<Implementation, NoImplementation> {
    if goal.is_some_and(|goal| model.goals[goal].discrete().is_none()) {
        return Err(NoImplementation::GoalNotDiscrete);
    }
    let budget = limits.budget();
    let domain = model_domain(model, &budget).map_err(NoImplementation::Error)?;
    let point: Vec<_> = valuation.iter().map(Into::into).collect();
    let is_whole = || model.whole.iter().all(|(parameter, _)| valuation[parameter.index()].is_integer());
    if valuation.len() != model.parameters
        || !is_whole()
        || valuation.iter().any(Signed::is_negative)
        || !domain.contains(&point)
    {
        return Err(NoImplementation::OutsideDomain);
    }
    let (problem, valuation) = (Problem::new(model), valuation.to_vec());
    let mut graph = problem.graph_at(&valuation, &budget).map_err(NoImplementation::Stopped)?;
    let mut attempt = || {
        let questions = [Question::ErrorFreedom, Question::Consistency].into_iter().chain(goal.map(Question::Goal));
        let mut search = Search::new(&problem, questions).breadth_first();
        if let Some(limit) = search.round(&mut graph, &problem, usize::MAX)? {
            return Err(limit.into());
        }
        if search.known.get(Question::Consistency).fails != SetId::NONE {
            let counterexample = explain::find_counterexample(&mut graph, &problem, &problem.faults, usize::MAX)?;
            let (edge, run) = counterexample.into_iter().next().expect("an inconsistency has a cause");
            return Ok(Err(NoImplementation::Inconsistent { edge, run: Run { valuation: valuation.clone(), ..run } }));
        }
        match goal.map_or(Some(Vec::new()), |goal| search.run_to(&graph, goal, &[])) {
            Some(run) => reconstruct(&mut graph, &problem, &mut search.const_synth, run).map(Ok),
            None => Ok(Err(NoImplementation::GoalUnreachable)),
        }
    };
    attempt().unwrap_or_else(|interruption| match interruption {
        Interruption::Quota => unreachable!("the searches have no quota"),
        Interruption::Limit(limit) => Err(NoImplementation::Stopped(limit)),
        Interruption::Error(error) => Err(NoImplementation::Error(ModelError::Runtime(error))),
    })
}

/// The outcomes of `run`, which visits no node twice, all get a positive probability.
fn reconstruct(
    graph: &mut Graph,
    problem: &Problem,
    solver: &mut ConstSynth,
    run: Vec<Choice>,
) -> Result<Implementation, Interruption> {
    let (mut required, mut node) = (FxHashMap::default(), ROOT);
    for choice in run {
        let next = graph.follow(node, &choice)?.expect("the run was found in this graph");
        required.insert(std::mem::replace(&mut node, next), choice);
    }
    let nowhere = |goal: &Goal| match goal.discrete() {
        Some(_) => Goal { property: Property::Reach(Condition::Test(Expr::Or(Vec::new()))), never: goal.never },
        None => Goal { property: Property::Forever(Condition::constant(false)), never: goal.never },
    };
    let goals = problem.model.goals.iter().map(nowhere);
    let mut model = Model {
        clocks: problem.model.clocks,
        automata: vec![Automaton { initial: LocationId(0) }],
        goals: goals.collect(),
        ..Model::default()
    };
    let (mut nodes, mut ids) = (vec![ROOT], FxHashMap::from_iter([(ROOT, LocationId(0))]));
    let (mut locations, mut outcomes) = (Vec::new(), Vec::new());
    while let Some(&node) = nodes.get(model.locations.len()) {
        let (source, first_edge) = (ids[&node], model.edges.len());
        graph.expand(node)?;
        for step in graph.steps(node) {
            let step = graph.step(step);
            let (mut branches, mut choices) = (Vec::new(), Vec::new());
            for (successor, probability) in pick(graph, problem, solver, node, &step, required.get(&node))? {
                let target = *ids.entry(graph.refine(node, &step, successor)?).or_insert_with_key(|&target| {
                    nodes.push(target);
                    LocationId::new(nodes.len() - 1)
                });
                let choice = graph.choice(step.outcome(successor));
                let mut resets: Vec<_> =
                    choice.iter().flat_map(|&branch| graph.network().resets(branch)).copied().collect();
                resets.sort_unstable();
                resets.dedup();
                branches.push(Branch {
                    probability: Interval::point(probability),
                    ends: None,
                    target,
                    resets,
                    updates: Vec::new(),
                });
                choices.push(choice);
            }
            let atoms = graph.full_guard(node, step.label)?;
            model.edges.push(Edge { source, action: None, guard: conjunction(graph, &atoms), branches });
            outcomes.push(choices);
        }
        let (invariant, delay) = graph.invariant(node)?;
        model.locations.push(Location {
            automaton: AutomatonId(0),
            urgency: if delay { Urgency::Normal } else { Urgency::Urgent },
            invariant: conjunction(graph, &invariant),
            edges: (first_edge..model.edges.len()).map(EdgeId::new).collect(),
        });
        for (id, goal) in problem.goals().zip(&mut model.goals) {
            if let Property::Reach(Condition::Test(Expr::Or(places))) = &mut goal.property
                && problem.satisfies(id, graph, node)?
            {
                places.push(Expr::At(source));
            }
        }
        locations.push(graph.network().layout.unpack(graph.state(node)));
    }
    Ok(Implementation { model, locations, outcomes })
}

/// The successors of a consistent node's step that get a positive probability, and which.
fn pick(
    graph: &mut Graph,
    problem: &Problem,
    solver: &mut ConstSynth,
    node: NodeId,
    step: &Step,
    required: Option<&Choice>,
) -> Result<Vec<(SuccessorId, Rational)>, Interruption> {
    let mut bad = Vec::new();
    for successor in step.successors() {
        let possible = problem.supports.possible.follows(graph, step.outcome(successor));
        if possible && solver.decide(graph, problem, (node, step, successor), SetId::ALL)?[0] == SetId::NONE {
            bad.push(graph.choice(step.outcome(successor)));
        }
    }
    let edges = graph.edges(step.label);
    let required =
        required.filter(|choice| choice.iter().map(|branch| &branch.edge).eq(edges)).map_or(&[][..], Vec::as_slice);
    let pick = problem
        .supports
        .in_step(graph, step.label)
        .pick(edges, &bad, required, graph.budget())?
        .expect("the node is consistent");
    let probabilities = |&edge: &EdgeId| {
        let support = problem
            .distribution(graph, step.label, edge)
            .restricted(|index| !pick.drops(pipta_model::BranchId { edge, index }));
        support.and_then(|support| support.pick()).expect("a pick's supports are feasible")
    };
    let probabilities: Vec<_> = edges.iter().map(probabilities).collect();
    let product = |successor: SuccessorId| {
        graph
            .choice(step.outcome(successor))
            .iter()
            .zip(&probabilities)
            .map(|(branch, all)| &all[branch.index])
            .product()
    };
    Ok(step
        .successors()
        .map(|successor| (successor, product(successor)))
        .filter(|(_, probability): &(_, Rational)| probability.is_positive())
        .collect())
}

/// The tightest bounds on each clock, as a guard. Atoms without a clock are known to hold.
fn conjunction(graph: &Graph, atoms: &[Atom]) -> Guard {
    let mut tightest = BTreeMap::new();
    for atom in atoms.iter().filter(|atom| atom.clock != 0) {
        let (term, strict) = graph.stepper.geometry.zones.term(graph.space_ref(), atom.bound);
        let bound = (term.offset().to_big(), !strict);
        let known = &mut tightest.entry(ClockId(atom.clock - 1)).or_insert([None, None])[usize::from(atom.upper)];
        *known = known.take().into_iter().chain([bound]).min();
    }
    let mut parts = Vec::new();
    for (clock, [lower, upper]) in tightest {
        let mut compare = |relation, value| {
            let bound = Bound { parameters: Vec::new(), offset: Expr::Constant(value) };
            parts.push(Guard::Compare { clock: Some(clock), relation, bound, site: Site(0) });
        };
        match (lower.map(|(value, weak): (Rational, bool)| (-value, weak)), upper) {
            (Some(lower), Some(upper)) if lower == upper && upper.1 => compare(Relation::Equal, upper.0),
            (lower, upper) => {
                if let Some((value, weak)) = lower {
                    compare(if weak { Relation::AtLeast } else { Relation::Greater }, value);
                }
                if let Some((value, weak)) = upper {
                    compare(if weak { Relation::AtMost } else { Relation::Less }, value);
                }
            }
        }
    }
    Guard::All(parts)
}
