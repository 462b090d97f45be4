//! Smaller problems that may end where the parametric zone graph does not. Each gets a small share of every round.

use pipta_model::{BranchId, EdgeId};
use pipta_polyhedra::{LimitReached, Polyhedron, Rational, SetId};

use super::monotone::{bound, corner, extremes, face};
use super::{Blame, Knowledge, Problem, Quarry, Reach, Route, Search, blames};
use crate::graph::{Abort, Graph, Halt, completed};
use crate::limits::Allowance;
use crate::network::{Precision, constants};
use crate::{ParameterKind, Valuation};

/// How many ways of fixing one support per edge are tried, and among how many optional branches of an edge.
const MAX_STRUCTURES: usize = 32;
const MAX_OPTIONAL: usize = 8;

/// What the probes work on and add to. Its sets are in the space of `main`.
pub(super) struct Turn<'a> {
    pub main: &'a mut Graph,
    pub problem: &'a Problem<'a>,
    pub kinds: &'a [ParameterKind],
    pub allowance: Allowance,
    pub quota: usize,
    pub known: &'a mut Knowledge,
    pub blames: &'a mut Vec<Blame>,
}

pub(super) struct Probes {
    /// How far lower parameters have been raised, and how large a box has been solved.
    far: Rational,
    side: Rational,
    /// Less than any time that a cycle with constant bounds can be made to take.
    nudge: Rational,
    tried_extremes: bool,
    accelerated: Option<(Graph, Reach)>,
    /// One support per edge, in each way not yet refuted. `None` if there are too many ways, or one survived.
    structures: Option<Vec<Route>>,
    pub explored: usize,
}

impl Probes {
    pub fn new(problem: &Problem) -> Self {
        let (scale, largest) = constants(problem.model).unwrap_or((Rational::ONE, Rational::ONE));
        let far = &largest.ceil() + &Rational::ONE;
        Self {
            side: far.clone(),
            far,
            nudge: Rational::ONE.checked_div(&(&scale * &Rational::from(1024))).unwrap_or(Rational::ONE),
            tried_extremes: false,
            accelerated: None,
            structures: structures(problem),
            explored: 0,
        }
    }

    pub fn needs_history(&self) -> bool {
        self.structures.as_ref().is_some_and(Vec::is_empty)
    }

    pub fn bytes(&self) -> usize {
        self.accelerated.as_ref().map_or(0, |(graph, _)| graph.bytes())
    }

    pub fn round(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        for probe in [Self::try_extremes, Self::try_corner, Self::accelerate, Self::try_point, Self::fix_supports] {
            if turn.known.consistency.undecided(turn.main)? != SetId::NONE {
                within_limits(probe(self, turn))?;
            }
        }
        within_limits(self.try_pieces(turn))?;
        within_limits(self.try_box(turn))
    }

    /// Inconsistent where least is enabled, with the unbounded lower parameters infinite, means never consistent.
    /// Consistent there proves nothing, since that is no valuation.
    fn try_extremes(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        let space = &turn.main.geometry.space;
        let values = if self.tried_extremes { None } else { extremes(space.domain(), turn.kinds, space.budget())? };
        let Some(mut graph) =
            values.map(|values| turn.problem.graph_at_extremes(&values, &turn.allowance)).transpose()?.flatten()
        else {
            return Ok(());
        };
        let mut search = Search::new(turn.problem, 0);
        search.known.error_free = SetId::ALL;
        let result = search.round(&mut graph, turn.problem, turn.quota);
        self.explored += graph.explored();
        // A run-time error here is one at every valuation, where the other searches find it.
        self.tried_extremes =
            matches!(result, Err(Halt::Error(_))) || search.known.consistency.undecided(&mut graph)? == SetId::NONE;
        for Blame { edges, .. } in blames(&mut graph, turn.problem, &search.solver)? {
            turn.refute(edges, SetId::ALL)?;
        }
        Ok(())
    }

    /// If any valuation is consistent, one far enough into the most restrictive corner is.
    fn try_corner(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        let monotone = turn.kinds.iter().any(|kind| matches!(kind, ParameterKind::Lower | ParameterKind::Upper));
        if !monotone || turn.known.consistency.holds != SetId::NONE {
            return Ok(());
        }
        let undecided = turn.known.consistency.undecided(turn.main)?;
        let space = turn.main.space();
        let Some(piece) = space.region(undecided).pieces().last().cloned() else { return Ok(()) };
        let corner = corner(piece, turn.kinds, &self.far, space.budget())?;
        let corner = space.set_of(&corner.into())?;
        if self.decide_at(turn, &turn.main.witness(corner))? {
            self.far = &self.far * &Rational::from(4);
        }
        Ok(())
    }

