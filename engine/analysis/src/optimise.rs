//! The best valuation at which everything holds, with a proved bound on all others.
//!
//! Each pass analyses the model and takes the best valuation that is proved good. The next one works only on the box around
//! what might still be better, and so decides it more finely.

use std::sync::Arc;
use std::time::Instant;

use num_traits::Signed;
use pipta_model::{
    Aim, Bound, Expr, GoalId, Guard, Measure, MeasureId, Model, ParameterId, Prefix, QuestionId, Relation,
    RequirementId, Site,
};
use pipta_polyhedra::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational, Region, SetId};
use pipta_semantics::at_valuation;

use crate::analyser::analyse;
use crate::explain::{Writer, design};
use crate::limits::Limits;
use crate::report::{Enclosure, Extreme, Findings, ModelError, Progress, Valuation, Value};

const MAX_PASSES: usize = 12;

/// The work ends once no valuation can be better by more than one part in so many.
const PRECISION: i64 = 1000;

pub enum Objective {
    Term(Linear),
    /// Its worst case counts, unless it has a prefix.
    Measure(MeasureId),
}

/// A value of the objective.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Score {
    MinusInfinity,
    Finite(pipta_model::Rational),
    Infinity,
}

#[derive(Clone, Debug)]
pub struct Optimum {
    /// A valuation at which everything holds, and proved bounds on the objective there.
    pub best: Option<(Valuation, [Score; 2])>,
    /// At no valuation where everything holds is the objective better than this. `None` if there is no such valuation.
    pub bound: Option<Score>,
    pub stopped: Option<LimitReached>,
}

impl Score {
    fn of(value: &Value) -> Self {
        if let Value::Finite(value) = value { Self::Finite(value.clone()) } else { Self::Infinity }
    }

    /// As it would be if the aim were to minimise, or back again.
    fn towards(self, aim: Aim) -> Self {
        match (aim, self) {
            (Aim::Min, score) => score,
            (Aim::Max, Self::Finite(value)) => Self::Finite(-value),
            (Aim::Max, Self::Infinity) => Self::MinusInfinity,
            (Aim::Max, Self::MinusInfinity) => Self::Infinity,
        }
    }
}

/// The objective on a region, as something to minimise.
enum Cost {
    Term(Linear),
    Within([Score; 2]),
}

impl Cost {
    fn of(extreme: Option<&Extreme>, anything: &Enclosure, aim: Aim) -> Self {
        match extreme.and_then(|extreme| extreme.formula.as_ref()) {
            Some(formula) => Self::Term(if aim == Aim::Min { formula.clone() } else { -formula }),
            None => Self::Within(scores(extreme.map_or(anything, |extreme| &extreme.value), aim)),
        }
    }
}

/// The lesser comes first.
fn scores(enclosure: &Enclosure, aim: Aim) -> [Score; 2] {
    let mut ends = [&enclosure.low, &enclosure.high].map(|end| Score::of(end).towards(aim));
    ends.sort();
    ends
}

/// `limits.only` says which goals and requirements count. The time limit is for all passes together.
pub fn optimise(model: &Model, objective: &Objective, aim: Aim, limits: &Limits) -> Result<Optimum, ModelError> {
    let (started, mut model) = (Instant::now(), model.clone());
    let goals = GoalId::up_to(model.goals.len()).map(QuestionId::Goal);
    let questions = goals.chain(RequirementId::up_to(model.requirements.len()).map(QuestionId::Requirement));
    let mut only: Vec<_> = questions.filter(|&question| limits.asks(question)).collect();
    // No requirement bounds the copy, so its parts are split for the sake of its own value.
    let objective = match objective {
        Objective::Term(term) => Objective::Term(if aim == Aim::Min { term.clone() } else { -term }),
        Objective::Measure(id) => {
            let prefix = model.measures[*id].prefix.or(Some(Prefix::both(aim.opposite())));
            only.push(QuestionId::Measure(MeasureId::new(model.measures.len())));
            model.measures.push(Measure { prefix, ..model.measures[*id].clone() });
            Objective::Measure(MeasureId::new(model.measures.len() - 1))
        }
    };
    let limits = || Limits {
        only: Some(only.clone()),
        timeout: limits.timeout.map(|timeout| timeout.saturating_sub(started.elapsed())),
        ..limits.clone()
    };
    let mut search = Passes { objective, aim, best: None, bound: Score::MinusInfinity, is_empty: false };
    let mut stopped = None;
    for pass in 0..MAX_PASSES {
        let report = analyse(&Arc::new(model.clone()), &limits());
        let findings = match report.findings {
            Err(ModelError::EmptyDomain(_)) if pass > 0 => {
                search.conclude();
                break;
            }
            findings => findings?,
        };
        let rest = search.pass(&model, &findings, &limits);
        stopped =
            if let Progress::Stopped(limit) = report.progress { Some(limit) } else { rest.as_ref().err().copied() };
        match rest {
            Ok(Some(rest)) if stopped.is_none() => model.assumptions.extend(rest.iter().map(assumption)),
            _ => break,
        }
    }
    let restored = |ends: [Score; 2]| {
        let mut ends = ends.map(|end| end.towards(aim));
        ends.sort();
        ends
    };
    let best = search.best.map(|(valuation, ends)| (valuation, restored(ends)));
    Ok(Optimum { best, bound: (!search.is_empty).then(|| search.bound.towards(aim)), stopped })
}

