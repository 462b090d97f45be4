//! A valuation of a region that a person would have picked: small and round.

use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational, Region, SetId, Space};

/// The denominators to try, roundest first.
const GRIDS: [i64; 8] = [1, 2, 10, 4, 3, 100, 12, 1000];
/// Integer programming is hard, so the search of one grid in one piece gives up after this many values.
const TRIES: usize = 96;
const VALUES_PER_PARAMETER: usize = 16;

impl Region {
    /// A valuation with small, round values, positive where that costs nothing. `None` if the region is empty.
    pub fn witness(&self, budget: &Budget) -> Result<Option<Vec<Rational>>, LimitReached> {
        for grid in GRIDS {
            let mut found = Vec::new();
            for piece in self.pieces() {
                found.extend(on_grid(piece, 0, &grid.into(), &mut { TRIES }, budget)?);
            }
            if !found.is_empty() {
                return Ok(simplest(found));
            }
        }
        Ok(simplest(self.pieces().iter().map(|piece| off_grid(piece, budget)).collect::<Result<_, _>>()?))
    }
}

impl Region {
    /// A round valuation that keeps away from the borders, with whole values for some parameters. Distances are relative
    /// to the parameters' ranges in `domain`.
    pub fn inner_witness(
        &self,
        domain: &Polyhedron,
        whole: &[usize],
        budget: &Budget,
    ) -> Result<Option<Vec<Rational>>, LimitReached> {
        let Some(plain) = self.whole_section(whole).witness(budget)? else { return Ok(None) };
        let mut scales = Vec::new();
        for (parameter, value) in plain.iter().enumerate() {
            let (low, high) = domain.extent(parameter, budget)?;
            scales.push(high.map_or_else(|| value.clone().max(Rational::ONE), |high| &high - &low));
        }
        let cores = self.pieces().iter().map(|piece| core(piece, &scales, budget)).collect::<Result<Vec<_>, _>>()?;
        let Some((_, widest)) = cores.into_iter().max_by(|a, b| a.0.cmp(&b.0)) else { return Ok(None) };
        let inner = Region::from(widest).whole_section(whole).witness(budget)?;
        Ok(inner.filter(|point| whole.iter().all(|&parameter| point[parameter].is_integer())).or(Some(plain)))
    }
}

/// How far the borders of a polyhedron can all move in, up to half a scale, and what is left after half of that.
fn core(piece: &Polyhedron, scales: &[Rational], budget: &Budget) -> Result<(Rational, Polyhedron), LimitReached> {
    let dimensions = piece.dimensions();
    let orthant = (0..dimensions).map(|parameter| Constraint::non_negative(dimensions, parameter));
    let mut borders = Vec::new();
    for Constraint { term, .. } in piece.constraints().iter().cloned().chain(orthant) {
        let is_flat = piece.implies(&Constraint::weak(-&term), budget)?;
        let speeds = term.coefficients().iter().zip(scales).filter(|_| !is_flat);
        let speed = speeds.fold(Rational::ZERO, |sum, (factor, scale)| &sum + &(&factor.abs() * scale));
        borders.push((term, speed));
    }
    let margin = Linear::parameter(dimensions + 1, dimensions);
    let moving = borders.iter().map(|(term, speed)| &term.resized(dimensions + 1, |_| false) + &margin.scaled(speed));
    let moving: Vec<_> = moving.chain([margin.scaled(&2.into()).shifted(&(-1).into())]).map(Constraint::weak).collect();
    let room = Polyhedron::orthant(dimensions + 1).restricted(&moving, budget)?.expect("the margin may be 0");
    let margin = room.supremum(&margin, budget)?.unwrap_or_default().0;
    let half = margin.over(&2.into());
    let moved: Vec<_> = borders.iter().map(|(term, speed)| Constraint::weak(term.shifted(&(speed * &half)))).collect();
    Ok((margin, piece.restricted(&moved, budget)?.unwrap_or_else(|| piece.clone())))
}

impl Space {
    /// A round valuation in a set that is not empty, or any valuation in it if the budget is spent.
    pub fn witness(&self, set: SetId) -> Vec<Rational> {
        let region = self.region(set).whole_section(self.whole());
        region.witness(self.budget()).ok().flatten().unwrap_or_else(|| region.pieces()[0].sample())
    }
}

