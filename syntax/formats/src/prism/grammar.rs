//! The grammar of a model.

use std::ops::Range;

use chumsky::prelude::*;

use super::expression::{name, term};
use super::lexer::tokens;
use super::tree::*;
use crate::error::{Place, Result, refuse};
use crate::reading::combinators::*;
use crate::reading::term::{Term, Word};

type TermRule<'a> = Rule<'a, Term<'a>>;

pub(super) enum Item<'a> {
    Kind(&'a str),
    Constant(Constant<'a>),
    Formula((Word<'a>, Term<'a>)),
    Label((Word<'a>, Term<'a>)),
    Global(Declaration<'a>),
    Module((Word<'a>, Definition<'a>)),
    Rewards(Rewards<'a>),
    Property(Property<'a>),
    Init(Place, Term<'a>),
    System(Place, System<'a>),
}

const SEVERAL_SYSTEMS: &str = "named or repeated `system` blocks are not supported";

pub(super) fn model(text: &str, range: Range<usize>) -> Result<Model<'_>> {
    let mut model = Model::default();
    let items: Vec<_> = parse(&item(&term()).repeated().collect().boxed(), tokens(text, range)?)?;
    items.into_iter().try_for_each(|item| model.add(item)).map(|()| model)
}

impl<'a> Model<'a> {
    pub(super) fn add(&mut self, item: Item<'a>) -> Result<()> {
        let is_clock = |variable: &Declaration| matches!(variable.of, Type::Clock);
        match item {
            Item::Kind("pta" | "ipta") => self.timed = true,
            Item::Kind("dtmc" | "probabilistic" | "idtmc") => self.chain = true,
            Item::Kind(..) => {}
            Item::Constant(constant) => self.constants.push(constant),
            Item::Formula(formula) => self.formulas.push(formula),
            Item::Label(label) => self.labels.push(label),
            Item::Global(global) => {
                self.timed |= is_clock(&global);
                self.globals.push(global);
            }
            Item::Module(module) => {
                self.timed |= matches!(&module.1, Definition::Own(own) if own.variables.iter().any(is_clock));
                self.modules.push(module);
            }
            Item::Rewards(rewards) => self.rewards.push(rewards),
            Item::Property(property) => self.properties.push(property),
            Item::Init(place, _) if self.init.is_some() => {
                return refuse(place, "a model may have only one `init` block");
            }
            Item::Init(_, init) => self.init = Some(init),
            Item::System(place, _) if self.system.is_some() => return refuse(place, SEVERAL_SYSTEMS),
            Item::System(_, system) => self.system = Some(system),
        }
        Ok(())
    }
}

fn item<'a>(term: &TermRule<'a>) -> Rule<'a, Item<'a>> {
    const KINDS: &[&str] = &["pta", "ipta", "mdp", "nondeterministic", "imdp", "lts", "dtmc", "probabilistic", "idtmc"];
    const OTHERS: &[&str] = &["ctmc", "stochastic", "ctmdp", "pomdp", "popta", "smg", "csg", "tptg", "stpg"];

    choice((
        unlisted(KINDS).map(Item::Kind),
        definition(term),
        token("global").ignore_then(declaration(term)).map(Item::Global),
        module(term).map(Item::Module),
        rewards(term).map(Item::Rewards),
        term.clone().delimited_by(token("init"), token("endinit")).map_with(|init, e| Item::Init(place(e), init)),
        system().delimited_by(token("system"), token("endsystem")).map_with(|system, e| Item::System(place(e), system)),
        refused(token("system").then(quoted("the name of a module")), |_| SEVERAL_SYSTEMS.into()),
        refused(unlisted(OTHERS), |kind| {
            format!("models of type `{kind}` are not supported, only `pta`, `mdp` and `dtmc`")
        }),
        refused(unlisted(&["observable", "observables"]), |_| {
            "observables (partially observable models) are not supported".into()
        }),
    ))
    .labelled("a model type, `const`, `formula`, `label`, `global` or `module`")
    .boxed()
}

/// A constant, formula or label. Properties files have them too.
pub(super) fn definition<'a>(term: &TermRule<'a>) -> Rule<'a, Item<'a>> {
    let value = token("=").ignore_then(term.clone());
    let of = token("const").ignore_then(unlisted(&["int", "double", "bool", "rate", "prob"]).or_not());
    let of = of.map(|of| of.unwrap_or("int")).or(unlisted(&["rate", "prob"]));
    let constant = group((of, name("the name of a constant"), value.clone().or_not()))
        .map(|(of, name, value)| Constant { name, integer: of == "int", boolean: of == "bool", value });
    choice((
        constant.map(Item::Constant),
        token("formula").ignore_then(name("the name of a formula")).then(value.clone()).map(Item::Formula),
        token("label").ignore_then(quoted("a name in quotation marks")).then(value).map(Item::Label),
    ))
    .then_ignore(token(";"))
    .boxed()
}

fn declaration<'a>(term: &TermRule<'a>) -> Rule<'a, Declaration<'a>> {
    let range = term.clone().then_ignore(token("..")).then(term.clone()).delimited_by(token("["), token("]"));
    let of = choice((
        range.map(|(low, high)| Type::Range(low, high)).labelled("a range"),
        token("bool").map(|_| Type::Boolean),
        token("int").map(|_| Type::Integer),
        token("clock").map(|_| Type::Clock),
    ));
    group((
        name("a variable"),
        token(":").ignore_then(of),
        token("init").ignore_then(term.clone()).or_not(),
        token(";"),
    ))
    .map(|(name, of, initial, _)| Declaration { name, of, initial })
    .boxed()
}

fn module<'a>(term: &TermRule<'a>) -> Rule<'a, (Word<'a>, Definition<'a>)> {
    let renaming = token("[").ignore_then(list(name("a name").then_ignore(token("=")).then(name("a name")), "]"));
    let copy = unlisted(&["="]).ignore_then(name("the name of a module")).then(renaming);
    let variable = unlisted(&["endmodule", "invariant"]).not().ignore_then(declaration(term));
    let member = variable.map(Ok).or(command(term).map(Err).labelled("a command"));
    let members = member.repeated().collect::<Vec<_>>().boxed();
    let invariant = term.clone().delimited_by(unlisted(&["invariant"]), token("endinvariant"));
    let own = members.clone().then(invariant.then(members).or_not()).map(|(before, rest)| {
        let (invariant, after) = rest.unzip();
        let mut module = Module { variables: Vec::new(), invariant, commands: Vec::new() };
        for member in before.into_iter().chain(after.into_iter().flatten()) {
            match member {
                Ok(variable) => module.variables.push(variable),
                Err(command) => module.commands.push(command),
            }
        }
        Definition::Own(module)
    });
    let body = copy.map(|(of, renaming)| Definition::Copy { of, renaming }).or(own);
    name("the name of a module").then(body).delimited_by(token("module"), token("endmodule")).boxed()
}

