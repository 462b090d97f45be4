//! Finds the files that a model includes.

use std::ops::Range;
use std::path::{Path, PathBuf};

use chumsky::span::SimpleSpan;

use super::lexer::{FileKind, tokens};
use crate::error::{ImportError, Place, Remark, shortened};
use crate::limits::{FILES, INCLUDE_DEPTH};
use crate::reading::tokens::Token;
use crate::sources::Sources;

/// The model at `main` and all it includes, in the order in which IMITATOR lists their automata.
pub(crate) fn load(sources: &mut Sources, path: &Path, main: Range<usize>) -> Result<Vec<Range<usize>>, ImportError> {
    let mut loader = Loader { sources, open: Vec::new(), done: Vec::new(), files: Vec::new() };
    loader.visit(path, main)?;
    Ok(loader.files)
}

struct Loader<'a> {
    sources: &'a mut Sources,
    /// The chain of files that led here.
    open: Vec<PathBuf>,
    done: Vec<PathBuf>,
    files: Vec<Range<usize>>,
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Loader<'_> {
    fn visit(&mut self, path: &Path, range: Range<usize>) -> Result<(), ImportError> {
        self.files.push(range.clone());
        self.open.push(identity(path));
        for (place, name) in self.directives(range)? {
            let refusal = |message| self.sources.refusal(Remark { place, message });
            let (included, name) = (path.with_file_name(&name), shortened(&name));
            if self.open.contains(&identity(&included)) {
                return Err(refusal(format!("`{name}` includes itself: this `#include` closes a cycle")));
            }
            if self.done.contains(&identity(&included)) {
                continue;
            }
            if self.open.len() > INCLUDE_DEPTH || self.sources.files().count() >= FILES {
                return Err(refusal(format!(
                    "`#include` may go {INCLUDE_DEPTH} files deep, and to {FILES} files in all"
                )));
            }
            if !included.is_file() {
                return Err(refusal(format!("cannot include `{name}`: there is no such file")));
            }
            let range = self.sources.include(&included, place)?;
            self.visit(&included, range)?;
        }
        self.done.extend(self.open.pop());
        Ok(())
    }

    fn directives(&self, range: Range<usize>) -> Result<Vec<(Place, String)>, ImportError> {
        let text = self.sources.text();
        if !text[range.clone()].contains("include") {
            return Ok(Vec::new());
        }
        let tokens = tokens(text, range, FileKind::Model).map_err(|remark| self.sources.refusal(remark))?;
        let directive = |tokens: &[(Token, SimpleSpan)]| match *tokens {
            [(Token::Symbol("#"), span), (Token::Word("include"), _), (Token::Quoted(name), _)] => {
                Some((Place::at(span.start), name.to_owned()))
            }
            _ => None,
        };
        Ok(tokens.list.windows(3).filter_map(directive).collect())
    }
}
