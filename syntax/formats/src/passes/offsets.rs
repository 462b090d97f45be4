//! Clocks that are set to something other than 0. Such a clock is reset, a variable remembers what it was set to, and
//! its bounds are lowered by as much.

use pipta_model::{AutomatonId, ClockId, Relation};

use super::guards::clock_comparison;
use crate::error::{Place, Result, refuse, shortened};
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::linear::Linear;
use crate::network::updates::Update;
use crate::network::{Network, Variable};

/// Different values with parameters that one clock may be set to.
const MAX_CASES: usize = 64;

struct Offset {
    variable: Expr,
    /// Variables cannot hold parameters. Where the values have some, they are listed and the variable is an index.
    cases: Option<Vec<Expr>>,
}

pub(super) fn reset_only_to_zero(network: &mut Network, fuel: &Fuel) -> Result<()> {
    let mut settings: Vec<Vec<(Place, AutomatonId, Expr)>> = vec![Vec::new(); network.clocks.len()];
    for (owner, automaton) in AutomatonId::each(&network.automata) {
        for (edge, update) in automaton.edges().flat_map(|edge| edge.updates().map(move |update| (edge, update))) {
            if let Some(clock) = update.clock().filter(|_| !update.value.is_zero()) {
                settings[clock].push((edge.place, owner, update.value.clone()));
            }
        }
    }
    let offsets = ClockId::each(&settings).map(|(clock, settings)| offset(network, clock, settings));
    let offsets = offsets.collect::<Result<Vec<_>>>()?;

    let mut growth = 0;
    network.replace_conditions(|condition| {
        let shifted = condition.rewritten(&mut |part| shifted(part, &offsets));
        growth += shifted.size().saturating_sub(condition.size());
        shifted
    });
    for (_, condition) in network.questions.expressions().filter(|(_, condition)| condition.has_clock()) {
        let shifted = condition.rewritten(&mut |part| shifted(part, &offsets));
        growth += shifted.size().saturating_sub(condition.size());
        *condition = shifted;
    }
    fuel.spend(growth, Place::default())?;
    for branch in network.branches_mut() {
        for Update { target, value } in std::mem::take(&mut branch.updates) {
            let Op::Clock(clock) = target.op() else {
                branch.updates.push(Update { target, value });
                continue;
            };
            branch.updates.push(Update::reset(clock));
            if let Some(Offset { variable, cases }) = &offsets[clock] {
                let index = |cases: &Vec<Expr>| cases.iter().position(|case| *case == value).unwrap_or(0) as i64;
                let value = cases.as_ref().map(index).map_or(value, Expr::integer);
                branch.updates.push(Update { target: variable.clone(), value });
            }
        }
    }
    Ok(())
}

fn offset(network: &mut Network, clock: ClockId, settings: &[(Place, AutomatonId, Expr)]) -> Result<Option<Offset>> {
    let Some(&(place, owner, _)) = settings.first() else { return Ok(None) };
    let name = shortened(&network.clocks[clock]);
    network.hidden_clocks.push(clock);
    let mut cases = settings.iter().any(|(.., value)| value.has_parameter()).then(|| vec![Expr::integer(0)]);
    for (place, _, value) in settings {
        let Some(cases) = cases.as_mut().filter(|cases| !cases.contains(value)) else { continue };
        if value.has_variable() || Linear::of(value).is_none() || cases.len() == MAX_CASES {
            let message = format!(
                "the clock `{name}` is set to parameters, so it may take at most {MAX_CASES} values, \
                 all linear and free of variables"
            );
            return refuse(*place, message);
        }
        cases.push(value.clone());
    }
    let comment = match cases {
        None => format!("What `{name}` was last set to; the clock itself counts from there."),
        Some(_) => format!("Which of its values `{name}` was last set to; the clock itself counts from there."),
    };
    let variable = Variable::added(format!("{name}_offset"), place, Expr::integer(0), comment);
    let variable = network.add_variable(Variable { owner: Some(owner), ..variable });
    Ok(Some(Offset { variable: network.read(variable), cases }))
}

fn shifted(comparison: &Expr, offsets: &[Option<Offset>]) -> Option<Expr> {
    let (clock, relation, bound) = clock_comparison(comparison)?;
    let lowered = |by: &Expr| Expr::clock(clock).compare(relation, bound.binary(Op::SUBTRACT, by.clone()));
    match &offsets[clock] {
        // It says nothing, but would keep the clock active.
        None => {
            (relation == Relation::AtLeast && bound.op() == Op::Literal && bound.is_zero()).then(|| Expr::truth(true))
        }
        Some(Offset { variable, cases: None }) => Some(lowered(variable)),
        Some(Offset { variable, cases: Some(cases) }) => Some(Expr::all(
            (0..).zip(cases).map(|(index, case)| Expr::any([variable.equals(index).negated(), lowered(case)])),
        )),
    }
}
