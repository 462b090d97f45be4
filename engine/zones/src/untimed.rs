use pipta_polyhedra::{LimitReached, Linear, Rational, SetId, Space};

use crate::bounds::{Atom, Bound, LuBound};
use crate::store::{Arrival, EnvelopeId, ZoneId, Zones};

/// Ignores clocks and parameters, so that every comparison of them holds. What cannot happen here cannot happen.
#[derive(Default)]
pub struct Untimed {
    kept: u32,
}

impl Zones for Untimed {
    fn bound(&mut self, _: &mut Space, _: Linear, _: bool) -> Bound {
        Bound(0)
    }

    fn term(&self, space: &Space, _: Bound) -> (Linear, bool) {
        (Linear::constant(space.dimensions(), Rational::ZERO), false)
    }

    fn lu_bound(&mut self, _: &mut Space, _: Linear) -> LuBound {
        LuBound::NONE
    }

    fn join(&mut self, _: &mut Space, _: LuBound, _: LuBound) -> Result<LuBound, LimitReached> {
        Ok(LuBound::NONE)
    }

    fn load(&mut self, _: Option<ZoneId>) {}

    fn constrain(&mut self, _: &mut Space, _: &[Atom]) -> Result<bool, LimitReached> {
        Ok(true)
    }

    fn valuations(&self, _: &mut Space) -> SetId {
        SetId::ALL
    }

    fn arrive(&mut self, _: &mut Space, _: &Arrival) -> Result<(), LimitReached> {
        Ok(())
    }

    fn find_above(&mut self, _: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached> {
        Ok(zones.first().map(|_| 0))
    }

    fn find_below(&mut self, space: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached> {
        self.find_above(space, zones)
    }

    fn envelop(&mut self, _: &mut Space, _: &[ZoneId], _: &[EnvelopeId]) -> Result<EnvelopeId, LimitReached> {
        Ok(EnvelopeId(0))
    }

    fn may_hold(&mut self, _: &mut Space, _: EnvelopeId, _: bool) -> Result<bool, LimitReached> {
        Ok(true)
    }

    fn is_universal(&self) -> bool {
        true
    }

    fn keep(&mut self, _: &Space) -> Result<ZoneId, LimitReached> {
        self.kept += 1;
        Ok(ZoneId(self.kept - 1))
    }

    fn bytes(&self) -> usize {
        0
    }
}
