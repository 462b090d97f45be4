//! All that measures need of a model but its intervals.

use pipta_polyhedra::Budget;

use super::product::Product;
use super::quotient::Quotient;
use super::refinement::Refinement;
use super::timing::{Atoms, Timing};
use crate::graph::Graph;
use crate::interruption::Interruption;

pub(crate) struct Abstraction {
    pub(super) product: Product,
    /// `None` in a model without clocks.
    pub(super) timing: Option<Timing>,
    pub(super) quotient: Quotient,
}

impl Abstraction {
    /// `None` if the bounds of clocks are too large.
    pub(super) fn new(
        graph: &mut Graph,
        product: Product,
        clocks: usize,
        budget: &Budget,
    ) -> Result<Option<Self>, Interruption> {
        if clocks == 0 {
            return Ok(Some(Self { quotient: Quotient::untimed(&product), timing: None, product }));
        }
        let atoms = Atoms::of(graph, &product)?;
        let read = |bound| {
            let (term, strict) = graph.stepper.geometry.zones.term(graph.space_ref(), bound);
            (term.offset().to_big(), (), strict)
        };
        let Some((timing, constraints)) = Timing::new(graph, &product, &atoms, read)? else { return Ok(None) };
        let budget = budget.beside(graph.bytes() + product.bytes() + 2 * timing.bytes());
        let hulls = timing.hulls(&product, &constraints, &budget)?;
        let quotient = Quotient::of(&Refinement::of((&product, &timing, &constraints), hulls, &budget)?, &budget)?.0;
        Ok(Some(Self { quotient, timing: Some(timing), product }))
    }

    pub fn bytes(&self) -> usize {
        self.product.bytes() + self.timing.as_ref().map_or(0, Timing::bytes) + self.quotient.bytes()
    }
}
