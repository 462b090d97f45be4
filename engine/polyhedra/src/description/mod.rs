//! Sets of valuations as a person would write them.

mod text;
mod tidy;

use num_rational::BigRational;
use num_traits::Signed;
use pipta_model::Relation;

use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational, Region};

/// A union of conjunctions, to be read within a domain: `[]` is nothing and `[[]]` everything.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Description {
    pub union: Vec<Vec<Condition>>,
}

/// `sum(coefficient × parameter) relation constant`. The coefficients are not zero, and in order of parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub coefficients: Vec<(usize, BigRational)>,
    /// Never `NotEqual`.
    pub relation: Relation,
    pub constant: BigRational,
}

impl Description {
    pub fn is_everything(&self) -> bool {
        self.union.iter().any(Vec::is_empty)
    }

    pub fn is_nothing(&self) -> bool {
        self.union.is_empty()
    }

    fn sorted(mut union: Vec<Vec<Condition>>) -> Self {
        if union.iter().any(Vec::is_empty) {
            return Self { union: vec![Vec::new()] };
        }
        for conjunction in &mut union {
            conjunction.sort_by(|a, b| a.order().cmp(&b.order()));
        }
        union.sort_by(|a, b| a.iter().map(Condition::order).cmp(b.iter().map(Condition::order)));
        union.dedup();
        Self { union }
    }
}

impl Condition {
    /// `term relation 0`, for a term that is not constant, turned so that it reads well.
    fn new(term: &Linear, relation: Relation) -> Self {
        let mentioned = || term.coefficients().iter().enumerate().filter(|(_, factor)| !factor.is_zero());
        let unit = Linear::new(term.coefficients().iter().cloned(), Rational::ZERO).primitive();
        let side = |positive: bool| {
            let factors = || unit.coefficients().iter().filter(|f| !f.is_zero() && f.is_positive() == positive);
            let first = mentioned().position(|(_, factor)| factor.is_positive() == positive);
            (factors().count(), factors().map(Rational::abs).max(), first)
        };
        // On the left go the only parameters; else those that leave a positive constant; else the simpler sum.
        let mirror = match (side(true), side(false)) {
            (_, (0, ..)) => false,
            ((0, ..), _) => true,
            _ if !term.offset().is_zero() => term.offset().is_positive(),
            (positive, negative) => negative < positive,
        };
        let factor = mentioned().next().map_or(Rational::ONE, |(index, old)| unit.coefficients()[index].over(old));
        let factor = if mirror { -&factor } else { factor };
        Self {
            coefficients: mentioned().map(|(parameter, old)| (parameter, (old * &factor).to_big())).collect(),
            relation: if mirror { relation.mirrored() } else { relation },
            constant: (-&(term.offset() * &factor)).to_big(),
        }
    }

    fn inequality(constraint: &Constraint) -> Self {
        Self::new(&constraint.term, if constraint.strict { Relation::Less } else { Relation::AtMost })
    }

    /// Bounds on single parameters come first, and the two ends of a range are neighbours, lower end first.
    fn order(&self) -> impl Ord {
        let parameters: Vec<_> = self.coefficients.iter().map(|(parameter, _)| *parameter).collect();
        let signs: Vec<_> = self.coefficients.iter().map(|(_, factor)| factor.is_negative()).collect();
        (parameters.len(), parameters, signs, &self.coefficients, &self.constant, self.relation)
    }
}

impl Region {
    /// The part of the region within `domain`, with no redundant piece or condition and nothing that the domain
    /// implies. If the budget runs out, it is the same set written less tidily.
    pub fn describe(&self, domain: &Polyhedron, budget: &Budget) -> Description {
        let mut pieces = self.pieces().to_vec();
        let tidied = tidy::tidy(&mut pieces, domain, budget);
        let union = pieces.iter().map(|piece| {
            let needed = tidied.and_then(|()| needed_conditions(piece, domain, budget));
            needed.unwrap_or_else(|_| written_conditions(piece, domain).into_iter().map(|(text, _)| text).collect())
        });
        Description::sorted(union.collect())
    }
}

/// The conditions of a piece, each with its meaning, apart from those that the domain has word for word.
fn written_conditions(piece: &Polyhedron, domain: &Polyhedron) -> Vec<(Condition, Vec<Constraint>)> {
    let equalities = piece.equalities().terms();
    let equalities = equalities.map(|term| (Condition::new(term, Relation::Equal), Constraint::equality(term).into()));
    let inequalities = piece.constraints().iter().filter(|bound| !piece.equalities().reduce(&bound.term).is_constant());
    let inequalities = inequalities.map(|bound| (Condition::inequality(bound), vec![bound.clone()]));
    let is_news = |meaning: &[Constraint]| meaning.iter().any(|bound| !domain.constraints().contains(bound));
    equalities.chain(inequalities).filter(|(_, meaning)| is_news(meaning)).collect()
}

fn needed_conditions(piece: &Polyhedron, domain: &Polyhedron, budget: &Budget) -> Result<Vec<Condition>, LimitReached> {
    let mut conditions = written_conditions(piece, domain);
    for index in (0..conditions.len()).rev() {
        let (condition, meaning) = conditions.remove(index);
        let others: Vec<_> = conditions.iter().flat_map(|(_, meaning)| meaning).collect();
        let others = others.iter().map(|bound| (&bound.term, bound.strict));
        if !domain.simplex().is_covered(others, &[&meaning], budget)? {
            conditions.insert(index, (condition, meaning));
        }
    }
    Ok(conditions.into_iter().map(|(condition, _)| condition).collect())
}
