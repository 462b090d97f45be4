//! IMITATOR's initial constraint, under which a clock may start at any real value, even a negative one.
//!
//! A clock that is always reset before it is read may as well start at 0. Only the others need the set-up phase.

use std::collections::{BTreeMap, HashSet};

use num_traits::{One, Signed, Zero};
use pipta_model::{ClockId, ParameterId, Rational, Relation};

use super::guards::{clock_comparison, difference_refusal};
use super::setup::Setup;
use crate::error::{Place, Result, refuse, shortened};
use crate::limits::Fuel;
use crate::network::expr::Expr;
use crate::network::linear::{Inequality, Linear, Unknown, eliminate, implies};
use crate::network::updates::{Update, before};
use crate::network::{Edge, Network, Variable};

/// A comparison of a clock, and where it stands.
type Read = (Place, Relation, Expr);

/// Turns `constraint` into assumptions and, where it must, a set-up phase.
pub(super) fn plan(
    network: &mut Network,
    constraint: Vec<(Place, Expr)>,
    setup: &mut Setup,
    fuel: &Fuel,
) -> Result<()> {
    let place = setup.place;
    let stand_ins = stand_ins(network.clocks.len(), &constraint);
    let at_start = |expr: &Expr| expr.rewritten(&mut |part| part.clock_id().map(|clock| stand_ins[clock].clone()));
    let mut system = Vec::new();
    for (place, part) in &constraint {
        let reduced = at_start(part);
        let inequalities = linear(&reduced, *place)?;
        if inequalities.iter().any(|inequality| !inequality.term.clocks().is_empty()) {
            system.extend(inequalities);
        } else if reduced.has_clock() {
            assume(network, *place, inequalities.iter().map(Inequality::expr))?;
        } else {
            assume(network, *place, [reduced])?;
        }
    }
    let invariants = initial_invariants(network, setup, fuel)?;
    let mut all = linear(&at_start(&invariants), place)?;
    all.extend_from_slice(&system);
    let domain = without_clocks(all.clone(), |_| true, place, fuel)?;
    note_signs(network, &domain, place, fuel)?;

    let mut groups = vec![(Vec::new(), Vec::new()); network.clocks.len()];
    for (clock, leader) in ClockId::each(&stand_ins).filter_map(|(clock, expr)| Some((clock, expr.clock_id()?))) {
        groups[leader].0.push(clock);
        groups[leader].1.extend(early_reads(network, clock, fuel)?);
    }
    let is_read = |leader: ClockId| !groups[leader].1.is_empty();
    let system = without_clocks(system, |leader| !is_read(leader), place, fuel)?;
    let any_free = ClockId::up_to(groups.len()).any(is_read);
    // Without the phase, the language itself cuts the domain by the invariants.
    let implied = if any_free || setup.is_needed() { &domain } else { &system };
    assume(network, place, implied.iter().filter(|inequality| !inequality.is_trivial()).map(Inequality::expr))?;
    if !any_free {
        return Ok(());
    }

    for inequality in &system {
        match inequality.term.clocks()[..] {
            [first, second, ..] => return refuse(place, difference_refusal(&network.clocks, first, second)),
            [_] => setup.conditions.push(inequality.expr()),
            [] => {}
        }
    }
    all.extend(facts(network));
    let reset = |clock: &ClockId| stand_ins[*clock].clock_id().is_none();
    setup.updates.extend(ClockId::up_to(stand_ins.len()).filter(reset).map(Update::reset));
    for (leader, (clocks, reads)) in ClockId::each(groups).filter(|(_, (_, reads))| !reads.is_empty()) {
        fuel.spend(all.len() * (all.len() + reads.len()), place)?;
        setup.restarts.push(clocks.iter().copied().map(Update::reset).collect());
        if !implies(&all, &Expr::clock(leader).compare(Relation::AtLeast, Expr::integer(0))) {
            allow_negative(network, setup, &clocks, reads)?;
        }
    }
    Ok(())
}

/// For each clock, what the equalities `x = 0` and `x = y` make it at the start: 0, or the leader of its equals.
fn stand_ins(clocks: usize, constraint: &[(Place, Expr)]) -> Vec<Expr> {
    // The extra node stands for 0. The greatest node of a class is its root.
    let mut parents: Vec<_> = (0..=clocks).collect();
    let root = |parents: &mut [usize], mut node: usize| {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    };
    for (difference, relation) in constraint.iter().filter_map(|(_, part)| Linear::of_comparison(part)) {
        let coefficients: Vec<_> = difference.coefficients.values().collect();
        let pair = match (&difference.clocks()[..], &coefficients[..]) {
            _ if relation != Relation::Equal || !difference.rest.is_zero() => continue,
            (&[clock], [_]) => [clock.index(), clocks],
            (&[first, second], &[a, b]) if *a == -b => [first.index(), second.index()],
            _ => continue,
        };
        let [a, b] = pair.map(|node| root(&mut parents, node));
        parents[a.min(b)] = a.max(b);
    }
    let stand_in = |root: usize| if root == clocks { Expr::integer(0) } else { Expr::clock(ClockId::new(root)) };
    (0..clocks).map(|clock| stand_in(root(&mut parents, clock))).collect()
}

