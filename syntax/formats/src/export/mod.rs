//! From a checked model to another tool's language.
//!
//! `lift` makes a network whose updates are simultaneous and whose arrays are written out. If its automata depend on
//! one another in a way that the target lacks, `product` makes them one. `steps` spells out what `.pipta` leaves
//! implicit, and a writer prints the rest.

mod fractions;
mod imitator;
mod imitator_terms;
mod lift;
mod prism;
mod prism_measures;
mod prism_text;
mod product;
mod steps;
mod table;

use pipta_syntax::Lowered;

use crate::error::Remark;
use crate::format::{Exported, Target};
use crate::limits::Fuel;

/// The target cannot say what the model means.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ExportError {
    /// In the text that the model's source map is of.
    pub offset: u32,
    pub message: String,
}

pub fn export(lowered: &Lowered, target: Target) -> Result<Exported, ExportError> {
    /// About the text of an edge.
    const BYTES_PER_EDGE: usize = 50;
    let fuel = Fuel::for_input(lowered.model.edges.len() * BYTES_PER_EDGE);
    let exported = lift::lift(lowered, target, &fuel).and_then(|network| match target {
        Target::Imitator => imitator::write(network, &fuel),
        Target::Prism => prism::write(network, &fuel),
    });
    exported.map_err(|Remark { place, message }| ExportError { offset: place.0, message })
}
