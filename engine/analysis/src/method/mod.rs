//! Methods that may end where the search of the parametric zone graph does not. Each works on a variant of the model
//! or on a part of its domain, and returns what it proved there.

mod acceleration;
mod extremes;
mod parts;
mod slice;
mod structures;
mod untimed;
mod valuations;

pub(crate) use acceleration::Acceleration;
pub(crate) use extremes::Extremes;
pub(crate) use parts::{Boxes, Pieces};
pub(crate) use slice::{Evidence, Method, Slice};
pub(crate) use structures::Structures;
pub(crate) use untimed::Untimed;
pub(crate) use valuations::{Corner, RoundValuation};
