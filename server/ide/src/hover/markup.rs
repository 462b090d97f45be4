//! Markdown in which a user's text stays text, or plain text for an editor that shows nothing else.

use pipta_report::Position;

/// A piece of code with more characters than this is cut short.
const MAX_CODE: usize = 160;

#[derive(Clone, Copy)]
pub enum Markup<'a> {
    Plain,
    /// Links lead into the document with this URI.
    Markdown(&'a str),
}

impl Markup<'_> {
    /// `text` has no line break.
    pub(super) fn code(self, text: &str) -> String {
        let text = shortened(text);
        match self {
            Self::Markdown(_) if text.contains('`') => format!("{0} {text} {0}", fence(&text, 1)),
            _ => format!("`{text}`"),
        }
    }

    /// `text` has no line break.
    pub(super) fn block(self, text: &str) -> String {
        let text = shortened(text);
        match self {
            Self::Plain => text,
            Self::Markdown(_) => format!("{0}pipta\n{text}\n{0}", fence(&text, 3)),
        }
    }

    /// `label` is ours, not the user's. Lines and columns count from 1.
    pub(super) fn link(self, label: &str, Position { line, column }: Position) -> String {
        let Self::Markdown(uri) = self else { return label.to_owned() };
        let safe = |character: char| match character {
            '(' | ')' | '<' | '>' | '\\' | '`' | '"' | ' ' => format!("%{:02X}", character as u32),
            _ => character.to_string(),
        };
        let address: String = uri.chars().take_while(|character| *character != '#').map(safe).collect();
        format!("[{label}]({address}#L{line},{column})")
    }

    /// A user's prose. Only what stands between backquotes is set as code.
    pub(super) fn prose(self, text: &str) -> String {
        if matches!(self, Self::Plain) {
            return text.to_owned();
        }
        let line = |mut rest: &str| {
            let mut line = String::new();
            while let Some((before, after)) = rest.split_once('`')
                && let Some((code, after)) = after.split_once('`')
                && !code.trim().is_empty()
                && !after.starts_with('`')
            {
                line += &format!("{}`{code}`", escaped(before, line.is_empty()));
                rest = after;
            }
            let end = escaped(rest, line.is_empty());
            line + &end
        };
        // A line that begins like a list keeps its own line.
        let join = |all: String, next: &str| {
            let gap = if next.starts_with(['-', '*', '+']) { "  \n" } else { "\n" };
            if all.is_empty() { line(next) } else { all + gap + &line(next) }
        };
        text.lines().map(str::trim).fold(String::new(), join)
    }
}

fn escaped(text: &str, starts_line: bool) -> String {
    let mut escaped = String::new();
    let marker = text.find(|character: char| !character.is_ascii_digit()).filter(|_| starts_line);
    for (offset, character) in text.char_indices() {
        let special = match character {
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '|' | '#' | '$' | '@' => true,
            '-' | '+' | '=' | ')' => marker == Some(offset),
            '.' => marker == Some(offset) || text[..offset].ends_with("www"),
            ':' => marker == Some(offset) || text[offset..].starts_with(":/"),
            _ => false,
        };
        escaped.extend(special.then_some('\\'));
        escaped.push(character);
    }
    escaped
}

/// More backquotes than `text` has in a row.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

/// Cut after a whole conjunct or disjunct, if there is one.
fn shortened(text: &str) -> String {
    let Some((end, _)) = text.char_indices().nth(MAX_CODE) else { return text.to_owned() };
    let joint = text[..end].rfind(" && ").max(text[..end].rfind(" || "));
    format!("{}…", &text[..joint.map_or(end, |joint| joint + " && ".len())])
}