    /// A single valuation is always decided, which may give the verdict a witness or a counterexample.
    fn try_point(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        let proved = turn.known.consistency;
        if proved.holds == SetId::NONE || proved.fails == SetId::NONE {
            let undecided = proved.undecided(turn.main)?;
            self.decide_at(turn, &turn.main.witness(undecided))?;
        }
        Ok(())
    }

    fn decide_at(&mut self, turn: &mut Turn, valuation: &Valuation) -> Result<bool, Abort> {
        let point = turn.main.point(valuation)?;
        let graph = turn.problem.graph_at(valuation, &turn.allowance)?;
        self.solve(turn, graph, Some((valuation, point)))
    }

    /// Within a part of the domain more zones simulate one another. What is decided on its most permissive face may
    /// settle the rest of it.
    fn try_pieces(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        let undecided = turn.known.undecided(turn.main)?;
        let region = turn.main.space().region(undecided);
        if undecided != SetId::ALL && region.pieces().len() <= 4 {
            for piece in region.pieces() {
                let face = face(piece.clone(), turn.kinds, turn.main.space().budget())?;
                if !self.solve_within(turn, piece.clone())? && face.constraints() != piece.constraints() {
                    self.solve_within(turn, face)?;
                }
            }
        }
        Ok(())
    }

    /// Bounded parameters make ceilings finite.
    fn try_box(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        let undecided = turn.known.undecided(turn.main)?;
        let space = turn.main.space();
        let sides: Vec<_> =
            (0..turn.kinds.len()).map(|parameter| bound(turn.kinds.len(), parameter, &self.side, true)).collect();
        let piece = space.domain().restricted(&sides, space.budget())?;
        let set = piece.clone().map(|piece| space.set_of(&piece.into())).transpose()?.unwrap_or(SetId::NONE);
        let solved = match piece {
            Some(_) if set == SetId::ALL => false,
            Some(piece) if space.meets(set, undecided)? => self.solve_within(turn, piece)?,
            _ => true,
        };
        if solved {
            self.side = &self.side * &Rational::from(2);
        }
        Ok(())
    }

    fn solve_within(&mut self, turn: &mut Turn, piece: Polyhedron) -> Result<bool, Abort> {
        let graph = Graph::new(turn.problem.model, piece, Precision::Abstract, &turn.allowance)?;
        self.solve(turn, graph, None)
    }

    /// Searches a graph for part of the domain, or for one valuation. Tells whether that decided all of it.
    fn solve(&mut self, turn: &mut Turn, mut graph: Graph, point: Option<(&Valuation, SetId)>) -> Result<bool, Abort> {
        let mut search = Search::new(turn.problem, if point.is_some() { 0 } else { turn.known.goals.len() });
        if turn.known.error_free == SetId::ALL {
            search.known.error_free = SetId::ALL;
        }
        let result = search.round(&mut graph, turn.problem, turn.quota);
        self.explored += graph.explored();
        within_limits(result.map_err(|halt| graph.abort(halt, point.map(|point| point.0))))?;
        let blames = blames(&mut graph, turn.problem, &search.solver)?;
        let import = |main: &mut Graph, set: SetId| match point {
            Some((_, point)) => Ok(if set == SetId::NONE { set } else { point }),
            None => main.space().set_of(&graph.geometry.space.region(set)),
        };
        for Blame { edges, when } in blames {
            let when = import(turn.main, when)?;
            turn.refute(edges, when)?;
        }
        turn.known.add(turn.main, &search.known, import)?;
        Ok(search.known.undecided(&mut graph)? == SetId::NONE)
    }

    fn accelerated(&self, turn: &Turn, route: &Route) -> Result<(Graph, Reach), LimitReached> {
        let domain = turn.main.geometry.space.domain().clone();
        let reach = Reach::new(turn.problem, route, Quarry::Faults(turn.problem.faults.clone()));
        Ok((
            Graph::new(turn.problem.model, domain, Precision::Accelerable, &turn.allowance)?,
            reach.accelerating(self.nudge.clone()),
        ))
    }

