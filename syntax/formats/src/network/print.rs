//! Prints a network that has been through the passes as `.pipta` text.

use std::collections::HashMap;

use itertools::Itertools;
use pipta_model::{Aim, AutomatonId, ClockId, Prefix, VariableId};

use super::expr::{Expr, Op};
use super::names::{Names, Spelling};
use super::notation::{Language, Level, Notation};
use super::questions::{Charge, Cost, Deadline, Measure, Per, Questions, Requirement, Wish};
use super::{Branch, Domain, Edge, Location, Network, Variable};
use crate::error::{Place, Result, refuse};
use crate::limits::OUTPUT_BYTES;

const INDENT: &str = "    ";
/// Where a list of names goes on in a new declaration.
const WIDTH: usize = 100;

#[derive(Debug, Default)]
pub(crate) struct Printed {
    pub(crate) text: String,
    /// From each offset on, the text comes from that place.
    pub(crate) origins: Vec<(usize, Place)>,
    /// The clocks and variables, by their names in a goal.
    pub(crate) members: HashMap<String, Op>,
}

impl Printed {
    /// The entry of `origins` that covers an offset.
    pub(crate) fn origin(&self, offset: u32) -> Option<usize> {
        self.origins.partition_point(|(start, _)| *start <= offset as usize).checked_sub(1)
    }
}

/// The final names of everything.
struct Table {
    constants: Vec<String>,
    parameters: Vec<String>,
    automata: Vec<String>,
    locations: Vec<Vec<String>>,
    actions: Vec<String>,
    /// A name for a clock that nothing reads.
    spare_clock: String,
    /// The clocks and variables that each automaton declares, and under `None` the global ones.
    members: HashMap<Option<AutomatonId>, Vec<Op>>,
    /// Where each clock and variable is declared, and its name.
    declared: HashMap<Op, (Option<AutomatonId>, String)>,
}

/// A clock is declared in the only automaton that uses it, and a variable in its owner unless another uses it.
fn members(network: &Network) -> HashMap<Option<AutomatonId>, Vec<Op>> {
    let mut only_users = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        automaton.expressions(&mut |expr| {
            expr.visit(&mut |part| {
                if let Some(leaf) = part.variable_id().map(Op::Variable).or(part.clock_id().map(Op::Clock)) {
                    only_users.entry(leaf).or_insert(Some(id)).take_if(|user| *user != id);
                }
            })
        });
    }
    let clocks = ClockId::up_to(network.clocks.len()).map(Op::Clock);
    let clocks = clocks.filter_map(|clock| Some((*only_users.get(&clock)?, clock)));
    let variables = VariableId::each(&network.variables).filter(|(_, variable)| variable.domain != Domain::Removed);
    let variables = variables.map(|(id, &Variable { owner, .. })| {
        (owner.filter(|_| only_users.get(&Op::Variable(id)).is_none_or(|user| *user == owner)), Op::Variable(id))
    });
    clocks.chain(variables).into_group_map()
}

impl Table {
    fn new(network: &Network) -> Self {
        let (members, mut declared) = (members(network), HashMap::new());
        let mut declare = |names: &mut Names, home| {
            let members = members.get(&home).into_iter().flatten();
            let names = names.assign(members.clone().map(|member| network.name(*member)));
            declared.extend(members.zip(names).map(|(member, name)| (*member, (home, name))));
        };
        let mut global = Names::new(Spelling::PIPTA);
        let parameters = global.assign(&network.parameters);
        let constants = global.assign(network.constants.iter().map(|constant| &constant.name));
        declare(&mut global, None);
        let automata = global.assign(network.automata.iter().map(|automaton| &automaton.name));
        let mut locations = Vec::new();
        for (id, automaton) in AutomatonId::each(&network.automata) {
            let mut local = global.inner();
            declare(&mut local, Some(id));
            // A location may share its name with something global, since no expression of its automaton can mean it.
            locations.push(local.detached().assign(automaton.locations.iter().map(|location| &location.name)));
        }
        let actions = Names::new(Spelling::PIPTA).assign(&network.actions);
        declared.values().for_each(|(_, name)| drop(global.fresh(name)));
        let spare_clock = global.fresh("time");
        Self { constants, parameters, automata, locations, actions, spare_clock, members, declared }
    }

