//! One value of one measure, narrowed round by round.
//!
//! Mostly one query has just that value. Where the scheduler plays against the implementation, two queries may be
//! needed, one for each bound.

use pipta_model::{Aim, Prefix};
use pipta_numeric::{Bounds, Estimate, Strategy};
use pipta_polyhedra::{Budget, LimitReached};

use super::posing::{Posed, Setting};

pub(super) struct Evaluation {
    prefix: Prefix,
    /// Its value is the one asked for, or else bounds that from the side that `one_sided` gives.
    main: Posed,
    /// `Min` for a bound from below.
    one_sided: Option<Aim>,
    /// Bounds the value from the other side.
    other: Option<Posed>,
}

impl Evaluation {
    pub fn new(setting: Setting, prefix: Prefix) -> Result<Self, LimitReached> {
        let (game, opposed) = (&setting.arena.game, prefix.scheduler != prefix.implementation);
        let prefix = if opposed && !game.has_intervals() { Prefix::both(prefix.scheduler) } else { prefix };
        let opposed = prefix.scheduler != prefix.implementation;
        // Against an implementation that picks supports, it is not settled here who must see that time passes. If nobody
        // must, the scheduler does at least as well as it really can; if it helps the implementation, at most as well.
        let contested = opposed && game.picks_supports() && setting.would_stop_time(prefix);
        let free = Setting { diverges: setting.diverges && !contested, ..setting };
        let stops_time = contested && setting.can_stop_time()?;
        let at_corners = opposed && setting.has_rates();
        let (main, one_sided, other) = match (stops_time, at_corners) {
            (false, false) => (free.pose(prefix)?, None, None),
            // The scheduler may do better between the ends of a block.
            (false, true) => (free.pose(prefix)?, Some(prefix.scheduler.opposite()), None),
            (true, _) => {
                let main = free.pose(if at_corners { Prefix::both(prefix.scheduler) } else { prefix })?;
                (main, Some(prefix.scheduler), Some(setting.pose(Prefix::both(prefix.implementation))?))
            }
        };
        Ok(Self { prefix, main, one_sided, other })
    }

    pub fn estimate(&self) -> Estimate {
        let (main, Some(side)) = (self.main.solver.estimate(), self.one_sided) else {
            return self.main.solver.estimate();
        };
        let other = self.other.as_ref().map(|other| other.solver.estimate());
        let (low, high) = if side == Aim::Min { (Some(main), other) } else { (other, Some(main)) };
        match (low, high) {
            (Some(Estimate::Infinite), _) => Estimate::Infinite,
            (Some(low @ Estimate::Exact(_)), Some(high)) if low == high => low,
            (low, high) => Estimate::Within(Bounds {
                low: low.map_or(0.0, |low| low.bounds().low),
                high: high.map_or(f64::INFINITY, |high| high.bounds().high),
            }),
        }
    }

    /// Whether no round can make the estimate tight, or `exact`.
    pub fn is_spent(&self, exact: bool) -> bool {
        let done = |posed: &Posed| match posed.solver.estimate() {
            Estimate::Within(_) if exact => false,
            estimate => estimate.is_tight(),
        };
        done(&self.main) && self.other.as_ref().map_or(self.one_sided.is_none(), done)
    }

    pub fn round(&mut self, setting: Setting) -> Result<(), LimitReached> {
        for posed in [&mut self.main].into_iter().chain(&mut self.other) {
            if matches!(posed.solver.estimate(), Estimate::Within(_)) {
                posed.solver.round(setting.budget)?;
            }
        }
        if self.one_sided.is_some() && self.other.is_none() && self.main.solver.estimate().is_tight() {
            self.other = Some(self.against_fixed_picks(setting)?);
        }
        Ok(())
    }

    /// Holds the implementation in each block to what it does at the block's most frequent corner. The scheduler's best
    /// answer to that lies at the corners, and is at least as good as its answer to a free implementation.
    fn against_fixed_picks(&self, setting: Setting) -> Result<Posed, LimitReached> {
        let Some(strategy) = self.strategy(setting.budget)? else {
            return setting.pose(Prefix::both(self.prefix.scheduler));
        };
        let frequencies = strategy.frequencies(setting.budget)?;
        let mut most_frequent = vec![None; setting.arena.game.len()];
        for (node, origin) in strategy.game.nodes().zip(&self.main.origins) {
            let known = most_frequent[origin.index()].get_or_insert(node);
            if frequencies[node.index()] > frequencies[known.index()] {
                *known = node;
            }
        }
        let fixed = setting.arena.changed(|game| {
            for origin in game.nodes().filter(|&origin| setting.arena.block(origin).is_none()) {
                let same = |&node: &_| {
                    !game.arcs(origin).is_empty() && strategy.game.arcs(node).len() == game.arcs(origin).len()
                };
                if let Some(node) = most_frequent[origin.index()].filter(same) {
                    game.fix_implementation(origin, &strategy.order(node));
                }
            }
        });
        Setting { arena: &fixed, ..setting }.pose(Prefix::both(self.prefix.scheduler))
    }

    pub fn strategy(&self, budget: &Budget) -> Result<Option<Strategy>, LimitReached> {
        self.main.solver.strategy(budget)
    }

    pub fn bytes(&self) -> usize {
        self.main.bytes + self.other.as_ref().map_or(0, |other| other.bytes)
    }
}
