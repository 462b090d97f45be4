//! Labels and properties become goals, measures and requirements.

use num_traits::Zero;
use pipta_model::{Aim, GoalId, MeasureId, Prefix, Relation, RequirementId};
use pipta_syntax::foreign::{Property, Reading};

use super::composition::Composition;
use super::formulas::{Failure, Path, Question, Reader, SEVERAL_STARTS, Understood, is_modal, leave_out};
use super::rewards;
use crate::error::{Place, Result};
use crate::network::Edge;
use crate::network::expr::Expr;
use crate::network::names::{Names, Spelling};
use crate::network::questions::{Deadline, Goal, Measure, Questions, Requirement, Wish};
use crate::passes::deadline::Observer;
use crate::reading::scope::Site;
use crate::reading::term::{Head, Term};

struct Asker<'s, 'a> {
    reader: Reader<'s, 'a>,
    composition: &'s mut Composition,
    observer: Observer,
    /// A DTMC without intervals, whose least and greatest values are the same.
    is_determinate: bool,
}

/// What one property has come to.
#[derive(Default)]
struct Asked {
    goal: Option<GoalId>,
    measure: Option<MeasureId>,
    /// It has the shape of a goal: `F` or `G`, with no bound on the steps.
    is_plain: bool,
}

pub(super) fn add<'s>(reader: Reader<'s, '_>, composition: &'s mut Composition) -> Result<()> {
    let model = reader.model;
    let is_determinate = model.chain && !model.timed && !reader.scope.network.edges().any(Edge::has_interval);
    let mut asker = Asker { reader, composition, observer: Observer::default(), is_determinate };
    let mut all = Vec::new();
    for property in &model.properties {
        let mut asked = Asked::default();
        let reading = match asker.ask(&property.formula, &mut asked) {
            Ok(reading) => reading,
            Err(Failure::LeftOut(why)) => Reading::LeftOut(why),
            Err(Failure::Refused(remark)) => return Err(remark),
        };
        all.push((property, asked, reading));
    }
    let scope = asker.reader.scope;
    let first_label = scope.network.questions.goals.len();
    for (name, body) in &model.labels {
        let is_built_in = body.find(&|head| matches!(head, Head::Label("deadlock" | "init"))).is_some();
        let condition = if is_built_in { None } else { Some(scope.guard(body, Site::GLOBAL)?) };
        if let Some(condition) = condition.filter(|condition| !condition.is_timed()) {
            scope.network.questions.goals.push(Goal {
                name: name.text.into(),
                place: name.place,
                never: false,
                wish: Wish::Reach,
                condition,
            });
        } else {
            let message = "gets no goal, since it reads clocks, undefined constants or built-in labels";
            scope.network.note(name.place, format!("the label \"{name}\" {message}"));
        }
    }
    let network = &mut scope.network;
    for unused in model
        .rewards
        .iter()
        .filter(|it| network.questions.costs.iter().all(|cost| cost.place != it.place))
        .collect::<Vec<_>>()
    {
        network.note_on_text(unused.place, "these rewards are left out, since no property uses them");
    }

    // Plain properties and labels are named first, so that their names do not depend on the other properties.
    let Questions { goals, measures, requirements, .. } = &mut network.questions;
    let (mut names, labels) = (Names::new(Spelling::PIPTA), &mut goals[first_label..]);
    let wishes = |plain| {
        let chosen = all.iter().filter(move |(_, asked, _)| asked.is_plain == plain);
        chosen.map(|(property, ..)| property.name.map_or("property", |name| name.text))
    };
    let mut plain =
        names.assign(wishes(true).map(String::from).chain(labels.iter().map(|label| label.name.clone()))).into_iter();
    labels.iter_mut().rev().zip(plain.by_ref().rev()).for_each(|(label, name)| label.name = name);
    let mut others = names.assign(wishes(false)).into_iter();
    for (property, Asked { goal, measure, is_plain }, reading) in all {
        let name = if is_plain { plain.next() } else { others.next() }.unwrap_or_default();
        let requirement = if let Reading::Requirement(id) = reading { Some(id) } else { None };
        goal.inspect(|id| goals[*id].name.clone_from(&name));
        requirement.inspect(|id| requirements[*id].name.clone_from(&name));
        let is_taken = goal.is_some() || requirement.is_some();
        measure.inspect(|id| {
            measures[*id].name = if is_taken { names.fresh(&format!("{name}_value")) } else { name.clone() }
        });
        let name = property.name.map_or(name, |name| name.text.into());
        network.properties.push((property.formula.place, Property::new(name, property.text, goal, reading)));
    }
    Ok(())
}

