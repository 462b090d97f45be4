//! The grammar of a properties file. What is not a question of reachability is skipped, with a note.

use std::ops::Range;

use chumsky::prelude::*;
use pipta_model::Relation;

use super::expression::{sum, term};
use super::grammar::definition;
use super::lexer::tokens;
use super::tree::Model;
use crate::error::{Place, Remark, Result, refuse};
use crate::reading::combinators::{self, *};
use crate::reading::term::Term;
use crate::reading::tokens::{Token, Tokens};

pub(super) struct Property<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) place: Place,
    /// It asks for a probability, or compares one.
    pub(super) quantitative: bool,
    /// It wants a condition to hold for ever, and the target is the opposite.
    pub(super) safety: bool,
    /// The `p` of `P<=p [ F c ]`.
    pub(super) ceiling: Option<Term<'a>>,
    pub(super) target: Term<'a>,
    /// On the time, or the number of steps.
    pub(super) bounds: Vec<(Relation, Term<'a>)>,
}

/// Adds the file's constants, labels and names of properties to `model`.
pub(super) fn parse<'a>(text: &'a str, range: Range<usize>, model: &mut Model<'a>) -> Result<Vec<Property<'a>>> {
    let (Tokens { list, end }, term) = (tokens(text, range)?, term());
    let (definition, property) = (definition(&term), property(&term));
    let (mut properties, mut rest) = (Vec::new(), &list[..]);
    while let [(first, span), ..] = rest {
        let is_definition = matches!(first, Token::Word("const" | "rate" | "prob" | "formula" | "label"));
        let length = match first {
            Token::Symbol(";") => 1,
            _ if is_definition => {
                rest.iter().position(|(token, _)| *token == Token::Symbol(";")).map_or(rest.len(), |last| last + 1)
            }
            _ => property_length(rest, text, end)?,
        };
        let tokens = Tokens { list: rest[..length].to_vec(), end };
        if let [(Token::Quoted(name), _), (Token::Symbol(":"), _), ..] = rest {
            model.property_names.insert(name);
        }
        if is_definition {
            model.add(combinators::parse(&definition, tokens)?)?;
        } else if let Ok(property) = combinators::parse(&property, tokens) {
            properties.push(property);
        } else if *first != Token::Symbol(";") {
            let message = "this property is left out: it is not one of reachability".into();
            model.notes.push(Remark { place: Place::at(span.start), message });
        }
        rest = &rest[length..];
    }
    Ok(properties)
}

/// A property ends at its `;`, or else between two things that cannot go together. Within a line two names can, as in
/// `P max`.
fn property_length(tokens: &[(Token, SimpleSpan)], text: &str, end: usize) -> Result<usize> {
    let mut depth = 0usize;
    for (index, &(last, span)) in tokens.iter().enumerate() {
        match last {
            Token::Symbol("(" | "[" | "{") => depth += 1,
            Token::Symbol(")" | "]" | "}") => depth = depth.saturating_sub(1),
            _ => {}
        }
        let (next, ahead) = tokens.get(index + 1).copied().unwrap_or((Token::Symbol(";"), (end..end).into()));
        let ends_operand = matches!(last, Token::Symbol(")" | "]")) || !matches!(last, Token::Symbol(_));
        let starts_operand = matches!(next, Token::Symbol("(" | "!")) || !matches!(next, Token::Symbol(_));
        let is_break = last == Token::Symbol("]")
            || matches!(next, Token::Word("const" | "label"))
            || text[span.start..ahead.start].contains('\n');
        if next == Token::Symbol(";") && depth > 0 {
            let found = if index + 1 < tokens.len() { "`;`" } else { "the end" };
            return refuse(Place::at(ahead.start), format!("expected a closing bracket, found {found}"));
        } else if next == Token::Symbol(";") || (depth == 0 && ends_operand && starts_operand && is_break) {
            return Ok(index + 1);
        }
    }
    Ok(tokens.len())
}

fn property<'a>(term: &Rule<'a, Term<'a>>) -> Rule<'a, Property<'a>> {
    use Relation::{AtLeast, AtMost, Equal, Less};
    let relation = meaning(ORDERS).or(meaning(&[("=", Equal)]));
    let name = quoted("a name").then_ignore(token(":")).map(|name| name.text);
    let probability = unlisted(&["P", "Pmin", "Pmax", "Pminmin", "Pminmax", "Pmaxmin", "Pmaxmax"])
        .then(unlisted(&["min", "max"]).or_not())
        .ignore_then(relation.then(token("?").to(None).or(sum(term).map(Some))));
    let interval = term.clone().then_ignore(token(",")).then(term.clone()).delimited_by(token("["), token("]"));
    let bounds = interval
        .map(|(from, to)| vec![(AtLeast, from), (AtMost, to)])
        .or(relation.then(sum(term)).map(|bound| vec![bound]));
    let path = |operator: Rule<'a, bool>| {
        group((operator, bounds.clone().or_not(), term.clone())).delimited_by(token("["), token("]")).boxed()
    };
    let eventually = token("F").or(token("true").ignore_then(token("U"))).to(false).boxed();
    let always = token("G").to(true).boxed();
    let query = choice((
        probability.map(Some).then(path(eventually.clone().or(always.clone()).boxed())),
        token("E").to(None).then(path(eventually)),
        token("A").to(None).then(path(always)),
    ));
    let property = name.or_not().then(query).map_with(|(name, (comparison, (always, bounds, target))), e| {
        let quantitative = comparison.is_some();
        let bound = comparison.and_then(|(relation, bound)| Some((relation, bound?)));
        // An upper bound on `G c` is a lower one on `F !c`.
        let safety = always && !matches!(bound, Some((Less | AtMost, _)));
        let ceiling = bound.filter(|(relation, _)| *relation == AtMost && !always).map(|(_, bound)| bound);
        let target = if always { target.negated() } else { target };
        Property { name, place: place(e), quantitative, safety, ceiling, target, bounds: bounds.unwrap_or_default() }
    });
    property.boxed()
}
