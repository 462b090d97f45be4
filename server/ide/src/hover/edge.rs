//! An edge, and one of its branches.

use itertools::Itertools;
use num_traits::Signed;
use pipta_analysis::{FaultStatus, Lint};
use pipta_model::{BranchId, Distribution, EdgeId, Interval};
use pipta_report as report;
use pipta_syntax::{Lowered, Span, ast, show_number};

use super::page::{MAX_ROWS, Page};
use crate::exploration::Exploration;
use crate::written;

/// How many of the edges that one text stands for are looked at.
const MAX_INSTANCES: usize = 16;
/// The supports of more branches are too many to read.
const MAX_ENUMERATED: usize = 5;

impl Page<'_> {
    /// Returns what the hover is about.
    pub(super) fn edge(&mut self, edge: &ast::Edge) -> Span {
        let is_single = edge.branches.iter().all(|branch| branch.probability.is_none());
        let span = if is_single || edge.head.is_empty() { edge.span } else { edge.head };
        self.heading(&written::one_line(self.snapshot, span), edge.span);
        if let (Some(exploration), Some(lowered)) = (self.exploration(), self.snapshot.lowered()) {
            self.of_instances(lowered, edge, |page, id| Some(page.firing(exploration, id)));
        }
        if !is_single {
            self.of_distributions(edge, |page, distribution| {
                let supports = (!distribution.is_faulty()).then(|| page.supports(edge, distribution));
                sum(distribution) + &supports.unwrap_or_default()
            });
        }
        if let Some(lowered) = self.snapshot.lowered() {
            self.of_instances(lowered, edge, |page, id| page.consequence(lowered, id));
        }
        span
    }

    /// Returns what the hover is about.
    pub(super) fn branch(&mut self, edge: &ast::Edge, index: usize) -> Span {
        let span = edge.branches[index].span;
        self.heading(written::one_line(self.snapshot, span).trim_end_matches(';'), span);
        self.of_distributions(edge, |_, distribution| match distribution.attainable(index) {
            None => sum(distribution),
            Some(attainable) if attainable == distribution.intervals()[index] => {
                format!("Can take {}.", takes(&attainable))
            }
            Some(attainable) => format!("Given the other branches, it can take {}.", takes(&attainable)),
        });
        // Only a faulty edge can force a branch to 0.
        let Some(lowered) = self.snapshot.lowered() else { return span };
        if self.snapshot.findings().is_none_or(|findings| !findings.faults.is_empty())
            && let Some(exploration) = self.exploration()
        {
            self.of_instances(lowered, edge, |page, id| {
                page.forced(lowered, exploration, edge, BranchId { edge: id, index })
            });
        }
        span
    }

    /// Says once what holds of every edge with this text, or else of which it holds.
    fn of_instances(&mut self, lowered: &Lowered, edge: &ast::Edge, fact: impl Fn(&Self, EdgeId) -> Option<String>) {
        let instances = written::instances(lowered, edge.span);
        let facts: Vec<_> = instances.iter().take(MAX_INSTANCES).map(|id| fact(self, *id)).collect();
        if facts.iter().all(|fact| *fact == facts[0]) && facts.len() == instances.len() {
            return self.paragraphs.extend(facts.into_iter().next().flatten());
        }
        let mut groups = Vec::<(&String, Vec<String>)>::new();
        for (position, fact) in facts.iter().enumerate().filter_map(|(position, fact)| Some((position, fact.as_ref()?)))
        {
            let name = self.instance(lowered, &instances, &facts, position);
            match groups.iter_mut().find(|(known, _)| *known == fact) {
                Some((_, names)) => names.extend((!names.contains(&name)).then_some(name)),
                None => groups.push((fact, vec![name])),
            }
        }
        let mut sentences: Vec<_> =
            groups.iter().map(|(fact, names)| format!("In {}: {fact}", report::list(names))).collect();
        if groups.len() > MAX_ROWS / 2 || !groups.is_empty() && facts.len() < instances.len() {
            sentences.truncate(MAX_ROWS / 2);
            sentences.push(format!("Not all of the {} are shown.", report::count(instances.len(), "instance")));
        }
        self.paragraphs.extend((!sentences.is_empty()).then(|| sentences.join("  \n")));
    }

    /// Which member of the family, and which copy that a `for` makes unless all of the member's have the same fact.
    fn instance(&self, lowered: &Lowered, instances: &[EdgeId], facts: &[Option<String>], position: usize) -> String {
        let automaton = |id: &EdgeId| lowered.model.automaton_of(*id);
        let own = automaton(&instances[position]);
        let copies =
            instances.partition_point(|id| automaton(id) < own)..instances.partition_point(|id| automaton(id) <= own);
        let (member, copy) = (self.code(&lowered.map.automaton(own).name), position - copies.start + 1);
        match facts.get(copies.clone()) {
            Some(own) if own.iter().all(|fact| *fact == facts[position]) => member,
            _ if copies.len() == instances.len() => format!("copy {copy}"),
            _ => format!("{member} (copy {copy})"),
        }
    }

    fn of_distributions(&mut self, edge: &ast::Edge, fact: impl Fn(&Self, &Distribution) -> String) {
        match (written::literal_distribution(&self.snapshot.text, edge), self.snapshot.lowered()) {
            (Some(distribution), _) => self.say(fact(self, &distribution)),
            (None, Some(lowered)) => {
                self.of_instances(lowered, edge, |page, id| match lowered.model.edge(id) {
                    edge if edge.reads_variables() => {
                        Some("The probabilities read variables, so each state has its own.".into())
                    }
                    edge if edge.varies() => Some("The probabilities depend on the parameters.".into()),
                    edge => Some(fact(page, &edge.distribution())),
                });
            }
            (None, None) => {}
        }
    }

    fn firing(&self, exploration: &Exploration, edge: EdgeId) -> String {
        let is_dead = self.snapshot.findings().is_some_and(|findings| {
            let faults = &findings.faults;
            findings.lints.contains(&Lint::DeadEdge(edge))
                || faults.iter().any(|fault| fault.edge == edge && matches!(fault.status, FaultStatus::NeverFires))
        });
        match exploration.fires.get(&edge) {
            Some(fires) if exploration.graph.complete || fires.description.is_everything() => {
                format!("Can fire{}.", self.when_or_always(fires))
            }
            Some(fires) => format!("Can fire at least{}, going by {}.", self.when(fires), exploration.extent()),
            None if exploration.graph.complete || is_dead => "Never fires.".into(),
            None => format!("Does not fire in {}; the rest is not explored.", exploration.extent()),
        }
    }

    /// What a faulty edge does to the model.
    fn consequence(&self, lowered: &Lowered, edge: EdgeId) -> Option<String> {
        match &self.snapshot.findings()?.faults.iter().find(|fault| fault.edge == edge)?.status {
            FaultStatus::Cause(cause) => {
                let with = if cause.together.is_empty() { "It" } else { "With other faulty edges, it" };
                Some(format!("{with} makes the model inconsistent{}.", self.when_or_always(&cause.when)))
            }
            FaultStatus::Avoided(branches) => {
                let lines = self.lines(branches.iter().map(|branch| lowered.map.branch(*branch).whole))?;
                Some(format!("It is avoided by a probability of 0 on {lines}."))
            }
            FaultStatus::NeverFires | FaultStatus::Irrelevant | FaultStatus::Undecided => None,
        }
    }

    /// The branch's target, and its number too if another branch has the same.
    fn branch_name(&self, edge: &ast::Edge, index: usize) -> String {
        let target = |branch: &ast::Branch| branch.target.span.of(&self.snapshot.text);
        let name = target(&edge.branches[index]);
        let is_clear = !name.is_empty() && edge.branches.iter().filter(|branch| target(branch) == name).count() == 1;
        if is_clear { name.to_owned() } else { format!("{name}#{}", index + 1) }
    }

    /// The sets of branches that can be exactly the positive ones.
    fn supports(&self, edge: &ast::Edge, distribution: &Distribution) -> String {
        let branches = 0..edge.branches.len();
        if branches.len() > MAX_ENUMERATED {
            let is_needed =
                |index: &usize| distribution.attainable(*index).is_some_and(|range| range.low.is_positive());
            let needed = branches.clone().filter(is_needed).count();
            return format!(" Of the {} branches, {needed} are in every feasible support.", branches.len());
        }
        let subsets =
            (1..1_u32 << branches.len()).map(|set| branches.clone().filter(|index| set >> index & 1 == 1).collect());
        let is_support = |set: &Vec<usize>| {
            let Some(rest) = distribution.restricted(|index| set.contains(&index)) else { return false };
            set.iter().all(|index| rest.attainable(*index).is_some_and(|range| range.high.is_positive()))
        };
        let mut supports: Vec<Vec<usize>> = subsets.filter(is_support).collect();
        supports.sort_by_key(Vec::len);
        let names = |set: &Vec<usize>| set.iter().map(|index| self.branch_name(edge, *index)).join(", ");
        let written = supports.iter().map(|set| self.code(&format!("{{{}}}", names(set))));
        let plural = if supports.len() == 1 { "" } else { "s" };
        format!(" Feasible support{plural}: {}.", report::list(&written.collect::<Vec<_>>()))
    }

    /// Where consistency leaves the branch less than its interval does.
    fn forced(
        &self,
        lowered: &Lowered,
        exploration: &Exploration,
        edge: &ast::Edge,
        branch: BranchId,
    ) -> Option<String> {
        let distribution = lowered.model.edge(branch.edge).distribution();
        let can_be_positive = |index| distribution.attainable(index).is_some_and(|range| range.high.is_positive());
        let zero = |index| exploration.zeros.get(&BranchId { index, ..branch }).filter(|_| can_be_positive(index));
        let mut sentences = Vec::new();
        if let Some(zero) = zero(branch.index) {
            let source = lowered.model.edge(branch.edge).source;
            let place = match (&zero.states[..], exploration.states[&source].len()) {
                (_, 1) if exploration.graph.complete => String::new(),
                ([only], _) if lowered.model.automata.len() == 1 && lowered.model.variables.is_empty() => {
                    format!(" in the zone {}", self.zone(lowered, &exploration.graph.states[*only]))
                }
                (states, all) => format!(" in {} of {}", states.len(), report::count(all, "state")),
            };
            let why = match zero.fault {
                Some(fault) => format!("the faulty edge on {}", self.line(lowered.map.edge(fault).head)),
                None => "an inconsistent state".into(),
            };
            sentences.push(format!("Must be 0{place}{}, as it leads to {why}.", self.when(&zero.when)));
        }
        let others = (0..edge.branches.len()).filter(|index| *index != branch.index && zero(*index).is_some());
        let narrowed = others.take(2).filter_map(|other| {
            let left = distribution.restricted(|index| index != other)?.attainable(branch.index)?;
            let name = self.code(&self.branch_name(edge, other));
            let sentence = format!("Where the branch to {name} must be 0, that leaves {}.", takes(&left));
            (Some(left) != distribution.attainable(branch.index)).then_some(sentence)
        });
        sentences.extend(narrowed.filter(|_| !lowered.model.edge(branch.edge).varies()));
        if !exploration.graph.complete {
            let seen = if sentences.is_empty() { "Not seen to be forced to 0 in" } else { "That is from" };
            sentences.push(format!("{seen} {}.", exploration.extent()));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}

fn sum(distribution: &Distribution) -> String {
    let sum = distribution.sum();
    let (low, high) = (show_number(&sum.low), show_number(&sum.high));
    match (distribution.is_faulty(), sum.is_point()) {
        (false, true) => "The probabilities add up to 1.".into(),
        (false, false) => format!("The sum ranges from {low} to {high}."),
        (true, _) => format!("Faulty: the probabilities add up to {}.", report::wrong_sum(sum)),
    }
}

fn takes(range: &Interval) -> String {
    let (low, high) = (show_number(&range.low), show_number(&range.high));
    if range.is_point() { format!("exactly {low}") } else { format!("any probability from {low} to {high}") }
}
