//! The grammar of a model. Sections may come in any order.

use std::ops::Range;

use super::is_keyword;
use crate::Format;
use crate::error::{Place, Remark, Result, refuse};
use crate::network::expr::Op;
use crate::reading::execute::{Function, Statement};
use crate::reading::lexer::Kind;
use crate::reading::parser::{Parser, Word, shortened};
use crate::reading::term::{Head, Term};

#[derive(Default)]
pub(super) struct Model<'a> {
    pub(super) declarations: Vec<Declaration<'a>>,
    pub(super) families: Vec<Family<'a>>,
    pub(super) functions: Vec<Function<'a>>,
    pub(super) templates: Vec<Automaton<'a>>,
    pub(super) automata: Vec<Automaton<'a>>,
    pub(super) instances: Vec<Instance<'a>>,
    /// Where the initial state is defined.
    pub(super) init: Option<Place>,
    /// The initial locations and the initial constraint, part by part.
    pub(super) conditions: Vec<Term<'a>>,
    pub(super) initial_values: Vec<(Word<'a>, Term<'a>)>,
    pub(super) notes: Vec<Remark>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Clock,
    Parameter,
    Rational,
    Integer,
    Boolean,
    Action,
    /// Named in the plural.
    Unsupported(&'static str),
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Type {
    pub(super) sort: Sort,
    /// Of an array, innermost first.
    pub(super) lengths: Vec<Option<i64>>,
}

pub(super) struct Declaration<'a> {
    pub(super) name: Word<'a>,
    pub(super) of: Type,
    /// Makes it a constant.
    pub(super) value: Option<Term<'a>>,
}

/// An array of `synt_var`.
pub(super) struct Family<'a> {
    pub(super) name: Word<'a>,
    pub(super) sort: Sort,
    pub(super) length: Term<'a>,
}

pub(super) struct Automaton<'a> {
    pub(super) name: Word<'a>,
    /// Of a template.
    pub(super) parameters: Vec<(Word<'a>, Type)>,
    /// Each a name, perhaps with an index and under a `forall`.
    pub(super) actions: Vec<Term<'a>>,
    pub(super) locations: Vec<Location<'a>>,
}

pub(super) struct Instance<'a> {
    /// Perhaps with an index and under a `forall`, which the arguments are under too.
    pub(super) name: Term<'a>,
    pub(super) template: Word<'a>,
    pub(super) arguments: Vec<Term<'a>>,
}

pub(super) struct Location<'a> {
    pub(super) name: Word<'a>,
    pub(super) urgent: bool,
    pub(super) accepting: bool,
    pub(super) invariant: Term<'a>,
    pub(super) flows: Vec<(Word<'a>, Term<'a>)>,
    pub(super) transitions: Vec<Transition<'a>>,
}

pub(super) struct Transition<'a> {
    pub(super) place: Place,
    pub(super) guard: Term<'a>,
    pub(super) action: Option<Term<'a>>,
    pub(super) updates: Vec<Statement<'a>>,
    pub(super) target: Word<'a>,
}

pub(super) fn identifier<'a>(parser: &mut Parser<'a>, what: &str) -> Result<Word<'a>> {
    if is_keyword(parser.spelling(0), false) { parser.expected(what) } else { parser.name(what) }
}

pub(super) fn parse_type(parser: &mut Parser) -> Result<Type> {
    let length = |parser: &mut Parser| {
        parser.expect("(")?;
        let length = parser.word(Kind::Number, "a length")?.text.parse().ok();
        parser.expect(")").map(|()| length)
    };
    let mut sort = match parser.spelling(0) {
        "clock" => Sort::Clock,
        "parameter" => Sort::Parameter,
        "constant" | "rational" | "rat" | "discrete" => Sort::Rational,
        "int" => Sort::Integer,
        "bool" => Sort::Boolean,
        "action" => Sort::Action,
        "void" => Sort::Unsupported("values of type `void`"),
        "binary" => Sort::Unsupported("binary words"),
        _ => return parser.expected("a type"),
    };
    if parser.advance().text == "binary" {
        length(parser)?;
    }
    let mut lengths = Vec::new();
    while parser.sees_any(&["array", "list", "stack", "queue"]) {
        match parser.advance().text {
            "array" => lengths.push(length(parser)?),
            "list" => sort = Sort::Unsupported("lists"),
            "stack" => sort = Sort::Unsupported("stacks"),
            _ => sort = Sort::Unsupported("queues"),
        }
    }
    Ok(Type { sort, lengths })
}

