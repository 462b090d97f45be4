//! PRISM: models of type `pta`, `mdp` and `dtmc`, and their properties files.

mod composition;
mod constants;
mod distributions;
mod expression;
mod goals;
mod grammar;
mod lexer;
mod locations;
mod properties;
mod translate;
mod tree;

use std::ops::Range;

use crate::error::Result;
use crate::limits::Fuel;
use crate::passes::Draft;
use crate::settings::Settings;

pub(crate) fn read(
    text: &str,
    file: Range<usize>,
    properties: Option<Range<usize>>,
    settings: &Settings,
    fuel: &Fuel,
) -> Result<Draft> {
    let mut model = grammar::model(text, file)?;
    let properties = match properties {
        Some(range) => properties::parse(text, range, &mut model)?,
        None => Vec::new(),
    };
    translate::translate(&model, &properties, settings, fuel)
}
