//! What a space remembers of its operations on sets.

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::ids::{PolyId, SetId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    And,
    Or,
    Minus,
}

#[derive(Default)]
pub(super) struct Memo {
    pub results: FxHashMap<(Operation, SetId, SetId), SetId>,
    pub whole_parts: FxHashMap<SetId, SetId>,
    pub subsets: Cache<bool>,
    pub covers: Cache<bool>,
    pub overlaps: Cache<bool>,
    pub intersections: Cache<Option<PolyId>>,
    pub merges: Cache<Option<PolyId>>,
}

impl Memo {
    pub fn bytes(&self) -> usize {
        let results = self.results.capacity() * size_of::<((Operation, SetId, SetId), SetId)>();
        let tests = self.subsets.bytes() + self.covers.bytes() + self.overlaps.bytes();
        results + tests + self.intersections.bytes() + self.merges.bytes()
    }
}