fn simplest(points: Vec<Vec<Rational>>) -> Option<Vec<Rational>> {
    points.into_iter().min_by_key(|point| {
        let fractions = point.iter().filter(|value| !value.is_integer()).count();
        let zeros = point.iter().filter(|value| value.is_zero()).count();
        (fractions, zeros, point.iter().fold(Rational::ZERO, |sum, value| &sum + value), point.clone())
    })
}

/// The values of one parameter in a polyhedron. Each end says whether it is included.
struct Range {
    low: (Rational, bool),
    high: Option<(Rational, bool)>,
}

impl Range {
    fn of(piece: &Polyhedron, parameter: usize, budget: &Budget) -> Result<Self, LimitReached> {
        let term = Linear::parameter(piece.dimensions(), parameter);
        let (negated_low, included) = piece.supremum(&-&term, budget)?.unwrap_or_default();
        Ok(Self { low: (-&negated_low, included), high: piece.supremum(&term, budget)? })
    }

    /// Its first multiples of `1 / grid`, ascending.
    fn multiples(&self, grid: &Rational) -> impl Iterator<Item = Rational> {
        let low = &self.low.0 * grid;
        let first = if self.low.1 { low.ceil() } else { &low.floor() + &Rational::ONE };
        std::iter::successors(Some(first), |count| Some(count + &Rational::ONE))
            .map(|count| count.over(grid))
            .take_while(|value| {
                self.high.as_ref().is_none_or(|(high, closed)| value < high || *closed && value == high)
            })
            .take(VALUES_PER_PARAMETER)
    }

    /// Its values on a grid, best first: whole before fractional, then positive before zero, then small.
    fn candidates(&self, grid: &Rational) -> Vec<Rational> {
        let mut values: Vec<_> = self.multiples(&Rational::ONE).take(2).chain(self.multiples(grid)).collect();
        values.sort_by_key(|value| (value.denominator(), value.is_zero(), value.clone()));
        values.dedup();
        // Zero is a poor example of a duration, but a better one than a large number.
        if let Some(zero) = values.iter().position(Rational::is_zero).filter(|&zero| zero > 1) {
            values[1..=zero].rotate_right(1);
        }
        values
    }

    /// Its only value, or the first with the fewest decimals.
    fn shortest_decimal(&self, budget: &Budget) -> Result<Rational, LimitReached> {
        if self.high.as_ref().is_some_and(|(high, _)| *high == self.low.0) {
            return Ok(self.low.0.clone());
        }
        let mut grid = Rational::ONE;
        loop {
            budget.check()?;
            if let Some(value) = self.candidates(&grid).into_iter().next() {
                return Ok(value);
            }
            grid = &grid * &10.into();
        }
    }
}

fn fixed(
    piece: &Polyhedron,
    parameter: usize,
    value: &Rational,
    budget: &Budget,
) -> Result<Option<Polyhedron>, LimitReached> {
    piece.restricted(&Constraint::equality(&Linear::parameter(piece.dimensions(), parameter).shifted(&-value)), budget)
}

/// Fixes the parameters from `parameter` on to multiples of `1 / grid`, backtracking.
fn on_grid(
    piece: &Polyhedron,
    parameter: usize,
    grid: &Rational,
    tries: &mut usize,
    budget: &Budget,
) -> Result<Option<Vec<Rational>>, LimitReached> {
    if parameter == piece.dimensions() {
        return Ok(Some(piece.sample()));
    }
    for value in Range::of(piece, parameter, budget)?.candidates(grid) {
        if let Some(section) = fixed(piece, parameter, &value, budget)?
            && let Some(point) = on_grid(&section, parameter + 1, grid, tries, budget)?
        {
            return Ok(Some(point));
        }
        *tries = tries.saturating_sub(1);
        if *tries == 0 {
            break;
        }
    }
    Ok(None)
}

/// Fixes each parameter in turn to a value in its range, which never needs backtracking.
fn off_grid(piece: &Polyhedron, budget: &Budget) -> Result<Vec<Rational>, LimitReached> {
    let mut section = piece.clone();
    for parameter in 0..piece.dimensions() {
        let value = Range::of(&section, parameter, budget)?.shortest_decimal(budget)?;
        section = fixed(&section, parameter, &value, budget)?.unwrap_or(section);
    }
    Ok(section.sample())
}
