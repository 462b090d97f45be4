//! From a checked model back to a network with names.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use num_traits::Zero;
use pipta_model::{self as model, ActionId, Bound, CostId, EdgeId, Guard, Interval, Quantity, VariableId};
use pipta_syntax::{Lowered, Named, Span};

use crate::error::{Place, Result, refuse};
use crate::format::Target;
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::linear::{Linear, Unknown};
use crate::network::questions::{Charge, Cost, Deadline, Goal, Measure, Per, Requirement, Wish};
use crate::network::updates::Update;
use crate::network::{Automaton, Branch, Domain, Edge, Location, Network, Variable};

struct Lifter<'a> {
    lowered: &'a Lowered,
    target: Target,
    fuel: &'a Fuel,
    /// Each location's index in its automaton.
    indices: Vec<usize>,
    /// What is being lifted.
    place: Place,
    /// What the updates so far have written, in terms of the values before them.
    written: BTreeMap<VariableId, Expr>,
}

fn place(span: Span) -> Place {
    Place(span.start)
}

/// The short names, but the full one wherever a short one is shared.
fn wishes<'a>(all: impl Iterator<Item = &'a Named> + Clone) -> impl Fn(&Named) -> String {
    let mut uses: HashMap<String, usize> = HashMap::new();
    all.for_each(|named| *uses.entry(named.short.clone()).or_default() += 1);
    move |named| if uses[&named.short] == 1 { &named.short } else { &named.name }.replace(']', "")
}

pub(super) fn lift(lowered: &Lowered, target: Target, fuel: &Fuel) -> Result<Network> {
    let Lowered { model, map } = lowered;
    let wish = wishes(map.clocks.iter().chain(&map.variables));
    let mut network = Network {
        parameters: map.parameters.iter().map(|named| named.name.clone()).collect(),
        clocks: map.clocks.iter().map(&wish).collect(),
        actions: map.actions.iter().map(|named| named.name.clone()).collect(),
        automata: map.automata.iter().map(|named| Automaton::new(&named.name, place(named.span), Vec::new())).collect(),
        ..Network::default()
    };
    for ((variable, named), &boolean) in model.variables.iter().zip(&map.variables).zip(&map.booleans) {
        let (domain, initial) = match boolean {
            true => (Domain::Boolean, Expr::truth(variable.initial != 0)),
            false => (
                Domain::Range(Expr::integer(variable.low), Expr::integer(variable.high)),
                Expr::integer(variable.initial),
            ),
        };
        network.add_variable(Variable::new(wish(named), place(named.span), domain, initial));
    }
    let mut counts = vec![0; model.automata.len()];
    let index = |location: &model::Location| {
        counts[location.automaton] += 1;
        counts[location.automaton] - 1
    };
    let indices = model.locations.iter().map(index).collect();
    let mut lifter = Lifter { lowered, target, fuel, indices, place: Place::default(), written: BTreeMap::new() };

    let (mut labels, mut actions) = (HashMap::new(), HashMap::new());
    for (location, named) in model.locations.iter().zip(&map.locations) {
        let mut edges = Vec::new();
        for &id in &location.edges {
            // A label becomes an action that only its automaton has.
            let labelled = |label: &String| {
                *labels.entry((location.automaton, label.clone())).or_insert_with(|| network.add_action(label))
            };
            let action = model.edge(id).action.or_else(|| map.edge(id).label.as_ref().map(labelled));
            actions.extend(action.map(|action| (id, action)));
            edges.push(lifter.edge(id, action)?);
        }
        lifter.place = place(named.span);
        let (urgency, invariant) = (location.urgency, lifter.guard(&location.invariant)?);
        let lifted = Location { urgency, invariant, edges, ..Location::new(&named.short, lifter.place) };
        network.automata[location.automaton].locations.push(lifted);
    }
    for (automaton, original) in network.automata.iter_mut().zip(&model.automata) {
        automaton.initial = lifter.indices[original.initial];
    }
    for (assumption, span) in model.assumptions.iter().zip(&map.assumptions) {
        lifter.place = place(*span);
        network.assumptions.push((lifter.place, lifter.guard(assumption)?));
    }
    if let Some((id, _)) = model.whole.first().filter(|_| target == Target::Imitator) {
        let note = "IMITATOR's parameters are rationals: the range of a whole-number parameter is kept, but not that it is whole";
        network.note(place(map.parameters[id.index()].span), note);
    }
    for (goal, named) in model.goals.iter().zip(&map.goals) {
        lifter.place = place(named.span);
        let Some(condition) = goal.discrete() else {
            network.note(
                lifter.place,
                format!("goal `{}` is left out: only one on locations and variables is exported", named.name),
            );
            continue;
        };
        let condition = lifter.expr(condition, true)?;
        network.questions.goals.push(Goal {
            name: named.name.clone(),
            place: lifter.place,
            never: goal.never,
            wish: Wish::Reach,
            condition,
        });
    }
    for (_, named) in model.requirements.iter().zip(&map.requirements).filter(|it| it.0.threshold().is_none()) {
        network.note(place(named.span), format!("requirement `{}` is left out: it speaks of runs", named.name));
    }
    if target == Target::Prism {
        lifter.measures(&mut network, &actions)?;
    } else if !model.measures.is_empty() {
        network.note(Place::default(), "measures, costs and requirements are left out");
    }
    Ok(network)
}

