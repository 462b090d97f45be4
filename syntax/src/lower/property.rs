//! The conditions of goals and requirements, in which clocks and `deadlock` may stand under any connective.

use pipta_model::{Condition, Guard, Property, Relation};

use super::lowerer::{Lowerer, Need};
use crate::SymbolKind;
use crate::ast::{self, Connective, ExprKind, operands};

impl Lowerer<'_> {
    pub(super) fn property(&mut self, property: &ast::Property) -> Option<Property> {
        Some(match property {
            ast::Property::Reach(target) => Property::Reach(self.whole_condition(target)?),
            ast::Property::Forever(stay) => Property::Forever(self.whole_condition(stay)?),
            ast::Property::Eventually(target) => Property::Eventually(self.whole_condition(target)?),
            ast::Property::LeadsTo(trigger, response) => {
                let (trigger, response) = (self.whole_condition(trigger), self.whole_condition(response));
                Property::LeadsTo(trigger?, response?)
            }
        })
    }

    pub(super) fn whole_condition(&mut self, expr: &ast::Expr) -> Option<Condition> {
        let condition = self.typed.accepts(expr).then(|| self.condition(expr)).flatten();
        assert!(condition.is_some() || self.sink.has_errors(), "an accepted condition has no value");
        condition
    }

    /// Whether a clock, a parameter or `deadlock` stands in the expression.
    fn is_timed(&self, expr: &ast::Expr) -> bool {
        let kind = |used: &ast::Indexed| self.names.meaning(used.name).map(|id| self.names.symbol(id).kind);
        let mut found = match &expr.kind {
            ExprKind::Deadlock => true,
            ExprKind::Name(used) => matches!(kind(used), Some(SymbolKind::Clock | SymbolKind::Parameter)),
            ExprKind::Member(parts) => kind(&parts[1]) == Some(SymbolKind::Clock),
            _ => false,
        };
        expr.children(&mut |child| found = found || self.is_timed(child));
        found
    }

    /// The same, for an expression that is true or false rather than a number.
    fn is_timed_condition(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Deadlock | ExprKind::Not(_) | ExprKind::Logic(..) | ExprKind::Compare(..) => self.is_timed(expr),
            ExprKind::Parenthesised(inner) => self.is_timed_condition(inner),
            ExprKind::Conditional(parts) => parts.iter().any(|part| self.is_timed_condition(part)),
            _ => false,
        }
    }

    fn condition(&mut self, expr: &ast::Expr) -> Option<Condition> {
        if !self.is_timed(expr) {
            return self.value(expr)?.plain().map(Condition::Test);
        }
        self.spend(1, expr.span)?;
        self.with_need(Need::Possible, |this| match &expr.kind {
            ExprKind::Parenthesised(inner) => this.condition(inner),
            ExprKind::Not(inner) => this.condition(inner).map(|inner| !inner),
            ExprKind::Conditional(parts) => {
                let [choice, then, otherwise] = parts.each_ref().map(|part| this.condition(part));
                Some(Condition::If([choice?, then?, otherwise?].into()))
            }
            ExprKind::Logic(connective, operands) => {
                // `a || b` is `!(!a && !b)`, and `a => b` is `!(a && !b)`.
                let kept = match connective {
                    Connective::And => operands.len(),
                    Connective::Or => 0,
                    Connective::Implies => operands.len() - 1,
                };
                let part =
                    |(position, operand)| this.condition(operand).map(|it| if position < kept { it } else { !it });
                let all = Condition::All(operands.iter().enumerate().map(part).collect::<Option<_>>()?);
                Some(if *connective == Connective::And { all } else { !all })
            }
            ExprKind::Compare(first, rest) => {
                let links =
                    operands(first, rest).zip(rest).map(|(left, (relation, right))| this.link(left, *relation, right));
                links.collect::<Option<_>>().map(Condition::All)
            }
            _ => Some(Condition::Deadlock),
        })
    }

    fn link(&mut self, left: &ast::Expr, relation: Relation, right: &ast::Expr) -> Option<Condition> {
        let positive = if self.is_timed_condition(left) || self.is_timed_condition(right) {
            Condition::If([self.condition(left)?, self.condition(right)?, !self.condition(right)?].into())
        } else {
            let (sides, own) =
                ((self.value(left)?, self.value(right)?), Some(relation).filter(|it| *it != Relation::NotEqual));
            match self.compare(sides, own.unwrap_or(Relation::Equal), left.span.to(right.span))?.guard()? {
                Guard::Compare { clock, relation, bound, site } => Condition::Compare { clock, relation, bound, site },
                Guard::Test(test) => Condition::Test(test),
                Guard::All(_) => Condition::constant(true),
                Guard::If(..) => unreachable!("a comparison has no cases"),
            }
        };
        Some(if relation == Relation::NotEqual { !positive } else { positive })
    }
}