fn command<'a>(term: &TermRule<'a>) -> Rule<'a, Command<'a>> {
    let target = name("the name of a variable").then_ignore(token("'").then(token("=")));
    let update = target.then(term.clone()).delimited_by(token("("), token(")"));
    let nothing = token("true").then(unlisted(&["?"]).not()).map(|_| Vec::new());
    let updates = update.separated_by(unlisted(&["&", "&&"])).at_least(1).collect().or(nothing).boxed();
    let interval =
        term.clone().then_ignore(token(",")).then(term.clone().map(Some)).delimited_by(token("["), token("]"));
    // An update is no probability, even a faulty one.
    let is_update = token("(").then(any()).then(token("'"));
    let probability =
        interval.or(is_update.not().ignore_then(term.clone()).map(|low| (low, None))).then_ignore(token(":"));
    let outcome = updates.clone().map(|updates| (None, updates)).or(probability.map(Some).then(updates));
    let outcome =
        outcome.map(|(probability, updates)| Outcome { probability, updates }).labelled("an update or a probability");
    let action = name("the name of an action").or_not().delimited_by(token("["), token("]"));
    let outcomes = outcome.separated_by(unlisted(&["+"])).at_least(1).collect::<Vec<_>>();
    group((action, term.clone(), outcomes.delimited_by(token("->"), token(";"))))
        .validate(|(action, guard, outcomes), e, _| {
            let place = place(e);
            if outcomes.len() > 1 && outcomes.iter().any(|outcome| outcome.probability.is_none()) {
                e.state().refuse(place, "each of several updates needs a probability");
            }
            Command { place, action, guard, outcomes }
        })
        .boxed()
}

fn rewards<'a>(term: &TermRule<'a>) -> Rule<'a, Rewards<'a>> {
    let action = name("the name of an action").or_not().delimited_by(token("["), token("]"));
    let item = group((action.or_not(), term.clone(), term.clone().delimited_by(token(":"), token(";"))));
    let item =
        token("endrewards").not().ignore_then(item).map(|(action, guard, amount)| Reward { action, guard, amount });
    group((
        token("rewards"),
        quoted("a name in quotation marks").or_not(),
        item.repeated().collect(),
        token("endrewards"),
    ))
    .map_with(|(_, name, items, _), e| Rewards { place: place(e), name, items })
    .boxed()
}

fn system<'a>() -> Rule<'a, System<'a>> {
    let system = recursive(|system| {
        let system: Rule<System> = system.boxed();
        let action = name("the name of an action").map(|action| action.text);
        let hiding =
            unlisted(&["/"]).then(token("{")).ignore_then(list(action.clone().map(|action| (action, None)), "}"));
        let rename = action.clone().then_ignore(token("<").then(token("-"))).then(action.clone().map(Some));
        let step = hiding.or(unlisted(&["{"]).ignore_then(list(rename, "}"))).map(|pairs| pairs.into_iter().collect());
        let bracketed = unlisted(&["("]).ignore_then(nested(system.clone().then_ignore(token(")"))));
        let relabelled = bracketed.or(name("the name of a module").map(System::Module)).then(step.repeated().collect());
        let relabelled = relabelled.map(|(inner, steps)| System::Relabelled(Box::new(inner), steps)).boxed();
        // `first`, perhaps composed with a second part on the listed actions.
        let pair = |first: Rule<'a, System<'a>>, second: Rule<'a, (Vec<&'a str>, System<'a>)>| {
            let pair = first.then(second.or_not()).map_with(|(first, second), e| match second {
                Some((shared, second)) => System::Parallel(place(e), Some(shared), vec![first, second]),
                None => first,
            });
            pair.boxed()
        };
        let shared = list(action, "]").delimited_by(unlisted(&["|"]).then(token("[")), token("|"));
        let restricted = pair(relabelled.clone(), shared.then(relabelled).boxed());
        let interleaved = pair(restricted.clone(), unlisted(&["|||"]).to(Vec::new()).then(nested(system)).boxed());
        let parts = interleaved.map(|first| vec![first]).foldl(
            unlisted(&["||"]).ignore_then(restricted).repeated(),
            |mut parts, next| {
                parts.push(next);
                parts
            },
        );
        parts.map_with(|parts, e| System::Parallel(place(e), None, parts)).boxed()
    });
    system.boxed()
}
