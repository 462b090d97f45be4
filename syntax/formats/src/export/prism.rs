//! Writes a PRISM model: a `pta` if there are clocks or parameters, else an `mdp`, or a `dtmc` if that is what all
//! the measures take it for.

use std::collections::HashMap;

use num_traits::{Signed, ToPrimitive};
use pipta_model::{ActionId, Aim, AutomatonId, ClockId, Prefix, Rational, Relation, Urgency};

use super::fractions::{exact, is_double};
use super::prism_text::{Kind, Writer};
use super::table::{self, Table};
use super::{product, steps};
use crate::error::{Place, Result, refuse};
use crate::format::Exported;
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op, whole};
use crate::network::intervals::{self, Context, common_multiple, is_whole};
use crate::network::linear::Linear;
use crate::network::notation::{Language, Notation};
use crate::network::questions::Per;
use crate::network::updates::Update;
use crate::network::{Branch, Domain, Edge, Network, Variable};
use crate::passes::guards::clock_comparison;

const RESERVED: &str = "A array bool C ceil clock const csg ctmc ctmdp deadlock double dtmc E endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem F false filter floor formula func G global I idtmc imdp init int invariant \
    ipta label log lts max maxmax maxmin mdp min minmax minmin mod module nondeterministic observable observables of P player \
    Pmax Pmaxmax Pmaxmin Pmin Pminmax Pminmin pomdp popta pow prob probabilistic pta R rate rewards Rmax Rmaxmax Rmaxmin Rmin \
    Rminmax Rminmin round S smg stochastic stpg system tptg true U W X";

pub(super) fn write(mut network: Network, fuel: &Fuel) -> Result<Exported> {
    let mut has_clock = false;
    network.automata.iter().for_each(|automaton| automaton.expressions(&mut |expr| has_clock |= expr.has_clock()));
    has_clock |= network.timed;
    let timed = has_clock || !network.parameters.is_empty();
    check_intervals(&mut network, timed)?;
    if let Some((place, why)) = obstacle(&network) {
        product::merge(&mut network, place, why, fuel)?;
    }
    steps::fold_invariants(&mut network, |_| true, fuel)?;
    steps::spell_out_commitment(&mut network, fuel)?;
    if has_clock {
        stop_time_where_urgent(&mut network);
    }
    if !network.parameters.is_empty() {
        network.note(Place::default(), "parameters become undefined constants, which PRISM takes to be integers");
        let assumed = Expr::all(network.assumptions.iter().map(|(_, assumption)| assumption.clone()));
        let first = &mut network.automata[0];
        let invariant = &mut first.locations[first.initial].invariant;
        *invariant = invariant.and(assumed);
    }
    let has_locations = network.automata.iter().any(|automaton| automaton.locations.len() > 1);
    if network.variables.is_empty() && !has_clock && !has_locations {
        // PRISM wants one variable at least.
        network.add_variable(Variable::new("unused", Place::default(), Domain::Boolean, Expr::truth(false)));
    }
    let unit = time_unit(&mut network)?;
    adapt_numbers(&mut network, unit)?;

    let table = Table::new(&network, |name| RESERVED.split(' ').any(|word| word == name));
    let name = |leaf: Op, out: &mut String| match leaf {
        Op::At(id, _) if table.locations[id].len() == 1 => out.push_str("true"),
        Op::At(id, location) => out.push_str(&format!("({} = {location})", table.counters[id])),
        _ => out.push_str(table.name(leaf)),
    };
    let notation = Notation { language: Language::Prism, name: &name };
    let measures = &network.questions.measures;
    let kind = match timed {
        true => Kind::Pta,
        false if !measures.is_empty() && measures.iter().all(|measure| measure.uniform) => Kind::Dtmc,
        false => Kind::Mdp,
    };
    let writer = Writer { network: &network, table: &table, notation, owners: owners(&network), kind, unit };
    let mut notes = table::notes(&network);
    let (text, measures) = (writer.model() + &writer.rewards(), writer.measures(&mut notes));
    let property = |name: &String| format!("P{}=? [ F \"{name}\" ];\n", writer.aims(Prefix::both(Aim::Max)));
    Ok(Exported { text, properties: table.goals.iter().map(property).collect(), measures, notes })
}

