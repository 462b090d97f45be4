//! How a command ends.

pub(crate) type Outcome = Result<Status, Failure>;

/// The exit status. With several files, the gravest status counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Fine,
    /// No error, but a limit left a question open.
    Unknown,
    /// An error in a model.
    Error,
    /// Wrong usage or an unreadable file.
    Usage,
}

impl Status {
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Fine => 0,
            Self::Error => 1,
            Self::Usage => 2,
            Self::Unknown => 3,
        }
    }
}

/// Why a command could not do its job.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) status: Status,
    /// Follows `error: `.
    pub(crate) message: String,
    /// Other errors that were found with it.
    pub(crate) more: Vec<String>,
}

impl Failure {
    pub(crate) fn messages(&self) -> impl Iterator<Item = &String> {
        [&self.message].into_iter().chain(&self.more)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self { status: Status::Usage, message: message.into(), more: Vec::new() }
    }

    pub(crate) fn model(message: impl Into<String>) -> Self {
        Self { status: Status::Error, message: message.into(), more: Vec::new() }
    }
}
