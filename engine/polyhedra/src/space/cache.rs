//! A memo table for pairs of ids that forgets on collision, so that it stays in the processor's cache.

const FIRST_BITS: u32 = 6;
const LAST_BITS: u32 = 16;
/// No pair has this key, since ids stay below `u32::MAX`.
const VACANT: u64 = u64::MAX;

pub(super) struct Cache<V> {
    slots: Vec<(u64, Option<V>)>,
    bits: u32,
    insertions: usize,
}

impl<V> Default for Cache<V> {
    fn default() -> Self {
        Self { slots: Vec::new(), bits: FIRST_BITS - 2, insertions: 0 }
    }
}

impl<V: Copy> Cache<V> {
    #[inline]
    fn slot(&self, key: u64) -> usize {
        (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - self.bits)) as usize
    }

    #[inline]
    pub fn get(&self, a: u32, b: u32) -> Option<V> {
        let key = key(a, b);
        self.slots.get(self.slot(key)).filter(|slot| slot.0 == key)?.1
    }

    pub fn insert(&mut self, a: u32, b: u32, value: V) -> V {
        self.insertions += 1;
        if self.insertions > self.slots.len() / 2 && self.bits < LAST_BITS {
            self.bits += 2;
            let old = std::mem::replace(&mut self.slots, vec![(VACANT, None); 1 << self.bits]);
            for entry in old.into_iter().filter(|entry| entry.0 != VACANT) {
                let slot = self.slot(entry.0);
                self.slots[slot] = entry;
            }
        }
        let slot = self.slot(key(a, b));
        self.slots[slot] = (key(a, b), Some(value));
        value
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.slots.as_slice())
    }
}

#[inline]
fn key(a: u32, b: u32) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}
