//! Gives a module one location for each value of its state variable, if it evidently has one: a variable that most of
//! its commands ask to have one value, and that they set only to constants.
//!
//! Each module comes here as one location, with updates that are still simultaneous.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use pipta_model::{AutomatonId, Relation, VariableId};

use crate::error::Result;
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::intervals::Interval;
use crate::network::{Domain, Edge, Location, Network, Origin};
use crate::passes::setup::Setup;

const MAX_LOCATIONS: i64 = 2000;
/// The edges and invariants that one module's locations may come to, counted in operators.
const MAX_SIZE: usize = 1_000_000;
/// Variables tried in one module, the most evident first.
const CANDIDATES: usize = 3;

/// A module's state variable and its range.
#[derive(Clone, Copy)]
struct State {
    variable: VariableId,
    low: i64,
    high: i64,
}

pub(super) fn unfold(network: &mut Network, setup: &Setup, fuel: &Fuel) -> Result<()> {
    let mut states = BTreeMap::new();
    for id in AutomatonId::up_to(network.automata.len()) {
        for state in candidates(network, id, setup).into_iter().take(CANDIDATES) {
            let initial = network.variables[state.variable].initial.as_integer();
            let Some(initial) = initial.filter(|initial| (state.low..=state.high).contains(initial)) else { continue };
            if let Some(locations) = locations(network, id, state, fuel)? {
                network.automata[id].locations = locations;
                network.automata[id].initial = (initial - state.low) as usize;
                states.insert(state.variable, (id, state));
                break;
            }
        }
    }
    // Guards cannot ask for a location, so a state variable that another module reads stays beside the locations.
    let mut read = HashSet::new();
    for (place, expr) in network.questions.expressions() {
        *expr = over_locations(expr, &states, &|steps| fuel.spend(steps, place))?;
        expr.collect_variables(&mut read);
    }
    let inputs = network.edges().flat_map(Edge::updates).map(|update| &update.value);
    let others = network.edges().flat_map(Edge::ends).chain(&setup.conditions);
    network
        .conditions()
        .map(|(_, condition)| condition)
        .chain(inputs)
        .chain(others)
        .for_each(|expr| expr.collect_variables(&mut read));
    for &id in states.keys() {
        match read.contains(&id) {
            true => network.variables[id].comment = Some("Follows the location, for those that read it.".into()),
            false => network.variables[id].domain = Domain::Removed,
        }
    }
    let is_kept = |id: VariableId| read.contains(&id) || !states.contains_key(&id);
    network
        .branches_mut()
        .for_each(|branch| branch.updates.retain(|update| update.target.variable_id().is_none_or(is_kept)));
    Ok(())
}

/// The variable and the values that a condition such as `s = 1` or `s = 1 | s = 3` allows.
fn pinned(condition: &Expr) -> Option<(VariableId, BTreeSet<i64>)> {
    match (condition.op(), condition.operands()) {
        (Op::Compare(Relation::Equal), [a, b]) => {
            [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some((a.variable_id()?, [b.as_integer()?].into())))
        }
        (Op::Or, [first, rest @ ..]) => rest.iter().try_fold(pinned(first)?, |(variable, mut values), part| {
            values.extend(pinned(part).filter(|(other, _)| *other == variable)?.1);
            Some((variable, values))
        }),
        _ => None,
    }
}

fn candidates(network: &Network, automaton: AutomatonId, setup: &Setup) -> Vec<State> {
    let edges = &network.automata[automaton].locations[0].edges;
    let mut scores: BTreeMap<VariableId, usize> = BTreeMap::new();
    for edge in edges {
        let variables: BTreeSet<_> =
            edge.guard.conjuncts().iter().filter_map(pinned).map(|(variable, _)| variable).collect();
        variables.into_iter().for_each(|variable| *scores.entry(variable).or_default() += 1);
    }
    let mut scores: Vec<_> = scores.into_iter().filter(|(_, score)| 2 * score >= edges.len()).collect();
    scores.sort_by_key(|&(_, score)| std::cmp::Reverse(score));
    let state = |(variable, _): (VariableId, usize)| {
        let declared = &network.variables[variable];
        let Interval { low, high } = Interval::of_variable(declared);
        let is_own = declared.owner == Some(automaton) && !setup.choices.contains(&variable);
        let is_small = high - low < MAX_LOCATIONS && i32::try_from(low).is_ok();
        (is_own && is_small).then_some(State { variable, low, high })
    };
    scores.into_iter().filter_map(state).collect()
}

