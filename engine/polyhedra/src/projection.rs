//! Images of polyhedra.

use std::cmp::Ordering::{Equal, Greater, Less};

use crate::{Budget, Constraint, LimitReached, Polyhedron};

/// The ways a parameter may move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Up,
    Down,
    Both,
    Fixed,
}

/// Fourier–Motzkin elimination of one parameter, keeping the bounds that moving it cannot break.
pub(crate) fn sweep(
    piece: &Polyhedron,
    parameter: usize,
    way: Direction,
    budget: &Budget,
) -> Result<Option<Polyhedron>, LimitReached> {
    let bounds =
        |sign| piece.all_constraints().filter(move |bound| bound.term.coefficients()[parameter].sign() == sign);
    let (lower, upper): (Vec<_>, Vec<_>) = (bounds(Less).collect(), bounds(Greater).collect());
    let mut kept: Vec<_> = bounds(Equal).collect();
    for low in &lower {
        budget.check()?;
        kept.extend(upper.iter().map(|high| Constraint {
            term: low.term.eliminated(parameter, &high.term),
            strict: low.strict || high.strict,
        }));
    }
    match way {
        Direction::Up => kept.extend(lower),
        Direction::Down => kept.extend(upper),
        Direction::Fixed => return Ok(Some(piece.clone())),
        Direction::Both => {}
    }
    Polyhedron::orthant(piece.dimensions()).restricted(&kept, budget)
}
