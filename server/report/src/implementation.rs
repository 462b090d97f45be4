//! An implementation as the text of a model.

use std::collections::{HashMap, HashSet};

use pipta_analysis::Implementation;
use pipta_model::{AutomatonId, Branch, EdgeId, Expr, GoalId, Guard, LocationId, Rational, Relation, VariableId};
use pipta_syntax::{Lowered, show_number};

use crate::words::Words;

/// Up to this many automata, a location is named after all of theirs.
const MAX_NAME_PARTS: usize = 3;

const HEADING: &str = "// An implementation";

/// The valuation in the first line of what [`print`] gave.
pub fn valuation_in(text: &str) -> Option<&str> {
    text.lines().next()?.strip_prefix(HEADING)?.strip_prefix(" at ")?.strip_suffix('.')
}

/// Formatted text that `check` accepts. `at` is the valuation in words (`Words::valuation`), for the first line.
pub fn print(specification: &Lowered, at: &str, implementation: &Implementation) -> String {
    let printer = Printer::new(specification, implementation);
    let mut text = format!("{HEADING}{}{at}.\n", if at.is_empty() { "" } else { " at " });
    if !printer.clocks.is_empty() {
        text += &format!("clock {};\n", printer.clocks.join(", "));
    }
    text += &format!("\nautomaton {} {{\n", printer.automaton);
    text.extend(implementation.model.location_ids().map(|location| printer.location(location)));
    text += "}\n\n";
    for (index, goal) in implementation.model.goals.iter().enumerate() {
        let Some(condition) = goal.discrete() else { continue };
        let (never, name) = (if goal.never { "never " } else { "" }, &specification.map.goal(GoalId::new(index)).name);
        text += &format!("goal {never}{name}: {};\n", printer.condition(condition));
    }
    pipta_syntax::format(&text).unwrap_or(text)
}

struct Printer<'a> {
    specification: &'a Lowered,
    implementation: &'a Implementation,
    words: Words<'a>,
    automaton: String,
    clocks: Vec<String>,
    locations: Vec<String>,
}

impl<'a> Printer<'a> {
    fn new(specification: &'a Lowered, implementation: &'a Implementation) -> Self {
        let Lowered { model, map } = specification;
        let mut names = Names::default();
        let alone = model.automata.len() == 1;
        let clocks = names.clocks(specification);
        let automaton = names.fresh(if alone { &map.automaton(AutomatonId(0)).name } else { "Implementation" });
        let locations = implementation.locations.iter().enumerate().map(|(index, (locations, _))| {
            let parts: Vec<_> = locations.iter().map(|location| &*map.location(*location).short).collect();
            names.fresh(&if (1..=MAX_NAME_PARTS).contains(&parts.len()) {
                parts.join("_")
            } else {
                format!("s{index}")
            })
        });
        Self {
            specification,
            implementation,
            words: Words::new(specification),
            automaton,
            clocks,
            locations: locations.collect(),
        }
    }

    fn location(&self, id: LocationId) -> String {
        let model = &self.implementation.model;
        let location = model.location(id);
        let initial = if model.automata[0].initial == id { "initial " } else { "" };
        let urgency = location.urgency.keyword().map(|word| format!("{word} ")).unwrap_or_default();
        let mut body =
            self.guard(&location.invariant).map(|guard| format!("        invariant {guard};\n")).unwrap_or_default();
        body.extend(location.edges.iter().map(|edge| self.edge(*edge)));
        let body = if body.is_empty() { ";".to_owned() } else { format!(" {{\n{body}    }}") };
        format!("{}    {initial}{urgency}location {}{body}\n", self.origin(id), self.locations[id.index()])
    }

    /// Which state of the specification a location implements, unless its name says it all.
    fn origin(&self, id: LocationId) -> String {
        let map = &self.specification.map;
        let (locations, values) = &self.implementation.locations[id.index()];
        if locations.len() <= 1 && values.is_empty() {
            return String::new();
        }
        let value = |(id, value): (_, &i64)| format!("{} = {}", map.variable(id).name, self.words.value(id, *value));
        let values = VariableId::each(values).map(value);
        let parts: Vec<_> =
            locations.iter().map(|location| map.location(*location).name.clone()).chain(values).collect();
        format!("    /// {}\n", parts.join(", "))
    }

