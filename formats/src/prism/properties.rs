//! The grammar of a properties file. What is not a question of reachability is skipped, with a note.

use std::ops::Range;

use num_traits::Zero;
use pipta_model::Relation;

use super::parse::Model;
use crate::Format;
use crate::error::{Place, Remark, Result};
use crate::network::expr::Op;
use crate::reading::lexer::Kind;
use crate::reading::parser::Parser;
use crate::reading::term::{Head, Term};

pub(super) struct Property<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) place: Place,
    /// It asks for a probability, or compares one.
    pub(super) quantitative: bool,
    pub(super) never: bool,
    pub(super) target: Term<'a>,
    /// On the time, or the number of steps.
    pub(super) bounds: Vec<(Relation, Term<'a>)>,
}

/// Adds the file's constants and labels to `model`.
pub(super) fn parse<'a>(text: &'a str, range: Range<usize>, model: &mut Model<'a>) -> Result<Vec<Property<'a>>> {
    let parser = &mut Parser::new(text, range, Format::Prism)?;
    let mut properties = Vec::new();
    while !parser.at_end() {
        if parser.eat(";") || model.definition(parser)? {
            continue;
        }
        let (place, start) = (parser.place(), parser.position);
        skip(parser, text)?;
        let end = std::mem::replace(&mut parser.position, start);
        match property(parser).ok().filter(|_| parser.position == end) {
            Some(property) => properties.push(property),
            None => model
                .notes
                .push(Remark { place, message: "this property is left out: it is not one of reachability".into() }),
        }
        parser.position = end;
    }
    Ok(properties)
}

/// To the end of a property: its `;`, or else a line break between two things that cannot go together.
fn skip(parser: &mut Parser, text: &str) -> Result<()> {
    let mut depth = 0usize;
    loop {
        let last = parser.advance();
        match (last.kind, last.text) {
            (Kind::Symbol, "(" | "[" | "{") => depth += 1,
            (Kind::Symbol, ")" | "]" | "}") => depth = depth.saturating_sub(1),
            _ => {}
        }
        let next = parser.peek();
        let ends_operand = last.kind != Kind::Symbol || matches!(last.text, ")" | "]");
        let starts_operand = next.kind != Kind::Symbol || matches!(next.text, "(" | "!");
        let is_new_line =
            ends_operand && starts_operand && text[last.place.0 as usize..next.place.0 as usize].contains('\n');
        if parser.at_end() || parser.sees(";") {
            return if depth == 0 { Ok(()) } else { parser.expected("a closing bracket") };
        } else if depth == 0 && is_new_line {
            return Ok(());
        }
    }
}

fn relation(parser: &mut Parser) -> Option<Relation> {
    let relations = [
        ("<", Relation::Less),
        ("<=", Relation::AtMost),
        ("=", Relation::Equal),
        (">=", Relation::AtLeast),
        (">", Relation::Greater),
    ];
    relations.into_iter().find_map(|(symbol, relation)| parser.eat(symbol).then_some(relation))
}

fn property<'a>(parser: &mut Parser<'a>) -> Result<Property<'a>> {
    let place = parser.place();
    let name = (parser.peek().kind == Kind::Quoted && parser.spelling(1) == ":").then(|| parser.advance().text);
    parser.eat(":");
    let operator = parser.name("an operator")?.text;
    let quantitative = matches!(operator, "P" | "Pmin" | "Pmax" | "Pminmin" | "Pminmax" | "Pmaxmin" | "Pmaxmax");
    let mut never = false;
    if quantitative {
        let _ = parser.eat_any(&["min", "max"]);
        let Some(relation) = relation(parser) else { return parser.expected("`=?`") };
        if !parser.eat("?") {
            let is_zero = matches!(parser.sum()?.head, Head::Number(bound) if bound.is_zero());
            never = is_zero && relation == Relation::AtMost;
        }
    }
    parser.expect("[")?;
    let always = parser.sees("G");
    let is_until = parser.sees("true") && parser.spelling(1) == "U";
    let fits = quantitative || operator == if always { "A" } else { "E" };
    if !fits || !(is_until || parser.sees_any(&["F", "G"])) {
        return parser.expected("`F`");
    }
    parser.position += 1 + usize::from(is_until);
    let bounds = bounds(parser)?;
    let mut target = parser.term()?;
    if always {
        target = Term::apply(target.place, Op::Not, vec![target])?;
    }
    parser.expect("]").map(|()| Property { name, place, quantitative, never: never || always, target, bounds })
}

fn bounds<'a>(parser: &mut Parser<'a>) -> Result<Vec<(Relation, Term<'a>)>> {
    if parser.eat("[") {
        let ends = parser.list("]", Parser::term)?;
        return if ends.len() == 2 {
            Ok([Relation::AtLeast, Relation::AtMost].into_iter().zip(ends).collect())
        } else {
            parser.expected("two ends")
        };
    }
    relation(parser).map(|relation| Ok((relation, parser.sum()?))).into_iter().collect()
}
