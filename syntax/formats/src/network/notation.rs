//! Writes expressions with no more brackets than the target language needs.

use num_traits::Signed;
use pipta_model::Relation;

use super::expr::{Expr, Op};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    Pipta,
    Prism,
    Imitator,
}

/// How tightly a piece of text binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Choice,
    Implication,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

pub(crate) struct Notation<'a> {
    pub(crate) language: Language,
    /// Writes a leaf other than a literal, or the array of an element.
    pub(crate) name: &'a dyn Fn(Op, &mut String),
}

impl Notation<'_> {
    pub(crate) fn text(&self, expr: &Expr, level: Level) -> String {
        let mut out = String::new();
        self.write(expr, level, &mut out);
        out
    }

    /// Brackets `expr` if it binds more loosely than `level`.
    pub(crate) fn write(&self, expr: &Expr, level: Level, out: &mut String) {
        let start = out.len();
        if self.write_bare(expr, out) < level {
            out.insert(start, '(');
            out.push(')');
        }
    }

    fn pick<T>(&self, pipta: T, prism: T, imitator: T) -> T {
        match self.language {
            Language::Pipta => pipta,
            Language::Prism => prism,
            Language::Imitator => imitator,
        }
    }

    fn write_bare(&self, expr: &Expr, out: &mut String) -> Level {
        let operands = expr.operands();
        let mut infix = |operands: &[Expr], symbol: &str, level: Level, first: Level, rest: Level| {
            for (index, operand) in operands.iter().enumerate() {
                out.push_str(if index == 0 { "" } else { symbol });
                self.write(operand, if index == 0 { first } else { rest }, out);
            }
            level
        };
        // IMITATOR reads a sign only at the start of a product.
        let factor = self.pick(Level::Sign, Level::Sign, Level::Atom);
        match expr.op() {
            Op::And => infix(operands, self.pick(" && ", " & ", " & "), Level::And, Level::Not, Level::Not),
            Op::Or => match operands.split_last() {
                Some((last, tests)) if last.is_timed() && !tests.iter().any(Expr::is_timed) => {
                    let condition = Expr::all(tests.iter().map(Expr::negated));
                    infix(&[condition, last.clone()], " => ", Level::Implication, Level::Or, Level::Or)
                }
                _ => infix(operands, self.pick(" || ", " | ", " | "), Level::Or, Level::Not, Level::Not),
            },
            Op::Compare(relation) => {
                infix(operands, &format!(" {} ", self.relation(relation)), Level::Comparison, Level::Sum, Level::Sum)
            }
            Op::ADD => infix(operands, " + ", Level::Sum, Level::Sum, Level::Product),
            Op::SUBTRACT => infix(operands, " - ", Level::Sum, Level::Sum, Level::Product),
            Op::MULTIPLY => infix(operands, " * ", Level::Product, Level::Product, factor),
            Op::DIVIDE => infix(operands, " / ", Level::Product, Level::Product, factor),
            Op::MODULO if self.language == Language::Pipta => {
                infix(operands, " % ", Level::Product, Level::Product, factor)
            }
            Op::If => {
                infix(&operands[..2], " ? ", Level::Choice, Level::Or, Level::Or);
                out.push_str(" : ");
                self.write(&operands[2], Level::Choice, out);
                Level::Choice
            }
            Op::Not if self.language == Language::Imitator => self.call("not", operands, out),
            Op::Not | Op::Negate => {
                out.push(if expr.op() == Op::Not { '!' } else { '-' });
                self.write(&operands[0], Level::Atom, out);
                if expr.op() == Op::Not { Level::Not } else { Level::Sign }
            }
            Op::MODULO | Op::Remainder => self.call("mod", operands, out),
            Op::Quotient => self.call("int_div", operands, out),
            Op::MIN => self.call("min", operands, out),
            Op::MAX => self.call("max", operands, out),
            Op::Abs => self.call("abs", operands, out),
            Op::Floor => self.call("floor", operands, out),
            Op::Ceil => self.call("ceil", operands, out),
            Op::POWER => self.call("pow", operands, out),
            Op::Logarithm => self.call("log", operands, out),
            Op::Literal => self.literal(expr, out),
            Op::Element(_) => {
                (self.name)(expr.op(), out);
                out.push('[');
                self.write(&operands[0], Level::Choice, out);
                out.push(']');
                Level::Atom
            }
            Op::Constant(_) | Op::Parameter(_) | Op::Clock(_) | Op::Variable(_) | Op::At(..) => {
                (self.name)(expr.op(), out);
                Level::Atom
            }
        }
    }

    fn literal(&self, expr: &Expr, out: &mut String) -> Level {
        if let Some(truth) = expr.as_truth() {
            let [no, yes] = self.pick(["false", "true"], ["false", "true"], ["False", "True"]);
            out.push_str(if truth { yes } else { no });
            return Level::Atom;
        }
        let text = expr.value().map(pipta_syntax::show_number).unwrap_or_default();
        out.push_str(&text);
        match expr.value() {
            _ if text.contains('/') => Level::Product,
            Some(value) if value.is_negative() => Level::Sign,
            _ => Level::Atom,
        }
    }

    fn call(&self, function: &str, operands: &[Expr], out: &mut String) -> Level {
        out.push_str(function);
        for (index, operand) in operands.iter().enumerate() {
            out.push_str(if index == 0 { "(" } else { ", " });
            self.write(operand, Level::Choice, out);
        }
        out.push(')');
        Level::Atom
    }

    pub(crate) fn relation(&self, relation: Relation) -> &'static str {
        match relation {
            Relation::Equal => self.pick("==", "=", "="),
            Relation::NotEqual => self.pick("!=", "!=", "<>"),
            _ => relation.symbol(),
        }
    }
}
