//! One analysis on a thread of its own.

use std::sync::Arc;

use pipta_analysis::{Analyser, Limits, Progress, Report};
use pipta_model::Model;
use pipta_polyhedra::LimitReached;
use pipta_process::panics;
use tokio::sync::mpsc::UnboundedSender;

/// `Analyser::analyse`, unless a test wants one that panics.
pub(crate) type Analyse = fn(&mut Analyser, &Arc<Model>, &Limits, &mut dyn FnMut(&Report)) -> Report;

pub(crate) type JobId = u64;

pub(crate) enum Event {
    /// A document or setting changed.
    Changed,
    Partial(JobId, Arc<Report>),
    /// Every job ends with exactly one of these; an error is the message of a panic.
    Ended(JobId, Result<(Arc<Report>, Option<Box<Analyser>>), String>),
}

pub(crate) fn is_out_of_memory(report: &Report) -> bool {
    matches!(report.progress, Progress::Stopped(LimitReached::Memory | LimitReached::Heap))
}

#[derive(Clone)]
pub(crate) struct Workers {
    pub(crate) events: UnboundedSender<Event>,
    pub(crate) analyse: Analyse,
}

impl Workers {
    pub(crate) fn send(&self, event: Event) {
        // Nobody listens once the server is on its way out.
        let _ = self.events.send(event);
    }

    pub(crate) fn start(&self, job: JobId, mut analyser: Box<Analyser>, model: Arc<Model>, limits: Limits) {
        let (workers, span) = (self.clone(), tracing::Span::current());
        let thread = std::thread::Builder::new().name("analysis".into()).stack_size(panics::STACK).spawn(move || {
            let _span = span.entered();
            let mut partial = |report: &Report| workers.send(Event::Partial(job, Arc::new(report.clone())));
            let report =
                panics::guard("The analysis", || (workers.analyse)(&mut analyser, &model, &limits, &mut partial));
            // A zone graph that fills the memory would leave none for hovers and pictures.
            let analyser = Some(analyser).filter(|_| !report.as_ref().is_ok_and(is_out_of_memory));
            workers.send(Event::Ended(job, report.map(|report| (Arc::new(report), analyser))));
        });
        if let Err(error) = thread {
            self.send(Event::Ended(job, Err(format!("The analysis could not start: {error}"))));
        }
    }
}
