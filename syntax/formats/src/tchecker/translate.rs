//! From declarations to a draft network.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;

use pipta_model::{ActionId, AutomatonId, Urgency};

use super::grammar::{Declaration, Grammar, declarations, split};
use crate::error::{Place, Result, refuse, shortened};
use crate::format::Format;
use crate::limits::Fuel;
use crate::network::expr::Expr;
use crate::network::questions::Wish;
use crate::network::scratch::Scratch;
use crate::network::{Automaton, Domain, Edge, Location, Network, Variable};
use crate::passes::Draft;
use crate::passes::setup::Setup;
use crate::passes::synchronise::Vector;
use crate::reading::scope::{Scope, Site, Value, array_length};
use crate::reading::term::Word;
use crate::reading::undeclared::Undeclared;

/// Names of one kind, numbered in order.
#[derive(Default)]
struct Table<'a>(HashMap<&'a str, usize>);

impl<'a> Table<'a> {
    fn add(&mut self, name: Word<'a>, kind: &str) -> Result<usize> {
        let id = self.0.len();
        match self.0.insert(identifier(name)?.text, id) {
            Some(_) => refuse(name.place, format!("the {kind} `{name}` is declared twice")),
            None => Ok(id),
        }
    }

    fn get(&self, name: Word, kind: &str) -> Result<usize> {
        let undeclared = || refuse(name.place, format!("the {kind} `{name}` is not declared"));
        self.0.get(name.text).copied().map_or_else(undeclared, Ok)
    }
}

fn identifier(name: Word) -> Result<Word> {
    let is_valid = name.text.starts_with(|first: char| !first.is_numeric())
        && name.text.chars().all(|character| character.is_alphanumeric() || "_.$".contains(character));
    if is_valid { Ok(name) } else { refuse(name.place, format!("expected a name, found `{name}`")) }
}

#[derive(Default)]
struct Process<'a> {
    locations: Table<'a>,
    initial: Vec<usize>,
    scratch: Scratch,
}

struct Reader<'a> {
    grammar: Grammar<'a>,
    scope: Scope<'a>,
    events: Table<'a>,
    names: Table<'a>,
    processes: Vec<Process<'a>>,
    vectors: Vec<Vector>,
    /// Where each label is first used, and the locations that carry it.
    labels: BTreeMap<&'a str, (Place, Vec<Expr>)>,
    ignored: HashSet<&'a str>,
}

/// The draft, or the first of `wanted` that is no label of the model.
pub(crate) fn read<'a>(
    text: &'a str,
    file: Range<usize>,
    wanted: &'a [String],
    fuel: &'a Fuel,
) -> Result<std::result::Result<Draft, &'a str>> {
    let mut declarations = declarations(text, file)?;
    match declarations.first() {
        Some(first) if first.keyword.text == "system" => {}
        first => {
            return refuse(first.map(|first| first.keyword.place).unwrap_or_default(), "expected `system:NAME` first");
        }
    }
    // An attribute may use a variable that is declared further down.
    declarations.sort_by_key(|declaration| !matches!(declaration.keyword.text, "system" | "clock" | "int"));
    let (events, names, processes, vectors, labels, ignored) = Default::default();
    let scope = Scope::new(Format::TChecker, fuel);
    let mut reader = Reader { grammar: Grammar::new(text), scope, events, names, processes, vectors, labels, ignored };
    for declaration in &declarations {
        reader.declaration(declaration)?;
    }
    let setup = reader.initial_locations()?;
    if let Err(label) = reader.goal(wanted) {
        return Ok(Err(label));
    }
    let (network, mut vectors) = (reader.scope.network, reader.vectors);
    name_vectors(&network, &mut vectors);
    Ok(Ok(Draft { network, vectors, setup, initial_constraint: None }))
}

impl<'a> Reader<'a> {
    fn declaration(&mut self, declaration: &Declaration<'a>) -> Result<()> {
        let Declaration { keyword, fields, attributes } = declaration;
        match (keyword.text, &fields[..]) {
            ("location", &[process, name]) => return self.location(process, name, attributes),
            ("edge", &[process, source, target, event]) => {
                return self.edge(keyword.place, [process, source, target, event], attributes);
            }
            ("system", [_]) => {}
            ("event", &[name]) => {
                self.events.add(name, "event")?;
                self.scope.network.add_action(name.text);
            }
            ("process", &[name]) => {
                let scratch = Scratch::of(AutomatonId::new(self.names.add(name, "process")?));
                self.processes.push(Process { scratch, ..Process::default() });
                self.scope.network.automata.push(Automaton::new(name.text, name.place, Vec::new()));
            }
            ("clock", &[size, name]) => self.clocks(size, identifier(name)?)?,
            ("int", &[size, low, high, initial, name]) => {
                self.integers([size, low, high, initial], identifier(name)?)?
            }
            ("sync", [_, ..]) => self.sync(keyword.place, fields)?,
            (keyword_text, _) => return refuse(keyword.place, malformed(keyword_text)),
        }
        attributes.iter().for_each(|(key, _)| self.ignore(*key));
        Ok(())
    }

