//! The timeline of a run whose times are given.

use std::collections::BTreeMap;

use num_traits::Zero;
use pipta_model::{End, Event, EventKind, Model, Timeline};

use crate::concrete::Interpreter;
use crate::report::{Finale, Run, Times};

/// `None` if the run cannot happen at those times.
pub(super) fn timeline(model: &Model, run: &Run, times: &Times) -> Option<Timeline> {
    let (mut interpreter, mut events, mut changed) =
        (Interpreter::new(model, &run.valuation), Vec::new(), BTreeMap::new());
    let read = |interpreter: &Interpreter, clocks: &[_]| {
        clocks.iter().map(|&it| (it, interpreter.clock(it).to_big())).collect()
    };
    for (index, choice) in run.choices().map(Some).chain([None]).enumerate() {
        if let Some((_, time)) = times.trigger.as_ref().filter(|trigger| trigger.0 == index) {
            interpreter.wait_until(&time.into()).then_some(())?;
            let (time, clocks) = (Some(time.clone()), read(&interpreter, &times.clocks));
            events.push(Event { kind: EventKind::Trigger, time, variables: Some(Vec::new()), clocks });
        }
        let Some(choice) = choice else { break };
        interpreter.wait_until(&(&times.steps[index]).into()).then_some(())?;
        let moves = run.steps[index].moves.iter().map(|taken| (taken.clone(), interpreter.interval(taken.branch)));
        let (kind, variables) = (EventKind::Step(index, moves.collect()), interpreter.take(&choice)?);
        let resets = choice.iter().flat_map(|&branch| &model.branch(branch).resets).map(|&clock| (clock, Zero::zero()));
        changed.extend(variables.iter().copied());
        let clocks = BTreeMap::from_iter(resets).into_iter().collect();
        events.push(Event { kind, time: Some(times.steps[index].clone()), variables: Some(variables), clocks });
    }
    interpreter.wait_until(&(&times.end).into()).then_some(())?;
    let mut clocks = times.clocks.clone();
    let end = match times.finale {
        Finale::Arrives => End::State,
        Finale::Fires(edge) => End::Fires(edge),
        Finale::Loops { first } => End::Loops { first, last: run.steps.len() - 1 },
        Finale::GoesOn => End::GoesOn,
        Finale::Stays if !interpreter.steps().is_empty() => End::Waits,
        Finale::Stays => {
            let (blocked, stopper) = (interpreter.blocked(), interpreter.stopper());
            let guards = blocked.iter().map(|(edge, _)| &model.edge(*edge).guard);
            for guard in guards.chain(stopper.map(|location| &model.location(location).invariant)) {
                guard.comparisons(&mut |clock, _, _, _| clocks.extend(clock));
            }
            End::Deadlock { blocked, stop: stopper.zip(interpreter.stay().until.map(|until| until.0.to_big())) }
        }
    };
    clocks.sort_unstable();
    clocks.dedup();
    let (time, variables) = (Some(times.end.clone()), Some(changed.into_iter().collect()));
    events.push(Event { kind: EventKind::End(end), time, variables, clocks: read(&interpreter, &clocks) });
    Some(Timeline { valuation: run.valuation.clone(), events })
}
