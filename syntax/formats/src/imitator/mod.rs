//! IMITATOR 3: `.imi` models and `.imiprop` properties.

pub(crate) mod expression;
mod grammar;
mod includes;
mod initial;
pub(crate) mod lexer;
mod property;
mod translate;
mod tree;

use std::ops::Range;

pub(crate) use self::includes::load;
use crate::error::Refusals;
use crate::limits::Fuel;
use crate::passes::Draft;
use crate::settings::Settings;

/// `files` are the model and what it includes.
pub(crate) fn read(
    text: &str,
    files: &[Range<usize>],
    property: Option<Range<usize>>,
    settings: &Settings,
    fuel: &Fuel,
) -> Result<Draft, Refusals> {
    let model = grammar::model(text, files)?;
    let property = property.map(|range| property::parse(text, range)).transpose()?;
    translate::translate(&model, property.as_ref(), settings, fuel)
}
