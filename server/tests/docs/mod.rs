//! The models and commands in the manual do what it says.

use std::path::{Path, PathBuf};

use crate::support::{ROOT, run_in};

/// A fenced block.
struct Block {
    place: String,
    info: String,
    lines: Vec<String>,
}

fn pages(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

fn blocks() -> Vec<Block> {
    let root = Path::new(ROOT);
    let mut blocks = Vec::new();
    for page in pages(&root.join("docs")).into_iter().chain([root.join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap_or_else(|error| panic!("{}: {error}", page.display()));
        let mut lines = text.lines().zip(1..);
        while let Some((line, number)) = lines.next() {
            let Some(info) = line.trim_start().strip_prefix("```") else { continue };
            let indent = &line[..line.len() - line.trim_start().len()];
            let body = lines.by_ref().map(|(line, _)| line).take_while(|line| line.trim() != "```");
            let lines = body.map(|line| line.strip_prefix(indent).unwrap_or(line).to_owned()).collect();
            let place = format!("{}:{number}", page.strip_prefix(root).unwrap().display());
            blocks.push(Block { place, info: info.to_owned(), lines });
        }
    }
    blocks
}

#[test]
fn models_have_errors_only_where_the_manual_says_so() {
    let blocks = blocks();
    assert!(blocks.iter().any(|block| block.info == "pipta"));
    let wrong = blocks.iter().filter_map(|block| {
        let checked = pipta_syntax::check(&block.lines.join("\n"));
        let errors = checked.diagnostics.iter().filter(|found| found.severity == pipta_syntax::Severity::Error);
        match (block.info.as_str(), errors.map(|error| &error.message).next()) {
            ("pipta", Some(error)) => Some(format!("{}: {error}", block.place)),
            // It may be one that only the analysis finds.
            ("pipta,error", None) if run_in(ROOT, &["check", "-"], block.lines.join("\n")).status != 1 => {
                Some(format!("{}: this model has no error", block.place))
            }
            _ => None,
        }
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn commands_print_what_the_manual_shows() {
    let (mut commands, mut wrong) = (0, String::new());
    for block in blocks().iter().filter(|block| block.info == "console") {
        for session in block.lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let Some(command) = session[0].strip_prefix("$ pipta ") else { continue };
            commands += 1;
            let printed = shell(command);
            let expected: Vec<_> = session[1..].iter().map(String::as_str).collect();
            if !fits(trimmed(&expected), trimmed(&printed.lines().collect::<Vec<_>>())) {
                wrong += &format!("{}: `pipta {command}` prints\n{printed}\n", block.place);
            }
        }
    }
    assert!(commands > 0 && wrong.is_empty(), "{wrong}");
}

/// What a terminal shows of `pipta` with these arguments, which may go on with `| pipta …` or end with `> file`.
fn shell(command: &str) -> String {
    let command = command.split(" #").next().unwrap();
    let (command, redirected) = command.split_once(" > ").map_or((command, false), |(command, _)| (command, true));
    let (mut shown, mut piped) = (String::new(), String::new());
    for stage in command.split(" | pipta ") {
        let arguments: Vec<_> = stage.split_whitespace().map(|word| word.trim_matches(['"', '\''])).collect();
        let ran = run_in(ROOT, &arguments, piped);
        shown += &ran.err;
        piped = ran.out;
    }
    if redirected { shown } else { shown + &piped }
}

fn trimmed<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    &lines[..lines.iter().rposition(|line| !line.trim().is_empty()).map_or(0, |last| last + 1)]
}

/// A line of `...` stands for any lines.
fn fits(expected: &[&str], printed: &[&str]) -> bool {
    match expected.split_first() {
        None => printed.is_empty(),
        Some((first, rest)) if first.trim() == "..." => (0..=printed.len()).any(|skip| fits(rest, &printed[skip..])),
        Some((first, rest)) => {
            printed.first().is_some_and(|line| line.trim_end() == first.trim_end()) && fits(rest, &printed[1..])
        }
    }
}

#[test]
fn only_dots_skip_lines() {
    assert!(fits(&["a", "...", "d"], &["a", "b", "c", "d"]) && fits(&["...", "a", "..."], &["a"]));
    assert!(!fits(&["a", "d"], &["a", "b", "d"]) && !fits(&["...", "a"], &["a", "b"]));
}
