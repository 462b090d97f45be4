//! Costs, measures and requirements.

use num_traits::{One, Signed};
use pipta_model::{
    Bound, Charge, Cost, CostId, Deadline, EdgeId, Expr, Measure, MeasureId, Per, Quantity, Rational, Relation,
    Requirement, Threshold,
};
use rustc_hash::FxHashMap;

use super::lowerer::{Binding, Lowerer, Need, Value};
use crate::ast::{self, DeadlineKind};
use crate::{Diagnostic, Fix, Severity, Span, SymbolKind, TextEdit, show_number};

codes! {
    BAD_MEASURE = "bad-measure" {
        summary: "A measure, cost or requirement makes no sense",
        explanation: "Costs, deadlines and numbers of steps are 0 or more, and so is the bound of a requirement, which \
            for a probability is at most 1. A cost's label is one that some edge has. `uniform` is for models without \
            clocks, where a scheduler has only the next step to choose.",
        example: "automaton A {\n    initial location Idle;\n}\n\nmeasure idle: probability of A.Idle;\n\
            require likely: idle >= 99;\n",
        cure: "Correct what the message names. A probability of 99% is written `0.99`.",
    }
    NO_TIME = "no-time-passes" {
        summary: "A measure or cost speaks of time, but the model has no clock",
        explanation: "In a model without clocks no time passes, so every deadline is met that allows for time 0, and \
            nothing is paid `per time`.",
        example: "automaton A {\n    initial location Idle;\n}\n\nmeasure soon: probability of A.Idle within 3;\n",
        cure: "Count steps instead, with `within 3 steps` or a cost of `1 per step`. Or give the model a clock.",
    }
}

/// The edges on each action or label: under `send[1]`, and with the rest of its family under `send`.
pub(super) type EdgesByLabel = FxHashMap<String, Vec<EdgeId>>;

