//! A set of valuations as IMITATOR writes it: `p > 2 & 3 > p OR p >= 2*q`.

use num_traits::Zero;
use pipta_model::Rational;

use crate::Format;
use crate::error::{Remark, Result, refuse};
use crate::limits::Fuel;
use crate::network::expr::Op;
use crate::network::linear::{self, Unknown};
use crate::reading::parser::{Parser, Word};
use crate::reading::scope::{Scope, Site, Value};

/// `sum(coefficient × parameter) + constant < 0`, or `<= 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inequality {
    /// One for each parameter.
    pub coefficients: Vec<Rational>,
    pub constant: Rational,
    pub strict: bool,
}

/// A union of conjunctions, or what is wrong with the text.
pub fn parse_answer(text: &str, parameters: &[&str]) -> std::result::Result<Vec<Vec<Inequality>>, String> {
    union(text, parameters).map_err(|Remark { message, .. }| message)
}

fn union(text: &str, parameters: &[&str]) -> Result<Vec<Vec<Inequality>>> {
    let words = text.split_whitespace().map(|word| if word == "OR" { "|" } else { word });
    let text = words.collect::<Vec<_>>().join(" ");
    let fuel = Fuel::for_input(text.len());
    let mut scope = Scope::new(Format::Imitator, &fuel);
    for &name in parameters {
        let parameter = Value::Scalar(scope.network.add_parameter(name));
        // The text has the name that a parameter had before it was found to be reserved.
        let original =
            name.strip_suffix('_').filter(|stem| pipta_syntax::is_reserved(stem) && !parameters.contains(stem));
        scope.declare_value(Word { text: original.unwrap_or(name), place: Default::default() }, parameter, false)?;
    }
    let dense = |linear::Inequality { term, strict }| {
        let coefficient = |id| term.coefficients.get(&Unknown::Parameter(id)).cloned().unwrap_or_else(Rational::zero);
        let constant = term.rest.value().cloned().unwrap_or_default();
        Inequality { coefficients: (0..parameters.len()).map(coefficient).collect(), constant, strict }
    };
    let parser = &mut Parser::new(&text, 0..text.len(), Format::Imitator)?;
    // Few words are reserved there, and these parameters may be another tool's.
    parser.in_property = true;
    let term = parser.term()?;
    parser.expect_end()?;
    let set = scope.condition(&term, Site::GLOBAL)?;
    let pieces = if set.op() == Op::Or { set.operands() } else { std::slice::from_ref(&set) };
    let piece = |piece| match linear::Inequality::all_of(piece) {
        Some(inequalities) => Ok(inequalities.into_iter().map(dense).collect()),
        None => refuse(term.place, "expected conjunctions of linear comparisons, with `OR` between them"),
    };
    pieces.iter().map(piece).collect()
}
