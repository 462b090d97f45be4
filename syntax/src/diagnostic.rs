//! The one type of diagnostic, for the command line and the editor alike.

use std::sync::Arc;

use pipta_model::Timeline;

use rustc_hash::FxHashSet;

use crate::{Span, TextEdit, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

/// A kind of diagnostic, with what `pipta explain` says of it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Code {
    /// Stable, in kebab case.
    pub name: &'static str,
    pub summary: &'static str,
    pub explanation: &'static str,
    /// The text of a file that raises the code.
    pub example: &'static str,
    /// What to do, in prose.
    pub cure: &'static str,
}

/// Declares a module's codes, and `CODES`, which lists them.
#[macro_export]
macro_rules! codes {
    ($($id:ident = $name:literal { $($field:ident: $text:expr,)* })*) => {
        $(pub static $id: $crate::Code = $crate::Code { name: $name, $($field: $text,)* };)*
        pub(crate) static CODES: &[&$crate::Code] = &[$(&$id),*];
    };
}

codes! {
    TOO_LARGE = "too-large" {
        summary: "The model passes a size limit",
        explanation: "Files, families, arrays and the model that results from writing them out have limits, far \
            above what an analysis can explore. The message names the limit.",
        example: "automaton Node[i in 1..1000000] {\n    initial location Idle;\n}\n",
        cure: "Check the range for a slip, or analyse a smaller instance.",
    }
    TOO_DEEP = "too-deep" {
        summary: "An expression is nested too deeply",
        explanation: "Brackets and operators may stand within one another 128 levels deep. Chains such as \
            `a + b + c` or `a || b || c` count as one level, however long they are.",
        example: "const DEEP = \
            !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!\n    \
            !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!true;\n",
        cure: "Drop brackets that are not needed, or name a part of the expression with `const`.",
    }
    NUMBER_TOO_LARGE = "number-too-large" {
        summary: "A number is too large to work with",
        explanation: "Numbers are exact, so they are refused rather than rounded. One may be written with 500 digits \
            and an exponent up to 500, and computed up to 4096 bits. The ends of a range must fit in 64 bits.",
        example: "const HUGE = pow(10, 100000);\n",
        cure: "Use a coarser unit of time, or a smaller range.",
    }
    TOO_MANY = "too-many-diagnostics" {
        summary: "Further diagnostics are left out",
        explanation: "At most 100 diagnostics of each severity are reported about the text of one file, and \
            1,000 of each code from its analysis. So many errors often mean that the file is written in another \
            language.",
        example: ";;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;\n\
            ;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;\n",
        cure: "Mend the ones shown and check again. For a model of another tool, use `pipta import`.",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static Code,
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    /// Other places that bear on the diagnostic.
    pub labels: Vec<Label>,
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
    /// The marked text has no effect.
    pub faded: bool,
    /// The run that leads to what an analysis found.
    pub timeline: Option<Arc<Timeline>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<TextEdit>,
    pub preferred: bool,
}

impl Fix {
    /// A fix of one edit, not preferred.
    pub fn new(title: impl Into<String>, edit: TextEdit) -> Self {
        Self { title: title.into(), edits: vec![edit], preferred: false }
    }

    pub fn preferred(self) -> Self {
        Self { preferred: true, ..self }
    }
}

impl Diagnostic {
    pub fn new(code: &'static Code, severity: Severity, span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            code,
            severity,
            span,
            message,
            labels: Vec::new(),
            help: None,
            fixes: Vec::new(),
            faded: false,
            timeline: None,
        }
    }

    pub fn error(code: &'static Code, span: Span, message: impl Into<String>) -> Self {
        Self::new(code, Severity::Error, span, message)
    }

    /// Stands at the first of the diagnostics that are too many to report.
    pub fn left_out(span: Span, message: impl Into<String>) -> Self {
        Self::new(&TOO_MANY, Severity::Information, span, message)
    }

    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Adds the preferred fix of writing `text` in place of what the diagnostic marks.
    pub(crate) fn with_replacement(self, text: &str) -> Self {
        let edit = TextEdit::replace(self.span, text);
        self.with_fix(Fix::new(format!("Change to `{text}`"), edit).preferred())
    }
}

/// Collects diagnostics: one per code and place, so that a family reports a mistake once, and no flood.
#[derive(Default)]
pub(crate) struct Sink {
    diagnostics: Vec<Diagnostic>,
    seen: FxHashSet<(&'static str, Span)>,
    counts: [usize; 4],
    left_out: Option<Span>,
    /// Lines that the parser had to guess at, where further errors would only be echoes.
    muted: Vec<Span>,
}

impl Sink {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let span = diagnostic.span;
        if self.accepts(diagnostic.severity, span) && self.seen.insert((diagnostic.code.name, span)) {
            self.counts[diagnostic.severity as usize] += 1;
            self.diagnostics.push(diagnostic);
        }
    }

    /// Ask before making a diagnostic that is costly to make.
    pub fn accepts(&mut self, severity: Severity, span: Span) -> bool {
        if self.is_muted(span) {
            return false;
        }
        let room = self.counts[severity as usize] < limits::DIAGNOSTICS;
        if !room {
            self.left_out.get_or_insert(span);
        }
        room
    }

    pub fn mute(&mut self, lines: Vec<Span>) {
        self.muted = lines;
    }

    pub fn is_muted(&self, span: Span) -> bool {
        self.muted.iter().any(|muted| muted.touches(span.start))
    }

    pub fn has_errors(&self) -> bool {
        self.counts[Severity::Error as usize] > 0
    }

    /// In the order of the text.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        self.diagnostics.extend(self.left_out.map(|span| {
            let message = format!("only the first {} diagnostics of each severity are shown", limits::DIAGNOSTICS);
            Diagnostic::left_out(span, message)
        }));
        self.diagnostics
    }
}