fn assumption(Constraint { term, strict }: &Constraint) -> Guard {
    let factors = ParameterId::each(term.coefficients()).filter(|it| !it.1.is_zero()).map(|it| (it.0, it.1.to_big()));
    let bound = Bound { parameters: factors.collect(), offset: Expr::Constant(term.offset().to_big()) };
    Guard::Compare {
        clock: None,
        relation: if *strict { Relation::Greater } else { Relation::AtLeast },
        bound,
        site: Site(0),
    }
}

/// Every score here is to be minimised.
struct Passes {
    objective: Objective,
    aim: Aim,
    best: Option<(Valuation, [Score; 2])>,
    bound: Score,
    /// Everything holds nowhere.
    is_empty: bool,
}

impl Passes {
    /// Nothing that is left is better than the best.
    fn conclude(&mut self) {
        self.is_empty = self.best.is_none();
        self.bound = self.best.iter().map(|best| best.1[0].clone()).fold(self.bound.clone(), Score::max);
    }

    /// Gives the constraints for the next pass, if one is worthwhile.
    fn pass(
        &mut self,
        model: &Model,
        findings: &Findings,
        limits: &dyn Fn() -> Limits,
    ) -> Result<Option<Vec<Constraint>>, LimitReached> {
        let budget = &limits().budget().with_grace();
        let writer = Writer { model, domain: &findings.domain, budget };
        let (answer, mut space) = (design(findings, &limits(), &writer)?, writer.space());
        let (good, bad) = (space.set_of(&answer.holds.region)?, space.set_of(&answer.fails.region)?);
        let (mut possible, mut costs) = (space.minus(SetId::ALL, bad)?, Vec::new());
        let elsewhere = match &self.objective {
            Objective::Term(term) => Cost::Term(term.clone()),
            Objective::Measure(id) => {
                let anything = Enclosure::anything(!matches!(
                    model.measures[*id].quantity,
                    pipta_model::Quantity::Probability { .. }
                ));
                for piece in &findings.measures[*id].pieces {
                    let within = space.set_of(&piece.within.region)?;
                    costs.push((
                        space.and(within, possible)?,
                        Cost::of(piece.min.as_ref().or(piece.max.as_ref()), &anything, self.aim),
                    ));
                }
                if findings.measures[*id].complete {
                    possible = SetId::NONE;
                }
                Cost::of(None, &anything, self.aim)
            }
        };
        costs.push((possible, elsewhere));

        let mut candidates = Vec::new();
        for (set, cost) in &costs {
            let proved = space.and(*set, good)?;
            for piece in space.region(proved).pieces() {
                candidates.extend(candidate(piece, cost, model, budget)?);
            }
        }
        if let Some((_, valuation, is_endless)) = candidates.into_iter().min() {
            let ends = self.evaluate(model, &valuation, &limits());
            if self.best.as_ref().is_none_or(|best| ends[1] < best.1[1]) {
                self.best = Some((valuation, ends));
            }
            if is_endless {
                return Ok(None);
            }
        }

        let to_beat = self.best.as_ref().map_or(Score::Infinity, |best| best.1[0].clone());
        let (mut bound, mut better) = (to_beat.clone(), Vec::new());
        for (set, cost) in &costs {
            let set = space.whole_hull(*set)?;
            for piece in space.region(set).pieces() {
                let (piece, least) = match cost {
                    Cost::Within([least, _]) => (Some(piece.clone()), least.clone()),
                    Cost::Term(term) => {
                        (piece.restricted(&below(term, &to_beat), budget)?, infimum(piece, term, budget)?)
                    }
                };
                let is_inhabited =
                    piece.clone().map(|it| space.set_of(&it.into()).and_then(|set| space.whole_part(set)));
                if is_inhabited.transpose()?.is_some_and(|set| set != SetId::NONE)
                    && (least < to_beat || self.best.is_none())
                {
                    bound = bound.min(least);
                    better.extend(piece);
                }
            }
        }
        self.bound = self.bound.clone().max(bound);
        if better.is_empty() {
            self.conclude();
            return Ok(None);
        }
        if let (Score::Finite(best), Score::Finite(bound)) = (&to_beat, &self.bound)
            && (best - bound) * Rational::from(PRECISION).to_big() <= best.abs().max(tiny().to_big())
        {
            return Ok(None);
        }
        let mut next = box_around(&better, budget)?;
        next.extend(if let Objective::Term(term) = &self.objective { below(term, &to_beat) } else { Vec::new() });
        let narrows = next.iter().try_fold(false, |any, it| Ok(any || !findings.domain.implies(it, budget)?))?;
        Ok(narrows.then_some(next))
    }

