//! Runs statements symbolically. Each way through their `if`s becomes a plain list of updates; loops are unrolled,
//! functions inlined and local variables replaced by their values.

use pipta_model::VariableId;

use super::scope::{Binding, Locals, Scope, Site, Typed, Value, array_length};
use super::term::{Function, Head, Statement, Term, Word};
use crate::error::{Place, Result, refuse, shortened};
use crate::limits::{CASES, check_cases};
use crate::network::expr::{Expr, Op};
use crate::network::updates::{Update, before};
use crate::network::{Branch, Edge};

/// The share of the stack that a block takes, counted in operators.
const BLOCK_WEIGHT: u32 = 4;

/// One way through some statements.
#[derive(Clone)]
struct Path<'a> {
    /// On the values before the first update.
    condition: Expr,
    updates: Vec<Update>,
    /// On the values after the last update. A function sees only those from `frame` on.
    locals: Locals<'a>,
    frame: usize,
    /// How many of the first locals are a template's parameters, which stand for global things themselves.
    aliases: usize,
}

impl<'a> Path<'a> {
    fn new(locals: Locals<'a>) -> Self {
        Self { condition: Expr::truth(true), updates: Vec::new(), locals, frame: 0, aliases: 0 }
    }

    fn site(&self, integer: bool) -> Site<'_, 'a> {
        Site { locals: &self.locals[self.frame..], integer }
    }

    fn size(&self) -> usize {
        self.condition.size()
            + self.updates.len()
            + self.locals.iter().map(|(_, local)| local.value.size()).sum::<usize>()
    }
}

/// Refuses a write that IMITATOR, where arrays are references, might show in a local that is a copy here.
fn refuse_shared(locals: &[(&str, Typed)], place: Place, is_affected: impl Fn(&Value) -> bool) -> Result<()> {
    let Some((name, _)) = locals.iter().find(|(_, local)| local.shared && is_affected(&local.value)) else {
        return Ok(());
    };
    let message = "writing to an array that may have two names is not supported; use `array_copy` for the value of";
    refuse(place, format!("{message} `{}`", shortened(name)))
}