    fn ignore(&mut self, key: Word<'a>) {
        if self.ignored.insert(key.text) {
            let message = format!("the attribute `{key}` means nothing to TChecker here, and is left out");
            self.scope.network.note(key.place, message);
        }
    }

    fn integer(&mut self, field: Word) -> Result<i64> {
        let value = self.scope.number(&self.grammar.term(field)?, Site::GLOBAL)?.as_integer();
        value.map_or_else(|| refuse(field.place, "expected an integer"), Ok)
    }

    fn clocks(&mut self, size: Word, name: Word<'a>) -> Result<()> {
        let size = array_length(Some(self.integer(size)?), size.place)?;
        self.scope.fuel.spend(size * name.text.len(), name.place)?;
        let mut clock = |name: String| Value::Scalar(self.scope.network.add_clock(name));
        let value = match size {
            1 => clock(name.text.to_owned()),
            _ => Value::List((0..size).map(|index| clock(format!("{}[{index}]", name.text))).collect()),
        };
        self.scope.declare_value(name, value, true)
    }

    fn integers(&mut self, fields: [Word; 4], name: Word<'a>) -> Result<()> {
        let [size, low, high, initial] = fields.map(|field| self.integer(field));
        let (length, low, high, initial) = (array_length(Some(size?), fields[0].place)?, low?, high?, initial?);
        if !(low..=high).contains(&initial) {
            return refuse(fields[3].place, format!("the initial value {initial} is outside the range {low}..{high}"));
        }
        let domain = Domain::Range(Expr::integer(low), Expr::integer(high));
        let variable = Variable::new(name.text, name.place, domain, Expr::integer(initial));
        let id = self.scope.network.add_variable(Variable { length: (length > 1).then_some(length), ..variable });
        let value = if length > 1 { Value::Array(id) } else { Value::Scalar(self.scope.network.read(id)) };
        self.scope.declare_value(name, value, true)
    }

    fn condition(&mut self, value: Word) -> Result<Expr> {
        if value.text.is_empty() {
            return Ok(Expr::truth(true));
        }
        self.scope.guard(&self.grammar.term(value)?, Site::GLOBAL)
    }

    fn location(&mut self, process: Word, name: Word<'a>, attributes: &[(Word<'a>, Word<'a>)]) -> Result<()> {
        let id = AutomatonId::new(self.names.get(process, "process")?);
        let index = self.processes[id].locations.add(name, "location")?;
        let mut location = Location::new(name.text, name.place);
        for &(key, value) in attributes {
            match key.text {
                "initial" => self.processes[id].initial.push(index),
                "urgent" => location.urgency = location.urgency.max(Urgency::Urgent),
                "committed" => location.urgency = Urgency::Committed,
                "invariant" => {
                    location.invariant = location.invariant.and(self.condition(value)?).limited(key.place)?
                }
                "labels" => {
                    for label in split(value, ',').filter(|label| !label.text.is_empty()) {
                        self.labels.entry(label.text).or_insert((label.place, Vec::new())).1.push(Expr::at(id, index));
                    }
                }
                _ => self.ignore(key),
            }
        }
        self.scope.network.automata[id].locations.push(location);
        Ok(())
    }

    fn edge(
        &mut self,
        place: Place,
        [process, source, target, event]: [Word; 4],
        attributes: &[(Word<'a>, Word<'a>)],
    ) -> Result<()> {
        let id = AutomatonId::new(self.names.get(process, "process")?);
        let locations = &self.processes[id].locations;
        let (source, target) = (locations.get(source, "location")?, locations.get(target, "location")?);
        let (mut guards, mut statements) = (Vec::new(), Vec::new());
        for &(key, value) in attributes {
            match key.text {
                "provided" => guards.push(self.condition(value)?),
                "do" => statements.extend(self.grammar.statements(value)?),
                _ => self.ignore(key),
            }
        }
        let mut undeclared = Undeclared::new(&self.scope);
        undeclared.statements(&statements);
        undeclared.finish().map_err(|mut all| all.0.remove(0))?;
        let edge = Edge::certain(
            place,
            Some(ActionId::new(self.events.get(event, "event")?)),
            Expr::all(guards),
            target,
            Vec::new(),
        );
        std::mem::swap(&mut self.scope.scratch, &mut self.processes[id].scratch);
        let edges = self.scope.edges_running(edge, &statements, &Vec::new())?;
        std::mem::swap(&mut self.scope.scratch, &mut self.processes[id].scratch);
        self.scope.network.automata[id].locations[source].edges.extend(edges);
        Ok(())
    }

