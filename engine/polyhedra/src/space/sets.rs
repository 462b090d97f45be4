//! Finite unions of the polyhedra of a space.

use std::sync::Arc;

use super::memo::Operation;
use super::{Bound, PolyId, SetId, Space, TermId};
use crate::{Constraint, LimitReached, Rational, Region};

impl Space {
    #[inline]
    pub fn set(&mut self, polyhedron: PolyId) -> SetId {
        if polyhedron == PolyId::DOMAIN {
            return SetId::ALL;
        }
        match self.sets.get_index_of([polyhedron].as_slice()) {
            Some(index) => SetId(index as u32),
            None => self.intern_set(vec![polyhedron]),
        }
    }

    /// The part of a region that lies within the domain.
    pub fn set_of(&mut self, region: &Region) -> Result<SetId, LimitReached> {
        let mut pieces = Vec::new();
        for piece in region.pieces() {
            if let Some(piece) = piece.restricted(self.domain().constraints(), &self.budget)? {
                let piece = self.adopt(piece)?;
                self.insert(&mut pieces, piece)?;
            }
        }
        self.union_of(pieces)
    }

    /// Interns a polyhedron that was not cut out of the domain, and so may be the domain written another way.
    fn adopt(&mut self, polyhedron: crate::Polyhedron) -> Result<PolyId, LimitReached> {
        let id = self.intern(polyhedron);
        Ok(if self.includes(id, PolyId::DOMAIN)? { PolyId::DOMAIN } else { id })
    }

    pub fn region(&self, set: SetId) -> Region {
        Region::new(self.dimensions(), self.pieces(set).iter().map(|&piece| self.polyhedron(piece).clone()).collect())
    }

    /// Polyhedra whose union is the set. They may overlap.
    pub fn pieces(&self, set: SetId) -> &[PolyId] {
        self.shared_pieces(set)
    }

    fn shared_pieces(&self, set: SetId) -> &Arc<[PolyId]> {
        self.sets.get_index(set.0 as usize).expect("an id of this space").0
    }

    pub fn holds_at(&self, set: SetId, point: &[Rational]) -> bool {
        self.pieces(set).iter().any(|&piece| self.polyhedron(piece).contains(point))
    }

    #[inline]
    pub fn and(&mut self, a: SetId, b: SetId) -> Result<SetId, LimitReached> {
        match (a, b) {
            (SetId::NONE, _) | (_, SetId::ALL) => Ok(a),
            (_, SetId::NONE) | (SetId::ALL, _) => Ok(b),
            _ if a == b => Ok(a),
            _ => self.apply(Operation::And, a, b),
        }
    }

    /// Returns `a` itself when `b` adds nothing to it.
    #[inline]
    pub fn or(&mut self, a: SetId, b: SetId) -> Result<SetId, LimitReached> {
        match (a, b) {
            (SetId::ALL, _) | (_, SetId::NONE) => Ok(a),
            (_, SetId::ALL) | (SetId::NONE, _) => Ok(b),
            _ if a == b => Ok(a),
            _ => self.apply(Operation::Or, a, b),
        }
    }

    /// Returns `a` itself when `b` takes nothing from it.
    #[inline]
    pub fn minus(&mut self, a: SetId, b: SetId) -> Result<SetId, LimitReached> {
        match (a, b) {
            (SetId::NONE, _) | (_, SetId::NONE) => Ok(a),
            _ if a == b || b == SetId::ALL => Ok(SetId::NONE),
            _ => self.apply(Operation::Minus, a, b),
        }
    }

    #[inline]
    pub fn subset(&mut self, inner: SetId, outer: SetId) -> Result<bool, LimitReached> {
        match (inner, outer) {
            (SetId::NONE, _) | (_, SetId::ALL) => Ok(true),
            (SetId::ALL, _) | (_, SetId::NONE) => Ok(false),
            _ if inner == outer => Ok(true),
            _ => self.memo.subsets.get(inner.0, outer.0).map_or_else(|| self.compute_subset(inner, outer), Ok),
        }
    }

    #[inline]
    pub fn meets(&mut self, a: SetId, b: SetId) -> Result<bool, LimitReached> {
        match (a, b) {
            (SetId::NONE, _) | (_, SetId::NONE) => Ok(false),
            (SetId::ALL, _) | (_, SetId::ALL) => Ok(true),
            _ if a == b => Ok(true),
            _ => self.some_pieces_overlap(a, b),
        }
    }

