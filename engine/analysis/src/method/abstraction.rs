//! Leaving out clocks and automata, and putting one back when a run without it is spurious. After Roussanaly, Sankur
//! and Markey, "Abstraction refinement algorithms for timed automata" (2019).

use std::collections::BTreeMap;

use indexmap::IndexSet;
use pipta_model::{AutomatonId, ClockId};
use pipta_polyhedra::{LimitReached, Polyhedron, Region, SetId};
use pipta_semantics::{Abstraction, Footprints, Runs, Variant};

use super::slice::{Evidence, Method, Slice};
use crate::const_synth::ConstSynth;
use crate::graph::{Graph, ROOT};
use crate::interruption::{Interruption, completed, optional};
use crate::problem::Problem;
use crate::question::Question;
use crate::reachability::{Reachability, Target};
use crate::report::Run;

pub(crate) struct Abstractions {
    footprints: Footprints,
    /// What is kept for each question, or `None` once nothing is left out.
    kept: BTreeMap<Question, Option<Abstraction>>,
}

/// What one search of an abstraction came to.
struct Attempt {
    /// Where no run leads to a run-time error, a fault that no pick avoids, or the goal.
    clear: Region,
    /// If the search ended: a run that does, at a valuation that is open.
    run: Option<Run>,
}

impl Abstractions {
    pub fn new(problem: &Problem) -> Self {
        Self { footprints: Footprints::new(problem.model), kept: BTreeMap::new() }
    }

    /// No clocks, and the automata that the question is about.
    fn coarsest(&self, problem: &Problem, question: Question) -> Abstraction {
        let model = problem.model;
        let mut automata = vec![question == Question::ErrorFreedom; model.automata.len()];
        match question {
            Question::Reachable(goal) => self.footprints.of_goal(goal).for_each(|it| automata[it.index()] = true),
            _ => problem.faults.iter().for_each(|&edge| automata[model.automaton_of(edge).index()] = true),
        }
        Abstraction { clocks: vec![false; model.clocks], automata }.closed(&self.footprints)
    }

    /// Puts back the first clock that stops a run, else an automaton that would take part in it, else whatever is next.
    fn refined(&self, slice: &mut Slice, kept: &Abstraction, run: &Run) -> Result<Option<Abstraction>, LimitReached> {
        let model = slice.problem.model;
        let with_clock = |clock: ClockId| {
            let mut finer = kept.clone();
            finer.clocks[clock.index()] = true;
            finer
        };
        let with_automaton = |automaton: AutomatonId| {
            let mut finer = kept.clone();
            finer.automata[automaton.index()] = true;
            finer
        };
        let movers = run.steps.iter().rev().flat_map(|step| &step.moves).map(|one| model.automaton_of(one.branch.edge));
        let automata: IndexSet<_> = movers.chain(kept.kept()).collect();
        let clocks = automata.iter().flat_map(|&automaton| self.footprints.clocks(automaton));
        let clocks: IndexSet<_> = clocks.filter(|clock| !kept.clocks[clock.index()]).collect();
        let point: Vec<_> = run.valuation.iter().map(Into::into).collect();
        let point = slice.domain().at(&point, &slice.budget)?.expect("the run is at a valuation of the domain");
        for &clock in &clocks {
            slice.explored += run.steps.len();
            if optional(fires(slice, &point, with_clock(clock), run))? == Some(false) {
                return Ok(Some(with_clock(clock).closed(&self.footprints)));
            }
        }
        let mut partners = automata.iter().flat_map(|&automaton| self.footprints.partners(automaton));
        let finer = partners.find(|partner| !kept.automata[partner.index()]).map(with_automaton);
        Ok(finer.or(clocks.first().copied().map(with_clock)).map(|finer| finer.closed(&self.footprints)))
    }
}

