//! Textbook difference bound matrices, closed from scratch after every change.

use pipta_model::Relation;

/// `2 * constant`, plus 1 if the bound is weak, so that tighter is smaller.
type Limit = i128;

const INFINITE: Limit = i128::MAX;

fn limit(constant: i128, strict: bool) -> Limit {
    2 * constant + i128::from(!strict)
}

/// `left - right < constant`, or `<=`. Clocks count from 1, and 0 stands for zero.
#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub left: usize,
    pub right: usize,
    pub constant: i128,
    pub strict: bool,
}

impl Difference {
    pub fn between(left: usize, right: usize, relation: Relation, constant: i128) -> Vec<Self> {
        let below = |strict| Self { left, right, constant, strict };
        let above = |strict| Self { left: right, right: left, constant: -constant, strict };
        match relation {
            Relation::Less => vec![below(true)],
            Relation::AtMost => vec![below(false)],
            Relation::Equal => vec![below(false), above(false)],
            Relation::AtLeast => vec![above(false)],
            Relation::Greater => vec![above(true)],
            Relation::NotEqual => unreachable!("the language has no `!=` on clocks"),
        }
    }

    /// What must hold before the clocks are reset for this to hold afterwards.
    pub fn before(self, resets: &[usize]) -> Self {
        let read = |clock| if resets.contains(&clock) { 0 } else { clock };
        Self { left: read(self.left), right: read(self.right), ..self }
    }
}

/// Closed and not empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Zone {
    size: usize,
    cells: Vec<Limit>,
}

impl Zone {
    pub fn origin(clocks: usize) -> Self {
        let size = clocks + 1;
        Self { size, cells: vec![limit(0, false); size * size] }
    }

    /// All non-negative clock values.
    pub fn everything(clocks: usize) -> Self {
        let mut zone = Self::origin(clocks);
        for cell in zone.size..zone.cells.len() {
            if cell / zone.size != cell % zone.size {
                zone.cells[cell] = INFINITE;
            }
        }
        zone
    }

    pub fn and(&self, constraints: &[Difference]) -> Option<Self> {
        let mut zone = self.clone();
        for constraint in constraints {
            let cell = &mut zone.cells[constraint.left * self.size + constraint.right];
            *cell = limit(constraint.constant, constraint.strict).min(*cell);
        }
        if zone == *self { Some(zone) } else { zone.closed() }
    }

    pub fn reset(&self, clocks: &[usize]) -> Self {
        let read = |clock| if clocks.contains(&clock) { 0 } else { clock };
        let cell = |cell| self.cells[read(cell / self.size) * self.size + read(cell % self.size)];
        Self { size: self.size, cells: (0..self.cells.len()).map(cell).collect() }
    }

    pub fn delayed(mut self) -> Self {
        for clock in 1..self.size {
            self.cells[clock * self.size] = INFINITE;
        }
        self
    }

    /// Classical extrapolation: forgets what lies beyond each clock's greatest constant. `ceilings[0]` is 0.
    pub fn extrapolated(&self, ceilings: &[i128]) -> Self {
        let mut zone = self.clone();
        for (index, cell) in zone.cells.iter_mut().enumerate() {
            if *cell > limit(ceilings[index / self.size], false) {
                *cell = INFINITE;
            }
            *cell = limit(-ceilings[index % self.size], true).max(*cell);
        }
        if zone == *self { zone } else { zone.closed().expect("extrapolation only adds points") }
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.cells.iter().zip(&other.cells).all(|(outer, inner)| outer >= inner)
    }

    pub fn is_bounded(&self) -> bool {
        (1..self.size).any(|clock| self.cells[clock * self.size] != INFINITE)
    }

    fn closed(mut self) -> Option<Self> {
        let size = self.size;
        let cells = &mut self.cells[..];
        for via in 0..size {
            for from in 0..size {
                let first = cells[from * size + via];
                if first == INFINITE {
                    continue;
                }
                for to in 0..size {
                    let second = cells[via * size + to];
                    if second != INFINITE {
                        let sum = first + second - ((first | second) & 1);
                        if sum < cells[from * size + to] {
                            cells[from * size + to] = sum;
                        }
                    }
                }
                if cells[from * size + from] < limit(0, false) {
                    return None;
                }
            }
        }
        Some(self)
    }
}
