//! Searching parts of the domain, within which more zones simulate one another.

use pipta_polyhedra::{Polyhedron, Rational, SetId};
use pipta_semantics::Variant;

use super::slice::{Evidence, Method, Slice};
use crate::interruption::Interruption;
use crate::monotone::{beyond_constants, bound, face};
use crate::problem::Problem;

const MAX_PIECES: usize = 4;

/// Searches each convex piece of what is undecided. What is decided on its most permissive face may settle the rest.
pub(crate) struct Pieces;

impl Method for Pieces {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let undecided = slice.known.undecided(slice.space)?;
        let (region, mut found) = (slice.space.region(undecided), Vec::new());
        for piece in region.pieces().iter().filter(|_| undecided != SetId::ALL && region.pieces().len() <= MAX_PIECES) {
            let face = face(piece.clone(), &slice.problem.kinds, &slice.budget)?;
            let (evidence, decided) = search_within(slice, piece.clone())?;
            found.push(evidence);
            if !decided && face != *piece {
                found.push(search_within(slice, face)?.0);
            }
        }
        Ok(found)
    }
}

/// Searches a box that doubles whenever it is decided. Bounded parameters make LU bounds finite.
pub(crate) struct Boxes {
    side: Rational,
}

impl Boxes {
    pub fn new(problem: &Problem) -> Self {
        Self { side: beyond_constants(problem.model) }
    }
}

impl Method for Boxes {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let (undecided, dimensions) = (slice.known.undecided(slice.space)?, slice.space.dimensions());
        let sides: Vec<_> = (0..dimensions).map(|parameter| bound(dimensions, parameter, &self.side, true)).collect();
        let part = slice.space.domain().restricted(&sides, &slice.budget)?;
        let set = part.clone().map(|part| slice.space.set_of(&part.into())).transpose()?.unwrap_or(SetId::NONE);
        let searched = match part {
            Some(_) if set == SetId::ALL => return Ok(Vec::new()),
            Some(part) if slice.space.meets(set, undecided)? => Some(search_within(slice, part)?),
            _ => None,
        };
        if searched.as_ref().is_none_or(|(_, decided)| *decided) {
            self.side = &self.side * &Rational::from(2);
        }
        Ok(searched.into_iter().map(|(evidence, _)| evidence).collect())
    }
}

pub(super) fn search_within(slice: &mut Slice, part: Polyhedron) -> Result<(Evidence, bool), Interruption> {
    let questions = slice.questions()?;
    slice.search(Variant::LuAbstracted, part, questions)
}
