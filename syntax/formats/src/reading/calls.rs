//! Calls, and the functions that PRISM and IMITATOR have built in.

use pipta_model::{Rational, Relation};

use super::scope::{Binding, Scope, Site, Value};
use super::term::Term;
use crate::error::{Result, refuse, shortened};
use crate::format::Format;
use crate::network::expr::{Expr, Op};

impl<'a> Scope<'a> {
    pub(super) fn call(&mut self, name: &'a str, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Value> {
        if let Some(&Binding::Function(function)) = self.bindings.get(name) {
            return self.evaluate_call(function, term, site);
        }
        let (name, arguments) = match (name, term.operands.split_first()) {
            ("func", Some((first, rest))) if self.format == Format::Prism => {
                (first.word().map_or("", |word| word.text), rest)
            }
            _ => (name, &term.operands[..]),
        };
        let integer = Site { integer: true, ..site };
        let expr = match (self.format, self.renamed(name), arguments) {
            (Format::Prism, name @ ("min" | "max"), [first, rest @ ..]) => {
                let op = if name == "min" { Op::MIN } else { Op::MAX };
                let first = self.number(first, site)?;
                self.numbers(rest, site)?.into_iter().try_fold(first, |a, b| a.binary(op, b).limited(term.place))?
            }
            (Format::Prism, "floor", [a]) => self.number(a, site)?.unary(Op::Floor),
            (Format::Prism, "ceil", [a]) => self.number(a, site)?.unary(Op::Ceil),
            (Format::Prism, "round", [a]) => {
                self.number(a, site)?.binary(Op::ADD, Expr::number(Rational::new(1.into(), 2.into()))).unary(Op::Floor)
            }
            (Format::Prism, "log", [_, _]) => match Expr::apply(Op::Logarithm, self.numbers(arguments, site)?) {
                logarithm if logarithm.has_variable() || logarithm.has_clock() => {
                    return refuse(term.place, "the function `log` is supported only for constants");
                }
                logarithm => logarithm,
            },
            (Format::Prism, "mod", [_, _]) => Expr::apply(Op::MODULO, self.numbers(arguments, site)?),
            (_, "pow", [base, exponent]) => {
                let exponent = self.number(exponent, if self.format == Format::Prism { site } else { integer })?;
                self.number(base, site)?.binary(Op::POWER, exponent)
            }
            (Format::Imitator, "mod", [_, _]) => Expr::apply(Op::Remainder, self.numbers(arguments, integer)?),
            (Format::Imitator, "int_div", [_, _]) => Expr::apply(Op::Quotient, self.numbers(arguments, integer)?),
            (Format::Imitator, "rational_of_int", [a]) => self.number(a, integer)?,
            (Format::Imitator, "inside", [a, low, high]) => self
                .comparison(a, Relation::AtLeast, low, site)?
                .and(self.comparison(a, Relation::AtMost, high, site)?),
            (Format::Imitator, "array_length" | "array_mem" | "array_copy" | "array_append", _) => {
                return self.array_function(name, term, site);
            }
            _ => return refuse(term.place, unsupported_call(name, arguments.len())),
        };
        Ok(Value::Scalar(expr))
    }

    fn array_function(&mut self, name: &str, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Value> {
        let mut items = |array: &Term<'a>| {
            let value = self.value(array, site)?;
            let Some(items) = self.elements(value) else { return refuse(array.place, "expected an array") };
            self.fuel.spend(items.len(), array.place).map(|()| items)
        };
        match (name, &term.operands[..]) {
            ("array_length", [array]) => Ok(Value::Scalar(Expr::integer(items(array)?.len() as i64))),
            ("array_copy", [array]) => items(array).map(Value::List),
            ("array_append", [first, second]) => Ok(Value::List([items(first)?, items(second)?].concat())),
            ("array_mem", [item, array]) => {
                let (items, wanted) = (items(array)?, self.scalar(item, site)?);
                let matches = items.into_iter().map(|item| match item {
                    Value::Scalar(item) if item.is_boolean() == wanted.is_boolean() => {
                        Ok(wanted.compare(Relation::Equal, item))
                    }
                    _ => refuse(array.place, "this array holds values of another type"),
                });
                Ok(Value::Scalar(Expr::any(matches.collect::<Result<Vec<_>>>()?)))
            }
            (_, arguments) => refuse(term.place, unsupported_call(name, arguments.len())),
        }
    }
}

fn unsupported_call(name: &str, arguments: usize) -> String {
    format!("the function `{}` with {arguments} argument(s) is not supported", shortened(name))
}
