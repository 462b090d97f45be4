use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers slices in the order in which they are first seen.
pub(crate) struct Interner<T> {
    items: Vec<T>,
    starts: Vec<usize>,
    table: HashTable<u32>,
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        Self { items: Vec::new(), starts: vec![0], table: HashTable::new() }
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    pub fn intern(&mut self, slice: &[T]) -> u32 {
        let Self { items, starts, table } = self;
        let get = |id: &u32| &items[starts[*id as usize]..starts[*id as usize + 1]];
        let hash = FxBuildHasher.hash_one(slice);
        if let Some(&id) = table.find(hash, |id| get(id).iter().eq(slice)) {
            return id;
        }
        let id = starts.len() as u32 - 1;
        table.insert_unique(hash, id, |id| FxBuildHasher.hash_one(get(id)));
        items.extend_from_slice(slice);
        starts.push(items.len());
        id
    }

    /// Gives a slice a further number, which [`Self::intern`] never returns.
    pub fn add(&mut self, slice: &[T]) -> u32 {
        self.items.extend_from_slice(slice);
        self.starts.push(self.items.len());
        self.starts.len() as u32 - 2
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.starts[..]) + self.table.capacity() * 5
    }
}
