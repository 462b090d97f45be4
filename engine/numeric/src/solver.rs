//! Shares the work on one query between floating point and exact arithmetic, in rounds of growing length.

use std::sync::Arc;

use pipta_polyhedra::{Budget, LimitReached, Rational};

use crate::bounds::{Bounds, Estimate};
use crate::elimination::{Fuel, Stop};
use crate::game::{Game, NodeId};
use crate::iteration::Iteration;
use crate::layers::Layers;
use crate::policy_iteration::solve_component;
use crate::query::{Objective, Query};
use crate::reduction::{Reduction, Terminal};
use crate::strategy::Strategy;
use crate::system::System;
use crate::unfolding::unfold;

/// What the first round may do. Each later one may do four times as much as the one before.
const FIRST_SWEEPS: usize = 128;
const FIRST_FUEL: usize = 100_000;
const FIRST_UNFOLDING: usize = 10_000;
const FIRST_LAYER_WORK: usize = 1 << 21;

/// How many nodes an unfolding may have that only explains a value.
const EXPLAINING_UNFOLDING: usize = 1 << 19;

pub struct Solver {
    game: Arc<Game>,
    query: Query,
    method: Method,
    /// How many times as long as the first round the next is.
    effort: usize,
}

enum Method {
    Unbounded(Box<Equations>),
    /// `ceiling` is the value without the bound, which ends the search if the layers come near it.
    Bounded {
        layers: Option<Box<Layers>>,
        finished: bool,
        ceiling: Option<Box<Equations>>,
    },
}

impl Solver {
    pub fn new(game: Arc<Game>, query: Query, budget: &Budget) -> Result<Self, LimitReached> {
        let method = match query.objective {
            Objective::Within { .. } => Method::Bounded { layers: None, finished: false, ceiling: None },
            _ => Method::Unbounded(Equations::new(&game, &query, budget)?.into()),
        };
        Ok(Self { game, query, method, effort: 1 })
    }

    /// What is proved of the root's value.
    pub fn estimate(&self) -> Estimate {
        match &self.method {
            Method::Unbounded(equations) => equations.estimate(),
            Method::Bounded { layers, ceiling, .. } => {
                let high = ceiling.as_ref().map_or(1.0, |ceiling| ceiling.estimate().bounds().high);
                let bounds = Bounds { low: 0.0, high };
                within(layers.as_ref().map_or(bounds, |layers| layers.bounds().meet(bounds)))
            }
        }
    }

    /// Narrows the estimate. Once that is tight, further rounds seek the exact value.
    pub fn round(&mut self, budget: &Budget) -> Result<(), LimitReached> {
        let (effort, tight) = (self.effort, self.estimate().is_tight());
        self.effort = effort.saturating_mul(4);
        if let Method::Bounded { finished, .. } = self.method
            && (effort == 1 || finished || tight)
            && let Some(mut unfolded) = self.unfolded(effort.saturating_mul(FIRST_UNFOLDING), budget)?
        {
            // The layers' bounds stand until the unfolding's are as good.
            while !unfolded.estimate().is_tight() && effort > 1 {
                unfolded.round(budget)?;
            }
            *self = unfolded;
            return self.round(budget);
        }
        match (&mut self.method, &self.query.objective) {
            (Method::Unbounded(equations), _) => equations.round(effort, budget),
            (Method::Bounded { layers, finished, ceiling }, Objective::Within { durations, bound }) => {
                let layers = match layers {
                    Some(layers) => layers,
                    None => layers.insert(Layers::new(&self.game, &self.query, durations, *bound, budget)?.into()),
                };
                *finished = layers.run(effort.saturating_mul(FIRST_LAYER_WORK), budget)?;
                let sweeps = effort.saturating_mul(FIRST_LAYER_WORK) / self.game.len() / 4;
                if !*finished && sweeps >= FIRST_SWEEPS {
                    let ceiling = match ceiling {
                        Some(ceiling) => ceiling,
                        None => ceiling.insert(Equations::new(&self.game, &self.query, budget)?.into()),
                    };
                    ceiling.iterate(sweeps, 1e-9, budget)?;
                }
                Ok(())
            }
            (Method::Bounded { .. }, _) => unreachable!("only a bound on the duration has layers"),
        }
    }

