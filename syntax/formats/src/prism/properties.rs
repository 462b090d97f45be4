//! The grammar of a properties file. What is not a question of reachability is skipped, with a note.

use std::ops::Range;

use pipta_model::Relation;

use super::parse::Model;
use crate::Format;
use crate::error::{Place, Remark, Result};
use crate::network::expr::Op;
use crate::reading::lexer::Kind;
use crate::reading::parser::Parser;
use crate::reading::term::Term;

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
    let parser = &mut Parser::new(text, range, Format::Prism)?;
    let mut properties = Vec::new();
    while !parser.at_end() {
        if parser.eat(";") || model.definition(parser)? {
            continue;
        }
        let (place, start) = (parser.place(), parser.position);
        model.property_names.extend(name_ahead(parser));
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

/// To the end of a property: its `;`, or else between two things that cannot go together. Within a line two names
/// can, as in `P max`.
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
        let is_break = || {
            (last.kind, last.text) == (Kind::Symbol, "]")
                || parser.sees_any(&["const", "label"])
                || text[last.place.0 as usize..next.place.0 as usize].contains('\n')
        };
        if parser.at_end() || parser.sees(";") {
            return if depth == 0 { Ok(()) } else { parser.expected("a closing bracket") };
        } else if depth == 0 && ends_operand && starts_operand && is_break() {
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

fn name_ahead<'a>(parser: &Parser<'a>) -> Option<&'a str> {
    (parser.peek().kind == Kind::Quoted && parser.spelling(1) == ":").then(|| parser.peek().text)
}

fn property<'a>(parser: &mut Parser<'a>) -> Result<Property<'a>> {
    let place = parser.place();
    let name = name_ahead(parser);
    parser.position += if name.is_some() { 2 } else { 0 };
    let operator = parser.name("an operator")?.text;
    let quantitative = matches!(operator, "P" | "Pmin" | "Pmax" | "Pminmin" | "Pminmax" | "Pmaxmin" | "Pmaxmax");
    let (mut bounded_above, mut ceiling) = (false, None);
    if quantitative {
        let _ = parser.eat_any(&["min", "max"]);
        let Some(relation) = relation(parser) else { return parser.expected("`=?`") };
        if !parser.eat("?") {
            bounded_above = matches!(relation, Relation::Less | Relation::AtMost);
            ceiling = Some(parser.sum()?).filter(|_| relation == Relation::AtMost);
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
    // An upper bound on `G c` is a lower one on `F !c`.
    let (safety, ceiling) = (always && !bounded_above, ceiling.filter(|_| !always));
    parser.expect("]").map(|()| Property { name, place, quantitative, safety, ceiling, target, bounds })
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
