//! The product of a network's automata: one automaton, with a location for each tuple of locations that its edges
//! lead to. No probability of a joint step may be an interval, unless the other participants have one branch each.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;
use pipta_model::{AutomatonId, Urgency};

use crate::error::{Place, Result, refuse};
use crate::limits::{CASES, Fuel, check_cases};
use crate::network::expr::{Expr, Op};
use crate::network::updates::Update;
use crate::network::{Automaton, Branch, Edge, Location, Network};

/// The automata that move, with their edges.
type Step<'a> = Vec<(AutomatonId, &'a Edge)>;

/// `why`, at `place`, is what the target cannot say of the automata apart.
pub(super) fn merge(network: &mut Network, place: Place, why: &str, fuel: &Fuel) -> Result<()> {
    let (participants, automata) = (network.participants(), std::mem::take(&mut network.automata));
    let mut tuples = IndexSet::from([automata.iter().map(|automaton| automaton.initial).collect_vec()]);
    let mut locations = Vec::new();
    while let Some(tuple) = tuples.get_index(locations.len()).cloned() {
        if tuples.len() > CASES {
            return refuse(place, format!("{why}, and merging the automata would make more than {CASES} locations"));
        }
        let parts: Vec<_> =
            automata.iter().zip(&tuple).map(|(automaton, index)| &automaton.locations[*index]).collect();
        let mut edges = Vec::new();
        for step in steps(&parts, &participants, place)? {
            let edge = joint_edge(&step, &tuple, &mut |tuple| tuples.insert_full(tuple).0)?;
            fuel.spend(edge.size() + tuple.len() * edge.branches.len(), place)?;
            edges.push(edge);
        }
        let invariant = Expr::all(parts.iter().map(|part| part.invariant.clone()));
        fuel.spend(invariant.size() + parts.len(), place)?;
        let name = parts.iter().map(|part| part.name.as_str()).collect::<Vec<_>>().join("_");
        let place = parts.iter().find(|part| !part.invariant.is_true()).map_or(place, |part| part.place);
        locations.push(Location {
            urgency: parts.iter().map(|part| part.urgency).max().unwrap_or(Urgency::Normal),
            invariant,
            edges,
            ..Location::new(name, place)
        });
    }
    for (place, expr) in network.questions.expressions() {
        fuel.spend(expr.size() * tuples.len(), place)?;
        *expr = expr.rewritten(&mut |part| {
            let Op::At(id, at) = part.op() else { return None };
            let chosen = tuples.iter().enumerate().filter(|(_, tuple)| tuple[id] == at);
            Some(Expr::any(chosen.map(|(index, _)| Expr::at(AutomatonId(0), index))))
        });
    }
    network.automata.push(Automaton::new("System", place, locations));
    network.note(place, format!("the automata are merged into one, since {why}"));
    Ok(())
}

fn steps<'a>(locations: &[&'a Location], participants: &[Vec<AutomatonId>], place: Place) -> Result<Vec<Step<'a>>> {
    let (mut steps, mut actions) = (Vec::new(), BTreeSet::new());
    for (id, location) in AutomatonId::each(locations) {
        steps.extend(location.edges.iter().filter(|edge| edge.action.is_none()).map(|edge| vec![(id, edge)]));
        actions.extend(location.edges.iter().filter_map(|edge| edge.action));
    }
    for action in actions {
        let mut joint: Vec<Step> = vec![Vec::new()];
        for &id in &participants[action] {
            let edges: Vec<_> = locations[id].edges.iter().filter(|edge| edge.action == Some(action)).collect();
            check_cases(joint.len() * edges.len(), place, "one action of the merged automata")?;
            joint =
                joint.iter().cartesian_product(edges).map(|(step, edge)| [&step[..], &[(id, edge)]].concat()).collect();
        }
        steps.extend(joint);
    }
    let is_committed = |id: AutomatonId| locations[id].urgency == Urgency::Committed;
    if AutomatonId::up_to(locations.len()).any(is_committed) {
        steps.retain(|step| step.iter().any(|(id, _)| is_committed(*id)));
    }
    Ok(steps)
}

fn joint_edge(step: &Step, source: &[usize], index_of: &mut impl FnMut(Vec<usize>) -> usize) -> Result<Edge> {
    let Edge { place, action, .. } = *step[0].1;
    let mut outcomes = vec![(source.to_vec(), Branch { place, probability: None, target: 0, updates: Vec::new() })];
    for &(id, edge) in step {
        check_cases(outcomes.len() * edge.branches.len(), place, "the outcomes of this joint step")?;
        let with = |(tuple, so_far): &(Vec<usize>, Branch), branch: &Branch| {
            let (mut tuple, mut joined) = (tuple.clone(), so_far.clone());
            tuple[id] = branch.target;
            joined.probability = match (joined.probability, branch.probability.clone()) {
                (Some((a, b)), Some((c, d))) => Some((a.binary(Op::MULTIPLY, c), b.binary(Op::MULTIPLY, d))),
                (first, second) => first.or(second),
            };
            // Two automata that write one variable write the same value, or the model has an error.
            let is_new = |update: &&Update| so_far.updates.iter().all(|known| known.target != update.target);
            joined.updates.extend(branch.updates.iter().filter(is_new).cloned());
            (tuple, joined)
        };
        outcomes =
            outcomes.iter().flat_map(|outcome| edge.branches.iter().map(|branch| with(outcome, branch))).collect();
    }
    let branches = outcomes.into_iter().map(|(tuple, branch)| Branch { target: index_of(tuple), ..branch }).collect();
    let guard = Expr::all(step.iter().map(|(_, edge)| edge.guard.clone()));
    Ok(Edge::new(place, action, guard, branches))
}