    fn write_name(&self, op: Op, qualified: bool, out: &mut String) {
        let declared = |member| self.declared.get(&member).map_or((None, ""), |(home, name)| (*home, name));
        let (home, name) = match op {
            Op::Constant(id) => (None, &*self.constants[id]),
            Op::Parameter(id) => (None, &*self.parameters[id]),
            Op::At(automaton, location) => (Some(automaton), &*self.locations[automaton][location]),
            Op::Element(id) => declared(Op::Variable(id)),
            member => declared(member),
        };
        if let Some(home) = home.filter(|_| qualified) {
            out.push_str(&self.automata[home]);
            out.push('.');
        }
        out.push_str(name);
    }
}

struct Printer<'a> {
    network: &'a Network,
    table: &'a Table,
    notation: Notation<'a>,
    out: Printed,
}

/// The places from `main_end` on are in other files than the model itself.
pub(crate) fn print(network: &Network, heading: &str, main_end: Place) -> Result<Printed> {
    let table = Table::new(network);
    let plain = |op, out: &mut String| table.write_name(op, false, out);
    let qualified = |op, out: &mut String| table.write_name(op, true, out);
    let notation = Notation { language: Language::Pipta, name: &plain };
    let mut printer = Printer { network, table: &table, notation, out: Printed::default() };
    printer.line(0, &["// ", heading]);
    printer.globals();
    for id in AutomatonId::up_to(network.automata.len()) {
        printer.automaton(id)?;
    }
    printer.notation.name = &qualified;
    printer.questions(main_end);
    let members = table.declared.keys().map(|&member| {
        let mut name = String::new();
        qualified(member, &mut name);
        (name, member)
    });
    let mut printed = Printed { members: members.collect(), ..printer.out };
    printed.text.truncate(printed.text.trim_end().len() + 1);
    Ok(printed)
}

