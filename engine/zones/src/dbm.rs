//! Difference bound matrices over machine integers, for models without parameters.
//!
//! Constants are scaled to whole numbers. `< c` is the word `2c` and `<= c` is `2c + 1`, so words order as bounds do.

use std::fmt::Debug;

use num_traits::{AsPrimitive, PrimInt, Signed};
use pipta_polyhedra::{Budget, LimitReached, Linear, Rational, SetId, Space};

use crate::bounds::{Atom, Bound, LuBound};
use crate::store::{Arrival, EnvelopeId, ZoneId, Zones};

/// From this size on, closing a matrix takes long enough to look at the budget.
const MANY_CLOCKS: usize = 256;

pub trait Word: PrimInt + Signed + AsPrimitive<i64> + Debug + Send + 'static {
    const INFINITY: Self;
    /// Far below every entry; the sum of two still fits.
    const NOTHING: Self;
    /// Stored entries stay within this, which leaves room for the sums of one step.
    const STORED: i64;
    /// Scales entries down so that a whole matrix can be summed in 64 bits.
    const WEIGHT_SHIFT: u32;

    fn of(value: i64) -> Self;
}

impl Word for i32 {
    const INFINITY: Self = (1 << 30) - 2;
    const NOTHING: Self = -(1 << 29);
    const STORED: i64 = 1 << 24;
    const WEIGHT_SHIFT: u32 = 0;

    fn of(value: i64) -> Self {
        value as Self
    }
}

impl Word for i64 {
    const INFINITY: Self = (1 << 62) - 2;
    const NOTHING: Self = -(1 << 61);
    const STORED: i64 = 1 << 56;
    const WEIGHT_SHIFT: u32 = 32;

    fn of(value: i64) -> Self {
        value
    }
}

/// The sum of two bounds, of which the first is finite.
#[inline(always)]
pub(crate) fn add<W: Word>(finite: W, other: W) -> W {
    let sum = finite + other - ((finite | other) & W::one());
    if other == W::INFINITY { other } else { sum }
}

/// `row = min(row, finite + through)`, entry by entry.
#[inline(always)]
pub(crate) fn relax<W: Word>(row: &mut [W], finite: W, through: &[W]) {
    for (entry, &next) in row.iter_mut().zip(through) {
        *entry = (*entry).min(add(finite, next));
    }
}

#[derive(Default)]
struct Matrix<W> {
    size: usize,
    entries: Vec<W>,
    /// Room for one row.
    spare: Vec<W>,
}

impl<W: Word> Matrix<W> {
    /// All the bounds on one side pass through clock 0, so one sweep closes the matrix again.
    fn bound_above(&mut self, atoms: &[Atom]) -> bool {
        let size = self.size;
        self.spare.clear();
        for atom in atoms.iter().filter(|atom| atom.upper) {
            let (clock, bound) = (atom.clock as usize, W::of(atom.bound.0));
            if add(bound, self.entries[clock]) < W::one() {
                return false;
            }
            if bound < self.entries[clock * size] {
                self.spare.resize(size, W::INFINITY);
                for (to_zero, row) in self.spare.iter_mut().zip(self.entries.chunks_exact(size)) {
                    *to_zero = (*to_zero).min(add(bound, row[clock]));
                }
            }
        }
        let (first, rest) = self.entries.split_at_mut(size);
        for (row, &to_zero) in rest.chunks_exact_mut(size).zip(self.spare.iter().skip(1)) {
            if to_zero < row[0] {
                relax(row, to_zero, first);
            }
        }
        true
    }

