//! Labels and properties become goals.

use super::constants::require_values;
use super::properties::Property;
use super::tree::Model;
use crate::error::{Result, refuse};
use crate::network::Goal;
use crate::passes::deadline::Observer;
use crate::reading::scope::{Scope, Site};
use crate::reading::term::{Head, Term};

pub(super) fn add<'a>(scope: &mut Scope<'a>, model: &'a Model<'a>, properties: &[Property<'a>]) -> Result<()> {
    for (name, body) in &model.labels {
        if scope.labels.insert(name.text, body).is_some() {
            return refuse(name.place, format!("the label \"{name}\" is defined twice"));
        }
    }
    let mut observer = Observer::default();
    let mut noted = false;
    for property in properties {
        let place = property.place;
        if !property.bounds.is_empty() && !model.timed {
            scope.network.note(place, "this property is left out: a goal cannot bound the number of steps");
            continue;
        }
        if uses_built_in_label(&property.target) {
            scope.network.note(place, "this property is left out: a goal cannot ask for \"deadlock\" or \"init\"");
            continue;
        }
        if uses_label(&property.target, &|name| model.property_names.contains(name) && !scope.labels.contains_key(name))
        {
            scope.network.note(place, "this property is left out: it uses another property");
            continue;
        }
        let target = scope.guard(&property.target, Site::GLOBAL)?;
        if target.has_clock() {
            scope.network.note(place, "this property is left out: a goal cannot read clocks");
            continue;
        }
        let mut condition = require_values(&scope.network, target, property.target.place)?;
        if !property.bounds.is_empty() {
            condition = condition.and(observer.within(scope, place, &property.bounds)?);
        }
        if property.quantitative && !std::mem::replace(&mut noted, true) {
            let message =
                "probabilities of properties are left out: a goal asks whether its target can be reached at all";
            scope.network.note(place, message);
        }
        let name = property.name.unwrap_or("property").to_owned();
        // A bound on the probability needs no value, since the goal does without it.
        let ceiling = property.ceiling.as_ref().and_then(|ceiling| scope.number(ceiling, Site::GLOBAL).ok());
        let never = property.safety || ceiling.is_some_and(|ceiling| ceiling.is_zero());
        scope.network.goals.push(Goal { name, place, never, condition });
    }
    for (name, body) in &model.labels {
        let condition = if uses_built_in_label(body) { None } else { Some(scope.guard(body, Site::GLOBAL)?) };
        match condition.filter(|condition| !condition.is_timed()) {
            Some(condition) => scope.network.goals.push(Goal {
                name: name.text.to_owned(),
                place: name.place,
                never: false,
                condition,
            }),
            None => {
                let message = "is left out: a goal cannot read clocks, undefined constants or built-in labels";
                scope.network.note(name.place, format!("the label \"{name}\" {message}"));
            }
        }
    }
    Ok(())
}

fn uses_built_in_label(term: &Term) -> bool {
    uses_label(term, &|name| matches!(name, "deadlock" | "init"))
}

fn uses_label(term: &Term, wanted: &impl Fn(&str) -> bool) -> bool {
    matches!(term.head, Head::Label(name) if wanted(name))
        || term.operands.iter().any(|operand| uses_label(operand, wanted))
}
