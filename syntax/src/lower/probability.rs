//! The interval of a branch.

use num_traits::{One, Zero};
use pipta_model::{Bound, Ends, Expr, Guard, Interval, Rational, Relation, is_probability};

use super::lowerer::Lowerer;
use crate::ast::{self, ExprKind};
use crate::{Span, SymbolKind, show_number};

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
    /// The interval, or else `[0, 1]` and the ends that each state and valuation gives a value.
    pub(super) fn interval(&mut self, written: &ast::Probability) -> Option<(Interval, Option<Box<Ends>>)> {
        let texts = [&written.low, written.high.as_ref().unwrap_or(&written.low)];
        let low = self.probability(&written.low);
        let high = written.high.as_ref().map_or_else(|| low.clone(), |high| self.probability(high));
        let (low, high) = (low?, high?);
        if let (Some(low), Some(high)) = (constant(&low), constant(&high)) {
            if low.numer() * high.denom() <= high.numer() * low.denom() {
                return Some((Interval { low: low.clone(), high: high.clone() }, None));
            }
            // At the values that a setting gives to parameters, the edge is merely faulty.
            if !texts.iter().any(|text| self.names_any(text, &[SymbolKind::Parameter])) {
                let message = format!("this interval is empty: {} is above {}", show_number(low), show_number(high));
                return self.error(&BAD_PROBABILITY, written.span, message);
            }
        }
        let ends = Ends { low: (low, self.site(texts[0].span)), high: (high, self.site(texts[1].span)) };
        Some((Interval { low: Rational::zero(), high: Rational::one() }, Some(Box::new(ends))))
    }

    /// An end that reads no variable must be sound even on an edge that never fires.
    fn probability(&mut self, expr: &ast::Expr) -> Option<Bound> {
        let Bound { parameters, offset } = match self.names_any(expr, &[SymbolKind::Variable, SymbolKind::Parameter]) {
            true => self.whole(expr)?.bound()?,
            false => Bound { parameters: Vec::new(), offset: Expr::Constant(self.constant(expr)?) },
        };
        let end = Bound { parameters: self.collect_terms(parameters, expr.span)?, offset };
        match &end.offset {
            Expr::Constant(offset) if !end.parameters.is_empty() => self.assume_probability(&end, offset, expr.span),
            Expr::Constant(value) if !is_probability(value) => {
                let message = format!("a probability lies between 0 and 1, but this is {}", show_number(value));
                return self.error(&BAD_PROBABILITY, expr.span, message);
            }
            _ => {}
        }
        Some(end)
    }

    /// Keeps the domain to the valuations at which an end is between 0 and 1.
    fn assume_probability(&mut self, end: &Bound, offset: &Rational, span: Span) {
        if !self.bounded_ends.insert(end.clone()) {
            return;
        }
        let site = self.site(span);
        let compare = |relation, offset| {
            let bound = Bound { parameters: end.parameters.clone(), offset: Expr::Constant(offset) };
            Guard::Compare { clock: None, relation, bound, site }
        };
        let sides = [compare(Relation::AtMost, offset.clone()), compare(Relation::AtLeast, offset - Rational::one())];
        self.out.model.assumptions.push(Guard::All(sides.into()));
        self.out.map.assumptions.push(span);
    }

    fn names_any(&self, expr: &ast::Expr, kinds: &[SymbolKind]) -> bool {
        let is_one = |name| self.names.meaning(name).is_some_and(|id| kinds.contains(&self.names.symbol(id).kind));
        let mut names = matches!(&expr.kind, ExprKind::Name(used) if is_one(used.name));
        expr.children(&mut |child| names = names || self.names_any(child, kinds));
        names
    }
}

fn constant(end: &Bound) -> Option<&Rational> {
    if let (Expr::Constant(value), []) = (&end.offset, &end.parameters[..]) { Some(value) } else { None }
}
