//! The zones that hovers show: computed once per model, on a thread that no request waits long for.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pipta_analysis::Limits;
use pipta_ide::exploration::Zones;
use pipta_model::Model;
use pipta_polyhedra::Cancel;
use pipta_process::panics::lock;
use pipta_process::{limits, panics};
use tokio::sync::watch;
use tower_lsp::lsp_types::Url;

use crate::view::View;

const MAX_DOCUMENTS: usize = 4;
const MAX_STATES: usize = 2000;
/// The time limits of two attempts. Hovers show what the first attempt gave until the second has given more.
const TIMEOUTS: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(3)];

/// The document asked about last is at the front.
#[derive(Clone, Default)]
pub(crate) struct Explorations(Arc<Mutex<VecDeque<Entry>>>);

/// One document's exploration, which is cancelled when dropped.
struct Entry {
    uri: Url,
    model: Arc<Model>,
    zones: watch::Receiver<Zones>,
    cancel: Cancel,
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Explorations {
    /// Starts ahead of any hover, once the analysis has something to show.
    pub(crate) fn prepare(&self, view: &View) {
        if view.snapshot.report.is_some() {
            self.request(view);
        }
    }

    /// Starts on the view's model unless that was done before. `None` if the text has errors.
    pub(crate) fn request(&self, view: &View) -> Option<watch::Receiver<Zones>> {
        let model = view.snapshot.model()?;
        let mut entries = lock(&self.0);
        let known = entries.iter().position(|entry| entry.uri == view.uri).and_then(|index| entries.remove(index));
        let mut entry = known.filter(|entry| entry.model == *model).unwrap_or_else(|| Entry::start(view, model));
        // The next comparison is one of pointers.
        entry.model = model.clone();
        let zones = entry.zones.clone();
        entries.push_front(entry);
        entries.truncate(MAX_DOCUMENTS);
        Some(zones)
    }

    /// Frees every exploration, and stops those under way.
    pub(crate) fn clear(&self) {
        lock(&self.0).clear();
    }
}

impl Entry {
    fn start(view: &View, model: &Arc<Model>) -> Self {
        let (sender, zones) = watch::channel(Zones::Computing);
        let entry = Self { uri: view.uri.clone(), model: model.clone(), zones, cancel: Cancel::default() };
        let limits = Limits { cancel: entry.cancel.clone(), ..view.limits.clone() };
        let (model, result) = (model.clone(), sender.clone());
        let builder = std::thread::Builder::new().name("zones".into()).stack_size(panics::STACK);
        let thread = builder.spawn(move || exploration(&model, &limits, &result));
        if thread.is_err() {
            sender.send_replace(Zones::Unavailable);
        }
        entry
    }
}

fn exploration(model: &Arc<Model>, analysis: &Limits, result: &watch::Sender<Zones>) {
    for timeout in TIMEOUTS {
        let limits = Limits { max_states: Some(MAX_STATES), ..limits::beside(analysis, timeout) };
        let started = Instant::now();
        let zones = panics::guard("Computing the zones", || Zones::of(model, &limits)).unwrap_or(Zones::Unavailable);
        if matches!(zones, Zones::Ready(_)) {
            result.send_replace(zones);
        }
        if started.elapsed() < timeout || limits.cancel.is_cancelled() {
            break;
        }
    }
    if matches!(*result.borrow(), Zones::Computing) {
        result.send_replace(Zones::Unavailable);
    }
}
