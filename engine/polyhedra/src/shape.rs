//! What a polyhedron looks like: its ranges, vertices and volume, and what lies around it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational, Region};

/// A vertex of the closure of a polyhedron, or a direction in which it has no end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Generator {
    pub coordinates: Vec<Rational>,
    /// 1 for a vertex, and 0 for a direction.
    pub weight: Rational,
}

impl Generator {
    /// The value of a term at the vertex, or its growth in the direction.
    pub fn evaluate(&self, term: &Linear) -> Rational {
        &term.evaluate(&self.coordinates) + &(term.offset() * &(&self.weight - &Rational::ONE))
    }
}

impl Polyhedron {
    /// The infimum of a term and its supremum, each if there is one.
    pub fn range(&self, term: &Linear, budget: &Budget) -> Result<[Option<Rational>; 2], LimitReached> {
        Ok([self.supremum(&-term, budget)?.map(|end| -&end.0), self.supremum(term, budget)?.map(|end| end.0)])
    }

    /// The same for a parameter.
    pub fn extent(&self, parameter: usize, budget: &Budget) -> Result<(Rational, Option<Rational>), LimitReached> {
        let [low, high] = self.range(&Linear::parameter(self.dimensions(), parameter), budget)?;
        Ok((low.unwrap_or_default(), high))
    }

    /// Polyhedra that do not meet, and that together have the points outside another.
    pub fn outside(&self, other: &Self, budget: &Budget) -> Result<Vec<Self>, LimitReached> {
        if self.restricted(other.constraints(), budget)?.is_none() {
            return Ok(vec![self.clone()]);
        }
        let (mut parts, mut rest) = (Vec::new(), self.clone());
        for bound in other.constraints() {
            parts.extend(rest.restricted(&[bound.negated()], budget)?);
            rest = rest.restricted(std::slice::from_ref(bound), budget)?.expect("the two meet");
        }
        Ok(parts)
    }

    fn projected(&self, onto: &[usize], budget: &Budget) -> Result<Self, LimitReached> {
        self.freed((0..self.dimensions()).filter(|dimension| !onto.contains(dimension)), budget)
    }

    /// The generators of the projection onto some parameters. The other coordinates are 0.
    pub fn generators(&self, onto: &[usize], budget: &Budget) -> Result<Vec<Generator>, LimitReached> {
        let generator = |values: &[Rational], weight: Rational| {
            let mut coordinates = vec![Rational::ZERO; self.dimensions()];
            let scale = if weight.is_zero() { Rational::ONE } else { weight.clone() };
            onto.iter().zip(values).for_each(|(&dimension, value)| coordinates[dimension] = value.over(&scale));
            Generator { coordinates, weight: weight.over(&scale) }
        };
        if let [parameter] = *onto {
            let (low, high) = self.extent(parameter, budget)?;
            let far = high.map_or_else(|| (Rational::ONE, Rational::ZERO), |high| (high, Rational::ONE));
            let mut ends = vec![generator(&[low], Rational::ONE), generator(&[far.0], far.1)];
            ends.dedup();
            return Ok(ends);
        }
        // The cone over the polyhedron has one more dimension, for the weight. A section of it is bounded.
        let homogeneous = |bound: &Constraint| {
            let factors = onto.iter().map(|&dimension| bound.term.coefficients()[dimension].clone());
            Constraint::weak(Linear::new(factors.chain([bound.term.offset().clone()]), Rational::ZERO))
        };
        let mut bounds: Vec<_> = self.projected(onto, budget)?.constraints().iter().map(homogeneous).collect();
        bounds.extend((0..=onto.len()).map(|dimension| Constraint::non_negative(onto.len() + 1, dimension)));
        let unit = Constraint::equality(&Linear::new(vec![Rational::ONE; onto.len() + 1], (-1).into()));
        let section = Self::orthant(onto.len() + 1).restricted(&[&bounds[..], &unit].concat(), budget)?;
        let (mut faces, mut seen, mut all) = (Vec::from_iter(section), FxHashSet::default(), Vec::new());
        while let Some(face) = faces.pop() {
            budget.check()?;
            let mut is_vertex = true;
            for tight in bounds.iter().map(|bound| Constraint::weak(-&bound.term)) {
                if !face.implies(&tight, budget)?
                    && let Some(smaller) = face.restricted(&[tight], budget)?
                {
                    is_vertex = false;
                    faces.extend(seen.insert(smaller.constraints().to_vec()).then_some(smaller));
                }
            }
            if let point = face.sample()
                && is_vertex
                && let found = generator(&point, point[onto.len()].clone())
                && !all.contains(&found)
            {
                all.push(found);
            }
        }
        Ok(all)
    }

