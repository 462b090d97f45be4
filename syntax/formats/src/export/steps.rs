//! Spells out the rules for steps that the other tools do not share: invariants that fold into guards, and committed
//! locations.

use std::collections::{HashMap, HashSet};

use pipta_model::{AutomatonId, Relation, Urgency};

use crate::error::{Place, Result};
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::linear::Inequality;
use crate::network::updates::Update;
use crate::network::{Domain, Edge, Network, Variable};
use crate::passes::guards::clock_comparison;

pub(super) const INTERFERENCE: &str = "an edge changes what another automaton's invariant reads";

/// The first of the `chosen` edges whose updates bear on another automaton's invariants. Where there is none, each
/// automaton's invariants can be folded into its own guards.
pub(super) fn interference(network: &Network, chosen: impl Fn(&Edge) -> bool) -> Option<Place> {
    // The automata whose invariants read each clock and variable, and whether a reset could break the invariant.
    let mut readers: HashMap<Op, HashSet<(AutomatonId, bool)>> = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        for location in &automaton.locations {
            location.invariant.visit(&mut |part| {
                let read = match (clock_comparison(part), part.op()) {
                    (Some((clock, relation, _)), _) => {
                        (Op::Clock(clock), !matches!(relation, Relation::Less | Relation::AtMost))
                    }
                    (None, variable @ Op::Variable(_)) => (variable, true),
                    _ => return,
                };
                readers.entry(read.0).or_default().insert((id, read.1));
            });
        }
    }
    let participants = network.participants();
    AutomatonId::each(&network.automata).find_map(|(id, automaton)| {
        let interferes = |edge: &&Edge| {
            let moves_too = |other| edge.action.is_some_and(|action| participants[action].contains(other));
            let mut readers = edge.updates().filter_map(|update| readers.get(&update.target.op())).flatten();
            chosen(edge) && readers.any(|(other, fragile)| *other != id && (*fragile || moves_too(other)))
        };
        automaton.edges().find(interferes).map(|edge| edge.place)
    })
}

/// Adds to the guard of each `chosen` edge that its automaton's invariant holds after every outcome. Then the outcomes
/// with probability 0 have done their part, and go.
pub(super) fn fold_invariants(network: &mut Network, chosen: impl Fn(&Edge) -> bool, fuel: &Fuel) -> Result<()> {
    for automaton in &mut network.automata {
        let invariants: Vec<_> = automaton.locations.iter().map(|location| location.invariant.clone()).collect();
        for location in &mut automaton.locations {
            for edge in location.edges.iter_mut().filter(|edge| chosen(edge)) {
                let mut parts = edge.guard.conjuncts().to_vec();
                let mut known: HashSet<_> = parts.iter().chain(location.invariant.conjuncts()).cloned().collect();
                for branch in &edge.branches {
                    let values: HashMap<_, _> =
                        branch.updates.iter().map(|update| (update.target.op(), &update.value)).collect();
                    let after =
                        invariants[branch.target].rewritten(&mut |part| values.get(&part.op()).copied().cloned());
                    fuel.spend(after.size(), edge.place)?;
                    let after = after.limited(edge.place)?;
                    parts.extend(
                        after
                            .conjuncts()
                            .iter()
                            .filter(|part| !is_trivial(part) && known.insert((*part).clone()))
                            .cloned(),
                    );
                }
                edge.guard = Expr::all(parts);
                edge.branches.retain(|branch| !branch.probability.as_ref().is_some_and(|(_, high)| high.is_zero()));
            }
        }
    }
    Ok(())
}

fn is_trivial(condition: &Expr) -> bool {
    Inequality::all_of(condition).is_some_and(|all| all.iter().all(Inequality::is_trivial))
}

/// Makes committed locations urgent, and gives each automaton that has some a flag which the other edges mind.
pub(super) fn spell_out_commitment(network: &mut Network, fuel: &Fuel) -> Result<()> {
    let mut flags = Vec::new();
    for id in AutomatonId::up_to(network.automata.len()).filter(|_| network.automata.len() > 1).collect::<Vec<_>>() {
        let automaton = &network.automata[id];
        let committed: Vec<_> =
            automaton.locations.iter().map(|location| location.urgency == Urgency::Committed).collect();
        if !committed.contains(&true) {
            continue;
        }
        let (name, initial) =
            (format!("{}_committed", automaton.name.replace(']', "")), Expr::truth(committed[automaton.initial]));
        let flag = network.add_variable(Variable::new(name, automaton.place, Domain::Boolean, initial));
        let flag = network.read(flag);
        for (source, location) in network.automata[id].locations.iter_mut().enumerate() {
            let branches = location.edges.iter_mut().flat_map(|edge| &mut edge.branches);
            for branch in branches.filter(|branch| committed[branch.target] != committed[source]) {
                branch.updates.push(Update { target: flag.clone(), value: Expr::truth(committed[branch.target]) });
            }
        }
        flags.push((id, flag));
    }
    let participants = network.participants();
    for (id, automaton) in AutomatonId::each(&mut network.automata) {
        for location in &mut automaton.locations {
            for edge in location.edges.iter_mut().filter(|_| location.urgency != Urgency::Committed) {
                fuel.spend(2 * flags.len(), edge.place)?;
                let moves_too =
                    |other| edge.action.is_some_and(|action| participants[action].binary_search(other).is_ok());
                let any = |moving: bool| {
                    let chosen = flags.iter().filter(|(other, _)| *other != id && moves_too(other) == moving);
                    Expr::any(chosen.map(|(_, flag)| flag.clone()))
                };
                edge.guard = edge.guard.and(Expr::any([any(true), any(false).negated()]));
            }
            location.urgency = location.urgency.min(Urgency::Urgent);
        }
    }
    Ok(())
}