impl Printer<'_> {
    fn show(&self, expr: &Expr) -> String {
        self.notation.text(expr, Level::Choice)
    }

    fn mark(&mut self, place: Place) {
        self.out.origins.push((self.out.text.len(), place));
    }

    fn line(&mut self, depth: usize, parts: &[&str]) {
        self.out.text.extend(std::iter::repeat_n(INDENT, depth).chain(parts.iter().copied()).chain(["\n"]));
    }

    fn paragraph(&mut self) {
        if !self.out.text.ends_with("\n\n") && !self.out.text.ends_with("{\n") {
            self.out.text.push('\n');
        }
    }

    fn list<'n>(&mut self, depth: usize, keyword: &str, names: impl Iterator<Item = &'n String>) {
        let mut row = String::new();
        for name in names {
            if !row.is_empty() && depth * INDENT.len() + keyword.len() + row.len() + name.len() + 3 > WIDTH {
                self.line(depth, &[keyword, &std::mem::take(&mut row), ";"]);
            }
            row.extend([if row.is_empty() { "" } else { ", " }, name]);
        }
        if !row.is_empty() {
            self.line(depth, &[keyword, &row, ";"]);
        }
    }

    fn globals(&mut self) {
        let (network, table) = (self.network, self.table);
        self.paragraph();
        for (constant, name) in network.constants.iter().zip(&table.constants) {
            self.mark(constant.place);
            self.line(0, &["const ", name, " = ", &self.show(&constant.value), ";"]);
        }
        self.mark(Place::default());
        self.list(0, "param ", table.parameters.iter());
        for (place, assumption) in &network.assumptions {
            self.mark(*place);
            self.line(0, &["assume ", &self.show(assumption), ";"]);
        }
        self.mark(Place::default());
        self.members(0, None);
        let has_clock = table.declared.keys().any(|leaf| matches!(leaf, Op::Clock(_)));
        if network.timed && !has_clock && !network.questions.measures.is_empty() {
            self.line(0, &["/// Time passes only in a model with a clock."]);
            self.line(0, &["clock ", &table.spare_clock, ";"]);
        }
        self.mark(Place::default());
        let participants = network.participants();
        let used = table.actions.iter().zip(&participants).filter(|(_, automata)| !automata.is_empty());
        self.list(0, "action ", used.map(|(name, _)| name));
    }

    fn members(&mut self, depth: usize, home: Option<AutomatonId>) {
        let (network, table) = (self.network, self.table);
        let members = table.members.get(&home).into_iter().flatten();
        let clocks = members.clone().filter(|member| matches!(member, Op::Clock(_)));
        self.list(depth, "clock ", clocks.map(|clock| &table.declared[clock].1));
        for member in members {
            let Op::Variable(id) = *member else { continue };
            let variable = &network.variables[id];
            self.mark(variable.place);
            if let Some(comment) = &variable.comment {
                self.line(depth, &["/// ", comment]);
            }
            let indices = variable.length.map(|length| format!("[0..{}]", length - 1)).unwrap_or_default();
            let domain = match &variable.domain {
                Domain::Range(low, high) => [low, high].map(|end| self.notation.text(end, Level::Sum)).join(".."),
                _ => "bool".to_owned(),
            };
            let (name, initial) = (&table.declared[member].1, self.show(&variable.initial));
            self.line(depth, &["var ", name, &indices, ": ", &domain, " = ", &initial, ";"]);
        }
    }

    fn automaton(&mut self, id: AutomatonId) -> Result<()> {
        let (automaton, table) = (&self.network.automata[id], self.table);
        self.paragraph();
        self.mark(automaton.place);
        if let Some(comment) = automaton.comment {
            self.line(0, &["/// ", comment]);
        }
        self.line(0, &["automaton ", &table.automata[id], " {"]);
        self.members(1, Some(id));
        self.paragraph();
        for (index, location) in automaton.locations.iter().enumerate() {
            self.location(location, index == automaton.initial, &table.locations[id][index], &table.locations[id])?;
        }
        self.line(0, &["}"]);
        Ok(())
    }

    fn location(&mut self, location: &Location, initial: bool, name: &str, targets: &[String]) -> Result<()> {
        let urgency = location.urgency.keyword().map(|word| format!("{word} ")).unwrap_or_default();
        let bare = location.invariant.is_true() && location.edges.is_empty();
        self.mark(location.place);
        self.line(
            1,
            &[if initial { "initial " } else { "" }, &urgency, "location ", name, if bare { ";" } else { " {" }],
        );
        if !location.invariant.is_true() {
            self.line(2, &["invariant ", &self.show(&location.invariant), ";"]);
        }
        self.check_length(location.place)?;
        for edge in &location.edges {
            self.edge(edge, targets);
            self.check_length(edge.place)?;
        }
        if !bare {
            self.line(1, &["}"]);
        }
        Ok(())
    }

    fn check_length(&self, place: Place) -> Result<()> {
        if self.out.text.len() > OUTPUT_BYTES {
            return refuse(place, format!("the imported model would pass {} MiB here", OUTPUT_BYTES >> 20));
        }
        Ok(())
    }

    fn edge(&mut self, edge: &Edge, targets: &[String]) {
        let mut head = String::new();
        if let Some(action) = edge.action {
            head.extend(["on ", &self.table.actions[action], " "]);
        }
        if !edge.guard.is_true() {
            head.extend(["when ", &self.show(&edge.guard), " "]);
        }
        self.mark(edge.place);
        if let [branch @ Branch { probability: None, .. }] = &edge.branches[..] {
            return self.line(2, &[&head, &self.outcome(branch, targets)]);
        }
        self.line(2, &[&head, "{"]);
        for branch in &edge.branches {
            let probability = match &branch.probability {
                None => "1".to_owned(),
                Some((low, high)) if low == high => self.show(low),
                Some((low, high)) => format!("[{}, {}]", self.show(low), self.show(high)),
            };
            self.mark(branch.place);
            self.line(3, &[&probability, " ", &self.outcome(branch, targets)]);
        }
        self.line(2, &["}"]);
    }

    fn questions(&mut self, main_end: Place) {
        let (network, Questions { goals, costs, measures, requirements }) = (self.network, &self.network.questions);
        // A property is in a file of its own, so a location or variable that it asks about stands in for it.
        let place = |place: Place, condition: &Expr| {
            let leaf = condition.find(&|part| matches!(part.op(), Op::At(..)) || part.variable_id().is_some());
            match leaf.filter(|_| place >= main_end).map(Expr::op) {
                Some(Op::At(automaton, location)) => network.automata[automaton].locations[location].place,
                Some(Op::Variable(id) | Op::Element(id)) => network.variables[id].place,
                _ => place,
            }
        };
        let cost_names = Names::new(Spelling::PIPTA).assign(costs.iter().map(|cost| &cost.name));
        costs.iter().zip(&cost_names).for_each(|(cost, name)| self.cost(cost, name));
        self.paragraph();
        for goal in goals {
            self.mark(place(goal.place, &goal.condition));
            let keyword = if goal.never { "goal never " } else { "goal " };
            let condition = match (goal.wish, self.show(&goal.condition)) {
                (Wish::Reach, condition) => condition,
                (Wish::Deadlock, _) if goal.condition.is_true() => "deadlock".into(),
                (Wish::Deadlock, condition) => format!("deadlock && {condition}"),
                (Wish::Forever, condition) => format!("forever ({condition})"),
            };
            self.line(0, &[keyword, &goal.name, ": ", &condition, ";"]);
        }
        for measure in measures {
            self.mark(place(measure.place, &measure.target));
            self.line(0, &["measure ", &measure.name, ": ", &self.measure(measure, &cost_names), ";"]);
        }
        for Requirement { name, place: own, measure, relation, bound } in requirements {
            let (measure, relation) = (&measures[*measure], self.notation.relation(*relation));
            self.mark(place(*own, &measure.target));
            self.line(0, &["require ", name, ": ", &measure.name, " ", relation, " ", &self.show(bound), ";"]);
        }
    }

    fn measure(&self, measure: &Measure, costs: &[String]) -> String {
        let word = |aim| if aim == Aim::Min { "min " } else { "max " };
        let mut text = String::from(if measure.uniform { "uniform " } else { "" });
        if let Some(Prefix { scheduler, implementation }) = measure.prefix {
            text.extend([word(scheduler), if scheduler == implementation { "" } else { word(implementation) }]);
        }
        text += &measure.cost.map_or("probability of ".into(), |cost| format!("expected {} until ", costs[cost]));
        text += &self.show(&measure.target);
        match &measure.deadline {
            Some(Deadline::Time { bound, strict }) => {
                text.extend([if *strict { " before " } else { " within " }, &self.notation.text(bound, Level::Sum)]);
            }
            Some(Deadline::Steps(steps)) => text += &format!(" within {steps} steps"),
            None => {}
        }
        if measure.stay.is_true() { text } else { text + " while " + &self.show(&measure.stay) }
    }

    fn cost(&mut self, cost: &Cost, name: &str) {
        self.paragraph();
        self.mark(cost.place);
        self.line(0, &["cost ", name, if cost.charges.is_empty() { " {}" } else { " {" }]);
        for Charge { place, amount, per, condition } in &cost.charges {
            let per = match per {
                Per::Time => "time".into(),
                Per::Step => "step".into(),
                Per::StepOn(actions) => {
                    format!("step on {}", Vec::from_iter(actions.iter().map(|id| &*self.table.actions[*id])).join(", "))
                }
            };
            let when = if condition.is_true() { String::new() } else { format!(" when {}", self.show(condition)) };
            self.mark(*place);
            self.line(1, &[&self.show(amount), " per ", &per, &when, ";"]);
        }
        if !cost.charges.is_empty() {
            self.line(0, &["}"]);
        }
    }

    fn outcome(&self, branch: &Branch, targets: &[String]) -> String {
        let mut text = ["-> ", &targets[branch.target]].concat();
        for (index, update) in branch.updates.iter().enumerate() {
            text.push_str(if index == 0 { " do " } else { ", " });
            self.notation.write(&update.target, Level::Choice, &mut text);
            text.push_str(" := ");
            self.notation.write(&update.value, Level::Choice, &mut text);
        }
        text + ";"
    }
}
