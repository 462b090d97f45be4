//! Splitting a parameter that is used both ways into a lower and an upper one. Where the two are equal, the model is
//! the one before.

use std::collections::HashMap;
use std::iter::repeat;

use itertools::Itertools;
use num_traits::Signed;
use pipta_analysis::{ParameterKind, classify};
use pipta_model::Relation;
use pipta_report::Snapshot;
use pipta_syntax::ast::{Expr, ExprKind, Item};
use pipta_syntax::{Fix, Lowered, Occurrence, Span, SymbolKind, TextEdit};

use crate::{rewrite, written};

pub(super) fn parameter(snapshot: &Snapshot, lowered: &Lowered, parameter: usize) -> Option<Fix> {
    if classify(&lowered.model).parameters[parameter] != ParameterKind::Both {
        return None;
    }
    let (named, checked) = (&lowered.map.parameters[parameter], &snapshot.checked);
    let fresh = |kind: &str| {
        let names = (1..).map(|number| {
            format!("{}_{kind}{}", named.name, if number == 1 { String::new() } else { number.to_string() })
        });
        names.into_iter().find(|name| checked.names.symbols().all(|(_, symbol)| symbol.name != *name))
    };
    let (lower, upper) = (fresh("lower")?, fresh("upper")?);
    // The upper parameter keeps the range that follows the name, if there is one, and the lower gets a copy.
    let (_, entry) = written::parameter_entry(snapshot, named.span)?;
    let range = written::one_line(snapshot, Span { start: named.span.end, end: entry.end });
    let mut splitter = Splitter {
        snapshot,
        uses: checked.names.occurrences_of(named.symbol).map(|occurrence| occurrence.span).collect(),
        positive: signs(lowered, parameter)?,
        lower: &lower,
        upper: &upper,
        edits: vec![TextEdit::replace(named.span, format!("{lower}{range}, {upper}"))],
    };
    for item in &checked.tree.items {
        if let Item::Assumption(assumption) = item {
            splitter.condition(&assumption.condition, Splitter::assumption);
        }
    }
    for location in checked.tree.automata().flat_map(|automaton| &automaton.locations) {
        let invariant = location.invariant.iter().map(|invariant| &invariant.condition);
        let guards = location.edges.iter().filter_map(|edge| edge.guard.as_ref());
        invariant.chain(guards).for_each(|condition| splitter.condition(condition, Splitter::chain));
    }
    let title = format!("Split {} into {lower} and {upper} (generalises the model)", named.name);
    Some(Fix { title, edits: splitter.edits, preferred: false })
}

/// For each comparison with the parameter, whether its factor in the bound is positive. `None` if that depends on an
/// index.
fn signs(Lowered { model, map }: &Lowered, parameter: usize) -> Option<HashMap<Span, bool>> {
    let (mut signs, mut agree) = (HashMap::new(), true);
    for guard in model.guards() {
        guard.comparisons(&mut |_, _, bound, site| {
            for (_, factor) in bound.parameters.iter().filter(|(id, _)| id.index() == parameter) {
                agree &= *signs.entry(map.site(site)).or_insert(factor.is_positive()) == factor.is_positive();
            }
        });
    }
    agree.then_some(signs)
}

struct Splitter<'a> {
    snapshot: &'a Snapshot,
    /// In the order of the text.
    uses: Vec<Span>,
    positive: HashMap<Span, bool>,
    lower: &'a str,
    upper: &'a str,
    edits: Vec<TextEdit>,
}

/// Two operands of a chain of comparisons, and what stands between them.
type Link<'a> = (&'a Expr, Relation, &'a Expr);

impl<'a> Splitter<'a> {
    fn uses_in(&self, span: Span) -> &[Span] {
        let rest = &self.uses[self.uses.partition_point(|used| used.start < span.start)..];
        &rest[..rest.partition_point(|used| used.end <= span.end)]
    }

    fn with(&self, span: Span, name: &'a str) -> String {
        written::respelled(self.snapshot, span, |token| (!self.uses_in(token).is_empty()).then_some(name))
    }

    /// Hands each chain of comparisons that has the parameter to `rewrite`.
    fn condition(&mut self, expr: &Expr, rewrite: fn(&mut Self, Span, &[Link])) {
        match &expr.kind {
            _ if self.uses_in(expr.span).is_empty() => {}
            ExprKind::Compare(first, rest) => {
                let lefts = [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
                let links: Vec<_> = lefts.zip(rest).map(|(left, (relation, right))| (left, *relation, right)).collect();
                rewrite(self, expr.span, &links);
            }
            _ => expr.children(&mut |child| self.condition(child, rewrite)),
        }
    }

    /// What was assumed of the one is assumed of both.
    fn assumption(&mut self, span: Span, _: &[Link]) {
        let both = format!("{} && {}", self.with(span, self.lower), self.with(span, self.upper));
        self.edits.push(rewrite::replace(self.snapshot, span, both));
    }

    /// The name for the parameter in `left <= right`, and the name for it in `left >= right`.
    fn names(&self, left: &Expr, right: &Expr) -> (&'a str, &'a str) {
        let names = &self.snapshot.checked.names;
        let from_right =
            &names.occurrences()[names.occurrences().partition_point(|name| name.span.start < right.span.start)..];
        let is_clock = |name: &Occurrence| names.symbol(name.symbol).kind == SymbolKind::Clock;
        let bound_is_left = from_right.iter().take_while(|name| name.span.end <= right.span.end).any(is_clock);
        // A comparison that constants rule out has no sign, and either name does.
        let positive = self.positive.get(&left.span.to(right.span)).copied().unwrap_or(true);
        if positive != bound_is_left { (self.upper, self.lower) } else { (self.lower, self.upper) }
    }

    fn chain(&mut self, span: Span, links: &[Link]) {
        let name = |&(left, relation, right): &Link| match relation {
            Relation::Less | Relation::AtMost => Some(self.names(left, right).0),
            Relation::Greater | Relation::AtLeast => Some(self.names(left, right).1),
            Relation::Equal | Relation::NotEqual => None,
        };
        let named = |link: &Link| self.uses_in(link.0.span.to(link.2.span)).iter().zip(repeat(name(link)));
        let wanted = links.iter().flat_map(named).sorted().dedup();
        let in_place: Option<Vec<_>> = wanted.map(|(used, name)| Some(TextEdit::replace(*used, name?))).collect();
        if let Some(edits) = in_place.filter(|edits| edits.len() == self.uses_in(span).len()) {
            return self.edits.extend(edits);
        }
        let part = |link: &Link| match name(link) {
            Some(name) => self.with(link.0.span.to(link.2.span), name),
            None => self.equation(link.0, link.2),
        };
        let parts = links.iter().map(part).join(" && ");
        self.edits.push(rewrite::replace(self.snapshot, span, parts));
    }

    /// `x == p` becomes `p_lower <= x <= p_upper`.
    fn equation(&self, left: &Expr, right: &Expr) -> String {
        let (at_most, at_least) = self.names(left, right);
        let [left_most, right_most] = [left, right].map(|side| self.with(side.span, at_most));
        let [left_least, right_least] = [left, right].map(|side| self.with(side.span, at_least));
        match (self.uses_in(left.span).is_empty(), self.uses_in(right.span).is_empty()) {
            (true, true) => written::one_line(self.snapshot, left.span.to(right.span)),
            (true, false) => format!("{right_least} <= {left_most} <= {right_most}"),
            (false, true) => format!("{left_most} <= {right_most} <= {left_least}"),
            (false, false) => format!("{left_most} <= {right_most} && {left_least} >= {right_least}"),
        }
    }
}
