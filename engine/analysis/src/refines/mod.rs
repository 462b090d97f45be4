//! The paper's implementation relation between two models without parameters, on the steps that can fire.
//!
//! A *pair* has a discrete state of each model, and the zone with which both are entered. Two steps *match* if they have
//! the same action and fire at the same clock values. The relation is the greatest set of pairs in which each step of
//! either model matches one of the other, with a `coupling` that joins only outcomes with the same resets and a related pair.

mod coupling;
mod side;

use indexmap::IndexSet;
use num_integer::Integer;
use num_traits::{One, Zero};
use pipta_model::{EdgeId, Interval, Rational};
use pipta_polyhedra::{Budget, LimitReached};
use pipta_semantics::constants;
use pipta_zones::Zone;
use rustc_hash::FxBuildHasher;

use crate::domain::model_domain;
use crate::limits::Limits;
use crate::report::{Choice, ModelError, Run, RuntimeError};
use coupling::Coupling;
pub use side::Party;
use side::{Side, Step};

/// Arrays of two have the concrete model first, and the abstract one second.
#[derive(Clone, Debug)]
pub enum Refinement {
    Holds,
    Fails(Mismatch),
    /// Several automata have intervals in one joint step, and no coupling was found for it, nor ruled out.
    Unknown,
    Stopped(LimitReached),
    /// One of the two has an error.
    Error(usize, ModelError),
    /// This edge of the concrete model fires, and its probabilities are not points that add up to 1.
    NotConcrete(EdgeId),
    /// The bounds of clocks do not fit in 64 bits once all are whole.
    HugeBounds,
}

