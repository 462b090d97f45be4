//! Sets in which some parameters take whole values only. That is heeded only for parameters that are bounded.

use super::{SetId, Space};
use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational, Region};

impl Space {
    pub fn with_whole(mut self, parameters: Vec<usize>) -> Self {
        self.whole = bounded(self.domain(), &parameters);
        self
    }

    /// The parameters that take whole values only.
    pub fn whole(&self) -> &[usize] {
        &self.whole
    }

    /// A subset with the same whole valuations, which is empty if there are none.
    #[inline]
    pub fn whole_part(&mut self, set: SetId) -> Result<SetId, LimitReached> {
        if self.whole.is_empty() || set == SetId::NONE { Ok(set) } else { self.compute_whole_part(set) }
    }

    fn compute_whole_part(&mut self, set: SetId) -> Result<SetId, LimitReached> {
        if let Some(&known) = self.memo.whole_parts.get(&set) {
            return Ok(known);
        }
        let mut part = SetId::NONE;
        for piece in self.region(set).pieces() {
            let Some(piece) = tightened(piece, &self.whole, &self.budget)? else { continue };
            if whole_section(&piece, &self.whole, &self.budget)?.is_some() {
                let piece = self.set_of(&piece.into())?;
                part = self.or(part, piece)?;
            }
        }
        self.memo.whole_parts.insert(set, part);
        Ok(part)
    }

    /// A set with the same whole valuations that is fit to show: neighbours are joined, and bounds are whole.
    pub fn whole_hull(&mut self, set: SetId) -> Result<SetId, LimitReached> {
        if self.whole.is_empty() {
            return Ok(set);
        }
        let (inside, outside) = (self.whole_part(set)?, self.minus(SetId::ALL, set)?);
        if inside != SetId::NONE && self.whole_part(outside)? == SetId::NONE {
            return Ok(SetId::ALL);
        }
        let mut joined = SetId::NONE;
        for piece in self.region(inside).pieces() {
            // Each whole valuation grows to the unit cube below it, so that neighbours touch.
            let loosen = |bound: &Constraint| match rounded(bound, &self.whole) {
                Some(term) if !self.whole.iter().any(|&index| term.coefficients()[index].is_positive()) => {
                    Constraint { term: term.shifted(&-&Rational::ONE), strict: true }
                }
                _ => bound.clone(),
            };
            let bounds: Vec<_> = piece.constraints().iter().map(loosen).collect();
            if let Some(loose) = self.domain().restricted(&bounds, &self.budget)? {
                let loose = self.set_of(&loose.into())?;
                joined = self.or(joined, loose)?;
            }
        }
        self.whole_part(joined)
    }
}

impl Region {
    /// A part in which some parameters have one whole value each, small if possible. All of it if there is none.
    pub fn whole_section(&self, whole: &[usize]) -> Self {
        let section = |piece| whole_section(piece, &bounded(piece, whole), &Budget::unlimited()).ok().flatten();
        let sections = self.pieces().iter().filter(|_| !whole.is_empty()).filter_map(section);
        sections.min_by_key(Polyhedron::sample).map_or_else(|| self.clone(), Self::from)
    }
}

fn bounded(piece: &Polyhedron, parameters: &[usize]) -> Vec<usize> {
    let supremum = |parameter| piece.supremum(&Linear::parameter(piece.dimensions(), parameter), &Budget::unlimited());
    parameters.iter().copied().filter(|&parameter| matches!(supremum(parameter), Ok(Some(_)))).collect()
}

/// If a constraint has only whole parameters, `term <= 0` that says the same of whole values as tightly as possible.
fn rounded(bound: &Constraint, whole: &[usize]) -> Option<Linear> {
    let coefficients = bound.term.coefficients();
    let (first, coefficient) = coefficients.iter().enumerate().find(|(_, coefficient)| !coefficient.is_zero())?;
    if (0..coefficients.len()).any(|index| !coefficients[index].is_zero() && !whole.contains(&index)) {
        return None;
    }
    let sum = Linear::new(coefficients.iter().cloned(), Rational::ZERO).primitive();
    let offset = bound.term.offset() * &sum.coefficients()[first].over(coefficient);
    Some(sum.shifted(&if bound.strict { &offset.floor() + &Rational::ONE } else { offset.ceil() }))
}

/// The least and greatest whole value that a parameter may have.
fn whole_range(piece: &Polyhedron, parameter: usize, budget: &Budget) -> Result<[Rational; 2], LimitReached> {
    let value = Linear::parameter(piece.dimensions(), parameter);
    let greatest = |term: &Linear| {
        let (end, attained) = piece.supremum(term, budget)?.expect("the domain bounds whole parameters");
        Ok(if attained { end.floor() } else { &end.ceil() - &Rational::ONE })
    };
    Ok([-&greatest(&-&value)?, greatest(&value)?])
}

fn tightened(piece: &Polyhedron, whole: &[usize], budget: &Budget) -> Result<Option<Polyhedron>, LimitReached> {
    let mut bounds: Vec<_> = piece.constraints().iter().filter_map(|bound| rounded(bound, whole)).collect();
    for &parameter in whole {
        let ([low, high], value) =
            (whole_range(piece, parameter, budget)?, Linear::parameter(piece.dimensions(), parameter));
        bounds.extend([(-&value).shifted(&low), value.shifted(&-&high)]);
    }
    piece.restricted(&bounds.into_iter().map(Constraint::weak).collect::<Vec<_>>(), budget)
}

/// Splits the range of the first whole parameter that has several values. `None` if each has one.
pub fn halves(piece: &Polyhedron, whole: &[usize], budget: &Budget) -> Result<Option<Vec<Polyhedron>>, LimitReached> {
    for &parameter in whole {
        let [low, high] = whole_range(piece, parameter, budget)?;
        if low < high {
            let middle = (&low + &high).over(&2.into()).floor();
            let excess = Linear::parameter(piece.dimensions(), parameter).shifted(&-&middle);
            let sides = [(-&excess).shifted(&Rational::ONE), excess];
            let parts =
                sides.into_iter().filter_map(|side| piece.restricted(&[Constraint::weak(side)], budget).transpose());
            return parts.collect::<Result<_, _>>().map(Some);
        }
    }
    Ok(None)
}

/// Branch and bound, lower halves first.
fn whole_section(piece: &Polyhedron, whole: &[usize], budget: &Budget) -> Result<Option<Polyhedron>, LimitReached> {
    let mut stack = vec![piece.clone()];
    while let Some(piece) = stack.pop() {
        budget.check()?;
        let Some(tight) = tightened(&piece, whole, budget)? else { continue };
        match halves(&tight, whole, budget)? {
            Some(parts) => stack.extend(parts),
            None if tight == piece => return Ok(Some(tight)),
            None => stack.push(tight),
        }
    }
    Ok(None)
}
