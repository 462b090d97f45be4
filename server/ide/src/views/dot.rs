//! Automata and zone graphs in Graphviz's language, drawn as in the paper.

use super::automata::Automaton;
use super::states::State;

const STYLE: &str = "    node [shape=box, style=rounded, fontname=Helvetica, fontsize=11]
    edge [fontname=Helvetica, fontsize=10, arrowsize=0.7]
    fontname=Helvetica
";
const FAULTY: &str = ", color=red3, penwidth=2";
/// Graphviz refuses a quoted string of more than 16,384 bytes, but joins the strings in `"a" + "b"`.
const MAX_STRING: usize = 8000;

/// A quoted label with one part on each line. Graphviz would obey a backslash, and decode an entity.
fn label<T: AsRef<str>>(parts: impl IntoIterator<Item = Option<T>>) -> String {
    let escape = |part: T| {
        let text = part.as_ref().replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ");
        let mut pieces = text.split('&');
        let first = pieces.next().unwrap_or_default().to_owned();
        let is_entity = |rest: &str| rest.starts_with(|next: char| next == '#' || next.is_ascii_alphabetic());
        pieces.fold(first, |all, rest| all + if is_entity(rest) { "&amp;" } else { "&" } + rest)
    };
    let text = parts.into_iter().flatten().map(escape).collect::<Vec<_>>().join("\\n");
    let (mut label, mut length, mut is_escaped) = (String::from("label=\""), 0, false);
    for character in text.chars() {
        if length >= MAX_STRING && !is_escaped {
            label += "\" + \"";
            length = 0;
        }
        label.push(character);
        length += character.len_utf8();
        is_escaped = character == '\\' && !is_escaped;
    }
    label + "\""
}

fn start(id: &str) -> [String; 2] {
    [format!("start_{id} [shape=point, style=invis]"), format!("start_{id} -> {id}")]
}

/// An edge to a dot, from which the branches leave. Each is a target and its label.
fn fork(
    source: &str,
    id: &str,
    label: &str,
    faulty: bool,
    branches: impl Iterator<Item = (String, String)>,
) -> Vec<String> {
    let look = if faulty { FAULTY } else { "" };
    let stem = [format!("{id} [shape=point, width=0.08{look}]"), format!("{source} -> {id} [{label}, dir=none{look}]")];
    stem.into_iter()
        .chain(branches.map(|(target, label)| format!("{id} -> {target} [{label}, style=dotted{look}]")))
        .collect()
}

fn indented(lines: Vec<String>, depth: usize) -> String {
    lines.into_iter().map(|line| "    ".repeat(depth) + &line + "\n").collect()
}

pub fn automata(automata: &[Automaton]) -> String {
    let cluster = |(number, automaton): (usize, &Automaton)| {
        let mut lines = vec![label([Some(&automaton.name)]), "color=gray".into()];
        for location in &automaton.locations {
            let id = &location.element.id;
            lines.extend(start(id).into_iter().filter(|_| location.initial));
            lines.push(format!(
                "{id} [{}]",
                label([Some(&*location.name), location.urgency, location.invariant.as_deref()])
            ));
        }
        for edge in &automaton.edges {
            let head = [&edge.binder, &edge.action, &edge.guard, &edge.fault].map(Option::as_ref);
            match &edge.branches[..] {
                [only] if only.probability.is_none() => {
                    lines.push(format!(
                        "{} -> {} [{}]",
                        edge.source,
                        only.target,
                        label(head.into_iter().chain([only.updates.as_ref()]))
                    ));
                }
                branches => {
                    let branches = branches.iter().map(|branch| {
                        (branch.target.clone(), label([branch.probability.as_ref(), branch.updates.as_ref()]))
                    });
                    lines.extend(fork(&edge.source, &edge.element.id, &label(head), edge.fault.is_some(), branches));
                }
            }
        }
        format!("    subgraph cluster_{number} {{\n{}    }}\n", indented(lines, 2))
    };
    format!("digraph automata {{\n{STYLE}{}}}\n", automata.iter().enumerate().map(cluster).collect::<String>())
}

/// The text in parts, one for each state. A state that was not explored is dashed.
pub fn zones(states: impl Iterator<Item = State>) -> impl Iterator<Item = String> {
    let parts = states.map(|state| {
        let id = format!("s{}", state.id);
        let mut lines = Vec::from_iter(start(&id).into_iter().filter(|_| state.id == 0));
        let variables = state.variables.iter().map(|variable| format!("{} = {}", variable.name, variable.value));
        let text = label([
            Some(state.locations.iter().map(|place| &*place.name).collect::<Vec<_>>().join(", ")),
            variables.reduce(|all, next| all + ", " + &next),
            Some(format!("{}{}", state.zone, if state.widened { " (widened)" } else { "" })),
            (state.reached != "true").then(|| format!("reached when {}", state.reached)),
            match &*state.inconsistent {
                "false" => None,
                set if set == state.reached => Some("inconsistent".into()),
                set => Some(format!("inconsistent when {set}")),
            },
        ]);
        lines.push(format!("{id} [{text}{}]", if state.steps.is_none() { ", style=\"rounded,dashed\"" } else { "" }));
        for (number, step) in state.steps.iter().flatten().enumerate() {
            let head = label([Some(&step.label)]);
            match &step.outcomes[..] {
                [only] if only.probability.is_none() => lines.push(format!("{id} -> s{} [{head}]", only.target)),
                outcomes => {
                    let branches = outcomes
                        .iter()
                        .map(|outcome| (format!("s{}", outcome.target), label([outcome.probability.as_ref()])));
                    lines.extend(fork(&id, &format!("{id}_{number}"), &head, step.faulty, branches));
                }
            }
        }
        indented(lines, 1)
    });
    [format!("digraph zones {{\n{STYLE}")].into_iter().chain(parts).chain(["}\n".into()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_a_label() {
        let parts = [Some(r#"a"] x [b="\N"#), None, Some("p &&lt; q && r\n<b>")];
        assert_eq!(label(parts), r#"label="a\"] x [b=\"\\N\np &&amp;lt; q && r <b>""#);
    }

    #[test]
    fn a_long_label_is_parted_between_characters_and_outside_escapes() {
        for start in ["", "a", "ab", "abc"] {
            let label = label([Some(start.to_owned() + &"γ\\".repeat(10_000))]);
            let strings: Vec<_> = label["label=\"".len()..label.len() - 1].split("\" + \"").collect();
            assert_eq!(strings.concat(), start.to_owned() + &"γ\\\\".repeat(10_000));
            assert!(strings.iter().all(|string| string.len() < 16_384 && string.matches('\\').count() % 2 == 0));
        }
    }
}
