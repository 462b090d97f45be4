//! Gives whole values and a range to each variable that its own tool lets be any number.

use pipta_model::VariableId;

use std::collections::HashSet;

use super::{counters, ranges};
use crate::error::{Result, refuse, shortened};
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::intervals::{self, Context, Interval, common_multiple};
use crate::network::{Domain, Edge, Network};

pub(super) fn bound(network: &mut Network, fuel: &Fuel) -> Result<()> {
    if open(network).is_empty() {
        return Ok(());
    }
    let flows = flows(network);
    let relevant = relevant(network, &flows);
    let units = units(network, fuel)?;
    let hopeless = open(network).into_iter().filter(|id| units[*id].is_none()).collect::<Vec<_>>();
    if let Some(variable) = hopeless.iter().find(|id| relevant.contains(id)).map(|id| &network.variables[*id]) {
        let message = "takes fractions with no common denominator; such a rational variable is not supported";
        return refuse(variable.place, format!("`{}` {message}", shortened(&variable.name)));
    }
    remove(network, hopeless, &flows);
    scale(network, &units);

    let mut caps = vec![Interval::ALL; network.variables.len()];
    let mut found = ranges::infer(network, &caps, fuel)?;
    let infinite = |network: &Network, found: &[Interval]| -> Vec<_> {
        open(network).into_iter().filter(|id| !ranges::is_finite(found[*id])).collect()
    };
    for id in infinite(network, &found) {
        caps[id] = counters::cap(network, id, fuel)?;
    }
    if caps.iter().any(|cap| *cap != Interval::ALL) {
        found = ranges::infer(network, &caps, fuel)?;
    }
    remove(network, infinite(network, &found).into_iter().filter(|id| !relevant.contains(id)).collect(), &flows);
    open(network).into_iter().for_each(|id| declare(network, id, found[id]));
    // These guards always hold. They show the checker that no run-time error needs searching for.
    let declared = intervals::declared(network);
    ranges::guard_the_ends(network, |id| ranges::is_finite(caps[id]) && declared[id] == found[id], fuel).map(drop)
}

fn open(network: &Network) -> Vec<VariableId> {
    VariableId::up_to(network.variables.len()).filter(|id| network.variables[*id].domain == Domain::Unbounded).collect()
}

/// For each variable, those that its new values are computed from.
fn flows(network: &Network) -> Vec<HashSet<VariableId>> {
    let mut flows = vec![HashSet::new(); network.variables.len()];
    for update in network.edges().flat_map(|edge| edge.updates()) {
        if let Some(id) = update.target.variable_id() {
            update.inputs().for_each(|input| input.collect_variables(&mut flows[id]));
        }
    }
    flows
}

fn closure(mut pending: Vec<VariableId>, next: &[HashSet<VariableId>]) -> HashSet<VariableId> {
    let mut found = HashSet::new();
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(&next[id]);
        }
    }
    found
}

/// The variables that some guard, invariant, probability or question depends on.
fn relevant(network: &mut Network, flows: &[HashSet<VariableId>]) -> HashSet<VariableId> {
    let mut read = Vec::new();
    network.questions.expressions().for_each(|(_, expr)| expr.collect_variables(&mut read));
    let conditions = network.conditions().map(|(_, condition)| condition);
    conditions.chain(network.edges().flat_map(Edge::ends)).for_each(|expr| expr.collect_variables(&mut read));
    closure(read, flows)
}

/// Removes irrelevant variables, and those computed from them, which are irrelevant too.
fn remove(network: &mut Network, variables: Vec<VariableId>, flows: &[HashSet<VariableId>]) {
    let mut readers = vec![HashSet::new(); flows.len()];
    for (reader, inputs) in VariableId::each(flows) {
        inputs.iter().for_each(|input| _ = readers[*input].insert(reader));
    }
    let removed = closure(variables, &readers);
    for &id in &removed {
        let variable = &mut network.variables[id];
        variable.domain = Domain::Removed;
        let (place, name) = (variable.place, shortened(&variable.name));
        network.note(
            place,
            format!("`{name}` is left out: it has no evident range, and no guard, invariant or goal depends on it"),
        );
    }
    for branch in network.branches_mut() {
        branch.updates.retain(|update| update.target.variable_id().is_none_or(|id| !removed.contains(&id)));
    }
}

