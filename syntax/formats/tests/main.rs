//! What needs no analysis: the text of imports and exports, refusals, limits and odd files. The answers that imported
//! models give are tested with the command, in `server/tests/formats`.

mod exports;
mod families;
mod files;
mod fixtures;
mod limits;
mod mutations;
mod refusals;
mod shapes;

use std::path::{Path, PathBuf};

use pipta_formats::{File, ImportError, ImportOptions, Imported, import_files};

/// Each model, with its property file.
const FIXTURES: [(&str, Option<&str>); 3] =
    [("kiln.imi", Some("kiln.imiprop")), ("relay.nm", Some("relay.pctl")), ("buffer.tck", None)];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn read(name: &str) -> String {
    // Git may have checked it out with other line ends.
    std::fs::read_to_string(fixture(name)).unwrap().replace("\r\n", "\n")
}

/// Imports bytes as if they were the fixture `name`.
fn import_as(name: &str, bytes: impl AsRef<[u8]>, property: Option<&[u8]>) -> Result<Imported, ImportError> {
    let property = property.map(|bytes| File { path: Path::new("property"), bytes });
    import_files(File { path: &fixture(name), bytes: bytes.as_ref() }, property, &ImportOptions::default())
}

/// `line:column: message`.
fn refusal(name: &str, text: &str, property: Option<&str>) -> String {
    match import_as(name, text, property.map(str::as_bytes)) {
        Err(ImportError::Refused { position, message }) => format!("{}:{}: {message}", position.line, position.column),
        other => panic!("not refused: {:?}", other.map(|imported| imported.text)),
    }
}

/// An IMITATOR model whose one location, on line 3, ends with `rest`.
fn imitator(declarations: &str, rest: &str, constraint: &str) -> String {
    format!(
        "var x, y : clock; p : parameter; {declarations}\nautomaton A actions: a;\nloc l: invariant {rest}\nend\n\
         init := {{ discrete = loc[A] := l; continuous = p >= 0 & {constraint}; }} end"
    )
}

/// A TChecker model whose line 9 on is `rest`.
fn tchecker(rest: &str) -> String {
    format!(
        "system:s\nevent:e\nclock:1:x\nclock:1:y\nint:1:0:3:0:n\nprocess:P\nprocess:Q\nlocation:P:l{{initial:}}\n{rest}\nlocation:Q:l{{initial:}}"
    )
}
