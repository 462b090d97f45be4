//! Writes an IMITATOR model, in which each branch that can be positive is a transition.

use std::collections::{BTreeSet, HashMap, HashSet};

use num_traits::Signed;
use pipta_model::{AutomatonId, Relation, Urgency};

use super::imitator_terms::Terms;
use super::table::{self, Table};
use super::{product, steps};
use crate::error::{Place, Result, refuse};
use crate::format::Exported;
use crate::imitator::lexer::FileKind;
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op, whole};
use crate::network::intervals::{self, Context, Interval};
use crate::network::linear::Linear;
use crate::network::notation::{Language, Level, Notation};
use crate::network::{Domain, Edge, Location, Network, Variable};
use crate::passes::simultaneous;

/// Besides the keywords of models: those of properties, and the built-in functions that an export calls.
const RESERVED: &str = "A AccCycle AcceptingCycle AcceptingLoop AccLoop AF AF_ AG AGnot always and \
    automatically_generated_observer automatically_generated_x_obs BCborder BCcover BClearn BCrandom BCrandomseq \
    BCshuffle before Cycle CycleThrough DeadlockFree E EF EF_ EFpmax EFpmin EFtmin EG eventually everytime exists \
    forall happened has IM IMconvex IMK IMunion inf infinity int_div InverseMethod Loop LoopThrough mod next \
    nosync_obs NZCycle once or pattern pow projectresult property PRP PRPC R R_ sequence special_0_clock step \
    TracePreservation U U_ Valid W W_ Win within";

pub(super) fn write(mut network: Network, fuel: &Fuel) -> Result<Exported> {
    let draws = |edge: &Edge| edge.branches.len() > 1;
    if network.edges().any(draws) {
        network.note(Place::default(), "probabilities are left out: each branch that can be positive is a transition");
    }
    let drawing: HashSet<_> = network.edges().filter(|edge| draws(edge)).filter_map(|edge| edge.action).collect();
    let folds = |edge: &Edge| draws(edge) || edge.action.is_some_and(|action| drawing.contains(&action));
    let obstacle = steps::interference(&network, folds).map(|place| (place, steps::INTERFERENCE));
    if let Some((place, why)) = obstacle.or_else(|| sequence_conflict(&network)) {
        product::merge(&mut network, place, why, fuel)?;
    }
    steps::fold_invariants(&mut network, draws, fuel)?;
    steps::spell_out_commitment(&mut network, fuel)?;
    if network.variables.iter().any(|variable| variable.domain != Domain::Boolean) {
        network.note(Place::default(), "the ranges of variables are left out, so leaving one is no longer an error");
    }
    simultaneous::put_in_order(&mut network, fuel)?;
    mention_assumed_parameters(&mut network);

    let table =
        Table::new(&network, |name| FileKind::Model.keywords()(name) || RESERVED.split(' ').any(|word| word == name));
    let name = |leaf: Op, out: &mut String| match leaf {
        Op::At(id, location) => {
            out.push_str(&format!("loc[{}] = {}", table.automata[id], table.locations[id][location]))
        }
        _ => out.push_str(table.name(leaf)),
    };
    let ranges = intervals::declared(&network);
    let attempt = |integer, enumerate| {
        let terms = Terms { integer, enumerate, context: Context::new(&ranges), fuel };
        Writer {
            network: &network,
            table: &table,
            notation: Notation { language: Language::Imitator, name: &name },
            terms,
        }
        .all()
    };
    let is_small = |(variable, range): (&Variable, &Interval)| {
        variable.domain == Domain::Unbounded || i32::try_from(range.low.abs().max(range.high.abs())).is_ok()
    };
    if !network.variables.iter().zip(&ranges).all(is_small) {
        return attempt(false, false);
    }
    // The second attempt explains best what is in the way.
    attempt(true, false).or_else(|_| attempt(false, false).or_else(|why| attempt(true, true).map_err(|_| why)))
}