impl<'a> Asker<'_, 'a> {
    fn ask(&mut self, formula: &Term<'a>, asked: &mut Asked) -> Understood<Reading> {
        let (place, model) = (formula.place, self.reader.model);
        if formula.find(&is_modal).is_none() {
            let value = self.reader.value(formula).and_then(|value| self.reader.initially(&value))?;
            return Ok(value
                .as_truth()
                .map_or_else(|| Reading::Number(value.value().cloned().unwrap_or_default()), Reading::Truth));
        }
        if let Some((never, condition)) = self.reader.forever(formula)? {
            let goals = &mut self.reader.scope.network.questions.goals;
            goals.push(Goal { name: String::new(), place, never, wish: Wish::Forever, condition });
            return Ok(Reading::Goal(*asked.goal.insert(GoalId::new(goals.len() - 1))));
        }
        let Question { query, path, prefix, threshold } = self.reader.question(formula)?;
        let is_reachability = query.operator != 'R' && path.stay.is_true() && (model.timed || path.bounds.is_empty());
        let has_built_in = formula.find(&|head| matches!(head, Head::Label("deadlock" | "init"))).is_some();
        let is_discrete = !path.target.has_clock() && !has_built_in;
        asked.is_plain = is_reachability && is_discrete && matches!(formula.head, Head::Query(_));

        // A goal says whether the greatest probability is above 0.
        let is_greatest = self.is_determinate || prefix.is_none_or(|prefix| prefix == Prefix::both(Aim::Max));
        let never = match &threshold {
            None => Some(path.complement),
            Some((relation @ (Relation::Greater | Relation::AtMost), bound)) if bound.is_zero() => {
                Some(*relation == Relation::AtMost)
            }
            Some(_) => None,
        };
        if let Some(never) = never.filter(|_| is_reachability && is_greatest) {
            let goal = *asked.goal.insert(self.goal(&path, never, place)?);
            if threshold.is_some() && (never || !self.reader.several_starts) {
                return Ok(Reading::Goal(goal));
            }
        }
        if self.reader.several_starts {
            return leave_out(SEVERAL_STARTS);
        }

        let (complement, (target, deadline)) = (path.complement, self.deadline(&path)?);
        let cost = match query.operator {
            'R' if complement || !path.stay.is_true() || deadline.is_some() => {
                return leave_out("a reward other than that until a target (`F`) is not supported");
            }
            'R' => Some(rewards::cost(&mut self.reader, self.composition, query.rewards.as_ref(), place)?),
            _ => None,
        };
        let uniform = model.chain && !model.timed && matches!(query.operator, 'P' | 'R');
        let prefix = if uniform { prefix.map(|prefix| Prefix::both(prefix.implementation)) } else { prefix };
        let Questions { measures, requirements, .. } = &mut self.reader.scope.network.questions;
        let measure = *asked.measure.insert(MeasureId::new(measures.len()));
        measures.push(Measure { name: String::new(), place, prefix, uniform, cost, target, stay: path.stay, deadline });
        let Some((relation, bound)) = threshold else { return Ok(Reading::Measure { measure, complement }) };
        requirements.push(Requirement { name: String::new(), place, measure, relation, bound: Expr::number(bound) });
        Ok(Reading::Requirement(RequirementId::new(requirements.len() - 1)))
    }

    fn goal(&mut self, path: &Path, never: bool, place: Place) -> Result<GoalId> {
        let (scope, mut condition) = (&mut self.reader.scope, path.target.clone());
        if !path.bounds.is_empty() {
            condition = condition.and(self.observer.within(&mut scope.network, place, &path.bounds, scope.fuel)?);
        }
        let goals = &mut scope.network.questions.goals;
        goals.push(Goal { name: String::new(), place, never, wish: Wish::Reach, condition });
        Ok(GoalId::new(goals.len() - 1))
    }

    /// The target and the deadline of a measure.
    fn deadline(&self, Path { target, bounds, .. }: &Path) -> Understood<(Expr, Option<Deadline>)> {
        let (strict, bound) = match &bounds[..] {
            [] => return Ok((target.clone(), None)),
            [(relation @ (Relation::Less | Relation::AtMost), bound)] => (*relation == Relation::Less, bound),
            _ => return leave_out("a lower bound on the time or the steps is not supported"),
        };
        Ok(match bound.as_integer().map(|last| u64::try_from(last.saturating_sub(strict.into()))) {
            Some(Ok(steps)) if !self.reader.model.timed => (target.clone(), Some(Deadline::Steps(steps))),
            Some(Err(_)) => (Expr::truth(false), None),
            _ => (target.clone(), Some(Deadline::Time { bound: bound.clone(), strict })),
        })
    }
}
