//! The order of exploration: large zones first, since they spare the smaller ones.

use std::collections::VecDeque;

use pipta_polyhedra::{LimitReached, SetId, Space};

use crate::graph::{Graph, NodeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Priority {
    /// Nodes that simulate every zone, or one that is or was about to be explored. After Herbreteau and Tran,
    /// "Improving search order for reachability testing in timed automata" (2015).
    Promoted,
    /// Nodes reached at every valuation.
    Wide,
    Narrow,
    /// Work that the rest may make needless.
    Deferred,
}

const PRIORITIES: [Priority; 4] = [Priority::Promoted, Priority::Wide, Priority::Narrow, Priority::Deferred];

/// After this many expansions another queue gets a turn, so that an endless one starves nothing.
const TURN: usize = 16;

pub(crate) const MAX_PIECES: usize = 12;

#[derive(Clone)]
pub(crate) struct Waiting<T> {
    queues: [VecDeque<T>; 4],
    turn: usize,
}

impl Priority {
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
pub(crate) fn set_aside(space: &mut Space, rest: SetId, waiting: SetId) -> Result<SetId, LimitReached> {
    let rest = space.minus(rest, waiting)?;
    Ok(if space.pieces(rest).len() > MAX_PIECES { SetId::NONE } else { rest })
}

impl<T> Default for Waiting<T> {
    fn default() -> Self {
        Self { queues: Default::default(), turn: 0 }
    }
}

impl<T: Copy> Waiting<T> {
    pub fn push(&mut self, priority: Priority, item: T) {
        self.queues[priority as usize].push_back(item);
    }

    /// Undoes a `pop`.
    pub fn put_back(&mut self, priority: Priority, item: T) {
        self.queues[priority as usize].push_front(item);
    }

    pub fn pop(&mut self, graph: &Graph) -> Option<(Priority, T)> {
        let turn = graph.explored() / TURN;
        let may_be_endless = graph.space_ref().dimensions() > 0;
        let first = if std::mem::replace(&mut self.turn, turn) != turn && may_be_endless { 1 + turn % 3 } else { 0 };
        (first..4).chain(0..first).find_map(|priority| Some((PRIORITIES[priority], self.queues[priority].pop_front()?)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Priority, T)> {
        PRIORITIES
            .iter()
            .zip(&self.queues)
            .flat_map(|(&priority, items)| items.iter().map(move |&item| (priority, item)))
    }
}
