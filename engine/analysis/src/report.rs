//! What an analysis finds. Everything in it is proved; what is not is left out.

use std::ops::Range;
use std::time::Duration;

use pipta_model::{
    BranchId, ClockId, Distribution, EdgeId, ErrorKind, Interval, LocationId, ParameterId, Rational, Site, VariableId,
};
pub use pipta_model::{Forced, Move};
use pipta_polyhedra::{Description, LimitReached, Linear, Polyhedron, Region};
use pipta_semantics::DomainConstraint;

/// An outcome of a step: one branch per automaton that takes part, in the order of the automata.
pub type Choice = Vec<BranchId>;

/// One value per parameter.
pub type Valuation = Vec<Rational>;

#[derive(Clone, Debug)]
pub struct Report {
    pub classification: Classification,
    pub findings: Result<Findings, ModelError>,
    pub progress: Progress,
    pub statistics: Statistics,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// A later report will say at least as much.
    Running,
    /// Every answer is exact, or the model has an error.
    Finished,
    /// Boxes of parameters were split as far as the coverage asks.
    Covered,
    Stopped(LimitReached),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// States of the zone graph that the answers rest on.
    pub states: usize,
    /// States whose successors this analysis had to compute; the others were reused.
    pub explored: usize,
    pub elapsed: Duration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classification {
    pub class: Class,
    pub parameters: Vec<ParameterKind>,
    pub uses: Vec<ParameterUse>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    NoParameters,
    Lower,
    Upper,
    LowerUpper,
    General,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    Unused,
    Lower,
    Upper,
    Both,
    /// It stands in a probability, and in no guard or invariant.
    Probability,
}

/// A comparison that makes a parameter lower, upper or (with `==`) both, or an end of an interval that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParameterUse {
    pub parameter: ParameterId,
    pub kind: ParameterKind,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub domain: Polyhedron,
    /// The domain, read within the non-negative valuations.
    pub domain_description: Description,
    pub consistency: Answer,
    pub goals: Vec<GoalAnswer>,
    pub measures: Vec<MeasureAnswer>,
    pub requirements: Vec<RequirementAnswer>,
    /// Where the model is consistent, each requirement holds and each goal is as it is wanted, of those that are asked. Only
    /// with parameters, and a requirement or several goals.
    pub design: Option<Answer>,
    /// A run to a state in which no scheduler counts: it must stop time, and has no deadlock to end in. Only looked for
    /// if a measure is asked.
    pub timelock: Option<Run>,
    /// One per faulty edge, in order. An edge whose probabilities read variables is here only as a cause, or if avoided.
    pub faults: Vec<Fault>,
    /// Empty while the analysis runs.
    pub lints: Vec<Lint>,
    /// The search for run-time errors has not ended. Nothing is in a `holds` where it has not.
    pub errors_possible: bool,
    /// Proved only while consistency is unknown: at no valuation is there an implementation that keeps the model's
    /// structure, with one support per edge. This is what the paper's Equation 1 shows.
    pub needs_history: bool,
    /// Once a limit has ended the search: where some question is still open, and the loop that kept the search going.
    pub open: Option<Valuations>,
    pub endless: Option<Loop>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    /// In the order in which they fire.
    pub edges: Vec<EdgeId>,
    /// What is new in each round. `None` if that is how the clocks stand to one another.
    pub growth: Option<Growth>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// The loop does not reset this clock.
    Clock(ClockId),
    /// `unchecked`: nothing reads the variable that could end the loop, and the end of its range is beyond any search.
    Variable { variable: VariableId, site: Site, unchecked: bool },
}

/// A set of valuations within the domain, and how to write it.
#[derive(Clone, Debug)]
pub struct Valuations {
    pub region: Region,
    pub description: Description,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub holds: Valuations,
    pub fails: Valuations,
    /// `holds` and `fails` cover the domain.
    pub exact: bool,
    pub witness: Option<Valuation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Always,
    Never,
    Sometimes,
    Unknown,
}

