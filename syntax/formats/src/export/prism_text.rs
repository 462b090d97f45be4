//! Prints a network that has been adapted to PRISM.

use pipta_model::{AutomatonId, ClockId, VariableId};

use std::collections::HashMap;

use super::table::Table;
use crate::network::expr::{Expr, Op};
use crate::network::notation::{Level, Notation};
use crate::network::{Branch, Domain, Edge, Network};

pub(super) struct Writer<'a> {
    pub(super) network: &'a Network,
    pub(super) table: &'a Table,
    pub(super) notation: Notation<'a>,
    /// The one automaton that writes a clock or variable, or `None` if several do.
    pub(super) owners: HashMap<Op, Option<AutomatonId>>,
    pub(super) kind: Kind,
    /// PRISM's units of time in one of the model's.
    pub(super) unit: i64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Pta,
    Mdp,
    Dtmc,
}

impl Writer<'_> {
    pub(super) fn model(&self) -> String {
        let unit = self.unit;
        let mut text = String::from("// Exported from pipta.\n");
        if unit > 1 {
            text += &format!("// Clocks count in units of 1/{unit}; parameters keep their values.\n");
        }
        text += match self.kind {
            Kind::Pta => "\npta\n\n",
            Kind::Mdp => "\nmdp\n\n",
            Kind::Dtmc => "\ndtmc\n\n",
        };
        text.extend(self.table.parameters.iter().map(|name| format!("const int {name};\n")));

        // The declarations of each module, and last the global ones. What nothing writes goes to the first module.
        let modules = self.network.automata.len();
        let mut declarations = vec![Vec::new(); modules + 1];
        let home = |leaf| self.owners.get(&leaf).map_or(0, |owner| owner.map_or(modules, AutomatonId::index));
        for (id, variable) in VariableId::each(&self.network.variables) {
            let domain = match &variable.domain {
                Domain::Range(low, high) => format!("[{}..{}]", self.show(low), self.show(high)),
                _ => "bool".to_owned(),
            };
            let (name, initial) = (&self.table.variables[id], self.show(&variable.initial));
            declarations[home(Op::Variable(id))].push(format!("{name} : {domain} init {initial};"));
        }
        for (id, name) in ClockId::each(&self.table.clocks).filter(|_| self.kind == Kind::Pta) {
            declarations[home(Op::Clock(id))].push(format!("{name} : clock;"));
        }
        text.extend(declarations[modules].iter().map(|declaration| format!("global {declaration}\n")));
        text.truncate(text.trim_end().len() + 1);
        text.extend(AutomatonId::up_to(modules).map(|id| self.module(id, &declarations[id])));
        text += if self.network.questions.goals.is_empty() { "" } else { "\n" };
        for (goal, name) in self.network.questions.goals.iter().zip(&self.table.goals) {
            text += &format!("label \"{name}\" = {};\n", self.show(&goal.condition));
        }
        text
    }

    pub(super) fn show(&self, expr: &Expr) -> String {
        self.notation.text(expr, Level::Choice)
    }

    /// A ratio of numbers beyond PRISM's 32-bit integers is written with doubles.
    pub(super) fn probability(&self, expr: &Expr) -> String {
        let text = self.notation.text(expr, Level::Or);
        match text.split_once('/').filter(|_| expr.op() == Op::Literal) {
            Some((above, below)) if below.trim().parse::<i32>().is_err() => {
                format!("{}.0/{}.0", above.trim(), below.trim())
            }
            _ => text,
        }
    }

    /// The variable that holds an automaton's location, unless it has only one.
    fn counter(&self, id: AutomatonId) -> Option<&String> {
        (self.table.locations[id].len() > 1).then(|| &self.table.counters[id])
    }

    fn module(&self, id: AutomatonId, declarations: &[String]) -> String {
        let (automaton, names) = (&self.network.automata[id], &self.table.locations[id]);
        let mut lines = Vec::new();
        if let Some(counter) = self.counter(id) {
            lines.push(format!("{counter} : [0..{}] init {};", names.len() - 1, automaton.initial));
            lines.extend(names.iter().enumerate().map(|(index, name)| format!("// {index} - {name}")));
        }
        lines.extend_from_slice(declarations);

        let bounded = automaton
            .locations
            .iter()
            .enumerate()
            .filter(|(_, location)| self.kind == Kind::Pta && !location.invariant.is_true());
        let implications: Vec<_> = bounded
            .map(|(index, location)| {
                let invariant = self.notation.text(&location.invariant, Level::And);
                self.counter(id)
                    .map_or_else(|| invariant.clone(), |counter| format!("({counter} = {index} => {invariant})"))
            })
            .collect();
        if !implications.is_empty() {
            lines.extend([
                String::new(),
                format!("invariant\n        {}\n    endinvariant", implications.join(" &\n        ")),
            ]);
        }
        for (source, location) in
            automaton.locations.iter().enumerate().filter(|(_, location)| !location.edges.is_empty())
        {
            lines.extend([String::new(), format!("// {}", names[source])]);
            lines.extend(location.edges.iter().map(|edge| self.command(id, source, edge)));
        }
        let body: String =
            lines.iter().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") }).collect();
        format!("\nmodule {}\n{body}endmodule\n", self.table.automata[id])
    }

    fn command(&self, id: AutomatonId, source: usize, edge: &Edge) -> String {
        // A command that writes a global variable may have no label. It moves alone, or the automata were merged.
        let writes_global = edge.updates().any(|update| self.owners[&update.target.op()].is_none());
        let action = edge.action.filter(|_| !writes_global).map_or("", |action| &self.table.actions[action]);
        let at = self.counter(id).map(|counter| format!("{counter} = {source}"));
        let guard = (at.is_none() || !edge.guard.is_true()).then(|| self.notation.text(&edge.guard, Level::And));
        let outcomes: Vec<_> = edge.branches.iter().map(|branch| self.outcome(id, source, branch)).collect();
        format!(
            "[{action}] {} -> {};",
            at.into_iter().chain(guard).collect::<Vec<_>>().join(" & "),
            outcomes.join(" + ")
        )
    }

    fn outcome(&self, id: AutomatonId, source: usize, branch: &Branch) -> String {
        let moves = self
            .counter(id)
            .filter(|_| branch.target != source)
            .map(|counter| format!("({counter}' = {})", branch.target));
        let updates = branch
            .updates
            .iter()
            .map(|update| format!("({}' = {})", self.show(&update.target), self.show(&update.value)));
        let updates: Vec<_> = moves.into_iter().chain(updates).collect();
        let probability = match &branch.probability {
            None => String::new(),
            Some((low, high)) if low == high => format!("{} : ", self.probability(low)),
            Some((low, high)) => format!("[{}, {}] : ", self.probability(low), self.probability(high)),
        };
        probability + &if updates.is_empty() { "true".to_owned() } else { updates.join(" & ") }
    }
}
