//! Random timed runs.

use fastrand::Rng;
use num_traits::{One, ToPrimitive, Zero};
use pipta_model::{BranchId, EdgeId, Model};
use pipta_polyhedra::{Budget, LimitReached, Rational};

use super::interpreter::Interpreter;
use super::window::Window;
use crate::report::{Finale, Run, Times, Valuation};

/// A step that may wait for ever is taken within so many units of when it first can be.
const PATIENCE: i64 = 5;
/// A window is drawn from at the coarsest decimal scale at which it has this many times.
const CHOICES: i64 = 4;

pub struct Simulation {
    pub run: Run,
    /// The edge at which the run had to end: it is faulty there, or its step is a run-time error.
    pub failure: Option<EdgeId>,
}

/// Each step that can fire is equally likely, and so is each of some round times at which it can. Its probabilities lie
/// at the same fraction of each interval, whether or not that pick is consistent.
pub fn simulate(
    model: &Model,
    valuation: &Valuation,
    steps: usize,
    random: &mut Rng,
    budget: &Budget,
) -> Result<Simulation, LimitReached> {
    let (mut interpreter, mut path, mut times) = (Interpreter::new(model, valuation), Vec::new(), Vec::new());
    let (mut finale, mut failure) = (Finale::Arrives, None);
    while path.len() < steps && failure.is_none() {
        budget.check_now()?;
        let Some((edges, window)) = random.choice(interpreter.steps()) else {
            finale = Finale::Stays;
            break;
        };
        interpreter.wait_until(&time_in(&window, random));
        let outcome: Result<Vec<_>, _> =
            edges.iter().map(|&edge| draw(model, &interpreter, edge, random).ok_or(edge)).collect();
        match outcome.and_then(|outcome| interpreter.take(&outcome).and(Some(outcome)).ok_or(edges[0])) {
            Ok(outcome) => {
                path.push(outcome);
                times.push(interpreter.time.to_big());
            }
            Err(edge) => (finale, failure) = (Finale::Fires(edge), Some(edge)),
        }
    }
    let times = Times { steps: times, trigger: None, end: interpreter.time.to_big(), finale, clocks: Vec::new() };
    Ok(Simulation { run: Run { times: Some(times.into()), ..Run::along(valuation.clone(), path) }, failure })
}

fn time_in(window: &Window, random: &mut Rng) -> Rational {
    let from = &window.from.0;
    let until = window.until.as_ref().map_or(from + &PATIENCE.into(), |until| until.0.clone());
    let scales = std::iter::successors(Some(Rational::ONE), |scale| Some(scale * &10.into()));
    let mut fine = scales.take_while(|_| until > *from).filter(|scale| &(&until - from) * scale >= CHOICES.into());
    let Some(scale) = fine.next() else { return from.clone() };
    let (first, last) = ((from * &scale).ceil(), (&until * &scale).floor());
    let count = (&last - &first).to_i64().unwrap_or(i64::MAX);
    let mut draws = std::iter::repeat_with(|| (&first + &random.i64(0..=count).into()).over(&scale));
    draws.find(|time| window.contains(time)).expect("all but the two ends are in the window")
}

/// `None` if the edge is faulty.
fn draw(model: &Model, interpreter: &Interpreter, edge: EdgeId, random: &mut Rng) -> Option<BranchId> {
    let branches = (0..model.edge(edge).branches.len()).map(|index| BranchId { edge, index });
    let distribution = pipta_model::Distribution::new(branches.map(|branch| interpreter.interval(branch)).collect());
    let sum = Some(distribution.sum()).filter(|_| !distribution.is_faulty())?;
    let (spare, width) = (pipta_model::Rational::one() - &sum.low, &sum.high - &sum.low);
    let share = if width.is_zero() { width } else { spare / width };
    let weights = distribution.intervals().iter().map(|it| &it.low + (&it.high - &it.low) * &share);
    let positive: Vec<_> = weights.enumerate().filter(|(_, weight)| !weight.is_zero()).collect();
    let mut left = random.f64();
    let drawn = positive.iter().find(|(_, weight)| {
        left -= weight.to_f64().unwrap_or_default();
        left < 0.0
    });
    Some(BranchId { edge, index: drawn.or(positive.last())?.0 })
}
