//! PRISM's rules for distributions: a sum may be off by its rounding, and an update with probability 0 is not looked at.

use std::collections::{BTreeSet, HashMap};

use num_traits::{One, Signed};
use pipta_model::{Rational, Relation, VariableId};
use pipta_syntax::show_number;

use crate::error::{Result, refuse};
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::intervals::{self, Context, Interval};
use crate::network::{Branch, Edge, Network};

type Probabilities = Vec<(Expr, Expr)>;

/// How far from 1 PRISM lets a sum be.
fn tolerance() -> Rational {
    Rational::new(1.into(), 100_000.into())
}

/// Up to this many values of the variables, the rules are applied to each distribution that they come to.
const MAX_VALUATIONS: i64 = 256;

/// The edges that stand for a command.
pub(super) fn settle(network: &mut Network, edge: Edge, fuel: &Fuel) -> Result<Vec<Edge>> {
    let Some(probabilities) = edge.branches.iter().map(|branch| branch.probability.clone()).collect::<Option<Vec<_>>>()
    else {
        return Ok(vec![edge]);
    };
    if edge.ends().any(Expr::has_parameter) {
        return Ok(vec![varying(network, edge)]);
    }
    let mut variables = BTreeSet::new();
    probabilities.iter().flat_map(|(low, high)| [low, high]).for_each(|end| end.collect_variables(&mut variables));
    if variables.is_empty() {
        edge.branches.iter().try_for_each(check_constant)?;
        return Ok(vec![with_probabilities(network, edge, probabilities)]);
    }
    let Some(valuations) = valuations(network, &variables) else { return Ok(vec![varying(network, edge)]) };
    let (mut cases, mut indices): (Vec<(_, Vec<_>)>, _) = (Vec::new(), HashMap::new());
    for valuation in valuations {
        fuel.spend(
            edge.guard.size() + probabilities.iter().map(|(low, high)| low.size() + high.size()).sum::<usize>(),
            edge.place,
        )?;
        let at = |expr: &Expr| {
            valuation.iter().fold(expr.clone(), |expr, (variable, value)| expr.substituted(variable.op(), value))
        };
        if at(&edge.guard).is_false() {
            continue;
        }
        let number = |end| at(end).value().cloned().map(Expr::number);
        let numbers = probabilities.iter().map(|(low, high)| number(low).zip(number(high))).collect::<Option<Vec<_>>>();
        let index = *indices.entry(numbers.filter(|numbers| are_valid(numbers))).or_insert_with_key(|numbers| {
            cases.push((numbers.clone(), Vec::new()));
            cases.len() - 1
        });
        cases[index].1.push(Expr::all(
            valuation.iter().map(|(variable, value)| variable.compare(Relation::Equal, value.clone())),
        ));
    }
    fuel.spend(cases.len() * edge.size(), edge.place)?;
    let case = |(numbers, conditions): (Option<Probabilities>, Vec<Expr>)| {
        let edge = Edge { guard: edge.guard.and(Expr::any(conditions)), ..edge.clone() };
        match numbers {
            Some(numbers) => with_probabilities(network, edge, numbers),
            // Should the edge ever fire, the checker says what is wrong and in which state.
            None => varying(network, edge),
        }
    };
    Ok(cases.into_iter().map(case).collect())
}

fn valuations(network: &Network, variables: &BTreeSet<VariableId>) -> Option<Vec<Vec<(Expr, Expr)>>> {
    let mut valuations = vec![Vec::new()];
    for &id in variables {
        let (variable, Interval { low, high }) = (network.read(id), Interval::of_variable(&network.variables[id]));
        if (high - low + 1).saturating_mul(valuations.len() as i64) > MAX_VALUATIONS || variables.len() > 64 {
            return None;
        }

        let extended = |known: &Vec<_>, next| [&known[..], &[(variable.clone(), variable.of_same_type(next))]].concat();
        valuations = valuations.iter().flat_map(|known| (low..=high).map(|next| extended(known, next))).collect();
    }
    Some(valuations)
}

fn are_valid(probabilities: &[(Expr, Expr)]) -> bool {
    let is_valid = |(low, high): (&Rational, &Rational)| !low.is_negative() && low <= high && *high <= Rational::one();
    probabilities.iter().all(|(low, high)| low.value().zip(high.value()).is_some_and(is_valid))
}

fn check_constant(Branch { place, probability, .. }: &Branch) -> Result<()> {
    let Some((low, high)) = probability.clone().filter(|ends| !are_valid(std::slice::from_ref(ends))) else {
        return Ok(());
    };
    let problem = match (low.value(), high.value()) {
        (Some(low), Some(high)) if low == high => format!("is {}, outside 0..1", show_number(low)),
        (Some(low), Some(high)) => format!("would be at least {} and at most {}", show_number(low), show_number(high)),
        _ => "divides by zero".into(),
    };
    refuse(*place, format!("this probability {problem}"))
}

/// Leaves the probabilities to be computed in each state. An update that could fail is skipped where they are 0.
fn varying(network: &Network, mut edge: Edge) -> Edge {
    let ranges = intervals::declared(network);
    let mut context = Context::new(&ranges);
    context.assume(&edge.guard);
    for Branch { probability, updates, .. } in &mut edge.branches {
        let Some((_, high)) = probability.as_ref().filter(|(_, high)| !high.has_parameter()) else { continue };
        for update in updates {
            let Some(id) = update.target.variable_id() else { continue };
            let (value, range) = (context.evaluate(&update.value), ranges[id]);
            let divides = update.value.find(&|part| matches!(part.op(), Op::DIVIDE | Op::MODULO)).is_some();
            if divides || value.meet(range) != value {
                update.value = high.equals(0).choose(update.target.clone(), update.value.clone());
            }
        }
    }
    edge
}

fn with_probabilities(network: &mut Network, mut edge: Edge, mut probabilities: Probabilities) -> Edge {
    if probabilities.iter().all(|(low, high)| low.value() == high.value()) {
        let sum: Rational = probabilities.iter().filter_map(|(low, _)| low.value()).sum();
        if !sum.is_one() && (&sum - Rational::one()).abs() <= tolerance() {
            network.note(
                edge.place,
                "these probabilities add up to 1 only within PRISM's rounding, so they are divided by their sum",
            );
            let scaled = |end: &Expr| end.binary(Op::DIVIDE, Expr::number(sum.clone()));
            probabilities = probabilities.iter().map(|(low, _)| (scaled(low), scaled(low))).collect();
        }
    }
    // PRISM does not look at an update with probability 0, so neither its values nor its invariants count.
    let all_zero = probabilities.iter().all(|(_, high)| high.is_zero());
    let kept = edge.branches.into_iter().zip(probabilities).filter(|(_, (_, high))| all_zero || !high.is_zero());
    edge.branches = kept.map(|(branch, probability)| Branch { probability: Some(probability), ..branch }).collect();
    if let [Branch { probability, .. }] = &mut edge.branches[..] {
        probability.take_if(|(low, _)| low.value().is_some_and(One::is_one));
    }
    edge
}
