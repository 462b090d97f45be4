use std::sync::Arc;
use std::time::Instant;

use pipta_model::Model;
use pipta_polyhedra::{Budget, LimitReached, Polyhedron};

use crate::explain::Survey;
use crate::graph::{Abort, Graph};
use crate::limits::Allowance;
use crate::network::{Precision, domain};
use crate::reuse::{Kept, stands_on_patched_graph};
use crate::solve::{Inquiry, Knowledge, Problem};
use crate::{Answer, Classification, Findings, Limits, ModelError, Progress, Report, Statistics, classify, explain};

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
    let allowance = limits.start();
    let domain = model_domain(model, &allowance)?;
    let (problem, kinds) = (Problem::new(model), classify(model).parameters);
    let mut answer = explain::nothing_yet(&problem, domain.clone(), &domain_budget(model, &allowance)).consistency;
    let mut search = || -> Result<(), Abort> {
        let graph = Graph::new(model, domain.clone(), Precision::Abstract, &allowance)?;
        let mut inquiry = Inquiry::new(&problem, &kinds, graph, 0, &allowance)?;
        loop {
            let round = inquiry.round(&allowance);
            let claims = inquiry.claims()?;
            answer = explain::answer(&mut inquiry.graph, claims.consistency)?;
            if round? {
                return Ok(());
            }
        }
    };
    match search() {
        Err(Abort::Error(error)) => Err(error),
        _ => Ok(answer),
    }
}

/// The domain. If even that takes too long, all valuations: nothing will be claimed of any.
pub(crate) fn model_domain(model: &Model, allowance: &Allowance) -> Result<Polyhedron, ModelError> {
    domain(model, &domain_budget(model, allowance)).unwrap_or_else(|_| Ok(Polyhedron::orthant(model.parameters)))
}

/// A budget that is spent from the start should not hide a small model's domain.
fn domain_budget(model: &Model, allowance: &Allowance) -> Budget {
    let mut size = model.parameters;
    let initial = model.automata.iter().map(|automaton| &model.location(automaton.initial).invariant);
    for guard in model.assumptions.iter().chain(initial) {
        guard.comparisons(&mut |_, _, bound, _| size += usize::from(!bound.parameters.is_empty()));
    }
    if size <= 16 { Budget::unlimited() } else { allowance.with_grace().budget }
}

/// One analysis under way.
struct Pass<'a> {
    classification: Classification,
    findings: Findings,
    statistics: Statistics,
    started: Instant,
    untimed: &'a mut Option<Survey>,
    progress: &'a mut dyn FnMut(&Report),
}

impl Analyser {
    /// Calls `progress` with each partial report.
    pub fn analyse(&mut self, model: &Arc<Model>, limits: &Limits, progress: &mut dyn FnMut(&Report)) -> Report {
        let (started, allowance, classification) = (Instant::now(), limits.start(), classify(model));
        let domain = match model_domain(model, &allowance) {
            Ok(domain) => domain,
            Err(error) => {
                return Report {
                    classification,
                    findings: Err(error),
                    progress: Progress::Finished,
                    statistics: Statistics::default(),
                };
            }
        };
        let problem = Problem::new(model);
        let nothing = explain::nothing_yet(&problem, domain.clone(), &domain_budget(model, &allowance));
        let mut kept = self.kept.take().and_then(|kept| kept.adapt(model, &allowance));
        let mut untimed = kept.as_mut().and_then(|kept| kept.untimed.take());
        let mut attempt =
            |graph: Result<Graph, LimitReached>, allowance: &Allowance, progress: &mut dyn FnMut(&Report)| {
                let (findings, classification) = (nothing.clone(), classification.clone());
                Pass {
                    classification,
                    findings,
                    statistics: Statistics::default(),
                    started,
                    untimed: &mut untimed,
                    progress,
                }
                .run(&problem, graph, allowance)
            };
        let kept = match kept {
            Some(Kept { graph, room: Some(room), model, .. }) => {
                let (report, graph) = attempt(Ok(graph), &allowance.with_at_most(room), &mut |_| {});
                if stands_on_patched_graph(&report) {
                    self.kept = graph.map(|graph| Kept { model, graph, room: Some(room), untimed });
                    return report;
                }
                None
            }
            kept => kept,
        };
        let graph = kept
            .map_or_else(|| Graph::new(model, domain.clone(), Precision::Abstract, &allowance), |kept| Ok(kept.graph));
        let (report, graph) = attempt(graph, &allowance, progress);
        self.kept = graph.map(|graph| Kept { model: model.clone(), graph, room: None, untimed });
        report
    }

    /// Drops it without waiting for a large zone graph to be freed.
    pub fn discard(self) {
        self.kept.into_iter().for_each(Kept::discard);
    }

    /// The memory that the kept zone graph takes, roughly.
    pub fn bytes(&self) -> usize {
        self.kept.as_ref().map_or(0, |kept| kept.graph.bytes())
    }
}

impl Pass<'_> {
    fn report(&self, progress: Progress) -> Report {
        let statistics = Statistics { elapsed: self.started.elapsed(), ..self.statistics };
        Report {
            classification: self.classification.clone(),
            findings: Ok(self.findings.clone()),
            progress,
            statistics,
        }
    }

    fn run(
        mut self,
        problem: &Problem,
        graph: Result<Graph, LimitReached>,
        allowance: &Allowance,
    ) -> (Report, Option<Graph>) {
        let kinds = self.classification.parameters.clone();
        let (end, graph) =
            match graph.and_then(|graph| Inquiry::new(problem, &kinds, graph, problem.goals.len(), allowance)) {
                Ok(mut inquiry) => (self.inquire(&mut inquiry, allowance), Some(inquiry.graph)),
                Err(stop) => (Err(stop.into()), None),
            };
        let report = match end {
            Ok(()) => self.report(Progress::Finished),
            Err(Abort::LimitReached(stop)) => self.report(Progress::Stopped(stop)),
            Err(Abort::Error(error)) => Report { findings: Err(error), ..self.report(Progress::Finished) },
        };
        (report, graph)
    }

    fn inquire(&mut self, inquiry: &mut Inquiry, allowance: &Allowance) -> Result<(), Abort> {
        let reused = inquiry.graph.explored();
        let count = |inquiry: &Inquiry| Statistics {
            states: inquiry.graph.len(),
            explored: inquiry.graph.explored() - reused + inquiry.probed(),
            ..Statistics::default()
        };
        let mut shown = (Knowledge::new(self.findings.goals.len()), false);
        let (end, grace) = loop {
            let round = inquiry.round(allowance);
            self.statistics = count(inquiry);
            if matches!(round, Err(Abort::Error(_) | Abort::LimitReached(LimitReached::Cancelled))) {
                return round.map(|_| ());
            }
            let grace = allowance.with_grace();
            inquiry.graph.set_allowance(&grace);
            if matches!(round, Err(Abort::LimitReached(LimitReached::Time))) {
                inquiry.salvage()?;
            }
            let claims = (inquiry.claims()?, inquiry.needs_history());
            if claims != shown {
                explain::update(&mut self.findings, inquiry, &claims.0, &grace)?;
                shown = claims;
            }
            match round {
                Ok(false) => self.publish(),
                end => break (end.map(|_| ()), grace),
            }
        };
        let completed = explain::complete(&mut self.findings, inquiry, &shown.0, self.untimed, &grace);
        self.statistics.explored = count(inquiry).explored;
        if completed == Err(LimitReached::Cancelled) { Err(LimitReached::Cancelled.into()) } else { end }
    }

    fn publish(&mut self) {
        let report = self.report(Progress::Running);
        (self.progress)(&report);
    }
}