#[derive(Clone, Debug)]
pub struct Mismatch {
    /// They lead to a pair, with the same actions and resets.
    pub runs: [Run; 2],
    /// Which of the two has the step, and its edges.
    pub side: usize,
    pub edges: Vec<EdgeId>,
    pub difference: Difference,
    /// The step of the other model that comes nearest, unless none has the action.
    pub nearest: Vec<EdgeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Difference {
    Action,
    ClockValues,
    Resets,
    Probabilities,
}

pub fn refines(parties: &[Party; 2], limits: &Limits) -> Refinement {
    let budget = limits.budget();
    let decide = || {
        let pairs = match explore(parties, &budget)? {
            Ok(pairs) => pairs,
            Err(refusal) => return Ok(refusal),
        };
        let hopeful = Relation::greatest(&pairs, true, &budget)?;
        Ok(match hopeful.removals[0] {
            Some(_) => Refinement::Fails(hopeful.mismatch()),
            None if hopeful.has_guessed && Relation::greatest(&pairs, false, &budget)?.removals[0].is_some() => {
                Refinement::Unknown
            }
            None => Refinement::Holds,
        })
    };
    decide().unwrap_or_else(Refinement::Stopped)
}

struct Pair {
    steps: [Vec<Step>; 2],
    matches: Vec<Match>,
    /// The first comes on a shortest way here, with the outcomes that it takes.
    predecessors: Vec<(usize, [Choice; 2])>,
}

struct Match {
    steps: [usize; 2],
    /// Each concrete outcome that is positive, with each abstract outcome that has the same resets and their pair.
    successors: Vec<(usize, Vec<(usize, usize)>)>,
}

fn explore(parties: &[Party; 2], budget: &Budget) -> Result<Result<Vec<Pair>, Refinement>, LimitReached> {
    let mut scale = Rational::one().to_integer();
    for (side, party) in parties.iter().enumerate() {
        if let Err(error) = model_domain(party.model, budget) {
            return Ok(Err(Refinement::Error(side, error)));
        }
        let Some((own, _)) = constants(party.model) else { return Ok(Err(Refinement::HugeBounds)) };
        scale = scale.lcm(own.to_big().numer());
    }
    let side = |party| Side::new(party, Rational::from(scale.clone()), budget);
    let mut sides = [side(&parties[0])?, side(&parties[1])?];
    let size = parties.iter().flat_map(|party| &party.clocks).max().map_or(1, |last| last + 2);
    let mut greatest = vec![Rational::zero(); size];
    let is_bounded = sides.iter().all(|side| side.raise(&mut greatest));
    let fits = |value: &Rational| {
        pipta_model::whole(&value.ceil()).filter(|&it| is_bounded && it <= Zone::largest_constant(size))
    };
    let Some(mut greatest) = greatest.iter().map(fits).collect::<Option<Vec<_>>>() else {
        return Ok(Err(Refinement::HugeBounds));
    };
    greatest[0] = 0;

    let initial = sides.each_ref().map(|side| side.stepper.system.network.layout.initial.clone());
    let mut found = IndexSet::<_, FxBuildHasher>::from_iter([(initial, Zone::origin(size))]);
    let (mut pairs, mut predecessors) = (Vec::<Pair>::new(), vec![Vec::<(usize, [Choice; 2])>::new()]);
    while let Some((states, zone)) = found.get_index(pairs.len()).cloned() {
        budget.check()?;
        if found.len() > budget.states() {
            return Err(LimitReached::States);
        }
        let mut steps = [Vec::new(), Vec::new()];
        for (index, side) in sides.iter_mut().enumerate() {
            steps[index] = match side.steps(&states[index], &zone, size)? {
                Ok(steps) => steps,
                Err(failure) => {
                    let first = |pair: usize| predecessors[pair].first().filter(|_| pair > 0);
                    let mut path: Vec<_> = std::iter::successors(first(pairs.len()), |it| first(it.0))
                        .map(|it| it.1[index].clone())
                        .collect();
                    path.reverse();
                    let error =
                        RuntimeError { kind: failure.kind, site: failure.site, run: Run::along(Vec::new(), path) };
                    return Ok(Err(Refinement::Error(index, ModelError::Runtime(error.into()))));
                }
            };
        }
        let mut factors = steps[0].iter().flat_map(|step| step.edges.iter().zip(&step.factors));
        if let Some((edge, _)) =
            factors.find(|(_, it)| it.is_faulty() || !it.intervals().iter().all(Interval::is_point))
        {
            return Ok(Err(Refinement::NotConcrete(*edge)));
        }
        let mut matches = Vec::new();
        let is_match = |a: &Step, b: &Step| a.action == b.action && a.zone == b.zone;
        for (own, step) in steps[0].iter().enumerate() {
            for (theirs, other) in steps[1].iter().enumerate().filter(|it| is_match(step, it.1)) {
                let mut successors = Vec::new();
                for (number, outcome) in step.outcomes.iter().enumerate().filter(|it| it.1.probability.is_positive()) {
                    let (mut zone, mut targets) = (step.zone.renamed(&outcome.origins), Vec::new());
                    zone.extrapolate(|clock| greatest[clock]);
                    for (position, target) in other.outcomes.iter().enumerate() {
                        budget.check()?;
                        if target.origins == outcome.origins && target.probability.is_positive() {
                            let pair =
                                found.insert_full(([outcome.state.clone(), target.state.clone()], zone.clone())).0;
                            predecessors.resize_with(found.len(), Vec::new);
                            predecessors[pair].push((pairs.len(), [outcome.choice.clone(), target.choice.clone()]));
                            targets.push((position, pair));
                        }
                    }
                    successors.push((number, targets));
                }
                matches.push(Match { steps: [own, theirs], successors });
            }
        }
        pairs.push(Pair { steps, matches, predecessors: Vec::new() });
    }
    pairs.iter_mut().zip(predecessors).for_each(|(pair, own)| pair.predecessors = own);
    Ok(Ok(pairs))
}

struct Relation<'a> {
    pairs: &'a [Pair],
    /// By pair: how many were removed before it, and the side and number of the step that has no match.
    removals: Vec<Option<(usize, usize, usize)>>,
    /// Some coupling was neither found nor ruled out.
    has_guessed: bool,
}

