//! The order in which constants can be computed.

use crate::ast::{Constant, Expr, ExprKind, Item, Tree};
use crate::diagnostic::Sink;
use crate::{Diagnostic, Names, Span, SymbolId};

codes! {
    CYCLE = "constant-cycle" {
        summary: "A constant is defined by itself",
        explanation: "Constants may use one another in any order, but not in a circle.",
        example: "const LOW = HIGH - 1;\nconst HIGH = LOW + 1;\n",
        cure: "Give one of them a value of its own.",
    }
}

/// The names in a definition, each with its place.
type Uses = Vec<(SymbolId, Span)>;

#[derive(Clone, Copy)]
enum Progress<'a> {
    Waiting(&'a Constant),
    Begun,
    /// Also every symbol that is not a constant.
    Done,
}

/// Each constant after those that it uses, except around a cycle. The search keeps its own stack: chains may be long.
pub(super) fn in_order<'a>(tree: &'a Tree, names: &Names, sink: &mut Sink) -> Vec<&'a Constant> {
    let mut progress = vec![Progress::Done; names.len()];
    for item in &tree.items {
        if let Item::Constant(constant) = item
            && let Some(id) = names.meaning(constant.name)
        {
            progress[id.index()] = Progress::Waiting(constant);
        }
    }
    let mut order = Vec::new();
    let mut path: Vec<(SymbolId, &Constant, Uses)> = Vec::new();
    let mut roots = names.symbols().map(|(id, symbol)| (id, symbol.span));
    loop {
        let next = match path.last_mut() {
            Some((_, _, uses)) => uses.pop(),
            None => roots.next(),
        };
        match next.map(|(id, span)| (id, span, progress[id.index()])) {
            Some((id, _, Progress::Waiting(constant))) => {
                progress[id.index()] = Progress::Begun;
                let mut uses = Vec::new();
                collect_uses(&constant.value, names, &mut uses);
                path.push((id, constant, uses));
            }
            Some((id, span, Progress::Begun)) => {
                let (first, last) = (names.symbol(id), names.symbol(path[path.len() - 1].0));
                let through =
                    if first.span == last.span { String::new() } else { format!(", through `{}`", last.name) };
                let error =
                    Diagnostic::error(&CYCLE, first.span, format!("`{}` is defined by itself{through}", first.name));
                sink.push(error.with_label(span, "the circle closes here"));
            }
            Some((_, _, Progress::Done)) => {}
            None => {
                let Some((id, constant, _)) = path.pop() else { return order };
                progress[id.index()] = Progress::Done;
                order.push(constant);
            }
        }
    }
}

fn collect_uses(expr: &Expr, names: &Names, uses: &mut Uses) {
    if let ExprKind::Name(name) = &expr.kind {
        uses.extend(names.meaning(name.name).map(|id| (id, name.span)));
    }
    expr.children(&mut |child| collect_uses(child, names, uses));
}
