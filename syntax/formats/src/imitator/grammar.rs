//! The grammar of a model. Sections may come in any order.

use std::ops::Range;

use chumsky::prelude::*;

use super::expression::{assignment, indexed, quantified, quantifier, term};
use super::lexer::{FileKind, tokens};
use super::tree::*;
use crate::error::{Place, Remark, Result};
use crate::network::expr::Op;
use crate::reading::combinators::*;
use crate::reading::term::{Function, Head, Statement, Term, Word};
use crate::reading::tokens::Token;

type TermRule<'a> = Rule<'a, Term<'a>>;

enum Section<'a> {
    Variables(Vec<Vec<Declaration<'a>>>),
    Families(Vec<Vec<Family<'a>>>),
    Function(Function<'a>),
    Automaton(Automaton<'a>),
    Template(Automaton<'a>),
    Instance(Instance<'a>),
    Init(Place, Vec<Initially<'a>>),
    Controllable(Place),
    /// The included file is read by itself.
    Include,
}

enum Initially<'a> {
    Holds(Term<'a>),
    Has(Word<'a>, Term<'a>),
}

/// The contents of the `files` together.
pub(super) fn model<'a>(text: &'a str, files: &[Range<usize>]) -> Result<Model<'a>> {
    let file =
        section(&term(FileKind::Model)).repeated().collect::<Vec<_>>().then_ignore(unlisted(&["end"]).or_not()).boxed();
    let mut model = Model::default();
    for range in files {
        parse(&file, tokens(text, range.clone(), FileKind::Model)?)?.into_iter().for_each(|section| model.add(section));
    }
    Ok(model)
}

impl<'a> Model<'a> {
    fn add(&mut self, section: Section<'a>) {
        if let Section::Automaton(automaton) | Section::Template(automaton) = &section {
            let costs = automaton.locations.iter().filter_map(|location| location.cost);
            self.notes
                .extend(costs.map(|place| Remark { place, message: "the cost of a location is left out".into() }));
        }
        match section {
            Section::Variables(lines) => self.declarations.extend(lines.into_iter().flatten()),
            Section::Families(lines) => self.families.extend(lines.into_iter().flatten()),
            Section::Function(function) => self.functions.push(function),
            Section::Automaton(automaton) => self.automata.push(automaton),
            Section::Template(template) => self.templates.push(template),
            Section::Instance(instance) => self.instances.push(instance),
            Section::Init(place, parts) => {
                self.init.get_or_insert(place);
                parts.into_iter().for_each(|part| self.add_initial(part));
            }
            Section::Controllable(place) => {
                self.notes.push(Remark { place, message: "which actions are controllable is left out".into() });
            }
            Section::Include => {}
        }
    }

    fn add_initial(&mut self, part: Initially<'a>) {
        match part {
            Initially::Holds(Term { head: Head::Apply(Op::And), operands, .. }) => {
                operands.into_iter().for_each(|part| self.add_initial(Initially::Holds(part)));
            }
            Initially::Holds(condition) => self.conditions.push(condition),
            Initially::Has(name, value) => self.initial_values.push((name, value)),
        }
    }
}

fn name<'a>(what: &'static str) -> Rule<'a, Word<'a>> {
    word(what, FileKind::Model.keywords())
}

fn section<'a>(term: &TermRule<'a>) -> Rule<'a, Section<'a>> {
    let automaton = |parameters: Rule<'a, _>| {
        let initially =
            version_2::<_, ()>(unlisted(&["initially"]), "give each first location in `init`, as `loc[A] := l`")
                .or_not();
        let actions = unlisted(&["actions", "synclabs"]).ignore_then(actions(term)).or_not();
        let actions = actions.delimited_by(initially.clone(), initially);
        group((name("the name of an automaton"), parameters, actions, location(term).repeated().collect()))
            .map(|(name, parameters, actions, locations)| Automaton {
                name,
                parameters,
                actions: actions.unwrap_or_default(),
                locations,
            })
            .then_ignore(token("end"))
    };
    let controllable = unlisted(&["controllable", "uncontrollable"]).then(token("actions")).then(actions(term));
    let include = unlisted(&["#"]).then(token("include")).then(quoted("a file name in quotation marks"));
    choice((
        version_2(
            unlisted(&["var"]).then(unlisted(&["init"])).then(unlisted(&[":"])),
            "remove `var init : region;`, and keep `init := …`",
        ),
        version_2(
            unlisted(&["property", "projectresult", "minimize", "maximize"]).then(unlisted(&[":=", "("])),
            "put `property := #synth AGnot(…);` in a file of its own, and name it with --property",
        ),
        token("var").ignore_then(declarations(term).repeated().collect()).map(Section::Variables).boxed(),
        unlisted(&["synt_var"]).ignore_then(families(term).repeated().collect()).map(Section::Families).boxed(),
        function(term).map(Section::Function),
        token("automaton").ignore_then(automaton(empty().map(|()| Vec::new()).boxed())).map(Section::Automaton),
        unlisted(&["template"]).ignore_then(automaton(typed_names())).map(Section::Template),
        instance(term).map(Section::Instance),
        init(term).map_with(|parts, e| Section::Init(place(e), parts)),
        controllable.map_with(|_, e| Section::Controllable(place(e))),
        include.then(unlisted(&[";"]).or_not()).map(|_| Section::Include),
    ))
    .boxed()
}

/// Refuses a construct of the syntax before version 3, and says what to write instead.
fn version_2<'a, T: 'a, O: 'a>(construct: impl Reads<'a, T>, cure: &'static str) -> Rule<'a, O> {
    refused(construct.map(move |_| cure), |cure| format!("this is the syntax of IMITATOR 2; since version 3, {cure}"))
}

const SORTS: &[(&str, Sort)] = &[
    ("clock", Sort::Clock),
    ("parameter", Sort::Parameter),
    ("action", Sort::Action),
    ("constant", Sort::Rational),
    ("rational", Sort::Rational),
    ("rat", Sort::Rational),
    ("discrete", Sort::Rational),
    ("int", Sort::Integer),
    ("bool", Sort::Boolean),
    ("void", Sort::Unsupported("values of type `void`")),
];

fn type_<'a>() -> Rule<'a, Type> {
    let length =
        select! { Token::Number(text) => text.parse().ok() }.labelled("a length").delimited_by(token("("), token(")"));
    let sort = meaning(SORTS).or(token("binary").then(length).to(Sort::Unsupported("binary words"))).labelled("a type");
    let sort =
        sort.or(version_2(unlisted(&["analog", "region"]), "clocks have the type `clock`, and there are no regions"));
    let container = meaning(&[("list", "lists"), ("stack", "stacks"), ("queue", "queues")]);
    let wrapper = unlisted(&["array"]).ignore_then(length).map(Ok).or(container.map(Err));
    let wrap = |mut of: Type, wrapper| {
        match wrapper {
            Ok(length) => of.lengths.push(length),
            Err(container) => of.sort = Sort::Unsupported(container),
        }
        of
    };
    sort.map(|sort| Type { sort, lengths: Vec::new() }).foldl(wrapper.repeated(), wrap).boxed()
}

fn typed_names<'a>() -> Rule<'a, Vec<(Word<'a>, Type)>> {
    token("(").ignore_then(list(name("a name").then_ignore(token(":")).then(type_()), ")")).boxed()
}

/// `a, b = 2 : type;`
fn declarations<'a>(term: &TermRule<'a>) -> Rule<'a, Vec<Declaration<'a>>> {
    let declared = name("a name").then(unlisted(&["="]).ignore_then(term.clone()).or_not());
    let declared = declared
        .or(version_2(unlisted(&["init"]).then(unlisted(&[":"])), "remove `init : region;`, and keep `init := …`"));
    list(declared, ":")
        .then(type_().then_ignore(token(";")))
        .map(|(names, of)| names.into_iter().map(|(name, value)| Declaration { name, of: of.clone(), value }).collect())
        .boxed()
}

