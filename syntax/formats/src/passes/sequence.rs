//! Joint steps whose updates run one automaton after another, as in IMITATOR and TChecker.
//!
//! In `.pipta` each automaton starts from the values before the step. That comes to the same unless one automaton
//! writes what a later one reads or writes. Then each combination of their updates gets an action of its own, and the
//! first of them runs all the updates. Edges here have one branch.

use indexmap::IndexSet;
use pipta_model::{ActionId, AutomatonId, VariableId};

use std::collections::{HashMap, HashSet};

use super::synchronise::Joint;
use crate::error::Result;
use crate::limits::{Fuel, check_cases};
use crate::network::expr::Expr;
use crate::network::updates::{Update, before};
use crate::network::{Edge, Network};

/// What an edge does to the variables.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Effect {
    path: Expr,
    updates: Vec<Update>,
}

impl Effect {
    fn of(edge: &Edge) -> Self {
        Self {
            path: edge.path.clone(),
            updates: edge.updates().filter(|update| update.clock().is_none()).cloned().collect(),
        }
    }
}

/// The different effects of one automaton's edges on one action, numbered in order.
type Effects = IndexSet<Effect>;

/// One of the actions that replace an action.
struct Combination {
    action: ActionId,
    /// The effect of each dependent member.
    chosen: Vec<usize>,
    /// Those effects, one after another.
    whole: Effect,
}

struct Plan {
    /// The members that depend on one another, in order.
    dependent: Vec<AutomatonId>,
    combinations: Vec<Combination>,
}

pub(super) fn order_joint_updates(network: &mut Network, joints: &mut Vec<Joint>, fuel: &Fuel) -> Result<()> {
    let mut effects: HashMap<(ActionId, AutomatonId), Effects> = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata).filter(|_| !network.variables.is_empty()) {
        for edge in automaton.edges() {
            if let Some(action) = edge.action.filter(|action| joints[*action].members.len() > 1) {
                effects.entry((action, id)).or_default().insert(Effect::of(edge));
            }
        }
    }
    let plans = ActionId::up_to(joints.len())
        .map(|action| plan(network, joints, action, &effects, fuel))
        .collect::<Result<Vec<_>>>()?;
    for (id, automaton) in AutomatonId::each(&mut network.automata) {
        automaton.replace_edges(|mut edge, out| {
            let Some((action, plan)) = edge.action.and_then(|action| Some((action, plans[action].as_ref()?))) else {
                out.push(settled(edge));
                return Ok(());
            };
            let rank = plan.dependent.iter().position(|member| *member == id);
            let own = rank.and_then(|rank| Some((rank, effects[&(action, id)].get_index_of(&Effect::of(&edge))?)));
            if rank.is_some() {
                edge.path = Expr::truth(true);
                edge.branches[0].updates.retain(|update| update.clock().is_some());
            }
            fuel.spend(plan.combinations.len(), edge.place)?;
            for combination in
                plan.combinations.iter().filter(|it| own.is_none_or(|(rank, own)| it.chosen[rank] == own))
            {
                let mut copy = Edge { action: Some(combination.action), ..edge.clone() };
                if rank == Some(0) {
                    copy.path = combination.whole.path.clone();
                    copy.branches[0].updates.extend_from_slice(&combination.whole.updates);
                }
                fuel.spend(copy.size(), edge.place)?;
                out.push(settled(copy));
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Once an edge's updates start from the values before the step, its path is part of its guard.
fn settled(edge: Edge) -> Edge {
    if edge.path.is_true() { edge } else { Edge { guard: edge.guard.and(edge.path), path: Expr::truth(true), ..edge } }
}

fn plan(
    network: &mut Network,
    joints: &mut Vec<Joint>,
    action: ActionId,
    effects: &HashMap<(ActionId, AutomatonId), Effects>,
    fuel: &Fuel,
) -> Result<Option<Plan>> {
    let members = joints[action].members.iter().filter_map(|&member| Some((member, effects.get(&(action, member))?)));
    let dependent = dependent(members.collect());
    if dependent.is_empty() {
        return Ok(None);
    }
    let place = joints[action].place;
    let mut wholes = vec![(Vec::new(), Effect { path: Expr::truth(true), updates: Vec::new() })];
    for (_, effects) in &dependent {
        check_cases(wholes.len() * effects.len(), place, "running the updates of this joint step in order")?;
        for (chosen, whole) in std::mem::take(&mut wholes) {
            for (index, effect) in effects.iter().enumerate() {
                fuel.spend(chosen.len() + whole.updates.len() + effect.updates.len() + whole.path.size(), place)?;
                let path = whole.path.and(before(&whole.updates, &effect.path, place, fuel)?);
                if !path.is_false() {
                    let updates = [&whole.updates[..], &effect.updates].concat();
                    wholes.push(([&chosen[..], &[index]].concat(), Effect { path, updates }));
                }
            }
        }
    }
    let mut combinations = Vec::new();
    for (chosen, whole) in wholes {
        let action = if combinations.is_empty() {
            action
        } else {
            fuel.spend(joints[action].members.len(), place)?;
            joints.push(joints[action].clone());
            network.add_action(network.actions[action].clone())
        };
        combinations.push(Combination { action, chosen, whole });
    }
    Ok(Some(Plan { dependent: dependent.into_iter().map(|(member, _)| member).collect(), combinations }))
}

/// The members that write what a later one uses, or use what an earlier one writes.
fn dependent(members: Vec<(AutomatonId, &Effects)>) -> Vec<(AutomatonId, &Effects)> {
    let mut is_dependent = vec![false; members.len()];
    // The last writer is enough: it depends on the one before.
    let mut writers: HashMap<VariableId, usize> = HashMap::new();
    for (rank, (_, effects)) in members.iter().enumerate() {
        let updates = || effects.iter().flat_map(|effect| &effect.updates);
        let written: HashSet<_> = updates().filter_map(|update| update.target.variable_id()).collect();
        let mut used = written.clone();
        let inputs = updates().flat_map(Update::inputs).chain(effects.iter().map(|effect| &effect.path));
        inputs.for_each(|input| input.collect_variables(&mut used));
        for &earlier in used.iter().filter_map(|variable| writers.get(variable)) {
            (is_dependent[earlier], is_dependent[rank]) = (true, true);
        }
        writers.extend(written.into_iter().map(|variable| (variable, rank)));
    }
    members.into_iter().zip(is_dependent).filter_map(|(member, is_dependent)| is_dependent.then_some(member)).collect()
}
