//! Brings guards and invariants to the shape of the language: `clock ⋈ bound` under conjunctions and tests of
//! variables. A guard that is a true disjunction becomes several edges.

use pipta_model::{ClockId, Relation};

use crate::error::{Place, Result, refuse, shortened};
use crate::limits::{Fuel, check_cases};
use crate::network::expr::{Expr, Op};
use crate::network::intervals::{self, Context, Interval};
use crate::network::linear::Linear;
use crate::network::{Edge, Network};

/// Choices lifted out of one expression, one within another.
pub(crate) const MAX_LIFTS: usize = 64;

pub(super) fn make_convex(network: &mut Network, fuel: &Fuel) -> Result<()> {
    let ranges = intervals::declared(network);
    let clocks = &network.clocks;
    for automaton in &mut network.automata {
        for location in &mut automaton.locations {
            let splitter = Splitter { clocks, fuel, place: location.place };
            location.invariant = splitter.joined(splitter.cases(&location.invariant, 0)?, &ranges)?;
        }
        automaton.replace_edges(|edge, out| {
            let mut cases = Splitter { clocks, fuel, place: edge.place }.cases(&edge.guard, 0)?;
            let Some(last) = cases.pop() else { return Ok(()) };
            fuel.spend(cases.len() * edge.size(), edge.place)?;
            out.extend(cases.into_iter().map(|guard| Edge { guard, ..edge.clone() }));
            out.push(Edge { guard: last, ..edge });
            Ok(())
        })?;
    }
    Ok(())
}

/// The clock, relation and bound of a comparison that this pass has shaped.
pub(crate) fn clock_comparison(expr: &Expr) -> Option<(ClockId, Relation, &Expr)> {
    match (expr.op(), expr.operands()) {
        (Op::Compare(relation), [left, bound]) => Some((left.clock_id()?, relation, bound)),
        _ => None,
    }
}

/// `expr` with the choice `choice`, which stands somewhere in it, made one way and the other.
pub(crate) fn both_ways(expr: &Expr, choice: &Expr) -> [Expr; 2] {
    fn made(expr: &Expr, choice: &Expr, side: usize) -> Expr {
        match expr.size() == choice.size() && expr == choice {
            true => choice.operands()[side].clone(),
            false => expr.with_operands(expr.operands().iter().map(|operand| made(operand, choice, side)).collect()),
        }
    }
    [made(expr, choice, 1), made(expr, choice, 2)]
}

struct Splitter<'a> {
    clocks: &'a [String],
    fuel: &'a Fuel,
    place: Place,
}