impl Answer {
    pub fn verdict(&self) -> Verdict {
        match (self.holds.region.is_empty(), self.fails.region.is_empty()) {
            (false, false) => Verdict::Sometimes,
            _ if !self.exact => Verdict::Unknown,
            (false, true) => Verdict::Always,
            (true, _) => Verdict::Never,
        }
    }
}

#[derive(Clone, Debug)]
pub struct GoalAnswer {
    pub answer: Answer,
    /// A run to the goal that an implementation can follow, at a valuation in `holds`.
    pub run: Option<Run>,
    /// A run meets the goal, which counts once run-time errors are ruled out.
    pub met: bool,
    /// Why the goal is never reached, where that is known.
    pub obstacle: Option<Obstacle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// No run leads there even with the clocks ignored.
    Structure,
    /// Guards and invariants rule out every run there, whatever the intervals.
    Time,
    /// Every run there takes a branch that cannot be positive, or a faulty edge.
    Intervals,
    /// Runs lead there, but no implementation has one.
    Consistency,
}

/// Steps from the initial state that fire one after the other at `valuation`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub valuation: Valuation,
    pub steps: Vec<RunStep>,
    /// Blocks of steps that are taken several times, inner ones first. Two blocks are nested or apart.
    pub repeats: Vec<Repeat>,
    /// Where it matters when the steps are taken.
    pub times: Option<Box<Times>>,
}

/// When a run takes its steps, counted from its start, and how it goes on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Times {
    pub steps: Vec<Rational>,
    /// After how many steps the first condition of a `leads to` holds, and when.
    pub trigger: Option<(usize, Rational)>,
    pub end: Rational,
    pub finale: Finale,
    /// The clocks that the question reads.
    pub clocks: Vec<ClockId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finale {
    /// Nothing is said of what follows.
    Arrives,
    /// This edge fires next.
    Fires(EdgeId),
    /// The run takes no further step: it waits for ever, or is in a deadlock.
    Stays,
    /// The steps from this one on can be repeated for ever.
    Loops { first: usize },
    /// It can go on for ever.
    GoesOn,
}

/// Consecutive steps of a run, taken `times` times in all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repeat {
    pub steps: Range<usize>,
    pub times: u64,
}

impl Run {
    /// The outcome of each step as it is listed.
    pub fn choices(&self) -> impl Iterator<Item = Choice> {
        self.steps.iter().map(|step| step.moves.iter().map(|one| one.branch).collect())
    }

    pub(crate) fn along(valuation: Valuation, path: Vec<Choice>) -> Self {
        Self { valuation, steps: path.iter().map(RunStep::of).collect(), repeats: Vec::new(), times: None }
    }
}

