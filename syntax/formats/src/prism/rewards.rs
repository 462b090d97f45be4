//! Reward structures become costs.

use num_traits::{Signed, ToPrimitive};
use pipta_model::{ActionId, AutomatonId, CostId};

use super::composition::Composition;
use super::formulas::{Reader, Understood, leave_out};
use super::tree::{Reward, Rewards};
use crate::error::{Place, Remark};
use crate::network::Network;
use crate::network::questions::{Charge, Cost, Per};
use crate::passes::synchronise::Vector;
use crate::reading::term::{Head, Term};

/// The cost of the structure that a property at `place` names or numbers, or of the first. It is added at its first use.
pub(super) fn cost<'a>(
    reader: &mut Reader<'_, 'a>,
    composition: &mut Composition,
    wanted: Option<&Term<'a>>,
    place: Place,
) -> Understood<CostId> {
    let all = &reader.model.rewards;
    let found = match wanted {
        None => all.first(),
        Some(Term { head: Head::Label(name), .. }) => all.iter().find(|it| it.name.is_some_and(|it| it.text == *name)),
        Some(number) => {
            reader.constant(number)?.to_integer().to_usize().and_then(|number| all.get(number.wrapping_sub(1)))
        }
    };
    let missing =
        Remark { place: wanted.map_or(place, |it| it.place), message: "the model has no such `rewards`".into() };
    let Rewards { place, name, items } = found.ok_or(missing)?;
    if let Some(known) = reader.scope.network.questions.costs.iter().position(|cost| cost.place == *place) {
        return Ok(CostId::new(known));
    }
    let charges = items.iter().map(|item| charge(reader, composition, item)).collect::<Understood<_>>()?;
    let costs = &mut reader.scope.network.questions.costs;
    costs.push(Cost { name: name.map_or("reward", |name| name.text).into(), place: *place, charges });
    Ok(CostId::new(costs.len() - 1))
}

fn charge<'a>(reader: &mut Reader<'_, 'a>, composition: &mut Composition, item: &Reward<'a>) -> Understood<Charge> {
    let (place, condition, amount) = (item.guard.place, reader.condition(&item.guard)?, reader.value(&item.amount)?);
    if amount.is_boolean() {
        return Err(Remark { place: item.amount.place, message: "expected a number, found a condition".into() }.into());
    }
    if amount.value().is_some_and(Signed::is_negative) {
        return leave_out("negative rewards are not supported");
    }
    let per = match item.action.map(|action| action.map(|action| action.text)) {
        None if reader.model.timed => Per::Time,
        None => Per::Step,
        Some(action) => {
            reader.scope.fuel.spend(composition.labels.len(), place)?;
            if action.is_none() {
                label_silent_edges(&mut reader.scope.network, composition);
            }
            let vectors = ActionId::each(&composition.labels).filter(|(_, label)| label.as_deref() == action);
            Per::StepOn(vectors.map(|(vector, _)| vector).collect())
        }
    };
    Ok(Charge { place, amount, per, condition })
}

/// Only a step with an action can be charged for, so each module's other commands get one of their own.
fn label_silent_edges(network: &mut Network, composition: &mut Composition) {
    for id in AutomatonId::up_to(composition.modules) {
        if network.automata[id].edges().any(|edge| edge.action.is_none()) {
            let (event, module) = (network.add_action(""), &mut network.automata[id]);
            module.locations[0].edges.iter_mut().for_each(|edge| _ = edge.action.get_or_insert(event));
            let name = Some(format!("{}_step", module.name));
            composition.vectors.push(Vector { name, place: module.place, members: vec![(id, event)] });
            composition.labels.push(None);
        }
    }
}
