//! IMITATOR 3: `.imi` models and `.imiprop` properties.

mod includes;
mod initial;
mod parse;
mod property;
mod statements;
mod translate;

use std::ops::Range;

pub(crate) use self::includes::load;
use crate::error::Result;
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
) -> Result<Draft> {
    let mut model = parse::Model::default();
    for file in files {
        model.parse(text, file.clone())?;
    }
    let property = property.map(|range| property::parse(text, range)).transpose()?;
    translate::translate(&model, property.as_ref(), settings, fuel)
}

pub(crate) fn is_keyword(name: &str, in_property: bool) -> bool {
    if in_property {
        return matches!(name, "accepting" | "and" | "in" | "inside" | "is" | "loc" | "not" | "or" | "projectresult");
    }
    matches!(
        name,
        "accepting"
            | "action"
            | "actions"
            | "array"
            | "automaton"
            | "begin"
            | "binary"
            | "bool"
            | "clock"
            | "constant"
            | "continuous"
            | "controllable"
            | "discrete"
            | "do"
            | "done"
            | "downto"
            | "else"
            | "end"
            | "False"
            | "flow"
            | "fn"
            | "for"
            | "from"
            | "function"
            | "goto"
            | "if"
            | "in"
            | "init"
            | "inside"
            | "instantiate"
            | "int"
            | "invariant"
            | "is"
            | "list"
            | "loc"
            | "not"
            | "parameter"
            | "queue"
            | "rat"
            | "rational"
            | "return"
            | "stack"
            | "stop"
            | "sync"
            | "synclabs"
            | "synt_var"
            | "template"
            | "then"
            | "to"
            | "True"
            | "uncontrollable"
            | "urgent"
            | "var"
            | "void"
            | "wait"
            | "when"
            | "while"
    )
}
