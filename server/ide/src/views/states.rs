//! The states and steps of a zone graph, in words.

use itertools::Itertools;
use pipta_analysis::{self as analysis, Valuations};
use pipta_model::{AutomatonId, BranchId, EdgeId, VariableId};
use pipta_polyhedra::Budget;
use pipta_report::json::Verdict;
use serde::Serialize;
use ts_rs::TS;

use super::context::{Range, Views, choice_text};

#[derive(Debug, Serialize, TS)]
pub struct State {
    pub(super) id: usize,
    pub(super) locations: Vec<Place>,
    pub(super) variables: Vec<Variable>,
    pub(super) zone: String,
    pub(super) widened: bool,
    pub(super) reached: String,
    consistent: String,
    pub(super) inconsistent: String,
    verdict: Verdict,
    /// `None` if the state was not explored.
    pub(super) steps: Option<Vec<Step>>,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Place {
    automaton: String,
    pub(super) name: String,
    range: Range,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) value: String,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Step {
    pub(super) label: String,
    fires: String,
    pub(super) faulty: bool,
    range: Range,
    pub(super) outcomes: Vec<Outcome>,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Outcome {
    pub(super) choice: String,
    pub(super) target: usize,
    label: String,
    pub(super) probability: Option<String>,
    updates: Option<String>,
    /// Where the outcome must get probability 0, if anywhere.
    zero: Option<String>,
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> Option<String> {
    parts.reduce(|all, part| all + separator + &part)
}

/// The verdict on consistency, over the valuations where the state is reached.
fn verdict(state: &analysis::State, budget: &Budget) -> Verdict {
    let covers = |part: &Valuations| {
        part.description == state.reached.description
            || state.reached.region.is_subset(&part.region, budget) == Ok(true)
    };
    match (state.consistent.region.is_empty(), state.inconsistent.region.is_empty()) {
        (false, false) => Verdict::Sometimes,
        (false, true) if covers(&state.consistent) => Verdict::Always,
        (true, false) if covers(&state.inconsistent) => Verdict::Never,
        _ => Verdict::Unknown,
    }
}

impl Views<'_> {
    fn set(&self, valuations: &Valuations) -> String {
        valuations.description.text(&self.words.parameters)
    }

    pub fn state(&self, id: usize, state: &analysis::State, budget: &Budget) -> State {
        let place = |(automaton, location)| {
            let source = self.map.location(location);
            let automaton = self.map.automaton(AutomatonId::new(automaton)).name.clone();
            Place { automaton, name: source.short.clone(), range: self.range(source.span) }
        };
        let variable = |(id, value): (_, &i64)| Variable {
            name: self.map.display(self.map.variable(id)).to_owned(),
            value: self.words.value(id, *value),
        };
        State {
            id,
            locations: state.locations.iter().copied().enumerate().map(place).collect(),
            variables: VariableId::each(&state.variables).map(variable).collect(),
            zone: state.zone.text(&self.map.clock_names(), &self.words.parameters),
            widened: state.widened,
            reached: self.set(&state.reached),
            consistent: self.set(&state.consistent),
            inconsistent: self.set(&state.inconsistent),
            verdict: verdict(state, budget),
            steps: state.steps.as_ref().map(|steps| steps.iter().map(|step| self.step(step)).collect()),
        }
    }

    fn step(&self, step: &analysis::Step) -> Step {
        let is_faulty = |edge: &EdgeId| self.model.edge(*edge).distribution().is_faulty();
        let faulty = step.edges.iter().copied().find(is_faulty);
        let edge = faulty.unwrap_or(step.edges[0]);
        Step {
            label: self.step_label(edge),
            fires: self.set(&step.fires),
            faulty: faulty.is_some(),
            range: self.range(self.map.edge(edge).whole),
            outcomes: step.outcomes.iter().map(|outcome| self.outcome(outcome)).collect(),
        }
    }

    /// The action, or the edge's own label or line after its automaton.
    fn step_label(&self, edge: EdgeId) -> String {
        let label = self
            .map
            .edge(edge)
            .label
            .clone()
            .unwrap_or_else(|| format!("line {}", self.line(self.map.edge(edge).whole)));
        let automaton = &self.map.automaton(self.model.automaton_of(edge)).name;
        if self.model.automata.len() > 1 && self.model.edge(edge).action.is_none() {
            format!("{automaton}: {label}")
        } else {
            label
        }
    }

    fn outcome(&self, outcome: &analysis::Outcome) -> Outcome {
        let branches = || outcome.choice.iter().copied();
        let target = |branch: BranchId| self.map.location(self.model.branch(branch).target).short.clone();
        let probability = |branch: BranchId| match self.model.branch(branch).ends {
            Some(_) => self.map.branch(branch).probability.map(|span| self.text(span)),
            None => self.words.probability(branch, &self.model.branch(branch).probability),
        };
        Outcome {
            choice: choice_text(branches()),
            target: outcome.target,
            label: branches().map(target).join(", "),
            probability: joined(branches().filter_map(probability), " * "),
            updates: joined(branches().filter_map(|branch| self.updates(branch)), "; "),
            zero: (!outcome.zero.region.is_empty()).then(|| self.set(&outcome.zero)),
        }
    }
}
