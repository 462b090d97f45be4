//! Turns a reachability question into a consistency question with a known answer.
//!
//! The added branches reach nothing new and may get probability 0, and the original ones may not. A faulty edge is
//! enabled where the goal holds. So the variant is inconsistent exactly where the original reaches its goal.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use pipta_syntax::ast::{Automaton, Edge, Expr, ExprKind, Goal, Item, Tree};
use pipta_syntax::{Span, TextEdit, apply, check};

/// A location that the goal names. Guards cannot test locations, so a variable follows it.
struct Watched<'a> {
    automaton: &'a str,
    location: &'a str,
    mention: Span,
}

impl Watched<'_> {
    fn flag(&self) -> String {
        format!("at_{}_{}", self.automaton, self.location)
    }
}

/// The text must have one goal, over locations and global variables, and neither families nor probabilities.
pub fn with_faulty_edge(text: &str) -> Result<String> {
    let Tree { items, .. } = check(text).tree;
    let goals: Vec<&Goal> =
        items.iter().filter_map(|item| if let Item::Goal(goal) = item { Some(goal) } else { None }).collect();
    let [goal] = goals[..] else { bail!("expected one goal, found {}", goals.len()) };
    let mut watched = Vec::new();
    let condition = goal.property.conditions()[0];
    watch(condition, text, &mut watched);

    let (mut edits, mut flags, mut senders) = (Vec::new(), Vec::new(), HashMap::new());
    for item in &items {
        let Item::Automaton(automaton) = item else { continue };
        let name = automaton.name.span.of(text);
        ensure!(automaton.family.is_none(), "{name} is a family");
        let own: Vec<_> = watched.iter().filter(|watched| watched.automaton == name).collect();
        for watched in &own {
            flags.push(format!("var {}: bool = {};\n", watched.flag(), starts_in(automaton, watched.location, text)?));
        }
        for location in &automaton.locations {
            for edge in &location.edges {
                let source = location.name.span.of(text);
                let outcome = outcome(edge, source, &own, text)?;
                let action = edge.action.as_ref().map(|action| action.span.of(text));
                let distribution = match action.filter(|_| synchronises(edge, &items, text)) {
                    None => format!("{{ [0.9, 1] {outcome} [0, 0.1] -> {source}; }}"),
                    // Splitting every participant's outcome would multiply the outcomes of a joint step.
                    Some(action) if *senders.entry(action).or_insert(name) == name => {
                        format!("{{ [0.9, 1] {outcome} [0, 0.1] {outcome} }}")
                    }
                    Some(_) => outcome,
                };
                edits.push(TextEdit { span: edge.distribution, text: distribution });
            }
        }
    }
    flags.sort();
    flags.dedup();
    let start = condition.span.start;
    let mentions = watched.iter().map(|watched| TextEdit {
        span: Span { start: watched.mention.start - start, end: watched.mention.end - start },
        text: watched.flag(),
    });
    let guard = apply(condition.span.of(text), &mentions.collect::<Vec<_>>());
    let faulty = format!("when {guard} {{ [0, 0.2] -> Armed; [0, 0.3] -> Armed; }}");
    let trap = format!("{}automaton Trap {{\n    initial location Armed {{ {faulty} }}\n}}", flags.concat());
    edits.push(TextEdit { span: goal.span, text: trap });
    Ok(apply(text, &edits))
}

fn watch<'a>(condition: &Expr, text: &'a str, watched: &mut Vec<Watched<'a>>) {
    match &condition.kind {
        ExprKind::Member(parts) => {
            let [automaton, location] = parts.each_ref().map(|part| part.span.of(text));
            watched.push(Watched { automaton, location, mention: condition.span });
        }
        _ => condition.children(&mut |child| watch(child, text, watched)),
    }
}

fn starts_in(automaton: &Automaton, name: &str, text: &str) -> Result<bool> {
    let location = automaton.locations.iter().find(|location| location.name.span.of(text) == name);
    Ok(location.with_context(|| format!("the goal reads {name}, which is no location"))?.initial.is_some())
}

fn synchronises(edge: &Edge, items: &[Item], text: &str) -> bool {
    let lists = items.iter().filter_map(|item| if let Item::Actions(list) = item { Some(list) } else { None });
    let mut declared = lists.flat_map(|list| &list.entries).map(|entry| entry.name.span.of(text));
    edge.action.as_ref().is_some_and(|action| declared.any(|name| name == action.name.span.of(text)))
}

/// The edge's only outcome, keeping the flags up to date.
fn outcome(edge: &Edge, source: &str, watched: &[&Watched], text: &str) -> Result<String> {
    let [branch] = &edge.branches[..] else { bail!("an edge from {source} has probabilities already") };
    let target = branch.target.span.of(text);
    let changed = watched.iter().filter(|watched| (watched.location == source) != (watched.location == target));
    let flags = changed.map(|watched| format!("{} := {}", watched.flag(), watched.location == target));
    let updates: Vec<_> = branch.updates.iter().map(|update| update.span.of(text).to_owned()).chain(flags).collect();
    Ok(if updates.is_empty() { format!("-> {target};") } else { format!("-> {target} do {};", updates.join(", ")) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_goal_becomes_the_guard_of_the_only_faulty_edge() {
        let variant = with_faulty_edge(
            "action go;
             automaton A { clock x; initial location L { on go -> M do x := 0; } location M { when x > 1 -> L; } }
             automaton B { initial location L { on go -> L; } }
             goal never both: A.M && B.L;",
        )
        .unwrap();
        for part in [
            "var at_A_M: bool = false;\nvar at_B_L: bool = true;",
            "on go { [0.9, 1] -> M do x := 0, at_A_M := true; [0, 0.1] -> M do x := 0, at_A_M := true; }",
            "when x > 1 { [0.9, 1] -> L do at_A_M := false; [0, 0.1] -> M; }",
            "on go -> L;",
            "when at_A_M && at_B_L { [0, 0.2] -> Armed; [0, 0.3] -> Armed; }",
        ] {
            assert!(variant.contains(part), "{part} is missing from {variant}");
        }
        assert!(check(&variant).lowered.unwrap().model.goals.is_empty());
    }
}
