//! Whether a distribution can be spread over the outcomes of a step so that the step's intervals allow it.
//!
//! Each automaton of the step picks on its own, so what the outcomes get must be a product. With one automaton that has a
//! choice that is a linear program. With more it is one for each pick of the others, of which only some are tried.

use itertools::Itertools;
use num_traits::Zero;
use pipta_model::{Distribution, Interval};
use pipta_polyhedra::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational};

/// How many picks of the other automata are tried.
const MAX_PICKS: usize = 256;

pub(super) struct Coupling<'a> {
    /// Each probability of the distribution, with the outcomes that it may go to.
    pub sources: Vec<(&'a Rational, Vec<usize>)>,
    /// The outcomes are numbered with the last of these running fastest.
    pub factors: &'a [Distribution],
    pub budget: &'a Budget,
}

impl Coupling<'_> {
    /// `None` if none was found, and none is ruled out.
    pub fn exists(&self) -> Result<Option<bool>, LimitReached> {
        if self.factors.iter().any(Distribution::is_faulty) || self.sources.iter().any(|source| source.1.is_empty()) {
            return Ok(Some(false));
        }
        if self.sources.iter().all(|source| source.1.len() == 1) {
            return Ok(Some(self.is_allowed(&self.sources.iter().map(|source| source.0.clone()).collect_vec())));
        }
        let has_choice = |factor: &Distribution| !factor.intervals().iter().all(Interval::is_point);
        let free = self.factors.iter().rposition(has_choice).unwrap_or_default();
        if self.factors.iter().filter(|factor| has_choice(factor)).count() <= 1 {
            return self
                .completes(free, &self.factors.iter().map(|factor| picks(factor).swap_remove(0)).collect_vec())
                .map(Some);
        }
        let Some(relaxed) = self.relaxed()? else { return Ok(Some(false)) };
        let options = self.marginals(&relaxed.sample()).into_iter().zip(self.factors).enumerate();
        let options = options.map(
            |(index, (found, factor))| if index == free { vec![found] } else { [picks(factor), vec![found]].concat() },
        );
        for others in options.multi_cartesian_product().take(MAX_PICKS) {
            if self.completes(free, &others)? {
                return Ok(Some(true));
            }
        }
        Ok(None)
    }

    /// The outcome of each flow. A flow is the part of one probability that goes to one outcome.
    fn flows(&self) -> impl Iterator<Item = usize> {
        self.sources.iter().flat_map(|source| source.1.iter().copied())
    }

    /// Each outcome's number, and its branch in each factor.
    fn outcomes(&self) -> impl Iterator<Item = (usize, Vec<usize>)> {
        self.factors.iter().map(|factor| 0..factor.intervals().len()).multi_cartesian_product().enumerate()
    }

    /// The sum of the flows to some outcomes.
    fn inflow(&self, wanted: impl Fn(usize) -> bool) -> Linear {
        Linear::new(self.flows().map(|outcome| i64::from(wanted(outcome)).into()), Rational::ZERO)
    }

    /// By factor and branch: the flow to the outcomes that have it.
    fn marginal_terms(&self) -> Vec<Vec<Linear>> {
        let outcomes = self.outcomes().map(|outcome| outcome.1).collect_vec();
        let of = |(index, factor): (usize, &Distribution)| {
            (0..factor.intervals().len()).map(|branch| self.inflow(|it| outcomes[it][index] == branch)).collect()
        };
        self.factors.iter().enumerate().map(of).collect()
    }

    fn marginals(&self, flows: &[Rational]) -> Vec<Vec<Rational>> {
        self.marginal_terms().iter().map(|terms| terms.iter().map(|term| term.evaluate(flows)).collect()).collect()
    }

    fn is_allowed(&self, flows: &[Rational]) -> bool {
        let marginals = self.marginals(flows);
        let intervals = self.factors.iter().flat_map(Distribution::intervals);
        intervals.zip(marginals.concat()).all(|(Interval { low, high }, share)| (low..=high).contains(&&share.to_big()))
            && self.outcomes().all(|(number, branches)| {
                let product =
                    branches.iter().zip(&marginals).fold(Rational::ONE, |all, (&it, shares)| &all * &shares[it]);
                self.inflow(|outcome| outcome == number).evaluate(flows) == product
            })
    }

    /// The flows that use up each probability and give each branch a share within its interval, and meet `more`.
    fn program(&self, mut more: Vec<Constraint>) -> Result<Option<Polyhedron>, LimitReached> {
        let (count, mut first) = (self.flows().count(), 0);
        for (probability, outcomes) in &self.sources {
            let own = (0..count).map(|flow| i64::from((first..first + outcomes.len()).contains(&flow)).into());
            more.extend(Constraint::equality(&Linear::new(own, -*probability)));
            first += outcomes.len();
        }
        let intervals = self.factors.iter().flat_map(Distribution::intervals);
        for (Interval { low, high }, term) in intervals.zip(self.marginal_terms().concat()) {
            more.extend(between(&term, &low.into(), &high.into()));
        }
        Polyhedron::orthant(count).restricted(&more, self.budget)
    }

    /// Each outcome gets something between the products of its lower ends and of its upper ends.
    fn relaxed(&self) -> Result<Option<Polyhedron>, LimitReached> {
        let bounds = self.outcomes().flat_map(|(number, branches)| {
            let intervals = || branches.iter().zip(self.factors).map(|(&branch, factor)| &factor.intervals()[branch]);
            let (low, high): (pipta_model::Rational, pipta_model::Rational) =
                (intervals().map(|it| &it.low).product(), intervals().map(|it| &it.high).product());
            between(&self.inflow(|outcome| outcome == number), &low.into(), &high.into())
        });
        self.program(bounds.collect())
    }

    /// Whether one factor has a pick that goes with the given picks of the others.
    fn completes(&self, free: usize, picks: &[Vec<Rational>]) -> Result<bool, LimitReached> {
        let own = self.marginal_terms().swap_remove(free);
        let products = self.outcomes().flat_map(|(number, branches)| {
            let others = branches.iter().zip(picks).enumerate().filter(|(index, _)| *index != free);
            let weight = others.fold(Rational::ONE, |all, (_, (&branch, pick))| &all * &pick[branch]);
            Constraint::equality(&(&self.inflow(|outcome| outcome == number) - &own[branches[free]].scaled(&weight)))
        });
        Ok(self.program(products.collect())?.is_some())
    }
}

fn between(term: &Linear, low: &Rational, high: &Rational) -> [Constraint; 2] {
    [Constraint::weak((-term).shifted(low)), Constraint::weak(term.shifted(&-high))]
}

/// For each feasible support, the largest first: the pick that `Reconstruct` makes on it.
fn picks(factor: &Distribution) -> Vec<Vec<Rational>> {
    let droppable = factor.intervals().iter().positions(|it| it.low.is_zero() && !it.is_point());
    let supports =
        droppable.powerset().take(MAX_PICKS).filter_map(|dropped| factor.restricted(|it| !dropped.contains(&it)));
    supports.filter_map(|support| Some(support.pick()?.iter().map(Into::into).collect())).collect()
}
