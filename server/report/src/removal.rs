//! Fixes that remove what never fires or is never entered, where that changes no answer.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use pipta_model::{ActionId, AutomatonId, EdgeId, LocationId, Per};
use pipta_syntax::{Fix, Span, SymbolId, TextEdit};

use crate::source::{Source, by_span};

pub(crate) struct Removal<'a> {
    source: &'a Source<'a>,
    index: OnceCell<Index>,
}

struct Index {
    instances: BTreeMap<Span, Vec<EdgeId>>,
    incoming: HashMap<LocationId, Vec<EdgeId>>,
    edges_on: HashMap<(AutomatonId, ActionId), usize>,
    uses: HashMap<SymbolId, Vec<Span>>,
    /// The edges whose action or label a cost names.
    charged: HashSet<EdgeId>,
}

impl<'a> Removal<'a> {
    pub(crate) fn new(source: &'a Source<'a>) -> Self {
        Self { source, index: OnceCell::new() }
    }

    /// For an edge whose text stands only for edges that never fire.
    pub(crate) fn edge(&self, edge: EdgeId) -> Option<Fix> {
        let span = self.source.map.edge(edge).whole;
        self.can_go([span]).then(|| self.fix("Remove this edge".into(), [span]))
    }

    /// For all the locations of one text, none of which is in the zone graph. So no edge into them fires either.
    pub(crate) fn location(&self, locations: &[LocationId]) -> Option<Fix> {
        let Source { model, map, .. } = self.source;
        let declared = map.location(locations[0]);
        let texts = |edges: &mut dyn Iterator<Item = &EdgeId>| -> BTreeSet<Span> {
            edges.map(|edge| map.edge(*edge).whole).collect()
        };
        let own = texts(&mut locations.iter().flat_map(|location| &model.location(*location).edges));
        let into =
            &texts(&mut locations.iter().filter_map(|location| self.index().incoming.get(location)).flatten()) - &own;
        let spans: BTreeSet<_> = into.iter().copied().chain([declared.whole]).collect();
        // A goal may name it, or an edge that stands for no instance at all.
        let goes = |used: &Span| {
            spans
                .range(..=Span { start: used.start, end: u32::MAX })
                .next_back()
                .is_some_and(|span| used.end <= span.end)
        };
        let unused = self.index().uses.get(&declared.symbol).into_iter().flatten().all(goes);
        let title = match into.len() {
            0 => format!("Remove `{}`", declared.short),
            1 => format!("Remove `{}` and the dead edge into it", declared.short),
            edges => format!("Remove `{}` and the {edges} dead edges into it", declared.short),
        };
        (unused && self.can_go(&own | &into)).then(|| self.fix(title, spans))
    }

    /// An automaton's last edge on an action blocks the other automata, even if it is dead. And a cost may need
    /// the edge's label.
    fn can_go(&self, texts: impl IntoIterator<Item = Span>) -> bool {
        let (model, index) = (self.source.model, self.index());
        let mut removed = HashMap::<_, usize>::new();
        for edge in texts.into_iter().flat_map(|span| &index.instances[&span]) {
            if model.edge(*edge).action.is_none() && index.charged.contains(edge) {
                return false;
            }
            if let Some(action) = model.edge(*edge).action {
                *removed.entry((model.automaton_of(*edge), action)).or_default() += 1;
            }
        }
        removed.iter().all(|(key, removed)| *removed < index.edges_on[key])
    }

    fn fix(&self, title: String, spans: impl IntoIterator<Item = Span>) -> Fix {
        let edits = spans.into_iter().map(|span| deletion(self.source, span));
        Fix { title, edits: edits.collect(), preferred: false }
    }

    fn index(&self) -> &Index {
        let Source { model, map, .. } = self.source;
        self.index.get_or_init(|| {
            let (mut incoming, mut edges_on) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
            for id in model.edge_ids() {
                let edge = model.edge(id);
                edge.branches.iter().for_each(|branch| incoming.entry(branch.target).or_default().push(id));
                if let Some(action) = edge.action {
                    *edges_on.entry((model.automaton_of(id), action)).or_default() += 1;
                }
            }
            let mut uses = HashMap::<_, Vec<_>>::new();
            self.source
                .names
                .occurrences()
                .iter()
                .for_each(|name| uses.entry(name.symbol).or_default().push(name.span));
            let charges = model.costs.iter().flat_map(|cost| &cost.charges);
            let charged = charges
                .flat_map(|charge| if let Per::StepOn(edges) = &charge.per { &edges[..] } else { &[] })
                .copied()
                .collect();
            Index {
                instances: by_span(model.edge_ids(), |edge| map.edge(*edge).whole),
                incoming,
                edges_on,
                uses,
                charged,
            }
        })
    }
}

/// Deletes the span, and the documentation above it if it has its lines to itself.
fn deletion(source: &Source, span: Span) -> TextEdit {
    let Source { text, lines, .. } = source;
    let mut edit = pipta_syntax::removal(text, span);
    let mut line = lines.line(edit.span.start);
    let whole_lines = edit.span.start == lines.line_span(line).start;
    while whole_lines && line > 0 && lines.line_span(line - 1).of(text).trim_start().starts_with("///") {
        line -= 1;
        edit.span.start = lines.line_span(line).start;
    }
    edit
}