    fn bound_below(&mut self, atoms: &[Atom]) -> bool {
        let size = self.size;
        let mut changed = false;
        for atom in atoms.iter().filter(|atom| !atom.upper) {
            let (clock, bound) = (atom.clock as usize, W::of(atom.bound.0));
            if add(bound, self.entries[clock * size]) < W::one() {
                return false;
            }
            if bound < self.entries[clock] {
                let (first, rest) = self.entries.split_at_mut(size);
                relax(first, bound, &rest[(clock - 1) * size..][..size]);
                changed = true;
            }
        }
        if changed {
            let (first, rest) = self.entries.split_at_mut(size);
            for row in rest.chunks_exact_mut(size).filter(|row| row[0] != W::INFINITY) {
                relax(row, row[0], first);
            }
        }
        true
    }

    fn constrain(&mut self, atoms: &[Atom]) -> bool {
        self.bound_below(atoms) && self.bound_above(atoms)
    }

    /// Forgets what exceeds `largest`, the greatest constant of the model, and closes the matrix again.
    fn extrapolate(&mut self, largest: i64, budget: &Budget) -> Result<(), LimitReached> {
        let (top, bottom) = (W::of(2 * largest + 1), W::of(-2 * largest));
        for entry in &mut self.entries {
            *entry = if *entry > top { W::INFINITY } else { (*entry).max(bottom) };
        }
        let size = self.size;
        for through in 0..size {
            if size >= MANY_CLOCKS {
                budget.check_now()?;
            }
            self.spare.clear();
            self.spare.extend_from_slice(&self.entries[through * size..][..size]);
            for row in self.entries.chunks_exact_mut(size).filter(|row| row[through] != W::INFINITY) {
                relax(row, row[through], &self.spare);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Stored {
    start: usize,
    size: u32,
    /// Grows with the key, so it rules out most simulations without a look at the matrix.
    weight: i64,
}

/// A zone is simulated by another exactly if its *key* is at most the other's matrix, entry by entry. Entry `(y, x)`
/// of the key is the least of the zone's own and of `column(x) + row(y)`, past which a bound makes no difference.
pub struct Dbms<W> {
    scale: Rational,
    largest: i64,
    stored: Vec<Stored>,
    /// The least entries, then the greatest. Keys and weights grow with the entries.
    envelopes: Vec<[Stored; 2]>,
    entries: Vec<W>,
    firing: Matrix<W>,
    candidate: Matrix<W>,
    key: Vec<W>,
    weight: i64,
    /// Per clock of the candidate: twice its L bound.
    rows: Vec<W>,
    /// Per clock of the candidate: the least bound on `-x` at which it can still be within its U bound.
    floors: Vec<W>,
    columns: Vec<W>,
}

impl<W: Word + Default> Dbms<W> {
    /// For constants that `scale` makes whole and that are at most `largest` in size. `None` if they may overflow.
    pub fn new(scale: Rational, largest: &Rational, clocks: usize) -> Option<Self> {
        let largest = (largest * &scale).ceil().to_i64()?;
        // Closing an extrapolated matrix adds up at most one entry per clock.
        let reach = largest.checked_add(1)?.checked_mul(2 * (i64::try_from(clocks).ok()? + 2))?;
        (reach <= W::STORED && clocks < 1 << 15).then(|| Self {
            scale,
            largest,
            stored: Vec::new(),
            envelopes: Vec::new(),
            entries: Vec::new(),
            firing: Matrix::default(),
            candidate: Matrix::default(),
            key: Vec::new(),
            weight: 0,
            rows: Vec::new(),
            floors: Vec::new(),
            columns: Vec::new(),
        })
    }
}

impl<W: Word> Dbms<W> {
    fn scaled(&self, term: &Linear) -> i64 {
        let value = (term.offset() * &self.scale).to_i64().filter(|value| value.abs() <= self.largest);
        value.expect("the scale and the largest constant cover every bound of the model")
    }

    fn set_columns(columns: &mut Vec<W>, first_row: &[W], floors: &[W]) {
        let column =
            |(&entry, &floor): (&W, &W)| if entry >= floor { (entry + W::one()) & !W::one() } else { W::NOTHING };
        columns.clear();
        columns.extend(first_row.iter().zip(floors).map(column));
    }

    #[inline]
    fn is_above(&self, stored: Stored) -> bool {
        self.weight <= stored.weight && at_most(&self.key, &self.entries[stored.start..][..self.key.len()])
    }

    #[inline]
    fn is_below(&mut self, stored: Stored) -> bool {
        if stored.weight > self.weight {
            return false;
        }
        let size = self.candidate.size;
        let entries = &self.entries[stored.start..][..size * size];
        Self::set_columns(&mut self.columns, &entries[..size], &self.floors);
        let rows = entries.chunks_exact(size).zip(self.key.chunks_exact(size));
        rows.zip(&self.rows).all(|((row, key), &lu_bound)| {
            let cells = row.iter().zip(key).zip(&self.columns);
            cells.fold(true, |all, ((&entry, &key), &column)| all & (entry.min(column + lu_bound) <= key))
        })
    }

    fn set_key(&mut self) {
        let Matrix { size, entries, .. } = &self.candidate;
        Self::set_columns(&mut self.columns, &entries[..*size], &self.floors);
        self.key.clear();
        for (row, &lu_bound) in entries.chunks_exact(*size).zip(&self.rows) {
            self.key.extend(row.iter().zip(&self.columns).map(|(&entry, &column)| entry.min(column + lu_bound)));
        }
        self.weight = self.key.iter().map(|entry| entry.as_() >> W::WEIGHT_SHIFT).sum();
    }
}

fn extreme<T: Ord>(values: impl Iterator<Item = T>, greatest: bool) -> T {
    if greatest { values.max() } else { values.min() }.expect("an envelope has members")
}

/// Without an early exit inside a chunk, so that the comparison is vectorised.
#[inline]
fn at_most<W: Word>(left: &[W], right: &[W]) -> bool {
    let all = |left: &[W], right: &[W]| left.iter().zip(right).fold(true, |all, (a, b)| all & (a <= b));
    let ((left_chunks, left_rest), (right_chunks, right_rest)) = (left.as_chunks::<16>(), right.as_chunks::<16>());
    left_chunks.iter().zip(right_chunks).all(|(a, b)| all(a, b)) && all(left_rest, right_rest)
}

impl<W: Word> Zones for Dbms<W> {
    fn bound(&mut self, _: &mut Space, term: Linear, strict: bool) -> Bound {
        Bound(2 * self.scaled(&term) + i64::from(!strict))
    }

    fn term(&self, _: &Space, bound: Bound) -> (Linear, bool) {
        let value = Rational::from(bound.0 >> 1).checked_div(&self.scale).expect("the scale is positive");
        (Linear::constant(0, value), bound.0 & 1 == 0)
    }

    fn lu_bound(&mut self, _: &mut Space, term: Linear) -> LuBound {
        // An LU bound need not be a constant of the model: it may only bound them.
        let value = (term.offset() * &self.scale).ceil().to_i64();
        LuBound(value.expect("an LU bound is within the largest constant").clamp(-1, self.largest))
    }

    fn join(&mut self, _: &mut Space, a: LuBound, b: LuBound) -> Result<LuBound, LimitReached> {
        Ok(LuBound(a.0.max(b.0)))
    }

    fn load(&mut self, zone: Option<ZoneId>) {
        self.firing.entries.clear();
        match zone.map(|zone| self.stored[zone.index()]) {
            Some(Stored { start, size, .. }) => {
                self.firing.size = size as usize;
                self.firing.entries.extend_from_slice(&self.entries[start..][..(size * size) as usize]);
            }
            None => {
                self.firing.size = 1;
                self.firing.entries.push(W::one());
            }
        }
    }

    fn constrain(&mut self, _: &mut Space, atoms: &[Atom]) -> Result<bool, LimitReached> {
        Ok(self.firing.constrain(atoms))
    }

    fn valuations(&self, _: &mut Space) -> SetId {
        SetId::ALL
    }

    fn arrive(&mut self, _: &mut Space, arrival: &Arrival) -> Result<(), LimitReached> {
        let (candidate, size) = (&mut self.candidate, arrival.origins.len());
        candidate.size = size;
        candidate.entries.clear();
        for &origin in arrival.origins {
            let row = &self.firing.entries[origin as usize * self.firing.size..][..self.firing.size];
            candidate.entries.extend(arrival.origins.iter().map(|&column| row[column as usize]));
        }
        if arrival.delay {
            candidate.entries.chunks_exact_mut(size).skip(1).for_each(|row| row[0] = W::INFINITY);
        }
        let inhabited = candidate.constrain(arrival.invariant);
        debug_assert!(inhabited, "invariants are folded into the guard");

        self.rows.clear();
        self.floors.clear();
        self.rows.push(W::zero());
        self.floors.push(W::one());
        for lu_bounds in &arrival.lu_bounds[1..] {
            self.rows.push(if lu_bounds.lower == LuBound::NONE { W::NOTHING } else { W::of(2 * lu_bounds.lower.0) });
            self.floors.push(if lu_bounds.upper == LuBound::NONE {
                W::INFINITY
            } else {
                W::of(1 - 2 * lu_bounds.upper.0)
            });
        }
        self.set_key();
        Ok(())
    }

    fn find_above(&mut self, _: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached> {
        Ok(zones.iter().position(|&zone| self.is_above(self.stored[zone.index()])))
    }

    fn find_below(&mut self, _: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached> {
        Ok(zones.iter().position(|&zone| self.is_below(self.stored[zone.index()])))
    }

    fn envelop(
        &mut self,
        _: &mut Space,
        zones: &[ZoneId],
        envelopes: &[EnvelopeId],
    ) -> Result<EnvelopeId, LimitReached> {
        let sides = [false, true].map(|above| {
            let zones = zones.iter().map(|zone| self.stored[zone.index()]);
            let members =
                zones.chain(envelopes.iter().map(|envelope| self.envelopes[envelope.index()][usize::from(above)]));
            let members: Vec<_> = members.collect();
            let (start, size) = (self.entries.len(), members[0].size);
            for cell in 0..(size * size) as usize {
                let entry = extreme(members.iter().map(|member| self.entries[member.start + cell]), above);
                self.entries.push(entry);
            }
            Stored { start, size, weight: extreme(members.iter().map(|member| member.weight), above) }
        });
        self.envelopes.push(sides);
        Ok(EnvelopeId::new(self.envelopes.len() - 1))
    }

    fn may_hold(&mut self, _: &mut Space, envelope: EnvelopeId, above: bool) -> Result<bool, LimitReached> {
        let [least, greatest] = self.envelopes[envelope.index()];
        Ok(if above { self.is_above(greatest) } else { self.is_below(least) })
    }

    fn is_universal(&self) -> bool {
        let size = self.candidate.size;
        (0..size).filter(|&x| self.floors[x] <= W::one()).all(|x| {
            let past = |y: usize| self.candidate.entries[y * size + x] >= W::of(2) + self.rows[y];
            self.candidate.entries[x] == W::one() && (1..size).all(|y| y == x || past(y))
        })
    }

    fn keep(&mut self, space: &Space) -> Result<ZoneId, LimitReached> {
        // Simulation alone makes the graph finite. Extrapolation is only there to keep entries small.
        let limit = W::of(4 * self.largest + 2);
        let large = |large, &entry: &W| large | ((entry != W::INFINITY) & (entry.abs() > limit));
        if self.candidate.entries.iter().fold(false, large) {
            self.candidate.extrapolate(self.largest, space.budget())?;
        }
        self.stored.push(Stored { start: self.entries.len(), size: self.candidate.size as u32, weight: self.weight });
        self.entries.extend_from_slice(&self.candidate.entries);
        Ok(ZoneId::new(self.stored.len() - 1))
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.stored[..])
    }
}