impl<'a> Scope<'a> {
    /// Copies of `edge`, which has one branch, that between them run `statements`.
    pub(crate) fn edges_running(
        &mut self,
        edge: Edge,
        statements: &[Statement<'a>],
        locals: &Locals<'a>,
    ) -> Result<Vec<Edge>> {
        if statements.is_empty() {
            return Ok(vec![edge]);
        }
        let paths =
            self.block(statements, vec![Path { aliases: locals.len(), ..Path::new(locals.clone()) }], edge.place)?;
        let finish = |Path { condition, mut updates, .. }| {
            self.scratch.clear(&mut updates);
            let branches = vec![Branch { updates, ..edge.branches[0].clone() }];
            Edge { path: condition, branches, guard: edge.guard.clone(), ..edge }
        };
        Ok(paths.into_iter().map(finish).collect())
    }

    /// A call within an expression, which must change nothing.
    pub(crate) fn evaluate_call(
        &mut self,
        function: &'a Function<'a>,
        call: &Term<'a>,
        site: Site<'_, 'a>,
    ) -> Result<Value> {
        let name = function.name;
        let Some(result) = &function.result else { return refuse(call.place, format!("`{name}` returns nothing")) };
        let arguments = self.arguments(function, call, site)?;
        let mut merged = None;
        for path in self.sequence(&function.body, vec![Path::new(arguments)], call.place)?.into_iter().rev() {
            if !path.updates.is_empty() {
                let message =
                    format!("the function `{name}` has side effects, so only a call that stands alone is supported");
                return refuse(call.place, message);
            }
            let value =
                self.deeper(call.place, BLOCK_WEIGHT, |scope| scope.value(result, path.site(function.integer)))?;
            let value = self.spelled_out(value);
            merged = Some(match merged {
                Some(rest) => Value::choice(&path.condition, value, rest, call.place)?,
                None => value,
            });
        }
        merged.map_or_else(|| refuse(call.place, format!("`{name}` returns nothing")), Ok)
    }

    fn spelled_out(&self, value: Value) -> Value {
        match value {
            Value::Array(_) => Value::List(self.elements(value).unwrap_or_default()),
            other => other,
        }
    }

    fn arguments(&mut self, function: &Function<'a>, call: &Term<'a>, site: Site<'_, 'a>) -> Result<Locals<'a>> {
        if function.parameters.len() != call.operands.len() {
            let message = format!("`{}` takes {} argument(s)", function.name, function.parameters.len());
            return refuse(call.place, message);
        }
        let bind = |(&(name, integer), argument): (&(Word<'a>, bool), _)| {
            Ok((name.text, Typed::bound(argument, self.value(argument, Site { integer, ..site })?, integer)))
        };
        function.parameters.iter().zip(&call.operands).map(bind).collect()
    }

    /// Like `sequence`, with locals that end with it.
    fn block(&mut self, statements: &[Statement<'a>], paths: Vec<Path<'a>>, place: Place) -> Result<Vec<Path<'a>>> {
        let outer = paths.first().map_or(0, |path| path.locals.len());
        let mut paths = self.sequence(statements, paths, place)?;
        paths.iter_mut().for_each(|path| path.locals.truncate(outer));
        Ok(paths)
    }

    fn sequence(
        &mut self,
        statements: &[Statement<'a>],
        mut paths: Vec<Path<'a>>,
        place: Place,
    ) -> Result<Vec<Path<'a>>> {
        for statement in statements {
            for path in std::mem::take(&mut paths) {
                paths.extend(self.deeper(place, BLOCK_WEIGHT, |scope| scope.statement(statement, path))?);
                check_cases(paths.len(), place, "the conditions of this update")?;
            }
        }
        Ok(paths)
    }

    fn statement(&mut self, statement: &Statement<'a>, mut path: Path<'a>) -> Result<Vec<Path<'a>>> {
        match statement {
            Statement::Assign { target, value } => return self.assign(target, value, path),
            Statement::Local { name, integer, value: term } => {
                let value = self.value(term, path.site(*integer))?;
                path.locals.push((name.text, Typed::bound(term, value, *integer)));
            }
            Statement::LocalArray { name, length } => {
                let length = array_length(self.number(length, path.site(true))?.as_integer(), length.place)?;
                self.fuel.spend(length, name.place)?;
                let value = Value::List(vec![Value::Scalar(Expr::integer(0)); length]);
                path.locals.push((name.text, Typed::new(value, true)));
            }
            Statement::If { condition, then, otherwise } => {
                let test = self.condition(condition, path.site(false))?;
                let [yes, no] = self.fork(&test, path, condition.place)?;
                let mut paths = self.block(then, Vec::from_iter(yes), condition.place)?;
                paths.extend(self.block(otherwise, Vec::from_iter(no), condition.place)?);
                return Ok(paths);
            }
            Statement::While { condition, body } => return self.repeat_while(condition, body, path),
            Statement::For { name, from, to, step, body } => {
                return self.repeat_for(*name, [from, to], *step, body, path);
            }
            Statement::Evaluate(term) => {
                if let Head::Call(name) = term.head
                    && let Some(&Binding::Function(function)) = self.bindings.get(name)
                {
                    return self.run_call(function, term, path);
                }
                self.value(term, path.site(false))?;
            }
        }
        Ok(vec![path])
    }

    /// The path where `test` holds and the one where it does not, each unless it is plainly impossible.
    fn fork(&self, test: &Expr, path: Path<'a>, place: Place) -> Result<[Option<Path<'a>>; 2]> {
        if test.is_timed() {
            return refuse(place, "a condition on clocks or parameters within an update is not supported");
        }
        let test = before(&path.updates, test, place, self.fuel)?;
        let known = |test: &Expr| test.is_true() || path.condition.conjuncts().contains(test);
        Ok(match (known(&test), known(&test.negated())) {
            (true, _) => [Some(path), None],
            (_, true) => [None, Some(path)],
            _ => {
                self.fuel.spend(path.size(), place)?;
                let yes = Path { condition: path.condition.and(test.clone()).limited(place)?, ..path.clone() };
                [Some(yes), Some(Path { condition: path.condition.and(test.negated()), ..path })]
            }
        })
    }