fn typed_names<'a>(parser: &mut Parser<'a>) -> Result<Vec<(Word<'a>, Type)>> {
    parser.expect("(")?;
    parser.list(")", |parser| {
        let name = identifier(parser, "a name")?;
        parser.expect(":")?;
        Ok((name, parse_type(parser)?))
    })
}

fn member<'a>(parser: &mut Parser<'a>, what: &str) -> Result<Term<'a>> {
    let name = identifier(parser, what)?;
    parser.indexed(Term::named(name))
}

fn action_list<'a>(parser: &mut Parser<'a>) -> Result<Vec<Term<'a>>> {
    parser.expect(":")?;
    parser.list(";", |parser| parser.quantified(|parser| member(parser, "the name of an action")))
}

/// A conjunction may start and end with `&`.
fn conjunction<'a>(parser: &mut Parser<'a>) -> Result<Term<'a>> {
    parser.eat_any(&["&", "&&"]);
    let term = if parser.sees(";") { Term::leaf(parser.place(), Head::Truth(true)) } else { parser.term()? };
    parser.eat_any(&["&", "&&"]);
    Ok(term)
}

fn sees_declaration(parser: &Parser) -> bool {
    parser.peek().kind == Kind::Name && !is_keyword(parser.spelling(0), false) && !parser.sees_quantifier()
}

impl<'a> Model<'a> {
    /// Adds the contents of one file.
    pub(super) fn parse(&mut self, text: &'a str, range: Range<usize>) -> Result<()> {
        let parser = &mut Parser::new(text, range, Format::Imitator)?;
        while !parser.at_end() {
            let (place, section) = (parser.place(), parser.position);
            match parser.advance().text {
                "var" => self.declarations(parser)?,
                "synt_var" => self.families(parser)?,
                "fn" | "function" => self.function(parser)?,
                "automaton" => self.automaton(parser, false).map(|automaton| self.automata.push(automaton))?,
                "template" => self.automaton(parser, true).map(|template| self.templates.push(template))?,
                "instantiate" | "forall" => {
                    parser.position = section;
                    self.instance(parser)?;
                }
                "init" => self.init(parser, place)?,
                "controllable" | "uncontrollable" => {
                    parser.expect("actions")?;
                    action_list(parser)?;
                    self.notes.push(Remark { place, message: "which actions are controllable is left out".into() });
                }
                "#" => {
                    parser.expect("include")?;
                    parser.word(Kind::Quoted, "a file name in quotation marks")?;
                    parser.eat(";");
                }
                "end" => return parser.expect_end(),
                _ => {
                    parser.position = section;
                    return parser.expected("`var`, `automaton` or `init`");
                }
            }
        }
        Ok(())
    }

    fn declarations(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        while sees_declaration(parser) {
            let names = parser.list(":", |parser| {
                let name = identifier(parser, "a name")?;
                Ok((name, if parser.eat("=") { Some(parser.term()?) } else { None }))
            })?;
            let of = parse_type(parser)?;
            parser.expect(";")?;
            self.declarations.extend(names.into_iter().map(|(name, value)| Declaration {
                name,
                of: of.clone(),
                value,
            }));
        }
        Ok(())
    }

    fn families(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        while sees_declaration(parser) {
            let names = parser.list(":", |parser| identifier(parser, "a name"))?;
            let sort = match parser.spelling(0) {
                "clock" => Sort::Clock,
                "parameter" => Sort::Parameter,
                "action" => Sort::Action,
                _ => return parser.expected("`clock`, `parameter` or `action`"),
            };
            parser.advance();
            parser.expect("array")?;
            parser.expect("(")?;
            let length = parser.term()?;
            parser.expect(")")?;
            parser.expect(";")?;
            self.families.extend(names.into_iter().map(|name| Family { name, sort, length: length.clone() }));
        }
        Ok(())
    }

    fn function(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let name = identifier(parser, "the name of a function")?;
        let parameters = typed_names(parser)?.into_iter().map(|(name, of)| (name, of.sort == Sort::Integer)).collect();
        parser.expect(":")?;
        let integer = parse_type(parser)?.sort == Sort::Integer;
        parser.expect("begin")?;
        let body = super::statements::block(parser)?;
        let result = if parser.eat("return") { Some(parser.term()?) } else { None };
        parser.eat(";");
        self.functions.push(Function { name, parameters, integer, body, result });
        parser.expect("end")
    }

    fn instance(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let name = parser.quantified(|parser| {
            parser.expect("instantiate")?;
            member(parser, "the name of an automaton")
        })?;
        parser.expect_assignment()?;
        let template = identifier(parser, "the name of a template")?;
        parser.expect("(")?;
        self.instances.push(Instance { name, template, arguments: parser.list(")", Parser::term)? });
        parser.expect(";")
    }

