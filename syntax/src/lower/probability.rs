//! The interval of a branch.

use num_traits::{One, Signed, Zero};
use pipta_model::{Bound, Ends, Expr, Interval, Rational};

use super::lowerer::Lowerer;
use crate::ast::{self, ExprKind};
use crate::{SymbolKind, show_number};

codes! {
    BAD_PROBABILITY = "bad-probability" {
        summary: "A probability is not between 0 and 1, or an interval is upside down",
        explanation: "The ends of an interval satisfy `0 <= low <= high <= 1`. Whether the branches of an edge can \
            add up to 1 is another matter, which the analysis decides.",
        example: "automaton A {\n    initial location Idle {\n        { [0.5, 1.2] -> Idle; }\n    }\n}\n",
        cure: "Keep both ends between 0 and 1, the lower first.",
    }
}

impl Lowerer<'_> {
    /// The interval, or else `[0, 1]` and the ends that each state evaluates.
    pub(super) fn interval(&mut self, written: &ast::Probability) -> Option<(Interval, Option<Box<Ends>>)> {
        let low = self.probability(&written.low);
        let high = written.high.as_ref().map_or_else(|| low.clone(), |high| self.probability(high));
        match (low?, high?) {
            (Expr::Constant(low), Expr::Constant(high)) if low.numer() * high.denom() > high.numer() * low.denom() => {
                let message = format!("this interval is empty: {} is above {}", show_number(&low), show_number(&high));
                self.error(&BAD_PROBABILITY, written.span, message)
            }
            (Expr::Constant(low), Expr::Constant(high)) => Some((Interval { low, high }, None)),
            (low, high) => {
                let mut end =
                    |offset, text: &ast::Expr| (Bound { parameters: Vec::new(), offset }, self.site(text.span));
                let ends = Ends {
                    low: end(low, &written.low),
                    high: end(high, written.high.as_ref().unwrap_or(&written.low)),
                };
                Some((Interval { low: Rational::zero(), high: Rational::one() }, Some(Box::new(ends))))
            }
        }
    }

    /// An end of constants alone must be sound even on an edge that never fires.
    fn probability(&mut self, expr: &ast::Expr) -> Option<Expr> {
        match if self.reads_variable(expr) { self.whole(expr)?.plain()? } else { Expr::Constant(self.constant(expr)?) }
        {
            Expr::Constant(value) if value.is_negative() || value.numer() > value.denom() => {
                let message = format!("a probability lies between 0 and 1, but this is {}", show_number(&value));
                self.error(&BAD_PROBABILITY, expr.span, message)
            }
            end => Some(end),
        }
    }

    fn reads_variable(&self, expr: &ast::Expr) -> bool {
        let is_variable =
            |name| self.names.meaning(name).is_some_and(|id| self.names.symbol(id).kind == SymbolKind::Variable);
        let mut reads = matches!(&expr.kind, ExprKind::Name(used) if is_variable(used.name));
        expr.children(&mut |child| reads = reads || self.reads_variable(child));
        reads
    }
}
