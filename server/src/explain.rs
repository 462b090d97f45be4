//! `pipta explain`, and the page of the manual that says the same.

use std::io;

use pipta_report::codes;
use pipta_syntax::Code;

use crate::output::{self, Colour};
use crate::status::{Failure, Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  pipta explain never-consistent\n  pipta explain")]
pub(crate) struct Options {
    /// The code in a diagnostic's brackets; without one, every code is listed
    code: Option<String>,
}

const WIDTH: usize = 100;

pub(crate) fn run(options: &Options) -> Outcome {
    let colour = Colour::of(&io::stdout());
    let text = match &options.code {
        Some(name) => explanation(find(name)?, colour),
        None => {
            let width = codes::all().map(|code| code.name.len()).max().unwrap_or(0);
            codes::all().map(|code| format!("{:width$}  {}\n", code.name, code.summary)).collect()
        }
    };
    output::print(text).map(|()| Status::Fine)
}

fn find(name: &str) -> Result<&'static Code, Failure> {
    let wanted = name.trim_matches(['[', ']', ' ']).to_lowercase().replace(['_', ' '], "-");
    codes::all().find(|code| code.name == wanted).ok_or_else(|| {
        let guess = pipta_report::did_you_mean(&wanted, codes::all().map(|code| code.name));
        Failure::usage(format!("there is no diagnostic `{name}`.{guess} `pipta explain` lists them all."))
    })
}

fn explanation(code: &Code, colour: Colour) -> String {
    let mut text = format!("{}: {}\n\n{}\n\n", colour.strong(None, code.name), code.summary, wrapped(code.explanation));
    if !code.example.is_empty() {
        let example: String = code.example.trim_matches('\n').lines().map(|line| format!("    {line}\n")).collect();
        text += &format!("{}\n{example}\n", colour.strong(None, "Example:"));
    }
    text + &format!("{}\n{}\n", colour.strong(None, "Cure:"), wrapped(code.cure))
}

fn wrapped(text: &str) -> String {
    output::wrapped(text.trim(), WIDTH).join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page() -> String {
        let mut page = String::from(
            "# Diagnostics\n\n\
             <!-- Generated from the codes in the source: UPDATE_DOCS=1 cargo test -p pipta --lib explain -->\n\n\
             Every diagnostic has a code that never changes. `pipta explain CODE` prints its section of this page.\n\n\
             | code | meaning |\n| --- | --- |\n",
        );
        for Code { name, summary, .. } in codes::all() {
            page += &format!("| [`{name}`](#{name}) | {} |\n", summary.replace('|', "\\|"));
        }
        for code in codes::all() {
            page += &format!("\n## {}\n\n{}\n\n", code.name, wrapped(code.explanation));
            if !code.example.is_empty() {
                let mark = if pipta_syntax::check(code.example).lowered.is_some() { "" } else { ",error" };
                page += &format!("```pipta{mark}\n{}\n```\n\n", code.example.trim_matches('\n'));
            }
            page += &format!("{}\n", wrapped(&format!("**Cure.** {}", code.cure)));
        }
        page
    }

    #[test]
    fn the_manual_has_the_same_explanations() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/diagnostics.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, page()).unwrap();
        }
        let current = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n") == page();
        assert!(current, "docs/diagnostics.md is out of date: run `UPDATE_DOCS=1 cargo test -p pipta --lib explain`");
    }
}
