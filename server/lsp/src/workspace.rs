//! The open documents, and which of them is analysed when.
//!
//! Handlers only record what happened. [`Workspace::settle`] then checks, starts analyses and publishes, once for a
//! whole burst of messages.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use pipta_analysis::{Analyser, Limits, Progress, Report};
use pipta_ide::views::ZoneCache;
use pipta_polyhedra::{Cancel, LimitReached};
use pipta_process::heap;
use pipta_report as report;
use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{MessageType, ProgressToken, TextDocumentItem, Url};

use crate::analysis::{Analysis, Phase, Room, Search};
use crate::cache::Cache;
use crate::convert::error;
use crate::document::Document;
use crate::editor::Editor;
use crate::explorations::Explorations;
use crate::outbox::Outbox;
use crate::settings::{Settings, When};
use crate::view::View;
use crate::worker::{Event, JobId, Workers, is_out_of_memory};
use crate::{convert, progress};

/// How many analyses run at one time. The focused document takes the place of another if it must.
const MAX_RUNNING: usize = 2;
/// Documents that keep their zone graph for the next edit.
const RETAINED: usize = 4;

pub(crate) struct Workspace {
    client: Client,
    outbox: Outbox,
    workers: Workers,
    pub(crate) editor: Editor,
    pub(crate) settings: Settings,
    /// The open documents, by [`convert::identity`].
    documents: HashMap<Vec<u8>, Document>,
    cache: Cache,
    pub(crate) explorations: Explorations,
    pub(crate) zone_cache: Arc<ZoneCache>,
    /// Counts up, for `Document::focus` and for job ids.
    ticks: u64,
    progress: HashMap<JobId, watch::Sender<Option<String>>>,
    /// A report has changed, and with it what lenses and hints would say.
    outdated: bool,
}

impl Workspace {
    pub(crate) fn new(client: Client, outbox: Outbox, workers: Workers) -> Self {
        let (editor, settings, documents, cache, explorations, zone_cache, progress) = Default::default();
        Self {
            client,
            outbox,
            workers,
            editor,
            settings,
            documents,
            cache,
            explorations,
            zone_cache,
            ticks: 0,
            progress,
            outdated: false,
        }
    }

    /// Something has happened that `settle` should see.
    pub(crate) fn wake(&self) {
        self.workers.send(Event::Changed);
    }

    pub(crate) fn open(&mut self, item: TextDocumentItem) {
        let mut document = Document::new(item.uri, item.version, item.text, self.editor.clone(), self.settings.limits);
        self.ticks += 1;
        document.focus = self.ticks;
        document.check(&mut self.cache, &self.settings);
        if self.settings.when != When::Request {
            document.current_mut().filter(|analysis| analysis.report.is_none()).into_iter().for_each(Analysis::restart);
        }
        if let Some(mut replaced) = self.documents.insert(convert::identity(&document.uri), document) {
            replaced.drop_analyser();
        }
        self.wake();
    }

    pub(crate) fn close(&mut self, uri: &Url) -> Result<Document> {
        self.wake();
        self.documents.remove(&convert::identity(uri)).ok_or_else(|| not_open(uri))
    }

    /// The document, which the user is now taken to be looking at. The text may not be checked yet.
    pub(crate) fn focus(&mut self, uri: &Url) -> Result<&mut Document> {
        self.wake();
        let document = self.documents.get_mut(&convert::identity(uri)).ok_or_else(|| not_open(uri))?;
        self.ticks += 1;
        document.focus = self.ticks;
        Ok(document)
    }

    /// The document, focused and checked.
    pub(crate) fn document(&mut self, uri: &Url) -> Result<&mut Document> {
        self.focus(uri)?;
        let document = self.documents.get_mut(&convert::identity(uri)).ok_or_else(|| not_open(uri))?;
        document.check(&mut self.cache, &self.settings);
        Ok(document)
    }

    pub(crate) fn view(&mut self, uri: &Url) -> Result<View> {
        let document = self.document(uri)?;
        document.view().ok_or_else(|| error(ErrorCode::InternalError, document.failure().unwrap_or_default()))
    }

    pub(crate) fn focused(&self) -> Option<View> {
        self.documents.values().max_by_key(|document| document.focus)?.view()
    }

    /// Every open document, ordered by URI.
    pub(crate) fn views(&mut self) -> Vec<View> {
        self.check_all();
        let mut views: Vec<_> = self.documents.values().filter_map(Document::view).collect();
        views.sort_by(|a, b| a.uri.cmp(&b.uri));
        views
    }

