//! What the reference knows of a model whatever the valuation: its bounds, alphabets and supports.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_traits::{One, Signed, Zero};
use pipta_model::{
    ActionId, BranchId, ClockId, Condition, EdgeId, Expr, Interval, Model, ParameterId, Pattern, Property, Rational,
};

use crate::arithmetic::{product, weighted_sum, whole};
use crate::data::Data;

pub struct Reference {
    pub model: Arc<Model>,
    /// Every comparison, once for each value that the variables can give its bound.
    pub bounds: BTreeSet<Bound>,
    /// For each edge, the sets of branches on which some distribution is positive, as bits.
    supports: Vec<Vec<u32>>,
    /// For each action, the automata that have an edge on it.
    pub(crate) alphabets: BTreeMap<ActionId, BTreeSet<usize>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound {
    pub clock: Option<ClockId>,
    pub parameters: Vec<(ParameterId, Rational)>,
    pub offset: Rational,
}

impl Reference {
    pub fn new(model: Arc<Model>) -> Self {
        let ranges = model.variables.iter().map(|variable| (variable.low..=variable.high).map(whole).collect());
        let all_data = std::cell::LazyCell::new(|| {
            product(ranges).into_iter().map(|variables| Data { locations: Vec::new(), variables }).collect::<Vec<_>>()
        });
        let mut bounds = BTreeSet::new();
        let patterns: Vec<_> = model.properties().map(Property::pattern).collect();
        let atoms = patterns.iter().flat_map(Pattern::conditions).flat_map(Condition::atoms);
        let asked: Vec<_> = atoms.filter_map(Condition::guard).chain([model.measured_comparisons()]).collect();
        for guard in model.guards().chain(&model.assumptions).chain(&asked) {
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
        Self {
            supports: model.edges.iter().map(|edge| supports(edge.distribution().intervals())).collect(),
            model: model.clone(),
            bounds,
            alphabets,
        }
    }

    pub fn bounds_at(&self, valuation: &[Rational]) -> Vec<(Option<ClockId>, Rational)> {
        let at = |bound: &Bound| (bound.clock, weighted_sum(&bound.parameters, valuation, bound.offset.clone()));
        self.bounds.iter().map(at).collect()
    }

    pub fn is_faulty(&self, edge: EdgeId) -> bool {
        self.supports[edge.index()].is_empty()
    }

    pub(crate) fn joint_supports(
        &self,
        edges: &[EdgeId],
        intervals: &[Vec<Interval>],
        choices: &[Vec<BranchId>],
    ) -> Vec<u128> {
        assert!(choices.len() <= 128, "the reference handles 128 outcomes of a step");
        let outcomes = |tuple: Vec<u32>| {
            let within =
                |choice: &[BranchId]| choice.iter().zip(&tuple).all(|(branch, set)| set >> branch.index & 1 == 1);
            choices.iter().enumerate().fold(0, |bits, (outcome, choice)| bits | u128::from(within(choice)) << outcome)
        };
        let of_edge = |(&edge, intervals): (&EdgeId, &Vec<_>)| {
            if self.model.edge(edge).varies() { supports(intervals) } else { self.supports[edge.index()].clone() }
        };
        product(edges.iter().zip(intervals).map(of_edge)).into_iter().map(outcomes).collect()
    }
}

pub(crate) fn supports(intervals: &[Interval]) -> Vec<u32> {
    // A branch with a positive lower bound is in every support.
    let free = intervals.iter().enumerate().filter(|(_, interval)| interval.low.is_zero());
    let free = free.fold(0u32, |bits, (index, _)| bits | 1 << index);
    let all = u32::MAX >> (32 - intervals.len());
    let is_support = |&set: &u32| {
        let inside = intervals.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1);
        let inside: Vec<_> = inside.map(|(_, interval)| interval).collect();
        let low: Rational = inside.iter().map(|interval| &interval.low).sum();
        let high: Rational = inside.iter().map(|interval| &interval.high).sum();
        let positive =
            inside.iter().all(|interval| if low.is_one() { &interval.low } else { &interval.high }.is_positive());
        positive
            && intervals.iter().all(|interval| interval.low <= interval.high)
            && low <= Rational::one()
            && high >= Rational::one()
    };
    (0..=free).filter(|dropped| dropped & !free == 0).map(|dropped| all & !dropped).filter(is_support).collect()
}