    /// Whether the search ended. A run-time error ends it too, and is left to the searches that have its run.
    fn advance(&mut self, turn: &Turn, graph: &mut Graph, reach: &mut Reach) -> Result<bool, LimitReached> {
        let before = graph.explored();
        graph.set_allowance(&turn.allowance);
        graph.set_quota(turn.quota);
        let result = completed(reach.run(graph, turn.problem));
        self.explored += graph.explored() - before;
        match result {
            Err(Halt::LimitReached(stop @ (LimitReached::Time | LimitReached::Cancelled))) => Err(stop),
            result => Ok(result.unwrap_or(true)),
        }
    }

    /// A faulty edge reached along branches that cannot be 0 refutes consistency with no pick to consider.
    fn accelerate(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        let (mut graph, mut reach) = match self.accelerated.take() {
            Some(search) => search,
            None => self.accelerated(turn, &turn.problem.rules.forced)?,
        };
        self.advance(turn, &mut graph, &mut reach)?;
        for hit in std::mem::take(&mut reach.hits) {
            let when = turn.main.space().set_of(&graph.space().region(hit.valuations))?;
            turn.refute(hit.edge.into_iter().collect(), when)?;
        }
        self.accelerated = Some((graph, reach));
        Ok(())
    }

    /// The paper's Equation 1, which is a proof only about implementations that keep the model's structure.
    fn fix_supports(&mut self, turn: &mut Turn) -> Result<(), Abort> {
        while let Some(route) = self.structures.as_ref().and_then(|routes| routes.last()) {
            let (mut graph, mut reach) = self.accelerated(turn, route)?;
            let ended = self.advance(turn, &mut graph, &mut reach)?;
            match &mut self.structures {
                Some(routes) if reach.found[0] == SetId::ALL => _ = routes.pop(),
                structures if ended => *structures = None,
                _ => break,
            }
        }
        Ok(())
    }
}

impl Turn<'_> {
    fn refute(&mut self, edges: Vec<EdgeId>, when: SetId) -> Result<(), LimitReached> {
        match self.blames.iter_mut().find(|blame| blame.edges == edges) {
            Some(blame) => blame.when = self.main.space().or(blame.when, when)?,
            None => self.blames.push(Blame { edges, when }),
        }
        self.known.consistency.add(self.main, SetId::NONE, when)
    }
}

/// A probe that outgrows the limits on states or memory has merely failed.
fn within_limits(result: Result<(), Abort>) -> Result<(), Abort> {
    match result {
        Err(Abort::LimitReached(LimitReached::States | LimitReached::Memory)) => Ok(()),
        result => result,
    }
}

/// Every way to give each edge one of its minimal supports, if there are several ways but few.
fn structures(problem: &Problem) -> Option<Vec<Route>> {
    let rules = &problem.rules;
    let mut routes = vec![rules.forced.clone()];
    for edge in problem.model.edge_ids().filter(|&edge| rules.possible.branches(edge) != rules.forced.branches(edge)) {
        let distribution = problem.model.edge(edge).distribution();
        let branches = (0..distribution.intervals().len()).map(|index| BranchId { edge, index });
        let optional: Vec<_> =
            branches.filter(|&branch| rules.possible.has(branch) && !rules.forced.has(branch)).collect();
        if optional.len() > MAX_OPTIONAL {
            return None;
        }
        let chosen = |subset: usize| {
            optional.iter().enumerate().filter(move |(bit, _)| subset >> bit & 1 == 1).map(|(_, &branch)| branch)
        };
        let feasible = |subset: usize| {
            let keep = |index| {
                rules.forced.has(BranchId { edge, index }) || chosen(subset).any(|branch| branch.index == index)
            };
            distribution.restricted(keep).is_some()
        };
        let minimal = |&subset: &usize| {
            feasible(subset) && (0..optional.len()).all(|bit| subset >> bit & 1 == 0 || !feasible(subset & !(1 << bit)))
        };
        let supports: Vec<_> = (0..1 << optional.len()).filter(minimal).collect();
        if routes.len() * supports.len() > MAX_STRUCTURES {
            return None;
        }
        let with = |route: &Route, subset: usize| {
            let mut route = route.clone();
            chosen(subset).for_each(|branch| route.set(branch, true));
            route
        };
        routes = routes.iter().flat_map(|route| supports.iter().map(|&subset| with(route, subset))).collect();
    }
    (routes.len() > 1).then_some(routes)
}