    pub(crate) fn configure(&mut self, settings: Settings) {
        self.check_all();
        let before = std::mem::replace(&mut self.settings, settings);
        let other_limits = before.limits != settings.limits;
        if other_limits {
            self.cache.forget_partial();
        }
        for document in self.documents.values_mut() {
            document.limits = settings.limits;
            let Some(analysis) = &mut document.analysis else { continue };
            analysis.limits.take_if(|_| other_limits);
            match analysis.phase {
                Phase::Idle if settings.when == When::Change => analysis.restart(),
                Phase::Ended if other_limits && settings.when != When::Request => analysis.restart(),
                Phase::Running(_) if other_limits => analysis.restart(),
                Phase::Due(_) if settings.debounce < before.debounce => analysis.restart(),
                _ => continue,
            }
            document.changed = true;
        }
        self.wake();
    }

    pub(crate) fn cancel_progress(&mut self, token: &ProgressToken) {
        let analyses = self.documents.values_mut().filter_map(|document| document.analysis.as_mut());
        analyses
            .filter(|analysis| analysis.job().is_some_and(|job| progress::token(job) == *token))
            .for_each(Analysis::stop);
    }

    pub(crate) fn handle(&mut self, event: Event) {
        match event {
            Event::Changed => {}
            Event::Partial(job, report) => {
                let mut analyses = self.documents.values_mut().filter_map(|document| document.analysis.as_mut());
                if let Some(analysis) = analyses.find(|analysis| analysis.job() == Some(job)) {
                    analysis.hold_partial(report);
                }
            }
            Event::Ended(job, Ok((report, analyser))) => self.end(job, Ok(report), analyser),
            Event::Ended(job, Err(failure)) => self.end(job, Err(failure), None),
        }
    }

    fn end(&mut self, job: JobId, report: std::result::Result<Arc<Report>, String>, analyser: Option<Box<Analyser>>) {
        let Some(document) = self.documents.values_mut().find(|document| document.job == Some(job)) else {
            return analyser.into_iter().for_each(|analyser| analyser.discard());
        };
        (document.job, document.analyser) = (None, analyser);
        // The report of a search that an edit cancelled is of another model.
        if let Some(analysis) = document.analysis.as_mut().filter(|analysis| analysis.job() == Some(job)) {
            (document.changed, self.outdated) = (true, true);
            match report {
                Ok(report) if is_out_of_memory(&report) && analysis.room == Room::Shared => {
                    analysis.room = Room::Cleared;
                    analysis.learn(Arc::new(Report { progress: Progress::Running, ..Report::clone(&report) }));
                    analysis.restart();
                }
                Ok(report) => {
                    if report.progress != Progress::Stopped(LimitReached::Cancelled) {
                        self.cache.insert(analysis.key.clone(), report.clone());
                    }
                    analysis.phase = Phase::Ended;
                    analysis.learn(report);
                }
                Err(failure) => {
                    self.outbox.log(MessageType::ERROR, failure.clone());
                    (analysis.phase, analysis.report) = (Phase::Panicked(failure), None);
                }
            }
        }
        self.trim_analysers();
    }

    /// Does all that is due, and says when there will be more.
    pub(crate) fn settle(&mut self) -> Option<Instant> {
        self.check_all();
        let now = Instant::now();
        for document in self.documents.values_mut() {
            if document.analysis.as_mut().is_some_and(|analysis| analysis.release_partial(now)) {
                (document.changed, self.outdated) = (true, true);
            }
            if document.lapses.is_some_and(|time| time <= now) {
                document.lapse();
            }
        }
        self.schedule(now);
        self.publish();
        let times = |document: &Document| {
            [document.lapses, due(document), document.analysis.as_ref().and_then(Analysis::partial_due)]
        };
        self.documents.values().flat_map(times).flatten().filter(|time| *time > now).min()
    }

    fn check_all(&mut self) {
        self.documents.values_mut().for_each(|document| document.check(&mut self.cache, &self.settings));
    }

