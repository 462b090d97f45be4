//! A quick test of whether a goal can still come true.

use pipta_model::{Expr, LocationId, Model};

use crate::graph::{Graph, NodeId};
use crate::supports::BranchSet;

/// Which of the locations that goals name lie ahead of each location.
#[derive(Clone)]
pub(super) struct Horizon {
    ahead: Vec<u64>,
    prospects: Vec<Prospect>,
}

/// A condition that holds wherever a goal can still come true.
#[derive(Clone)]
enum Prospect {
    /// All of these bits.
    Ahead(u64),
    All(Vec<Prospect>),
    Any(Vec<Prospect>),
}

impl Horizon {
    pub fn new(model: &Model, branches: &BranchSet) -> Self {
        let mut named = Vec::new();
        let prospects = model.goals.iter().map(|goal| Prospect::new(&goal.sought(), true, &mut named)).collect();
        let mut ahead = vec![0; model.locations.len()];
        for (bit, &location) in named.iter().enumerate() {
            ahead
                .iter_mut()
                .zip(branches.leads_to(model, [location]))
                .for_each(|(bits, leads)| *bits |= u64::from(leads) << bit);
        }
        Self { ahead, prospects }
    }

    /// The goals that may come true in the node or after it.
    pub fn goals(&self, graph: &Graph, node: NodeId) -> impl Iterator<Item = usize> {
        let ahead = graph.locations(node).fold(0, |bits, location| bits | self.ahead[location.index()]);
        (0..self.prospects.len()).filter(move |&goal| self.prospects[goal].holds(ahead))
    }
}

impl Prospect {
    fn new(condition: &Expr, truth: bool, named: &mut Vec<LocationId>) -> Self {
        match condition {
            Expr::At(location) if truth => {
                if !named.contains(location) && named.len() < u64::BITS as usize {
                    named.push(*location);
                }
                Self::Ahead(named.iter().position(|named| named == location).map_or(0, |bit| 1 << bit))
            }
            Expr::Not(operand) => Self::new(operand, !truth, named),
            Expr::And(operands) | Expr::Or(operands) => {
                let parts = operands.iter().map(|operand| Self::new(operand, truth, named)).collect();
                if truth == matches!(condition, Expr::And(_)) { Self::All(parts) } else { Self::Any(parts) }
            }
            _ => Self::Ahead(0),
        }
    }

    fn holds(&self, ahead: u64) -> bool {
        match self {
            Self::Ahead(bits) => ahead & bits == *bits,
            Self::All(parts) => parts.iter().all(|part| part.holds(ahead)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(ahead)),
        }
    }
}
