//! A bound on the duration as part of the nodes. The game may grow with the bound, but can be solved exactly, and its
//! strategies need no memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pipta_polyhedra::{Budget, LimitReached};
use rustc_hash::FxHashMap;

use crate::game::{Arc, Game, NodeId, Predecessors};
use crate::query::{Objective, Query, Role};

/// By node: the least duration of a run from there to the target.
fn distances(game: &Game, roles: &[Role], durations: &[u64]) -> Vec<u64> {
    let (predecessors, mut distances) = (Predecessors::new(game), vec![u64::MAX; game.len()]);
    let reached = game.nodes().filter(|node| roles[node.index()] == Role::Reached);
    let mut heap: BinaryHeap<_> = reached.map(|node| Reverse((0_u64, node))).collect();
    while let Some(Reverse((distance, node))) = heap.pop() {
        if distance < distances[node.index()] {
            distances[node.index()] = distance;
            let sources = predecessors.of(node).iter().filter(|source| roles[source.index()] == Role::Open);
            heap.extend(sources.map(|&source| Reverse((distance.saturating_add(durations[source.index()]), source))));
        }
    }
    distances
}

/// The game of pairs of a node and the time left, unless it has more than `limit` nodes.
pub(crate) fn unfold(
    game: &Game,
    query: &Query,
    (durations, bound): (&[u64], u64),
    limit: usize,
    budget: &Budget,
) -> Result<Option<(Game, Query)>, LimitReached> {
    let distances = distances(game, &query.roles, durations);
    let (mut unfolded, mut roles) = (game.emptied(), Vec::new());
    let (mut pairs, mut ids) = (vec![(Game::ROOT, bound)], FxHashMap::default());
    ids.insert(pairs[0], unfolded.add_node());
    while let Some(&(node, left)) = pairs.get(roles.len()) {
        budget.check()?;
        if pairs.len() > limit || unfolded.check_size(budget.bytes()).is_err() {
            return Ok(None);
        }
        let id = NodeId::new(roles.len());
        let too_late = distances[node.index()] > left || distances[node.index()] == u64::MAX;
        roles.push(if too_late { Role::Missed } else { query.roles[node.index()] });
        if roles[id.index()] == Role::Open {
            let left = left - durations[node.index()];
            let arc = |arc: &Arc| {
                let target = *ids.entry((arc.target, left)).or_insert_with_key(|&pair| {
                    pairs.push(pair);
                    unfolded.add_node()
                });
                Arc { target, ..*arc }
            };
            let arcs: Vec<_> = game.arcs(node).iter().map(arc).collect();
            unfolded.define(id, game.kind(node), arcs);
        }
    }
    Ok(Some((unfolded, Query { roles, objective: Objective::Probability, ..*query })))
}
