//! A *discrete state* is each automaton's location and each variable's value, packed into words.

use pipta_model::{AutomatonId, DiscreteState, LocationId, Model, VariableId};

#[derive(Clone, Copy, Debug)]
pub struct Field {
    word: u32,
    shift: u32,
    mask: u64,
    pub low: i64,
    pub high: i64,
}

impl Field {
    #[inline]
    pub fn get(&self, state: &[u64]) -> i64 {
        self.low.wrapping_add(((state[self.word as usize] >> self.shift) & self.mask) as i64)
    }

    #[inline]
    pub fn set(&self, state: &mut [u64], value: i64) {
        debug_assert!((self.low..=self.high).contains(&value));
        let word = &mut state[self.word as usize];
        *word = (*word & !(self.mask << self.shift)) | ((value.wrapping_sub(self.low) as u64) << self.shift);
    }
}

pub struct Layout {
    pub automata: Vec<Field>,
    pub variables: Vec<Field>,
    pub initial: Vec<u64>,
}

impl Layout {
    pub fn new(model: &Model) -> Self {
        let (mut word, mut used) = (0, 0);
        let mut field = |(low, high): (i64, i64)| {
            let bits = (u64::BITS - high.abs_diff(low).leading_zeros()).max(1);
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            used += bits;
            Field { word, shift: used - bits, mask: u64::MAX >> (u64::BITS - bits), low, high }
        };
        let mut spans = vec![(i64::MAX, 0); model.automata.len()];
        for (id, location) in (0..).zip(&model.locations) {
            let span = &mut spans[location.automaton.index()];
            *span = (span.0.min(id), id);
        }
        let automata: Vec<_> = spans.into_iter().map(&mut field).collect();
        let variables: Vec<_> = model.variables.iter().map(|variable| field((variable.low, variable.high))).collect();

        let mut initial = vec![0; word as usize + 1];
        automata.iter().zip(&model.automata).for_each(|(field, a)| field.set(&mut initial, a.initial.0.into()));
        variables.iter().zip(&model.variables).for_each(|(field, v)| field.set(&mut initial, v.initial));
        Self { automata, variables, initial }
    }

    #[inline]
    pub fn location(&self, state: &[u64], automaton: AutomatonId) -> LocationId {
        LocationId(self.automata[automaton.index()].get(state) as u32)
    }

    #[inline]
    pub fn locations(&self, state: &[u64]) -> impl Iterator<Item = LocationId> {
        self.automata.iter().map(|field| LocationId(field.get(state) as u32))
    }

    #[inline]
    pub fn value(&self, state: &[u64], variable: VariableId) -> i64 {
        self.variables[variable.index()].get(state)
    }

    /// A packed state, as the exact evaluator reads it.
    pub fn view<'a>(&'a self, state: &'a [u64]) -> impl DiscreteState + 'a {
        Packed { layout: self, state }
    }

    pub fn unpack(&self, state: &[u64]) -> (Vec<LocationId>, Vec<i64>) {
        (self.locations(state).collect(), self.variables.iter().map(|field| field.get(state)).collect())
    }
}

struct Packed<'a> {
    layout: &'a Layout,
    state: &'a [u64],
}

impl DiscreteState for Packed<'_> {
    fn value(&self, variable: VariableId) -> i64 {
        self.layout.value(self.state, variable)
    }

    fn is_at(&self, location: LocationId) -> bool {
        self.layout.locations(self.state).any(|current| current == location)
    }
}
