//! Methods that may end where the search of the zone graph does not. Each works on a variant of the model or on a part
//! of its domain, and returns what it proved there.

mod abstraction;
mod acceleration;
mod backward;
mod extremes;
mod jumps;
mod parts;
mod slice;
mod structures;
mod untimed;
mod valuations;
mod whole;

pub(crate) use slice::{Evidence, Method, Slice};

use crate::problem::Problem;

/// When a method gets its turns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    /// Before the main search, if there are parameters.
    Early,
    /// Once, if there are so many that the main search is slow.
    Crowded,
    /// Once the main search is seen to go round a loop, or the automata to fall into independent groups. These
    /// methods read supports off the edges, so not if a probability reads variables, and cell by cell if one has parameters.
    Looping,
    /// At the same time, if some parameter is whole.
    Whole,
    /// Once the main search has run long enough to be worth the method's set-up, if there are parameters.
    Late,
}

type Constructor = fn(&Problem) -> Box<dyn Method>;

/// Every method, in the order of their turns.
pub(crate) const METHODS: [(&str, Turn, Constructor); 14] = [
    ("untimed", Turn::Early, |_| Box::new(untimed::Untimed::default())),
    ("first valuation", Turn::Crowded, |_| Box::new(valuations::RoundValuation)),
    ("abstraction", Turn::Looping, |problem| Box::new(abstraction::Abstractions::new(problem))),
    ("backward by groups", Turn::Looping, |problem| Box::new(backward::Backward::by_groups(problem))),
    ("backward", Turn::Looping, |problem| Box::new(backward::Backward::whole(problem))),
    ("jumps", Turn::Looping, |_| Box::new(jumps::Jumps)),
    ("whole ranges", Turn::Whole, |_| Box::new(whole::WholeRanges::default())),
    ("extremes", Turn::Late, |_| Box::new(extremes::Extremes::default())),
    ("corner", Turn::Late, |problem| Box::new(valuations::Corner::new(problem))),
    ("acceleration", Turn::Late, |_| Box::new(acceleration::Acceleration::default())),
    ("round valuation", Turn::Late, |_| Box::new(valuations::RoundValuation)),
    ("structures", Turn::Late, |problem| Box::new(structures::Structures::new(problem))),
    ("pieces", Turn::Late, |_| Box::new(parts::Pieces)),
    ("boxes", Turn::Late, |problem| Box::new(parts::Boxes::new(problem))),
];

/// What `Limits::alone` takes.
pub fn method_names() -> impl Iterator<Item = &'static str> {
    METHODS.iter().map(|method| method.0)
}
