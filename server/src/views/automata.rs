//! The automata as they are written: a family, or a `for` edge, is drawn once.

use std::collections::{BTreeMap, HashMap};

use num_traits::One;
use pipta_model::{AutomatonId, BranchId, EdgeId, LocationId, Rational, Urgency};
use pipta_syntax::{Span, show_number};
use serde::Serialize;

use super::marks::{Mark, Marks, Run};
use super::{Range, Views, excerpt};

#[derive(Debug, Serialize)]
pub(crate) struct Automata {
    automata: Vec<Automaton>,
    runs: Vec<Run>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Automaton {
    pub(super) name: String,
    pub(super) locations: Vec<Location>,
    pub(super) edges: Vec<Edge>,
    /// Locations and edges that are left out.
    pub(super) omitted: usize,
}

#[derive(Debug, Serialize)]
pub(super) struct Element {
    pub(super) id: String,
    #[serde(skip)]
    pub(super) span: Span,
    range: Range,
    marks: Vec<Mark>,
}

#[derive(Debug, Serialize)]
pub(super) struct Location {
    #[serde(flatten)]
    pub(super) element: Element,
    pub(super) name: String,
    pub(super) initial: bool,
    pub(super) urgency: Option<&'static str>,
    pub(super) invariant: Option<String>,
}

#[derive(Debug, Serialize)]
pub(super) struct Edge {
    #[serde(flatten)]
    pub(super) element: Element,
    pub(super) source: String,
    pub(super) binder: Option<String>,
    pub(super) action: Option<String>,
    pub(super) guard: Option<String>,
    pub(super) fault: Option<String>,
    pub(super) branches: Vec<Branch>,
}

#[derive(Debug, Serialize)]
pub(super) struct Branch {
    #[serde(flatten)]
    pub(super) element: Element,
    pub(super) target: String,
    /// `None` for an edge's only outcome, written without a probability.
    pub(super) probability: Option<String>,
    pub(super) updates: Option<String>,
}

/// The ids that come from each piece of text, in the order of the text.
pub(super) struct Instances<Id> {
    groups: Vec<Vec<Id>>,
    numbers: HashMap<Id, usize>,
}

impl<Id: Copy + Eq + std::hash::Hash> Instances<Id> {
    fn new(ids: impl Iterator<Item = Id>, span: impl Fn(Id) -> Span) -> Self {
        let mut by_span = BTreeMap::<Span, Vec<Id>>::new();
        ids.for_each(|id| by_span.entry(span(id)).or_default().push(id));
        let groups: Vec<_> = by_span.into_values().collect();
        let numbers =
            groups.iter().enumerate().flat_map(|(number, ids)| ids.iter().map(move |id| (*id, number))).collect();
        Self { groups, numbers }
    }
}

/// The names that elements go by in a picture.
pub(super) struct Ids {
    locations: Instances<LocationId>,
    edges: Instances<EdgeId>,
}

impl Ids {
    pub(super) fn location(&self, id: LocationId) -> String {
        format!("l{}", self.locations.numbers[&id])
    }

    pub(super) fn edge(&self, id: EdgeId) -> String {
        format!("e{}", self.edges.numbers[&id])
    }

    pub(super) fn branch(&self, id: BranchId) -> String {
        format!("{}b{}", self.edge(id.edge), id.index)
    }
}

impl Views<'_> {
    /// For the editor: of a large automaton only the part around `cursor`.
    pub(crate) fn automata_near(&self, cursor: Option<u32>) -> Automata {
        let mut automata = self.automata();
        excerpt::cut(&mut automata, cursor);
        Automata { automata, runs: self.runs(&self.ids()) }
    }

    pub(crate) fn automata(&self) -> Vec<Automaton> {
        let (ids, marks) = (self.ids(), Marks::new(self));
        let declarations =
            Instances::new((0..self.model.automata.len()).map(AutomatonId::new), |id| self.map.automaton(id).span);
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

    fn ids(&self) -> Ids {
        Ids {
            locations: Instances::new(self.model.location_ids(), |id| self.map.location(id).span),
            edges: Instances::new(self.model.edge_ids(), |id| self.map.edge(id).whole),
        }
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
            urgency: match location.urgency {
                Urgency::Normal => None,
                Urgency::Urgent => Some("urgent"),
                Urgency::Committed => Some("committed"),
            },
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
