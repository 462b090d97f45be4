//! The ids of a picture's elements. A family, or a `for` edge, is one element.

use std::collections::HashMap;

use pipta_model::{BranchId, EdgeId, LocationId};
use pipta_report::by_span;
use pipta_syntax::Span;

use super::context::Views;

/// The ids that come from each piece of text, in the order of the text.
pub(super) struct Instances<Id> {
    pub(super) groups: Vec<Vec<Id>>,
    pub(super) numbers: HashMap<Id, usize>,
}

impl<Id: Copy + Eq + std::hash::Hash> Instances<Id> {
    pub(super) fn new(ids: impl Iterator<Item = Id>, span: impl Fn(Id) -> Span) -> Self {
        let groups: Vec<_> = by_span(ids, |id| span(*id)).into_values().collect();
        let numbers =
            groups.iter().enumerate().flat_map(|(number, ids)| ids.iter().map(move |id| (*id, number))).collect();
        Self { groups, numbers }
    }
}

/// The names that elements go by in a picture.
pub(super) struct Ids {
    pub(super) locations: Instances<LocationId>,
    pub(super) edges: Instances<EdgeId>,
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
    pub(super) fn ids(&self) -> Ids {
        Ids {
            locations: Instances::new(self.model.location_ids(), |id| self.map.location(id).span),
            edges: Instances::new(self.model.edge_ids(), |id| self.map.edge(id).whole),
        }
    }
}