    fn edge(&self, id: EdgeId) -> String {
        let edge = self.implementation.model.edge(id);
        let original = self.implementation.outcomes[id.index()].iter().flatten().next();
        let label = original.and_then(|branch| self.specification.map.edge(branch.edge).label.as_deref());
        let mut text = String::from("        ");
        text.extend(label.map(|label| format!("on {} ", identifier(label))));
        text.extend(self.guard(&edge.guard).map(|guard| format!("when {guard} ")));
        if let [only] = edge.branches.as_slice() {
            return text + &self.outcome(only);
        }
        let branch =
            |branch: &Branch| format!("            {} {}", show_number(&branch.probability.low), self.outcome(branch));
        format!("{text}{{\n{}        }}\n", edge.branches.iter().map(branch).collect::<String>())
    }

    fn outcome(&self, branch: &Branch) -> String {
        let resets: Vec<_> = branch.resets.iter().map(|clock| format!("{} := 0", self.clocks[clock.index()])).collect();
        let keyword = if resets.is_empty() { "" } else { " do " };
        format!("-> {}{keyword}{};\n", self.locations[branch.target.index()], resets.join(", "))
    }

    /// `None` if it always holds. A lower and an upper bound on one clock become a chain.
    fn guard(&self, guard: &Guard) -> Option<String> {
        let mut bounds = Vec::new();
        guard.comparisons(&mut |clock, relation, bound, _| {
            let Expr::Constant(value) = &bound.offset else { unreachable!("an implementation's bounds are constants") };
            if !bounds.contains(&(clock, relation, value)) {
                bounds.push((clock, relation, value));
            }
        });
        let direction = |relation| match relation {
            Relation::Less | Relation::AtMost => -1,
            Relation::Greater | Relation::AtLeast => 1,
            Relation::Equal | Relation::NotEqual => 0,
        };
        let mut parts = Vec::new();
        while !bounds.is_empty() {
            let first = bounds.remove(0);
            let clock = first.0.map_or("0", |clock| &self.clocks[clock.index()]);
            let partner =
                bounds.iter().position(|other| other.0 == first.0 && direction(other.1) * direction(first.1) == -1);
            let tail = |(_, relation, value): (_, Relation, &Rational)| {
                format!("{clock} {} {}", relation.symbol(), show_number(value))
            };
            parts.push(match partner.map(|index| bounds.remove(index)) {
                None => tail(first),
                Some(second) => match if direction(first.1) > 0 { (first, second) } else { (second, first) } {
                    ((_, Relation::AtLeast, low), (_, Relation::AtMost, high)) if low == high => {
                        tail((first.0, Relation::Equal, low))
                    }
                    ((_, relation, low), upper) => {
                        format!("{} {} {}", show_number(low), relation.mirrored().symbol(), tail(upper))
                    }
                },
            });
        }
        (!parts.is_empty()).then(|| parts.join(" && "))
    }

    fn condition(&self, condition: &Expr) -> String {
        match condition {
            Expr::At(location) => format!("{}.{}", self.automaton, self.locations[location.index()]),
            Expr::Or(parts) if parts.is_empty() => "false".into(),
            Expr::Or(parts) => parts.iter().map(|part| self.condition(part)).collect::<Vec<_>>().join(" || "),
            _ => unreachable!("an implementation's goals are disjunctions of locations"),
        }
    }
}

/// The names that an implementation gives to a model's clocks.
pub fn clock_names(specification: &Lowered) -> Vec<String> {
    Names::default().clocks(specification)
}

/// `Client[1].x` becomes `Client_1_x`.
pub fn identifier(name: &str) -> String {
    name.replace(['[', '.'], "_").replace(']', "").replace('-', "m")
}

/// Hands out each name once: `Idle`, `Idle_2`, `Idle_3`.
#[derive(Default)]
struct Names {
    taken: HashSet<String>,
    repeats: HashMap<String, usize>,
}

impl Names {
    fn clocks(&mut self, specification: &Lowered) -> Vec<String> {
        specification.map.clock_names().into_iter().map(|clock| self.fresh(clock)).collect()
    }

    fn fresh(&mut self, wanted: &str) -> String {
        let stem = identifier(wanted);
        let repeats = self.repeats.entry(stem.clone()).or_default();
        loop {
            *repeats += 1;
            let name = if *repeats == 1 { stem.clone() } else { format!("{stem}_{repeats}") };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
