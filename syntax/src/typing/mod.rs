//! The static rules that hold of the text whatever the values: of a family's index, of `--set`, of any constant.

mod constants;
mod expression;
mod statement;
mod timed;
mod trial;
mod typer;

pub(crate) use self::statement::check;
pub(crate) use self::trial::Trial;
pub(crate) use self::typer::{Guess, Typed};

pub(crate) static CODES: [&[&crate::Code]; 4] = [statement::CODES, expression::CODES, timed::CODES, constants::CODES];
