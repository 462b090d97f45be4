//! One analysis on a thread of its own.

use std::sync::Arc;

use pipta_analysis::{Analyser, Limits, Report};
use pipta_model::Model;
use tokio::sync::mpsc::UnboundedSender;

use crate::crash;

/// `Analyser::analyse`, unless a test wants one that panics.
pub(super) type Analyse = fn(&mut Analyser, &Arc<Model>, &Limits, &mut dyn FnMut(&Report)) -> Report;

pub(super) type JobId = u64;

pub(super) enum Event {
    /// A document or setting changed.
    Changed,
    Partial(JobId, Arc<Report>),
    /// Every job ends with exactly one of these; an error is the message of a panic.
    Ended(JobId, Result<(Arc<Report>, Box<Analyser>), String>),
}

#[derive(Clone)]
pub(super) struct Workers {
    pub(super) events: UnboundedSender<Event>,
    pub(super) analyse: Analyse,
}

impl Workers {
    pub(super) fn send(&self, event: Event) {
        // Nobody listens once the server is on its way out.
        let _ = self.events.send(event);
    }

    pub(super) fn start(&self, job: JobId, mut analyser: Box<Analyser>, model: Arc<Model>, limits: Limits) {
        let workers = self.clone();
        let thread = std::thread::Builder::new().name("analysis".into()).stack_size(crash::STACK).spawn(move || {
            let mut partial = |report: &Report| workers.send(Event::Partial(job, Arc::new(report.clone())));
            let report =
                crash::guard("The analysis", || (workers.analyse)(&mut analyser, &model, &limits, &mut partial));
            workers.send(Event::Ended(job, report.map(|report| (Arc::new(report), analyser))));
        });
        if let Err(error) = thread {
            self.send(Event::Ended(job, Err(format!("The analysis could not start: {error}"))));
        }
    }
}
