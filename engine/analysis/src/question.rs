//! The questions that are asked of a model, and what is proved of each.

use std::collections::BTreeMap;

use pipta_model::GoalId;
use pipta_polyhedra::{LimitReached, SetId, Space};
use pipta_semantics::Runs;

/// Something that holds or fails at each valuation, and that depends only on which steps can fire. The questions that a model
/// declares are `QuestionId`s: some come down to these, and the others are for `temporal` and `measure`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Question {
    /// No run-time error can be met, along any listed outcome.
    ErrorFreedom,
    Consistency,
    /// Some implementation reaches the goal with positive probability.
    Goal(GoalId),
    /// Some run along branches that can be positive reaches the goal. Asked only for the sake of that goal.
    Reachable(GoalId),
}

impl Question {
    /// Whether a proof in a variant that the question holds, and one that it fails, is a proof about the model.
    pub fn carries_over(self, runs: Runs) -> (bool, bool) {
        match (self, runs) {
            (Self::ErrorFreedom | Self::Consistency | Self::Goal(_) | Self::Reachable(_), Runs::Same) => (true, true),
            // A pick that is safe among more runs is safe among fewer.
            (Self::ErrorFreedom | Self::Consistency, Runs::More) => (true, false),
            (Self::ErrorFreedom | Self::Consistency, Runs::Fewer) => (false, true),
            (Self::Reachable(_), Runs::More) => (false, true),
            (Self::Reachable(_), Runs::Fewer) => (true, false),
            // More runs may force a goal's branch to 0, and fewer may hide the fault that does.
            (Self::Goal(_), Runs::More | Runs::Fewer) => (false, false),
        }
    }
}

/// Where a question is proved to hold, and where to fail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Proved {
    pub holds: SetId,
    pub fails: SetId,
}

impl Proved {
    pub const NOTHING: Self = Self::holds(SetId::NONE);

    pub const fn holds(holds: SetId) -> Self {
        Self { holds, fails: SetId::NONE }
    }

    pub const fn fails(fails: SetId) -> Self {
        Self { holds: SetId::NONE, fails }
    }

    pub fn undecided(self, space: &mut Space) -> Result<SetId, LimitReached> {
        let rest = space.minus(SetId::ALL, self.holds)?;
        let rest = space.minus(rest, self.fails)?;
        space.whole_part(rest)
    }
}

/// The questions asked, each with its two sets.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Knowledge(BTreeMap<Question, Proved>);

impl Knowledge {
    pub fn new(questions: impl IntoIterator<Item = Question>) -> Self {
        let with_means = |question| match question {
            Question::Goal(goal) => [question, Question::Reachable(goal)],
            _ => [question; 2],
        };
        Self(questions.into_iter().flat_map(with_means).map(|question| (question, Proved::NOTHING)).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Question, Proved)> {
        self.0.iter().map(|(&question, &proved)| (question, proved))
    }

    /// The questions whose answers the user wants.
    fn asked(&self) -> impl Iterator<Item = (Question, Proved)> {
        self.iter().filter(|(question, _)| !matches!(question, Question::Reachable(_)))
    }

    pub fn goals(&self) -> Vec<GoalId> {
        self.0
            .keys()
            .filter_map(|question| if let Question::Goal(goal) = question { Some(*goal) } else { None })
            .collect()
    }

    /// Nothing is known of a question that was not asked.
    pub fn get(&self, question: Question) -> Proved {
        self.0.get(&question).copied().unwrap_or(Proved::NOTHING)
    }

    /// Where a question is asked and not yet decided.
    pub fn open(&self, space: &mut Space, question: Question) -> Result<SetId, LimitReached> {
        self.0.get(&question).map_or(Ok(SetId::NONE), |proved| proved.undecided(space))
    }

    /// Where any question is open.
    pub fn undecided(&self, space: &mut Space) -> Result<SetId, LimitReached> {
        self.asked().try_fold(SetId::NONE, |undecided, (_, proved)| {
            let open = proved.undecided(space)?;
            space.or(undecided, open)
        })
    }

    /// The same, but with nothing left open outside a set.
    pub fn confined(&self, space: &mut Space, within: SetId) -> Result<Self, LimitReached> {
        let outside = space.minus(SetId::ALL, within)?;
        let confine = |(question, proved): (Question, Proved)| {
            Ok((question, Proved { holds: space.or(proved.holds, outside)?, fails: space.and(proved.fails, within)? }))
        };
        self.iter().map(confine).collect::<Result<_, _>>().map(Self)
    }

    /// Records a proof, if the question was asked.
    pub fn learn(&mut self, space: &mut Space, question: Question, new: Proved) -> Result<(), LimitReached> {
        if let Some(known) = self.0.get_mut(&question) {
            *known = Proved { holds: space.or(known.holds, new.holds)?, fails: space.or(known.fails, new.fails)? };
        }
        Ok(())
    }

    /// Records what follows for the goals. Without an implementation each fails, and where no pick matters every
    /// implementation can have every run.
    pub fn deduce(&mut self, space: &mut Space, without_picks: SetId) -> Result<(), LimitReached> {
        let consistency = self.get(Question::Consistency);
        for goal in self.goals() {
            let reachable = self.get(Question::Reachable(goal));
            let holds = space.and(reachable.holds, without_picks)?;
            let holds = space.and(holds, consistency.holds)?;
            let fails = space.or(reachable.fails, consistency.fails)?;
            self.learn(space, Question::Goal(goal), Proved { holds, fails })?;
        }
        Ok(())
    }

    /// What may be told to the user: only an inconsistency stands whether or not a run-time error turns up.
    pub fn claims(&self, space: &mut Space) -> Result<Self, LimitReached> {
        let error_free = self.get(Question::ErrorFreedom).holds;
        let vouched = space.or(error_free, self.get(Question::Consistency).fails)?;
        let claim = |(question, proved): (Question, Proved)| {
            let (holds, fails) = (space.and(proved.holds, error_free)?, space.and(proved.fails, vouched)?);
            Ok((question, Proved { holds: space.whole_hull(holds)?, fails: space.whole_hull(fails)? }))
        };
        self.asked().map(claim).collect::<Result<_, _>>().map(Self)
    }
}
