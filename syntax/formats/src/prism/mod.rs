//! PRISM: models of type `pta`, `mdp` and `dtmc`, and their properties files.

mod composition;
mod constants;
mod distributions;
mod expression;
mod formulas;
mod grammar;
pub(crate) mod lexer;
mod locations;
mod properties;
mod questions;
mod rewards;
mod translate;
mod tree;

use std::ops::Range;

use crate::error::Refusals;
use crate::limits::Fuel;
use crate::passes::Draft;
use crate::settings::Settings;

pub(crate) fn read(
    text: &str,
    file: Range<usize>,
    properties: Option<Range<usize>>,
    settings: &Settings,
    fuel: &Fuel,
) -> Result<Draft, Refusals> {
    let mut model = grammar::model(text, file)?;
    if let Some(range) = properties {
        properties::parse(text, range, &mut model)?;
    }
    translate::translate(&model, settings, fuel)
}