/// `None` if some command gives the variable a value that is not a constant in its range.
fn locations(network: &Network, automaton: AutomatonId, state: State, fuel: &Fuel) -> Result<Option<Vec<Location>>> {
    let (whole, State { variable, low, high }) = (&network.automata[automaton].locations[0], state);
    let values =
        |edge: &Edge| match edge.guard.conjuncts().iter().filter_map(pinned).find(|(pinned, _)| *pinned == variable) {
            Some((_, values)) => values.range(low..=high).copied().collect(),
            None => (low..=high).collect::<Vec<_>>(),
        };
    let edges: usize = whole.edges.iter().map(|edge| edge.size() * values(edge).len()).sum();
    let size = edges + whole.invariant.size() * (low..=high).count();
    if size > MAX_SIZE {
        return Ok(None);
    }
    fuel.spend(size, whole.place)?;
    let at = |expr: &Expr, value: i64| expr.substituted(Op::Variable(variable), &Expr::integer(value));
    let location = |value| Location {
        origin: Origin::Value(variable, value),
        invariant: at(&whole.invariant, value),
        ..Location::new(format!("{}_{value}", network.variables[variable].name), whole.place)
    };
    let mut locations: Vec<_> = (low..=high).map(location).collect();
    for (edge, value) in whole.edges.iter().flat_map(|edge| values(edge).into_iter().map(move |value| (edge, value))) {
        let mut edge = Edge { guard: at(&edge.guard, value), ..edge.clone() };
        if edge.guard.is_false() {
            continue;
        }
        for branch in &mut edge.branches {
            branch.updates.iter_mut().for_each(|update| update.value = at(&update.value, value));
            let set = branch.updates.iter().find(|update| update.target.variable_id() == Some(variable));
            match set.map_or(Some(value), |update| update.value.as_integer()).filter(|next| (low..=high).contains(next))
            {
                Some(next) => branch.target = (next - low) as usize,
                None => return Ok(None),
            }
            if branch.target as i64 == value - low {
                branch.updates.retain(|update| update.target.variable_id() != Some(variable));
            }
        }
        locations[(value - low) as usize].edges.push(edge);
    }
    Ok(Some(locations))
}

/// Replaces each comparison of one state variable with constants by the locations where it holds.
fn over_locations(
    condition: &Expr,
    states: &BTreeMap<VariableId, (AutomatonId, State)>,
    spend: &impl Fn(usize) -> Result<()>,
) -> Result<Expr> {
    let mut variables = BTreeSet::new();
    if matches!(condition.op(), Op::Compare(_)) && !condition.operands()[0].is_boolean() {
        spend(condition.size())?;
        condition.collect_variables(&mut variables);
    }
    if let (1, Some(&(automaton, State { variable, low, high }))) =
        (variables.len(), variables.first().and_then(|id| states.get(id)))
    {
        spend(condition.size() * (low..=high).count())?;
        let holds = |value| condition.substituted(Op::Variable(variable), &Expr::integer(value)).as_truth();
        if let Some(truths) = (low..=high).map(holds).collect::<Option<Vec<_>>>() {
            // Whichever is shorter: the locations where it holds, or those where it does not.
            let listed = 2 * truths.iter().filter(|truth| **truth).count() <= truths.len() + 1;
            let at = truths
                .iter()
                .enumerate()
                .filter(|(_, truth)| **truth == listed)
                .map(|(index, _)| Expr::at(automaton, index));
            return Ok(if listed { Expr::any(at) } else { Expr::any(at).negated() });
        }
    }
    let operands = condition.operands().iter().map(|operand| over_locations(operand, states, spend));
    Ok(condition.with_operands(operands.collect::<Result<_>>()?))
}
