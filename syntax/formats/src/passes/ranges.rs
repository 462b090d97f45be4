//! What values the variables can take, by interval analysis of every edge.

use pipta_model::{Relation, VariableId};

use crate::error::{Place, Result};
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::intervals::{self, Context, HUGE, Interval};
use crate::network::updates::before;
use crate::network::{Branch, Domain, Edge, Network};

/// Rounds in which ranges grow step by step, before one that still grows is taken to be infinite.
const EXACT_ROUNDS: usize = 64;
/// Large models get fewer of those rounds.
const EXACT_STEPS: usize = 500_000;
const NARROWING_ROUNDS: usize = 3;

/// An interval for each variable. `caps` are known to hold the unbounded ones.
pub(super) fn infer(network: &Network, caps: &[Interval], fuel: &Fuel) -> Result<Vec<Interval>> {
    let is_open = |id: VariableId| network.variables[id].domain == Domain::Unbounded;
    let writes_open = |edge: &&Edge| edge.updates().filter_map(|update| update.target.variable_id()).any(is_open);
    let edges: Vec<_> = network.edges().filter(writes_open).collect();
    let mut start = intervals::declared(network);
    for (id, variable) in VariableId::each(&network.variables).filter(|(id, _)| is_open(*id)) {
        start[id] = Interval::of_constant(&variable.initial);
    }
    let size = start.len() + edges.iter().map(|edge| edge.size()).sum::<usize>();
    let step = |ranges: &[Interval]| {
        let mut next = start.clone();
        for edge in &edges {
            let mut guarded = Context::new(ranges);
            let fires = guarded.assume(&edge.guard);
            for branch in edge.branches.iter().filter(|_| fires) {
                let mut context = guarded.clone();
                for update in &branch.updates {
                    let value = context.run(update);
                    if let Some(id) = update.target.variable_id().filter(|id| is_open(*id)) {
                        next[id] = next[id].hull(value).meet(caps[id]);
                    }
                }
            }
        }
        fuel.spend(size, edges.first().map(|edge| edge.place).unwrap_or_default()).map(|()| next)
    };
    let mut ranges = start.clone();
    for round in 0.. {
        let exact = round < EXACT_ROUNDS.min(EXACT_STEPS / size.max(1));
        let grown = |((old, new), cap): ((&Interval, Interval), &Interval)| match exact {
            true => old.hull(new),
            false => Interval {
                low: if new.low < old.low { cap.low } else { old.low },
                high: if new.high > old.high { cap.high } else { old.high },
            },
        };
        let next: Vec<_> = ranges.iter().zip(step(&ranges)?).zip(caps).map(grown).collect();
        if std::mem::replace(&mut ranges, next) == ranges {
            break;
        }
    }
    for _ in 0..NARROWING_ROUNDS {
        ranges = step(&ranges)?;
    }
    Ok(ranges)
}

pub(super) fn is_finite(range: Interval) -> bool {
    -HUGE < range.low && range.high < HUGE
}

/// Guards each edge against taking one of the `chosen` variables out of its range, unless its guard already rules that
/// out. Returns the place of the first such edge.
pub(super) fn guard_the_ends(
    network: &mut Network,
    chosen: impl Fn(VariableId) -> bool,
    fuel: &Fuel,
) -> Result<Option<Place>> {
    let ranges = intervals::declared(network);
    let mut first = None;
    for edge in network.edges_mut() {
        let mut context = Context::new(&ranges);
        let [Branch { updates, .. }] = &edge.branches[..] else { continue };
        if updates.is_empty() || !context.assume(&edge.guard) {
            continue;
        }
        let mut guard = vec![edge.guard.clone()];
        for (index, update) in updates.iter().enumerate() {
            let value = context.run(update);
            let Some(range) = update.target.variable_id().filter(|id| chosen(*id)).map(|id| ranges[id]) else {
                continue;
            };
            let ends = [
                (value.low < range.low, Relation::AtLeast, range.low),
                (value.high > range.high, Relation::AtMost, range.high),
            ];
            for (_, relation, end) in ends.into_iter().filter(|(passes, ..)| *passes) {
                guard.push(before(&updates[..index], &within(&update.value, relation, end), edge.place, fuel)?);
                first.get_or_insert(edge.place);
            }
        }
        edge.guard = Expr::all(guard);
    }
    Ok(first)
}

/// `value ⋈ end`, with `n + 1 <= 3` written `n <= 2`.
fn within(value: &Expr, relation: Relation, end: i64) -> Expr {
    match (value.op(), value.operands()) {
        (op @ (Op::ADD | Op::SUBTRACT), [rest, step]) if step.value().is_some() => {
            let inverse = if op == Op::ADD { Op::SUBTRACT } else { Op::ADD };
            rest.compare(relation, Expr::integer(end).binary(inverse, step.clone()))
        }
        _ => value.compare(relation, Expr::integer(end)),
    }
}
