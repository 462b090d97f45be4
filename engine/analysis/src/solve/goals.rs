use pipta_model::{Expr, LocationId, Model};

use super::rules::Route;
use crate::graph::{Crash, Graph, Halt, NodeId};
use crate::network::{Formula, Layout};

/// The goals' conditions, and a quick test of whether one can still come true.
pub(crate) struct Goals {
    conditions: Vec<Formula>,
}

impl Goals {
    pub fn new(model: &Model) -> Self {
        let layout = Layout::new(model);
        Self { conditions: model.goals.iter().map(|goal| Formula::new(&goal.condition, model, &layout)).collect() }
    }

    pub fn len(&self) -> usize {
        self.conditions.len()
    }

    #[inline]
    pub fn holds(&self, goal: usize, graph: &Graph, node: NodeId) -> Result<bool, Halt> {
        let crash = |failure| Halt::Error(Box::new(Crash { failure, node, valuations: graph.valuations(node) }));
        self.conditions[goal].holds(graph.state(node), &graph.network.layout).map_err(|failure| crash(*failure))
    }
}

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
    pub fn new(model: &Model, route: &Route) -> Self {
        let mut named = Vec::new();
        let prospects = model.goals.iter().map(|goal| Prospect::new(&goal.condition, true, &mut named)).collect();
        let mut ahead = vec![0; model.locations.len()];
        for (bit, &location) in named.iter().enumerate() {
            ahead
                .iter_mut()
                .zip(route.leads_to(model, [location]))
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
