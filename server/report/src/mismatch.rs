//! The diagnostic on a step that has no match in another model.

use pipta_analysis::{Difference, Mismatch, Sequel};
use pipta_syntax::{Diagnostic, Severity};

use crate::codes;
use crate::source::Source;

impl Source<'_> {
    /// This model has the step, and `other`, which is called `name`, has no match for it.
    pub fn mismatch(&self, mismatch: &Mismatch, other: &Source, name: &str) -> Diagnostic {
        let Mismatch { runs, side, edges, difference, nearest } = mismatch;
        let (edge, lines) =
            (self.map.edge(edges[0]), other.lines(nearest.iter().map(|edge| other.map.edge(*edge).head)));
        let why = match (difference, &edge.label) {
            (Difference::Action, Some(label)) => format!("no step on `{label}` can fire there"),
            (Difference::Action, None) => "no step without an action can fire there".into(),
            (Difference::ClockValues, _) => format!("the step on {lines} there fires at other clock values"),
            (Difference::Resets, _) => format!("the step on {lines} there resets other clocks"),
            (Difference::Probabilities, _) => {
                format!("the probabilities do not fit those of the step on {lines} there")
            }
        };
        let message = format!("this step has no match in {name}: {why}");
        let mut diagnostic = Diagnostic::new(&codes::NO_MATCH, Severity::Error, edge.head, message);
        if let Some(last) = runs[1 - side].steps.last() {
            let places =
                last.moves.iter().map(|it| other.map.display(other.map.location(other.model.branch(it.branch).target)));
            diagnostic.help =
                Some(format!("The same run takes {name} to {}.", crate::words::list(&places.collect::<Vec<_>>())));
        }
        self.with_timeline(diagnostic, self.timeline(&runs[*side], Sequel::Fires(&edges[..1])))
    }
}
