//! The order of exploration: large zones first, since they spare the smaller ones.

use std::collections::VecDeque;

use pipta_polyhedra::{LimitReached, SetId, Space};

use crate::graph::{Graph, NodeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    /// Nodes that simulate every zone, or one that is or was about to be explored. After Herbreteau and Tran,
    /// "Improving search order for reachability testing in timed automata" (2015).
    Promoted,
    /// Nodes reached at every valuation.
    Wide,
    Narrow,
    /// Work that the rest may make needless.
    Deferred,
}

const LANES: [Lane; 4] = [Lane::Promoted, Lane::Wide, Lane::Narrow, Lane::Deferred];

/// After this many expansions another lane gets a turn, so that an endless one starves nothing.
const TURN: usize = 16;

pub(super) const MAX_PIECES: usize = 12;

#[derive(Clone, Default)]
pub(super) struct Waiting {
    lanes: [VecDeque<u32>; 4],
    turn: usize,
}

impl Lane {
    pub fn of(graph: &Graph, node: NodeId) -> Self {
        match graph.valuations(node) {
            _ if graph.is_promising(node) => Self::Promoted,
            SetId::ALL => Self::Wide,
            _ => Self::Narrow,
        }
    }
}

/// What is left of `rest` without the valuations of one more waiting node. A set in many pieces is given up, since it
/// would cost more than the partial answer is worth.
pub(super) fn set_aside(space: &mut Space, rest: SetId, waiting: SetId) -> Result<SetId, LimitReached> {
    let rest = space.minus(rest, waiting)?;
    Ok(if space.pieces(rest).len() > MAX_PIECES { SetId::NONE } else { rest })
}

impl Waiting {
    pub fn push(&mut self, lane: Lane, item: u32) {
        self.lanes[lane as usize].push_back(item);
    }

    /// Undoes a `pop`.
    pub fn put_back(&mut self, lane: Lane, item: u32) {
        self.lanes[lane as usize].push_front(item);
    }

    pub fn pop(&mut self, graph: &Graph) -> Option<(Lane, u32)> {
        let turn = graph.explored() / TURN;
        let may_be_endless = graph.geometry.space.dimensions() > 0;
        let first = if std::mem::replace(&mut self.turn, turn) != turn && may_be_endless { 1 + turn % 3 } else { 0 };
        (first..4).chain(0..first).find_map(|lane| Some((LANES[lane], self.lanes[lane].pop_front()?)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Lane, u32)> {
        LANES.iter().zip(&self.lanes).flat_map(|(&lane, items)| items.iter().map(move |&item| (lane, item)))
    }
}
