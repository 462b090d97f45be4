//! PRISM: models of type `pta`, `mdp` and `dtmc`, and their properties files.

mod composition;
mod constants;
mod distributions;
mod goals;
mod locations;
mod parse;
mod properties;
mod translate;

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
    let mut model = parse::parse(text, file)?;
    let properties = match properties {
        Some(range) => properties::parse(text, range, &mut model)?,
        None => Vec::new(),
    };
    translate::translate(&model, &properties, settings, fuel)
}

pub(crate) fn is_function(name: &str) -> bool {
    matches!(name, "min" | "max" | "floor" | "ceil" | "round" | "pow" | "mod" | "log" | "func")
}
