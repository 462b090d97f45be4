//! Diagnostics for a model that gets no verdict.

use pipta_analysis::{DomainConstraint, ErrorKind, ModelError, RuntimeError, Sequel};
use pipta_model::{Edge, Rational, VariableId};
use pipta_syntax::{Diagnostic, Label, Severity, show_number};

use crate::codes;
use crate::source::Source;
use crate::words::count;

impl Source<'_> {
    pub fn model_error(&self, error: &ModelError) -> Diagnostic {
        let (span, message) = match error {
            ModelError::Runtime(error) => return self.runtime_error(error),
            ModelError::EmptyDomain(DomainConstraint::Assumption(index)) => {
                let is_end = |edge: &Edge| edge.ends().any(|end| self.map.site(end.1) == self.map.assumptions[*index]);
                let message = match (self.model.parameters, index) {
                    _ if self.model.edges.iter().any(is_end) => {
                        "no valuation that is left keeps this probability within 0..1"
                    }
                    (0, _) => "this assumption does not hold",
                    (_, 0) => "no valuation satisfies this assumption; parameters are never negative",
                    _ => "no valuation satisfies this assumption along with those before it",
                };
                (self.map.assumptions[*index], message.to_owned())
            }
            ModelError::EmptyDomain(DomainConstraint::Invariant(id)) => {
                let location = self.map.location(*id);
                let scope = if self.model.parameters == 0 { "" } else { ", at any valuation that is left" };
                let message =
                    format!("the invariant of initial location `{}` is false at time 0{scope}", location.name);
                (self.map.invariants[id.index()].unwrap_or(location.span), message)
            }
        };
        Diagnostic::new(&codes::EMPTY_DOMAIN, Severity::Error, span, message)
    }

    fn runtime_error(&self, error: &RuntimeError) -> Diagnostic {
        let outside = |value: &Rational, low: i64, high: i64| match value.is_integer() {
            true => format!("{}, outside the range {low}..{high}", show_number(value)),
            false => format!("{}, which is not a whole number", show_number(value)),
        };
        let at = |state: &[(VariableId, i64)]| {
            let value = |&(id, value): &_| format!("{} = {}", self.map.variable(id).name, self.words.value(id, value));
            let values: Vec<_> = state.iter().map(value).collect();
            if values.is_empty() { String::new() } else { format!(" at `{}`", values.join(", ")) }
        };
        let mut labels = Vec::new();
        let (code, message) = match &error.kind {
            ErrorKind::Range { variable, value } => {
                let (name, range) = (&self.map.variable(*variable).name, self.model.variables[variable.index()]);
                let (shown, [low, high]) = (
                    self.words.number(*variable, value),
                    [range.low, range.high].map(|end| self.words.value(*variable, end)),
                );
                let problem = match value.is_integer() {
                    true => format!("outside the range {low}..{high}"),
                    false if shown == show_number(value) => "which is not a whole number".into(),
                    false => format!("which is no multiple of {}", self.words.value(*variable, 1)),
                };
                (&codes::RUNTIME_RANGE, format!("this sets `{name}` to {shown}, {problem}"))
            }
            ErrorKind::Index { value, low, high } => {
                (&codes::RUNTIME_INDEX, format!("this index can be {}", outside(value, *low, *high)))
            }
            ErrorKind::DivisionByZero => (&codes::RUNTIME_DIVISION, "this can divide by zero".to_owned()),
            ErrorKind::Probability { value: None, state } => {
                (&codes::RUNTIME_DIVISION, format!("this probability divides by zero{}", at(state)))
            }
            ErrorKind::Probability { value: Some(value), state } => (
                &codes::RUNTIME_RANGE,
                format!("this probability is {}{}, outside 0..1", show_number(value), at(state)),
            ),
            ErrorKind::NegativeCost { value, state } => (
                &codes::RUNTIME_RANGE,
                format!("this cost is {}{}, and may not be negative", show_number(value), at(state)),
            ),
            ErrorKind::Exponent(value) => (
                &codes::RUNTIME_EXPONENT,
                format!("this exponent can be {}, which is not a whole number", show_number(value)),
            ),
            ErrorKind::TooLarge => (&codes::RUNTIME_OVERFLOW, "this number grows too large to compute with".to_owned()),
            ErrorKind::Conflict { variable, values, other } => {
                let (first, second) = (self.words.value(*variable, values.0), self.words.value(*variable, values.1));
                let name = &self.map.variable(*variable).name;
                labels.push(Label { span: self.map.site(*other), message: format!("one sets it to {first}") });
                labels.push(Label { span: self.map.site(error.site), message: format!("the other to {second}") });
                let message = format!("in one joint step, two automata set `{name}` to {first} and to {second}");
                (&codes::CONFLICTING_WRITES, message)
            }
            ErrorKind::TooManyOutcomes { limit, .. } => (
                &codes::TOO_MANY_OUTCOMES,
                format!("the joint steps with this edge have more than {}", count(*limit, "outcome")),
            ),
        };
        let span = match error.kind {
            ErrorKind::TooManyOutcomes { edge, .. } => self.map.edge(edge).whole,
            _ => self.map.site(error.site),
        };
        let diagnostic = Diagnostic { labels, ..Diagnostic::new(code, Severity::Error, span, message) };
        self.with_timeline(diagnostic, self.timeline(&error.run, Sequel::Fires(&self.edges_around(span))))
    }
}
