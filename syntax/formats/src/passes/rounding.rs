//! Writes out division that rounds towards zero, and its remainder. Where no operand can be negative they are the
//! language's own `floor(a / b)` and `a % b`.

use pipta_model::Relation;

use crate::error::{Place, Result};
use crate::network::Network;
use crate::network::expr::{Expr, Op};
use crate::network::intervals::{self, Context};

pub(super) fn write_out(network: &mut Network) -> Result<()> {
    let ranges = intervals::declared(network);
    let anywhere = Context::new(&ranges);
    let mut others: Vec<_> =
        network.constants.iter_mut().map(|constant| (constant.place, &mut constant.value)).collect();
    others.extend(network.assumptions.iter_mut().map(|(place, assumption)| (*place, assumption)));
    others.extend(network.variables.iter_mut().map(|variable| (variable.place, &mut variable.initial)));
    others.extend(network.questions.expressions());
    for (place, expr) in others {
        *expr = rewritten(expr, &anywhere, place)?;
    }
    for location in network.locations_mut() {
        location.invariant = rewritten(&location.invariant, &anywhere, location.place)?;
        let has_rounding = |edge: &&mut crate::network::Edge| {
            edge.updates().flat_map(|update| update.inputs()).chain([&edge.guard]).any(rounds)
        };
        for edge in location.edges.iter_mut().filter(has_rounding) {
            let (mut guarded, mut parts) = (anywhere.clone(), Vec::new());
            for part in edge.guard.conjuncts() {
                parts.push(rewritten(part, &guarded, edge.place)?);
                guarded.assume(part);
            }
            edge.guard = Expr::all(parts);
            for branch in &mut edge.branches {
                let mut context = guarded.clone();
                for update in &mut branch.updates {
                    let original = update.clone();
                    update.target = rewritten(&update.target, &context, edge.place)?;
                    update.value = rewritten(&update.value, &context, edge.place)?;
                    context.run(&original);
                }
            }
        }
    }
    Ok(())
}

fn rounds(expr: &Expr) -> bool {
    expr.find(&|part| matches!(part.op(), Op::Quotient | Op::Remainder)).is_some()
}

fn rewritten(expr: &Expr, context: &Context, place: Place) -> Result<Expr> {
    if !rounds(expr) {
        return Ok(expr.clone());
    }
    let operands =
        expr.operands().iter().map(|operand| rewritten(operand, context, place)).collect::<Result<Vec<_>>>()?;
    let (Op::Quotient | Op::Remainder, [a, b]) = (expr.op(), &operands[..]) else {
        return expr.with_operands(operands).limited(place);
    };
    let not_negative = |index: usize, operand: &Expr| match context.evaluate(&expr.operands()[index]).low >= 0 {
        true => Expr::truth(true),
        false => operand.compare(Relation::AtLeast, Expr::integer(0)),
    };
    let size = if not_negative(1, b).is_true() { b.clone() } else { b.unary(Op::Abs) };
    let written = if expr.op() == Op::Remainder {
        let mirrored = a.unary(Op::Negate).binary(Op::MODULO, size.clone()).unary(Op::Negate);
        not_negative(0, a).choose(a.binary(Op::MODULO, size), mirrored)
    } else {
        let ratio = a.binary(Op::DIVIDE, b.clone());
        not_negative(0, a)
            .compare(Relation::Equal, not_negative(1, b))
            .choose(ratio.unary(Op::Floor), ratio.unary(Op::Ceil))
    };
    written.limited(place)
}
