//! Terms, polyhedra and sets of valuations as small ids, with the answers about them remembered.
//!
//! A search asks the same few questions about parameters over and over, so nearly all of them end in a table.

mod cache;
mod extents;
mod ids;
mod memo;
mod regions;
mod sets;
pub(crate) mod whole;

use std::cmp::Ordering;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::linear::satisfies;
use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational};
use cache::Cache;
use ids::Bound;
pub use ids::{PolyId, SetId, TermId};
use memo::Memo;

/// The least and greatest value of each parameter in the closure of a polyhedron, scaled. Rounding and clamping keep
/// their order, so boxes that are apart belong to polyhedra that do not even touch.
type Extent = Box<[(i64, i64)]>;

/// The least and the greatest sign that a term can take in the orthant.
#[derive(Clone, Copy)]
struct Signs {
    least: Ordering,
    greatest: Ordering,
}

/// The geometry of one domain. A constraint is a pair `(term, strict)`, meaning `term < 0` or `term <= 0`.
pub struct Space {
    budget: Budget,
    whole: Vec<usize>,
    terms: IndexMap<Linear, (), FxBuildHasher>,
    signs: Vec<Signs>,
    polyhedra: IndexMap<Polyhedron, Box<[Bound]>, FxBuildHasher>,
    sets: IndexMap<Arc<[PolyId]>, (), FxBuildHasher>,
    /// By polyhedron, once needed.
    extents: Vec<Option<Extent>>,
    interned_bytes: usize,

    sums: Cache<TermId>,
    differences: Cache<TermId>,
    greatest_signs: Cache<Ordering>,
    inclusions: Cache<bool>,
    restrictions: FxHashMap<(PolyId, Bound), Option<PolyId>>,
    memo: Memo,
}

impl Space {
    pub fn new(domain: Polyhedron) -> Self {
        let mut space = Self {
            budget: Budget::unlimited(),
            whole: Vec::new(),
            terms: IndexMap::default(),
            signs: Vec::new(),
            polyhedra: IndexMap::default(),
            sets: IndexMap::default(),
            extents: Vec::new(),
            interned_bytes: 0,
            sums: Cache::default(),
            differences: Cache::default(),
            greatest_signs: Cache::default(),
            inclusions: Cache::default(),
            restrictions: FxHashMap::default(),
            memo: Memo::default(),
        };
        space.term(Linear::constant(domain.dimensions(), Rational::ZERO));
        space.intern(domain);
        space.intern_set(Vec::new());
        space.intern_set(vec![PolyId::DOMAIN]);
        space
    }

    /// What was computed under an earlier budget stays valid.
    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    #[inline]
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn dimensions(&self) -> usize {
        self.domain().dimensions()
    }

    pub fn domain(&self) -> &Polyhedron {
        self.polyhedron(PolyId::DOMAIN)
    }

    /// An estimate of the memory held.
    pub fn bytes(&self) -> usize {
        let caches = self.sums.bytes() + self.differences.bytes() + self.greatest_signs.bytes();
        let restrictions = self.restrictions.capacity() * size_of::<((PolyId, Bound), Option<PolyId>)>();
        self.interned_bytes + caches + self.inclusions.bytes() + restrictions + self.memo.bytes()
    }

    pub fn term(&mut self, term: Linear) -> TermId {
        let entry = self.terms.entry(term);
        let id = TermId(entry.index() as u32);
        if id.index() == self.signs.len() {
            let term = entry.key();
            let at_origin = term.offset().sign();
            let far_out = || term.coefficients().iter().map(Rational::sign).filter(|sign| sign.is_ne());
            let (least, greatest) = (far_out().fold(at_origin, Ord::min), far_out().fold(at_origin, Ord::max));
            self.signs.push(Signs { least, greatest });
            self.interned_bytes += term_bytes(term.coefficients().len());
            entry.or_default();
        }
        id
    }

    #[inline]
    pub fn linear(&self, term: TermId) -> &Linear {
        self.terms.get_index(term.index()).expect("an id of this space").0
    }

    #[inline]
    pub fn add(&mut self, a: TermId, b: TermId) -> TermId {
        let (a, b) = (a.min(b), a.max(b));
        if a == TermId::ZERO {
            return b;
        }
        self.sums.get(a.0, b.0).unwrap_or_else(|| self.compute_sum(a, b))
    }

    #[cold]
    fn compute_sum(&mut self, a: TermId, b: TermId) -> TermId {
        let sum = self.term(self.linear(a) + self.linear(b));
        self.sums.insert(a.0, b.0, sum)
    }

    #[inline]
    pub fn subtract(&mut self, a: TermId, b: TermId) -> TermId {
        if b == TermId::ZERO {
            return a;
        }
        self.differences.get(a.0, b.0).unwrap_or_else(|| self.compute_difference(a, b))
    }

    #[cold]
    fn compute_difference(&mut self, a: TermId, b: TermId) -> TermId {
        let difference = self.term(self.linear(a) - self.linear(b));
        self.differences.insert(a.0, b.0, difference)
    }

