//! What every store of zones can do.

use std::any::Any;

use pipta_polyhedra::{LimitReached, Linear, SetId, Space};

use crate::bounds::{Atom, Bound, LuBound, LuBounds};

pipta_model::define_ids! {
    /// Zones are numbered in the order in which they are kept.
    ZoneId,
    /// Two matrices that bound some zones entry by entry, from above and from below.
    EnvelopeId,
}

/// How the clocks of a successor come from those of the zone that fired.
pub struct Arrival<'a> {
    /// For each clock of the successor, its number before the step, or 0 if it is reset. Starts with 0.
    pub origins: &'a [u32],
    /// For each clock of the successor. The first is ignored.
    pub lu_bounds: &'a [LuBounds],
    pub delay: bool,
    /// Must hold on arrival, at some point, for each valuation of the zone that fired.
    pub invariant: &'a [Atom],
}

/// A store of zones with two working registers: the zone that *fires*, and the *candidate* that it leads to.
pub trait Zones: Any + Send {
    fn bound(&mut self, space: &mut Space, term: Linear, strict: bool) -> Bound;

    /// The term of a bound, and whether it is strict.
    fn term(&self, space: &Space, bound: Bound) -> (Linear, bool);

    fn lu_bound(&mut self, space: &mut Space, term: Linear) -> LuBound;

    /// The greater of two LU bounds, at each valuation.
    fn join(&mut self, space: &mut Space, a: LuBound, b: LuBound) -> Result<LuBound, LimitReached>;

    /// Sets the firing zone to a stored one, or to the zone without clocks over the whole domain.
    fn load(&mut self, zone: Option<ZoneId>);

    /// Intersects the firing zone. After `false` it is empty, and must be loaded again.
    fn constrain(&mut self, space: &mut Space, atoms: &[Atom]) -> Result<bool, LimitReached>;

    /// Where the firing zone is not empty.
    fn valuations(&self, space: &mut Space) -> SetId;

    /// Sets the candidate, and leaves the firing zone as it is.
    fn arrive(&mut self, space: &mut Space, arrival: &Arrival) -> Result<(), LimitReached>;

    /// The first of `zones`, which have the candidate's clocks and LU bounds, that simulates the candidate.
    fn find_above(&mut self, space: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached>;

    /// The first of `zones` that the candidate simulates.
    fn find_below(&mut self, space: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached>;

    /// The envelope of some zones and envelopes, which all have the same clocks.
    fn envelop(
        &mut self,
        space: &mut Space,
        zones: &[ZoneId],
        envelopes: &[EnvelopeId],
    ) -> Result<EnvelopeId, LimitReached>;

    /// False only if no zone in the envelope simulates the candidate (`above`), or else is simulated by it.
    fn may_hold(&mut self, space: &mut Space, envelope: EnvelopeId, above: bool) -> Result<bool, LimitReached>;

    /// Whether the candidate is seen to simulate every zone.
    fn is_universal(&self) -> bool;

    /// Stores the candidate, or a zone that simulates it and is simulated by it.
    fn keep(&mut self, space: &Space) -> Result<ZoneId, LimitReached>;

    fn bytes(&self) -> usize;
}
