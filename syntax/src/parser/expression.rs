//! Expressions. A run of operands and operators is read as a list and then grouped, which keeps chains flat.

use chumsky::prelude::{IterParser, Parser, choice, recursive};
use pipta_model::{Operator, Relation};

use super::cursor::{Cursor, Rule, always, bracketed, expect, name, spanned, step, token};
use super::slips;
use crate::ast::{Connective, Expr, ExprKind, Indexed, Name, Range};
use crate::text::excerpt;
use crate::{Diagnostic, Span, TokenKind, limits};

/// The rules that statements are made of.
#[derive(Clone)]
pub(super) struct Expressions<'a> {
    pub expr: Rule<'a, Expr>,
    pub range: Rule<'a, Range>,
}

#[derive(Clone, Copy)]
enum Infix {
    Logic(Connective),
    Compare(Relation),
    Arithmetic(Operator),
}

impl Infix {
    fn of(kind: TokenKind) -> Option<Self> {
        Some(match kind {
            TokenKind::Implies => Self::Logic(Connective::Implies),
            TokenKind::Or => Self::Logic(Connective::Or),
            TokenKind::And => Self::Logic(Connective::And),
            TokenKind::Less => Self::Compare(Relation::Less),
            TokenKind::AtMost => Self::Compare(Relation::AtMost),
            TokenKind::Equal => Self::Compare(Relation::Equal),
            TokenKind::NotEqual => Self::Compare(Relation::NotEqual),
            TokenKind::AtLeast => Self::Compare(Relation::AtLeast),
            TokenKind::Greater => Self::Compare(Relation::Greater),
            TokenKind::Plus => Self::Arithmetic(Operator::Add),
            TokenKind::Minus => Self::Arithmetic(Operator::Subtract),
            TokenKind::Star => Self::Arithmetic(Operator::Multiply),
            TokenKind::Slash => Self::Arithmetic(Operator::Divide),
            TokenKind::Percent => Self::Arithmetic(Operator::Remainder),
            _ => return None,
        })
    }

    fn precedence(self) -> u8 {
        match self {
            Self::Logic(Connective::Implies) => 0,
            Self::Logic(Connective::Or) => 1,
            Self::Logic(Connective::And) => 2,
            Self::Compare(_) => 3,
            Self::Arithmetic(Operator::Add | Operator::Subtract) => 4,
            Self::Arithmetic(_) => 5,
        }
    }

    /// The chain that `first` begins, before any operator is added.
    fn begin(self, first: Expr) -> Expr {
        let span = first.span;
        let kind = match self {
            Self::Logic(connective) => ExprKind::Logic(connective, vec![first]),
            Self::Compare(_) => ExprKind::Compare(Box::new(first), Vec::with_capacity(1)),
            Self::Arithmetic(_) => ExprKind::Arithmetic(Box::new(first), Vec::with_capacity(1)),
        };
        Expr { span, kind }
    }

    fn extend(self, chain: &mut Expr, operand: Expr) {
        chain.span = chain.span.to(operand.span);
        match (self, &mut chain.kind) {
            (Self::Logic(_), ExprKind::Logic(_, operands)) => operands.push(operand),
            (Self::Compare(relation), ExprKind::Compare(_, rest)) => rest.push((relation, operand)),
            (Self::Arithmetic(operator), ExprKind::Arithmetic(_, rest)) => rest.push((operator, operand)),
            _ => unreachable!("operators of one precedence make one kind of chain"),
        }
    }
}

type Pending = std::iter::Peekable<std::vec::IntoIter<(Infix, Expr)>>;

/// Takes from `rest` the operators of precedence `loosest` or tighter.
fn group(mut left: Expr, rest: &mut Pending, loosest: u8) -> Expr {
    while let Some(infix) = rest.peek().map(|(infix, _)| *infix).filter(|infix| infix.precedence() >= loosest) {
        left = infix.begin(left);
        while let Some((next, operand)) = rest.next_if(|(next, _)| next.precedence() == infix.precedence()) {
            next.extend(&mut left, group(operand, rest, infix.precedence() + 1));
        }
    }
    left
}

impl Cursor<'_> {
    fn infix(&mut self, equals_compares: bool) -> Option<Infix> {
        if equals_compares && self.peek() == TokenKind::Equals {
            let span = self.bump();
            self.note(slips::single_equals(span));
            return Some(Infix::Compare(Relation::Equal));
        }
        Infix::of(self.peek()).inspect(|_| _ = self.bump())
    }

    fn literal(&mut self) -> Option<Expr> {
        let kind = match self.peek() {
            TokenKind::Number => ExprKind::Number,
            TokenKind::True => ExprKind::Boolean(true),
            TokenKind::False => ExprKind::Boolean(false),
            _ => return None,
        };
        Some(Expr { span: self.bump(), kind })
    }

    fn missing_operand(&mut self) -> Expr {
        let previous = self.previous();
        self.missing(&format!("a value or condition is missing after `{}`", excerpt(previous.of(self.text))));
        missing(previous.end)
    }

    fn too_deep(&mut self, span: Span) -> Expr {
        let message = format!("this expression is nested more than {} levels deep", limits::NESTING);
        self.fail(Diagnostic::error(&limits::TOO_DEEP, span, message));
        missing(span.start)
    }

    fn skip_too_deep(&mut self) -> Expr {
        let expr = self.too_deep(self.ahead(0).span);
        while !matches!(self.peek(), TokenKind::Semicolon | TokenKind::OpenBrace | TokenKind::Arrow | TokenKind::End) {
            self.bump();
        }
        expr
    }
}

