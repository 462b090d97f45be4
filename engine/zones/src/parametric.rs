//! Parametric zones: a polyhedron of valuations, and a matrix that is closed at each of them.
//!
//! They also serve models without parameters whose constants do not fit a machine word.

use pipta_polyhedra::{LimitReached, Linear, PolyId, Rational, SetId, Space, TermId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::bounds::{Atom, Bound, LuBound, LuBounds};
use crate::entries::{Entries, Entry, Limit, table_bytes};
use crate::store::{Arrival, EnvelopeId, ZoneId, Zones};

/// `x_left - x_right < term`, or `<=`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub left: usize,
    pub right: usize,
    pub term: Linear,
    pub strict: bool,
}

struct Matrix {
    valuations: PolyId,
    size: usize,
    cells: Vec<Entry>,
}

impl Matrix {
    fn new() -> Self {
        Self { valuations: PolyId::DOMAIN, size: 1, cells: vec![Entry::ZERO] }
    }

    /// Adds the atoms of one side. Those that bound from below are those from above in the transposed matrix.
    fn constrain(
        &mut self,
        entries: &mut Entries,
        space: &mut Space,
        atoms: &[Atom],
        upper: bool,
    ) -> Result<bool, LimitReached> {
        let size = self.size;
        let at = |row: usize, column: usize| if upper { row * size + column } else { column * size + row };
        let side = || atoms.iter().filter(|atom| atom.upper == upper).map(|a| (a.clock as usize, entry_of(a.bound)));
        for (clock, bound) in side() {
            let cycle = entries.sum(space, self.cells[at(0, clock)], bound);
            match entries.admit(space, self.valuations, cycle)? {
                Some(valuations) => self.valuations = valuations,
                None => return Ok(false),
            }
        }
        let mut changed = SmallVec::<[usize; 16]>::new();
        for (clock, bound) in side().filter(|&(clock, _)| clock != 0) {
            let known = self.cells[at(clock, 0)];
            if entries.least(space, self.valuations, known, bound)? == known {
                continue;
            }
            for row in 1..size {
                let through = entries.sum(space, self.cells[at(row, clock)], bound);
                let least = entries.least(space, self.valuations, self.cells[at(row, 0)], through)?;
                if std::mem::replace(&mut self.cells[at(row, 0)], least) != least && !changed.contains(&row) {
                    changed.push(row);
                }
            }
        }
        for row in changed {
            space.budget().check()?;
            for column in (1..size).filter(|&column| column != row) {
                let through = entries.sum(space, self.cells[at(row, 0)], self.cells[at(0, column)]);
                self.cells[at(row, column)] =
                    entries.least(space, self.valuations, self.cells[at(row, column)], through)?;
            }
        }
        Ok(true)
    }

    /// Forgets upper bounds of clocks that no lower bound is ahead of, and the reverse. The matrix stays closed.
    fn relax(&mut self, lu_bounds: &[LuBounds]) {
        let size = self.size;
        for (clock, lu_bounds) in lu_bounds.iter().enumerate().skip(1) {
            for other in (0..size).filter(|&other| other != clock) {
                if lu_bounds.lower == LuBound::NONE {
                    self.cells[clock * size + other] = Entry::INFINITY;
                }
                if lu_bounds.upper == LuBound::NONE {
                    self.cells[other * size + clock] = self.cells[other * size];
                }
            }
        }
    }
}

fn entry_of(bound: Bound) -> Entry {
    Entry(bound.0 as u32)
}

#[derive(Clone, Copy)]
struct Stored {
    start: usize,
    size: u32,
    valuations: PolyId,
}

/// One cell `(y, x)` in the test of whether a small zone is simulated by a large one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    valuations: PolyId,
    small: Entry,
    large: Entry,
    /// The small zone's bound on `-x`.
    floor: Entry,
    /// The LU bounds: upper of `x`, lower of `y`. `INFINITY` stands for unbounded.
    upper: Entry,
    lower: Entry,
}

