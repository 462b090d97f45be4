//! What a method is given, and what it gives back.

use pipta_model::EdgeId;
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, Region, SetId, Space};
use pipta_semantics::{Runs, Variant};

use crate::causes::cause_sets;
use crate::graph::Graph;
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::question::{Knowledge, Question};
use crate::search::Search;

pub(crate) trait Method {
    /// Works for one slice. A limit on states or memory ends only the slice.
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption>;

    /// The memory kept between slices.
    fn bytes(&self) -> usize {
        0
    }
}

/// A method's share of one round.
pub(crate) struct Slice<'a> {
    pub problem: &'a Problem<'a>,
    /// What all methods have proved so far, in `space`.
    pub known: &'a Knowledge,
    pub space: &'a mut Space,
    pub budget: Budget,
    /// How many nodes the method may expand for each question, and how many it did.
    pub quota: usize,
    pub explored: usize,
    /// The same share for a method that expands no nodes, in checks of the budget.
    pub checks: u32,
}

/// What was proved of a variant. [`Question::carries_over`] says what that proves of the model.
pub(crate) struct Evidence {
    pub runs: Runs,
    pub holds: Vec<(Question, Region)>,
    pub fails: Vec<(Question, Region)>,
    /// The faulty edges that account for each part of where consistency fails.
    pub causes: Vec<(Vec<EdgeId>, Region)>,
    /// At no valuation is there an implementation with one support per edge.
    pub needs_history: bool,
}

impl Evidence {
    pub fn new(runs: Runs) -> Self {
        Self { runs, holds: Vec::new(), fails: Vec::new(), causes: Vec::new(), needs_history: false }
    }

    /// Records that the variant is inconsistent in a region because of some edges.
    pub fn refute(&mut self, edges: Vec<EdgeId>, region: Region) {
        self.fails.push((Question::Consistency, region.clone()));
        self.causes.push((edges, region));
    }
}

impl Slice<'_> {
    pub fn open(&mut self, question: Question) -> Result<SetId, LimitReached> {
        self.known.open(self.space, question)
    }

    pub fn domain(&self) -> Polyhedron {
        self.space.domain().clone()
    }

    /// Consistency, and run-time errors unless they are ruled out: no answer counts without those two.
    pub fn basic_questions(&mut self) -> Result<Vec<Question>, LimitReached> {
        let errors = (self.open(Question::ErrorFreedom)? != SetId::NONE).then_some(Question::ErrorFreedom);
        Ok(errors.into_iter().chain([Question::Consistency]).collect())
    }

    /// The basic questions and the goals.
    pub fn questions(&mut self) -> Result<Vec<Question>, LimitReached> {
        Ok(self.basic_questions()?.into_iter().chain(self.known.goals().into_iter().map(Question::Goal)).collect())
    }

    /// One round of a [`Search`] in a variant over a part of the domain. Also tells whether that decided every question.
    pub fn search(
        &mut self,
        variant: Variant,
        part: Polyhedron,
        questions: Vec<Question>,
    ) -> Result<(Evidence, bool), Interruption> {
        let mut evidence = Evidence::new(variant.runs());
        let mut graph = Graph::new(self.problem.model, part.clone(), variant, &self.budget)?;
        let mut search = Search::new(self.problem, questions);
        let round = search.round(&mut graph, self.problem, self.quota);
        self.explored += graph.explored();
        round?;
        let causes = cause_sets(&mut graph, self.problem, &search.const_synth)?;
        // A variant without parameters stands for the whole part.
        let region = |set| match graph.space_ref().dimensions() {
            0 if set == SetId::ALL => part.clone().into(),
            0 => Region::empty(part.dimensions()),
            _ => graph.space_ref().region(set),
        };
        evidence.causes.extend(causes.into_iter().map(|cause| (cause.edges, region(cause.when))));
        for (question, proved) in search.known.iter() {
            evidence.holds.push((question, region(proved.holds)));
            evidence.fails.push((question, region(proved.fails)));
        }
        Ok((evidence, search.known.undecided(graph.space())? == SetId::NONE))
    }
}
