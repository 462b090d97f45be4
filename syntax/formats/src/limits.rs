//! How much one import or export may take. Past a limit the input is refused; `docs/formats/README.md` lists them.

use std::cell::Cell;

use crate::error::{Place, Result, refuse};

/// Bytes of all the files of one import.
pub(crate) const INPUT_BYTES: usize = 32 << 20;
pub(crate) const OUTPUT_BYTES: usize = 64 << 20;
pub(crate) const INCLUDE_DEPTH: usize = 16;
pub(crate) const FILES: usize = 1000;
/// Brackets and blocks within one another.
pub(crate) const NESTING: usize = 100;
/// Operators above one another, once formulas and functions are written out.
pub(crate) const DEPTH: u32 = 400;
/// Operators and operands of one expression, likewise.
pub(crate) const EXPRESSION_SIZE: u32 = 200_000;
pub(crate) const NUMBER_BITS: u64 = 4096;
pub(crate) const ARRAY_LENGTH: usize = 10_000;
/// The edges that one edge, or one joint step, may be split into.
pub(crate) const CASES: usize = 10_000;
const STEPS: u64 = 5_000_000;
const STEPS_PER_BYTE: u64 = 4;

/// Bounds the total work of unrolling, inlining and splitting, which multiply.
pub(crate) struct Fuel(Cell<u64>);

impl Fuel {
    pub(crate) fn for_input(bytes: usize) -> Self {
        Self(Cell::new(STEPS + STEPS_PER_BYTE * bytes as u64))
    }

    pub(crate) fn spend(&self, steps: usize, place: Place) -> Result<()> {
        match self.0.get().checked_sub(steps as u64) {
            Some(left) => {
                self.0.set(left);
                Ok(())
            }
            None => refuse(place, "the model grows too large when its loops, formulas and cases are written out"),
        }
    }
}

pub(crate) fn check_cases(count: usize, place: Place, what: &str) -> Result<()> {
    if count > CASES { refuse(place, format!("{what} would need more than {CASES} edges")) } else { Ok(()) }
}