    fn repeat_while(&mut self, condition: &Term<'a>, body: &[Statement<'a>], path: Path<'a>) -> Result<Vec<Path<'a>>> {
        let (mut running, mut done) = (vec![path], Vec::new());
        for _ in 0..CASES {
            let Some(path) = running.pop() else { return Ok(done) };
            let test = self.condition(condition, path.site(false))?;
            match self.fork(&test, path, condition.place)? {
                [Some(_), Some(_)] => {
                    let message = "a `while` loop whose number of rounds depends on the variables is not supported";
                    return refuse(condition.place, message);
                }
                [Some(again), None] => running.extend(self.block(body, vec![again], condition.place)?),
                [None, finished] => done.extend(finished),
            }
        }
        refuse(condition.place, format!("this `while` loop does not end within {CASES} rounds"))
    }

    fn repeat_for(
        &mut self,
        name: Word<'a>,
        ends: [&Term<'a>; 2],
        step: i64,
        body: &[Statement<'a>],
        path: Path<'a>,
    ) -> Result<Vec<Path<'a>>> {
        let mut end = |term: &Term<'a>| {
            let value = self.number(term, path.site(true))?;
            match before(&path.updates, &value, term.place, self.fuel)?.as_integer() {
                Some(value) => Ok(i128::from(value)),
                None => refuse(term.place, "a `for` loop whose ends depend on the variables is not supported"),
            }
        };
        let (from, to, step) = (end(ends[0])?, end(ends[1])?, i128::from(step));
        let mut paths = vec![path];
        for round in 0..=(to - from) * step {
            self.fuel.spend(paths.len(), name.place)?;
            let counter = Typed::new(Value::Scalar(Expr::integer((from + round * step) as i64)), true);
            paths.iter_mut().for_each(|path| path.locals.push((name.text, counter.clone())));
            paths = self.block(body, paths, name.place)?;
            paths.iter_mut().for_each(|path| drop(path.locals.pop()));
        }
        Ok(paths)
    }

