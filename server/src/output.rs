//! Standard output and error, which may be closed, and may not be terminals.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ColorChoice;
use clap::builder::styling::{AnsiColor, Style};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{self, format::FmtSpan};
use tracing_subscriber::prelude::*;

use crate::status::{Failure, Status};

const MAX_NOTES: usize = 30;

static COLOUR: OnceLock<ColorChoice> = OnceLock::new();
static CLOSED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    Human,
    Json,
}

/// Whether to colour what goes to one of the streams.
#[derive(Clone, Copy)]
pub(crate) struct Colour(pub(crate) bool);

impl Colour {
    pub(crate) fn of(stream: &impl IsTerminal) -> Self {
        let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        Self(match COLOUR.get() {
            Some(ColorChoice::Always) => true,
            Some(ColorChoice::Never) => false,
            _ => set("NO_COLOR").is_none() && set("TERM").is_none_or(|term| term != "dumb") && stream.is_terminal(),
        })
    }

    /// In bold, and in a colour if one is given.
    pub(crate) fn strong(self, colour: Option<AnsiColor>, text: &str) -> String {
        let style = if self.0 { Style::new().bold().fg_color(colour.map(Into::into)) } else { Style::new() };
        format!("{style}{text}{style:#}")
    }
}

pub(crate) fn choose_colour(choice: ColorChoice) {
    COLOUR.get_or_init(|| choice);
}

/// A reader that has seen enough is no failure; a full disk is.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    stream(|stdout| stdout.write_all(bytes.as_ref()))
}

/// Prints a text without holding all of it in memory.
pub(crate) fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => CLOSED.store(true, Ordering::Relaxed),
        Err(error) => return Err(Failure::usage(format!("cannot write the output: {}", cause(&error)))),
        Ok(()) => {}
    }
    Ok(())
}

/// Prints the value indented, and with a last line break.
pub(crate) fn json(value: &impl serde::Serialize) -> Result<(), Failure> {
    stream(|stdout| {
        serde_json::to_writer_pretty(&mut *stdout, value).map_err(io::Error::from).and_then(|()| writeln!(stdout))
    })
}

/// Nobody reads what is printed any more.
pub(crate) fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Logs to standard error what `PIPTA_LOG` asks for, such as `info` or `pipta_lsp=debug`.
pub(crate) fn start_log() {
    let Some(filter) = std::env::var("PIPTA_LOG").ok().filter(|filter| !filter.is_empty()) else { return };
    let log = fmt::layer().with_writer(io::stderr).log_internal_errors(false).with_span_events(FmtSpan::CLOSE);
    match filter.parse::<Targets>() {
        Ok(targets) => tracing_subscriber::registry().with(log).with(targets).init(),
        Err(error) => notes([format!("PIPTA_LOG is ignored: {error}")].into_iter()),
    }
}

/// Writes the text to standard error, unchanged.
pub(crate) fn note(text: &str) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Lists remarks on standard error, short of a flood.
pub(crate) fn notes(notes: impl ExactSizeIterator<Item = String>) {
    let heading = Colour::of(&io::stderr()).strong(Some(AnsiColor::Blue), "note:");
    let more = notes.len().checked_sub(MAX_NOTES).filter(|more| *more > 0).map(|more| format!("… and {more} more"));
    for text in notes.take(MAX_NOTES).chain(more) {
        note(&format!("{heading} {}\n", printable(&text)));
    }
}

impl Failure {
    /// Shows the message on standard error.
    pub(crate) fn report(self) -> Status {
        let heading = Colour::of(&io::stderr()).strong(Some(AnsiColor::Red), "error:");
        self.messages().for_each(|message| note(&format!("{heading} {}\n", printable(message))));
        self.status
    }
}

/// What went wrong, without the system's error number.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let mut characters = text.split(" (os error").next().unwrap_or_default().chars();
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}

/// The text without what a terminal would obey or take for a line break. Byte offsets stay as they are.
pub(crate) fn printable(text: &str) -> String {
    let replace = |character| match character {
        '\t' | '\n' | '\r' => character,
        '\0'..='\x1f' | '\x7f' => '?',
        '\u{80}'..='\u{9f}' => '¿',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(replace).collect()
}

/// The text's lines, broken at spaces where they have more than `width` characters.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    for mut line in text.lines() {
        while let Some((limit, _)) = line.char_indices().nth(width)
            && let Some(space) = line[..limit].rfind(' ').or_else(|| line.find(' '))
        {
            lines.push(&line[..space]);
            line = &line[space + 1..];
        }
        lines.push(line);
    }
    lines
}
