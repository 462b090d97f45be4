//! Exact arithmetic on a budget, and the values of a Markov chain by eliminating its states.

use std::collections::BTreeMap;

use pipta_polyhedra::{Budget, LimitReached, Rational};

pub(crate) enum Stop {
    /// The attempt is given up.
    Fuel,
    Limit(LimitReached),
}

/// The work that an attempt may do, where an operation on machine integers is one unit.
pub(crate) struct Fuel<'a> {
    left: usize,
    budget: &'a Budget,
}

impl<'a> Fuel<'a> {
    pub fn new(left: usize, budget: &'a Budget) -> Self {
        Self { left, budget }
    }

    pub fn spend(&mut self, units: usize) -> Result<(), Stop> {
        self.left = self.left.checked_sub(units).ok_or(Stop::Fuel)?;
        self.budget.check().map_err(Stop::Limit)
    }

    /// `sum + a × b`.
    pub fn add_product(&mut self, sum: &Rational, a: &Rational, b: &Rational) -> Result<Rational, Stop> {
        if a.is_zero() || b.is_zero() {
            return self.spend(1).map(|()| sum.clone());
        }
        if sum.is_zero() && (*a == Rational::ONE || *b == Rational::ONE) {
            return self.spend(1).map(|()| if *a == Rational::ONE { b.clone() } else { a.clone() });
        }
        // Reducing a fraction takes a pass over its words for each of its bits.
        let bits = (sum.bits() + a.bits() + b.bits()) as usize;
        self.spend(if bits < 64 { 2 } else { bits.saturating_mul(1 + bits / 2048) / 2 })?;
        Ok(sum + &(a * b))
    }
}

/// A state's value is `constant`, plus the values of states times their probabilities.
#[derive(Default)]
pub(crate) struct Row {
    pub constant: Rational,
    pub terms: Vec<(usize, Rational)>,
}

/// The chain must be left with probability 1.
pub(crate) fn solve_chain(mut rows: Vec<Row>, fuel: &mut Fuel) -> Result<Vec<Rational>, Stop> {
    // Afterwards each row names only later states.
    for state in 0..rows.len() {
        let Row { mut constant, terms: given } = std::mem::take(&mut rows[state]);
        let mut terms = BTreeMap::<usize, Rational>::new();
        let add = |terms: &mut BTreeMap<_, _>, fuel: &mut Fuel, weight: &Rational, row: &[(usize, Rational)]| {
            row.iter().try_for_each(|(other, probability)| {
                let term = terms.entry(*other).or_default();
                fuel.add_product(term, weight, probability).map(|sum| *term = sum)
            })
        };
        add(&mut terms, fuel, &Rational::ONE, &given)?;
        while let Some(entry) = terms.first_entry().filter(|entry| *entry.key() < state) {
            let (earlier, weight) = entry.remove_entry();
            constant = fuel.add_product(&constant, &weight, &rows[earlier].constant)?;
            add(&mut terms, fuel, &weight, &rows[earlier].terms)?;
        }
        if let Some(back) = terms.remove(&state) {
            let visits = Rational::ONE.checked_div(&(&Rational::ONE - &back));
            debug_assert!(visits.is_some(), "the chain is left with probability 1");
            let visits = visits.ok_or(Stop::Fuel)?;
            for value in terms.values_mut().chain([&mut constant]) {
                *value = fuel.add_product(&Rational::ZERO, value, &visits)?;
            }
        }
        rows[state] = Row { constant, terms: terms.into_iter().collect() };
    }
    let mut values = vec![Rational::ZERO; rows.len()];
    for (state, Row { constant, terms }) in rows.into_iter().enumerate().rev() {
        let add = |sum, (later, probability): &(usize, Rational)| fuel.add_product(&sum, probability, &values[*later]);
        values[state] = terms.iter().try_fold(constant, add)?;
    }
    Ok(values)
}
