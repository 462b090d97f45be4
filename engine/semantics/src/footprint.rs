//! What each automaton and goal touches, and so which of them bear on one another.

use std::collections::{BTreeMap, BTreeSet};

use pipta_model::{ActionId, AutomatonId, Branch, ClockId, Expr, GoalId, Guard, Model, Place, Urgency, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Resource {
    /// A variable, or an element of an array.
    Variable(VariableId),
    Clock(ClockId),
    Action(ActionId),
    Location(AutomatonId),
}

type Footprint = BTreeSet<Resource>;

pub struct Footprints {
    /// All that each automaton reads or changes.
    automata: Vec<Footprint>,
    goals: Vec<Footprint>,
    /// The automata that change a resource, or take part in an action.
    changers: BTreeMap<Resource, BTreeSet<AutomatonId>>,
    commits: Vec<bool>,
    /// All that a guard, invariant or probability reads, or an update of something else.
    consulted: Footprint,
}

impl Footprints {
    pub fn new(model: &Model) -> Self {
        let (mut automata, mut commits) =
            (vec![Footprint::new(); model.automata.len()], vec![false; model.automata.len()]);
        let mut consulted = Footprint::new();
        model.guards().for_each(|guard| of_guard(model, guard, &mut consulted));
        let mut changers = BTreeMap::<_, BTreeSet<_>>::new();
        for location in &model.locations {
            let (used, mut changed) = (&mut automata[location.automaton.index()], Footprint::new());
            commits[location.automaton.index()] |= location.urgency == Urgency::Committed;
            changed.insert(Resource::Location(location.automaton));
            of_guard(model, &location.invariant, used);
            for edge in location.edges.iter().map(|&edge| model.edge(edge)) {
                of_guard(model, &edge.guard, used);
                changed.extend(edge.action.map(Resource::Action));
                for Branch { probability: _, ends, target: _, resets, updates } in &edge.branches {
                    for (end, _) in ends.iter().flat_map(|ends| [&ends.low, &ends.high]) {
                        of_expr(model, &end.offset, used);
                        of_expr(model, &end.offset, &mut consulted);
                    }
                    changed.extend(resets.iter().copied().map(Resource::Clock));
                    for update in updates {
                        let mut read = Footprint::new();
                        of_expr(model, &update.value, &mut read);
                        match &update.place {
                            Place::Variable(variable) => {
                                read.remove(&Resource::Variable(*variable));
                                changed.insert(Resource::Variable(*variable));
                            }
                            Place::Element(array, index, _) => {
                                of_expr(model, index, &mut read);
                                changed.extend(elements(array, index));
                            }
                        }
                        consulted.extend(&read);
                        used.extend(read);
                    }
                }
            }
            changed.iter().for_each(|&resource| _ = changers.entry(resource).or_default().insert(location.automaton));
            used.extend(changed);
        }
        let of_goal = |goal: &pipta_model::Goal| {
            let mut used = Footprint::new();
            of_expr(model, &goal.sought(), &mut used);
            used
        };
        Self { automata, goals: model.goals.iter().map(of_goal).collect(), changers, commits, consulted }
    }

    fn changers(&self, resource: &Resource) -> impl Iterator<Item = AutomatonId> {
        self.changers.get(resource).into_iter().flatten().copied()
    }

    /// The automata that can change whether a goal's condition holds.
    pub fn of_goal(&self, goal: GoalId) -> impl Iterator<Item = AutomatonId> {
        self.goals[goal.index()].iter().flat_map(|resource| self.changers(resource))
    }

    /// Whether a variable's value can bear on anything but itself and the goals.
    pub fn is_consulted(&self, variable: VariableId) -> bool {
        self.consulted.contains(&Resource::Variable(variable))
    }

    /// The automata that share an action with one.
    pub fn partners(&self, automaton: AutomatonId) -> impl Iterator<Item = AutomatonId> {
        let actions =
            self.automata[automaton.index()].iter().filter(|resource| matches!(resource, Resource::Action(_)));
        actions.flat_map(|action| self.changers(action))
    }

    /// The clocks that an automaton compares or resets.
    pub fn clocks(&self, automaton: AutomatonId) -> impl Iterator<Item = ClockId> {
        let clock = |resource: &Resource| if let Resource::Clock(clock) = resource { Some(*clock) } else { None };
        self.automata[automaton.index()].iter().filter_map(clock)
    }

    /// The automata without which one might have fewer runs, if only some clocks are compared.
    pub(crate) fn needed_by(&self, automaton: AutomatonId, clocks: &[bool]) -> impl Iterator<Item = AutomatonId> {
        self.automata[automaton.index()].iter().flat_map(move |resource| {
            self.changers(resource).filter(move |other| match resource {
                Resource::Clock(clock) => clocks[clock.index()],
                Resource::Action(_) => self.commits[other.index()],
                Resource::Variable(_) | Resource::Location(_) => true,
            })
        })
    }

    /// Groups of automata that share nothing but time, with each goal about one group. Gives each automaton's group.
    pub fn components(&self) -> Vec<usize> {
        let mut groups = petgraph::unionfind::UnionFind::new(self.automata.len());
        for (automaton, used) in self.automata.iter().enumerate() {
            // An automaton that changes a resource also uses it, so joining all users to one changer joins them all.
            for first in used.iter().filter_map(|resource| self.changers(resource).next()) {
                groups.union(automaton, first.index());
            }
        }
        for goal in (0..self.goals.len()).map(GoalId::new) {
            self.of_goal(goal)
                .zip(self.of_goal(goal).skip(1))
                .for_each(|(a, b)| _ = groups.union(a.index(), b.index()));
        }
        groups.into_labeling()
    }
}

fn elements(array: &pipta_model::Array, index: &Expr) -> impl Iterator<Item = Resource> {
    let known = if let Expr::Constant(index) = index { pipta_model::whole(index) } else { None };
    let all = array.first.0..array.first.0 + array.len;
    let numbers = known.and_then(|index| array.element(index)).map_or(all, |only| only.0..only.0 + 1);
    VariableId::range(numbers).map(Resource::Variable)
}

fn of_guard(model: &Model, guard: &Guard, used: &mut Footprint) {
    match guard {
        Guard::Test(test) => of_expr(model, test, used),
        Guard::All(parts) => parts.iter().for_each(|part| of_guard(model, part, used)),
        Guard::If(test, then, otherwise) => {
            of_expr(model, test, used);
            [then, otherwise].into_iter().for_each(|side| of_guard(model, side, used));
        }
        Guard::Compare { clock, bound, .. } => {
            used.extend(clock.map(Resource::Clock));
            of_expr(model, &bound.offset, used);
        }
    }
}

fn of_expr(model: &Model, expr: &Expr, used: &mut Footprint) {
    let operands: Vec<&Expr> = match expr {
        Expr::Constant(_) => Vec::new(),
        Expr::Variable(variable) => return used.extend([Resource::Variable(*variable)]),
        Expr::At(location) => return used.extend([Resource::Location(model.location(*location).automaton)]),
        Expr::Element(array, index, _) => {
            used.extend(elements(array, index));
            vec![index]
        }
        Expr::Not(one) | Expr::Negate(one) | Expr::Abs(one) | Expr::Floor(one) | Expr::Ceil(one) => vec![one],
        Expr::Arithmetic(first, rest) => [&**first].into_iter().chain(rest.iter().map(|part| &part.1)).collect(),
        Expr::Compare(left, _, right) => vec![left, right],
        Expr::And(parts) | Expr::Or(parts) => parts.iter().collect(),
        Expr::If(test, then, otherwise) => vec![test, then, otherwise],
    };
    operands.into_iter().for_each(|operand| of_expr(model, operand, used));
}
