//! Sets of valuations: finite unions of polyhedra.

use std::cmp::Ordering::{Equal, Greater, Less};

use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational, SetId, Space};

/// A union of polyhedra, which may overlap.
#[derive(Clone, Debug)]
pub struct Region {
    dimensions: usize,
    pieces: Vec<Polyhedron>,
}

/// The ways a parameter may move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Up,
    Down,
    Both,
    Fixed,
}

impl From<Polyhedron> for Region {
    fn from(piece: Polyhedron) -> Self {
        Self::new(piece.dimensions(), vec![piece])
    }
}

impl Region {
    pub(crate) fn new(dimensions: usize, pieces: Vec<Polyhedron>) -> Self {
        Self { dimensions, pieces }
    }

    pub fn empty(dimensions: usize) -> Self {
        Self::new(dimensions, Vec::new())
    }

    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    pub fn pieces(&self) -> &[Polyhedron] {
        &self.pieces
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn contains(&self, point: &[Rational]) -> bool {
        self.pieces.iter().any(|piece| piece.contains(point))
    }

    pub fn union(&self, other: &Self, budget: &Budget) -> Result<Self, LimitReached> {
        self.combined(other, Space::or, budget)
    }

    pub fn intersection(&self, other: &Self, budget: &Budget) -> Result<Self, LimitReached> {
        self.combined(other, Space::and, budget)
    }

    pub fn difference(&self, other: &Self, budget: &Budget) -> Result<Self, LimitReached> {
        self.combined(other, Space::minus, budget)
    }

    fn combined(
        &self,
        other: &Self,
        operation: fn(&mut Space, SetId, SetId) -> Result<SetId, LimitReached>,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let mut space = Space::new(Polyhedron::orthant(self.dimensions));
        space.set_budget(budget.clone());
        let (a, b) = (space.set_of(self)?, space.set_of(other)?);
        let result = operation(&mut space, a, b)?;
        Ok(space.region(result))
    }

    pub fn is_subset(&self, other: &Self, budget: &Budget) -> Result<bool, LimitReached> {
        let cover: Vec<_> = other.pieces.iter().map(Polyhedron::constraints).collect();
        for piece in &self.pieces {
            if !piece.simplex().is_covered(std::iter::empty(), &cover, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The values that one parameter takes, as a region of one dimension.
    pub fn projected(&self, parameter: usize, budget: &Budget) -> Result<Self, LimitReached> {
        let (along, value) = (Linear::parameter(self.dimensions, parameter), Linear::parameter(1, 0));
        self.mapped(1, budget, |piece| {
            let mut ends = Vec::new();
            for (along, value) in [(along.clone(), value.clone()), (-&along, -&value)] {
                if let Some((end, attained)) = piece.supremum(&along, budget)? {
                    ends.push(Constraint { term: value.shifted(&-&end), strict: !attained });
                }
            }
            Polyhedron::orthant(1).restricted(&ends, budget)
        })
    }

    /// All non-negative valuations reached from the region by moving each parameter in its direction.
    pub fn cone(&self, directions: &[Direction], budget: &Budget) -> Result<Self, LimitReached> {
        self.mapped(self.dimensions, budget, |piece| {
            let mut cone = piece.clone();
            for (parameter, &direction) in directions.iter().enumerate() {
                let Some(swept) = sweep(&cone, parameter, direction, budget)? else { return Ok(None) };
                cone = swept;
            }
            Ok(Some(cone))
        })
    }

    fn mapped(
        &self,
        dimensions: usize,
        budget: &Budget,
        image: impl Fn(&Polyhedron) -> Result<Option<Polyhedron>, LimitReached>,
    ) -> Result<Self, LimitReached> {
        let pieces = self.pieces.iter().filter_map(|piece| image(piece).transpose()).collect::<Result<_, _>>()?;
        Self::new(dimensions, pieces).union(&Self::empty(dimensions), budget)
    }
}

/// Fourier–Motzkin elimination of one parameter, keeping the bounds that moving it cannot break.
fn sweep(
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
