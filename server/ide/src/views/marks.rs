//! What the analysis adds to a picture of the automata: marks on its elements.

use std::collections::HashMap;

use itertools::Itertools;
use num_traits::Zero;
use pipta_analysis::{FaultStatus, Findings, Lint, Obstacle};
use pipta_model::{BranchId, EdgeId, LocationId};
use serde::Serialize;
use ts_rs::TS;

use super::context::Views;

/// The members of a family share an element, which shows at most this many of their marks.
const MAX_MARKS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, TS)]
#[serde(rename_all = "camelCase")]
enum MarkKind {
    Faulty,
    Harmless,
    Zero,
    Unreachable,
    TimeStops,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, TS)]
pub(super) struct Mark {
    kind: MarkKind,
    text: String,
}

#[derive(Default)]
pub(super) struct Marks {
    locations: HashMap<LocationId, Mark>,
    edges: HashMap<EdgeId, Mark>,
    branches: HashMap<BranchId, Mark>,
}

fn mark(kind: MarkKind, text: impl Into<String>) -> Mark {
    Mark { kind, text: text.into() }
}

/// The marks of the ids that share an element. The element is unreachable, or 0, only if they all are.
fn merge<'a>(marks: impl Iterator<Item = Option<&'a Mark>> + Clone) -> Vec<Mark> {
    let all = |kind| marks.clone().all(|mark| mark.is_some_and(|mark| mark.kind == kind));
    let hidden = [
        (MarkKind::Unreachable, !all(MarkKind::Unreachable)),
        (MarkKind::Zero, !all(MarkKind::Zero)),
        (MarkKind::Harmless, marks.clone().flatten().any(|mark| mark.kind == MarkKind::Faulty)),
    ];
    marks.flatten().filter(|mark| !hidden.contains(&(mark.kind, true))).unique().take(MAX_MARKS).cloned().collect()
}

impl Marks {
    pub(super) fn new(views: &Views) -> Self {
        let mut marks = Self::default();
        for edge in views.model.edge_ids() {
            let distribution = views.model.edge(edge).distribution();
            let zero = |index: &usize| distribution.attainable(*index).is_some_and(|range| range.high.is_zero());
            for index in (0..distribution.intervals().len()).filter(zero) {
                marks.branches.insert(
                    BranchId { edge, index },
                    mark(MarkKind::Zero, "the intervals leave it only probability 0"),
                );
            }
        }
        if let Ok(findings) = views.findings() {
            marks.add_lints(views, findings);
            marks.add_faults(views, findings);
        }
        marks
    }

    fn add_lints(&mut self, views: &Views, findings: &Findings) {
        for lint in &findings.lints {
            match lint {
                Lint::DeadEdge(edge) => drop(self.edges.insert(*edge, mark(MarkKind::Unreachable, "never fires"))),
                Lint::Unreachable(location, obstacle) => {
                    let text = match obstacle {
                        Obstacle::Structure | Obstacle::Time => "never reached",
                        Obstacle::Intervals | Obstacle::Consistency => "no implementation reaches it",
                    };
                    self.locations.insert(*location, mark(MarkKind::Unreachable, text));
                    let edges = &views.model.location(*location).edges;
                    self.edges.extend(
                        edges.iter().map(|edge| (*edge, mark(MarkKind::Unreachable, "its location is not reached"))),
                    );
                }
                Lint::TimeStops(location, _) => {
                    self.locations.entry(*location).or_insert(mark(MarkKind::TimeStops, "time can stop here"));
                }
                Lint::Unattainable(..) => {}
            }
        }
    }

    fn add_faults(&mut self, views: &Views, findings: &Findings) {
        for fault in &findings.faults {
            let (kind, effect) = match &fault.status {
                FaultStatus::Cause(cause) => {
                    (MarkKind::Faulty, format!("inconsistent{}", views.words.when(&cause.when)))
                }
                FaultStatus::Avoided(branches) => {
                    let line = views.line(views.map.edge(fault.edge).whole);
                    let zero = mark(
                        MarkKind::Zero,
                        format!("gets probability 0 where it would lead to the faulty edge on line {line}"),
                    );
                    self.branches.extend(branches.iter().map(|branch| (*branch, zero.clone())));
                    (MarkKind::Harmless, "it is avoided".into())
                }
                FaultStatus::NeverFires => (MarkKind::Harmless, "it never fires".into()),
                FaultStatus::Irrelevant => (MarkKind::Harmless, "other faults decide the verdict".into()),
                FaultStatus::Undecided => continue,
            };
            self.edges.insert(
                fault.edge,
                mark(kind, format!("{}; {effect}", views.words.fault(fault.edge, fault.intervals.as_ref()))),
            );
        }
    }

    pub(super) fn location(&self, instances: &[LocationId]) -> Vec<Mark> {
        merge(instances.iter().map(|location| self.locations.get(location)))
    }

    pub(super) fn edge(&self, instances: &[EdgeId]) -> Vec<Mark> {
        merge(instances.iter().map(|edge| self.edges.get(edge)))
    }

    /// A branch shares the marks of its edge.
    pub(super) fn branch(&self, instances: &[EdgeId], index: usize) -> Vec<Mark> {
        let own = merge(instances.iter().map(|edge| self.branches.get(&BranchId { edge: *edge, index })));
        [self.edge(instances), own].concat()
    }
}
