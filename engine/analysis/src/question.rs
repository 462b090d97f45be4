//! The questions that are asked of a model, and what is proved of each.

use std::collections::BTreeMap;

use pipta_model::GoalId;
use pipta_polyhedra::{LimitReached, SetId, Space};
use pipta_semantics::Runs;

/// Something that holds or fails at each valuation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Question {
    /// No run-time error can be met, along any listed outcome.
    ErrorFreedom,
    Consistency,
    /// Some implementation reaches the goal with positive probability.
    Goal(GoalId),
}

impl Question {
    /// Whether a proof in a variant that the question holds, and one that it fails, is a proof about the model.
    pub fn carries_over(self, runs: Runs) -> (bool, bool) {
        match (self, runs) {
            (_, Runs::Same) => (true, true),
            // A pick that is safe among more runs is safe among fewer.
            (Self::ErrorFreedom | Self::Consistency, Runs::More) => (true, false),
            (Self::ErrorFreedom | Self::Consistency, Runs::Fewer) => (false, true),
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
        space.minus(rest, self.fails)
    }
}

/// The questions asked, each with its two sets.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Knowledge(BTreeMap<Question, Proved>);

impl Knowledge {
    pub fn new(questions: impl IntoIterator<Item = Question>) -> Self {
        Self(questions.into_iter().map(|question| (question, Proved::NOTHING)).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Question, Proved)> {
        self.0.iter().map(|(&question, &proved)| (question, proved))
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
        self.0.values().try_fold(SetId::NONE, |undecided, proved| {
            let open = proved.undecided(space)?;
            space.or(undecided, open)
        })
    }

    /// Records a proof, if the question was asked.
    pub fn learn(&mut self, space: &mut Space, question: Question, new: Proved) -> Result<(), LimitReached> {
        if let Some(known) = self.0.get_mut(&question) {
            *known = Proved { holds: space.or(known.holds, new.holds)?, fails: space.or(known.fails, new.fails)? };
        }
        Ok(())
    }

    /// Records that without an implementation every goal fails.
    pub fn fail_goals_where_inconsistent(&mut self, space: &mut Space) -> Result<(), LimitReached> {
        let inconsistent = Proved::fails(self.get(Question::Consistency).fails);
        self.goals().into_iter().try_for_each(|goal| self.learn(space, Question::Goal(goal), inconsistent))
    }

    /// What may be told to the user: only an inconsistency stands whether or not a run-time error turns up.
    pub fn claims(&self, space: &mut Space) -> Result<Self, LimitReached> {
        let (mut claims, error_free) = (self.clone(), self.get(Question::ErrorFreedom).holds);
        let vouched = space.or(error_free, self.get(Question::Consistency).fails)?;
        for proved in claims.0.values_mut() {
            *proved = Proved { holds: space.and(proved.holds, error_free)?, fails: space.and(proved.fails, vouched)? };
        }
        Ok(claims)
    }
}