/// IMITATOR drops a parameter that no automaton uses, and then drops or rejects the assumptions on it.
fn mention_assumed_parameters(network: &mut Network) {
    let mut unused: BTreeSet<_> = network.assumptions.iter().flat_map(|(_, assumed)| assumed.parameters()).collect();
    network.conditions().flat_map(|(_, condition)| condition.parameters()).for_each(|id| _ = unused.remove(&id));
    if let Some(automaton) = network.automata.first_mut().filter(|_| !unused.is_empty()) {
        let signs = unused.into_iter().map(|id| Expr::parameter(id).compare(Relation::AtLeast, Expr::integer(0)));
        let invariant = &mut automaton.locations[automaton.initial].invariant;
        *invariant = invariant.and(Expr::all(signs));
    }
}

/// An edge whose updates read what an earlier automaton writes in the same step.
fn sequence_conflict(network: &Network) -> Option<(Place, &'static str)> {
    let mut first_writers = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        for (edge, action) in automaton.edges().filter_map(|edge| Some((edge, edge.action?))) {
            let mut read = Vec::new();
            edge.updates().for_each(|update| update.value.collect_variables(&mut read));
            if read
                .into_iter()
                .any(|variable| first_writers.get(&(action, variable)).is_some_and(|writer| *writer != id))
            {
                return Some((edge.place, "in a joint step of IMITATOR an automaton sees what those before it wrote"));
            }
            for variable in edge.updates().filter_map(|update| update.target.variable_id()) {
                first_writers.entry((action, variable)).or_insert(id);
            }
        }
    }
    None
}

struct Writer<'a> {
    network: &'a Network,
    table: &'a Table,
    notation: Notation<'a>,
    terms: Terms<'a>,
}

