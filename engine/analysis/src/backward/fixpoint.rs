//! The points that lead to a target, as far as they are found.

use pipta_polyhedra::{LimitReached, SetId};

use super::rule::Game;

pub(super) struct Fixpoint<'a> {
    pub game: Game<'a>,
    /// The valuations that matter. Growth at others is ignored.
    pub wanted: SetId,
    /// By state.
    pub won: Vec<SetId>,
    pub growth: Vec<Growth>,
    /// By state: a successor's set has grown since the state was last looked at.
    pub stale: Vec<bool>,
    additions: usize,
}

/// The latest addition to a state's set.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    pub set: SetId,
    /// The step and the outcome that it came from.
    pub via: Option<(usize, usize)>,
    time: usize,
}

impl<'a> Fixpoint<'a> {
    pub fn new(game: Game<'a>, wanted: SetId) -> Self {
        let count = game.product.states.len();
        let growth = vec![Growth { set: SetId::NONE, via: None, time: 0 }; count];
        Self { game, wanted, won: vec![SetId::NONE; count], growth, stale: vec![false; count], additions: 0 }
    }

    /// Adds the points of a state that can wait for a set.
    pub fn add(&mut self, state: usize, set: SetId, via: Option<(usize, usize)>) -> Result<(), LimitReached> {
        let (set, old) = (self.game.waiting_for(state, set)?, self.won[state]);
        let space = &mut self.game.sets.space;
        if space.subset(set, old)? || space.and(set, self.wanted).and_then(|wanted| space.subset(wanted, old))? {
            return Ok(());
        }
        self.won[state] = space.or(old, set)?;
        let mut new = SetId::NONE;
        for piece in space.pieces(self.won[state]).to_vec() {
            if !space.pieces(old).contains(&piece) {
                let piece = space.set(piece);
                new = space.or(new, piece)?;
            }
        }
        self.additions += 1;
        self.growth[state] = Growth { set: new, via, time: self.additions };
        self.game.product.states[state].predecessors.iter().for_each(|&before| self.stale[before] = true);
        Ok(())
    }

    /// Brings some states up to date, once each. Tells whether that left none of them stale.
    pub fn sweep(&mut self, states: impl Iterator<Item = usize> + Clone) -> Result<bool, LimitReached> {
        for state in states.clone() {
            if !std::mem::take(&mut self.stale[state]) {
                continue;
            }
            for (index, step) in self.game.product.steps_of(state) {
                let entries = self.game.entries(step, &self.won)?;
                let firing = self.game.firing(index, &entries)?;
                let time = |&number: &usize| step.outcomes[number].target.map(|target| self.growth[target].time);
                let latest = (0..entries.len()).filter(|&number| entries[number] != SetId::NONE).max_by_key(time);
                self.add(state, firing, latest.map(|number| (index, number)))?;
            }
        }
        Ok(!states.into_iter().any(|state| self.stale[state]))
    }

    /// The valuations at which the initial state is proved to lead to the target, and those at which it does not.
    pub fn verdict(&mut self) -> Result<[SetId; 2], LimitReached> {
        let won = self.game.sets.at_origin(self.won[0])?;
        let lost = self.game.sets.space.minus(self.wanted, won)?;
        Ok([won, self.settled(lost)?])
    }

    /// The part of some valuations at which no set can grow.
    pub fn settled(&mut self, mut settled: SetId) -> Result<SetId, LimitReached> {
        for (index, step) in self.game.product.steps.iter().enumerate().filter(|(_, step)| self.stale[step.source]) {
            if settled == SetId::NONE {
                break;
            }
            let entries = self.game.entries(step, &self.won)?;
            let firing = self.game.firing(index, &entries)?;
            let waiting = self.game.waiting_for(step.source, firing)?;
            let sets = &mut self.game.sets;
            let waiting = sets.space.and(waiting, settled)?;
            let missing = sets.space.minus(waiting, self.won[step.source])?;
            let growing = sets.valuations(missing)?;
            settled = sets.space.minus(settled, growing)?;
        }
        Ok(settled)
    }
}