    fn compute_subset(&mut self, inner: SetId, outer: SetId) -> Result<bool, LimitReached> {
        for &piece in self.shared_pieces(inner).clone().iter() {
            if !self.covers(outer, piece)? {
                return Ok(self.memo.subsets.insert(inner.0, outer.0, false));
            }
        }
        Ok(self.memo.subsets.insert(inner.0, outer.0, true))
    }

    fn some_pieces_overlap(&mut self, a: SetId, b: SetId) -> Result<bool, LimitReached> {
        let others = self.shared_pieces(b).clone();
        for &first in self.shared_pieces(a).clone().iter() {
            for second in self.near(first, &others)? {
                if self.overlap(first, second)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn apply(&mut self, operation: Operation, a: SetId, b: SetId) -> Result<SetId, LimitReached> {
        if let Some(&known) = self.memo.results.get(&(operation, a, b)) {
            return Ok(known);
        }
        let result = match operation {
            Operation::And if self.subset(a, b)? => a,
            Operation::And if self.subset(b, a)? => b,
            Operation::And => self.compute_and(a, b)?,
            Operation::Or if self.subset(b, a)? => a,
            Operation::Or if self.subset(a, b)? => b,
            Operation::Or => self.compute_or(a, b)?,
            Operation::Minus if !self.meets(a, b)? => a,
            Operation::Minus => self.compute_minus(a, b)?,
        };
        self.memo.results.insert((operation, a, b), result);
        Ok(result)
    }

    fn compute_and(&mut self, a: SetId, b: SetId) -> Result<SetId, LimitReached> {
        let others = self.shared_pieces(b).clone();
        let (mut kept, mut parts) = (Vec::new(), Vec::new());
        for &first in self.shared_pieces(a).clone().iter() {
            if self.covers(b, first)? {
                kept.push(first);
                continue;
            }
            for second in self.near(first, &others)? {
                parts.extend(self.intersect(first, second)?);
            }
        }
        self.extended(kept, parts)
    }

    /// The set of some pieces of one union, which need no tidying, and of new parts.
    fn extended(&mut self, mut pieces: Vec<PolyId>, parts: Vec<PolyId>) -> Result<SetId, LimitReached> {
        for part in parts {
            self.insert(&mut pieces, part)?;
        }
        Ok(self.intern_set(pieces))
    }

    fn compute_or(&mut self, a: SetId, b: SetId) -> Result<SetId, LimitReached> {
        let (large, small) = if self.pieces(a).len() < self.pieces(b).len() { (b, a) } else { (a, b) };
        let mut pieces = self.pieces(large).to_vec();
        for &piece in self.shared_pieces(small).clone().iter() {
            if !self.covers(large, piece)? {
                self.insert(&mut pieces, piece)?;
            }
        }
        self.union_of(pieces)
    }

    fn compute_minus(&mut self, a: SetId, b: SetId) -> Result<SetId, LimitReached> {
        let holes = self.shared_pieces(b).clone();
        let (mut kept, mut remains) = (Vec::new(), Vec::new());
        for &piece in self.shared_pieces(a).clone().iter() {
            if self.covers(b, piece)? {
                continue;
            }
            let mut parts = vec![piece];
            for hole in self.near(piece, &holes)? {
                let mut cut = Vec::new();
                for part in self.near(hole, &parts)? {
                    if self.overlap(part, hole)? {
                        cut.push(part);
                    }
                }
                parts.retain(|part| !cut.contains(part));
                for part in cut {
                    self.insert_outside(&mut parts, part, hole)?;
                }
            }
            if parts == [piece] { kept.push(piece) } else { remains.extend(parts) }
        }
        self.extended(kept, remains)
    }

    /// Adds what lies outside `hole` of `piece` to a union.
    fn insert_outside(&mut self, union: &mut Vec<PolyId>, mut piece: PolyId, hole: PolyId) -> Result<(), LimitReached> {
        for index in 0..self.constraints(hole).len() {
            let (term, strict) = self.constraints(hole)[index];
            let opposite = self.subtract(TermId::ZERO, term);
            if let Some(outside) = self.restrict(piece, opposite, !strict)? {
                self.insert(union, outside)?;
                let Some(inside) = self.restrict(piece, term, strict)? else { break };
                piece = inside;
            }
        }
        Ok(())
    }

    /// Adds a piece to a union, dropping included pieces and merging convex pairs.
    fn insert(&mut self, union: &mut Vec<PolyId>, mut piece: PolyId) -> Result<(), LimitReached> {
        let mut near = self.near(piece, union)?;
        for &other in &near {
            if self.includes(other, piece)? {
                return Ok(());
            }
        }
        while let Some(other) = near.pop() {
            self.budget.check()?;
            let both = if self.includes(piece, other)? { Some(piece) } else { self.merge(piece, other)? };
            let Some(both) = both else { continue };
            union.retain(|&kept| kept != other);
            if both != piece {
                (piece, near) = (both, self.near(both, union)?);
            }
        }
        union.push(piece);
        Ok(())
    }

    /// The union of two polyhedra, if their own constraints show it to be convex.
    fn merge(&mut self, a: PolyId, b: PolyId) -> Result<Option<PolyId>, LimitReached> {
        let (a, b) = (a.min(b), a.max(b));
        if let Some(known) = self.memo.merges.get(a.0, b.0) {
            return Ok(known);
        }
        let mut envelope: Vec<Bound> = Vec::new();
        for (own, other) in [(a, b), (b, a)] {
            for index in 0..self.constraints(own).len() {
                let (term, strict) = self.constraints(own)[index];
                if self.implies(other, term, false)? {
                    envelope.push((term, strict && self.implies(other, term, true)?));
                }
            }
        }
        envelope.sort_unstable();
        envelope.dedup();
        let both = [a, b].map(|piece| self.polyhedron(piece).constraints());
        let merged = if self.domain().simplex().is_covered(self.spelled(&envelope), &both, &self.budget)? {
            let envelope = self.spelled(&envelope).map(|(term, strict)| Constraint { term: term.clone(), strict });
            self.restrict_by(PolyId::DOMAIN, &envelope.collect::<Vec<_>>())?
        } else {
            None
        };
        Ok(self.memo.merges.insert(a.0, b.0, merged))
    }

    fn overlap(&mut self, a: PolyId, b: PolyId) -> Result<bool, LimitReached> {
        self.budget.check()?;
        let (a, b) = (a.min(b), a.max(b));
        if let Some(known) = self.memo.overlaps.get(a.0, b.0) {
            return Ok(known);
        }
        let overlap = self.polyhedron(b).admits(self.polyhedron(a).constraints(), &self.budget)?;
        Ok(self.memo.overlaps.insert(a.0, b.0, overlap))
    }

    /// The common part of two polyhedra, unless that is empty.
    pub fn intersect(&mut self, a: PolyId, b: PolyId) -> Result<Option<PolyId>, LimitReached> {
        let (a, b) = (a.min(b), a.max(b));
        if let Some(known) = self.memo.intersections.get(a.0, b.0) {
            return Ok(known);
        }
        let common = if self.includes(a, b)? {
            Some(b)
        } else if self.includes(b, a)? {
            Some(a)
        } else if self.overlap(a, b)? {
            self.restrict_by(b, self.polyhedron(a).clone().constraints())?
        } else {
            None
        };
        Ok(self.memo.intersections.insert(a.0, b.0, common))
    }

    /// Whether the polyhedron lies within the set.
    pub fn covers(&mut self, set: SetId, piece: PolyId) -> Result<bool, LimitReached> {
        match *self.pieces(set) {
            [] => return Ok(false),
            [only] => return self.includes(only, piece),
            ref pieces if pieces.binary_search(&piece).is_ok() => return Ok(true),
            _ => {}
        }
        if let Some(known) = self.memo.covers.get(set.0, piece.0) {
            return Ok(known);
        }
        let near = self.near(piece, &self.shared_pieces(set).clone())?;
        let covered = self.is_covered(piece, &near)?;
        Ok(self.memo.covers.insert(set.0, piece.0, covered))
    }

    fn is_covered(&mut self, piece: PolyId, union: &[PolyId]) -> Result<bool, LimitReached> {
        if union.is_empty() || !self.may_cover(union, piece)? {
            return Ok(false);
        }
        let union: Vec<_> = union.iter().map(|&other| self.polyhedron(other).constraints()).collect();
        self.polyhedron(piece).lies_in(&union, &self.budget)
    }

    /// The set of pieces that may fill the domain.
    fn union_of(&mut self, pieces: Vec<PolyId>) -> Result<SetId, LimitReached> {
        Ok(if self.is_covered(PolyId::DOMAIN, &pieces)? { SetId::ALL } else { self.intern_set(pieces) })
    }

    pub(super) fn intern_set(&mut self, mut pieces: Vec<PolyId>) -> SetId {
        pieces.sort_unstable();
        let index = self.sets.get_index_of(pieces.as_slice()).unwrap_or_else(|| {
            self.interned_bytes += size_of_val(pieces.as_slice()) + 64;
            self.sets.insert_full(pieces.into(), ()).0
        });
        SetId(index as u32)
    }
}
