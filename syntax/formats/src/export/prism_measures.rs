//! Prints costs as PRISM's rewards, and measures and requirements as its properties.

use pipta_model::{ActionId, Aim, Prefix, Relation};

use super::prism_text::{Kind, Writer};
use crate::network::Edge;
use crate::network::expr::{Expr, Op};
use crate::network::notation::Level;
use crate::network::questions::{Charge, Deadline, Measure, Per, Questions};

impl Writer<'_> {
    pub(super) fn rewards(&self) -> String {
        let structures = self.network.questions.costs.iter().zip(&self.table.costs).map(|(cost, name)| {
            let items: String = cost.charges.iter().map(|charge| self.items(charge)).collect();
            // PRISM wants one item at least.
            format!("\nrewards \"{name}\"\n{}endrewards\n", if items.is_empty() { "    true : 0;\n" } else { &items })
        });
        structures.collect()
    }

    /// A reward of states is paid for each unit of time in a PTA, and otherwise for each step.
    fn items(&self, Charge { amount, per, condition, .. }: &Charge) -> String {
        let item = |action: &str, amount: &Expr| {
            format!("    {action}{} : {};\n", self.notation.text(condition, Level::Or), self.probability(amount))
        };
        let participants = self.network.participants();
        let on = |actions: &mut dyn Iterator<Item = ActionId>| -> String {
            let used = actions.filter(|id| !participants[*id].is_empty());
            used.map(|id| item(&format!("[{}] ", self.table.actions[id]), amount)).collect()
        };
        match (per, self.kind == Kind::Pta) {
            (Per::Time, true) => item("", &amount.binary(Op::DIVIDE, Expr::integer(self.unit))),
            (Per::Time, false) => String::new(),
            (Per::Step, true) => item("[] ", amount) + &on(&mut ActionId::up_to(participants.len())),
            (Per::Step, false) => item("", amount),
            (Per::StepOn(actions), _) => on(&mut actions.iter().copied()),
        }
    }

    /// What follows `P` or `R`: a word for the scheduler if there is one, and a word for the intervals if there are any.
    pub(super) fn aims(&self, Prefix { scheduler, implementation }: Prefix) -> String {
        let words =
            [(self.kind != Kind::Dtmc, scheduler), (self.network.edges().any(Edge::has_interval), implementation)];
        words
            .into_iter()
            .filter(|(needed, _)| *needed)
            .map(|(_, aim)| if aim == Aim::Min { "min" } else { "max" })
            .collect()
    }

    /// The name and the properties of each measure and requirement; a note for those that PRISM cannot ask.
    pub(super) fn measures(&self, notes: &mut Vec<String>) -> Vec<(String, String)> {
        let (Questions { measures, requirements, .. }, mut written) = (&self.network.questions, Vec::new());
        for measure @ Measure { name, .. } in measures {
            if let Some(why) = self.obstacle(measure) {
                notes.push(format!("the measure `{name}` and its requirements are left out: {why}"));
                continue;
            }
            let [least, greatest] =
                [Aim::Min, Aim::Max].map(|aim| self.aims(measure.prefix.unwrap_or(Prefix::both(aim))));
            let line = |suffix, aims| format!("\"{name}{suffix}\": {};\n", self.query(measure, &format!("{aims}=?")));
            let lines =
                if least == greatest { line("", &least) } else { line("_min", &least) + &line("_max", &greatest) };
            written.push((name.clone(), lines));
        }
        for requirement in requirements.iter().filter(|it| self.obstacle(&measures[it.measure]).is_none()) {
            let (name, measure) = (&requirement.name, &measures[requirement.measure]);
            let bound = [self.notation.relation(requirement.relation), &self.probability(&requirement.bound)].concat();
            // PRISM holds a lower bound against the least value, and an upper one against the greatest.
            let is_lower = matches!(requirement.relation, Relation::AtLeast | Relation::Greater);
            let usual = self.aims(Prefix::both(if is_lower { Aim::Min } else { Aim::Max }));
            let formula = match measure.prefix.map(|prefix| self.aims(prefix)).filter(|aims| *aims != usual) {
                Some(aims) => format!("({}){bound}", self.query(measure, &format!("{aims}=?"))),
                None => self.query(measure, &bound.replace(' ', "")),
            };
            written.push((name.clone(), format!("\"{name}\": {formula};\n")));
        }
        written
    }

    fn obstacle(&self, measure: &Measure) -> Option<&'static str> {
        match (self.kind, &measure.deadline) {
            (Kind::Pta, _) if !self.network.timed => Some("parameters make the model a PTA, in which time would pass"),
            (Kind::Pta, Some(Deadline::Steps(_))) => Some("PRISM counts no steps in a PTA"),
            (Kind::Mdp | Kind::Dtmc, Some(Deadline::Time { .. })) => Some("no time passes in a model without clocks"),
            (Kind::Mdp, _) if measure.uniform => Some("`uniform` needs a DTMC, and the other measures an MDP"),
            _ => None,
        }
    }

    fn query(&self, measure: &Measure, comparison: &str) -> String {
        let operator = measure.cost.map_or("P".into(), |cost| format!("R{{\"{}\"}}", self.table.costs[cost]));
        let bound = match &measure.deadline {
            // PRISM would read a name before a bracket as a call.
            Some(Deadline::Time { bound, strict }) if bound.op() != Op::Literal => {
                format!("<{}({})", if *strict { "" } else { "=" }, self.show(bound))
            }
            Some(Deadline::Time { bound, strict }) => {
                format!("<{}{}", if *strict { "" } else { "=" }, self.show(bound))
            }
            Some(Deadline::Steps(steps)) => format!("<={steps}"),
            None => String::new(),
        };
        let until = if measure.stay.is_true() { "F".into() } else { format!("({}) U", self.show(&measure.stay)) };
        format!("{operator}{comparison} [ {until}{bound} ({}) ]", self.show(&measure.target))
    }
}
