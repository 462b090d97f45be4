//! The grammar of updates and function bodies.

use super::parse::{Sort, identifier, parse_type};
use crate::error::{Result, refuse};
use crate::reading::execute::Statement;
use crate::reading::lexer::Kind;
use crate::reading::parser::Parser;

/// Statements up to, but without, whatever closes them.
pub(super) fn block<'a>(parser: &mut Parser<'a>) -> Result<Vec<Statement<'a>>> {
    const CLOSERS: [&str; 6] = ["}", ")", "end", "else", "done", "return"];
    parser.nested(|parser| {
        let mut statements = Vec::new();
        while !parser.sees_any(&CLOSERS) {
            let compound = parser.sees_any(&["if", "for", "while"]);
            if parser.eat("(") {
                statements.extend(block(parser)?);
                parser.expect(")")?;
            } else {
                statements.push(statement(parser)?);
            }
            if !parser.eat_any(&[";", ","]) && !compound && !parser.sees_any(&CLOSERS) {
                return parser.expected("`;` or the end of the updates");
            }
        }
        Ok(statements)
    })
}

fn loop_body<'a>(parser: &mut Parser<'a>) -> Result<Vec<Statement<'a>>> {
    parser.expect("do")?;
    let body = block(parser)?;
    parser.expect("done").map(|()| body)
}

fn statement<'a>(parser: &mut Parser<'a>) -> Result<Statement<'a>> {
    if parser.eat("if") {
        let condition = parser.term()?;
        parser.expect("then")?;
        let then = block(parser)?;
        let otherwise = if parser.eat("else") { block(parser)? } else { Vec::new() };
        parser.expect("end")?;
        Ok(Statement::If { condition, then, otherwise })
    } else if parser.eat("while") {
        Ok(Statement::While { condition: parser.term()?, body: loop_body(parser)? })
    } else if parser.eat("for") {
        let name = identifier(parser, "a name")?;
        parser.expect("from")?;
        let from = parser.term()?;
        let step = if parser.eat("downto") { -1 } else { parser.expect("to").map(|()| 1)? };
        Ok(Statement::For { name, from, to: parser.term()?, step, body: loop_body(parser)? })
    } else if parser.eat("var") {
        let name = identifier(parser, "a name")?;
        parser.expect(":")?;
        let integer = parse_type(parser)?.sort == Sort::Integer;
        parser.expect("=")?;
        Ok(Statement::Local { name, integer, value: parser.term()? })
    } else {
        let start = parser.position;
        if parser.peek().kind == Kind::Name
            && let Ok(target) = parser.postfixed()
            && parser.eat_assignment()
        {
            return Ok(Statement::Assign { target, value: parser.term()? });
        }
        parser.position = start;
        let target = parser.term()?;
        if parser.sees("'") {
            return refuse(
                parser.place(),
                "`x' = 0` is the update of IMITATOR 2; since version 3 it is written `x := 0`",
            );
        }
        if parser.sees(":=") {
            return refuse(target.place, "only a variable or one of its elements can be assigned");
        }
        Ok(Statement::Evaluate(target))
    }
}