/// For each variable, a number that makes all its values whole when they are multiplied by it.
fn units(network: &Network, fuel: &Fuel) -> Result<Vec<Option<i64>>> {
    let mut units: Vec<_> =
        network.variables.iter().map(|variable| Context::new(&[]).denominator(&variable.initial)).collect();
    loop {
        let mut changed = false;
        for (edge, update) in network.edges().flat_map(|edge| edge.updates().map(move |update| (edge, update))) {
            if let Some(id) =
                update.target.variable_id().filter(|id| network.variables[*id].domain == Domain::Unbounded)
            {
                fuel.spend(update.size(), edge.place)?;
                let needed = if divides_by_variable(&update.value) {
                    Some(1)
                } else {
                    Context::in_units(&units).denominator(&update.value)
                };
                let unit = common_multiple(units[id], needed);
                changed |= std::mem::replace(&mut units[id], unit) != unit;
            }
        }
        if !changed {
            return Ok(units);
        }
    }
}

/// Such a value has no evident denominator. It is taken to need none, and the checker reports it where it does.
fn divides_by_variable(value: &Expr) -> bool {
    value.find(&|part| part.op() == Op::DIVIDE && part.operands()[1].has_variable()).is_some()
}

fn scale(network: &mut Network, units: &[Option<i64>]) {
    let scaled: Vec<_> =
        open(network).into_iter().filter_map(|id| Some((id, units[id].filter(|unit| *unit > 1)?))).collect();
    let unit = |expr: &Expr| {
        let found = scaled.binary_search_by_key(&expr.variable_id()?, |(id, _)| *id).ok()?;
        Some(Expr::integer(scaled[found].1))
    };
    let read = |expr: &Expr| expr.rewritten(&mut |part| Some(part.binary(Op::DIVIDE, unit(part)?)));
    if scaled.is_empty() {
        return;
    }
    network.replace_conditions(read);
    network.questions.expressions().for_each(|(_, expr)| *expr = read(expr));
    for (low, high) in network.branches_mut().flat_map(|branch| &mut branch.probability) {
        (*low, *high) = (read(low), read(high));
    }
    for update in network.branches_mut().flat_map(|branch| &mut branch.updates) {
        update.value =
            unit(&update.target).unwrap_or_else(|| Expr::integer(1)).binary(Op::MULTIPLY, read(&update.value));
        update.target = update.target.with_operands(update.target.operands().iter().map(read).collect());
    }
    for &(id, unit) in &scaled {
        let variable = &mut network.variables[id];
        variable.initial = Expr::integer(unit).binary(Op::MULTIPLY, variable.initial.clone());
        variable.unit = unit;
        variable.comment =
            Some(format!("{} In units of 1/{unit}.", variable.comment.take().unwrap_or_default()).trim().to_owned());
        let (place, name) = (variable.place, shortened(&variable.name));
        network.note_on_text(place, format!("variables are whole in pipta, so `{name}` holds {unit} times its value"));
    }
}

fn declare(network: &mut Network, id: VariableId, found: Interval) {
    // Beyond 32 bits the other tools' integers wrap.
    let [low, high] = [found.low, found.high].map(|end| end.clamp(i32::MIN.into(), i32::MAX.into()));
    let variable = &mut network.variables[id];
    variable.domain = Domain::Range(Expr::integer(low), Expr::integer(high));
    if found != (Interval { low, high }) {
        let (place, name) = (variable.place, shortened(&variable.name));
        network.note_on_text(
            place,
            format!("no bound is evident for `{name}`, so it gets 32 bits; needing more is an error"),
        );
    }
}