fn check_intervals(network: &mut Network, timed: bool) -> Result<()> {
    const CURE: &str = "export the result of `pipta implement` instead";
    let mut drawing: HashMap<ActionId, (AutomatonId, bool)> = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        for edge in automaton.edges().filter(|edge| edge.branches.len() > 1) {
            let interval = edge.has_interval();
            if timed && interval {
                return refuse(
                    edge.place,
                    format!("PRISM has no intervals in models with clocks or parameters; {CURE}"),
                );
            }
            let Some(first) = edge.action.map(|action| drawing.entry(action).or_insert((id, interval))) else {
                continue;
            };
            first.1 |= interval;
            if first.0 != id && first.1 {
                return refuse(
                    edge.place,
                    format!("PRISM would multiply the intervals of this joint step, which allows more; {CURE}"),
                );
            }
        }
    }
    let may_vanish =
        |branch: &Branch| branch.probability.as_ref().is_some_and(|(low, high)| low.is_zero() && !high.is_zero());
    if network.edges().any(|edge| edge.branches.iter().any(may_vanish)) {
        network.note(Place::default(), "some intervals start at 0, which PRISM reads but may refuse to analyse");
    }
    Ok(())
}

/// The one automaton that writes each clock or variable, or `None` if several do.
fn owners(network: &Network) -> HashMap<Op, Option<AutomatonId>> {
    let mut owners = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        for update in automaton.edges().flat_map(Edge::updates) {
            owners.entry(update.target.op()).or_insert(Some(id)).take_if(|owner| *owner != id);
        }
    }
    owners
}

fn obstacle(network: &Network) -> Option<(Place, &'static str)> {
    let (owners, participants) = (owners(network), network.participants());
    let charges = network.questions.costs.iter().flat_map(|cost| &cost.charges);
    let charged: Vec<_> =
        charges.flat_map(|charge| if let Per::StepOn(on) = &charge.per { &on[..] } else { &[] }).collect();
    let shared = network.edges().find_map(|edge| {
        let is_joint = edge.action.is_some_and(|action| participants[action].len() > 1);
        let why = edge.updates().filter(|update| owners[&update.target.op()].is_none()).find_map(
            |update| match update.clock() {
                Some(_) => Some("in PRISM only one module can reset a clock"),
                None if edge.action.is_some_and(|action| charged.contains(&&action)) => Some(
                    "in PRISM a step with a reward on its action cannot write a variable that several modules write",
                ),
                None => is_joint.then_some("in PRISM a joint step cannot write a variable that several modules write"),
            },
        )?;
        Some((edge.place, why))
    });
    shared.or_else(|| Some((steps::interference(network, |_| true)?, steps::INTERFERENCE)))
}

fn stop_time_where_urgent(network: &mut Network) {
    for id in AutomatonId::up_to(network.automata.len()) {
        let urgent: Vec<_> =
            network.automata[id].locations.iter().map(|location| location.urgency != Urgency::Normal).collect();
        if !urgent.contains(&true) {
            continue;
        }
        let clock = network.add_clock(format!("{}_urgent", network.automata[id].name.replace(']', "")));
        for (location, is_urgent) in network.automata[id].locations.iter_mut().zip(&urgent) {
            if *is_urgent {
                location.invariant = location.invariant.and(clock.compare(Relation::AtMost, Expr::integer(0)));
            }
            for branch in
                location.edges.iter_mut().flat_map(|edge| &mut edge.branches).filter(|branch| urgent[branch.target])
            {
                branch.updates.push(Update { target: clock.clone(), value: Expr::integer(0) });
            }
        }
    }
}

/// PRISM's clock bounds are integers: the number of its time units in one of the model's.
fn time_unit(network: &mut Network) -> Result<i64> {
    let (ranges, mut unit) = (intervals::declared(network), 1);
    let deadlines = network
        .questions
        .time_bounds()
        .map(|(place, bound)| (place, Expr::clock(ClockId(0)).compare(Relation::AtMost, bound.clone())));
    let deadlines: Vec<_> = deadlines.collect();
    for (place, condition) in network.conditions().chain(deadlines.iter().map(|(place, within)| (*place, within))) {
        let mut bounds = Vec::new();
        condition.visit(&mut |part| bounds.extend(clock_comparison(part).map(|(.., bound)| bound.clone())));
        match bounds.iter().map(|bound| Context::new(&ranges).denominator(bound)).fold(Some(unit), common_multiple) {
            Some(multiple) => unit = multiple,
            None => return refuse(place, "PRISM's clock bounds are integers, and no unit of time makes these whole"),
        }
    }
    if unit > 1 {
        network
            .note(Place::default(), format!("PRISM's clock bounds are integers, so its time is in units of 1/{unit}"));
    }
    Ok(unit)
}

