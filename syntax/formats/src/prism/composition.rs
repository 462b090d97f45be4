//! How modules synchronise: on all shared actions, or as a `system` block says.

use pipta_model::{ActionId, AutomatonId};

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::tree::System;
use crate::error::{Place, Result, refuse, shortened};
use crate::limits::{Fuel, check_cases};
use crate::network::Network;
use crate::network::expr::Expr;
use crate::passes::synchronise::Vector;

/// The ways to take each visible action, and under `None` the hidden ones. A way lists automata and their events.
type Moves<'n> = BTreeMap<Option<&'n str>, Vec<Vec<(AutomatonId, ActionId)>>>;

pub(super) struct Composition {
    /// The first so many automata are modules.
    pub(super) modules: usize,
    pub(super) vectors: Vec<Vector>,
    /// The action of each vector as rewards see it: after renaming, and `None` if it is hidden.
    pub(super) labels: Vec<Option<String>>,
}

impl Composition {
    /// No command can be taken. Each module is still one location.
    pub(super) fn deadlock(&self, network: &Network) -> Expr {
        let offers = |automaton: AutomatonId, event| {
            let edges = network.automata[automaton].edges().filter(|edge| edge.action == event);
            Expr::any(edges.map(|edge| edge.guard.clone()))
        };
        let joint = |vector: &Vector| Expr::all(vector.members.iter().map(|&(id, event)| offers(id, Some(event))));
        let alone = AutomatonId::up_to(self.modules).map(|id| offers(id, None));
        Expr::any(alone.chain(self.vectors.iter().map(joint))).negated()
    }
}

/// `alphabets` has the events of each module.
pub(super) fn compose(
    network: &Network,
    alphabets: &[BTreeSet<ActionId>],
    system: Option<&System>,
    fuel: &Fuel,
) -> Result<Composition> {
    let mut composer = Composer { network, alphabets, fuel, seen: HashSet::new() };
    let moves = match system {
        Some(system) => composer.moves(system)?,
        None => {
            let modules = AutomatonId::up_to(alphabets.len()).map(|id| composer.module(id)).collect();
            composer.parallel(modules, None, Place::default())?
        }
    };
    if let Some(absent) =
        AutomatonId::up_to(alphabets.len()).find(|id| !composer.seen.contains(id)).map(|id| &network.automata[id])
    {
        return refuse(absent.place, format!("the module `{}` is missing from `system`", shortened(&absent.name)));
    }
    let mut vectors = Vec::new();
    for (action, members) in moves.into_iter().flat_map(|(action, ways)| ways.into_iter().map(move |way| (action, way)))
    {
        let name = Some(action.unwrap_or(&network.actions[members[0].1]).to_owned());
        vectors.push((Vector { name, place: network.automata[members[0].0].place, members }, action.map(Into::into)));
    }
    vectors.sort_by_key(|(vector, _)| vector.members[0].1);
    let (vectors, labels) = vectors.into_iter().unzip();
    Ok(Composition { modules: alphabets.len(), vectors, labels })
}

struct Composer<'n> {
    network: &'n Network,
    alphabets: &'n [BTreeSet<ActionId>],
    fuel: &'n Fuel,
    seen: HashSet<AutomatonId>,
}

impl<'n> Composer<'n> {
    fn module(&mut self, id: AutomatonId) -> Moves<'n> {
        self.seen.insert(id);
        self.alphabets[id]
            .iter()
            .map(|&event| (Some(self.network.actions[event].as_str()), vec![vec![(id, event)]]))
            .collect()
    }

    fn moves(&mut self, system: &System<'n>) -> Result<Moves<'n>> {
        match system {
            System::Module(name) => {
                self.fuel.spend(self.alphabets.len() / 16, name.place)?;
                let modules = &self.network.automata[..self.alphabets.len()];
                match modules
                    .iter()
                    .position(|module| module.name == name.text)
                    .map(AutomatonId::new)
                    .filter(|id| !self.seen.contains(id))
                {
                    Some(id) => Ok(self.module(id)),
                    None => name.refuse("is no module, or appears twice"),
                }
            }
            System::Parallel(place, shared, parts) => {
                let parts = parts.iter().map(|part| self.moves(part)).collect::<Result<_>>()?;
                self.parallel(parts, shared.as_deref(), *place)
            }
            System::Relabelled(inner, steps) => {
                let mut moves = Moves::new();
                for (action, ways) in self.moves(inner)? {
                    self.fuel.spend(steps.len(), Place::default())?;
                    let action = steps.iter().fold(action, |action, step| step.get(action?).copied().unwrap_or(action));
                    moves.entry(action).or_default().extend(ways);
                }
                Ok(moves)
            }
        }
    }

    fn parallel(&self, parts: Vec<Moves<'n>>, shared: Option<&[&str]>, place: Place) -> Result<Moves<'n>> {
        let count = parts.len();
        let mut offers: BTreeMap<_, Vec<_>> = BTreeMap::new();
        parts.into_iter().flatten().for_each(|(action, ways)| offers.entry(action).or_default().push(ways));
        let mut moves = Moves::new();
        for (action, offers) in offers {
            self.fuel.spend(shared.map_or(0, <[_]>::len), place)?;
            let ways = match action {
                Some(action) if shared.is_none_or(|shared| shared.contains(&action)) => {
                    // A listed action waits even for a side that does not have it.
                    let mut ways = if shared.is_some() && offers.len() < count { Vec::new() } else { vec![Vec::new()] };
                    for offer in offers {
                        check_cases(ways.len() * offer.len(), place, "this parallel composition")?;
                        ways = ways
                            .iter()
                            .flat_map(|way| offer.iter().map(move |more| [&way[..], more].concat()))
                            .collect();
                        self.fuel.spend(ways.iter().map(|way| 1 + way.len() / 16).sum(), place)?;
                    }
                    ways
                }
                _ => offers.concat(),
            };
            moves.insert(action, ways);
        }
        Ok(moves)
    }
}
