//! The evaluations of all values that are asked for, on one abstraction.

use pipta_model::{Prefix, Quantity, Relation};
use pipta_numeric::{Role, Strategy};
use pipta_polyhedra::{Budget, LimitReached};
use rustc_hash::FxHashMap;

use super::abstraction::Abstraction;
use super::answers::Side;
use super::arena::{Arena, Move, Odds};
use super::divergence::Divergence;
use super::evaluation::Evaluation;
use super::influence::influences;
use super::marking::Marking;
use super::posing::Setting;
use super::product::EffectId;
use crate::graph::Graph;
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::report::{Enclosure, Ending, LikelyRun, Run, Value};

/// How many runs a requirement that fails is given.
const RUNS: usize = 3;

enum Task {
    Waiting,
    Running(Box<Evaluation>),
    Done,
}

pub(super) struct Session<'a> {
    abstraction: &'a Abstraction,
    graph: &'a Graph,
    problem: &'a Problem<'a>,
    /// For a free scheduler, and for a uniform one.
    arenas: [Option<Arena>; 2],
    markings: FxHashMap<pipta_model::MeasureId, Marking>,
    timelock: Option<Vec<EffectId>>,
    /// See [`Setting::diverges`].
    diverges: bool,
    /// By side.
    tasks: Vec<Task>,
    /// Whether a final value gets its influences, and a requirement that fails its runs.
    pub explains: bool,
    /// A limit on states or memory that some task met.
    limit: Option<LimitReached>,
    budget: Budget,
}