    fn evaluate(&self, model: &Model, valuation: &Valuation, limits: &Limits) -> [Score; 2] {
        match &self.objective {
            Objective::Term(term) => {
                let value =
                    Score::Finite(term.evaluate(&valuation.iter().map(Into::into).collect::<Vec<_>>()).to_big());
                [value.clone(), value]
            }
            Objective::Measure(id) => {
                let limits = Limits { only: Some(vec![QuestionId::Measure(*id)]), ..limits.clone() };
                let findings = analyse(&Arc::new(at_valuation(model, valuation)), &limits).findings;
                let piece = findings.iter().flat_map(|findings| &findings.measures[*id].pieces).next();
                let extreme = piece.and_then(|piece| piece.min.as_ref().or(piece.max.as_ref()));
                scores(extreme.map_or(&Enclosure::anything(true), |extreme| &extreme.value), self.aim)
            }
        }
    }
}

/// What counts as the size of a value near 0.
fn tiny() -> Rational {
    Rational::ONE.over(&PRECISION.into())
}

fn infimum(piece: &Polyhedron, term: &Linear, budget: &Budget) -> Result<Score, LimitReached> {
    Ok(piece.supremum(&-term, budget)?.map_or(Score::MinusInfinity, |end| Score::Finite(-end.0.to_big())))
}

fn below(term: &Linear, score: &Score) -> Vec<Constraint> {
    let Score::Finite(value) = score else { return Vec::new() };
    vec![Constraint { term: term.shifted(&-&Rational::from(value)), strict: true }]
}

/// A round valuation of a piece that is about its best, with what it is sure to score. Also tells whether the objective
/// falls without end in the piece.
fn candidate(
    piece: &Polyhedron,
    cost: &Cost,
    model: &Model,
    budget: &Budget,
) -> Result<Option<(Score, Valuation, bool)>, LimitReached> {
    let whole = model.whole_dimensions();
    let witness = |part: Polyhedron| {
        let point = Region::from(part).whole_section(&whole).witness(budget)?;
        Ok::<_, LimitReached>(point.filter(|point| whole.iter().all(|&parameter| point[parameter].is_integer())))
    };
    let big = |point: &[Rational]| point.iter().map(Rational::to_big).collect();
    let Some(any) = witness(piece.clone())? else { return Ok(None) };
    let term = match cost {
        Cost::Within([_, worst]) => return Ok(Some((worst.clone(), big(&any), false))),
        Cost::Term(term) => term,
    };
    let Some((least, _)) = piece.supremum(&-term, budget)? else {
        return Ok(Some((Score::MinusInfinity, big(&any), true)));
    };
    let mut room = Rational::ZERO;
    loop {
        let near = piece.restricted(&[Constraint::weak(term.shifted(&(&least - &room)))], budget)?;
        if let Some(point) = near.map(witness).transpose()?.flatten() {
            return Ok(Some((Score::Finite(term.evaluate(&point).to_big()), big(&point), false)));
        }
        room = if room.is_zero() { least.abs().max(tiny()).over(&(2 * PRECISION).into()) } else { &room * &4.into() };
    }
}

fn box_around(pieces: &[Polyhedron], budget: &Budget) -> Result<Vec<Constraint>, LimitReached> {
    let (dimensions, mut sides) = (pieces[0].dimensions(), Vec::new());
    for parameter in (0..dimensions).map(|parameter| Linear::parameter(dimensions, parameter)) {
        for term in [-&parameter, parameter] {
            let ends =
                pieces.iter().map(|piece| piece.supremum(&term, budget)).collect::<Result<Option<Vec<_>>, _>>()?;
            let end = ends.and_then(|ends| ends.into_iter().max());
            sides.extend(end.map(|(end, attained)| Constraint { term: term.shifted(&-&end), strict: !attained }));
        }
    }
    Ok(sides)
}