    fn automaton(&mut self, parser: &mut Parser<'a>, template: bool) -> Result<Automaton<'a>> {
        let name = identifier(parser, "the name of an automaton")?;
        let parameters = if template { typed_names(parser)? } else { Vec::new() };
        let actions = if parser.eat_any(&["actions", "synclabs"]) { action_list(parser)? } else { Vec::new() };
        let mut locations = Vec::new();
        while !parser.eat("end") {
            locations.push(self.location(parser)?);
        }
        Ok(Automaton { name, parameters, actions, locations })
    }

    fn location(&mut self, parser: &mut Parser<'a>) -> Result<Location<'a>> {
        let (urgent, accepting) = (parser.eat("urgent"), parser.eat("accepting"));
        let urgent = urgent || parser.eat("urgent");
        if !parser.eat("loc") {
            return parser.expected("`loc`, `when` or `end`");
        }
        let name = identifier(parser, "the name of a location")?;
        if parser.eat("[") {
            self.notes
                .push(Remark { place: parser.term()?.place, message: "the cost of a location is left out".into() });
            parser.expect("]")?;
        }
        parser.expect(":")?;
        parser.eat_any(&["invariant", "while"]);
        let invariant = conjunction(parser)?;
        let mut flows = Vec::new();
        while parser.sees_any(&["stop", "flow"]) {
            let keyword = parser.advance();
            parser.expect("{")?;
            flows.extend(parser.list("}", |parser| {
                let clock = identifier(parser, "the name of a clock")?;
                if keyword.text == "stop" {
                    let message =
                        format!("stopwatches are not supported: `stop` halts the clock `{}`", shortened(clock.text));
                    return refuse(keyword.place, message);
                }
                parser.indexed(Term::named(clock))?;
                parser.expect("'")?;
                parser.expect("=")?;
                Ok((clock, parser.term()?))
            })?);
        }
        if parser.eat("wait") && parser.eat("{") {
            parser.expect("}")?;
        }
        let mut transitions = Vec::new();
        while parser.sees("when") {
            transitions.push(transition(parser)?);
        }
        Ok(Location { name, urgent, accepting, invariant, flows, transitions })
    }

    fn init(&mut self, parser: &mut Parser<'a>, place: Place) -> Result<()> {
        self.init.get_or_insert(place);
        if !parser.eat("=") {
            parser.expect_assignment()?;
        }
        if !parser.eat("{") {
            self.add_conditions(conjunction(parser)?);
            return parser.expect(";");
        }
        while !parser.eat("}") {
            let continuous = parser.eat("continuous");
            if !continuous && !parser.eat_any(&["discrete", "rational", "rat"]) {
                return parser.expected("`discrete`, `continuous` or `}`");
            }
            parser.expect("=")?;
            if continuous {
                self.add_conditions(conjunction(parser)?);
                parser.expect(";")?;
            } else {
                parser.eat(",");
                parser.list(";", |parser| self.discrete(parser))?;
            }
        }
        parser.eat(";");
        Ok(())
    }

    fn discrete(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        if parser.eat("(") {
            parser.nested(|parser| self.discrete(parser))?;
            return parser.expect(")");
        }
        if parser.sees("loc") || parser.sees_quantifier() || parser.spelling(1) == "is" {
            self.conditions.push(parser.sum()?);
        } else {
            let name = identifier(parser, "`loc` or the name of a variable")?;
            parser.expect_assignment()?;
            self.initial_values.push((name, parser.term()?));
        }
        Ok(())
    }

    fn add_conditions(&mut self, term: Term<'a>) {
        match term.head {
            Head::Apply(Op::And) => term.operands.into_iter().for_each(|part| self.add_conditions(part)),
            _ => self.conditions.push(term),
        }
    }
}

fn transition<'a>(parser: &mut Parser<'a>) -> Result<Transition<'a>> {
    let place = parser.advance().place;
    let guard = conjunction(parser)?;
    let (mut action, mut updates) = (None, None);
    while !parser.eat("goto") {
        if action.is_none() && parser.eat("sync") {
            action = Some(member(parser, "the name of an action")?);
        } else if updates.is_none() && parser.eat("do") {
            parser.expect("{")?;
            updates = Some(super::statements::block(parser)?);
            parser.expect("}")?;
        } else {
            return parser.expected("`sync`, `do` or `goto`");
        }
    }
    let target = identifier(parser, "the name of a location")?;
    parser.expect(";")?;
    Ok(Transition { place, guard, action, updates: updates.unwrap_or_default(), target })
}
