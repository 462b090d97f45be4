//! A deliberately naive checker for one valuation, which shares nothing with the engine but the `Model`.
//!
//! It builds the whole zone graph with classical extrapolation, covers no state by another, enumerates every tuple
//! of supports, and finds fixpoints by iteration.

mod data;
mod graph;
mod semantics;
mod zone;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_traits::{One, Signed, Zero};
use pipta_model::{ActionId, BranchId, ClockId, Edge, EdgeId, Expr, Guard, Model, ParameterId, Rational};

pub use data::Data;
pub use graph::{Graph, State, Step};
pub use semantics::{Frame, Semantics, row};
pub use zone::{Difference, Zone};

pub struct Reference {
    pub model: Arc<Model>,
    /// Every comparison, once for each value that the variables can give its bound.
    pub bounds: BTreeSet<Bound>,
    /// For each edge, the sets of branches on which some distribution is positive, as bits.
    supports: Vec<Vec<u32>>,
    /// For each action, the automata that have an edge on it.
    alphabets: BTreeMap<ActionId, BTreeSet<usize>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound {
    pub clock: Option<ClockId>,
    pub parameters: Vec<(ParameterId, Rational)>,
    pub offset: Rational,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoGraph {
    OutsideDomain,
    TooLarge,
}

impl Reference {
    pub fn new(model: Arc<Model>) -> Self {
        let ranges = model.variables.iter().map(|variable| (variable.low..=variable.high).map(whole).collect());
        let all_data = std::cell::LazyCell::new(|| {
            product(ranges).into_iter().map(|variables| Data { locations: Vec::new(), variables }).collect::<Vec<_>>()
        });
        let mut bounds = BTreeSet::new();
        for guard in guards(&model).chain(&model.assumptions) {
            guard.comparisons(&mut |clock, _, bound, _| {
                let offsets: BTreeSet<_> = match &bound.offset {
                    Expr::Constant(value) => [value.clone()].into(),
                    offset => all_data.iter().filter_map(|data| data.value(offset).ok()).collect(),
                };
                bounds.extend(offsets.into_iter().map(|offset| Bound {
                    clock,
                    parameters: bound.parameters.clone(),
                    offset,
                }));
            });
        }
        let mut alphabets = BTreeMap::<_, BTreeSet<_>>::new();
        for edge in &model.edges {
            if let Some(action) = edge.action {
                alphabets.entry(action).or_default().insert(model.location(edge.source).automaton.index());
            }
        }
        Self { supports: model.edges.iter().map(supports).collect(), model: model.clone(), bounds, alphabets }
    }

    pub fn bounds_at(&self, valuation: &[Rational]) -> Vec<(Option<ClockId>, Rational)> {
        let at = |bound: &Bound| (bound.clock, weighted_sum(&bound.parameters, valuation, bound.offset.clone()));
        self.bounds.iter().map(at).collect()
    }

    pub fn semantics<'a>(&'a self, valuation: &'a [Rational]) -> Option<Semantics<'a>> {
        Some(Semantics::new(self, valuation, Frame::new(self.model.clocks, &self.bounds_at(valuation))?))
    }

    pub fn graph(&self, valuation: &[Rational], limit: usize) -> Result<Graph, NoGraph> {
        let mut semantics = self.semantics(valuation).ok_or(NoGraph::TooLarge)?;
        let start = semantics.initial().filter(|_| !valuation.iter().any(Signed::is_negative));
        Graph::explore(&mut semantics, start.ok_or(NoGraph::OutsideDomain)?, limit).ok_or(NoGraph::TooLarge)
    }

    pub fn is_faulty(&self, edge: EdgeId) -> bool {
        self.supports[edge.index()].is_empty()
    }

    fn joint_supports(&self, edges: &[EdgeId], choices: &[Vec<BranchId>]) -> Vec<u128> {
        assert!(choices.len() <= 128, "the reference handles 128 outcomes of a step");
        let outcomes = |tuple: Vec<u32>| {
            let within =
                |choice: &[BranchId]| choice.iter().zip(&tuple).all(|(branch, set)| set >> branch.index & 1 == 1);
            choices.iter().enumerate().fold(0, |bits, (outcome, choice)| bits | u128::from(within(choice)) << outcome)
        };
        product(edges.iter().map(|edge| self.supports[edge.index()].clone())).into_iter().map(outcomes).collect()
    }
}

fn supports(edge: &Edge) -> Vec<u32> {
    // A branch with a positive lower bound is in every support.
    let free = edge.branches.iter().enumerate().filter(|(_, branch)| branch.probability.low.is_zero());
    let free = free.fold(0u32, |bits, (index, _)| bits | 1 << index);
    let all = u32::MAX >> (32 - edge.branches.len());
    let is_support = |&set: &u32| {
        let inside = edge.branches.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1);
        let inside: Vec<_> = inside.map(|(_, branch)| &branch.probability).collect();
        let low: Rational = inside.iter().map(|interval| &interval.low).sum();
        let high: Rational = inside.iter().map(|interval| &interval.high).sum();
        let positive =
            inside.iter().all(|interval| if low.is_one() { &interval.low } else { &interval.high }.is_positive());
        positive && low <= Rational::one() && high >= Rational::one()
    };
    (0..=free).filter(|dropped| dropped & !free == 0).map(|dropped| all & !dropped).filter(is_support).collect()
}

/// Every guard and invariant.
pub fn guards(model: &Model) -> impl Iterator<Item = &Guard> {
    model.edges.iter().map(|edge| &edge.guard).chain(model.locations.iter().map(|location| &location.invariant))
}

pub fn whole(value: i64) -> Rational {
    Rational::from_integer(value.into())
}

fn weighted_sum(terms: &[(ParameterId, Rational)], valuation: &[Rational], offset: Rational) -> Rational {
    terms.iter().fold(offset, |sum, (parameter, weight)| sum + weight * &valuation[parameter.index()])
}

/// Every way to take one item from each list.
pub fn product<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |tuples, list| {
        let extend =
            |tuple: &Vec<T>| list.iter().map(|item| [tuple, std::slice::from_ref(item)].concat()).collect::<Vec<_>>();
        tuples.iter().flat_map(extend).collect()
    })
}