fn linear(condition: &Expr, place: Place) -> Result<Vec<Inequality>> {
    let message = "the initial constraint and the initial invariants must be conjunctions of linear comparisons";
    Inequality::all_of(condition).map_or_else(|| refuse(place, message), Ok)
}

fn assume(network: &mut Network, place: Place, conditions: impl IntoIterator<Item = Expr>) -> Result<()> {
    for condition in conditions.into_iter().filter(|condition| !condition.is_true()) {
        if condition.is_false() {
            return refuse(place, "the initial state is impossible: this part of its constraint cannot hold");
        }
        if !network.assumptions.iter().rev().take(100).any(|(_, known)| *known == condition) {
            network.assumptions.push((place, condition));
        }
    }
    Ok(())
}

/// With the variables at their initial values.
fn initial_invariants(network: &Network, setup: &Setup, fuel: &Fuel) -> Result<Expr> {
    let invariants =
        Expr::all(network.automata.iter().map(|automaton| automaton.locations[automaton.initial].invariant.clone()));
    let initial = &mut |part: &Expr| part.variable_id().map(|id| network.variables[id].initial.clone());
    Ok(before(&setup.updates, &invariants, setup.place, fuel)?.rewritten(initial))
}

fn without_clocks(
    mut system: Vec<Inequality>,
    chosen: impl Fn(ClockId) -> bool,
    place: Place,
    fuel: &Fuel,
) -> Result<Vec<Inequality>> {
    while let Some(clock) = system.iter().flat_map(|inequality| inequality.term.clocks()).find(|clock| chosen(*clock)) {
        let Some(rest) = eliminate(system, Unknown::Clock(clock)) else {
            return refuse(place, "the initial constraint on the clocks is too intricate");
        };
        fuel.spend(4 * rest.len(), place)?;
        system = rest;
    }
    Ok(system)
}

fn assumed(network: &Network) -> Vec<Inequality> {
    network.assumptions.iter().filter_map(|(_, assumption)| Inequality::all_of(assumption)).flatten().collect()
}

fn is_not_negative(parameter: ParameterId) -> Expr {
    Expr::parameter(parameter).compare(Relation::AtLeast, Expr::integer(0))
}

/// What holds throughout the domain.
fn facts(network: &Network) -> Vec<Inequality> {
    let signs = Inequality::all_of(&Expr::all(ParameterId::up_to(network.parameters.len()).map(is_not_negative)));
    [assumed(network), signs.unwrap_or_default()].concat()
}

