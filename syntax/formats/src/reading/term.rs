//! Expressions as written, before names mean anything, and their grammar in each of the three languages.

use pipta_model::{Rational, Relation};

use super::lexer::Kind;
use super::parser::{Parser, Word, shortened};
use crate::Format;
use crate::error::{Place, Result, refuse};
use crate::limits::DEPTH;
use crate::network::expr::{Op, whole};

#[derive(Clone, Debug)]
pub(crate) struct Term<'a> {
    pub(crate) place: Place,
    pub(crate) head: Head<'a>,
    pub(crate) operands: Vec<Term<'a>>,
    depth: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Head<'a> {
    Number(Box<Rational>),
    Truth(bool),
    Name(&'a str),
    /// PRISM's `"name"`.
    Label(&'a str),
    /// IMITATOR's `loc[automaton] = location`; the operands are the two names, the first perhaps with an index.
    Located,
    /// IMITATOR's `forall` as `And`, or `exists` as `Or`; the operands are the index, its two ends and the body.
    Quantified(Op),
    Apply(Op),
    Call(&'a str),
    Index,
    List,
}

impl<'a> Term<'a> {
    pub(crate) fn new(place: Place, head: Head<'a>, operands: Vec<Self>) -> Result<Self> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > DEPTH {
            return refuse(place, format!("this expression is more than {DEPTH} operators deep"));
        }
        Ok(Self { place, head, operands, depth })
    }

    pub(crate) fn leaf(place: Place, head: Head<'a>) -> Self {
        Self { place, head, operands: Vec::new(), depth: 1 }
    }

    pub(crate) fn named(word: Word<'a>) -> Self {
        Self::leaf(word.place, Head::Name(word.text))
    }

    pub(crate) fn apply(place: Place, op: Op, operands: Vec<Self>) -> Result<Self> {
        Self::new(place, Head::Apply(op), operands)
    }

    pub(crate) fn word(&self) -> Option<Word<'a>> {
        match self.head {
            Head::Name(text) => Some(Word { text, place: self.place }),
            _ => None,
        }
    }

    /// Visits every name, in any position.
    pub(crate) fn names(&self, visit: &mut impl FnMut(Word<'a>)) {
        self.word().map(&mut *visit);
        self.operands.iter().for_each(|operand| operand.names(visit));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Infix {
    Plain(Op),
    Implies,
    Choice,
    /// IMITATOR's `a inside [b, c]`.
    Inside,
}

// Binding powers.
const CHOICE: u8 = 1;
const IMPLIES: u8 = 2;
const IFF: u8 = 3;
const OR: u8 = 4;
const AND: u8 = 5;
const EQUALITY: u8 = 6;
const ORDER: u8 = 7;
const SUM: u8 = 8;
const PRODUCT: u8 = 9;
const POWER: u8 = 10;
const SIGN: u8 = 11;

impl<'a> Parser<'a> {
    pub(crate) fn term(&mut self) -> Result<Term<'a>> {
        self.nested(|parser| parser.operators(CHOICE))
    }

    /// A term that ends before any comparison or logical operator.
    pub(crate) fn sum(&mut self) -> Result<Term<'a>> {
        self.operators(SUM)
    }

    fn infix(&self) -> Option<(Infix, u8)> {
        let (prism, imitator) = (self.format == Format::Prism, self.format == Format::Imitator);
        let compare = |relation, power| (Infix::Plain(Op::Compare(relation)), power);
        Some(match self.spelling(0) {
            "?" if prism => (Infix::Choice, CHOICE),
            "=>" if self.in_property && imitator => (Infix::Implies, OR),
            "=>" => (Infix::Implies, IMPLIES),
            "<=>" if prism => compare(Relation::Equal, IFF),
            "|" | "||" => (Infix::Plain(Op::Or), OR),
            "or" if self.in_property && imitator => (Infix::Plain(Op::Or), OR),
            // IMITATOR lets a conjunction end in `&`.
            "&" | "&&" if imitator && matches!(self.spelling(1), ";" | "}") => return None,
            "&" | "&&" => (Infix::Plain(Op::And), AND),
            "and" if self.in_property && imitator => (Infix::Plain(Op::And), AND),
            "=" if self.format != Format::TChecker => compare(Relation::Equal, EQUALITY),
            "==" if self.format == Format::TChecker => compare(Relation::Equal, ORDER),
            "!=" | "<>" => compare(Relation::NotEqual, if self.format == Format::TChecker { ORDER } else { EQUALITY }),
            "<" => compare(Relation::Less, ORDER),
            "<=" => compare(Relation::AtMost, ORDER),
            ">=" => compare(Relation::AtLeast, ORDER),
            ">" => compare(Relation::Greater, ORDER),
            "inside" | "in" if imitator && self.spelling(1) == "[" => (Infix::Inside, ORDER),
            "+" => (Infix::Plain(Op::Add), SUM),
            "-" => (Infix::Plain(Op::Subtract), SUM),
            "*" => (Infix::Plain(Op::Multiply), PRODUCT),
            "/" => (Infix::Plain(Op::Divide), PRODUCT),
            "%" if self.format == Format::TChecker => (Infix::Plain(Op::Remainder), PRODUCT),
            "^" if prism => (Infix::Plain(Op::Power), POWER),
            _ => return None,
        })
    }

    /// IMITATOR writes `2 p` for `2 * p`.
    fn sees_implicit_product(&mut self) -> bool {
        self.format == Format::Imitator && self.peek().kind == Kind::Name && {
            self.position -= 1;
            self.advance().kind == Kind::Number && !crate::imitator::is_keyword(self.peek().text, self.in_property)
        }
    }

    fn operators(&mut self, least: u8) -> Result<Term<'a>> {
        let mut left = self.prefixed()?;
        // The right side of the comparison just read, which TChecker's `a < x < b` compares again.
        let mut middle: Option<Term<'a>> = None;
        loop {
            let place = left.place;
            if least <= PRODUCT && self.sees_implicit_product() {
                left = Term::apply(place, Op::Multiply, vec![left, self.postfixed()?])?;
                continue;
            }
            let Some((infix, power)) = self.infix().filter(|(_, power)| *power >= least) else { return Ok(left) };
            self.advance();
            left = match (infix, middle.take()) {
                (Infix::Plain(op @ (Op::And | Op::Or)), _) => {
                    let mut operands = vec![left, self.operators(power + 1)?];
                    while self.infix().is_some_and(|(next, _)| next == infix) {
                        self.advance();
                        operands.push(self.operators(power + 1)?);
                    }
                    Term::apply(place, op, operands)?
                }
                (Infix::Plain(op @ Op::Compare(_)), previous) if self.format == Format::TChecker => {
                    let right = self.operators(power + 1)?;
                    middle = previous.is_none().then(|| right.clone());
                    match previous {
                        Some(shared) => {
                            Term::apply(place, Op::And, vec![left, Term::apply(place, op, vec![shared, right])?])?
                        }
                        None => Term::apply(place, op, vec![left, right])?,
                    }
                }
                // IMITATOR's comparisons all bind alike, and group to the right.
                (Infix::Plain(op @ Op::Compare(_)), _) if self.format == Format::Imitator => {
                    Term::apply(place, op, vec![left, self.nested(|parser| parser.operators(EQUALITY))?])?
                }
                // PRISM's `^` groups to the right.
                (Infix::Plain(Op::Power), _) => {
                    Term::apply(place, Op::Power, vec![left, self.nested(|parser| parser.operators(power))?])?
                }
                (Infix::Plain(op), _) => Term::apply(place, op, vec![left, self.operators(power + 1)?])?,
                (_, _) => self.compound(infix, power, left)?,
            };
        }
    }

    fn compound(&mut self, infix: Infix, power: u8, left: Term<'a>) -> Result<Term<'a>> {
        let place = left.place;
        match infix {
            Infix::Choice => {
                let then = self.term()?;
                self.expect(":")?;
                Term::apply(place, Op::If, vec![left, then, self.term()?])
            }
            Infix::Inside => {
                self.expect("[")?;
                let low = self.term()?;
                if !self.eat_any(&[",", ";", ".."]) {
                    return self.expected("`,`");
                }
                let high = self.term()?;
                self.expect("]")?;
                // Repeating a compound operand would let nested tests double at each level.
                Term::new(place, Head::Call("inside"), vec![left, low, high])
            }
            _ => {
                // It groups to the right in PRISM and to the left in IMITATOR.
                let power = power + u8::from(self.format != Format::Prism);
                let right = self.nested(|parser| parser.operators(power))?;
                Term::apply(place, Op::Or, vec![Term::apply(place, Op::Not, vec![left])?, right])
            }
        }
    }

    fn prefixed(&mut self) -> Result<Term<'a>> {
        let place = self.place();
        let (op, power) = match self.spelling(0) {
            "-" => (Op::Negate, SIGN),
            "+" if self.format == Format::TChecker && self.ahead(1).kind == Kind::Number => {
                self.advance();
                return self.postfixed();
            }
            "not" if self.format == Format::Imitator && !self.in_property => (Op::Not, SIGN),
            "not" if self.format == Format::Imitator => (Op::Not, EQUALITY),
            "!" => (Op::Not, EQUALITY),
            _ if self.format == Format::Imitator && self.sees_quantifier() => {
                return self.quantified(|parser| parser.operators(EQUALITY));
            }
            _ => return self.postfixed(),
        };
        self.advance();
        Term::apply(place, op, vec![self.nested(|parser| parser.operators(power))?])
    }

    pub(crate) fn postfixed(&mut self) -> Result<Term<'a>> {
        let mut term = self.atom()?;
        while self.format != Format::Prism && self.sees("[") {
            term = self.indexed(term)?;
        }
        if self.format == Format::Imitator && matches!(term.head, Head::Index) && self.sees("is") {
            return self.is_in(term);
        }
        Ok(term)
    }

    fn atom(&mut self) -> Result<Term<'a>> {
        let token = self.peek();
        let head = match (token.kind, token.text, self.format) {
            (Kind::Number, text, _) => Head::Number(Box::new(number(text, token.place)?)),
            (Kind::Quoted, text, Format::Prism) => Head::Label(text),
            (Kind::Name, "true", Format::Prism) | (Kind::Name, "True", Format::Imitator) => Head::Truth(true),
            (Kind::Name, "false", Format::Prism) | (Kind::Name, "False", Format::Imitator) => Head::Truth(false),
            (Kind::Name, "loc", Format::Imitator) => return self.located(),
            (Kind::Name, _, Format::Imitator) if self.spelling(1) == "is" => {
                let automaton = self.name("the name of an automaton")?;
                return self.is_in(Term::named(automaton));
            }
            (Kind::Name, name, Format::Imitator | Format::Prism) if self.sees_call() => {
                self.position += 2;
                return Term::new(token.place, Head::Call(name), self.list(")", Self::term)?);
            }
            (Kind::Name, "accepting", Format::Imitator) if self.in_property => Head::Name("accepting"),
            (Kind::Name, name, Format::Imitator) if crate::imitator::is_keyword(name, self.in_property) => {
                return self.expected("an expression");
            }
            (Kind::Name, name, _) => Head::Name(name),
            (Kind::Symbol, "(", _) => return self.bracketed(),
            (Kind::Symbol, "[", Format::Imitator) => {
                self.advance();
                return Term::new(token.place, Head::List, self.list("]", Self::term)?);
            }
            _ => return self.expected("an expression"),
        };
        self.advance();
        Ok(Term::leaf(token.place, head))
    }

    /// In PRISM only a built-in function is called: the bound of `F<=T (…)` is not.
    fn sees_call(&self) -> bool {
        self.spelling(1) == "(" && (self.format != Format::Prism || crate::prism::is_function(self.spelling(0)))
    }

    fn bracketed(&mut self) -> Result<Term<'a>> {
        let place = self.advance().place;
        let term = if self.format == Format::TChecker && self.eat("if") {
            let condition = self.term()?;
            self.expect("then")?;
            let then = self.term()?;
            self.expect("else")?;
            Term::apply(place, Op::If, vec![condition, then, self.term()?])?
        } else {
            self.term()?
        };
        self.expect(")")?;
        Ok(term)
    }

    /// `loc[A] = l`, `loc[A] := l` or `loc[A] <> l`.
    fn located(&mut self) -> Result<Term<'a>> {
        let place = self.advance().place;
        self.expect("[")?;
        let automaton = Term::named(self.name("the name of an automaton")?);
        let automaton = self.indexed(automaton)?;
        self.expect("]")?;
        let inside = self.eat("=") || self.eat_assignment();
        if !inside && !self.eat_any(&["<>", "!="]) {
            return self.expected("`=`");
        }
        self.location_of(place, automaton, inside)
    }

    /// The rest of `A is in l` or `A is not in l`.
    fn is_in(&mut self, automaton: Term<'a>) -> Result<Term<'a>> {
        self.expect("is")?;
        let inside = !self.eat("not");
        self.expect("in")?;
        self.location_of(automaton.place, automaton, inside)
    }

    fn location_of(&mut self, place: Place, automaton: Term<'a>, inside: bool) -> Result<Term<'a>> {
        let names = vec![automaton, Term::named(self.name("the name of a location")?)];
        let located = Term::new(place, Head::Located, names)?;
        if inside { Ok(located) } else { Term::apply(place, Op::Not, vec![located]) }
    }
}

fn number(text: &str, place: Place) -> Result<Rational> {
    if text.starts_with("0b") {
        return refuse(place, "binary words are not supported");
    }
    match text.parse().ok().map(whole).or_else(|| pipta_syntax::parse_number(text)) {
        Some(value) => Ok(value),
        None => refuse(place, format!("the number `{}` has too many digits", shortened(text))),
    }
}
