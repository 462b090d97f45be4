//! Bounding boxes, so that an operation on a long union looks only at the pieces nearby.

use smallvec::SmallVec;

use super::{Extent, PolyId, Space};
use crate::{LimitReached, Linear};

/// In a shorter union the boxes would cost more than they save.
const LONG_UNION: usize = 6;
/// Boxes are rounded outwards to multiples of `1 / RESOLUTION`.
const RESOLUTION: i64 = 1024;

pub(super) type Pieces = SmallVec<[PolyId; LONG_UNION]>;

impl Space {
    fn measure(&mut self, piece: PolyId) -> Result<(), LimitReached> {
        if self.extents.len() <= piece.index() {
            self.extents.resize(piece.index() + 1, None);
        }
        if self.extents[piece.index()].is_some() {
            return Ok(());
        }
        let greatest = |term: &Linear| {
            let supremum = self.polyhedron(piece).supremum(term, &self.budget)?;
            let whole = supremum.map(|(value, _)| value.ceil().max((-i64::MAX).into()));
            Ok(whole.and_then(|value| value.to_i64()).unwrap_or(i64::MAX))
        };
        let range = |parameter| {
            let term = Linear::parameter(self.dimensions(), parameter).scaled(&RESOLUTION.into());
            Ok((-greatest(&-&term)?, greatest(&term)?))
        };
        let extent: Extent = (0..self.dimensions()).map(range).collect::<Result<_, LimitReached>>()?;
        self.interned_bytes += size_of_val(&*extent) + size_of::<Extent>();
        self.extents[piece.index()] = Some(extent);
        Ok(())
    }

    fn extent(&self, piece: PolyId) -> &[(i64, i64)] {
        self.extents[piece.index()].as_deref().expect("it was measured")
    }

    /// The pieces of a union, without some that do not touch `piece`.
    pub(super) fn near(&mut self, piece: PolyId, union: &[PolyId]) -> Result<Pieces, LimitReached> {
        if union.len() < LONG_UNION {
            return Ok(union.into());
        }
        self.budget.check()?;
        self.measure(piece)?;
        let mut near = Pieces::new();
        for &other in union {
            self.measure(other)?;
            if self.extent(piece).iter().zip(self.extent(other)).all(|(a, b)| a.0 <= b.1 && b.0 <= a.1) {
                near.push(other);
            }
        }
        Ok(near)
    }

    /// False only if some parameter goes further in `piece` than in the union.
    pub(super) fn may_cover(&mut self, union: &[PolyId], piece: PolyId) -> Result<bool, LimitReached> {
        if union.len() < LONG_UNION {
            return Ok(true);
        }
        union.iter().chain([&piece]).try_for_each(|&any| self.measure(any))?;
        Ok(self.extent(piece).iter().enumerate().all(|(parameter, &(low, high))| {
            let ranges = || union.iter().map(|&other| self.extent(other)[parameter]);
            ranges().any(|range| range.0 <= low) && ranges().any(|range| range.1 >= high)
        }))
    }
}