    fn unfolded(&self, limit: usize, budget: &Budget) -> Result<Option<Self>, LimitReached> {
        let Objective::Within { durations, bound } = &self.query.objective else { return Ok(None) };
        let unfolded = unfold(&self.game, &self.query, (durations, *bound), limit, budget)?;
        unfolded.map(|(game, query)| Self::new(game.into(), query, budget)).transpose()
    }

    /// Choices that about attain a tight estimate. `None` if they depend on the time left in too many ways.
    pub fn strategy(&self, budget: &Budget) -> Result<Option<Strategy>, LimitReached> {
        let Method::Unbounded(equations) = &self.method else {
            let Some(mut unfolded) = self.unfolded(EXPLAINING_UNFOLDING, budget)? else { return Ok(None) };
            while !unfolded.estimate().is_tight() {
                unfolded.round(budget)?;
            }
            return unfolded.strategy(budget);
        };
        let values = equations.iteration.bounds.iter().map(|bounds| bounds.low).collect();
        Ok(Some(Strategy::new(self.game.clone(), &self.query, values)))
    }
}

fn within(bounds: Bounds) -> Estimate {
    match bounds {
        Bounds { low: f64::INFINITY, .. } => Estimate::Infinite,
        Bounds::ZERO => Estimate::Exact(Rational::ZERO),
        Bounds::ONE => Estimate::Exact(Rational::ONE),
        _ => Estimate::Within(bounds),
    }
}

/// A query without a bound on the duration.
struct Equations {
    system: System,
    iteration: Iteration,
    /// By node: the exact values of the first `solved` components.
    exact: Vec<Option<Rational>>,
    solved: usize,
}

impl Equations {
    fn new(game: &Game, query: &Query, budget: &Budget) -> Result<Self, LimitReached> {
        let system = System::new(Reduction::of(game, query, budget)?, query, [Game::ROOT]);
        Ok(Self { iteration: Iteration::new(&system), system, exact: Vec::new(), solved: 0 })
    }

    fn estimate(&self) -> Estimate {
        let exact = self.exact.get(Game::ROOT.index()).cloned().flatten();
        exact.map_or_else(|| within(self.iteration.bounds[Game::ROOT.index()]), Estimate::Exact)
    }

    fn round(&mut self, effort: usize, budget: &Budget) -> Result<(), LimitReached> {
        if let Err(Stop::Limit(limit)) = self.solve_exactly(&mut Fuel::new(effort.saturating_mul(FIRST_FUEL), budget)) {
            return Err(limit);
        }
        // A first tolerance is enough unless many cycles lie in a row, or a requirement is close.
        let narrow = self.estimate().is_tight() || effort > 1 << 12;
        self.iterate(
            effort.saturating_mul(FIRST_SWEEPS),
            if narrow { 1e-13 } else { 2e-8 / (effort as f64).sqrt().sqrt() },
            budget,
        )
    }

    fn iterate(&mut self, sweeps: usize, tolerance: f64, budget: &Budget) -> Result<(), LimitReached> {
        for component in self.solved..self.system.components.len() {
            self.iteration.narrow(&self.system, component, (sweeps, tolerance), budget)?;
        }
        Ok(())
    }

    fn solve_exactly(&mut self, fuel: &mut Fuel) -> Result<(), Stop> {
        let Self { system, iteration, exact, solved } = self;
        fuel.spend(system.components.len() - *solved)?;
        exact.resize(system.game.len(), None);
        while *solved < system.components.len() {
            let value = |node: NodeId| match system.terminals[node.index()] {
                _ if !system.game.arcs(node).is_empty() => exact[node.index()].clone(),
                Terminal::Zero => Some(Rational::ZERO),
                Terminal::One => Some(Rational::ONE),
                Terminal::Infinite => None,
            };
            let values = solve_component(system, *solved, iteration.ranks(system), value, fuel)?;
            for (node, value) in system.components.get(*solved).iter().zip(values) {
                iteration.bounds[node.index()] = Bounds::of(&value).meet(iteration.bounds[node.index()]);
                exact[node.index()] = Some(value);
            }
            *solved += 1;
        }
        Ok(())
    }
}