impl Lifter<'_> {
    /// `actions` has the action of each edge that has one or a label.
    fn measures(&mut self, network: &mut Network, actions: &HashMap<EdgeId, ActionId>) -> Result<()> {
        let (Lowered { model, map }, questions) = (self.lowered, &mut network.questions);
        for (cost, named) in model.costs.iter().zip(&map.costs) {
            self.place = place(named.span);
            let charge = |charge: &model::Charge| {
                let per = match &charge.per {
                    model::Per::Time => Per::Time,
                    model::Per::Step => Per::Step,
                    model::Per::StepOn(edges) => Per::StepOn(
                        BTreeSet::from_iter(edges.iter().filter_map(|id| actions.get(id).copied()))
                            .into_iter()
                            .collect(),
                    ),
                };
                let (amount, condition) = (self.expr(&charge.amount, false)?, self.expr(&charge.condition, true)?);
                Ok(Charge { place: self.place, amount, per, condition })
            };
            let charges = cost.charges.iter().map(charge).collect::<Result<_>>()?;
            questions.costs.push(Cost { name: named.name.clone(), place: self.place, charges });
        }
        if model.measures.iter().any(|measure| measure.quantity == Quantity::Time) {
            let (place, amount, condition) = (Place::default(), Expr::integer(1), Expr::truth(true));
            let charges = vec![Charge { place, amount, per: Per::Time, condition }];
            questions.costs.push(Cost { name: "time".into(), place, charges });
        }
        for (&model::Measure { ref quantity, ref target, prefix, uniform }, named) in
            model.measures.iter().zip(&map.measures)
        {
            self.place = place(named.span);
            let (cost, stay, deadline) = match quantity {
                Quantity::Probability { stay, deadline } => (None, stay.as_ref(), deadline.as_ref()),
                Quantity::Time => (Some(CostId::new(model.costs.len())), None, None),
                Quantity::Cost(cost) => (Some(*cost), None, None),
            };
            let deadline = match deadline {
                Some(model::Deadline::Time { bound, strict }) => {
                    Some(Deadline::Time { bound: self.bound(bound)?.expr(), strict: *strict })
                }
                Some(model::Deadline::Steps(steps)) => Some(Deadline::Steps(*steps)),
                None => None,
            };
            let condition = |condition: &model::Condition| match condition.discrete() {
                Some(test) => self.expr(test, true),
                None => refuse(place(named.span), "this measure reads a clock, a parameter or `deadlock`"),
            };
            let (target, stay) = (condition(target)?, stay.map_or(Ok(Expr::truth(true)), condition)?);
            let (name, place) = (named.name.clone(), self.place);
            questions.measures.push(Measure { name, place, prefix, uniform, cost, target, stay, deadline });
        }
        for (requirement, named) in model.requirements.iter().zip(&map.requirements) {
            let Some(&model::Threshold { measure, relation, ref bound }) = requirement.threshold() else { continue };
            let (name, bound) = (named.name.clone(), Expr::number(bound.clone()));
            questions.requirements.push(Requirement { name, place: place(named.span), measure, relation, bound });
        }
        network.timed = model.clocks > 0 && !model.measures.is_empty();
        Ok(())
    }

    fn bound(&self, bound: &Bound) -> Result<Linear> {
        let coefficients = bound.parameters.iter().map(|(id, factor)| (Unknown::Parameter(*id), factor.clone()));
        Ok(Linear { coefficients: coefficients.collect(), rest: self.expr(&bound.offset, false)? })
    }

    fn edge(&mut self, id: EdgeId, action: Option<ActionId>) -> Result<Edge> {
        let edge = self.lowered.model.edge(id);
        self.place = place(self.lowered.map.edge(id).whole);
        if edge.has_parameters() {
            return refuse(self.place, "these probabilities have parameters; give those values with `--set`");
        }
        if edge.varies() && self.target == Target::Imitator {
            return refuse(
                self.place,
                "IMITATOR has no probabilities, and which of these are positive depends on variables",
            );
        }
        let distribution = edge.distribution();
        let Some(pick) = distribution.pick() else {
            let message = "these probabilities cannot add up to 1, and the other tools have no way to say that an edge must \
                           be avoided; export the result of `pipta implement` instead";
            return refuse(self.place, message);
        };
        let guard = self.guard(&edge.guard)?;
        let mut branches = Vec::new();
        for (branch, picked) in edge.branches.iter().zip(pick) {
            // For IMITATOR all that counts is whether a branch can be positive.
            let Interval { low, high } = match self.target == Target::Prism && edge.branches.len() > 1 {
                true => branch.probability.clone(),
                false => Interval::point(picked),
            };
            let probability = match &branch.ends {
                Some(ends) => Some((self.bound(&ends.low.0)?.expr(), self.bound(&ends.high.0)?.expr())),
                None => (edge.branches.len() > 1).then(|| (Expr::number(low), Expr::number(high))),
            };
            branches.push(Branch {
                place: self.place,
                probability,
                target: self.indices[branch.target],
                updates: self.updates(branch)?,
            });
        }
        Ok(Edge::new(self.place, action, guard, branches))
    }

    fn updates(&mut self, branch: &model::Branch) -> Result<Vec<Update>> {
        for update in &branch.updates {
            match &update.place {
                model::Place::Variable(variable) => {
                    let value = self.expr(&update.value, self.lowered.map.is_boolean(*variable))?;
                    self.written.insert(*variable, value);
                }
                model::Place::Element(array, index, _) => {
                    let index = self.expr(index, false)?;
                    let value = self.expr(&update.value, self.lowered.map.is_boolean(array.first))?;
                    for offset in 0..array.len {
                        let id = VariableId(array.first.0 + offset);
                        let value = index.equals(array.low + i64::from(offset)).choose(value.clone(), self.current(id));
                        self.fuel.spend(value.size(), self.place)?;
                        self.written.insert(id, value.limited(self.place)?);
                    }
                }
            }
        }
        let written =
            std::mem::take(&mut self.written).into_iter().map(|(id, value)| Update { target: self.current(id), value });
        let resets = branch.resets.iter().map(|clock| Update::reset(*clock));
        Ok(resets.chain(written.filter(|update| update.target != update.value)).collect())
    }

    fn current(&self, id: VariableId) -> Expr {
        self.written.get(&id).cloned().unwrap_or_else(|| Expr::variable(id, self.lowered.map.is_boolean(id)))
    }

    fn guard(&self, guard: &Guard) -> Result<Expr> {
        match guard {
            Guard::Test(condition) => self.expr(condition, true),
            Guard::All(parts) => parts.iter().map(|part| self.guard(part)).collect::<Result<Vec<_>>>().map(Expr::all),
            Guard::If(condition, then, otherwise) => {
                let condition = self.expr(condition, true)?;
                let sides = [
                    Expr::any([condition.negated(), self.guard(then)?]),
                    Expr::any([condition, self.guard(otherwise)?]),
                ];
                Expr::all(sides).limited(self.place)
            }
            Guard::Compare { clock, relation, bound, .. } => {
                let bound = self.bound(bound)?;
                match clock {
                    Some(clock) => Expr::clock(*clock).compare(*relation, bound.expr()),
                    None => bound.compared(relation.mirrored()),
                }
                .limited(self.place)
            }
        }
    }

    /// The model's constants have no type, so theirs comes from around them.
    fn is_boolean(&self, expr: &model::Expr) -> bool {
        use model::Expr as E;
        match expr {
            E::Variable(first) | E::Element(model::Array { first, .. }, ..) => self.lowered.map.is_boolean(*first),
            E::If(_, then, otherwise) => self.is_boolean(then) || self.is_boolean(otherwise),
            _ => matches!(expr, E::At(_) | E::Not(_) | E::Compare(..) | E::And(_) | E::Or(_)),
        }
    }

    fn expr(&self, expr: &model::Expr, boolean: bool) -> Result<Expr> {
        use model::Expr as E;
        let conditions = |parts: &[E]| parts.iter().map(|part| self.expr(part, true)).collect::<Result<Vec<_>>>();
        let lifted = match expr {
            E::Constant(value) if boolean => Expr::truth(!value.is_zero()),
            E::Constant(value) => Expr::number(value.clone()),
            E::Variable(variable) => self.current(*variable),
            E::Element(array, index, _) => {
                self.fuel.spend(2 * array.len as usize, self.place)?;
                let items: Vec<_> =
                    (0..array.len).map(|offset| self.current(VariableId(array.first.0 + offset))).collect();
                self.expr(index, false)?
                    .select(&items, array.low, &|test, a, b| test.choose(a, b).limited(self.place))?
            }
            E::At(id) => Expr::at(self.lowered.model.location(*id).automaton, self.indices[*id]),
            E::Not(inner) => self.expr(inner, true)?.negated(),
            E::Negate(inner) => self.expr(inner, false)?.unary(Op::Negate),
            E::Abs(inner) => self.expr(inner, false)?.unary(Op::Abs),
            E::Floor(inner) => self.expr(inner, false)?.unary(Op::Floor),
            E::Ceil(inner) => self.expr(inner, false)?.unary(Op::Ceil),
            E::Arithmetic(first, rest) => {
                rest.iter().try_fold(self.expr(first, false)?, |left, (operator, right, _)| {
                    left.binary(Op::Arithmetic(*operator), self.expr(right, false)?).limited(self.place)
                })?
            }
            E::Compare(left, relation, right) => {
                let boolean = self.is_boolean(left) || self.is_boolean(right);
                self.expr(left, boolean)?.compare(*relation, self.expr(right, boolean)?)
            }
            E::And(parts) => Expr::all(conditions(parts)?),
            E::Or(parts) => Expr::any(conditions(parts)?),
            E::If(condition, then, otherwise) => {
                self.expr(condition, true)?.choose(self.expr(then, boolean)?, self.expr(otherwise, boolean)?)
            }
        };
        self.fuel.spend(1 + lifted.size() / 16, self.place)?;
        lifted.limited(self.place)
    }
}