impl Splitter<'_> {
    /// Convex conditions whose union is `condition`.
    fn cases(&self, condition: &Expr, lifts: usize) -> Result<Vec<Expr>> {
        self.fuel.spend(1, self.place)?;
        if !condition.is_timed() {
            return Ok(if condition.is_false() { Vec::new() } else { vec![condition.clone()] });
        }
        let operands = condition.operands();
        match condition.op() {
            Op::And => self.conjunction(operands, lifts),
            Op::Or => self.disjunction(operands, lifts),
            Op::If => self.choice(&operands[0], &operands[1], &operands[2], lifts),
            Op::Not => {
                let inner = &operands[0];
                let negated: Vec<_> = inner.operands().iter().map(Expr::negated).collect();
                match inner.op() {
                    Op::And => self.disjunction(&negated, lifts),
                    Op::Or => self.conjunction(&negated, lifts),
                    _ => self.choice(&inner.operands()[0], &negated[1], &negated[2], lifts),
                }
            }
            Op::Compare(relation) if operands[0].is_boolean() => {
                let same = if relation == Relation::Equal { operands[1].clone() } else { operands[1].negated() };
                self.choice(&operands[0], &same, &same.negated(), lifts)
            }
            Op::Compare(Relation::NotEqual) => {
                let side = |relation| operands[0].compare(relation, operands[1].clone());
                self.disjunction(&[side(Relation::Less), side(Relation::Greater)], lifts)
            }
            _ => self.comparison(condition, lifts),
        }
    }

    fn conjunction(&self, parts: &[Expr], lifts: usize) -> Result<Vec<Expr>> {
        let mut products = vec![Vec::new()];
        for part in parts {
            let cases = self.cases(part, lifts)?;
            check_cases(products.len() * cases.len(), self.place, "the disjunctions of this guard")?;
            if let [only] = &cases[..] {
                self.fuel.spend(products.len(), self.place)?;
                products.iter_mut().for_each(|product| product.push(only.clone()));
            } else {
                self.fuel.spend(cases.len() * products.iter().map(Vec::len).sum::<usize>(), self.place)?;
                let extended = |product: &Vec<Expr>, case: &Expr| [product, std::slice::from_ref(case)].concat();
                products =
                    products.iter().flat_map(|product| cases.iter().map(|case| extended(product, case))).collect();
            }
        }
        products.into_iter().map(|product| Expr::all(product).limited(self.place)).collect()
    }

    fn disjunction(&self, parts: &[Expr], lifts: usize) -> Result<Vec<Expr>> {
        let mut cases = Vec::new();
        for part in parts {
            cases.extend(self.cases(part, lifts)?);
            check_cases(cases.len(), self.place, "the disjunctions of this guard")?;
        }
        let (mut timed, mut first): (Vec<_>, Vec<_>) = cases.into_iter().partition(Expr::is_timed);
        first.extend(timed.drain(..timed.len().min(1)));
        Ok(match Expr::any(first) {
            first if first.is_false() => timed,
            first if first.is_true() => vec![first],
            first => [first].into_iter().chain(timed).collect(),
        })
    }

    fn choice(&self, test: &Expr, then: &Expr, otherwise: &Expr, lifts: usize) -> Result<Vec<Expr>> {
        if lifts >= MAX_LIFTS {
            return refuse(self.place, format!("a constraint on clocks here has more than {MAX_LIFTS} nested choices"));
        }
        if test.is_timed() {
            return self.disjunction(&[test.and(then.clone()), test.negated().and(otherwise.clone())], lifts + 1);
        }
        let sides = [Expr::any([test.negated(), then.clone()]), Expr::any([test.clone(), otherwise.clone()])];
        self.conjunction(&sides, lifts + 1)
    }

    fn comparison(&self, comparison: &Expr, lifts: usize) -> Result<Vec<Expr>> {
        self.fuel.spend(comparison.size(), self.place)?;
        let Some((difference, relation)) = Linear::of_comparison(comparison) else {
            let Some(choice) = comparison.find(&|part| part.op() == Op::If) else {
                return refuse(
                    self.place,
                    "a constraint that is not linear in the clocks and parameters is not supported",
                );
            };
            let [then, otherwise] = both_ways(comparison, choice);
            return self.choice(&choice.operands()[0], &then, &otherwise, lifts);
        };
        if let [first, second, ..] = difference.clocks()[..] {
            return refuse(self.place, difference_refusal(self.clocks, first, second));
        }
        let is_plain = |clock: &Expr, bound: &Expr| matches!(clock.op(), Op::Clock(_)) && !bound.has_clock();
        let shaped = match comparison.operands() {
            [left, right] if is_plain(left, right) => comparison.clone(),
            [left, right] if is_plain(right, left) => right.compare(relation.mirrored(), left.clone()),
            _ if !comparison.has_clock() => comparison.clone(),
            _ => difference.compared(relation).limited(self.place)?,
        };
        Ok(if shaped.is_false() { Vec::new() } else { vec![shaped] })
    }

    /// One invariant for the cases, which the variables must tell apart.
    fn joined(&self, mut cases: Vec<Expr>, ranges: &[Interval]) -> Result<Expr> {
        if cases.len() <= 1 {
            return Ok(cases.pop().unwrap_or_else(|| Expr::truth(false)));
        }
        let part =
            |case: &Expr, timed| Expr::all(case.conjuncts().iter().filter(|part| part.is_timed() == timed).cloned());
        let tests: Vec<_> = cases.iter().map(|case| part(case, false)).collect();
        self.fuel.spend(tests.len() * tests.iter().map(Expr::size).sum::<usize>(), self.place)?;
        let exclusive = |a: &Expr, b: &Expr| {
            a.conjuncts().iter().any(|part| b.conjuncts().contains(&part.negated()))
                || !Context::new(ranges).assume(&a.and(b.clone()))
        };
        if !tests.iter().enumerate().all(|(index, a)| tests[..index].iter().all(|b| exclusive(a, b))) {
            return refuse(self.place, "an invariant that is a disjunction of clock constraints is not supported");
        }
        let implications = tests.iter().zip(&cases).map(|(test, case)| Expr::any([test.negated(), part(case, true)]));
        Expr::all([Expr::any(tests.iter().cloned())].into_iter().chain(implications)).limited(self.place)
    }
}

pub(super) fn difference_refusal(clocks: &[String], first: ClockId, second: ClockId) -> String {
    let [first, second] = [first, second].map(|clock| shortened(&clocks[clock]));
    format!("clock differences are not supported: this constraint relates the clocks `{first}` and `{second}`")
}
