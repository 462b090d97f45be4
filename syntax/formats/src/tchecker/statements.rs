//! The grammar of a `do` attribute.

use crate::error::Result;
use crate::network::expr::whole;
use crate::reading::execute::Statement;
use crate::reading::parser::Parser;
use crate::reading::term::{Head, Term};

/// Statements up to, but without, whatever closes them.
pub(super) fn sequence<'a>(parser: &mut Parser<'a>) -> Result<Vec<Statement<'a>>> {
    parser.nested(|parser| {
        let mut statements = Vec::new();
        while !parser.at_end() && !parser.sees_any(&["end", "else"]) {
            if !parser.eat("nop") {
                statements.push(statement(parser)?);
            }
            if !parser.eat(";") {
                break;
            }
        }
        Ok(statements)
    })
}

fn statement<'a>(parser: &mut Parser<'a>) -> Result<Statement<'a>> {
    let compound = if parser.eat("if") {
        let condition = parser.term()?;
        parser.expect("then")?;
        let then = sequence(parser)?;
        Statement::If { condition, then, otherwise: if parser.eat("else") { sequence(parser)? } else { Vec::new() } }
    } else if parser.eat("while") {
        let condition = parser.term()?;
        parser.expect("do")?;
        Statement::While { condition, body: sequence(parser)? }
    } else if parser.eat("local") {
        return local(parser);
    } else {
        let target = parser.sum()?;
        parser.expect("=")?;
        return Ok(Statement::Assign { target, value: parser.term()? });
    };
    parser.expect("end").map(|()| compound)
}

fn local<'a>(parser: &mut Parser<'a>) -> Result<Statement<'a>> {
    let name = parser.name("a name")?;
    if parser.eat("[") {
        let length = parser.term()?;
        return parser.expect("]").map(|()| Statement::LocalArray { name, length });
    }
    let value = if parser.eat("=") { parser.term()? } else { Term::leaf(name.place, Head::Number(Box::new(whole(0)))) };
    Ok(Statement::Local { name, integer: true, value })
}
