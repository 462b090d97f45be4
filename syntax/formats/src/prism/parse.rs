//! The grammar of a model.

use std::collections::HashSet;
use std::ops::Range;

use super::composition::{self, System};
use crate::Format;
use crate::error::{Place, Remark, Result, refuse};
use crate::reading::lexer::Kind;
use crate::reading::parser::{Parser, Word};
use crate::reading::term::Term;

#[derive(Default)]
pub(super) struct Model<'a> {
    /// Where it is declared a DTMC.
    pub(super) chain: Option<Place>,
    /// It is declared a PTA, or has a clock.
    pub(super) timed: bool,
    pub(super) constants: Vec<Constant<'a>>,
    pub(super) formulas: Vec<(Word<'a>, Term<'a>)>,
    pub(super) labels: Vec<(Word<'a>, Term<'a>)>,
    /// In quotation marks they look like labels.
    pub(super) property_names: HashSet<&'a str>,
    pub(super) globals: Vec<Declaration<'a>>,
    pub(super) modules: Vec<(Word<'a>, Definition<'a>)>,
    pub(super) init: Option<Term<'a>>,
    pub(super) system: Option<System<'a>>,
    pub(super) notes: Vec<Remark>,
}

pub(super) struct Constant<'a> {
    pub(super) name: Word<'a>,
    pub(super) integer: bool,
    pub(super) boolean: bool,
    pub(super) value: Option<Term<'a>>,
}

pub(super) enum Type<'a> {
    Range(Term<'a>, Term<'a>),
    Integer,
    Boolean,
    Clock,
}

pub(super) struct Declaration<'a> {
    pub(super) name: Word<'a>,
    pub(super) of: Type<'a>,
    pub(super) initial: Option<Term<'a>>,
}

pub(super) enum Definition<'a> {
    Own(Module<'a>),
    Copy { of: Word<'a>, renaming: Vec<(Word<'a>, Word<'a>)> },
}

pub(super) struct Module<'a> {
    pub(super) variables: Vec<Declaration<'a>>,
    pub(super) invariant: Option<Term<'a>>,
    pub(super) commands: Vec<Command<'a>>,
}

pub(super) struct Command<'a> {
    pub(super) place: Place,
    pub(super) action: Option<Word<'a>>,
    pub(super) guard: Term<'a>,
    pub(super) outcomes: Vec<Outcome<'a>>,
}

pub(super) struct Outcome<'a> {
    /// With a second term for an interval.
    pub(super) probability: Option<(Term<'a>, Option<Term<'a>>)>,
    pub(super) updates: Vec<(Word<'a>, Term<'a>)>,
}

pub(super) fn parse(text: &str, range: Range<usize>) -> Result<Model<'_>> {
    let parser = &mut Parser::new(text, range, Format::Prism)?;
    let mut model = Model::default();
    while !parser.at_end() {
        if !model.definition(parser)? {
            model.item(parser)?;
        }
    }
    Ok(model)
}

impl<'a> Model<'a> {
    /// A constant, formula or label, if one comes next. Properties files have them too.
    pub(super) fn definition(&mut self, parser: &mut Parser<'a>) -> Result<bool> {
        if parser.eat("const") || parser.sees_any(&["rate", "prob"]) {
            let of =
                if parser.sees_any(&["int", "double", "bool", "rate", "prob"]) { parser.advance().text } else { "int" };
            let name = parser.name("the name of a constant")?;
            let value = if parser.eat("=") { Some(parser.term()?) } else { None };
            self.constants.push(Constant { name, integer: of == "int", boolean: of == "bool", value });
        } else if parser.eat("formula") {
            let name = parser.name("the name of a formula")?;
            parser.expect("=")?;
            self.formulas.push((name, parser.term()?));
        } else if parser.eat("label") {
            let name = parser.word(Kind::Quoted, "a name in quotation marks")?;
            parser.expect("=")?;
            self.labels.push((name, parser.term()?));
        } else {
            return Ok(false);
        }
        parser.expect(";").map(|()| true)
    }

