//! What is shown for the thing under the cursor. What the text alone says is there on broken text too.

mod declaration;
mod edge;
mod keyword;
mod location;
mod markup;
mod parameter;

use pipta_analysis::{Findings, Valuations};
use pipta_polyhedra::Budget;
use pipta_syntax::{Span, SymbolKind, Token, TokenKind};

pub(crate) use self::markup::Markup;
use super::survey::{Survey, Zones};
use super::written;
use crate::report::{self, Words};
use crate::snapshot::Snapshot;

/// Rows of a list; the rest are counted.
const MAX_ROWS: usize = 6;

pub(crate) struct Hover {
    pub(crate) span: Span,
    pub(crate) text: String,
}

/// The budget is for what little geometry is not done beforehand.
pub(crate) fn at(snapshot: &Snapshot, offset: u32, zones: &Zones, markup: Markup, budget: &Budget) -> Option<Hover> {
    let token = token_at(snapshot, offset)?;
    let mut page = Page { snapshot, zones, markup, budget, paragraphs: Vec::new() };
    let name = snapshot.checked.names.at(token.span.start).filter(|name| name.span == token.span);
    let edge = written::edge_at(snapshot, token.span.start).filter(|(_, edge)| edge.span.covers(token.span));
    let keyword = keyword::explanation(snapshot, token);
    let span = match (name, edge) {
        (Some(name), Some((_, edge))) if is_action(snapshot.checked.names.symbol(name.symbol).kind) => {
            page.edge(edge);
            page.declaration(name.symbol);
            token.span
        }
        (Some(name), _) => {
            page.declaration(name.symbol);
            token.span
        }
        (None, Some((_, edge))) if keyword.is_none() || edge.head.covers(token.span) && token.kind.is_keyword() => {
            let branch = edge.branches.iter().position(|branch| branch.span.covers(token.span));
            let span = match branch.filter(|index| edge.branches[*index].probability.is_some()) {
                Some(index) => page.branch(edge, index),
                None => page.edge(edge),
            };
            page.paragraphs.extend(keyword.map(String::from));
            if span.covers(token.span) { span } else { token.span }
        }
        (None, _) => {
            page.say(keyword?);
            token.span
        }
    };
    Some(Hover { span, text: page.paragraphs.join("\n\n") })
}

/// Whether the hover at `offset` could say more with the zones.
pub(crate) fn wants_zones(snapshot: &Snapshot, offset: u32) -> bool {
    let names = &snapshot.checked.names;
    let kind = token_at(snapshot, offset)
        .and_then(|token| names.at(token.span.start))
        .map(|name| names.symbol(name.symbol).kind);
    kind == Some(SymbolKind::Location) || written::edge_at(snapshot, offset).is_some()
}

fn is_action(kind: SymbolKind) -> bool {
    matches!(kind, SymbolKind::Action | SymbolKind::Label)
}

/// A cursor just behind a word means that word, unless another begins there.
fn token_at(snapshot: &Snapshot, offset: u32) -> Option<Token> {
    let tree = &snapshot.checked.tree;
    let is_word = |token: &Token| token.kind == TokenKind::Name || token.kind.is_keyword();
    let here = tree.token_at(offset).filter(|token| !token.span.is_empty());
    let before = offset.checked_sub(1).and_then(|offset| tree.token_at(offset));
    here.filter(is_word).or(before.filter(is_word)).or(here)
}

/// A hover being written. Each kind of thing adds its methods in its own file.
struct Page<'a> {
    snapshot: &'a Snapshot,
    zones: &'a Zones,
    markup: Markup<'a>,
    budget: &'a Budget,
    paragraphs: Vec<String>,
}

impl<'a> Page<'a> {
    fn say(&mut self, paragraph: impl Into<String>) {
        self.paragraphs.push(paragraph.into());
    }

    /// `total` counts the rows that are not given too.
    fn rows(&mut self, heading: &str, rows: impl IntoIterator<Item = String>, total: usize) {
        let mut rows: Vec<_> = rows.into_iter().take(MAX_ROWS).collect();
        rows.extend((total > rows.len()).then(|| format!("and {} more", total - rows.len())));
        let rows: String = rows.iter().map(|row| format!("\n- {row}")).collect();
        self.say(format!("{heading}{rows}").trim_start());
    }

    fn heading(&mut self, code: &str, statement: Span) {
        self.say(self.markup.block(code));
        let documentation = self.snapshot.checked.tree.documentation(&self.snapshot.text, statement);
        self.paragraphs.extend(documentation.map(|documentation| self.markup.prose(&documentation)));
    }

    fn code(&self, text: &str) -> String {
        self.markup.code(text)
    }

    fn quote(&self, span: Span) -> String {
        self.code(&written::one_line(self.snapshot, span))
    }

    fn link(&self, label: &str, span: Span) -> String {
        self.markup.link(label, report::line_and_column(&self.snapshot.lines, span.start))
    }

    /// `line 9`, as a link.
    fn line(&self, span: Span) -> String {
        self.link(&format!("line {}", written::line_number(self.snapshot, span)), span)
    }

    /// `lines 9 and 12`, as links. `None` for no spans.
    fn lines(&self, spans: impl IntoIterator<Item = Span>) -> Option<String> {
        let number = |span: Span| written::line_number(self.snapshot, span);
        let mut spans: Vec<_> = spans.into_iter().collect();
        spans.dedup_by_key(|span| number(*span));
        // The list only counts those past its first few.
        let link = |(index, span): (usize, &Span)| match index < MAX_ROWS {
            true => self.link(&number(*span).to_string(), *span),
            false => String::new(),
        };
        match spans[..] {
            [] => None,
            [only] => Some(self.line(only)),
            _ => Some(format!("lines {}", report::list(&spans.iter().enumerate().map(link).collect::<Vec<_>>()))),
        }
    }

    /// `` when `p < 2` ``, or nothing for the whole domain.
    fn when(&self, valuations: &Valuations) -> String {
        match self.snapshot.lowered().filter(|_| !valuations.description.is_everything()) {
            Some(lowered) => format!(" when {}", self.code(&Words::new(lowered).set(valuations))),
            None => String::new(),
        }
    }

    /// Like `when`, but the whole domain is named if there are parameters.
    fn when_or_always(&self, valuations: &Valuations) -> String {
        match self.snapshot.lowered().filter(|_| valuations.description.is_everything()) {
            Some(lowered) if lowered.model.parameters > 0 => {
                format!(" for every {}", self.every(&lowered.map.parameter_names()))
            }
            _ => self.when(valuations),
        }
    }

    fn every(&self, parameters: &[&str]) -> String {
        if let [only] = parameters { self.code(only) } else { "valuation".into() }
    }

    fn findings(&self) -> Option<&'a Findings> {
        self.snapshot.report.as_ref()?.findings.as_ref().ok()
    }

    /// If there is none, the page says why.
    fn survey(&mut self) -> Option<&'a Survey> {
        let failed = self.snapshot.report.as_ref().is_some_and(|report| report.findings.is_err());
        self.say(match self.zones {
            _ if failed || self.snapshot.lowered().is_none() => "No zones while the model has errors.",
            Zones::Ready(survey) => return Some(survey),
            Zones::Computing => "The zones are still being computed.",
            Zones::Unavailable => "The zones could not be computed.",
        });
        None
    }
}

impl Survey {
    /// For what is said of an incomplete graph.
    fn extent(&self) -> String {
        format!("the first {} of the zone graph", report::count(self.graph.states.len(), "state"))
    }
}
