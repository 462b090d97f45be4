//! Proved sets, written down.

use std::time::Duration;

use pipta_model::Model;
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, Rational, Region, SetId, Space};

use crate::graph::Graph;
use crate::question::Proved;
use crate::report::{Answer, Valuations};

/// Tidying a union is cubic in its pieces. A longer union gets only a while, and more time if it is an exact answer.
const FEW_PIECES: usize = 8;
const TIDYING: Duration = Duration::from_millis(20);
const TIDYING_EXACT: Duration = Duration::from_secs(2);

pub(crate) fn valuations(space: &Space, set: SetId) -> Valuations {
    described(space.region(set), space.domain(), false, space.budget())
}

fn described(region: Region, domain: &Polyhedron, exact: bool, budget: &Budget) -> Valuations {
    let patience = if exact { TIDYING_EXACT } else { TIDYING };
    let budget = if region.pieces().len() > FEW_PIECES { budget.within(patience) } else { budget.clone() };
    Valuations { description: region.describe(domain, &budget), region }
}

/// Writes down sets that no space has, since they may be of very many pieces.
pub(crate) struct Writer<'a> {
    pub model: &'a Model,
    pub domain: &'a Polyhedron,
    pub budget: &'a Budget,
}

impl Writer<'_> {
    pub fn space(&self) -> Space {
        let mut space = Space::new(self.domain.clone()).with_whole(self.model.whole_dimensions());
        space.set_budget(self.budget.clone());
        space
    }

    pub fn valuations(&self, pieces: Vec<Polyhedron>, exact: bool) -> Result<Valuations, LimitReached> {
        let mut region = Region::new(self.model.parameters, pieces).joined(self.budget)?;
        if !self.model.whole.is_empty() {
            let mut space = self.space();
            let set = space.set_of(&region).and_then(|set| space.whole_hull(set))?;
            region = space.region(set);
        }
        Ok(described(region, self.domain, exact, self.budget))
    }

    /// Its witness lies well inside.
    pub fn answer(&self, holds: Vec<Polyhedron>, fails: Vec<Polyhedron>, exact: bool) -> Result<Answer, LimitReached> {
        let (holds, fails) = (self.valuations(holds, exact)?, self.valuations(fails, exact)?);
        let witness = holds.region.inner_witness(self.domain, &self.model.whole_dimensions(), self.budget)?;
        Ok(Answer { holds, fails, exact, witness: witness.map(|point| point.iter().map(Rational::to_big).collect()) })
    }
}

pub(crate) fn answer(graph: &mut Graph, proved: Proved) -> Result<Answer, LimitReached> {
    let exact = proved.undecided(graph.space())? == SetId::NONE;
    let space = graph.space_ref();
    let [holds, fails] =
        [proved.holds, proved.fails].map(|set| described(space.region(set), space.domain(), exact, space.budget()));
    Ok(Answer { exact, witness: (proved.holds != SetId::NONE).then(|| graph.witness(proved.holds)), holds, fails })
}