impl<'a> Relation<'a> {
    /// `guess` is what counts where it is not known whether there is a coupling.
    fn greatest(pairs: &'a [Pair], guess: bool, budget: &Budget) -> Result<Self, LimitReached> {
        let mut relation = Self { pairs, removals: vec![None; pairs.len()], has_guessed: false };
        let (mut waiting, mut removed) = (IndexSet::<_, FxBuildHasher>::from_iter(0..pairs.len()), 0);
        while let Some(index) = waiting.pop() {
            let (pair, mut matched) =
                (&pairs[index], pairs[index].steps.each_ref().map(|steps| vec![false; steps.len()]));
            for Match { steps: [own, theirs], successors } in &pair.matches {
                budget.check()?;
                let source = |(number, targets): &(usize, Vec<(usize, usize)>)| {
                    let related = targets.iter().filter(|target| relation.removals[target.1].is_none());
                    (&pair.steps[0][*own].outcomes[*number].probability, related.map(|target| target.0).collect())
                };
                let (sources, factors) = (successors.iter().map(source).collect(), &pair.steps[1][*theirs].factors);
                let exists = Coupling { sources, factors, budget }.exists()?;
                relation.has_guessed |= exists.is_none();
                if exists.unwrap_or(guess) {
                    (matched[0][*own], matched[1][*theirs]) = (true, true);
                }
            }
            let unmatched = |side: usize| Some((removed, side, matched[side].iter().position(|matched| !matched)?));
            if let Some(removal) = unmatched(0).or_else(|| unmatched(1)) {
                (relation.removals[index], removed) = (Some(removal), removed + 1);
                waiting.extend(pair.predecessors.iter().map(|it| it.0).filter(|&it| relation.removals[it].is_none()));
            }
        }
        Ok(relation)
    }

    /// Follows, from the first pair, an outcome that had nowhere to go, to the pair that it came nearest to having.
    fn mismatch(&self) -> Mismatch {
        let (mut index, mut paths) = (0, [Vec::new(), Vec::new()]);
        loop {
            let (pair, (time, side, number)) =
                (&self.pairs[index], self.removals[index].expect("the pair is not related"));
            let (step, others) = (&pair.steps[side][number], &pair.steps[1 - side]);
            let removal = |target: &(usize, usize)| self.removals[target.1].map(|it| it.0).filter(|&it| it < time);
            let mut nearest =
                others.iter().find(|other| other.action == step.action).map(|it| (Difference::ClockValues, it));
            let mut onward = None;
            for found in pair.matches.iter().filter(|found| found.steps[side] == number) {
                let other = &others[found.steps[1 - side]];
                let difference = match found.successors.iter().find(|it| it.1.iter().all(|it| removal(it).is_some())) {
                    None => Difference::Probabilities,
                    Some((outcome, targets)) => {
                        let target = targets.iter().max_by_key(|target| removal(target));
                        onward = onward.or(target.map(|&(position, next)| (found.steps, [*outcome, position], next)));
                        Difference::Resets
                    }
                };
                nearest = nearest.into_iter().chain([(difference, other)]).max_by_key(|it| it.0);
            }
            let difference = nearest.map_or(Difference::Action, |it| it.0);
            let Some((steps, outcomes, next)) = onward.filter(|_| difference != Difference::Probabilities) else {
                let (runs, nearest) =
                    (paths.map(|path| Run::along(Vec::new(), path)), nearest.map(|it| it.1.edges.clone()));
                return Mismatch {
                    runs,
                    side,
                    edges: step.edges.clone(),
                    difference,
                    nearest: nearest.unwrap_or_default(),
                };
            };
            (0..2).for_each(|side| {
                paths[side].push(pair.steps[side][steps[side]].outcomes[outcomes[side]].choice.clone())
            });
            index = next;
        }
    }
}
