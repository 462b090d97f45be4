//! The exact values of a component, by the strategy iteration of Hoffman and Karp.
//!
//! The mover starts from a policy that ends every run, and changes it only for a strict gain against the best answer to
//! it. Such a change keeps runs ending, so each chain has one solution even where the equations have several.

use std::cmp::Ordering;

use pipta_model::Aim;
use pipta_polyhedra::Rational;
use rustc_hash::FxHashMap;

use crate::components::is_cyclic;
use crate::elimination::{Fuel, Row, Stop, solve_chain};
use crate::game::NodeId;
use crate::system::System;

/// The successors that a node is sent to, with their probabilities.
type Choice = Vec<(NodeId, Rational)>;

/// The choice that favours the successors that come first in an order.
fn favouring(system: &System, node: NodeId, order: impl Fn(NodeId, NodeId) -> Ordering) -> Choice {
    let arcs = system.game.arcs(node);
    let Some(intervals) = system.game.intervals(node) else {
        return system
            .game
            .targets(node)
            .min_by(|&a, &b| order(a, b))
            .map(|best| (best, Rational::ONE))
            .into_iter()
            .collect();
    };
    let mut branches: Vec<_> = (0..arcs.len()).collect();
    if !intervals.is_point() {
        branches.sort_by(|&a, &b| order(arcs[a].target, arcs[b].target));
    }
    system.game.targets(node).zip(intervals.favouring(branches)).filter(|(_, share)| share.is_positive()).collect()
}

/// The best choice in a node for given values, and the node's value with it.
fn best<'a>(
    system: &System,
    node: NodeId,
    value: impl Fn(NodeId) -> &'a Rational,
    fuel: &mut Fuel,
) -> Result<(Choice, Rational), Stop> {
    let aim = system.game.kind(node).aim(system.prefix);
    fuel.spend(system.game.targets(node).map(|target| 1 + value(target).bits() as usize / 16).sum())?;
    let choice =
        favouring(system, node, |a, b| if aim == Aim::Min { value(a).cmp(value(b)) } else { value(b).cmp(value(a)) });
    let cost = system.costs.get(node.index()).cloned().unwrap_or_default();
    let sum = choice.iter().try_fold(cost, |sum, (target, share)| fuel.add_product(&sum, share, value(*target)))?;
    Ok((choice, sum))
}

/// The values of a component's nodes, given those of its exits. Gives up if one of those is `None`.
pub(crate) fn solve_component(
    system: &System,
    component: usize,
    ranks: &[u32],
    exit: impl Fn(NodeId) -> Option<Rational>,
    fuel: &mut Fuel,
) -> Result<Vec<Rational>, Stop> {
    let nodes = system.components.get(component);
    fuel.spend(4 * nodes.len())?;
    let exits: Option<FxHashMap<_, _>> = system.exits(component).map(|node| Some((node, exit(node)?))).collect();
    let exits = exits.ok_or(Stop::Fuel)?;
    if !is_cyclic(&system.game, nodes) {
        return Ok(vec![best(system, nodes[0], |target| &exits[&target], fuel)?.1]);
    }
    let places: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
    let by_rank = |a: NodeId, b: NodeId| ranks[a.index()].cmp(&ranks[b.index()]);
    let mut policy: Vec<_> = nodes.iter().map(|&node| favouring(system, node, by_rank)).collect();
    let is_free =
        |node: NodeId| system.game.intervals(node).map_or(system.game.arcs(node).len() > 1, |it| !it.is_point());
    'evaluation: loop {
        let mut rows = Vec::with_capacity(nodes.len());
        for (node, choice) in nodes.iter().zip(&policy) {
            let mut row =
                Row { constant: system.costs.get(node.index()).cloned().unwrap_or_default(), terms: Vec::new() };
            for (target, share) in choice {
                match places.get(target) {
                    Some(&place) => row.terms.push((place, share.clone())),
                    None => row.constant = fuel.add_product(&row.constant, share, &exits[target])?,
                }
            }
            rows.push(row);
        }
        let values = solve_chain(rows, fuel)?;
        let value = |node: NodeId| places.get(&node).map_or_else(|| &exits[&node], |&place| &values[place]);
        for aim in [system.mover.opposite(), system.mover] {
            let mut changed = false;
            for (place, &node) in nodes.iter().enumerate() {
                if is_free(node) && system.game.kind(node).aim(system.prefix) == aim {
                    let (choice, gain) = best(system, node, value, fuel)?;
                    if gain != values[place] {
                        (policy[place], changed) = (choice, true);
                    }
                }
            }
            if changed {
                continue 'evaluation;
            }
        }
        return Ok(values);
    }
}
