//! Between single valuations and sets of them.

use pipta_polyhedra::{Constraint, LimitReached, Linear, Rational, Region, SetId};

use super::Graph;
use crate::Valuation;

impl Graph {
    /// A round valuation in a set that is not empty.
    pub fn witness(&self, set: SetId) -> Valuation {
        let space = &self.geometry.space;
        let region = space.region(set);
        let point = region.witness(space.budget()).ok().flatten().unwrap_or_else(|| region.pieces()[0].sample());
        point.iter().map(Rational::to_big).collect()
    }

    /// The set of one valuation.
    pub fn point(&mut self, valuation: &Valuation) -> Result<SetId, LimitReached> {
        let (space, dimensions) = (self.space(), valuation.len());
        let equals = |(parameter, value)| {
            Constraint::equality(&Linear::parameter(dimensions, parameter).shifted(&-&Rational::from(value)))
        };
        let constraints: Vec<_> = valuation.iter().enumerate().flat_map(equals).collect();
        let point = space.domain().restricted(&constraints, space.budget())?;
        space.set_of(&point.map_or_else(|| Region::empty(dimensions), Region::from))
    }
}