/// An LU bound, the greatest of some terms, is kept as the entry that is the least of their negations.
pub struct ParametricZones {
    entries: Entries,
    stored: Vec<Stored>,
    /// The tightest entries, where all members have a valuation in common and so one can say; then the loosest.
    envelopes: Vec<[Option<Stored>; 2]>,
    cells: Vec<Entry>,
    firing: Matrix,
    candidate: Matrix,
    lu_bounds: Vec<LuBounds>,
    harmless: FxHashMap<Cell, bool>,
}

impl Default for ParametricZones {
    fn default() -> Self {
        Self {
            entries: Entries::new(),
            stored: Vec::new(),
            envelopes: Vec::new(),
            cells: Vec::new(),
            firing: Matrix::new(),
            candidate: Matrix::new(),
            lu_bounds: Vec::new(),
            harmless: FxHashMap::default(),
        }
    }
}

fn negated_lu_bound(lu_bound: LuBound) -> Option<Entry> {
    match lu_bound {
        LuBound::NONE => None,
        LuBound::UNBOUNDED => Some(Entry::INFINITY),
        LuBound(entry) => Some(Entry(entry as u32)),
    }
}

impl ParametricZones {
    /// Whether the stored zone simulates the candidate (`above`), or the candidate the stored zone.
    fn simulates(&mut self, space: &mut Space, stored: Stored, above: bool) -> Result<bool, LimitReached> {
        let Self { entries, candidate, lu_bounds, harmless, .. } = self;
        let size = candidate.size;
        let mut small = (candidate.valuations, &candidate.cells[..]);
        let mut large = (stored.valuations, &self.cells[stored.start..][..size * size]);
        if !above {
            std::mem::swap(&mut small, &mut large);
        }
        if small.0 != large.0 && !space.includes(large.0, small.0)? {
            return Ok(false);
        }
        for y in 0..size {
            let Some(lower) = negated_lu_bound(lu_bounds[y].lower) else { continue };
            for (x, of_x) in lu_bounds.iter().enumerate() {
                let (own, other) = (small.1[y * size + x], large.1[y * size + x]);
                if own == other || other == Entry::INFINITY {
                    continue;
                }
                let Some(upper) = negated_lu_bound(of_x.upper) else { continue };
                if entries.union(space, own, other)? == own {
                    continue;
                }
                let cell = Cell { valuations: small.0, small: own, large: other, floor: small.1[x], upper, lower };
                let passes = match harmless.get(&cell) {
                    Some(&passes) => passes,
                    None => {
                        let passes = !cell.tells_apart(entries, space)?;
                        space.budget().memoise(harmless, cell, passes);
                        passes
                    }
                };
                if !passes {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn find(&mut self, space: &mut Space, zones: &[ZoneId], above: bool) -> Result<Option<usize>, LimitReached> {
        for (index, &zone) in zones.iter().enumerate() {
            space.budget().check()?;
            if self.simulates(space, self.stored[zone.index()], above)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// The atoms that put a clock past an LU bound. `None` if it is unbounded.
    pub fn past(&mut self, clock: u32, lu_bound: LuBound) -> Option<Vec<Atom>> {
        let Some(negated) = negated_lu_bound(lu_bound) else { return Some(Vec::new()) };
        let limits = (negated != Entry::INFINITY).then(|| self.entries.limits(negated).clone())?;
        let atom = |limit: Limit| {
            let entry = self.entries.single(Limit { weak: false, ..limit });
            Atom { clock, upper: false, bound: Bound(entry.0.into()) }
        };
        Some(limits.into_iter().map(atom).collect())
    }

    /// Advances the chosen clocks of the firing zone together, by `amount` or else by any amount.
    pub fn advance(&mut self, space: &mut Space, chosen: &[bool], amount: Option<&Rational>) {
        let mut shift = |amount: Rational| {
            let term = space.term(Linear::constant(space.dimensions(), amount));
            self.entries.single(Limit { term, weak: true })
        };
        let (ahead, behind) = amount.map_or((Entry::INFINITY, Entry::ZERO), |by| (shift(by.clone()), shift(-by)));
        let size = self.firing.size;
        for (index, cell) in self.firing.cells.iter_mut().enumerate() {
            match (chosen[index / size], chosen[index % size]) {
                (true, false) => *cell = self.entries.sum(space, *cell, ahead),
                (false, true) => *cell = self.entries.sum(space, *cell, behind),
                _ => {}
            }
        }
    }

    /// Whether a stored zone with the candidate's clocks has all its points (`above`), or the reverse.
    pub fn includes(&mut self, space: &mut Space, zone: ZoneId, above: bool) -> Result<bool, LimitReached> {
        let unbounded = vec![LuBounds::UNBOUNDED; self.candidate.size];
        let lu_bounds = std::mem::replace(&mut self.lu_bounds, unbounded);
        let includes = self.simulates(space, self.stored[zone.index()], above);
        self.lu_bounds = lu_bounds;
        includes
    }

    /// Whether the candidate has the very points of a stored zone with the same clocks.
    pub fn is_same(&mut self, space: &mut Space, zone: ZoneId) -> Result<bool, LimitReached> {
        Ok(self.includes(space, zone, true)? && self.includes(space, zone, false)?)
    }

    /// Without parameters: the matrix of a stored zone, row by row, where `None` is no bound.
    pub fn matrix(&self, space: &Space, zone: ZoneId) -> Vec<Option<Rational>> {
        let Stored { start, size, .. } = self.stored[zone.index()];
        let value = |&cell: &Entry| Some(space.linear(self.entries.limits(cell).first()?.term).offset().clone());
        self.cells[start..][..(size * size) as usize].iter().map(value).collect()
    }

    /// The bounds of a stored zone.
    pub fn bounds(&self, space: &Space, zone: ZoneId) -> Vec<Difference> {
        let Stored { start, size, .. } = self.stored[zone.index()];
        list(&self.cells[start..][..(size * size) as usize], size as usize, &self.entries, space, Entry::ZERO)
    }

    /// One side of an envelope.
    fn bound_all(
        &mut self,
        space: &mut Space,
        members: &[Stored],
        above: bool,
    ) -> Result<Option<Stored>, LimitReached> {
        let mut valuations = members[0].valuations;
        for member in members {
            valuations = match above {
                true if space.includes(valuations, member.valuations)? => valuations,
                true if space.includes(member.valuations, valuations)? => member.valuations,
                true => PolyId::DOMAIN,
                false => match space.intersect(valuations, member.valuations)? {
                    Some(common) => common,
                    None => return Ok(None),
                },
            };
        }
        let (start, size) = (self.cells.len(), members[0].size);
        for cell in 0..(size * size) as usize {
            let entry =
                self.entries.extreme(space, members.iter().map(|member| self.cells[member.start + cell]), above);
            self.cells.push(entry);
        }
        Ok(Some(Stored { start, size, valuations }))
    }

    /// The bounds of a stored zone: all of them, and a few that say the same for non-negative clocks.
    pub fn differences(&mut self, space: &mut Space, zone: ZoneId) -> Result<[Vec<Difference>; 2], LimitReached> {
        self.load(Some(zone));
        let Matrix { valuations, size, cells } = &mut self.firing;
        let (valuations, size, entries) = (*valuations, *size, &mut self.entries);
        let closed = list(cells, size, entries, space, Entry::INFINITY);

        // Differences go first, so that bounds on single clocks stay where either would do.
        let pairs = (1..size).rev().flat_map(|i| (1..i).rev().flat_map(move |j| [(i, j), (j, i)]));
        for (i, j) in pairs.chain((1..size).rev().flat_map(|i| [(i, 0), (0, i)])) {
            space.budget().check()?;
            let given = if i == 0 { Entry::ZERO } else { Entry::INFINITY };
            let mut implied = given;
            for k in (0..size).filter(|&k| k != i && k != j) {
                let path = entries.sum(space, cells[i * size + k], cells[k * size + j]);
                implied = entries.least(space, valuations, implied, path)?;
            }
            let mut needed = given;
            for limit in entries.limits(cells[i * size + j]).clone() {
                let tighter: Vec<_> = entries.limits(implied).iter().map(|&other| limit.below(other, space)).collect();
                if space.satisfiable(valuations, &tighter)? {
                    let single = entries.single(limit);
                    needed = if needed == given { single } else { entries.union(space, needed, single)? };
                }
            }
            cells[i * size + j] = needed;
        }
        Ok([closed, list(cells, size, entries, space, Entry::ZERO)])
    }
}

/// The bounds in a matrix, apart from those on `-x` that are `implicit`.
fn list(cells: &[Entry], size: usize, entries: &Entries, space: &Space, implicit: Entry) -> Vec<Difference> {
    let shown = |&(index, &cell): &(usize, &Entry)| index % (size + 1) != 0 && (index >= size || cell != implicit);
    let limits = cells.iter().enumerate().filter(shown);
    let limits = limits.flat_map(|(index, &cell)| entries.limits(cell).iter().map(move |limit| (index, limit)));
    let difference = |(index, limit): (usize, &Limit)| Difference {
        left: index / size,
        right: index % size,
        term: space.linear(limit.term).clone(),
        strict: !limit.weak,
    };
    limits.map(difference).collect()
}

impl Cell {
    /// Whether at some valuation the large zone is tighter here, in a way that a comparison ahead can notice.
    fn tells_apart(self, entries: &Entries, space: &mut Space) -> Result<bool, LimitReached> {
        let alternatives = |lu_bound: Entry| -> SmallVec<[Option<Limit>; 4]> {
            match entries.limits(lu_bound) {
                limits if limits.is_empty() => SmallVec::from_slice(&[None]),
                limits => limits.iter().copied().map(Some).collect(),
            }
        };
        let floors = entries.limits(self.floor);
        let mut constraints = SmallVec::<[(TermId, bool); 8]>::new();
        for &large in entries.limits(self.large) {
            for upper in alternatives(self.upper) {
                for lower in alternatives(self.lower) {
                    constraints.clear();
                    constraints.extend(entries.limits(self.small).iter().map(|&small| large.below(small, space)));
                    if let Some(upper) = upper {
                        constraints.extend(floors.iter().map(|&floor| upper.at_most(floor, space)));
                    }
                    if let Some(lower) = lower {
                        let reach = Limit { term: space.add(large.term, lower.term), weak: false };
                        constraints.extend(floors.iter().map(|&floor| reach.below(floor, space)));
                    }
                    if space.satisfiable(self.valuations, &constraints)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }
}

impl Zones for ParametricZones {
    fn bound(&mut self, space: &mut Space, term: Linear, strict: bool) -> Bound {
        Bound(self.entries.single(Limit { term: space.term(term), weak: !strict }).0.into())
    }

    fn term(&self, space: &Space, bound: Bound) -> (Linear, bool) {
        let limit = self.entries.limits(entry_of(bound))[0];
        (space.linear(limit.term).clone(), !limit.weak)
    }

    fn lu_bound(&mut self, space: &mut Space, term: Linear) -> LuBound {
        LuBound(self.bound(space, -&term, false).0)
    }

    fn join(&mut self, space: &mut Space, a: LuBound, b: LuBound) -> Result<LuBound, LimitReached> {
        Ok(match (negated_lu_bound(a), negated_lu_bound(b)) {
            (None, _) | (_, Some(Entry::INFINITY)) => b,
            (_, None) | (Some(Entry::INFINITY), _) => a,
            (Some(a), Some(b)) => LuBound(self.entries.union(space, a, b)?.0.into()),
        })
    }

    fn load(&mut self, zone: Option<ZoneId>) {
        let Some(Stored { start, size, valuations }) = zone.map(|zone| self.stored[zone.index()]) else {
            self.firing = Matrix::new();
            return;
        };
        (self.firing.size, self.firing.valuations) = (size as usize, valuations);
        self.firing.cells.clear();
        self.firing.cells.extend_from_slice(&self.cells[start..][..self.firing.size.pow(2)]);
    }

    fn constrain(&mut self, space: &mut Space, atoms: &[Atom]) -> Result<bool, LimitReached> {
        Ok(self.firing.constrain(&mut self.entries, space, atoms, false)?
            && self.firing.constrain(&mut self.entries, space, atoms, true)?)
    }

    fn valuations(&self, space: &mut Space) -> SetId {
        space.set(self.firing.valuations)
    }

    fn arrive(&mut self, space: &mut Space, arrival: &Arrival) -> Result<(), LimitReached> {
        let Self { candidate, firing, entries, .. } = self;
        (candidate.size, candidate.valuations) = (arrival.origins.len(), firing.valuations);
        candidate.cells.clear();
        for &origin in arrival.origins {
            let row = &firing.cells[origin as usize * firing.size..][..firing.size];
            candidate.cells.extend(arrival.origins.iter().map(|&column| row[column as usize]));
        }
        if arrival.delay {
            candidate.cells.chunks_exact_mut(candidate.size).skip(1).for_each(|row| row[0] = Entry::INFINITY);
        }
        for upper in [false, true] {
            let inhabited = candidate.constrain(entries, space, arrival.invariant, upper)?;
            debug_assert!(inhabited, "invariants are folded into the guard");
        }
        candidate.valuations = firing.valuations;
        candidate.relax(arrival.lu_bounds);
        for cell in &mut candidate.cells {
            *cell = entries.prune(space, candidate.valuations, *cell)?;
        }
        let zero = LuBound(Entry::ZERO.0.into());
        self.lu_bounds.clear();
        self.lu_bounds.push(LuBounds { lower: zero, upper: zero });
        self.lu_bounds.extend_from_slice(&arrival.lu_bounds[1..]);
        Ok(())
    }

    fn find_above(&mut self, space: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached> {
        self.find(space, zones, true)
    }

    fn find_below(&mut self, space: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached> {
        self.find(space, zones, false)
    }

    fn envelop(
        &mut self,
        space: &mut Space,
        zones: &[ZoneId],
        envelopes: &[EnvelopeId],
    ) -> Result<EnvelopeId, LimitReached> {
        let mut sides = [None; 2];
        for (side, above) in sides.iter_mut().zip([false, true]) {
            let zones = zones.iter().map(|zone| Some(self.stored[zone.index()]));
            let members =
                zones.chain(envelopes.iter().map(|envelope| self.envelopes[envelope.index()][usize::from(above)]));
            if let Some(members) = members.collect::<Option<Vec<_>>>() {
                *side = self.bound_all(space, &members, above)?;
            }
        }
        self.envelopes.push(sides);
        Ok(EnvelopeId::new(self.envelopes.len() - 1))
    }

    fn may_hold(&mut self, space: &mut Space, envelope: EnvelopeId, above: bool) -> Result<bool, LimitReached> {
        self.envelopes[envelope.index()][usize::from(above)].map_or(Ok(true), |side| self.simulates(space, side, above))
    }

    fn is_universal(&self) -> bool {
        let Matrix { valuations, size, cells } = &self.candidate;
        let is_free =
            |x: usize| cells[x] == Entry::ZERO && (1..*size).all(|y| y == x || cells[y * size + x] == Entry::INFINITY);
        *valuations == PolyId::DOMAIN && (0..*size).all(|x| self.lu_bounds[x].upper == LuBound::NONE || is_free(x))
    }

    fn keep(&mut self, _: &Space) -> Result<ZoneId, LimitReached> {
        let Matrix { valuations, size, cells } = &self.candidate;
        self.stored.push(Stored { start: self.cells.len(), size: *size as u32, valuations: *valuations });
        self.cells.extend_from_slice(cells);
        Ok(ZoneId::new(self.stored.len() - 1))
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
            + size_of_val(&self.stored[..])
            + self.entries.bytes()
            + table_bytes(&self.harmless)
    }
}