impl Lowerer<'_> {
    pub(super) fn edges_by_label(&self) -> EdgesByLabel {
        let mut edges = EdgesByLabel::default();
        for (id, edge) in self.out.model.edge_ids().zip(&self.out.map.edges) {
            let family = edge.label.as_ref().and_then(|label| Some(label.split_once('[')?.0));
            for label in edge.label.as_deref().into_iter().chain(family) {
                edges.entry(label.into()).or_default().push(id);
            }
        }
        edges
    }

    pub(super) fn cost(&mut self, cost: &ast::Cost, edges: &EdgesByLabel) -> Option<()> {
        let charges = cost.charges.iter().filter_map(|charge| self.charge(charge, edges)).collect();
        let named = self.named(cost.name, None)?;
        self.bind(cost.name, Some(Binding::Cost(CostId::new(self.out.model.costs.len()))));
        self.out.model.costs.push(Cost { charges });
        self.out.map.costs.push(named);
        Some(())
    }

    fn charge(&mut self, charge: &ast::Charge, edges: &EdgesByLabel) -> Option<Charge> {
        let condition =
            charge.condition.as_ref().map_or(Some(Expr::boolean(true)), |written| self.whole(written)?.plain());
        let need = if condition == Some(Expr::boolean(true)) { Need::Certain } else { Need::Possible };
        let amount = self.with_need(need, |this| this.whole(&charge.amount)?.plain());
        if let Some(Expr::Constant(value)) = amount.as_ref().filter(|_| condition != Some(Expr::boolean(false))) {
            self.not_negative(value, charge.amount.span, "a cost")?;
        }
        let per = match &charge.per {
            ast::Per::Time(word) => {
                self.needs_time(*word, "nothing is paid `per time`", Some(TextEdit::replace(*word, "step")));
                Per::Time
            }
            ast::Per::Step(actions) if actions.is_empty() => Per::Step,
            ast::Per::Step(actions) => {
                let lists: Vec<_> = actions.iter().map(|action| self.edges_on(action, edges)).collect();
                let mut paying = lists.into_iter().collect::<Option<Vec<_>>>()?.concat();
                paying.sort_unstable();
                paying.dedup();
                Per::StepOn(paying)
            }
        };
        Some(Charge { amount: amount?, per, condition: condition?, site: self.site(charge.amount.span) })
    }

    fn edges_on<'e>(&mut self, action: &ast::Indexed, edges: &'e EdgesByLabel) -> Option<&'e [EdgeId]> {
        let symbol = self.names.symbol(self.names.meaning(action.name)?);
        let label = if action.index.is_some() { self.edge_action(action)?.1 } else { symbol.name.clone() };
        let found = edges.get(&label).map_or(&[][..], Vec::as_slice);
        // An action's index has been held against its range, but a label has none.
        if found.is_empty() && symbol.kind == SymbolKind::Label && action.index.is_some() && !self.sink.has_errors() {
            return self.error(&BAD_MEASURE, action.span, format!("no edge has the label `{label}`"));
        }
        self.spend(1 + found.len() / 8, action.span).and(Some(found))
    }

    pub(super) fn measure(&mut self, measure: &ast::Measure) -> Option<()> {
        let target = self.whole_condition(&measure.target);
        let quantity = self.quantity(&measure.quantity);
        if let Some(word) = measure.uniform.filter(|_| self.out.model.clocks > 0) {
            let message = "`uniform` is for models without clocks: it does not say how long to wait";
            return self.error(&BAD_MEASURE, word, message);
        }
        let (quantity, target, named) = (quantity?, target?, self.named(measure.name, None)?);
        self.bind(measure.name, Some(Binding::Measure(MeasureId::new(self.out.model.measures.len()))));
        let (prefix, uniform) = (measure.prefix, measure.uniform.is_some());
        self.out.model.measures.push(Measure { quantity, target, prefix, uniform });
        self.out.map.measures.push(named);
        Some(())
    }

    fn quantity(&mut self, quantity: &ast::Quantity) -> Option<Quantity> {
        match quantity {
            ast::Quantity::Probability { deadline, stay } => {
                let stay = stay.as_ref().map_or(Some(None), |stay| self.whole_condition(stay).map(Some));
                let deadline = deadline.as_ref().map_or(Some(None), |deadline| self.deadline(deadline).map(Some));
                Some(Quantity::Probability { stay: stay?, deadline: deadline? })
            }
            ast::Quantity::Time(word) => {
                self.needs_time(*word, "the expected time is 0 or infinite", None);
                Some(Quantity::Time)
            }
            ast::Quantity::Cost(name) => match self.binding(*name)? {
                Binding::Cost(id) => Some(Quantity::Cost(id)),
                _ => None,
            },
        }
    }

    fn deadline(&mut self, ast::Deadline { span, kind, bound: written }: &ast::Deadline) -> Option<Deadline> {
        if *kind == DeadlineKind::Steps {
            let steps = self.integer(written, "a number of steps")?;
            self.not_negative(&Rational::from_integer(steps.into()), written.span, "a number of steps")?;
            return Some(Deadline::Steps(steps.unsigned_abs()));
        }
        let value = self.whole(written)?;
        let mut is_whole = false;
        if let Value::Plain(Expr::Constant(time)) = &value {
            self.not_negative(time, written.span, "a deadline")?;
            is_whole = time.is_integer();
        }
        let in_steps = (is_whole && *kind == DeadlineKind::Within).then(|| TextEdit::insert(span.end, " steps"));
        self.needs_time(*span, "this deadline never comes closer", in_steps);
        let Bound { parameters, offset } = value.bound()?;
        let parameters = self.collect_terms(parameters, written.span)?;
        // A setting may put a deadline before time 0, and then no run meets it.
        let past = parameters.is_empty() && matches!(&offset, Expr::Constant(time) if time.is_negative());
        let bound = Bound { parameters, offset: if past { Expr::whole(0) } else { offset } };
        Some(Deadline::Time { bound, strict: past || *kind == DeadlineKind::Before })
    }

    pub(super) fn requirement(&mut self, requirement: &ast::Requirement) -> Option<()> {
        let demand = match &requirement.demand {
            ast::Demand::Threshold { measure, relation, bound } => {
                Requirement::Threshold(self.threshold(*measure, *relation, bound)?)
            }
            ast::Demand::Runs(property) => Requirement::Runs(self.property(property)?),
        };
        let named = self.named(requirement.name, None)?;
        self.out.model.requirements.push(demand);
        self.out.map.requirements.push(named);
        Some(())
    }

    fn threshold(&mut self, measure: ast::Name, relation: Relation, bound: &ast::Expr) -> Option<Threshold> {
        let (bound, span) = (self.constant(bound)?, bound.span);
        let Binding::Measure(measure) = self.binding(measure)? else { return None };
        self.not_negative(&bound, span, "the bound of a requirement")?;
        if matches!(self.out.model.measures[measure.index()].quantity, Quantity::Probability { .. })
            && bound > Rational::one()
        {
            let message = format!("a probability lies between 0 and 1, but this bound is {}", show_number(&bound));
            return self.error(&BAD_MEASURE, span, message);
        }
        Some(Threshold { measure, relation, bound })
    }

    fn not_negative(&mut self, value: &Rational, span: Span, what: &str) -> Option<()> {
        match value.is_negative() {
            true => {
                self.error(&BAD_MEASURE, span, format!("{what} cannot be negative, but this is {}", show_number(value)))
            }
            false => Some(()),
        }
    }

    /// Warns if the model has no clock. `in_steps` would count steps instead.
    fn needs_time(&mut self, span: Span, consequence: &str, in_steps: Option<TextEdit>) {
        // On broken text, a clock may be among what was not understood.
        if self.out.model.clocks == 0 && !self.sink.has_errors() {
            let message = format!("no time passes in a model without clocks, so {consequence}");
            let fixes = in_steps.map(|edit| Fix::new("Count steps instead", edit)).into_iter().collect();
            self.sink.push(Diagnostic { fixes, ..Diagnostic::new(&NO_TIME, Severity::Warning, span, message) });
        }
    }
}
