//! How a run ends, in words.

use pipta_model::{Blocker, EdgeId, End};
use pipta_syntax::{Span, show_number};

use crate::source::Source;
use crate::words::numbered;

impl Source<'_> {
    /// Where the end of a run is in the text, and what happens there.
    pub(crate) fn end(&self, end: &End) -> (Option<Span>, String) {
        match end {
            End::State => (None, "the run ends".into()),
            End::Fires(edge) => (Some(self.map.edge(*edge).whole), format!("{} fires", self.edge_from(*edge))),
            End::TimeStops { location, just_before } => {
                let (location, before) =
                    (self.map.location(*location), if *just_before { " just before this" } else { "" });
                (Some(location.span), format!("time stops in {}{before}", location.name))
            }
            End::Deadlock { stop: Some((location, time)), .. } => {
                let (location, time) = (self.map.location(*location), show_number(time));
                (Some(location.span), format!("deadlock: no step can fire, and {} stops time at {time}", location.name))
            }
            End::Deadlock { blocked, .. } if blocked.is_empty() => (None, "deadlock: no edge is left".into()),
            End::Deadlock { .. } => (None, "deadlock: no step can fire".into()),
            End::Waits => (None, "the run waits for ever: no invariant forces a step".into()),
            End::Loops { first, last } => (None, format!("loop: {}, again and again", numbered(*first..last + 1))),
            End::GoesOn => (None, "the run can go on like this for ever".into()),
        }
    }

    /// `Sender: the edge from Idle on send`.
    pub(crate) fn edge_from(&self, edge: EdgeId) -> String {
        let source = &self.map.location(self.model.edge(edge).source).short;
        let on = self.action(edge).map(|action| format!(" on {action}")).unwrap_or_default();
        format!("{}: the edge from {source}{on}", self.automaton(edge))
    }

    /// Why an edge cannot fire.
    pub(crate) fn blocker(&self, blocker: Blocker) -> String {
        let text = |site| Vec::from_iter(self.map.site(site).of(&self.snapshot.text).split_whitespace()).join(" ");
        let quoted = |site| if self.map.foreign.is_some() { "its guard".into() } else { format!("`{}`", text(site)) };
        match blocker {
            Blocker::Guard => "its guard is false".into(),
            Blocker::Late(site) => format!("it is too late for {}", quoted(site)),
            Blocker::Early(site) => format!("time stops before {} holds", quoted(site)),
            Blocker::Apart => "the bounds on its clocks never hold at the same time".into(),
            Blocker::Partner(automaton) => format!("{} cannot take part", self.map.automaton(automaton).name),
            Blocker::Invariant(location) => {
                format!("the invariant of {} would not hold after it", self.map.location(location).name)
            }
            Blocker::Committed(location) => format!("{} is committed", self.map.location(location).name),
        }
    }
}