    fn sync(&mut self, place: Place, fields: &[Word]) -> Result<()> {
        let (mut members, mut seen) = (Vec::new(), HashSet::new());
        for &field in fields {
            if field.text.ends_with('?') {
                return refuse(field.place, format!("weak synchronisation (`{field}`) is not supported"));
            }
            let [process, event] = split(field, '@').collect::<Vec<_>>()[..] else {
                return refuse(field.place, "expected `PROCESS@EVENT`");
            };
            members.push((
                AutomatonId::new(self.names.get(process, "process")?),
                ActionId::new(self.events.get(event, "event")?),
            ));
            if !seen.insert(process.text) {
                return refuse(field.place, format!("`{process}` takes part twice in this `sync`"));
            }
        }
        self.vectors.push(Vector { name: None, place, members });
        Ok(())
    }

    fn initial_locations(&mut self) -> Result<Setup> {
        let mut setup = Setup::default();
        for (id, (automaton, process)) in
            AutomatonId::each(self.scope.network.automata.iter_mut().zip(&mut self.processes))
        {
            process.initial.dedup();
            match process.initial[..] {
                [] => {
                    return refuse(
                        automaton.place,
                        format!("`{}` has no initial location", shortened(&automaton.name)),
                    );
                }
                [only] => automaton.initial = only,
                _ => {
                    setup.place = automaton.place;
                    setup.alternatives.push((id, process.initial.clone()));
                }
            }
        }
        Ok(setup)
    }

    fn goal(&mut self, wanted: &'a [String]) -> std::result::Result<(), &'a str> {
        let first_use = self.labels.values().map(|(place, _)| *place).min();
        if wanted.is_empty() {
            first_use.inspect(|place| {
                self.scope.network.note(*place, "labels are left out; `--labels` makes a goal of some")
            });
            return Ok(());
        }
        let location = |name: &str| {
            name.match_indices('.').find_map(|(dot, _)| {
                let id = AutomatonId::new(*self.names.0.get(&name[..dot])?);
                let index = *self.processes[id].locations.0.get(&name[dot + 1..])?;
                Some((self.scope.network.automata[id].locations[index].place, Expr::at(id, index)))
            })
        };
        let condition = |name: &'a String| {
            let labelled = self.labels.get(name.as_str()).map(|(place, at)| (*place, Expr::any(at.iter().cloned())));
            labelled.or_else(|| location(name)).ok_or(name.as_str())
        };
        let (places, parts): (Vec<_>, Vec<_>) = wanted.iter().map(condition).collect::<std::result::Result<_, _>>()?;
        self.scope.network.ask(&wanted.join(","), places[0], false, (Wish::Reach, Expr::all(parts)));
        Ok(())
    }
}

fn malformed(keyword: &str) -> String {
    let fields = match keyword {
        "system" | "event" | "process" => "NAME",
        "clock" => "SIZE:NAME",
        "int" => "SIZE:MIN:MAX:INIT:NAME",
        "location" => "PROCESS:NAME",
        "edge" => "PROCESS:SOURCE:TARGET:EVENT",
        "sync" => "PROCESS@EVENT:PROCESS@EVENT",
        _ => return format!("expected a declaration such as `process` or `edge`, found `{}`", shortened(keyword)),
    };
    format!("expected `{keyword}:{fields}`")
}

/// Adds a vector for each event that a process takes alone, and names each vector after an event that only it has, or
/// else after its event and processes.
fn name_vectors(network: &Network, vectors: &mut Vec<Vector>) {
    let joint: HashSet<_> = vectors.iter().flat_map(|vector| vector.members.iter().copied()).collect();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        let events: BTreeSet<_> = automaton.edges().filter_map(|edge| edge.action).collect();
        let alone = events.into_iter().map(|event| (id, event)).filter(|member| !joint.contains(member));
        vectors.extend(alone.map(|member| Vector { name: None, place: automaton.place, members: vec![member] }));
    }
    let events = |vector: &Vector| vector.members.iter().map(|(_, event)| *event).collect::<BTreeSet<_>>();
    let mut uses = vec![0; network.actions.len()];
    vectors.iter().flat_map(events).for_each(|event| uses[event] += 1);
    let mut sharers: HashMap<_, usize> = HashMap::new();
    vectors.iter().flat_map(|vector| &vector.members).for_each(|member| *sharers.entry(*member).or_default() += 1);
    for vector in vectors {
        let rarest = vector.members.iter().min_by_key(|member| (uses[member.1], sharers[member]));
        vector.name = rarest.and_then(|&(process, event)| match &network.actions[event] {
            name if name == "tau" && vector.members.len() == 1 => None,
            name if uses[event] == 1 => Some(name.clone()),
            name => Some(format!("{name}_{}", network.automata[process].name)),
        });
    }
}