impl Writer<'_> {
    fn all(&self) -> Result<Exported> {
        let mut text = format!("(* Exported from pipta. *)\n{}", self.declarations());
        for (id, automaton) in AutomatonId::each(&self.network.automata) {
            let actions: BTreeSet<_> = automaton.edges().filter_map(|edge| edge.action).collect();
            let actions: Vec<_> = actions.into_iter().map(|action| self.table.actions[action].as_str()).collect();
            text += &format!("\nautomaton {}\nactions: {};\n", self.table.automata[id], actions.join(", "));
            for (location, name) in automaton.locations.iter().zip(&self.table.locations[id]) {
                text += &self.location(location, name, &self.table.locations[id])?;
            }
            text += "end\n";
        }
        text += &self.init();
        let mut properties = Vec::new();
        for (goal, name) in self.network.questions.goals.iter().zip(&self.table.goals) {
            let condition = self.show(&self.terms.condition(&goal.condition, goal.place)?);
            let property = format!("property := #synth {}({condition});\n", if goal.never { "AGnot" } else { "EF" });
            text += &format!("\n(* The goal {name}, for a property file:\n{property}*)\n");
            properties.push(property);
        }
        Ok(Exported { text, properties, measures: Vec::new(), notes: table::notes(self.network) })
    }

    fn show(&self, expr: &Expr) -> String {
        self.notation.text(expr, Level::Choice)
    }

    fn declarations(&self) -> String {
        let variables = |boolean: bool| -> Vec<_> {
            let named = self.network.variables.iter().zip(&self.table.variables);
            named
                .filter(|(variable, _)| (variable.domain == Domain::Boolean) == boolean)
                .map(|(_, name)| name.clone())
                .collect()
        };
        let numbers = if self.terms.integer { "int" } else { "rational" };
        let groups = [
            (&self.table.clocks, "clock"),
            (&self.table.parameters, "parameter"),
            (&variables(false), numbers),
            (&variables(true), "bool"),
        ];
        let filled = groups.into_iter().filter(|(names, _)| !names.is_empty());
        let lines: String = filled.map(|(names, of)| format!("    {} : {of};\n", names.join(", "))).collect();
        if lines.is_empty() { lines } else { format!("\nvar\n{lines}") }
    }

    fn location(&self, location: &Location, name: &str, targets: &[String]) -> Result<String> {
        let invariant = match &self.terms.conjunctions(&location.invariant, location.place)?[..] {
            [] => Expr::truth(false),
            [only] => only.clone(),
            _ => {
                return refuse(
                    location.place,
                    "in IMITATOR the clock constraints of an invariant cannot depend on a condition",
                );
            }
        };
        let urgent = if location.urgency == Urgency::Normal { "" } else { "urgent " };
        let mut text = format!("\n{urgent}loc {name}: invariant {}\n", self.notation.text(&invariant, Level::And));
        for edge in &location.edges {
            let sync = edge.action.map(|action| format!(" sync {}", self.table.actions[action])).unwrap_or_default();
            let guards = self.terms.conjunctions(&edge.guard, edge.place)?;
            for branch in &edge.branches {
                let mut updates = Vec::new();
                for update in &branch.updates {
                    updates.push(
                        self.assignment(&self.show(&update.target), &self.terms.value(&update.value, edge.place)?),
                    );
                }
                // No separator may follow the `end` of an `if`.
                let updates =
                    updates.iter().fold(String::new(), |all, next| match all.is_empty() || all.ends_with(" end") {
                        true => format!("{all} {next}"),
                        false => format!("{all}; {next}"),
                    });
                let updates = if updates.is_empty() { updates } else { format!(" do {{{}}}", updates.trim_start()) };
                for guard in &guards {
                    self.terms.fuel.spend(guard.size() + updates.len() / 8, edge.place)?;
                    let guard = self.notation.text(guard, Level::And);
                    text += &format!("    when {guard}{sync}{updates} goto {};\n", targets[branch.target]);
                }
            }
        }
        Ok(text)
    }

    fn assignment(&self, target: &str, value: &Expr) -> String {
        match (value.op(), value.operands()) {
            (Op::If, [test, then, otherwise]) => {
                let (then, otherwise) = (self.assignment(target, then), self.assignment(target, otherwise));
                format!("if {} then {then} else {otherwise} end", self.show(test))
            }
            _ => format!("{target} := {}", self.show(value)),
        }
    }

    fn init(&self) -> String {
        let (network, table) = (self.network, self.table);
        let mut text = String::from("\ninit := {\n    discrete =\n");
        for (id, automaton) in AutomatonId::each(&network.automata) {
            text += &format!("        loc[{}] := {},\n", table.automata[id], table.locations[id][automaton.initial]);
        }
        for (variable, name) in network.variables.iter().zip(&table.variables) {
            text += &format!("        {name} := {},\n", self.show(&variable.initial));
        }
        text += "    ;\n    continuous =\n";
        text.extend(table.clocks.iter().map(|clock| format!("        & {clock} = 0\n")));
        text.extend(table.parameters.iter().map(|parameter| format!("        & {parameter} >= 0\n")));
        for part in network.assumptions.iter().flat_map(|(_, assumption)| assumption.conjuncts()) {
            let part = Linear::of_comparison(part)
                .map_or_else(|| part.clone(), |(difference, relation)| balanced(difference, relation));
            text += &format!("        & {}\n", self.show(&part));
        }
        text + "    ;\n}\n\nend\n"
    }
}

/// `difference ⋈ 0` with no coefficient negative, as the grammar of the initial constraint wants it.
fn balanced(difference: Linear, relation: Relation) -> Expr {
    let (left, right) = difference.coefficients.into_iter().partition(|(_, coefficient)| coefficient.is_positive());
    let right = Linear { coefficients: right, rest: difference.rest }.scaled(&whole(-1));
    Linear { coefficients: left, rest: Expr::integer(0) }.expr().compare(relation, right.expr())
}
