//! `pipta import`.

use std::path::PathBuf;

use crate::input::{ModelOptions, list_notes, translate_quietly};
use crate::output;
use crate::status::{Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "\
The meaning is kept, or the model is refused. What is left out or chosen is listed on standard error.

Examples:
  pipta import fischer.imi --property fischer.imiprop > fischer.pipta
  pipta import csma.nm --property deadline.pctl --set K=2
  pipta import fischer.tck --labels cs1,cs2")]
pub(crate) struct Options {
    /// A model of IMITATOR (.imi), PRISM (.prism, .nm, .pm) or TChecker (.tck), or - with --from
    file: PathBuf,

    #[command(flatten)]
    model: ModelOptions,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let imported = translate_quietly(&options.file, &options.model)?;
    list_notes(&imported);
    output::print(imported.text).map(|()| Status::Fine)
}
