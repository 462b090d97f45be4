//! The entries of parametric matrices: each is the least of a few linear bounds, interned so that operations on them
//! are table look-ups.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use pipta_polyhedra::{LimitReached, Linear, PolyId, Rational, Space, TermId};

/// `< term`, or `<= term` if weak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Limit {
    pub term: TermId,
    pub weak: bool,
}

impl Limit {
    /// The constraint on valuations that `self` is tighter than `other`.
    pub fn below(self, other: Self, space: &mut Space) -> (TermId, bool) {
        (space.subtract(self.term, other.term), self.weak || !other.weak)
    }

    /// The constraint on valuations that `self` is at least as tight as `other`.
    pub fn at_most(self, other: Self, space: &mut Space) -> (TermId, bool) {
        (space.subtract(self.term, other.term), self.weak && !other.weak)
    }

    fn always_at_most(self, other: Self, within: PolyId, space: &mut Space) -> Result<bool, LimitReached> {
        let (term, strict) = self.at_most(other, space);
        space.implies(within, term, strict)
    }
}

pub(super) type Limits = SmallVec<[Limit; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Entry(pub u32);

impl Entry {
    /// The least of no bounds.
    pub const INFINITY: Self = Self(0);
    /// `<= 0`.
    pub const ZERO: Self = Self(1);
}

pub(super) struct Entries {
    limits: Vec<Limits>,
    ids: FxHashMap<Limits, Entry>,
    sums: FxHashMap<(Entry, Entry), Entry>,
    unions: FxHashMap<(Entry, Entry), Entry>,
    pruned: FxHashMap<(PolyId, Entry), Entry>,
    admitted: FxHashMap<(PolyId, Entry), Option<PolyId>>,
}

pub(super) fn table_bytes<K: Hash, V>(table: &FxHashMap<K, V>) -> usize {
    table.capacity() * (size_of::<(K, V)>() + 1)
}

impl Entries {
    pub fn new() -> Self {
        let mut entries = Self {
            limits: Vec::new(),
            ids: FxHashMap::default(),
            sums: FxHashMap::default(),
            unions: FxHashMap::default(),
            pruned: FxHashMap::default(),
            admitted: FxHashMap::default(),
        };
        entries.intern(Limits::new());
        entries.single(Limit { term: TermId::ZERO, weak: true });
        entries
    }

    pub fn limits(&self, entry: Entry) -> &Limits {
        &self.limits[entry.0 as usize]
    }

    pub fn single(&mut self, limit: Limit) -> Entry {
        self.intern(Limits::from_slice(&[limit]))
    }

    fn intern(&mut self, mut limits: Limits) -> Entry {
        limits.sort_unstable();
        limits.dedup();
        *self.ids.entry(limits).or_insert_with_key(|limits| {
            self.limits.push(limits.clone());
            Entry(self.limits.len() as u32 - 1)
        })
    }

    #[inline]
    pub fn sum(&mut self, space: &mut Space, a: Entry, b: Entry) -> Entry {
        match (a.min(b), a.max(b)) {
            (Entry::INFINITY, _) => Entry::INFINITY,
            (Entry::ZERO, other) => other,
            pair => self.sums.get(&pair).copied().unwrap_or_else(|| self.new_sum(space, pair)),
        }
    }

    fn new_sum(&mut self, space: &mut Space, (a, b): (Entry, Entry)) -> Entry {
        let mut limits = Limits::new();
        for left in self.limits(a) {
            for right in self.limits(b) {
                limits.push(Limit { term: space.add(left.term, right.term), weak: left.weak && right.weak });
            }
        }
        let sum = self.intern(limits);
        space.budget().memoise(&mut self.sums, (a, b), sum);
        sum
    }

    /// The lesser of two entries, throughout the domain.
    #[inline]
    pub fn union(&mut self, space: &mut Space, a: Entry, b: Entry) -> Result<Entry, LimitReached> {
        let pair = (a.min(b), a.max(b));
        if a == b || pair.0 == Entry::INFINITY {
            return Ok(pair.1);
        }
        if let Some(&union) = self.unions.get(&pair) {
            return Ok(union);
        }
        let both = self.intern(self.limits(a).iter().chain(self.limits(b)).copied().collect());
        let union = self.prune(space, PolyId::DOMAIN, both)?;
        space.budget().memoise(&mut self.unions, pair, union);
        Ok(union)
    }

    /// The lesser of two entries, for the valuations `within`.
    #[inline]
    pub fn least(&mut self, space: &mut Space, within: PolyId, a: Entry, b: Entry) -> Result<Entry, LimitReached> {
        if b == Entry::INFINITY || a == b {
            return Ok(a);
        }
        let union = self.union(space, a, b)?;
        if union == a { Ok(a) } else { self.prune(space, within, union) }
    }

    /// Drops the bounds that are never the least `within`.
    #[inline]
    pub fn prune(&mut self, space: &mut Space, within: PolyId, entry: Entry) -> Result<Entry, LimitReached> {
        if self.limits(entry).len() < 2 {
            return Ok(entry);
        }
        match self.pruned.get(&(within, entry)) {
            Some(&pruned) => Ok(pruned),
            None => self.prune_anew(space, within, entry),
        }
    }

    fn prune_anew(&mut self, space: &mut Space, within: PolyId, entry: Entry) -> Result<Entry, LimitReached> {
        let mut limits = self.limits(entry).clone();
        // From the back, so that of two equal bounds the older term stays.
        'limits: for index in (0..limits.len()).rev() {
            let limit = limits.remove(index);
            for other in &limits {
                if other.always_at_most(limit, within, space)? {
                    continue 'limits;
                }
            }
            if limits.len() > 1 {
                let least: SmallVec<[_; 8]> = limits.iter().map(|&other| limit.below(other, space)).collect();
                if !space.satisfiable(within, &least)? {
                    continue;
                }
            }
            limits.insert(index, limit);
        }
        let pruned = self.intern(limits);
        space.budget().memoise(&mut self.pruned, (within, entry), pruned);
        Ok(pruned)
    }

    /// An entry that is no tighter than any of some (`loosest`), or else no looser. Parameters are not negative, so
    /// the extreme of each coefficient will do.
    pub fn extreme(&mut self, space: &mut Space, entries: impl Iterator<Item = Entry>, loosest: bool) -> Entry {
        let mut limits = Vec::new();
        for entry in entries {
            match self.limits(entry).split_first() {
                None if loosest => return Entry::INFINITY,
                Some((first, _)) if loosest => limits.push(*first),
                _ => limits.extend(self.limits(entry)),
            }
        }
        let pick = |a: &Rational, b: &Rational| if loosest { a.max(b) } else { a.min(b) }.clone();
        let both = |a: Linear, b: Linear| {
            Linear::new(
                a.coefficients().iter().zip(b.coefficients()).map(|(a, b)| pick(a, b)),
                pick(a.offset(), b.offset()),
            )
        };
        let Some(term) = limits.iter().map(|limit| space.linear(limit.term).clone()).reduce(both) else {
            return Entry::INFINITY;
        };
        let weak = if loosest { limits.iter().any(|limit| limit.weak) } else { limits.iter().all(|limit| limit.weak) };
        self.single(Limit { term: space.term(term), weak })
    }

    /// The valuations `within` at which 0 satisfies the entry.
    #[inline]
    pub fn admit(&mut self, space: &mut Space, within: PolyId, entry: Entry) -> Result<Option<PolyId>, LimitReached> {
        if entry <= Entry::ZERO {
            return Ok(Some(within));
        }
        if let Some(&admitted) = self.admitted.get(&(within, entry)) {
            return Ok(admitted);
        }
        let mut admitted = Some(within);
        for limit in self.limits(entry) {
            let Some(so_far) = admitted else { break };
            let negated = space.subtract(TermId::ZERO, limit.term);
            admitted = space.restrict(so_far, negated, !limit.weak)?;
        }
        space.budget().memoise(&mut self.admitted, (within, entry), admitted);
        Ok(admitted)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.limits[..])
            + table_bytes(&self.ids)
            + table_bytes(&self.sums)
            + table_bytes(&self.unions)
            + table_bytes(&self.pruned)
            + table_bytes(&self.admitted)
    }
}