/// `x, y : clock array(N);`
fn families<'a>(term: &TermRule<'a>) -> Rule<'a, Vec<Family<'a>>> {
    let sort = meaning(&SORTS[..3]).labelled("`clock`, `parameter` or `action`").then_ignore(token("array"));
    group((list(name("a name"), ":"), sort, term.clone().delimited_by(token("("), token(")")), token(";")))
        .map(|(names, sort, length, _)| {
            names.into_iter().map(|name| Family { name, sort, length: length.clone() }).collect()
        })
        .boxed()
}

fn function<'a>(term: &TermRule<'a>) -> Rule<'a, Function<'a>> {
    let result = token("return").ignore_then(term.clone()).or_not().then_ignore(unlisted(&[";"]).or_not());
    let body = block(term).then(result).delimited_by(token("begin"), token("end"));
    unlisted(&["fn", "function"])
        .ignore_then(group((name("the name of a function"), typed_names(), token(":").ignore_then(type_()), body)))
        .map(|(name, parameters, of, (body, result))| {
            let parameters = parameters.into_iter().map(|(name, of)| (name, of.sort == Sort::Integer)).collect();
            Function { name, parameters, integer: of.sort == Sort::Integer, body, result }
        })
        .boxed()
}

/// The name of an automaton or action, perhaps with an index.
fn member<'a>(what: &'static str, term: &TermRule<'a>) -> TermRule<'a> {
    indexed(name(what).map(Term::named), term)
}