pub(super) fn missing(offset: u32) -> Expr {
    Expr { span: Span::empty(offset), kind: ExprKind::Missing }
}

fn node((kind, span): (ExprKind, Span)) -> Expr {
    Expr { span, kind }
}

/// Bounds the parser's own recursion.
fn nested<'a>(rule: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let enter = step(|cursor| (cursor.depth < limits::NESTING).then(|| cursor.depth += 1));
    let leave = always(|cursor| cursor.depth -= 1);
    enter.ignore_then(rule).then_ignore(leave).or(always(Cursor::skip_too_deep)).boxed()
}

fn deeper_than(expr: &Expr, levels: usize) -> bool {
    let mut deeper = levels == 0;
    expr.children(&mut |child| deeper = deeper || deeper_than(child, levels - 1));
    deeper
}

/// Bounds the recursion of whatever walks the tree, in which one bracket may hold several levels of operators.
fn outermost<'a>(rule: Rule<'a, Expr>) -> Rule<'a, Expr> {
    rule.validate(|expr, extra, _| {
        match expr.span.len() as usize > limits::NESTING && deeper_than(&expr, limits::NESTING) {
            true => extra.state().too_deep(expr.span),
            false => expr,
        }
    })
    .boxed()
}

pub(super) fn indexed<'a>(name: Rule<'a, Name>, expr: Rule<'a, Expr>) -> Rule<'a, Indexed> {
    // Where the text is short of a `{`, a `[` that begins a line is more likely the first branch.
    let is_index = |cursor: &Cursor| {
        cursor.peek() == TokenKind::OpenBracket && !(cursor.unclosed < 0 && cursor.ahead(0).starts_line)
    };
    let index = step(move |cursor| is_index(cursor).then_some(())).ignore_then(bracketed(TokenKind::OpenBracket, expr));
    spanned(name.then(index.or_not()))
        .map(|((name, index), span)| Indexed { span, name, index: index.map(Box::new) })
        .boxed()
}

fn operand<'a>(inner: Rule<'a, Expr>) -> Rule<'a, Expr> {
    use TokenKind::{Comma, Dot, Minus, Not, OpenParen};
    let name_before = |wanted: fn(TokenKind) -> bool| {
        step(move |cursor| {
            (cursor.peek() == TokenKind::Name && wanted(cursor.ahead(1).kind)).then(|| cursor.take_name())
        })
    };
    let member = indexed(name("a location or variable of the automaton belongs after the `.`"), inner.clone());
    let path = indexed(name_before(|next| next != OpenParen), inner.clone())
        .then(token(Dot).ignore_then(member).or_not())
        .map(|(first, member)| match member {
            Some(member) => {
                Expr { span: first.span.to(member.span), kind: ExprKind::Member(Box::new([first, member])) }
            }
            None => Expr { span: first.span, kind: ExprKind::Name(first) },
        });
    let call = name_before(|next| next == OpenParen)
        .then(bracketed(OpenParen, inner.clone().separated_by(token(Comma)).collect()))
        .map(|(name, arguments)| ExprKind::Call(name, arguments));
    let parenthesised = bracketed(OpenParen, inner).map(|inner| ExprKind::Parenthesised(Box::new(inner)));
    recursive(|operand| {
        let operand = nested(operand.boxed()).map(Box::new);
        let not = token(Not).ignore_then(operand.clone()).map(ExprKind::Not);
        let negate = token(Minus).ignore_then(operand).map(ExprKind::Negate);
        let compound = spanned(choice((parenthesised, call, not, negate))).map(node);
        choice((step(Cursor::literal), path, compound, always(Cursor::missing_operand))).boxed()
    })
    .boxed()
}

fn chain<'a>(operand: Rule<'a, Expr>, equals_compares: bool) -> Rule<'a, Expr> {
    recursive(|whole| {
        let whole = nested(whole.boxed());
        let rest = step(move |cursor| cursor.infix(equals_compares)).then(operand.clone()).repeated();
        let colon = expect(TokenKind::Colon, "this `?` needs its other case: `condition ? value : other`");
        let cases = token(TokenKind::Question).ignore_then(whole.clone()).then_ignore(colon).then(whole).boxed();
        operand.then(rest.collect::<Vec<_>>()).then(cases.or_not()).map(|((first, rest), cases)| {
            let condition = group(first, &mut rest.into_iter().peekable(), 0);
            let Some((then, otherwise)) = cases else { return condition };
            let span = condition.span.to(otherwise.span);
            Expr { span, kind: ExprKind::Conditional(Box::new([condition, then, otherwise])) }
        })
    })
    .boxed()
}

pub(super) fn expressions<'a>() -> Expressions<'a> {
    let whole = recursive(|whole| chain(operand(nested(whole.boxed())), true)).boxed();
    // In `var n: 0..3 = 0` the `=` ends the range.
    let end = outermost(chain(operand(nested(whole.clone())), false));
    let dots = expect(TokenKind::DotDot, "a range is written with both ends, as in `0..3`");
    let range = end.clone().then_ignore(dots).then(end).map(|(low, high)| Range { low, high }).boxed();
    Expressions { expr: outermost(whole), range }
}
