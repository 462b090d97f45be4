//! The paper's `Reconstruct`, on the zone graph at one valuation after a pick in each state.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_traits::Signed;
use pipta_model::{
    Automaton, AutomatonId, Bound, Branch, ClockId, Edge, EdgeId, Expr, Goal, GoalId, Guard, Interval, Location,
    LocationId, Model, Rational, Relation, Site, Urgency,
};
use pipta_polyhedra::SetId;
use pipta_zones::Atom;
use rustc_hash::FxHashMap;

use crate::analyser::model_domain;
use crate::graph::{Abort, Graph, Halt, NodeId, ROOT, Step};
use crate::solve::{Problem, Search, Solver};
use crate::{Choice, Implementation, Limits, NoImplementation, Run, explain};

/// An implementation at a valuation, which reaches `goal` with positive probability if one is given.
pub fn implement(
    model: &Arc<Model>,
    valuation: &[Rational],
    goal: Option<GoalId>,
    limits: &Limits,
) -> Result<Implementation, NoImplementation> {
    let allowance = limits.start();
    let domain = model_domain(model, &allowance).map_err(NoImplementation::Error)?;
    let point: Vec<_> = valuation.iter().map(Into::into).collect();
    if valuation.len() != model.parameters || valuation.iter().any(Signed::is_negative) || !domain.contains(&point) {
        return Err(NoImplementation::OutsideDomain);
    }
    let (problem, valuation) = (Problem::new(model), valuation.to_vec());
    let mut graph = problem.graph_at(&valuation, &allowance).map_err(NoImplementation::Stopped)?;
    let mut attempt = || {
        let mut search = goal.map_or_else(|| Search::new(&problem, 0), |goal| Search::for_goal(&problem, goal.index()));
        search.round(&mut graph, &problem, usize::MAX)?;
        if search.known.consistency.fails != SetId::NONE {
            let story = explain::narrate(&mut graph, &problem, &problem.faults, usize::MAX)?;
            let (edge, steps) = story.into_iter().next().expect("an inconsistency has a cause");
            return Ok(Err(NoImplementation::Inconsistent { edge, run: Run { valuation: valuation.clone(), steps } }));
        }
        match goal.map_or(Some(Vec::new()), |goal| search.run_to(&graph, goal.index(), &[])) {
            Some(run) => reconstruct(&mut graph, &problem, &mut search.solver, run).map(Ok),
            None => Ok(Err(NoImplementation::GoalUnreachable)),
        }
    };
    attempt().unwrap_or_else(|halt| match graph.abort(halt, Some(&valuation)) {
        Abort::LimitReached(stop) => Err(NoImplementation::Stopped(stop)),
        Abort::Error(error) => Err(NoImplementation::Error(error)),
    })
}

/// The outcomes of `run`, which visits no node twice, all get a positive probability.
fn reconstruct(
    graph: &mut Graph,
    problem: &Problem,
    solver: &mut Solver,
    run: Vec<Choice>,
) -> Result<Implementation, Halt> {
    let (mut required, mut node) = (FxHashMap::default(), ROOT);
    for choice in run {
        let next = graph.follow(node, &choice)?.expect("the run was found in this graph");
        required.insert(std::mem::replace(&mut node, next), choice);
    }
    let goals = problem.model.goals.iter().map(|goal| Goal { condition: Expr::Or(Vec::new()), never: goal.never });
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
            for (slot, probability) in pick(graph, problem, solver, node, &step, required.get(&node))? {
                let target = *ids.entry(graph.refine(node, &step, slot)?).or_insert_with_key(|&target| {
                    nodes.push(target);
                    LocationId::new(nodes.len() - 1)
                });
                let choice = graph.choice(step.turn(slot));
                let mut resets: Vec<_> =
                    choice.iter().flat_map(|&branch| graph.network.resets(branch)).copied().collect();
                resets.sort_unstable();
                resets.dedup();
                branches.push(Branch {
                    probability: Interval::point(probability),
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
        for (index, goal) in model.goals.iter_mut().enumerate() {
            if let (Expr::Or(places), true) = (&mut goal.condition, problem.goals.holds(index, graph, node)?) {
                places.push(Expr::At(source));
            }
        }
        locations.push(graph.network.layout.unpack(graph.state(node)));
    }
    Ok(Implementation { model, locations, outcomes })
}

/// The slots of a consistent node's step that get a positive probability, and which.
fn pick(
    graph: &mut Graph,
    problem: &Problem,
    solver: &mut Solver,
    node: NodeId,
    step: &Step,
    required: Option<&Choice>,
) -> Result<Vec<(u32, Rational)>, Halt> {
    let mut bad = Vec::new();
    for slot in step.slots.clone() {
        let possible = problem.rules.possible.follows(graph, step.turn(slot));
        if possible && solver.decide(graph, problem, (node, step, slot), SetId::ALL)?[0] == SetId::NONE {
            bad.push(graph.choice(step.turn(slot)));
        }
    }
    let edges = graph.edges(step.label);
    let required =
        required.filter(|choice| choice.iter().map(|branch| &branch.edge).eq(edges)).map_or(&[][..], Vec::as_slice);
    let pick =
        problem.rules.pick(edges, &bad, required, graph.geometry.space.budget())?.expect("the node is consistent");
    let probabilities = |&edge: &EdgeId| {
        let support = problem
            .model
            .edge(edge)
            .distribution()
            .restricted(|index| !pick.drops(pipta_model::BranchId { edge, index }));
        support.and_then(|support| support.pick()).expect("a pick's supports are feasible")
    };
    let probabilities: Vec<_> = edges.iter().map(probabilities).collect();
    let product = |slot: u32| {
        graph.choice(step.turn(slot)).iter().zip(&probabilities).map(|(branch, all)| &all[branch.index]).product()
    };
    Ok(step
        .slots
        .clone()
        .map(|slot| (slot, product(slot)))
        .filter(|(_, probability): &(_, Rational)| probability.is_positive())
        .collect())
}

/// The tightest bounds on each clock, as a guard. Atoms without a clock are known to hold.
fn conjunction(graph: &Graph, atoms: &[Atom]) -> Guard {
    let mut tightest = BTreeMap::new();
    for atom in atoms.iter().filter(|atom| atom.clock != 0) {
        let (term, strict) = graph.geometry.zones.term(&graph.geometry.space, atom.bound);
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
