//! Which ends of which intervals a strategy takes, and how much each edge's pick matters.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;
use pipta_model::{Aim, BranchId, EdgeId};
use pipta_numeric::{NodeId, Strategy};
use pipta_polyhedra::{Budget, LimitReached};

use super::arena::Move;
use super::product::{EffectId, Product};
use crate::graph::Graph;
use crate::problem::Problem;
use crate::report::{End, Influence};

/// Differences below this share are taken for rounding.
const NOISE: f64 = 1e-7;

/// The outcomes of one step in one place, each with its probability and the value after it.
type Outcomes = BTreeMap<EffectId, (f64, f64)>;

fn collect(strategy: &Strategy, node: NodeId, probability: f64, outcomes: &mut Outcomes) {
    for (arc, share) in strategy.arcs(node) {
        match Move::of(arc.label).effect() {
            Some(effect) => {
                outcomes.entry(effect).or_insert((0.0, strategy.values[arc.target.index()])).0 += probability * share
            }
            None => collect(strategy, arc.target, probability * share, outcomes),
        }
    }
}

/// The probabilities within the intervals that do worst for an aim. A branch without a value gets its lower end.
fn worst_pick(ends: &[[f64; 2]], values: &[Option<f64>], aim: Aim) -> Vec<f64> {
    let mut order: Vec<_> = values.iter().enumerate().filter_map(|(branch, value)| Some((branch, (*value)?))).collect();
    order.sort_by(|a, b| if aim == Aim::Max { a.1.total_cmp(&b.1) } else { b.1.total_cmp(&a.1) });
    let mut pick: Vec<_> = ends.iter().map(|[low, _]| *low).collect();
    let mut left = 1.0 - pick.iter().sum::<f64>();
    for (branch, _) in order {
        let share = (ends[branch][1] - ends[branch][0]).min(left);
        pick[branch] += share;
        left -= share;
    }
    pick
}

/// `aim` is the implementation's.
pub(super) fn influences(
    strategy: &Strategy,
    aim: Aim,
    (product, graph, problem): (&Product, &Graph, &Problem),
    budget: &Budget,
) -> Result<Vec<Influence>, LimitReached> {
    let mut edges = BTreeMap::<EdgeId, (f64, Vec<Option<End>>)>::new();
    for (node, frequency) in strategy.game.nodes().zip(strategy.frequencies(budget)?).filter(|it| it.1 > 0.0) {
        budget.check()?;
        for (arc, share) in strategy.arcs(node).filter(|it| it.1 > 0.0) {
            let Move::Step(transition) = Move::of(arc.label) else { continue };
            let (label, mut outcomes) = (product.transitions[transition.index()].label, Outcomes::new());
            for (member, &edge) in graph.edges(label).iter().enumerate() {
                if problem.model.edge(edge).branches.iter().all(|branch| branch.probability.is_point()) {
                    continue;
                }
                if outcomes.is_empty() {
                    collect(strategy, arc.target, 1.0, &mut outcomes);
                }
                let distribution = problem.distribution(graph, label, edge);
                let intervals = distribution.intervals();
                let ends: Vec<_> =
                    intervals.iter().map(|it| [&it.low, &it.high].map(|end| end.to_f64().unwrap_or(0.0))).collect();
                // Each outcome, as this edge's branch and the others'.
                let split = |effect: &EffectId| {
                    let mut others = product.choice(graph, *effect);
                    (others.remove(member).index, others)
                };
                let outcomes: Vec<_> = outcomes.iter().map(|(effect, found)| (split(effect), *found)).collect();
                let (mut pick, mut of_others) = (vec![0.0; ends.len()], BTreeMap::<_, f64>::new());
                for ((branch, others), (probability, _)) in &outcomes {
                    pick[*branch] += probability;
                    *of_others.entry(others).or_default() += probability;
                }
                // A branch's value is known if all of its outcomes with the others' picks are.
                let mut sums = vec![(0.0, 0.0); ends.len()];
                for ((branch, others), (_, value)) in outcomes.iter().filter(|it| it.1.1.is_finite()) {
                    sums[*branch] = (sums[*branch].0 + of_others[others], sums[*branch].1 + of_others[others] * value);
                }
                let values: Vec<_> = sums.iter().map(|(known, sum)| (*known > 1.0 - NOISE).then_some(*sum)).collect();
                let expected =
                    |pick: &[f64]| pick.iter().zip(&values).map(|(p, value)| p * value.unwrap_or(0.0)).sum::<f64>();
                let (best, worst) = (expected(&pick), expected(&worst_pick(&ends, &values, aim)));
                if (best - worst).abs() <= NOISE * best.max(worst) {
                    continue;
                }
                let (weight, known) = edges.entry(edge).or_insert_with(|| (0.0, vec![None; ends.len()]));
                *weight += frequency * share * (best - worst).abs();
                for (known, (probability, [low, high])) in
                    known.iter_mut().zip(pick.iter().zip(&ends)).filter(|it| it.1.1[0] < it.1.1[1])
                {
                    let near = |end: &f64| (probability - end).abs() <= NOISE * (high - low);
                    let end = if near(low) {
                        End::Low
                    } else if near(high) {
                        End::High
                    } else {
                        End::Between
                    };
                    *known = Some(if known.is_none_or(|known| known == end) { end } else { End::Varies });
                }
            }
        }
    }
    let branches = edges.into_iter().flat_map(|(edge, (weight, ends))| {
        let influence = move |(index, end): (usize, Option<End>)| {
            Some(Influence { branch: BranchId { edge, index }, end: end?, weight })
        };
        ends.into_iter().enumerate().filter_map(influence)
    });
    let mut influences: Vec<_> = branches.collect();
    influences.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    Ok(influences)
}
