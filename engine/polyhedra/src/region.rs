//! Sets of valuations: finite unions of polyhedra.

use crate::{Budget, LimitReached, Polyhedron, Rational};

/// A union of polyhedra, which may overlap.
#[derive(Clone, Debug)]
pub struct Region {
    dimensions: usize,
    pieces: Vec<Polyhedron>,
}

impl From<Polyhedron> for Region {
    fn from(piece: Polyhedron) -> Self {
        Self::new(piece.dimensions(), vec![piece])
    }
}

impl Region {
    pub fn new(dimensions: usize, pieces: Vec<Polyhedron>) -> Self {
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

    pub fn is_subset(&self, other: &Self, budget: &Budget) -> Result<bool, LimitReached> {
        let cover: Vec<_> = other.pieces.iter().map(Polyhedron::constraints).collect();
        for piece in &self.pieces {
            if !piece.lies_in(&cover, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