    fn schedule(&mut self, now: Instant) {
        let is_due = |document: &Document| document.job.is_none() && due(document).is_some_and(|time| time <= now);
        let needs_room =
            |document: &Document| document.current().is_some_and(|analysis| analysis.room == Room::Cleared);
        let is_quiet = self.documents.values().all(|document| document.job.is_none());
        let waiting = self.documents.values().filter(|document| is_quiet && is_due(document) && needs_room(document));
        let retried = waiting.map(|document| document.focus).max();
        if retried.is_some() {
            self.free_memory();
        }
        let ready =
            |document: &Document| is_due(document) && (!needs_room(document) || retried == Some(document.focus));
        let mut documents: Vec<_> = self.documents.values_mut().collect();
        documents.sort_unstable_by_key(|document| Reverse(document.focus));
        let searching =
            |document: &Document| document.analysis.as_ref().is_some_and(|analysis| analysis.job().is_some());
        let running = documents.iter().filter(|document| searching(document)).count();
        let mut free = MAX_RUNNING.saturating_sub(running);
        if free == 0
            && documents.first().is_some_and(|focused| ready(focused))
            && let Some(oldest) = documents.iter_mut().rfind(|document| searching(document))
        {
            oldest.analysis.iter_mut().for_each(Analysis::suspend);
            (oldest.changed, free) = (true, 1);
        }
        for document in documents.into_iter().filter(|document| ready(document)).take(free) {
            let Some(analysis) = &mut document.analysis else { continue };
            self.ticks += 1;
            let (job, cancel) = (self.ticks, Cancel::default());
            let limits = Limits { cancel: cancel.clone(), ..analysis.limits.unwrap_or(document.limits).for_search() };
            if analysis.room == Room::Free && limits.max_memory.is_some_and(|bytes| heap::allocated() > bytes / 4) {
                analysis.room = Room::Shared;
            }
            let _span = tracing::info_span!("analysis", uri = %document.uri, version = document.version).entered();
            self.workers.start(job, document.analyser.take().unwrap_or_default(), analysis.key.model.clone(), limits);
            analysis.phase = Phase::Running(Search::new(job, cancel));
            (document.job, document.changed) = (Some(job), true);
            if self.editor.supports("window.workDoneProgress") {
                let title = format!("Analysing {}", convert::file_name(&document.uri));
                self.progress.insert(job, progress::show(self.client.clone(), self.outbox.clone(), job, title));
            }
        }
        let analyses = self.documents.values_mut().filter(|document| document.job.is_some());
        let running: Vec<_> = analyses.flat_map(|document| &mut document.analysis).collect();
        if running.len() > 1 {
            running.into_iter().filter(|it| it.room == Room::Free).for_each(|analysis| analysis.room = Room::Shared);
        }
    }

    /// Frees all that is kept only to save time, before it returns.
    fn free_memory(&mut self) {
        self.documents.values_mut().for_each(|document| document.analyser = None);
        self.explorations.clear();
        self.zone_cache.clear();
    }

    /// Stops all work. No document is open after this.
    pub(crate) fn shut_down(&mut self) {
        self.documents.drain().for_each(|(_, mut document)| document.drop_analyser());
        self.explorations.clear();
        self.wake();
    }

    fn publish(&mut self) {
        let mut running = Vec::new();
        for document in self.documents.values_mut() {
            let job = document.analysis.as_ref().and_then(Analysis::job);
            running.extend(job);
            if !std::mem::take(&mut document.changed) {
                continue;
            }
            document.publish(&self.outbox);
            if let Some(display) = job.and_then(|job| self.progress.get(&job))
                && let Some(status) = document.announced.as_ref().filter(|status| status.states > 0)
            {
                display.send_replace(Some(format!("{}, {}", report::count(status.states, "state"), status.text)));
            }
        }
        self.progress.retain(|job, _| running.contains(job));
        if std::mem::take(&mut self.outdated) {
            self.editor.refresh(&self.client);
        }
    }

    /// Keeps the zone graphs of the documents focused last, as far as they fit in half of the memory.
    fn trim_analysers(&mut self) {
        let mut documents: Vec<_> =
            self.documents.values_mut().filter(|document| document.analyser.is_some()).collect();
        documents.sort_unstable_by_key(|document| Reverse(document.focus));
        let mut bytes = 0;
        for (rank, document) in documents.into_iter().enumerate() {
            bytes += document.analyser.as_ref().map_or(0, |analyser| analyser.bytes());
            if rank >= RETAINED || rank > 0 && bytes > self.settings.limits.retained_bytes() {
                document.drop_analyser();
            }
        }
    }
}

fn due(document: &Document) -> Option<Instant> {
    match document.current()?.phase {
        Phase::Due(time) => Some(time),
        _ => None,
    }
}

fn not_open(uri: &Url) -> Error {
    Error::invalid_params(format!("{uri} is not open"))
}
