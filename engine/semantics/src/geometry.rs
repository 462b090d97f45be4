//! The bounds of a network, and their encoding in one store of zones.

use std::any::Any;

use pipta_polyhedra::{Linear, Space};
use pipta_zones::{Bound, ParametricZones, Zones};

pipta_model::define_ids!(BoundId);

/// The bounds that read no variable: each is a term, and whether the comparison with it is strict.
#[derive(Default)]
pub(crate) struct Bounds(Vec<(Linear, bool)>);

impl Bounds {
    pub fn add(&mut self, term: Linear, strict: bool) -> BoundId {
        self.0.push((term, strict));
        BoundId::new(self.0.len() - 1)
    }
}

/// A store of zones, with the sets of valuations that its zones are over.
pub struct Geometry {
    pub zones: Box<dyn Zones>,
    pub space: Space,
    encoded: Vec<Bound>,
}

impl Geometry {
    pub(crate) fn new(zones: Box<dyn Zones>, space: Space) -> Self {
        Self { zones, space, encoded: Vec::new() }
    }

    pub(crate) fn encode(&mut self, bounds: &Bounds) {
        let encode = |(term, strict): &(Linear, bool)| self.zones.bound(&mut self.space, term.clone(), *strict);
        self.encoded = bounds.0.iter().map(encode).collect();
    }

    #[inline]
    pub(crate) fn encoded(&self, bound: BoundId) -> Bound {
        self.encoded[bound.index()]
    }

    /// The store, if it is the parametric one, for what only that can do.
    pub fn parametric(&mut self) -> Option<(&mut ParametricZones, &mut Space)> {
        Some(((&mut *self.zones as &mut dyn Any).downcast_mut()?, &mut self.space))
    }
}