    /// Some of the given parameters that vary independently, and that fix the others. `None` if one has no bound.
    pub fn axes(&self, among: &[usize], budget: &Budget) -> Result<Option<Vec<usize>>, LimitReached> {
        let (mut section, mut axes) = (self.clone(), Vec::new());
        for &parameter in among {
            let (low, Some(high)) = section.extent(parameter, budget)? else { return Ok(None) };
            if low < high {
                let off_middle = Linear::parameter(self.dimensions(), parameter).scaled(&2.into());
                let middle = Constraint::equality(&off_middle.shifted(&-&(&low + &high)));
                section = section.restricted(&middle, budget)?.expect("a range has no gap");
                axes.push(parameter);
            }
        }
        Ok(Some(axes))
    }

    /// The volume of the projection onto some parameters, each of which has a bound.
    pub fn volume(&self, onto: &[usize], budget: &Budget) -> Result<Rational, LimitReached> {
        let shadow = self.projected(onto, budget)?;
        let orthant = onto.iter().map(|&dimension| Constraint::non_negative(self.dimensions(), dimension));
        volume(shadow.constraints().iter().cloned().chain(orthant).map(|bound| bound.term).collect(), onto, budget)
    }
}

impl Region {
    /// The same set, where two pieces that differ only in their sides of one cut are one. That undoes bisections, in
    /// less time than tidying takes.
    pub fn joined(&self, budget: &Budget) -> Result<Self, LimitReached> {
        let (mut waiting, mut kept) = (self.pieces().to_vec(), Vec::<Option<Polyhedron>>::new());
        let mut by_side = FxHashMap::<Constraint, Vec<usize>>::default();
        'pieces: while let Some(piece) = waiting.pop() {
            for cut in piece.constraints() {
                let other_side = cut.negated();
                for &index in by_side.get(&other_side).into_iter().flatten() {
                    let Some(other) = &kept[index] else { continue };
                    let rest =
                        |of: &Polyhedron, side| of.constraints().iter().filter(|it| *it != side).cloned().collect();
                    let (own, theirs): (Vec<_>, Vec<_>) = (rest(&piece, cut), rest(other, &other_side));
                    let holds = |within: &Polyhedron, all: &[Constraint]| {
                        all.iter().try_fold(true, |so_far, bound| Ok(so_far && within.implies(bound, budget)?))
                    };
                    if holds(other, &own)? && holds(&piece, &theirs)? {
                        waiting.extend(
                            Polyhedron::orthant(self.dimensions()).restricted(&[own, theirs].concat(), budget)?,
                        );
                        kept[index] = None;
                        continue 'pieces;
                    }
                }
            }
            piece.constraints().iter().for_each(|cut| by_side.entry(cut.clone()).or_default().push(kept.len()));
            kept.push(Some(piece));
        }
        Ok(Self::new(self.dimensions(), kept.into_iter().flatten().collect()))
    }
}

/// Where each term is at most 0, by summing the cones over the facets (Lasserre, 1983).
fn volume(terms: Vec<Linear>, dimensions: &[usize], budget: &Budget) -> Result<Rational, LimitReached> {
    budget.check()?;
    let mut tightest = BTreeMap::<Linear, Rational>::new();
    for term in terms {
        let Some(first) = term.coefficients().iter().find(|factor| !factor.is_zero()) else {
            if term.offset().is_positive() {
                return Ok(Rational::ZERO);
            }
            continue;
        };
        let term = term.scaled(&Rational::ONE.over(&first.abs()));
        let known = tightest.entry(term.shifted(&-term.offset())).or_insert_with(|| term.offset().clone());
        *known = known.clone().max(term.offset().clone());
    }
    let terms: Vec<_> = tightest.into_iter().map(|(direction, offset)| direction.shifted(&offset)).collect();
    let without = |dropped: usize| dimensions.iter().copied().filter(|&it| it != dropped).collect::<Vec<_>>();
    let reads = |term: &Linear, dimension: usize| !term.coefficients()[dimension].is_zero();
    let is_alone = |&own: &usize| {
        terms.iter().all(|term| !reads(term, own) || dimensions.iter().all(|&it| it == own || !reads(term, it)))
    };
    if let Some(alone) = dimensions.iter().copied().find(is_alone) {
        let (ends, others): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| reads(term, alone));
        let width = ends.iter().fold(Rational::ZERO, |width, end| &width - end.offset()).max(Rational::ZERO);
        return Ok(&width * &volume(others, &without(alone), budget)?);
    }
    let mut sum = if dimensions.is_empty() { Rational::ONE } else { Rational::ZERO };
    for facet in terms.iter().filter(|facet| !facet.offset().is_zero()) {
        let solved = dimensions.iter().copied().find(|&it| reads(facet, it)).expect("constants are gone");
        let on_facet =
            |term: &Linear| term - &facet.scaled(&term.coefficients()[solved].over(&facet.coefficients()[solved]));
        let area = volume(terms.iter().map(on_facet).collect(), &without(solved), budget)?;
        sum = &sum - &(facet.offset() * &area).over(&(dimensions.len() as i64).into());
    }
    Ok(sum)
}