    /// The polyhedron must lie within the domain.
    pub(crate) fn intern(&mut self, polyhedron: Polyhedron) -> PolyId {
        if let Some(index) = self.polyhedra.get_index_of(&polyhedron) {
            return PolyId(index as u32);
        }
        let bounds: Box<[Bound]> =
            polyhedron.constraints().iter().map(|bound| (self.term(bound.term.clone()), bound.strict)).collect();
        self.interned_bytes += (bounds.len() + 2) * term_bytes(polyhedron.dimensions()) + polyhedron.simplex().bytes();
        PolyId(self.polyhedra.insert_full(polyhedron, bounds).0 as u32)
    }

    #[inline]
    pub fn polyhedron(&self, id: PolyId) -> &Polyhedron {
        self.polyhedra.get_index(id.index()).expect("an id of this space").0
    }

    /// The constraints of a polyhedron, as `(term, strict)`.
    #[inline]
    pub fn constraints(&self, id: PolyId) -> &[(TermId, bool)] {
        &self.polyhedra[id.index()]
    }

    /// Whether the constraint holds throughout the polyhedron.
    #[inline]
    pub fn implies(&mut self, within: PolyId, term: TermId, strict: bool) -> Result<bool, LimitReached> {
        let signs = self.signs[term.index()];
        if satisfies(signs.greatest, strict) {
            return Ok(true);
        }
        if !satisfies(signs.least, strict) {
            return Ok(false);
        }
        let greatest = match self.greatest_signs.get(within.0, term.0) {
            Some(sign) => sign,
            None => self.compute_greatest_sign(within, term)?,
        };
        Ok(satisfies(greatest, strict))
    }

    #[inline(never)]
    fn compute_greatest_sign(&mut self, within: PolyId, term: TermId) -> Result<Ordering, LimitReached> {
        let sign = self.polyhedron(within).simplex().greatest_sign(self.linear(term), &self.budget)?;
        Ok(self.greatest_signs.insert(within.0, term.0, sign))
    }

    /// Whether the constraint holds nowhere in the polyhedron.
    #[inline]
    fn refutes(&mut self, within: PolyId, term: TermId, strict: bool) -> Result<bool, LimitReached> {
        let opposite = self.subtract(TermId::ZERO, term);
        self.implies(within, opposite, !strict)
    }

    /// The part where the constraint holds: the same id if that is all of it, and `None` if it is empty.
    pub fn restrict(&mut self, within: PolyId, term: TermId, strict: bool) -> Result<Option<PolyId>, LimitReached> {
        if self.implies(within, term, strict)? {
            return Ok(Some(within));
        }
        if self.refutes(within, term, strict)? {
            return Ok(None);
        }
        if let Some(&known) = self.restrictions.get(&(within, (term, strict))) {
            return Ok(known);
        }
        let part = self.restrict_by(within, &[Constraint { term: self.linear(term).clone(), strict }])?;
        self.budget.memoise(&mut self.restrictions, (within, (term, strict)), part);
        Ok(part)
    }

    pub fn restrict_by(&mut self, within: PolyId, constraints: &[Constraint]) -> Result<Option<PolyId>, LimitReached> {
        let part = self.polyhedron(within).restricted(constraints, &self.budget)?;
        Ok(part.map(|part| self.intern(part)))
    }

    /// Whether the constraints all hold at some point of the polyhedron.
    pub fn satisfiable(&mut self, within: PolyId, constraints: &[(TermId, bool)]) -> Result<bool, LimitReached> {
        for &(term, strict) in constraints {
            if self.refutes(within, term, strict)? {
                return Ok(false);
            }
        }
        if constraints.len() <= 1 {
            return Ok(true);
        }
        self.polyhedron(within).simplex().admits(self.spelled(constraints), &self.budget)
    }

    fn spelled(&self, bounds: &[Bound]) -> impl Iterator<Item = (&Linear, bool)> + Clone {
        bounds.iter().map(|&(term, strict)| (self.linear(term), strict))
    }

    #[inline]
    pub fn includes(&mut self, outer: PolyId, inner: PolyId) -> Result<bool, LimitReached> {
        if outer == inner || outer == PolyId::DOMAIN {
            return Ok(true);
        }
        match self.inclusions.get(outer.0, inner.0) {
            Some(known) => Ok(known),
            None => self.compute_inclusion(outer, inner),
        }
    }

    fn compute_inclusion(&mut self, outer: PolyId, inner: PolyId) -> Result<bool, LimitReached> {
        self.budget.check()?;
        for index in 0..self.constraints(outer).len() {
            let (term, strict) = self.constraints(outer)[index];
            if !self.implies(inner, term, strict)? {
                return Ok(self.inclusions.insert(outer.0, inner.0, false));
            }
        }
        Ok(self.inclusions.insert(outer.0, inner.0, true))
    }
}

/// A term with its place in a table. Up to five coefficients are stored inline.
fn term_bytes(dimensions: usize) -> usize {
    size_of::<Linear>() + 24 + if dimensions > 5 { dimensions * size_of::<Rational>() } else { 0 }
}