/// `body`, perhaps under a `forall`.
fn for_all<'a>(body: impl Reads<'a, Term<'a>>, term: &TermRule<'a>) -> TermRule<'a> {
    let under = quantifier(FileKind::Model, term).then(body.clone());
    under.map_with(|(quantifier, body), e| quantified(place(e), quantifier, body)).or(body).boxed()
}

fn actions<'a>(term: &TermRule<'a>) -> Rule<'a, Vec<Term<'a>>> {
    token(":").ignore_then(list(for_all(member("the name of an action", term), term), ";")).boxed()
}

fn instance<'a>(term: &TermRule<'a>) -> Rule<'a, Instance<'a>> {
    let declared = for_all(unlisted(&["instantiate"]).ignore_then(member("the name of an automaton", term)), term);
    let arguments = token("(").ignore_then(list(term.clone(), ")"));
    group((declared, assignment().ignore_then(name("the name of a template")), arguments, token(";")))
        .map(|(name, template, arguments, _)| Instance { name, template, arguments })
        .boxed()
}

/// A conjunction may start with `&`, and before a `;` it may end with one or be empty.
fn conjunction<'a>(term: &TermRule<'a>) -> TermRule<'a> {
    let (and, close) = (unlisted(&["&", "&&"]), unlisted(&[";"]).rewind());
    let nothing = close.map_with(|_, e| Term::leaf(place(e), Head::Truth(true)));
    and.or_not().ignore_then(term.clone().or(nothing)).then_ignore(and.then(close).or_not()).boxed()
}

fn location<'a>(term: &TermRule<'a>) -> Rule<'a, Location<'a>> {
    let flag = |word| unlisted(word).or_not().map(|word| word.is_some());
    let flags = group((flag(&["urgent"]), flag(&["accepting"]), flag(&["urgent"]), token("loc")));
    let cost = term.clone().map(|cost| cost.place).delimited_by(unlisted(&["["]), token("]"));
    let invariant = token(":").then(unlisted(&["invariant", "while"]).or_not()).ignore_then(conjunction(term));
    let clock = name("the name of a clock");
    let stopwatch = refused(unlisted(&["stop"]).then(token("{")).ignore_then(clock.clone()), |clock| {
        format!("stopwatches are not supported: `stop` halts the clock `{clock}`")
    });
    let rate = clock.rewind().then_ignore(member("the name of a clock", term).then(token("'")).then(token("=")));
    let flows = unlisted(&["stop", "flow"]).then(token("{")).ignore_then(list(rate.then(term.clone()), "}"));
    let wait = unlisted(&["wait"]).then(token("{").then(token("}")).or_not());
    let flows = stopwatch.or(flows).repeated().collect::<Vec<_>>().then_ignore(wait.or_not()).boxed();
    group((
        flags,
        name("the name of a location"),
        cost.or_not(),
        invariant,
        flows,
        transition(term).repeated().collect(),
    ))
    .map(|((first, accepting, second, _), name, cost, invariant, flows, transitions)| Location {
        name,
        urgent: first || second,
        accepting,
        cost,
        invariant,
        flows: flows.concat(),
        transitions,
    })
    .boxed()
}

fn transition<'a>(term: &TermRule<'a>) -> Rule<'a, Transition<'a>> {
    let sync = token("sync").ignore_then(member("the name of an action", term)).map(Some).boxed();
    let updates = token("do").ignore_then(block(term).delimited_by(token("{"), token("}"))).boxed();
    let effects = choice((
        sync.clone().then(updates.clone().or_not().map(Option::unwrap_or_default)),
        updates.then(sync.or_not()).map(|(updates, action)| (action.flatten(), updates)),
    ));
    let target = name("the name of a location").delimited_by(token("goto"), token(";"));
    group((token("when").ignore_then(conjunction(term)), effects.or_not(), target))
        .map_with(|(guard, effects, target), e| {
            let (action, updates) = effects.unwrap_or_default();
            Transition { place: place(e), guard, action, updates, target }
        })
        .boxed()
}

