//! The automata as they are written: a family, or a `for` edge, is drawn once.

use num_traits::One;
use pipta_model::{AutomatonId, BranchId, EdgeId, LocationId, Rational};
use pipta_syntax::{Span, show_number};
use serde::Serialize;
use ts_rs::TS;

use super::context::{Range, Views};
use super::ids::{Ids, Instances};
use super::marks::{Mark, Marks};

#[derive(Debug, Serialize, TS)]
pub struct Automaton {
    pub(super) name: String,
    pub(super) locations: Vec<Location>,
    pub(super) edges: Vec<Edge>,
    /// Locations and edges that are left out.
    pub(super) omitted: usize,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Element {
    pub(super) id: String,
    #[serde(skip)]
    pub(super) span: Span,
    range: Range,
    marks: Vec<Mark>,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Location {
    #[serde(flatten)]
    pub(super) element: Element,
    pub(super) name: String,
    pub(super) initial: bool,
    #[ts(type = "\"urgent\" | \"committed\" | null")]
    pub(super) urgency: Option<&'static str>,
    pub(super) invariant: Option<String>,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Edge {
    #[serde(flatten)]
    pub(super) element: Element,
    pub(super) source: String,
    pub(super) binder: Option<String>,
    pub(super) action: Option<String>,
    pub(super) guard: Option<String>,
    /// Why the probabilities cannot add up to 1, if they cannot.
    pub(super) fault: Option<String>,
    pub(super) branches: Vec<Branch>,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Branch {
    #[serde(flatten)]
    pub(super) element: Element,
    pub(super) target: String,
    /// `None` for an edge's only outcome, written without a probability.
    pub(super) probability: Option<String>,
    pub(super) updates: Option<String>,
}

impl Views<'_> {
    pub fn automata(&self) -> Vec<Automaton> {
        let (ids, marks) = (self.ids(), Marks::new(self));
        let declarations =
            Instances::new(AutomatonId::up_to(self.model.automata.len()), |id| self.map.automaton(id).span);
        let empty = |members: &Vec<AutomatonId>| Automaton {
            name: self.automaton_heading(members[0]),
            locations: Vec::new(),
            edges: Vec::new(),
            omitted: 0,
        };
        let mut automata: Vec<_> = declarations.groups.iter().map(empty).collect();
        for locations in &ids.locations.groups {
            let owner = declarations.numbers[&self.model.location(locations[0]).automaton];
            automata[owner].locations.push(self.location(locations, &ids, &marks));
        }
        for edges in &ids.edges.groups {
            let owner = declarations.numbers[&self.model.automaton_of(edges[0])];
            automata[owner].edges.push(self.edge(edges, &ids, &marks));
        }
        automata
    }

    fn element(&self, id: String, span: Span, marks: Vec<Mark>) -> Element {
        Element { id, span, range: self.range(span), marks }
    }

    fn location(&self, instances: &[LocationId], ids: &Ids, marks: &Marks) -> Location {
        let id = instances[0];
        let (location, source) = (self.model.location(id), self.map.location(id));
        Location {
            element: self.element(ids.location(id), source.whole, marks.location(instances)),
            name: source.short.clone(),
            initial: self.model.automata[location.automaton.index()].initial == id,
            urgency: location.urgency.keyword(),
            invariant: self.map.invariants[id.index()].map(|span| self.text(span)),
        }
    }

    fn edge(&self, instances: &[EdgeId], ids: &Ids, marks: &Marks) -> Edge {
        let id = instances[0];
        let (edge, source) = (self.model.edge(id), self.map.edge(id));
        let branch = |index: usize| {
            let branch = BranchId { edge: id, index };
            let source = self.map.branch(branch);
            Branch {
                element: self.element(ids.branch(branch), source.whole, marks.branch(instances, index)),
                target: ids.location(self.model.branch(branch).target),
                probability: source.probability.map(|span| self.text(span)),
                updates: self.updates(branch),
            }
        };
        Edge {
            element: self.element(ids.edge(id), source.whole, marks.edge(instances)),
            source: ids.location(edge.source),
            binder: self.binder(id),
            action: source.action.map(|span| self.text(span)),
            guard: source.guard.map(|span| self.text(span)),
            fault: instances.iter().find_map(|edge| self.wrong_sum(*edge)),
            branches: (0..edge.branches.len()).map(branch).collect(),
        }
    }

    /// `sum <= 0.5`, if the edge is faulty.
    fn wrong_sum(&self, edge: EdgeId) -> Option<String> {
        let distribution = self.model.edge(edge).distribution();
        let sum = distribution.sum();
        let (relation, bound) = if sum.high < Rational::one() { ("<=", &sum.high) } else { (">=", &sum.low) };
        let relation = if sum.is_point() { "==" } else { relation };
        distribution.is_faulty().then(|| format!("sum {relation} {}", show_number(bound)))
    }
}
