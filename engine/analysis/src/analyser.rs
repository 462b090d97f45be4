//! The entry points: one analysis from a model to its reports.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pipta_model::{GoalId, Model, QuestionId, RequirementId};
use pipta_polyhedra::{Budget, LimitReached, Rational, SetId, Space};
use pipta_semantics::Variant;

use crate::domain::{domain_budget, model_domain};
use crate::driver::Driver;
use crate::explain::{self, Exploration, Writer};
use crate::graph::Graph;
use crate::interruption::Interruption;
use crate::limits::Limits;
use crate::measure::{Abstraction, Measures, Synthesis};
use crate::problem::Problem;
use crate::question::{Knowledge, Question};
use crate::report::{Answer, Findings, ModelError, Progress, Report, Statistics, Valuation};
use crate::reuse::{Kept, stands_on_patched_graph};
use crate::temporal::Temporal;

/// Analyses one model after another, and keeps as much of the zone graph as an edit cannot have changed.
#[derive(Default)]
pub struct Analyser {
    kept: Option<Kept>,
}

pub fn analyse(model: &Arc<Model>, limits: &Limits) -> Report {
    Analyser::default().analyse(model, limits, &mut |_| {})
}

/// The answer on consistency alone, with no goals, explanations or lints.
pub fn consistency(model: &Arc<Model>, limits: &Limits) -> Result<Answer, ModelError> {
    let budget = limits.budget();
    let (domain, problem) = (model_domain(model, &budget)?, Problem::new(model));
    let mut answer = explain::nothing_yet(&problem, domain.clone(), &domain_budget(model, &budget)).consistency;
    let search = || -> Result<(), Interruption> {
        let graph = Graph::new(model, domain, Variant::LuAbstracted, &budget)?;
        let mut driver = Driver::new(&problem, graph, &[], limits);
        loop {
            let round = driver.round(&budget);
            let claims = driver.claims()?;
            answer = explain::answer(&mut driver.graph, claims.get(Question::Consistency))?;
            if round? {
                return Ok(());
            }
        }
    };
    match search() {
        Err(Interruption::Error(error)) => Err(ModelError::Runtime(error)),
        _ => Ok(answer),
    }
}

/// A round valuation of the domain: a consistent one, if one is found within the limits.
pub fn some_valuation(model: &Arc<Model>, limits: &Limits) -> Result<Valuation, ModelError> {
    let budget = Budget::unlimited();
    let mut space = Space::new(model_domain(model, &budget)?).with_whole(model.whole_dimensions());
    space.set_budget(budget);
    let consistent = (model.parameters > 0).then(|| consistency(model, limits).ok()?.witness).flatten();
    Ok(consistent.unwrap_or_else(|| space.witness(SetId::ALL).iter().map(Rational::to_big).collect()))
}

impl Analyser {
    /// Calls `progress` with each partial report.
    pub fn analyse(&mut self, model: &Arc<Model>, limits: &Limits, progress: &mut dyn FnMut(&Report)) -> Report {
        let (started, budget, problem) = (Instant::now(), limits.budget(), Problem::new(model));
        let domain = match model_domain(model, &budget) {
            Ok(domain) => domain,
            Err(error) => {
                let (classification, statistics) = (problem.classification, Statistics::default());
                return Report { classification, findings: Err(error), progress: Progress::Finished, statistics };
            }
        };
        let nothing = explain::nothing_yet(&problem, domain.clone(), &domain_budget(model, &budget));
        let mut kept = self.kept.take().and_then(|kept| kept.adapt(model, &budget));
        let mut untimed = kept.as_mut().and_then(|kept| kept.untimed.take());
        let mut abstraction = kept.as_mut().and_then(|kept| kept.abstraction.take());
        let mut attempt = |graph: Result<Graph, _>, budget: &Budget, progress: &mut dyn FnMut(&Report)| {
            // An abstraction names the nodes of the graph that it was made from.
            abstraction
                .take_if(|_| !problem.faults.is_empty() || graph.as_ref().is_ok_and(|graph| graph.explored() == 0));
            let (problem, findings, statistics) = (&problem, nothing.clone(), Statistics::default());
            Analysis {
                problem,
                limits,
                findings,
                statistics,
                started,
                untimed: &mut untimed,
                abstraction: &mut abstraction,
                progress,
            }
            .run(graph, budget)
        };
        let kept = match kept {
            Some(Kept { graph, room: Some(room), model, .. }) => {
                let (report, graph) = attempt(Ok(graph), &budget.with_states(room), &mut |_| {});
                if stands_on_patched_graph(&report) {
                    self.kept = graph.map(|graph| Kept { model, graph, room: Some(room), untimed, abstraction });
                    return report;
                }
                None
            }
            kept => kept,
        };
        let graph =
            kept.map_or_else(|| Graph::new(model, domain, Variant::LuAbstracted, &budget), |kept| Ok(kept.graph));
        let (report, graph) = attempt(graph, &budget, progress);
        self.kept = graph.map(|graph| Kept { model: model.clone(), graph, room: None, untimed, abstraction });
        report
    }

