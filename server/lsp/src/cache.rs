//! Recent reports by model, so that undo and reopening a file run no search.

use std::collections::VecDeque;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use pipta_analysis::{Progress, Report};
use pipta_model::Model;

const MAX_ENTRIES: usize = 64;
/// The most locations, edges and variables that the entries may have together.
const MAX_WEIGHT: usize = 50_000;

/// A model that is quick to tell from others.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Key {
    hash: u64,
    pub(crate) model: Arc<Model>,
}

impl Key {
    pub(crate) fn new(model: Arc<Model>) -> Self {
        Self { hash: BuildHasherDefault::<DefaultHasher>::new().hash_one(&model), model }
    }

    fn weight(&self) -> usize {
        self.model.locations.len() + self.model.edges.len() + self.model.variables.len()
    }
}

/// The entry used last is at the front.
#[derive(Default)]
pub(crate) struct Cache(VecDeque<(Key, Arc<Report>)>);

impl Cache {
    pub(crate) fn get(&mut self, key: &Key) -> Option<Arc<Report>> {
        let entry = self.0.remove(self.0.iter().position(|(known, _)| known == key)?)?;
        self.0.push_front(entry);
        Some(self.0[0].1.clone())
    }

    pub(crate) fn insert(&mut self, key: Key, report: Arc<Report>) {
        self.0.retain(|(known, _)| *known != key);
        self.0.push_front((key, report));
        let mut weight = 0;
        let fitting = self.0.iter().take_while(|(key, _)| {
            weight += key.weight();
            weight <= MAX_WEIGHT
        });
        let fitting = fitting.count();
        self.0.truncate(fitting.clamp(2, MAX_ENTRIES));
    }

    /// Drops the reports that met a limit, since other limits might get further.
    pub(crate) fn forget_partial(&mut self) {
        self.0.retain(|(_, report)| report.progress == Progress::Finished);
    }
}
