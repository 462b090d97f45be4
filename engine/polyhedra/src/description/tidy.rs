//! Rewrites a union with few, large pieces. Every step keeps the set, so it can stop anywhere.

use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational};

/// Afterwards the pieces lie within the domain, none is covered by the others, none can lose a constraint, and no
/// two or more of them have a convex union.
pub(super) fn tidy(pieces: &mut Vec<Polyhedron>, domain: &Polyhedron, budget: &Budget) -> Result<(), LimitReached> {
    let within = pieces.iter().filter_map(|piece| piece.restricted(domain.constraints(), budget).transpose());
    *pieces = within.collect::<Result<_, _>>()?;
    pieces.sort_by(|a, b| a.constraints().cmp(b.constraints()));
    let mut union = Union { pieces, domain, budget };
    loop {
        union.grow_pieces()?;
        union.drop_covered()?;
        if !union.merge_pairs()? {
            return Ok(());
        }
    }
}

struct Union<'a> {
    pieces: &'a mut Vec<Polyhedron>,
    domain: &'a Polyhedron,
    budget: &'a Budget,
}

impl Union<'_> {
    fn cover(&self) -> Vec<&[Constraint]> {
        self.pieces.iter().map(Polyhedron::constraints).collect()
    }

    /// Whether the part of the domain where the constraints hold lies within the union.
    fn includes(&self, constraints: &[Constraint]) -> Result<bool, LimitReached> {
        let within = constraints.iter().map(|bound| (&bound.term, bound.strict));
        self.domain.simplex().is_covered(within, &self.cover(), self.budget)
    }

    /// `p < 1 || p >= 1 && q < 1` becomes `p < 1 || q < 1`.
    fn grow_pieces(&mut self) -> Result<(), LimitReached> {
        let mut index = 0;
        while index < self.pieces.len() && self.pieces.len() > 1 {
            // Growing out of a flat piece changes how its constraints are written, which may let more of them go.
            while let Some(grown) = self.grown(&self.pieces[index])? {
                self.pieces[index] = grown;
            }
            let piece = self.pieces[index].clone();
            for other in (0..self.pieces.len()).rev() {
                if other != index && self.pieces[other].lies_in(&[piece.constraints()], self.budget)? {
                    self.pieces.remove(other);
                    index -= usize::from(other < index);
                }
            }
            index += 1;
        }
        Ok(())
    }

    /// A larger piece within the union, with a subset of the constraints.
    fn grown(&self, piece: &Polyhedron) -> Result<Option<Polyhedron>, LimitReached> {
        let mut kept = piece.constraints().to_vec();
        // The constraints with the most parameters are the best to lose.
        kept.sort_by_key(|bound| bound.term.coefficients().iter().filter(|factor| !factor.is_zero()).count());
        for index in (0..kept.len()).rev() {
            let bound = kept.remove(index);
            if !self.includes(&kept)? {
                kept.insert(index, bound);
            }
        }
        let Some(grown) = self.domain.restricted(&kept, self.budget)? else { return Ok(None) };
        Ok((!grown.lies_in(&[piece.constraints()], self.budget)?).then_some(grown))
    }

    fn drop_covered(&mut self) -> Result<(), LimitReached> {
        self.pieces.sort_by_key(|piece| piece.constraints().len());
        for index in (0..self.pieces.len()).rev() {
            let mut others = self.cover();
            others.remove(index);
            if self.pieces[index].lies_in(&others, self.budget)? {
                self.pieces.remove(index);
            }
        }
        Ok(())
    }

    /// Replaces pairs by a convex set between them and the union. If several pieces have a convex union, its facets
    /// are among theirs, so any two of them are replaced.
    fn merge_pairs(&mut self) -> Result<bool, LimitReached> {
        let count = self.pieces.len();
        if count < 2 {
            return Ok(false);
        }
        let mut facets: Vec<Linear> = self.cover().into_iter().flatten().map(|bound| bound.term.clone()).collect();
        facets.sort();
        facets.dedup();
        let signs = |piece: &Polyhedron| {
            facets.iter().map(|term| piece.simplex().greatest_sign(term, self.budget)).collect::<Result<Vec<_>, _>>()
        };
        let mut signs = self.pieces.iter().map(signs).collect::<Result<Vec<_>, _>>()?;
        let mut first = 0;
        while first < self.pieces.len() {
            for second in (first + 1..self.pieces.len()).rev() {
                let joint: Vec<_> = signs[first].iter().zip(&signs[second]).map(|(a, b)| *a.max(b)).collect();
                let valid = facets.iter().zip(&joint).filter(|(_, sign)| sign.is_le());
                let hull = valid.map(|(term, sign)| Constraint { term: term.clone(), strict: sign.is_lt() }).collect();
                if let Some(merged) = self.trimmed(hull, [&self.pieces[first], &self.pieces[second]])? {
                    (self.pieces[first], signs[first]) = (merged, joint);
                    self.pieces.remove(second);
                    signs.remove(second);
                }
            }
            first += 1;
        }
        Ok(self.pieces.len() < count)
    }

    /// Cuts corners and edges off a hull of the pair until it lies within the union, if that can be done.
    fn trimmed(&self, mut cuts: Vec<Constraint>, pair: [&Polyhedron; 2]) -> Result<Option<Polyhedron>, LimitReached> {
        let (cover, mut hull) = (self.cover(), self.domain.clone());
        loop {
            let Some(smaller) = hull.restricted(&cuts, self.budget)? else { return Ok(None) };
            hull = smaller;
            let Some(stray) = hull.simplex().point_outside(&cover, self.budget)? else { return Ok(Some(hull)) };
            // The constraints that are tight at the stray point add up to one that is tight on just its face.
            let tight = hull.all_constraints().filter(|bound| bound.term.evaluate(&stray).is_zero());
            let face = tight.fold(Linear::constant(stray.len(), Rational::ZERO), |sum, bound| &sum + &bound.term);
            let cut = Constraint { term: face, strict: true };
            if !(pair[0].implies(&cut, self.budget)? && pair[1].implies(&cut, self.budget)?) {
                return Ok(None);
            }
            cuts = vec![cut];
        }
    }
}