    fn item(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let (place, start) = (parser.place(), parser.position);
        match parser.advance().text {
            "pta" | "ipta" => self.timed = true,
            "mdp" | "nondeterministic" | "imdp" | "lts" => {}
            "dtmc" | "probabilistic" | "idtmc" => self.chain = Some(place),
            kind @ ("ctmc" | "stochastic" | "ctmdp" | "pomdp" | "popta" | "smg" | "csg" | "tptg" | "stpg") => {
                return refuse(
                    place,
                    format!("models of type `{kind}` are not supported, only `pta`, `mdp` and `dtmc`"),
                );
            }
            "observable" | "observables" => {
                return refuse(place, "observables (partially observable models) are not supported");
            }
            "global" => {
                let global = self.declaration(parser)?;
                self.globals.push(global);
            }
            "module" => self.module(parser)?,
            "rewards" => {
                while !parser.eat("endrewards") {
                    if parser.advance().kind == Kind::End {
                        return refuse(place, "these rewards have no `endrewards`");
                    }
                }
                self.notes.push(Remark { place, message: "rewards are left out".into() });
            }
            "init" if self.init.is_none() => {
                self.init = Some(parser.term()?);
                parser.expect("endinit")?;
            }
            "system" if self.system.is_none() && parser.peek().kind != Kind::Quoted => {
                self.system = Some(composition::parse(parser)?);
                parser.expect("endsystem")?;
            }
            "system" => return refuse(place, "named or repeated `system` blocks are not supported"),
            _ => {
                parser.position = start;
                return parser.expected("a model type, `const`, `formula`, `label`, `global` or `module`");
            }
        }
        Ok(())
    }

    fn declaration(&mut self, parser: &mut Parser<'a>) -> Result<Declaration<'a>> {
        let name = parser.name("a variable, a command or `endmodule`")?;
        parser.expect(":")?;
        let of = if parser.eat("[") {
            let low = parser.term()?;
            parser.expect("..")?;
            let range = Type::Range(low, parser.term()?);
            parser.expect("]").map(|()| range)?
        } else if parser.eat("bool") {
            Type::Boolean
        } else if parser.eat("int") {
            Type::Integer
        } else if parser.eat("clock") {
            self.timed = true;
            Type::Clock
        } else {
            return parser.expected("a range, `bool`, `int` or `clock`");
        };
        let initial = if parser.eat("init") { Some(parser.term()?) } else { None };
        parser.expect(";").map(|()| Declaration { name, of, initial })
    }

    fn module(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let name = parser.name("the name of a module")?;
        if parser.eat("=") {
            let of = parser.name("the name of a module")?;
            parser.expect("[")?;
            let renaming = parser.list("]", |parser| {
                let old = parser.name("a name")?;
                parser.expect("=")?;
                Ok((old, parser.name("a name")?))
            })?;
            self.modules.push((name, Definition::Copy { of, renaming }));
            return parser.expect("endmodule");
        }
        let mut module = Module { variables: Vec::new(), invariant: None, commands: Vec::new() };
        while !parser.eat("endmodule") {
            if parser.sees("[") {
                module.commands.push(command(parser)?);
            } else if module.invariant.is_none() && parser.eat("invariant") {
                module.invariant = Some(parser.term()?);
                parser.expect("endinvariant")?;
            } else {
                module.variables.push(self.declaration(parser)?);
            }
        }
        self.modules.push((name, Definition::Own(module)));
        Ok(())
    }
}

fn command<'a>(parser: &mut Parser<'a>) -> Result<Command<'a>> {
    let place = parser.advance().place;
    let action = if parser.sees("]") { None } else { Some(parser.name("the name of an action")?) };
    parser.expect("]")?;
    let guard = parser.term()?;
    parser.expect("->")?;
    let mut outcomes = vec![outcome(parser)?];
    while parser.eat("+") {
        outcomes.push(outcome(parser)?);
    }
    if outcomes.len() > 1 && outcomes.iter().any(|outcome| outcome.probability.is_none()) {
        return refuse(place, "each of several updates needs a probability");
    }
    parser.expect(";").map(|()| Command { place, action, guard, outcomes })
}

fn outcome<'a>(parser: &mut Parser<'a>) -> Result<Outcome<'a>> {
    let is_bare = (parser.sees("(") && parser.spelling(2) == "'") || (parser.sees("true") && parser.spelling(1) != "?");
    let probability = if is_bare {
        None
    } else if parser.eat("[") {
        let low = parser.term()?;
        parser.expect(",")?;
        let high = parser.term()?;
        parser.expect("]").map(|()| Some((low, Some(high))))?
    } else {
        Some((parser.term()?, None))
    };
    if !is_bare {
        parser.expect(":")?;
    }
    let mut updates = Vec::new();
    let mut more = !parser.eat("true");
    while more {
        parser.expect("(")?;
        let name = parser.name("the name of a variable")?;
        parser.expect("'")?;
        parser.expect("=")?;
        updates.push((name, parser.term()?));
        parser.expect(")")?;
        more = parser.eat_any(&["&", "&&"]);
    }
    Ok(Outcome { probability, updates })
}
