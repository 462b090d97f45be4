//! The valuations at which a refinement stays stable.
//!
//! The cuts are made at one valuation, but each constant carries its slope, so they are cuts at every valuation. Each claim
//! that makes a leaf stable follows from one entry of its matrix, as long as a linear inequality holds. Where all of those
//! hold the quotient is the same graph, and time can diverge in the same parts of it.

use pipta_polyhedra::{Budget, Constraint, LimitReached, Linear, Rational};
use pipta_zones::{ClockConstraint, Slope, Zone};
use rustc_hash::FxHashSet;

use crate::cells::parameters_of;
use crate::measure::refinement::{Delay, Leaf, NO_PART, Part, PartId, Refinement, before, no_later};

/// Further parameters keep the value that they have.
const MAX_PARAMETERS: usize = 8;

/// A sum that gets this large stays so, and is of no use.
const OVERFLOW: i64 = 1 << 60;

/// For each parameter of a [`Frame`]: its coefficient times the frame's denominator.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Slopes([i64; MAX_PARAMETERS]);

impl Slope for Slopes {
    fn plus(self, other: Self) -> Self {
        let add = |a: i64, b: i64| if a.abs().max(b.abs()) >= OVERFLOW { OVERFLOW } else { a + b };
        Self(std::array::from_fn(|index| add(self.0[index], other.0[index])))
    }

    fn negated(self) -> Self {
        Self(self.0.map(|slope| -slope))
    }
}

/// How terms are written as values at a valuation, with slopes.
pub(super) struct Frame<'a> {
    valuation: &'a [Rational],
    /// Those that some term has.
    parameters: Vec<usize>,
    denominator: Rational,
}

impl<'a> Frame<'a> {
    pub fn new(valuation: &'a [Rational], terms: &[Linear]) -> Self {
        let factors = terms.iter().flat_map(Linear::coefficients);
        let denominator = factors.fold(Rational::ONE, |common, factor| &common * &(&common * factor).denominator());
        Self { valuation, parameters: parameters_of(terms), denominator }
    }

    pub fn is_constant(&self) -> bool {
        self.parameters.is_empty()
    }

    pub fn slopes(&self, term: &Linear) -> Slopes {
        let mut slopes = Slopes::default();
        for (slope, &parameter) in slopes.0.iter_mut().zip(&self.parameters) {
            let whole = (&term.coefficients()[parameter] * &self.denominator).to_i64();
            *slope = whole.map_or(OVERFLOW, |whole| whole.clamp(-OVERFLOW, OVERFLOW));
        }
        slopes
    }

    /// The term that a constraint's constant stands for, if its slopes are known.
    pub fn term(&self, constraint: ClockConstraint<Slopes>, unit: &Rational) -> Option<Linear> {
        let mut factors = vec![Rational::ZERO; self.valuation.len()];
        for (slope, &parameter) in constraint.slope.0.into_iter().zip(&self.parameters) {
            factors[parameter] = Rational::from(Some(slope).filter(|it| it.abs() < OVERFLOW)?).over(&self.denominator);
        }
        let term = Linear::new(factors, &Rational::from(constraint.value()) * unit);
        Some(term.shifted(&(term.offset() - &term.evaluate(self.valuation))))
    }

    /// Holds the parameters to their values, but for the first few.
    pub fn fixing(&self, free: usize) -> impl Iterator<Item = Constraint> {
        self.parameters.iter().skip(free).flat_map(|&parameter| {
            Constraint::equality(
                &Linear::parameter(self.valuation.len(), parameter).shifted(&-&self.valuation[parameter]),
            )
        })
    }
}

/// Constraints on the parameters that hold at the frame's valuation, and under which some stable leaves remain so.
pub(super) fn conditions(
    refinement: &Refinement<Slopes>,
    leaves: &[PartId],
    frame: &Frame,
    budget: &Budget,
) -> Result<Vec<Constraint>, LimitReached> {
    let mut proof = Proof { refinement, margins: FxHashSet::default() };
    proof.descend(PartId(0), &Zone::origin(refinement.timing.clocks[0].len()), |cut| cut);
    for &leaf in leaves {
        budget.check()?;
        proof.leaf(refinement.leaf(leaf));
    }
    let (unit, mut all) = (Rational::from(&refinement.timing.unit), Vec::from_iter(frame.fixing(MAX_PARAMETERS)));
    for margin in proof.margins {
        match frame.term(margin, &unit) {
            Some(term) => all.push(Constraint { term: -&term, strict: margin.is_strict() }),
            None => all.extend(frame.fixing(0)),
        }
    }
    all.sort_unstable();
    Ok(all)
}