    /// Drops the analyser without waiting for a large zone graph to be freed.
    pub fn discard(self) {
        self.kept.into_iter().for_each(Kept::discard);
    }

    /// The memory that the kept zone graph takes, roughly.
    pub fn bytes(&self) -> usize {
        self.kept
            .as_ref()
            .map_or(0, |kept| kept.graph.bytes() + kept.abstraction.as_ref().map_or(0, Abstraction::bytes))
    }
}

/// One analysis under way.
struct Analysis<'a> {
    problem: &'a Problem<'a>,
    limits: &'a Limits,
    findings: Findings,
    statistics: Statistics,
    started: Instant,
    untimed: &'a mut Option<Exploration>,
    abstraction: &'a mut Option<Abstraction>,
    progress: &'a mut dyn FnMut(&Report),
}

impl Analysis<'_> {
    fn report(&self, progress: Progress) -> Report {
        let statistics = Statistics { elapsed: self.started.elapsed(), ..self.statistics };
        let (classification, findings) = (self.problem.classification.clone(), Ok(self.findings.clone()));
        Report { classification, findings, progress, statistics }
    }

    fn run(mut self, graph: Result<Graph, LimitReached>, budget: &Budget) -> (Report, Option<Graph>) {
        let mut driver = match graph {
            Ok(graph) => {
                let goals: Vec<_> = self
                    .problem
                    .goals()
                    .filter(|&goal| {
                        self.limits.asks(QuestionId::Goal(goal)) && self.problem.model.goals[goal].discrete().is_some()
                    })
                    .map(Question::Goal)
                    .collect();
                Driver::new(self.problem, graph, &goals, self.limits)
            }
            Err(limit) => return (self.report(Progress::Stopped(limit)), None),
        };
        let report = match self.run_rounds(&mut driver, budget) {
            Ok(progress) => self.report(progress),
            Err(Interruption::Quota) => unreachable!("a round ends where a quota does"),
            Err(Interruption::Limit(limit)) => self.report(Progress::Stopped(limit)),
            Err(Interruption::Error(error)) => {
                Report { findings: Err(ModelError::Runtime(error)), ..self.report(Progress::Finished) }
            }
        };
        (report, Some(driver.graph))
    }

    fn run_rounds(&mut self, driver: &mut Driver, budget: &Budget) -> Result<Progress, Interruption> {
        let reused = driver.graph.explored();
        let count = |driver: &Driver| Statistics {
            states: driver.graph.len(),
            explored: driver.graph.explored() - reused + driver.explored,
            ..Statistics::default()
        };
        let mut measures = Measures::new(self.problem.model, self.limits);
        measures.write(&mut self.findings);
        let mut temporal = Temporal::new(self.problem.model, self.limits);
        let mut shown = (driver.claims()?, false);
        let (end, grace) = loop {
            let mut round = driver.round(budget);
            self.statistics = count(driver);
            if matches!(round, Err(Interruption::Error(_) | Interruption::Limit(LimitReached::Cancelled))) {
                return round.map(|_| Progress::Finished);
            }
            let grace = budget.with_grace();
            driver.graph.set_budget(&grace);
            if matches!(round, Err(Interruption::Limit(LimitReached::Time | LimitReached::Heap))) && driver.salvage()? {
                round = Ok(true);
            }
            let claims = (driver.claims()?, driver.needs_history);
            if claims != shown {
                explain::update(&mut self.findings, driver, &claims.0, &grace)?;
                measures.write(&mut self.findings);
                temporal.write(&mut self.findings, driver, &claims.0)?;
                shown = claims;
            }
            if !matches!(round, Ok(false)) {
                break (round.map(|_| Progress::Finished), grace);
            }
            // The main search meets any limit that ends this, and keeps what it has proved.
            if let Err(error @ Interruption::Error(_)) = self.temporal_round(&mut temporal, driver, &shown.0, budget) {
                return Err(error);
            }
            let report = self.report(Progress::Running);
            (self.progress)(&report);
        };
        let completed = explain::complete(&mut self.findings, driver, &shown.0, self.untimed, &grace);
        self.statistics.explored = count(driver).explored;
        if completed == Err(LimitReached::Cancelled) {
            return Err(LimitReached::Cancelled.into());
        }
        // A search for runs that may have no end does not hold up the measures.
        let mut is_exact = self.temporal_rounds(&mut temporal, driver, &shown.0, budget, Temporal::is_young);
        let measured = match is_exact {
            Err(Interruption::Error(_) | Interruption::Limit(LimitReached::Cancelled)) => Ok(true),
            _ => self.measure(&mut measures, driver, budget),
        };
        self.statistics.explored = count(driver).explored;
        if matches!((&is_exact, &measured), (Ok(false), Ok(_))) {
            is_exact = self.temporal_rounds(&mut temporal, driver, &shown.0, budget, |_| true);
        }
        self.findings.design = design(&self.findings, self.problem.model, self.limits, &budget.unhurried());
        is_exact.and(measured).and_then(|is_final| end.map(|end| if is_final { end } else { Progress::Covered }))
    }

    fn temporal_round(
        &mut self,
        temporal: &mut Temporal,
        driver: &mut Driver,
        claims: &Knowledge,
        budget: &Budget,
    ) -> Result<bool, Interruption> {
        if !temporal.is_asked() {
            return Ok(true);
        }
        let is_exact = temporal.round(driver, claims, budget);
        driver.graph.set_budget(&budget.with_grace());
        temporal.write(&mut self.findings, driver, claims)?;
        is_exact
    }

    /// Tells whether the answers became exact while `goes_on` held.
    fn temporal_rounds(
        &mut self,
        temporal: &mut Temporal,
        driver: &mut Driver,
        claims: &Knowledge,
        budget: &Budget,
        goes_on: fn(&Temporal) -> bool,
    ) -> Result<bool, Interruption> {
        while !self.temporal_round(temporal, driver, claims, budget)? {
            if !goes_on(temporal) {
                return Ok(false);
            }
            let report = self.report(Progress::Running);
            (self.progress)(&report);
        }
        Ok(true)
    }

    /// Tells whether every value is final, rather than as narrow as the coverage asks.
    fn measure(&mut self, measures: &mut Measures, driver: &mut Driver, budget: &Budget) -> Result<bool, Interruption> {
        let (model, limits, started) = (self.problem.model, self.limits, self.started);
        let mut synthesis = Synthesis::new(model, limits);
        if !if model.parameters > 0 { synthesis.is_wanted() } else { measures.are_wanted(&self.findings) } {
            return Ok(true);
        }
        let mut report = self.report(Progress::Running);
        let mut progress = |findings: &Findings| {
            let design = design(findings, model, limits, budget);
            (report.findings, report.statistics.elapsed) =
                (Ok(Findings { design, ..findings.clone() }), started.elapsed());
            (self.progress)(&report);
        };
        progress(&self.findings);
        let is_final = match model.parameters {
            0 => measures.run(driver, &mut self.findings, self.abstraction, budget, &mut progress).map(|()| true),
            _ => synthesis.run(&mut driver.graph.stepper, &mut self.findings, budget, &mut progress),
        };
        self.statistics.states = driver.graph.len() + synthesis.states();
        is_final
    }
}

/// `None` if it would only repeat one answer, or takes too long to find.
fn design(findings: &Findings, model: &Model, limits: &Limits, budget: &Budget) -> Option<Answer> {
    const PATIENCE: Duration = Duration::from_secs(1);
    let goals = GoalId::up_to(model.goals.len()).filter(|&id| limits.asks(QuestionId::Goal(id))).count();
    let has_requirement =
        RequirementId::up_to(model.requirements.len()).any(|id| limits.asks(QuestionId::Requirement(id)));
    let writer = Writer { model, domain: &findings.domain, budget: &budget.within(PATIENCE) };
    (model.parameters > 0 && (has_requirement || goals > 1)).then(|| explain::design(findings, limits, &writer).ok())?
}
