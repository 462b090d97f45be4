//! A set of valuations as IMITATOR writes it: `p > 2 & 3 > p OR p >= 2*q`.

use pipta_model::ParameterId;
use pipta_polyhedra::{Constraint, Linear};

use crate::error::{Remark, Result, refuse};
use crate::format::Format;
use crate::imitator::expression;
use crate::imitator::lexer::{FileKind, tokens};
use crate::limits::Fuel;
use crate::network::expr::Op;
use crate::network::linear::{Inequality, Unknown};
use crate::reading::combinators::parse;
use crate::reading::scope::{Scope, Site, Value};
use crate::reading::term::Word;

/// A union of conjunctions, or what is wrong with the text.
pub fn parse_answer(text: &str, parameters: &[&str]) -> std::result::Result<Vec<Vec<Constraint>>, String> {
    union(text, parameters).map_err(|Remark { message, .. }| message)
}

fn union(text: &str, parameters: &[&str]) -> Result<Vec<Vec<Constraint>>> {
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
    let dense = |Inequality { term, strict }| {
        let coefficients =
            ParameterId::up_to(parameters.len()).map(|id| term.coefficients.get(&Unknown::Parameter(id)));
        let number = |value: Option<_>| value.map(Into::into).unwrap_or_default();
        Constraint { term: Linear::new(coefficients.map(number), number(term.rest.value())), strict }
    };
    // Few words are reserved in a property, and these parameters may be another tool's.
    let term = parse(&expression::term(FileKind::Property), tokens(&text, 0..text.len(), FileKind::Property)?)?;
    let set = scope.condition(&term, Site::GLOBAL)?;
    let pieces = if set.op() == Op::Or { set.operands() } else { std::slice::from_ref(&set) };
    let piece = |piece| match Inequality::all_of(piece) {
        Some(inequalities) => Ok(inequalities.into_iter().map(dense).collect()),
        None => refuse(term.place, "expected conjunctions of linear comparisons, with `OR` between them"),
    };
    pieces.iter().map(piece).collect()
}
