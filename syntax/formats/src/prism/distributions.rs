//! Makes every probability a constant between 0 and 1.

use std::collections::{BTreeSet, HashMap};

use num_traits::{One, Signed};
use pipta_model::{Rational, Relation, VariableId};

use crate::error::{Place, Result, refuse};
use crate::limits::{CASES, Fuel};
use crate::network::expr::{Expr, Op};
use crate::network::intervals::Interval;
use crate::network::{Branch, Edge, Network};

type Probabilities = Vec<(Expr, Expr)>;

/// How far from 1 PRISM lets a sum be.
fn tolerance() -> Rational {
    Rational::new(1.into(), 100_000.into())
}

/// An edge whose probabilities depend on variables becomes one edge for each distribution that they come to.
pub(super) fn settle(network: &mut Network, edge: Edge, fuel: &Fuel) -> Result<Vec<Edge>> {
    let Some(probabilities) = edge.branches.iter().map(|branch| branch.probability.clone()).collect::<Option<Vec<_>>>()
    else {
        return Ok(vec![edge]);
    };
    let mut variables = BTreeSet::new();
    probabilities.iter().flat_map(|(low, high)| [low, high]).for_each(|end| end.collect_variables(&mut variables));
    if variables.is_empty() {
        return match are_valid(&probabilities) {
            true => Ok(vec![with_probabilities(network, edge, probabilities)]),
            false => refuse(edge.place, "the probabilities of this command are not rational numbers between 0 and 1"),
        };
    }
    let (mut cases, mut indices): (Vec<(_, Vec<_>)>, _) = (Vec::new(), HashMap::new());
    for valuation in valuations(network, &variables, edge.place)? {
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
            None => faulty(network, edge),
        }
    };
    Ok(cases.into_iter().map(case).collect())
}

fn valuations(network: &Network, variables: &BTreeSet<VariableId>, place: Place) -> Result<Vec<Vec<(Expr, Expr)>>> {
    let mut valuations = vec![Vec::new()];
    for &id in variables {
        let (variable, Interval { low, high }) = (network.read(id), Interval::of_variable(&network.variables[id]));
        if (high - low + 1).saturating_mul(valuations.len() as i64) > CASES as i64 || variables.len() > 64 {
            return refuse(
                place,
                format!("probabilities that depend on more than {CASES} values of variables are not supported"),
            );
        }

        let extended = |known: &Vec<_>, next| [&known[..], &[(variable.clone(), variable.of_same_type(next))]].concat();
        valuations = valuations.iter().flat_map(|known| (low..=high).map(|next| extended(known, next))).collect();
    }
    Ok(valuations)
}

fn are_valid(probabilities: &[(Expr, Expr)]) -> bool {
    let is_valid = |(low, high): (&Rational, &Rational)| !low.is_negative() && low <= high && *high <= Rational::one();
    probabilities.iter().all(|(low, high)| low.value().zip(high.value()).is_some_and(is_valid))
}

/// PRISM reports such a command only if it can be taken, and so does the consistency check.
fn faulty(network: &mut Network, edge: Edge) -> Edge {
    let message =
        "for some values of the variables these are no probabilities; there the edge is faulty, should it ever fire";
    network.note(edge.place, message);
    let probability = Some((Expr::integer(0), Expr::integer(0)));
    Edge { branches: vec![Branch { probability, target: 0, updates: Vec::new() }], ..edge }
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