/// A whole value as an `int`.
fn rounded(expr: Expr) -> Expr {
    let half = Expr::number(Rational::new(1.into(), 2.into()));
    if is_double(&expr) { expr.binary(Op::ADD, half).unary(Op::Floor) } else { expr }
}

/// A bound on time, in PRISM's units.
fn in_units(bound: &Expr, unit: i64) -> Expr {
    let scaled = Linear::of(bound).filter(|_| unit > 1).map(|bound| bound.scaled(&whole(unit)));
    let scaled = scaled.map(|Linear { coefficients, rest }| Linear { coefficients, rest: rounded(rest) }.expr());
    scaled.unwrap_or_else(|| rounded(bound.clone()))
}

/// Sets `inexact` if PRISM's floating point may change the value.
fn adapted(expr: &Expr, context: &Context, unit: i64, place: Place, inexact: &mut bool) -> Result<Expr> {
    let operands = expr.operands().iter().map(|operand| adapted(operand, context, unit, place, inexact));
    let operands = operands.collect::<Result<Vec<_>>>()?;
    let mut exactly = |expr: Expr| {
        let exact = exact(&expr, context);
        *inexact |= exact.is_none();
        exact.unwrap_or(expr)
    };
    let least = |index: usize| context.evaluate(&expr.operands()[index]).low;
    let result = match (expr.op(), &operands[..]) {
        (Op::Abs, [a]) => a.binary(Op::MAX, a.unary(Op::Negate)),
        (Op::MODULO, [a, b]) if is_whole(expr) && least(1) > 0 => {
            rounded(a.clone()).binary(Op::MODULO, rounded(b.clone()))
        }
        (Op::MODULO, [a, b]) => {
            a.binary(Op::SUBTRACT, b.binary(Op::MULTIPLY, exactly(a.binary(Op::DIVIDE, b.clone()).unary(Op::Floor))))
        }
        (Op::POWER, _) if least(1) < 0 => {
            return refuse(place, "PRISM has no powers of integers with a negative exponent");
        }
        (Op::Compare(relation), [clock, bound]) if clock.has_clock() => clock.compare(relation, in_units(bound, unit)),
        _ => exactly(expr.with_operands(operands)),
    };
    let is_huge = |part: &Expr| {
        part.value().is_some_and(|value| value.numer().abs().to_i32().is_none() || value.denom().to_i32().is_none())
    };
    if is_huge(&result) || (matches!(result.op(), Op::Compare(_)) && result.find(&is_huge).is_some()) {
        return refuse(place, "a number here is too large for PRISM's 32-bit integers");
    }
    result.limited(place)
}

fn adapt_numbers(network: &mut Network, unit: i64) -> Result<()> {
    let ranges = intervals::declared(network);
    let context = Context::new(&ranges);
    let mut inexact = false;
    let mut adapt =
        |expr: &mut Expr, place| adapted(expr, &context, unit, place, &mut inexact).map(|adapted| *expr = adapted);
    for variable in &mut network.variables {
        if let Domain::Range(low, high) = &mut variable.domain {
            // PRISM wants two values at least.
            *high = high.binary(Op::MAX, low.binary(Op::ADD, Expr::integer(1)));
            [low, high].into_iter().try_for_each(|end| adapt(end, variable.place))?;
        }
    }
    network.questions.expressions().try_for_each(|(place, expr)| adapt(expr, place))?;
    network.questions.time_bounds().for_each(|(_, bound)| *bound = in_units(bound, unit));
    for location in network.locations_mut() {
        adapt(&mut location.invariant, location.place)?;
        for edge in &mut location.edges {
            adapt(&mut edge.guard, edge.place)?;
            let ends =
                edge.branches.iter_mut().flat_map(|branch| &mut branch.probability).flat_map(|(low, high)| [low, high]);
            ends.filter(|end| end.has_variable()).try_for_each(|end| adapt(end, edge.place))?;
            for update in edge.branches.iter_mut().flat_map(|branch| &mut branch.updates) {
                adapt(&mut update.value, edge.place)?;
                update.value = rounded(update.value.clone());
            }
        }
    }
    if inexact {
        network.note(
            Place::default(),
            "PRISM computes some fractions here in floating point, which may change an answer unless it is run with -exact",
        );
    }
    Ok(())
}
