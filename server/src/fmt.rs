//! `pipta fmt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use pipta_report::Snapshot;

use crate::input::Input;
use crate::status::{Failure, Outcome, Status};
use crate::{files, output};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  pipta fmt model.pipta\n  pipta fmt --check models/\n  pipta fmt - < model.pipta")]
pub(crate) struct Options {
    /// Files, folders to search for .pipta files, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing; name the files that are not formatted, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let paths = files::expand(&options.paths)?;
    let statuses = paths.iter().map(|path| format(path, options.check).unwrap_or_else(Failure::report));
    Ok(statuses.max().unwrap_or(Status::Fine))
}

fn format(path: &Path, check: bool) -> Outcome {
    let name = files::name(path);
    let decoded = files::read(path)?;
    let Some(formatted) = pipta_syntax::format(&decoded.text) else {
        let input = Input { name, snapshot: Snapshot::new(&decoded.text) };
        return Err(input.refuse(&input.snapshot.checked.diagnostics, "has syntax errors, and was left as it is"));
    };
    let changed = formatted != decoded.text;
    if check && changed {
        output::print(format!("{} is not formatted\n", output::printable(&name)))?;
        return Ok(Status::Error);
    } else if !check && files::is_stdin(path) {
        output::print(decoded.encoding.encode(&formatted))?;
    } else if changed {
        let written = replace(path, &decoded.encoding.encode(&formatted));
        written.map_err(|error| Failure::usage(format!("cannot write {name}: {}", output::cause(&error))))?;
    }
    Ok(Status::Fine)
}

/// Whatever happens, the file has either its old contents or the new.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A link stays a link: what changes is the file that it leads to.
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut file = tempfile::Builder::new().prefix(".pipta-").tempfile_in(path.parent().unwrap_or(&path))?;
    file.write_all(contents)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only some users may give a file away; the others still get it formatted.
        let _ = fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(file.as_file(), None, Some(metadata.gid())));
    }
    file.as_file().set_permissions(metadata.permissions())?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}
