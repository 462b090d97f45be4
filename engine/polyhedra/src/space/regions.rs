//! Operations on regions, each of which tidies its result in a space of its own.

use super::{SetId, Space};
use crate::{Budget, Constraint, Direction, LimitReached, Linear, Polyhedron, Region};

impl Region {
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
        let mut space = Space::new(Polyhedron::orthant(self.dimensions()));
        space.set_budget(budget.clone());
        let (a, b) = (space.set_of(self)?, space.set_of(other)?);
        let result = operation(&mut space, a, b)?;
        Ok(space.region(result))
    }

    /// The values that one parameter takes, as a region of one dimension.
    pub fn projected(&self, parameter: usize, budget: &Budget) -> Result<Self, LimitReached> {
        let (along, value) = (Linear::parameter(self.dimensions(), parameter), Linear::parameter(1, 0));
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
        self.mapped(self.dimensions(), budget, |piece| {
            let mut cone = piece.clone();
            for (parameter, &direction) in directions.iter().enumerate() {
                cone = cone.swept(|other| other == parameter, direction, budget)?;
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
        let pieces = self.pieces().iter().filter_map(|piece| image(piece).transpose()).collect::<Result<_, _>>()?;
        Self::new(dimensions, pieces).union(&Self::empty(dimensions), budget)
    }
}