impl<'a> Session<'a> {
    pub fn new(
        abstraction: &'a Abstraction,
        (graph, problem): (&'a Graph, &'a Problem<'a>),
        sides: &[Side],
        budget: &Budget,
    ) -> Result<Self, Interruption> {
        let mut budget = budget.beside(graph.bytes() + abstraction.bytes());
        let (mut arenas, mut markings) = ([None, None], FxHashMap::default());
        for side in sides {
            let measure = &problem.model.measures[side.measure.index()];
            if let std::collections::hash_map::Entry::Vacant(entry) = markings.entry(side.measure) {
                entry.insert(Marking::new(graph, problem.model, &abstraction.product, measure)?);
            }
            if let none @ None = &mut arenas[usize::from(measure.uniform)] {
                let arena: &Arena =
                    none.insert(Arena::new(abstraction, graph, problem, (Odds::Own, measure.uniform), &budget)?);
                budget = budget.beside(arena.game.bytes() / 3);
            }
        }
        let (mut timelock, mut diverges) = (None, true);
        if let (Some(timing), Some(arena)) = (&abstraction.timing, &mut arenas[0])
            && let Some(found) = (Divergence { abstraction, timing, arena, budget: &budget }).timelock()?
        {
            (timelock, diverges) = (Some(found.run), found.rest.is_some());
            *arena = found.rest.unwrap_or_else(|| arena.clone());
        }
        let has_value = |side: &Side| timelock.is_none() || side.prefix.scheduler == pipta_model::Aim::Max;
        let tasks = sides.iter().map(|side| if has_value(side) { Task::Waiting } else { Task::Done }).collect();
        Ok(Self {
            abstraction,
            graph,
            problem,
            arenas,
            markings,
            timelock,
            diverges,
            tasks,
            explains: true,
            limit: None,
            budget,
        })
    }

    fn run(&self, effects: impl IntoIterator<Item = EffectId>) -> Run {
        Run::along(
            Vec::new(),
            effects.into_iter().map(|effect| self.abstraction.product.choice(self.graph, effect)).collect(),
        )
    }

    pub fn timelock(&self) -> Option<Run> {
        self.timelock.as_ref().map(|effects| self.run(effects.iter().copied()))
    }

    fn setting<'b>(&'b self, side: &Side, budget: &'b Budget) -> Setting<'b> {
        let measure = &self.problem.model.measures[side.measure.index()];
        Setting {
            abstraction: self.abstraction,
            arena: self.arenas[usize::from(measure.uniform)].as_ref().expect("each side has its arena"),
            quantity: &measure.quantity,
            marking: &self.markings[&side.measure],
            unexplored: Role::Missed,
            diverges: self.diverges,
            budget,
        }
    }

    /// Bounds each value from a part of the states. The others may all miss the target, or all be in it.
    pub fn enclose(&self, sides: &mut [Side]) -> Result<(), LimitReached> {
        for side in sides {
            for unexplored in [Role::Missed, Role::Reached] {
                let setting = Setting { unexplored, ..self.setting(side, &self.budget) };
                let mut evaluation = Evaluation::new(setting, side.prefix)?;
                evaluation.round(setting)?;
                let (found, known) = (Enclosure::of(&evaluation.estimate()), &side.known);
                side.known = known.meet(&match setting.is_cost() == (unexplored == Role::Reached) {
                    true => Enclosure { low: found.low, ..known.clone() },
                    false => Enclosure { high: found.high, ..known.clone() },
                });
            }
        }
        Ok(())
    }

    /// Gives each value that is not final a turn, and tells whether all are done.
    pub fn round(&mut self, sides: &mut [Side]) -> Result<bool, LimitReached> {
        for (index, side) in sides.iter_mut().enumerate() {
            let task = std::mem::replace(&mut self.tasks[index], Task::Done);
            let others =
                self.tasks.iter().map(|task| if let Task::Running(evaluation) = task { evaluation.bytes() } else { 0 });
            match self.turn(task, side, &self.budget.beside(others.sum())) {
                Ok(task) => self.tasks[index] = task,
                Err(limit @ (LimitReached::States | LimitReached::Memory)) => self.limit = Some(limit),
                Err(limit) => return Err(limit),
            }
        }
        let done = self.tasks.iter().all(|task| matches!(task, Task::Done));
        self.limit.filter(|_| done).map_or(Ok(done), Err)
    }

    /// Gives turns until all values are done.
    pub fn finish(&mut self, sides: &mut [Side]) -> Result<(), LimitReached> {
        while !self.round(sides)? {}
        Ok(())
    }

    fn turn(&self, task: Task, side: &mut Side, budget: &Budget) -> Result<Task, LimitReached> {
        let setting = self.setting(side, budget);
        let mut evaluation = match task {
            Task::Done => return Ok(Task::Done),
            Task::Waiting => Evaluation::new(setting, side.prefix)?.into(),
            Task::Running(evaluation) => evaluation,
        };
        let round = evaluation.round(setting);
        side.known = side.known.meet(&Enclosure::of(&evaluation.estimate()));
        round?;
        // A requirement whose bound is the value itself needs the exact value.
        let model = self.problem.model;
        let close = side.requirements.iter().any(|id| side.decides(model.threshold(*id)).is_none());
        if (close || !side.known.shortened().is_final()) && !evaluation.is_spent(close) {
            return Ok(Task::Running(evaluation));
        }
        match self.explain(&evaluation, side, setting) {
            Err(LimitReached::Cancelled) => Err(LimitReached::Cancelled),
            _ => Ok(Task::Done),
        }
    }

    fn explain(&self, evaluation: &Evaluation, side: &mut Side, setting: Setting) -> Result<(), LimitReached> {
        let model = self.problem.model;
        let failed: Vec<_> =
            side.requirements.iter().copied().filter(|id| side.decides(model.threshold(*id)) == Some(false)).collect();
        let infinite = side.known.low == Value::Infinite;
        let has_influences = setting.arena.game.has_intervals() && !infinite;
        if !self.explains || !side.known.is_final() || (failed.is_empty() && !has_influences) {
            return Ok(());
        }
        let strategy =
            if infinite { missing_strategy(side.prefix, setting)? } else { evaluation.strategy(setting.budget)? };
        let Some(strategy) = strategy else { return Ok(()) };
        for id in failed {
            let too_low = matches!(model.threshold(id).relation, Relation::AtLeast | Relation::Greater);
            let (role, ending) = match infinite || (too_low && !setting.is_cost()) {
                true => (Role::Missed, Ending::Missed),
                false => (Role::Reached, Ending::Reached),
            };
            let runs = strategy.likeliest(role, RUNS, setting.budget)?.into_iter().map(|path| {
                let run = self.run(path.labels.into_iter().filter_map(|label| Move::of(label).effect()));
                LikelyRun { run, probability: path.probability, ending }
            });
            side.runs.push((id, runs.collect()));
        }
        if has_influences {
            let context = (&self.abstraction.product, self.graph, self.problem);
            side.influences = influences(&strategy, side.prefix.implementation, context, setting.budget)?;
        }
        Ok(())
    }
}

/// What makes a cost infinite: the choices that miss the target as often as the aims allow.
fn missing_strategy(prefix: Prefix, setting: Setting) -> Result<Option<Strategy>, LimitReached> {
    let prefix = Prefix { scheduler: prefix.scheduler.opposite(), implementation: prefix.implementation.opposite() };
    let setting = Setting { quantity: &Quantity::Probability { stay: None, deadline: None }, ..setting };
    let mut evaluation = Evaluation::new(setting, prefix)?;
    while !evaluation.is_spent(false) {
        evaluation.round(setting)?;
    }
    evaluation.strategy(setting.budget)
}
