use std::sync::Arc;
use std::time::Instant;

use pipta_model::{Branch, Edge, Model};
use pipta_zones::{Budget, Polyhedron, Stop};

use crate::graph::{Abort, Graph};
use crate::limits::Allowance;
use crate::network::{Precision, domain};
use crate::solve::{Inquiry, Knowledge, Problem};
use crate::{Answer, Classification, Findings, Limits, ModelError, Progress, Report, Statistics, classify, explain};

/// Analyses one model after another, and keeps the zone graph for as long as edits cannot have changed it.
#[derive(Default)]
pub struct Analyser {
    kept: Option<(Arc<Model>, Graph)>,
}

pub fn analyse(model: &Arc<Model>, limits: &Limits) -> Report {
    Analyser::default().analyse(model, limits, &mut |_| {})
}

/// The answer on consistency alone, with no goals, explanations or lints.
pub fn consistency(model: &Arc<Model>, limits: &Limits) -> Result<Answer, ModelError> {
    let allowance = limits.start();
    let domain = model_domain(model, &allowance)?;
    let (problem, kinds) = (Problem::new(model), classify(model).parameters);
    let mut answer = explain::nothing_yet(model, domain.clone()).consistency;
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
    // A budget that is spent from the start should not hide a small model's domain.
    let budget = if model.assumptions.len() + model.parameters <= 16 {
        Budget::unlimited()
    } else {
        allowance.with_grace().budget
    };
    domain(model, &budget).unwrap_or_else(|_| Ok(Polyhedron::orthant(model.parameters)))
}

/// One analysis under way.
struct Pass<'a> {
    classification: Classification,
    findings: Findings,
    statistics: Statistics,
    started: Instant,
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
        let findings = explain::nothing_yet(model, domain.clone());
        let mut pass = Pass { classification, findings, statistics: Statistics::default(), started, progress };
        let problem = Problem::new(model);
        let kept =
            self.kept.take().filter(|(old, graph)| same_zone_graph(old, model) && graph.len() < allowance.states);
        let graph =
            kept.map_or_else(|| Graph::new(model, domain, Precision::Abstract, &allowance), |(_, graph)| Ok(graph));
        let kinds = pass.classification.parameters.clone();
        let inquiry = graph.and_then(|graph| Inquiry::new(&problem, &kinds, graph, model.goals.len(), &allowance));
        let end = inquiry.map_err(Abort::Stop).and_then(|mut inquiry| {
            let end = pass.run(&mut inquiry, &allowance);
            self.kept = Some((model.clone(), inquiry.graph));
            end
        });
        match end {
            Ok(()) => pass.report(Progress::Finished),
            Err(Abort::Stop(stop)) => pass.report(Progress::Stopped(stop)),
            Err(Abort::Error(error)) => Report { findings: Err(error), ..pass.report(Progress::Finished) },
        }
    }

    /// The memory that the kept zone graph takes, roughly.
    pub fn bytes(&self) -> usize {
        self.kept.as_ref().map_or(0, |(_, graph)| graph.bytes())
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

    fn run(&mut self, inquiry: &mut Inquiry, allowance: &Allowance) -> Result<(), Abort> {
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
            if matches!(round, Err(Abort::Error(_) | Abort::Stop(Stop::Cancelled))) {
                return round.map(|_| ());
            }
            let grace = allowance.with_grace();
            inquiry.graph.set_allowance(&grace);
            if matches!(round, Err(Abort::Stop(Stop::Time))) {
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
        let completed = explain::complete(&mut self.findings, inquiry, &shown.0, &grace);
        self.statistics.explored = count(inquiry).explored;
        if completed == Err(Stop::Cancelled) { Err(Stop::Cancelled.into()) } else { end }
    }

    fn publish(&mut self) {
        let report = self.report(Progress::Running);
        (self.progress)(&report);
    }
}

/// Whether two models differ only in intervals and goals.
fn same_zone_graph(old: &Model, new: &Model) -> bool {
    let Model { parameters, clocks, actions, variables, assumptions, automata, locations, edges, goals: _ } = old;
    let same_branch = |(Branch { probability: _, target, resets, updates }, new): (&Branch, &Branch)| {
        (target, resets, updates) == (&new.target, &new.resets, &new.updates)
    };
    let same_edge = |(Edge { source, action, guard, branches }, new): (&Edge, &Edge)| {
        (source, action, guard, branches.len()) == (&new.source, &new.action, &new.guard, new.branches.len())
            && branches.iter().zip(&new.branches).all(same_branch)
    };
    (parameters, clocks, actions, variables) == (&new.parameters, &new.clocks, &new.actions, &new.variables)
        && (assumptions, automata, locations, edges.len())
            == (&new.assumptions, &new.automata, &new.locations, new.edges.len())
        && edges.iter().zip(&new.edges).all(same_edge)
}