/// Notes the parameters that could be negative, and drops the assumptions that the language makes anyway.
fn note_signs(network: &mut Network, domain: &[Inequality], place: Place, fuel: &Fuel) -> Result<()> {
    let known = [&assumed(network), domain].concat();
    fuel.spend(network.parameters.len() * known.len(), place)?;
    let open = ParameterId::each(&network.parameters).filter(|(id, _)| !implies(&known, &is_not_negative(*id)));
    let names = open.map(|(_, name)| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    if !names.is_empty() {
        let message = "parameters are never negative in pipta, so the answers leave out negative values of";
        network.note(place, format!("{message} {}", shortened(&names)));
    }
    let signs: HashSet<_> = ParameterId::up_to(network.parameters.len()).map(is_not_negative).collect();
    network.assumptions.retain(|(_, assumption)| !signs.contains(assumption));
    Ok(())
}

/// The comparisons of `clock` that an automaton may come to before the clock is assigned.
fn early_reads(network: &Network, clock: ClockId, fuel: &Fuel) -> Result<Vec<Read>> {
    let assigns = |edge: &Edge| edge.updates().any(|update| update.clock() == Some(clock));
    // The actions on which some member always assigns it.
    let mut assigning = HashSet::new();
    for automaton in &network.automata {
        fuel.spend(automaton.locations.len() + automaton.edges().count(), automaton.place)?;
        let keeping: HashSet<_> =
            automaton.edges().filter(|edge| !assigns(edge)).filter_map(|edge| edge.action).collect();
        assigning.extend(automaton.edges().filter_map(|edge| edge.action).filter(|action| !keeping.contains(action)));
    }
    let mut reads = Vec::new();
    let mut read = |condition: &Expr, place| {
        condition.visit(&mut |part| {
            let comparison = clock_comparison(part).filter(|(compared, ..)| *compared == clock);
            reads.extend(comparison.map(|(_, relation, bound)| (place, relation, bound.clone())));
        })
    };
    for automaton in &network.automata {
        let (mut seen, mut pending) = (HashSet::from([automaton.initial]), vec![automaton.initial]);
        while let Some(location) = pending.pop().map(|index| &automaton.locations[index]) {
            read(&location.invariant, location.place);
            for edge in &location.edges {
                read(&edge.guard, edge.place);
                if !assigns(edge) && !edge.action.is_some_and(|action| assigning.contains(&action)) {
                    pending
                        .extend(edge.branches.iter().map(|branch| branch.target).filter(|target| seen.insert(*target)));
                }
            }
        }
    }
    Ok(reads)
}

/// A value below which no comparison in `reads` tells the values of a clock apart: 0 if that will do.
fn floor(network: &Network, reads: &[Read]) -> Option<Expr> {
    let known = facts(network);
    let is_above_zero = |(_, relation, bound): &Read| {
        let sign = if *relation == Relation::Less { Relation::Greater } else { Relation::AtLeast };
        implies(&known, &bound.compare(sign, Expr::integer(0)))
    };
    if reads.iter().all(is_above_zero) {
        return Some(Expr::integer(0));
    }
    let (mut coefficients, mut least) = (BTreeMap::new(), Rational::zero());
    for (.., bound) in reads {
        let bound = Linear::of(bound)?;
        least = least.min(bound.rest.value()?.clone());
        for (parameter, coefficient) in bound.coefficients.into_iter().filter(|(_, factor)| factor.is_negative()) {
            let lowest = coefficients.entry(parameter).or_insert_with(Rational::zero);
            *lowest = coefficient.min(lowest.clone());
        }
    }
    Some(Linear { coefficients, rest: Expr::number(least - Rational::one()) }.expr())
}

/// A clock that starts far below 0 has, in effect, not started yet: a flag stands in for it until it does.
fn allow_negative(network: &mut Network, setup: &mut Setup, clocks: &[ClockId], mut reads: Vec<Read>) -> Result<()> {
    let own = setup.conditions.iter().filter_map(clock_comparison).filter(|(clock, ..)| clocks.contains(clock));
    reads.extend(own.map(|(_, relation, bound)| (setup.place, relation, bound.clone())));
    let is_upper = |relation| matches!(relation, Relation::Less | Relation::AtMost);
    let Some(&(place, ..)) =
        reads.iter().find(|(_, relation, _)| !matches!(relation, Relation::Greater | Relation::AtLeast))
    else {
        // Whatever a negative value allows, a greater one does.
        return Ok(());
    };
    let (clock, name) = (clocks[0], shortened(&network.clocks[clocks[0]]));
    let Some(floor) = floor(network, &reads).filter(|_| clocks.len() == 1) else {
        let message = format!(
            "the clock `{name}` may start below 0, which is not supported if it equals another or variables bound it; \
             add `{name} >= 0` or `{name} = 0` to the initial constraint"
        );
        return refuse(place, message);
    };
    let start = vec![Update { target: Expr::clock(clock), value: floor }];
    setup.restarts.last_mut().into_iter().for_each(|restart| restart.clone_from(&start));
    let comment = format!("The clock `{name}` started below 0, and is still below all its bounds.");
    let flag =
        network.add_variable(Variable::added(format!("{name}_negative"), setup.place, Expr::truth(true), comment));
    let flag = network.read(flag);
    let rewrite = |condition: &Expr| {
        condition.rewritten(&mut |part| match clock_comparison(part).filter(|(compared, ..)| *compared == clock)? {
            (_, relation, _) if is_upper(relation) => Some(Expr::any([flag.clone(), part.clone()])),
            _ => Some(flag.negated().and(part.clone())),
        })
    };
    network.replace_conditions(rewrite);
    setup.conditions = setup.conditions.iter().map(rewrite).collect();
    setup.later.push((flag.clone(), start));
    let lists = network.branches_mut().map(|branch| &mut branch.updates).chain(&mut setup.restarts);
    for updates in lists.chain(setup.later.iter_mut().map(|(_, updates)| updates)) {
        if updates.iter().any(|update| update.clock() == Some(clock)) {
            updates.push(Update { target: flag.clone(), value: Expr::truth(false) });
        }
    }
    Ok(())
}