    fn run_call(&mut self, function: &'a Function<'a>, call: &Term<'a>, mut path: Path<'a>) -> Result<Vec<Path<'a>>> {
        let (frame, outer) = (path.frame, path.locals.len());
        let arguments = self.arguments(function, call, path.site(false))?;
        path.locals.extend(arguments);
        path.frame = outer;
        let mut paths = self.sequence(&function.body, vec![path], call.place)?;
        for path in &mut paths {
            if let Some(result) = &function.result {
                self.value(result, path.site(function.integer))?;
            }
            path.locals.truncate(outer);
            path.frame = frame;
        }
        Ok(paths)
    }

    fn assign(&mut self, target: &Term<'a>, value: &Term<'a>, mut path: Path<'a>) -> Result<Vec<Path<'a>>> {
        let place = target.place;
        let (base, subscript) = match target.head {
            Head::Index => (&target.operands[0], Some(&target.operands[1])),
            _ => (target, None),
        };
        let Some(name) = base.word() else {
            return refuse(place, "only a variable or one of its elements can be assigned");
        };
        let site = path.site(self.is_integer(base, path.site(false)));
        let (value, current) = (self.value(value, site)?, self.value(base, site)?);
        let index = subscript.map(|subscript| self.subscript(subscript, &current, site)).transpose()?;
        let local = path.locals.iter().rposition(|(local, _)| *local == name.text).filter(|local| *local >= path.frame);
        match (current, index, local) {
            (Value::Array(id), Some(index), _) => {
                self.store(self.network.read_element(id, index), value, &mut path, place)?
            }
            (Value::Scalar(target), _, local) if local.is_none_or(|local| local < path.aliases) => {
                self.store(target, value, &mut path, place)?;
            }
            (Value::List(items), Some(index), Some(local)) => {
                // Only a later local can have been bound to this one.
                refuse_shared(&path.locals[local..], place, |_| true)?;
                let put = |(at, old)| Value::choice(&index.equals(at), value.clone(), old, place);
                path.locals[local].1.value = Value::List((0..).zip(items).map(put).collect::<Result<_>>()?);
            }
            (Value::List(clocks), Some(index), None) => return self.store_among(clocks, &index, value, path, place),
            (Value::Scalar(_), _, Some(local)) => match value {
                Value::Scalar(_) => path.locals[local].1.value = value,
                _ => return refuse(place, "an array is assigned to what is not one"),
            },
            _ => return refuse(place, "assigning a whole array is not supported; assign its elements"),
        }
        Ok(vec![path])
    }

    /// Assigns the one of `targets` that `index` selects, on a path for each.
    fn store_among(
        &mut self,
        targets: Vec<Value>,
        index: &Expr,
        value: Value,
        path: Path<'a>,
        place: Place,
    ) -> Result<Vec<Path<'a>>> {
        let mut paths = Vec::new();
        for (at, target) in (0..).zip(targets) {
            let Value::Scalar(target) = target else { return refuse(place, "a constant cannot be assigned") };
            self.fuel.spend(path.size(), place)?;
            if let [Some(mut path), _] = self.fork(&index.equals(at), path.clone(), place)? {
                self.store(target, value.clone(), &mut path, place)?;
                paths.push(path);
            }
        }
        Ok(paths)
    }

    fn store(&mut self, target: Expr, value: Value, path: &mut Path<'a>, place: Place) -> Result<()> {
        let Value::Scalar(value) = value else { return refuse(place, "an array is assigned to what is not one") };
        if target.has_clock() && target == value {
            return Ok(());
        }
        self.check_assignment(&target, &value, place)?;
        self.fuel.spend(value.size(), place)?;
        if let Some(variable) = target.variable_id() {
            if matches!(target.op(), Op::Element(_)) {
                refuse_shared(&path.locals, place, |local| local.reads(variable))?;
            }
            for (_, local) in path.locals.iter_mut().skip(path.aliases) {
                self.preserve(&mut local.value, variable, &mut path.updates, place)?;
            }
        }
        path.updates.push(Update { target, value });
        Ok(())
    }

    /// Saves what a local variable holds before `variable`, which it was computed from, changes.
    fn preserve(
        &mut self,
        local: &mut Value,
        variable: VariableId,
        updates: &mut Vec<Update>,
        place: Place,
    ) -> Result<()> {
        match local {
            Value::Scalar(expr) => {
                self.fuel.spend(expr.size(), place)?;
                if expr.reads(variable) {
                    if expr.is_timed() {
                        return refuse(place, "a local variable that holds a clock or parameter is not supported");
                    }
                    self.fuel.spend(updates.len() * updates.len(), place)?;
                    *expr = self.scratch.save(&mut self.network, place, expr, updates);
                }
                Ok(())
            }
            Value::List(items) => items.iter_mut().try_for_each(|item| self.preserve(item, variable, updates, place)),
            // Arrays are passed by reference.
            Value::Array(_) => Ok(()),
        }
    }

    pub(crate) fn check_assignment(&self, target: &Expr, value: &Expr, place: Place) -> Result<()> {
        match target.op() {
            Op::Clock(_) | Op::Variable(_) | Op::Element(_) if target.is_boolean() != value.is_boolean() => {
                refuse(place, "this assignment mixes a number and a truth value")
            }
            Op::Clock(id) if value.has_clock() => {
                let clock = shortened(&self.network.clocks[id]);
                refuse(place, format!("assigning the value of a clock to the clock `{clock}` is not supported"))
            }
            Op::Variable(_) | Op::Element(_) if value.is_timed() => {
                refuse(place, "assigning the value of a clock or parameter to a variable is not supported")
            }
            Op::Clock(_) | Op::Variable(_) | Op::Element(_) => Ok(()),
            _ => refuse(place, "a constant or parameter cannot be assigned"),
        }
    }
}
