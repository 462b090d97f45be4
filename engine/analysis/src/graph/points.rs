//! Between single valuations and sets of them.

use pipta_polyhedra::{LimitReached, Rational, SetId};

use super::Graph;
use crate::report::Valuation;

impl Graph {
    /// A round valuation in a set that is not empty.
    pub fn witness(&self, set: SetId) -> Valuation {
        self.space_ref().witness(set).iter().map(Rational::to_big).collect()
    }

    /// The set of one valuation.
    pub fn point(&mut self, valuation: &Valuation) -> Result<SetId, LimitReached> {
        let (space, point) = (self.space(), valuation.iter().map(Rational::from).collect::<Vec<_>>());
        space.domain().at(&point, space.budget())?.map_or(Ok(SetId::NONE), |point| space.set_of(&point.into()))
    }
}
