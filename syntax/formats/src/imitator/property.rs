//! The grammar of the properties that are questions of reachability.

use std::ops::Range;

use pipta_model::Relation;

use crate::Format;
use crate::error::{Place, Result, refuse};
use crate::network::expr::Op;
use crate::reading::parser::{Parser, shortened};
use crate::reading::term::{Head, Term};

pub(super) struct Property<'a> {
    pub(super) place: Place,
    /// IMITATOR's answer is where the target is not reached.
    pub(super) never: bool,
    pub(super) target: Term<'a>,
    /// On the time at which it is reached.
    pub(super) bounds: Vec<(Relation, Term<'a>)>,
    /// Where `projectresult` stands.
    pub(super) projection: Option<Place>,
}

pub(super) fn parse(text: &str, range: Range<usize>) -> Result<Property<'_>> {
    let parser = &mut Parser::new(text, range, Format::Imitator)?;
    parser.in_property = true;
    if parser.eat("property") {
        parser.expect_assignment()?;
    }
    if !(parser.eat("#") && parser.eat_any(&["synth", "witness", "exhibit", "exemplify", "exemplification"])) {
        return parser.expected("`#synth` or `#witness`");
    }
    let kind = parser.name("a property such as `EF` or `AGnot`")?;
    if !["EF", "EF_", "AGnot", "AG"].contains(&kind.text) {
        let message =
            format!("the property `{}` is not supported; goals can say `EF`, `AGnot` and `AG`", shortened(kind.text));
        return refuse(kind.place, message);
    }
    let bounds = if kind.text == "EF_" { time_interval(parser)? } else { Vec::new() };
    let is_empty = parser.at_end() || parser.sees_any(&[";", "projectresult"]);
    let mut target = if is_empty { Term::leaf(kind.place, Head::Truth(false)) } else { parser.term()? };
    if kind.text == "AG" {
        target = Term::apply(target.place, Op::Not, vec![target])?;
    }
    parser.eat(";");
    let projection = parser.sees("projectresult").then(|| parser.advance().place);
    if projection.is_some() {
        parser.expect("(")?;
        parser.list(")", |parser| parser.name("the name of a parameter"))?;
        parser.eat(";");
    }
    parser.expect_end()?;
    Ok(Property { place: kind.place, never: kind.text.starts_with("AG"), target, bounds, projection })
}

fn time_interval<'a>(parser: &mut Parser<'a>) -> Result<Vec<(Relation, Term<'a>)>> {
    let from = if parser.eat("(") { Relation::Greater } else { parser.expect("[").map(|()| Relation::AtLeast)? };
    let mut bounds = vec![(from, parser.sum()?)];
    parser.expect(",")?;
    let end = if parser.eat_any(&["inf", "infinity"]) { None } else { Some(parser.sum()?) };
    let to = if parser.eat(")") { Relation::Less } else { parser.expect("]").map(|()| Relation::AtMost)? };
    bounds.extend(end.map(|end| (to, end)));
    Ok(bounds)
}