type Cut = ClockConstraint<Slopes>;

struct Proof<'a> {
    refinement: &'a Refinement<'a, Slopes>,
    /// Each says that a term is positive, or at least 0.
    margins: FxHashSet<Cut>,
}

impl Proof<'_> {
    fn rely_on(&mut self, zone: &Zone<Slopes>, constraint: Cut) {
        self.margins.extend(Some(zone.margin(constraint)).filter(|margin| margin.slope != Slopes::default()));
    }

    /// Whether a conjunction holds in a zone that it does not cut.
    fn decide(&mut self, zone: &Zone<Slopes>, conjunction: impl Iterator<Item = Cut> + Clone) -> bool {
        let broken = conjunction.clone().find(|&constraint| zone.decides(constraint) == Some(false));
        match broken {
            Some(broken) => self.rely_on(zone, broken.negated()),
            None => conjunction.for_each(|constraint| self.rely_on(zone, constraint)),
        }
        broken.is_none()
    }

    /// Follows a zone's image down a tree.
    fn descend(&mut self, mut part: PartId, zone: &Zone<Slopes>, preimage: impl Fn(Cut) -> Cut) {
        while let Part::Cut(cut, first) = self.refinement.parts[part] {
            let holds = self.decide(zone, [preimage(cut)].into_iter());
            part = PartId(first.0 + u32::from(!holds));
        }
    }

    fn leaf(&mut self, Leaf { state, zone, delay, targets, .. }: &Leaf<Slopes>) {
        let Refinement { product, timing, constraints, .. } = *self.refinement;
        let mut targets = targets.iter();
        for transition in product.transitions_of(*state) {
            let enabled = self.decide(zone, constraints.guards[transition].iter().copied());
            for (effect, _) in product.effects_of(transition).zip(&mut targets).filter(|it| enabled && *it.1 != NO_PART)
            {
                let root = PartId(product.target(effect).expect("the outcome is followed").0);
                self.descend(root, zone, |cut| cut.through(&timing.origins[effect]));
            }
        }
        constraints.probes_of(*state).iter().for_each(|probe| _ = self.decide(zone, probe.iter().copied()));
        let Delay::Until(bound, _) = *delay else { return };
        let (root, invariant) = (PartId(state.0), constraints.invariants[*state].iter().copied());
        // The matrix may not be tight at another valuation, so the bound is held against those that define the leaf.
        let mut comes_first = |proof: &mut Self, other: Cut| {
            if other.left != 0 && other.right == 0 {
                proof.rely_on(zone, no_later(bound, other));
            }
        };
        invariant.clone().for_each(|other| comes_first(self, other));
        self.sides(root, zone, &mut comes_first);
        if self.decide(zone, invariant.map(|constraint| before(constraint, bound))) {
            self.descend(root, zone, |cut| before(cut, bound));
        }
        // Whether any time can pass decides which end components let it diverge.
        let zero = Cut::new(bound.left, 0, 0, false);
        let at_zero = zone.upper_bounds().find(|other| other.value() <= 0);
        let margin =
            at_zero.map_or(Cut::sum(0, 0, [bound, zero], true), |other| Cut::sum(0, 0, [zero, other.negated()], false));
        self.margins.extend(Some(margin).filter(|margin| margin.slope != Slopes::default()));
    }

    /// Calls `visit` with each constraint that defines a leaf, given its zone and the root of its tree.
    fn sides(&mut self, mut part: PartId, zone: &Zone<Slopes>, visit: &mut impl FnMut(&mut Self, Cut)) {
        while let Part::Cut(cut, first) = self.refinement.parts[part] {
            let holds = zone.decides(cut) == Some(true);
            visit(self, if holds { cut } else { cut.negated() });
            part = PartId(first.0 + u32::from(!holds));
        }
    }
}
