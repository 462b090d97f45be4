//! A name: its declaration and documentation, and what there is to know of its kind.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use pipta_analysis::Verdict;
use pipta_model::{ActionId, ClockId, Expr, Rational, VariableId};
use pipta_report::{self as report, Words};
use pipta_syntax::ast::{self, ExprKind, Item};
use pipta_syntax::{Access, Lowered, Named, Span, SymbolId, SymbolKind, TokenKind, parse_number, show_number};

use super::page::{MAX_ROWS, Page};
use crate::written;

impl Page<'_> {
    pub(super) fn declaration(&mut self, id: SymbolId) {
        let symbol = self.snapshot.checked.names.symbol(id);
        if symbol.kind == SymbolKind::Label {
            let name = self.code(&symbol.name);
            return self.say(format!("{name} is a label, not a declared action, so the edge moves alone."));
        }
        let documented = if symbol.kind == SymbolKind::Index { symbol.span } else { symbol.statement };
        self.heading(&self.signature(id), documented);
        match (symbol.kind, self.snapshot.lowered()) {
            (SymbolKind::Location, _) => self.location(id),
            (SymbolKind::Clock, lowered) => {
                self.say_uses(id, Access::Write, "reset");
                self.paragraphs.extend(lowered.map(|lowered| self.largest_bound(lowered, id)));
            }
            (SymbolKind::Variable, lowered) => {
                // A declaration with no other name in it shows its values.
                let tokens = written::within(&self.snapshot.checked.tree.tokens, symbol.statement);
                let has_names = tokens.iter().filter(|token| token.kind == TokenKind::Name).count() > 1;
                self.paragraphs.extend(lowered.filter(|_| has_names).and_then(|lowered| values(lowered, id)));
                self.say_uses(id, Access::Write, "set");
                self.say_uses(id, Access::Read, "read");
            }
            (SymbolKind::Action, Some(lowered)) => self.action(lowered, id),
            (SymbolKind::Parameter, Some(lowered)) => self.parameter(lowered, id),
            (SymbolKind::Action | SymbolKind::Parameter, None) => self.say_uses(id, Access::Read, "used"),
            (SymbolKind::Constant, Some(lowered)) => self.paragraphs.extend(self.constant(lowered, id)),
            (SymbolKind::Goal, Some(lowered)) => {
                let verdict = self.goal(lowered, id);
                self.paragraphs.extend(verdict);
                self.paragraphs.extend(self.run_to_goal(lowered, id));
            }
            (SymbolKind::Measure | SymbolKind::Requirement, Some(lowered)) => self.question(lowered, id),
            (SymbolKind::Automaton, lowered) => self.paragraphs.extend(self.automaton(lowered, id)),
            (SymbolKind::Cost, _) => self.say_uses(id, Access::Read, "measured"),
            (
                SymbolKind::Constant
                | SymbolKind::Goal
                | SymbolKind::Measure
                | SymbolKind::Requirement
                | SymbolKind::Label
                | SymbolKind::Index,
                _,
            ) => {}
        }
    }

    /// The declaration without its body, or the other names of its list.
    fn signature(&self, id: SymbolId) -> String {
        let (tree, symbol) = (&self.snapshot.checked.tree, self.snapshot.checked.names.symbol(id));
        let line = |span| written::one_line(self.snapshot, span);
        let before = |body: Option<Span>| {
            line(Span { end: body.map_or(symbol.statement.end, |body| body.start), ..symbol.statement })
        };
        let own = |name: ast::Name| name.span == symbol.span;
        let signature = match symbol.kind {
            SymbolKind::Parameter | SymbolKind::Clock | SymbolKind::Action => {
                let mut entries = tree.all_items().flat_map(|item| match item {
                    Item::Parameters(list) | Item::Clocks(list) | Item::Actions(list) => &list.entries[..],
                    _ => &[],
                });
                let entry = entries.find(|entry| own(entry.name)).map_or(symbol.span, |entry| entry.span);
                let keyword = if symbol.kind == SymbolKind::Parameter { "param" } else { symbol.kind.noun() };
                format!("{keyword} {}", line(entry))
            }
            SymbolKind::Automaton => {
                before(tree.automata().find(|automaton| own(automaton.name)).map(|automaton| automaton.body))
            }
            SymbolKind::Location => {
                let location = tree.automata().flat_map(|automaton| &automaton.locations).find(|found| own(found.name));
                let invariant = location.and_then(|location| location.invariant.as_ref());
                let invariant = invariant.map(|invariant| format!(" {{ {} }}", line(invariant.span)));
                before(location.and_then(|location| location.body)) + &invariant.unwrap_or_default()
            }
            SymbolKind::Index => {
                let families = tree.automata().filter_map(|automaton| automaton.family.as_ref());
                let turns = written::edges(self.snapshot).filter_map(|(_, edge)| edge.binder.as_ref());
                let binder = families.chain(turns).find(|binder| own(binder.name));
                line(binder.map_or(symbol.span, |binder| symbol.span.to(binder.range.span())))
            }
            _ => before(None),
        };
        signature.trim_end_matches(';').to_owned()
    }

    /// On broken text a use may be among what was not understood, so none is not "never".
    fn say_uses(&mut self, id: SymbolId, access: Access, verb: &str) {
        let uses = self.snapshot.checked.names.occurrences_of(id).filter(|occurrence| occurrence.access == access);
        match self.lines(uses.map(|occurrence| occurrence.span)) {
            Some(lines) => self.say(format!("It is {verb} on {lines}.")),
            None if self.snapshot.lowered().is_some() => self.say(format!("It is never {verb}.")),
            None => {}
        }
    }

    /// The largest number, and the bounds that cannot be compared with it.
    fn largest_bound(&self, Lowered { model, map }: &Lowered, id: SymbolId) -> String {
        let is_own = |clock: Option<ClockId>| clock.is_some_and(|clock| map.clock(clock).symbol == id);
        let (mut largest, mut parametric, mut varying) = (None, BTreeSet::new(), BTreeSet::new());
        for guard in model.guards() {
            guard.comparisons(&mut |clock, _, bound, site| match &bound.offset {
                _ if !is_own(clock) => {}
                Expr::Constant(value) if bound.parameters.is_empty() => {
                    largest = largest.max(Some((value, Reverse(map.site(site)))))
                }
                Expr::Constant(value) => drop(parametric.insert((&bound.parameters, value))),
                _ => drop(varying.insert(map.site(site))),
            });
        }
        let names = map.parameter_names();
        let term =
            |(factors, offset): (&Vec<(_, Rational)>, &Rational)| self.code(&written::term(factors, offset, &names));
        let parametric: Vec<_> = parametric.into_iter().map(term).collect();
        let mut others = Vec::from_iter((!parametric.is_empty()).then(|| report::list(&parametric)));
        others.extend(self.lines(varying).map(|lines| format!("variables on {lines}")));
        let largest = largest
            .map(|(value, Reverse(span))| format!("Largest bound: {}, on {}", show_number(value), self.line(span)));
        match (largest, others.join(", and with ")) {
            (None, others) if others.is_empty() => "No guard or invariant reads it.".into(),
            (None, others) => format!("Compared with {others}."),
            (Some(largest), others) if others.is_empty() => format!("{largest}."),
            (Some(largest), others) => format!("{largest}. Also compared with {others}."),
        }
    }

    fn action(&mut self, Lowered { model, map }: &Lowered, id: SymbolId) {
        let participants = model.participants();
        let members: Vec<_> = members(&map.actions, id).collect();
        let who = |member: usize| {
            let names: Vec<_> = participants[member].iter().map(|id| self.code(&map.automaton(*id).name)).collect();
            let name = self.code(&map.action(ActionId::new(member)).name);
            match &names[..] {
                [] => format!("No automaton has an edge on {name}."),
                [only] => format!("Only {only} has an edge on {name}, so it moves alone."),
                _ => format!("{} move together on {name}.", report::list(&names)),
            }
        };
        match members[..] {
            [only] => self.say(who(only)),
            _ => {
                let rows: Vec<_> = members.iter().copied().take(MAX_ROWS).map(who).collect();
                self.rows("", rows, members.len());
            }
        }
    }

    /// Nothing if the declaration shows the value.
    fn constant(&self, lowered: &Lowered, id: SymbolId) -> Option<String> {
        let names = &self.snapshot.checked.names;
        let definition = |id| {
            self.snapshot.checked.tree.items.iter().find_map(|item| match item {
                Item::Constant(constant) if names.meaning(constant.name) == Some(id) => Some(&constant.value),
                _ => None,
            })
        };
        let (_, value) = lowered.map.constants.iter().find(|(named, _)| named.symbol == id)?;
        let mut expr = definition(id)?;
        if matches!(expr.kind, ExprKind::Boolean(_)) || parse_number(expr.span.of(&self.snapshot.text)).is_some() {
            return None;
        }
        // The checker refuses a constant that depends on itself.
        let shown = loop {
            expr = match &expr.kind {
                ExprKind::Parenthesised(inner) => inner,
                ExprKind::Conditional(operands) => &operands[1],
                ExprKind::Name(other) => definition(names.meaning(other.name)?)?,
                ExprKind::Boolean(_) | ExprKind::Not(_) | ExprKind::Compare(..) | ExprKind::Logic(..) => {
                    break (*value != Rational::default()).to_string();
                }
                _ => break show_number(value),
            };
        };
        Some(format!("Its value is {}.", self.code(&shown)))
    }

    /// The steps of the run that `goal` speaks of, with the middle folded.
    fn run_to_goal(&self, lowered: &Lowered, id: SymbolId) -> Option<String> {
        let goal = &self.snapshot.findings()?.goals[members(&lowered.map.goals, id).next()?];
        goal.run.as_ref().filter(|run| !run.steps.is_empty() || run.times.is_some()).map(|run| self.steps(lowered, run))
    }

    fn goal(&mut self, lowered: &Lowered, id: SymbolId) -> Option<String> {
        let findings = self.findings_or_excuse()?;
        let found = findings.goals.get(members(&lowered.map.goals, id).next()?)?;
        let answer = &found.answer;
        if answer.verdict() == Verdict::Never {
            return Some(match found.obstacle {
                _ if findings.consistency.verdict() == Verdict::Never => {
                    "Never reached: the model is never consistent.".into()
                }
                Some(obstacle) => format!("Never reached: {}.", report::reason(obstacle)),
                None => "Never reached.".into(),
            });
        }
        let mut sentences = Vec::new();
        if !answer.holds.region.is_empty() {
            sentences.push(format!("Some implementation reaches it{}.", self.when_or_always(&answer.holds)));
        }
        if !answer.exact {
            sentences.extend(
                (!answer.fails.region.is_empty())
                    .then(|| format!("No implementation reaches it{}.", self.when(&answer.fails))),
            );
            sentences.push(if sentences.is_empty() { "Undecided so far." } else { "The rest is undecided." }.into());
        }
        sentences.extend(found.run.as_ref().map(|run| {
            let valuation = Words::new(lowered).valuation(&run.valuation);
            let at = if valuation.is_empty() { valuation } else { format!(" at {}", self.code(&valuation)) };
            format!("One run there takes {}{at}.", report::count(run.steps.len(), "step"))
        }));
        Some(sentences.join(" "))
    }

    fn automaton(&self, lowered: Option<&Lowered>, id: SymbolId) -> Option<String> {
        let checked = &self.snapshot.checked;
        let automaton = checked.tree.automata().find(|automaton| checked.names.meaning(automaton.name) == Some(id))?;
        let edges: usize = automaton.locations.iter().map(|location| location.edges.len()).sum();
        let size =
            format!("{} and {}", report::count(automaton.locations.len(), "location"), report::count(edges, "edge"));
        Some(match lowered.filter(|_| automaton.family.is_some()) {
            Some(lowered) => {
                format!("{}, each with {size}.", report::count(members(&lowered.map.automata, id).count(), "member"))
            }
            None => format!("{size}."),
        })
    }
}

/// The places in `list` of all that a declaration stands for.
fn members(list: &[Named], id: SymbolId) -> impl Iterator<Item = usize> {
    list.iter().enumerate().filter(move |(_, named)| named.symbol == id).map(|(index, _)| index)
}

/// Nothing if the members of a family differ.
fn values(lowered: &Lowered, id: SymbolId) -> Option<String> {
    let mut members = members(&lowered.map.variables, id);
    let first = VariableId::new(members.next()?);
    let variable = lowered.model.variables[first.index()];
    let initial = Words::new(lowered).value(first, variable.initial);
    members.all(|member| lowered.model.variables[member] == variable).then(|| match lowered.map.is_boolean(first) {
        true => format!("Starts as {initial}."),
        false => format!("From {} to {}, starting at {initial}.", variable.low, variable.high),
    })
}
