//! The error of the grammars. chumsky makes one for every alternative that it tries, and its own `Rich` allocates.

use chumsky::DefaultExpected;
use chumsky::label::LabelError;
use chumsky::prelude::{Input, SimpleSpan};
use chumsky::util::MaybeRef;
use itertools::Itertools;

use super::tokens::Token;
use crate::error::{Place, Remark, shortened};

#[derive(Default)]
pub(crate) struct Mismatch<'a> {
    place: Place,
    found: Option<&'a str>,
    /// Descriptions, and tokens, which are marked.
    expected: Vec<(&'a str, bool)>,
}

impl Mismatch<'_> {
    pub(super) fn remark(&self) -> Remark {
        let written = |&(text, is_token): &(&str, bool)| if is_token { format!("`{text}`") } else { text.to_owned() };
        let expected = self.expected.iter().map(written).unique().collect_vec();
        let expected = match expected.split_last() {
            None => "nothing more".to_owned(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        };
        let found = self.found.map_or_else(|| "the end".to_owned(), |text| format!("`{}`", shortened(text)));
        Remark { place: self.place, message: format!("expected {expected}, found {found}") }
    }
}

/// What a rule can expect: a label or a token.
trait Expectation<'a> {
    fn listed(self) -> Option<(&'a str, bool)>;
}

impl<'a> Expectation<'a> for &'static str {
    fn listed(self) -> Option<(&'a str, bool)> {
        Some((self, false))
    }
}

impl<'a> Expectation<'a> for DefaultExpected<'a, Token<'a>> {
    fn listed(self) -> Option<(&'a str, bool)> {
        if let Self::Token(token) = self { Some((token.text(), true)) } else { None }
    }
}

impl<'a, I: Input<'a, Token = Token<'a>, Span = SimpleSpan>, L: Expectation<'a>> LabelError<'a, I, L> for Mismatch<'a> {
    fn expected_found<E: IntoIterator<Item = L>>(
        all: E,
        found: Option<MaybeRef<'a, Token<'a>>>,
        span: I::Span,
    ) -> Self {
        let expected = all.into_iter().filter_map(L::listed).collect();
        Self { place: Place::at(span.start), found: found.map(|token| token.text()), expected }
    }

    fn label_with(&mut self, label: L) {
        self.expected.clear();
        self.expected.extend(label.listed());
    }
}

impl<'a, I: Input<'a, Token = Token<'a>, Span = SimpleSpan>> chumsky::error::Error<'a, I> for Mismatch<'a> {
    fn merge(mut self, other: Self) -> Self {
        self.expected.extend(other.expected);
        Self { found: self.found.or(other.found), ..self }
    }
}
