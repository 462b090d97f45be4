//! Halving the ranges of whole parameters until a search ends. If every parameter is whole it does so at the latest at
//! single valuations, but one search mostly decides many.

use pipta_polyhedra::{Polyhedron, SetId, halves};

use super::parts::search_within;
use super::slice::{Evidence, Method, Slice};
use super::valuations::decide_within;
use crate::interruption::Interruption;

/// The quota of one search at first. It doubles whenever a part that cannot be halved needs more.
const FIRST_EFFORT: usize = 64;

/// A search costs at least as much as this many expansions.
const SET_UP: usize = 8;

pub(crate) struct WholeRanges {
    /// The parts that are still to be searched, the next one last.
    parts: Vec<Polyhedron>,
    effort: usize,
}

impl Default for WholeRanges {
    fn default() -> Self {
        Self { parts: Vec::new(), effort: FIRST_EFFORT }
    }
}

impl Method for WholeRanges {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let (whole, undecided) = (slice.space.whole().to_vec(), slice.known.undecided(slice.space)?);
        if self.parts.is_empty() && !whole.is_empty() {
            self.parts = slice.space.region(undecided).pieces().to_vec();
        }
        let (mut found, share) = (Vec::new(), std::mem::replace(&mut slice.quota, self.effort));
        while let Some(part) = self.parts.pop_if(|_| slice.explored < share) {
            let open = slice.space.set_of(&part.clone().into())?;
            let open = slice.space.and(open, undecided).and_then(|open| slice.space.whole_part(open))?;
            if open == SetId::NONE {
                continue;
            }
            slice.explored += SET_UP;
            let smaller = halves(&part, &whole, &slice.budget)?;
            let (evidence, decided) = if smaller.is_none() && whole.len() == part.dimensions() {
                let questions = slice.questions()?;
                decide_within(slice, open, questions)?
            } else {
                search_within(slice, part.clone())?
            };
            found.push(evidence);
            match smaller {
                _ if decided => {}
                Some(smaller) => self.parts.extend(smaller),
                None => {
                    self.parts.insert(0, part);
                    self.effort = self.effort.saturating_mul(2).min(share.max(FIRST_EFFORT));
                    slice.quota = self.effort;
                }
            }
        }
        Ok(found)
    }
}
