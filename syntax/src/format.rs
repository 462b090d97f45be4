//! The formatter. It changes only the blanks between tokens, so it cannot change the meaning or lose a comment.
//!
//! Each statement gets a line of its own. The author's blank lines, breaks within a statement and the distance to a
//! comment at the end of a line are kept.

use crate::diagnostic::Sink;
use crate::text::LINE_BREAKS;
use crate::{Span, TextEdit, Token, TokenKind, TokenKind::*, apply, line_end, parser};

const BOM: char = '\u{FEFF}';
const INDENT: &str = "    ";

/// `None` if the text has a syntax error. Lines end as the text's first does.
pub fn format(text: &str) -> Option<String> {
    format_edits(text).map(|edits| apply(text, &edits))
}

/// What `format` changes, gap by gap, in the order of the text.
pub fn format_edits(text: &str) -> Option<Vec<TextEdit>> {
    let mut sink = Sink::default();
    let tree = parser::parse(text, &mut sink).tree;
    if sink.has_errors() {
        return None;
    }
    let mut tokens = [tree.tokens, tree.comments].concat();
    tokens.sort_by_key(|token| token.span);
    let mut printer = Printer {
        text,
        line_end: line_end(text),
        out: String::new(),
        done: if text.starts_with(BOM) { BOM.len_utf8() as u32 } else { 0 },
        edits: Vec::new(),
        depth: 0,
        last_code: Semicolon,
        glued: false,
        open_questions: 0,
    };

    (0..tokens.len()).for_each(|at| printer.token(&tokens, at));
    if !tokens.is_empty() {
        printer.out.push_str(printer.line_end);
    }
    printer.replace_up_to(text.len() as u32);
    Some(printer.edits)
}

struct Printer<'a> {
    text: &'a str,
    line_end: &'static str,
    /// What should stand in place of the text from `done` on.
    out: String,
    done: u32,
    edits: Vec<TextEdit>,
    depth: usize,
    /// The last token that is not a comment.
    last_code: TokenKind,
    /// `last_code` takes no blank after it.
    glued: bool,
    /// The `?`s that await their `:`, which is spaced unlike the `:` of a declaration.
    open_questions: usize,
}

impl Printer<'_> {
    fn token(&mut self, tokens: &[Token], at: usize) {
        let token = tokens[at];
        self.depth -= usize::from(token.kind == CloseBrace);
        let tight = self.is_tight(tokens, at);
        if let Some(previous) = tokens[..at].last() {
            self.separate(*previous, token, tight);
        }
        self.replace_up_to(token.span.start);
        match token.kind {
            LineComment => self.out.push_str(token.span.of(self.text).trim_end()),
            BlockComment => self.out.push_str(&unify_line_ends(token.span.of(self.text)).replace('\n', self.line_end)),
            kind => {
                self.out.push_str(token.span.of(self.text));
                self.depth += usize::from(kind == OpenBrace);
                self.open_questions =
                    (self.open_questions + usize::from(kind == Question)).saturating_sub(usize::from(kind == Colon));
                let sign = kind == Minus && !self.last_code.ends_operand();
                self.glued =
                    sign || matches!(kind, OpenParen | OpenBracket | Dot | DotDot | Not) || kind == Slash && tight;
                self.last_code = kind;
            }
        }
        self.replace_up_to(token.span.end);
    }

    fn replace_up_to(&mut self, end: u32) {
        let span = Span { start: std::mem::replace(&mut self.done, end), end };
        if span.of(self.text) != self.out {
            self.edits.push(TextEdit::replace(span, &self.out));
        }
        self.out.clear();
    }

    /// Whether the token takes no blank before it.
    fn is_tight(&self, tokens: &[Token], at: usize) -> bool {
        match tokens[at].kind {
            Semicolon | Comma | CloseParen | CloseBracket | Dot | DotDot => true,
            OpenParen | OpenBracket => self.last_code == Name,
            Colon => self.open_questions == 0,
            // A fraction: `1/3`.
            Slash => self.last_code == Number && tokens.get(at + 1).is_some_and(|next| next.kind == Number),
            _ => false,
        }
    }

    fn separate(&mut self, previous: Token, token: Token, tight: bool) {
        let gap = Span { start: previous.span.end, end: token.span.start }.of(self.text);
        let breaks = if gap.contains(LINE_BREAKS) { unify_line_ends(gap).matches('\n').count() } else { 0 };
        let between_statements = matches!(self.last_code, Semicolon | OpenBrace | CloseBrace);
        let beside_comment = previous.kind.is_comment() || token.kind.is_comment();
        let new_line = match token.kind {
            CloseBrace => previous.kind != OpenBrace,
            _ if beside_comment => {
                breaks > 0 || between_statements && !previous.starts_line && !token.kind.is_comment()
            }
            OpenBrace | Semicolon | Comma => between_statements,
            _ => between_statements || breaks > 0,
        };
        if new_line {
            let around_block = self.depth == 0
                && (previous.kind == CloseBrace
                    || previous.kind == Semicolon && matches!(token.kind, Automaton | Cost));
            let may_be_blank = between_statements && previous.kind != OpenBrace && token.kind != CloseBrace;
            let blank = may_be_blank && (breaks > 1 || around_block);
            self.out.extend(std::iter::repeat_n(self.line_end, 1 + usize::from(blank)));
            let continued = !between_statements && token.kind != OpenBrace;
            self.out.extend(std::iter::repeat_n(INDENT, self.depth + usize::from(continued)));
        } else if token.kind == LineComment {
            let width = gap.chars().map(|blank| if blank == '\t' { INDENT.len() } else { 1 }).sum::<usize>();
            self.out.extend(std::iter::repeat_n(' ', width.max(1)));
        } else if token.kind == BlockComment || !(tight || token.kind == CloseBrace || self.glued && !beside_comment) {
            self.out.push(' ');
        }
    }
}

fn unify_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