impl RunStep {
    pub(crate) fn of(choice: &Choice) -> Self {
        Self { moves: choice.iter().map(|&branch| Move { branch, forced: None }).collect() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunStep {
    /// One move per automaton that takes part, in the order of the automata.
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub edge: EdgeId,
    pub status: FaultStatus,
    /// For an edge whose probabilities read variables: its intervals in a state where it is faulty.
    pub intervals: Option<Distribution>,
}

#[derive(Clone, Debug)]
pub enum FaultStatus {
    Cause(Cause),
    /// It can fire, but wherever the model is consistent these branches get 0 before it does.
    Avoided(Vec<BranchId>),
    NeverFires,
    /// Consistency is decided without it: other faults account for all of `fails`, and it does no harm in `holds`.
    Irrelevant,
    /// Consistency is not decided, and this edge may be why.
    Undecided,
}

#[derive(Clone, Debug)]
pub struct Cause {
    /// The model is inconsistent here because of this edge, alone or with those in `together`.
    pub when: Valuations,
    /// The shortest run to a state where the edge fires; the edge itself is not in it. `None` if the search for it gave up.
    pub run: Option<Run>,
    /// At the run's valuation this edge can be avoided, but not along with all of these. Empty if it alone is enough.
    pub together: Vec<EdgeId>,
}

impl Cause {
    pub fn steps(&self) -> &[RunStep] {
        self.run.as_ref().map_or(&[], |run| &run.steps)
    }

    /// For choosing the cause that is simplest to show.
    pub fn length(&self) -> usize {
        self.run.as_ref().map_or(usize::MAX, |run| run.steps.len())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lint {
    /// The edge never fires, though its location is reached. Never given for a faulty edge.
    DeadEdge(EdgeId),
    Unreachable(LocationId, Obstacle),
    /// After the run nothing can fire, and this location's invariant or urgency stops time.
    TimeStops(LocationId, Run),
    /// No distribution attains an end of the branch's interval; this is what it can take.
    Unattainable(BranchId, Interval),
}

/// Why a model gets no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ModelError {
    /// No valuation satisfies the assumptions and the initial invariants. Names the first that leaves none.
    EmptyDomain(DomainConstraint),
    Runtime(Box<RuntimeError>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuntimeError {
    pub kind: ErrorKind,
    pub site: Site,
    /// Leads to the state where the failing step is tried, or the failing goal evaluated.
    pub run: Run,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Always => "always",
            Self::Never => "never",
            Self::Sometimes => "sometimes",
            Self::Unknown => "unknown",
        }
    }
}

/// A number that is 0 or more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Finite(Rational),
    Infinite,
}

/// Proved bounds on a value. Unless the two are equal, each finite one is a short decimal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Enclosure {
    pub low: Value,
    pub high: Value,
}

impl Enclosure {
    pub fn is_point(&self) -> bool {
        self.low == self.high
    }

    /// `low >= high * (1 - 1e-6)`.
    pub fn is_final(&self) -> bool {
        match (&self.low, &self.high) {
            (Value::Finite(low), Value::Finite(high)) => *low >= high * Rational::new(999_999.into(), 1_000_000.into()),
            (low, _) => *low == Value::Infinite,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct MeasureAnswer {
    /// Every value that was asked for and exists is final.
    pub exact: bool,
    /// So it is, or the pieces at least cover the consistent valuations, and no more work on them was asked for.
    pub complete: bool,
    /// They lie where the model is proved consistent. No two meet, and without open parameters there is at most one.
    pub pieces: Vec<Piece>,
    /// Why no search will give a value, though the model may be consistent.
    pub hindrance: Option<Hindrance>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hindrance {
    /// Some bound of a clock is too large or too fine for 64 bits, once all are scaled to whole numbers.
    HugeBounds,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub within: Valuations,
    /// `None` if not asked for, or if [`Findings::timelock`] is a run.
    pub min: Option<Extreme>,
    /// `None` if not asked for.
    pub max: Option<Extreme>,
}

/// The least or the greatest value.
#[derive(Clone, Debug)]
pub struct Extreme {
    pub value: Enclosure,
    /// The value itself, if it is linear in the parameters and not constant.
    pub formula: Option<Linear>,
    /// The intervals that bear on the value, those that matter most first. Empty until the value is final, and with
    /// open parameters.
    pub influences: Vec<Influence>,
}

/// What an implementation that attains an extreme does with one branch. This explains a value, and is not proved.
#[derive(Clone, Debug, PartialEq)]
pub struct Influence {
    pub branch: BranchId,
    pub end: End,
    /// About how far the value would move if only this branch's edge were picked with the opposite aim.
    pub weight: f64,
}

/// Where in its interval a branch's probability is picked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Low,
    High,
    /// The branch takes what the others leave.
    Between,
    /// The pick differs from state to state.
    Varies,
}

#[derive(Clone, Debug)]
pub struct RequirementAnswer {
    pub answer: Answer,
    /// The share of a bounded domain of parameters that the answer leaves out.
    pub undecided: Option<f64>,
    /// A valuation at which the model is consistent and the requirement fails, and the value there.
    pub breach: Option<(Valuation, Enclosure)>,
    /// At that valuation: the likeliest runs under a scheduler and an implementation
    /// that break it, the likeliest first. They miss the target if a probability is too low, and otherwise reach it.
    pub runs: Vec<LikelyRun>,
    /// For a requirement on runs: one that breaks it, at a valuation where the model is consistent.
    pub counterexample: Option<Run>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LikelyRun {
    pub run: Run,
    /// Rounded.
    pub probability: f64,
    pub ending: Ending,
}

/// How a run stands to a measure's target after its last step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Reached,
    /// The scheduler and the implementation now keep it from the target, or from being there in time.
    Missed,
}