impl Method for Abstractions {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let (problem, mut evidence) = (slice.problem, Evidence::new(Runs::More));
        let goals = slice.known.goals().into_iter().map(|goal| (Question::Reachable(goal), Question::Goal(goal)));
        for (question, end) in
            [Question::ErrorFreedom, Question::Consistency].map(|it| (it, it)).into_iter().chain(goals)
        {
            let open = [slice.open(question)?, slice.open(end)?];
            let (mut open, start) = (slice.space.and(open[0], open[1])?, slice.explored);
            let mut kept = self.kept.remove(&question).unwrap_or_else(|| Some(self.coarsest(problem, question)));
            while let Some(abstraction) =
                kept.clone().filter(|_| open != SetId::NONE && slice.explored - start < slice.quota)
            {
                if abstraction == Abstraction::everything(problem.model) {
                    kept = None;
                    break;
                }
                let Some(Attempt { clear, run }) = optional(attempt(slice, question, &abstraction, open))? else {
                    break;
                };
                let proved = slice.space.set_of(&clear)?;
                open = slice.space.minus(open, proved)?;
                if question == end { &mut evidence.holds } else { &mut evidence.fails }.push((question, clear));
                let Some(run) = run else { break };
                kept = self.refined(slice, &abstraction, &run)?;
            }
            self.kept.insert(question, kept);
        }
        Ok(vec![evidence])
    }
}

fn attempt(slice: &mut Slice, question: Question, kept: &Abstraction, open: SetId) -> Result<Attempt, Interruption> {
    let mut graph = Graph::new(slice.problem.model, slice.domain(), Variant::Abstracted(kept.clone()), &slice.budget)?;
    let open = graph.space().set_of(&slice.space.region(open))?;
    graph.set_quota(slice.quota);
    let result = search(&mut graph, slice.problem, question, open);
    slice.explored += graph.explored() + 1;
    match result {
        Err(Interruption::Error(error)) => {
            Ok(Attempt { clear: graph.space().region(SetId::NONE), run: Some(error.run) })
        }
        result => result,
    }
}

fn search(graph: &mut Graph, problem: &Problem, question: Question, open: SetId) -> Result<Attempt, Interruption> {
    let (supports, mut clear) = (&problem.supports, None);
    let (mut search, target) = match question {
        Question::Reachable(goal) => {
            (Reachability::new(problem, &supports.possible, Target::Goals(vec![goal])), goal.index())
        }
        Question::ErrorFreedom => (Reachability::new(problem, &supports.listed, Target::Everything), 0),
        _ => {
            let (mut solver, elsewhere) =
                (ConstSynth::new(problem, &problem.faults), graph.space().minus(SetId::ALL, open)?);
            solver.forget(graph, elsewhere)?;
            let ended = completed(solver.run(graph, problem))?;
            solver.settle(graph, problem)?;
            let good = clear.insert(solver.good(graph, ROOT)?);
            if !ended || graph.space().subset(open, *good)? {
                return Ok(Attempt { clear: graph.space().region(*good), run: None });
            }
            (Reachability::new(problem, &supports.possible, Target::Faults(problem.faults.clone())), 0)
        }
    };
    let mut missed = SetId::ALL;
    if question != Question::ErrorFreedom {
        missed = graph.space().minus(open, clear.unwrap_or(SetId::NONE))?;
        search.narrow(graph, target, missed)?;
    }
    let ended = completed(search.run(graph, problem))?;
    let mut run = None;
    for hit in search.hits.iter().filter(|_| question != Question::ErrorFreedom) {
        let valuations = graph.space().and(hit.valuations, missed)?;
        if ended && run.is_none() && valuations != SetId::NONE {
            let mut path = search.path(graph, hit.arrival);
            path.extend(hit.step.map(|step| graph.network().choice(graph.edges(graph.step(step).label), 0)));
            run = Some(Run::along(graph.witness(valuations), path));
        }
        missed = graph.space().minus(missed, valuations)?;
    }
    let clear = clear.map_or_else(|| search.exhausted(graph, missed), Ok)?;
    Ok(Attempt { clear: graph.space().region(clear), run })
}

/// Whether a run fires in an abstraction, at one valuation.
fn fires(slice: &Slice, point: &Polyhedron, kept: Abstraction, run: &Run) -> Result<bool, Interruption> {
    let mut graph = Graph::new(slice.problem.model, point.clone(), Variant::Abstracted(kept), &slice.budget)?;
    let mut node = ROOT;
    for choice in run.choices() {
        let Some(next) = graph.follow(node, &choice)? else { return Ok(false) };
        node = next;
    }
    Ok(true)
}