/// Statements up to, but without, whatever closes them.
fn block<'a>(term: &TermRule<'a>) -> Rule<'a, Vec<Statement<'a>>> {
    let block = recursive(|block| {
        let block: Rule<Vec<Statement>> = block.boxed();
        let otherwise = token("else").ignore_then(block.clone()).or_not().then_ignore(token("end"));
        let if_ = group((term.clone(), token("then").ignore_then(block.clone()), otherwise)).map(
            |(condition, then, otherwise)| Statement::If { condition, then, otherwise: otherwise.unwrap_or_default() },
        );
        let body = block.clone().delimited_by(token("do"), token("done"));
        let while_ = term.clone().then(body.clone()).map(|(condition, body)| Statement::While { condition, body });
        let step = token("to").to(1).or(token("downto").to(-1));
        let for_ = group((name("a name"), token("from").ignore_then(term.clone()), step, term.clone(), body))
            .map(|(name, from, step, to, body)| Statement::For { name, from, to, step, body });
        let compound = choice((
            token("if").ignore_then(nested(if_)),
            token("while").ignore_then(nested(while_)),
            token("for").ignore_then(nested(for_)),
        ));
        let bracketed = token("(").ignore_then(nested(block.then_ignore(token(")"))));
        let (separator, close) = (unlisted(&[";", ","]), unlisted(&["}", ")", "end", "else", "done", "return"]));
        let simple = bracketed.or(simple_statement(term).map(|statement| vec![statement]));
        let statements = choice((
            compound.map(|statement| vec![statement]).then_ignore(separator.or_not()),
            simple.then_ignore(separator.or(close.rewind()).labelled("`;` or the end of the updates")),
        ));
        let all = statements.labelled("an update").repeated().collect::<Vec<_>>();
        all.map(|all| all.into_iter().flatten().collect()).boxed()
    });
    block.boxed()
}

fn simple_statement<'a>(term: &TermRule<'a>) -> Rule<'a, Statement<'a>> {
    let local = group((token("var"), name("a name"), token(":").ignore_then(type_()), token("="), term.clone()))
        .map(|(_, name, of, _, value)| Statement::Local { name, integer: of.sort == Sort::Integer, value });
    let assign = member("a name", term).then_ignore(assignment()).then(term.clone());
    let primed = refused(unlisted(&["'"]), |_| {
        "`x' = 0` is the update of IMITATOR 2; since version 3 it is written `x := 0`".into()
    });
    // The translation refuses a target that is no variable.
    let other = term.clone().then(unlisted(&[":="]).ignore_then(term.clone()).or(primed).or_not());
    let statement = |(target, value)| match value {
        Some(value) => Statement::Assign { target, value },
        None => Statement::Evaluate(target),
    };
    local.or(assign.map(|(target, value)| (target, Some(value))).or(other).map(statement)).boxed()
}

/// `init := condition;` or `init := { discrete = …; continuous = …; }`.
fn init<'a>(term: &TermRule<'a>) -> Rule<'a, Vec<Initially<'a>>> {
    let constraint =
        conjunction(term).then_ignore(token(";")).map(|condition| vec![Initially::Holds(condition)]).boxed();
    let discrete = recursive(|discrete| {
        let value = name("a name").then_ignore(assignment()).then(term.clone());
        let is_located = unlisted(&["loc", "forall"]).or(name("a name").ignore_then(unlisted(&["is"])));
        choice((
            token("(").ignore_then(nested(discrete.then_ignore(token(")")))),
            value.map(|(name, value)| Initially::Has(name, value)),
            is_located.rewind().ignore_then(term.clone()).map(Initially::Holds),
        ))
        .labelled("`loc`, the name of a variable")
        .boxed()
    });
    let part = choice((
        unlisted(&["discrete", "rational", "rat"])
            .labelled("`discrete`")
            .then(token("=").then(unlisted(&[","]).or_not()))
            .ignore_then(list(discrete, ";")),
        token("continuous").then(token("=")).ignore_then(constraint.clone()),
    ));
    let parts =
        part.repeated().collect::<Vec<_>>().delimited_by(token("{"), token("}").then(unlisted(&[";"]).or_not()));
    let parts = parts.map(|parts| parts.into_iter().flatten().collect());
    token("init").then(assignment().or(unlisted(&["="]).ignored())).ignore_then(parts.or(constraint)).boxed()
}
