//! Checking that a cycle can be repeated, by firing it from its first round and from its last.

use pipta_polyhedra::{LimitReached, Rational, Space};
use pipta_semantics::{Firing, Stepper};
use pipta_zones::{ParametricZones, ZoneId, Zones};

use super::trace::{Item, Rounds};

pub(super) fn store(stepper: &mut Stepper) -> (&mut ParametricZones, &mut Space) {
    stepper.geometry.parametric().expect("an accelerated system has this store")
}

pub(super) fn keep(stepper: &mut Stepper) -> Result<ZoneId, LimitReached> {
    stepper.geometry.zones.keep(&stepper.geometry.space)
}

/// The zone after all the rounds, if they can be taken from a zone of a state.
pub(super) fn jump(
    stepper: &mut Stepper,
    state: &[u64],
    zone: ZoneId,
    rounds: &Rounds,
) -> Result<Option<ZoneId>, LimitReached> {
    for round in [0, rounds.times - 1] {
        if !advance(stepper, state, zone, rounds, round)? {
            return Ok(None);
        }
        let start = keep(stepper)?;
        let Some(end) = replay(stepper, state, start, &rounds.cycle)? else { return Ok(None) };
        let inside = advance(stepper, state, zone, rounds, round + 1)?;
        let (zones, space) = store(stepper);
        if !inside || !zones.includes(space, end, true)? {
            return Ok(None);
        }
    }
    keep(stepper).map(Some)
}

/// Makes the candidate what a zone is expected to be after some rounds. Tells whether that meets the invariants.
fn advance(
    stepper: &mut Stepper,
    state: &[u64],
    zone: ZoneId,
    rounds: &Rounds,
    count: u64,
) -> Result<bool, LimitReached> {
    let (invariant, _) = stepper.invariant(state).expect("the step that leads here has evaluated it");
    let ((active, _), mut inside) = (stepper.recall(state, zone)?, Vec::new());
    active.localise(&invariant, &mut inside);
    let is_kept = |&clock: &u32| clock != 0 && !rounds.resets.iter().any(|reset| reset.0 + 1 == clock);
    let kept: Vec<_> = active.clocks.iter().map(is_kept).collect();
    let (zones, space) = store(stepper);
    zones.advance(space, &kept, Some(&(&rounds.period * &Rational::from(count as i64))));
    stepper.stay()?;
    let (zones, space) = store(stepper);
    zones.constrain(space, &inside)
}

fn replay(
    stepper: &mut Stepper,
    state: &[u64],
    mut zone: ZoneId,
    items: &[Item],
) -> Result<Option<ZoneId>, LimitReached> {
    let mut state = state.to_vec();
    for item in items {
        let next = match item {
            Item::Rounds(rounds) => jump(stepper, &state, zone, rounds)?,
            Item::Step { edges, outcome, .. } => {
                let step = stepper.enter(&state)?.ok().and_then(|_| stepper.find(edges));
                let Some(Firing::Fires(_)) = step.map(|step| stepper.fire(zone, step)).transpose()? else {
                    return Ok(None);
                };
                stepper.aim(*outcome)?;
                stepper.arrive(*outcome)?.clone_into(&mut state);
                Some(keep(stepper)?)
            }
        };
        let Some(next) = next else { return Ok(None) };
        zone = next;
    }
    Ok(Some(zone))
}
