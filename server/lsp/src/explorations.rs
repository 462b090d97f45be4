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
const MAX_MEMORY: usize = 256 * limits::MIB;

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
        let mut entry = known.filter(|entry| entry.model == *model).unwrap_or_else(|| Entry::start(&view.uri, model));
        // The next comparison is one of pointers.
        entry.model = model.clone();
        let zones = entry.zones.clone();
        entries.push_front(entry);
        entries.truncate(MAX_DOCUMENTS);
        Some(zones)
    }
}

impl Entry {
    fn start(uri: &Url, model: &Arc<Model>) -> Self {
        let (sender, zones) = watch::channel(Zones::Computing);
        let entry = Self { uri: uri.clone(), model: model.clone(), zones, cancel: Cancel::default() };
        let (model, cancel, result) = (model.clone(), entry.cancel.clone(), sender.clone());
        let builder = std::thread::Builder::new().name("zones".into()).stack_size(panics::STACK);
        let thread = builder.spawn(move || exploration(&model, &cancel, &result));
        if thread.is_err() {
            sender.send_replace(Zones::Unavailable);
        }
        entry
    }
}

fn exploration(model: &Arc<Model>, cancel: &Cancel, result: &watch::Sender<Zones>) {
    for timeout in TIMEOUTS {
        let (max_states, max_memory) = (Some(MAX_STATES), Some(MAX_MEMORY));
        let limits =
            Limits { timeout: Some(timeout), max_states, max_memory, cancel: cancel.clone(), ..Limits::default() };
        let started = Instant::now();
        let zones = panics::guard("Computing the zones", || Zones::of(model, &limits)).unwrap_or(Zones::Unavailable);
        if matches!(zones, Zones::Ready(_)) {
            result.send_replace(zones);
        }
        if started.elapsed() < timeout || cancel.is_cancelled() {
            break;
        }
    }
    if matches!(*result.borrow(), Zones::Computing) {
        result.send_replace(Zones::Unavailable);
    }
}
