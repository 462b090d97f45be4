//! Finds every name that is not declared, also where the translation never looks: in a function that nothing calls, a
//! branch that is never taken, or a property that is left out.

use super::scope::Scope;
use super::term::{Head, Statement, Term};
use crate::error::{Place, Refusals, Remark, shortened};
use crate::format::Format;

const MAX_REPORTED: usize = 20;

/// How the names of IMITATOR's own functions begin.
const BUILT_IN: [&str; 12] = [
    "array_",
    "list_",
    "stack_",
    "queue_",
    "shift_",
    "fill_",
    "log",
    "pow",
    "mod",
    "int_div",
    "rational_of_int",
    "inside",
];

pub(crate) struct Undeclared<'s, 'a> {
    scope: &'s Scope<'a>,
    /// The parameters and local variables in sight.
    pub(crate) locals: Vec<&'a str>,
    found: Vec<Remark>,
}

impl<'s, 'a> Undeclared<'s, 'a> {
    pub(crate) fn new(scope: &'s Scope<'a>) -> Self {
        Self { scope, locals: Vec::new(), found: Vec::new() }
    }

    pub(crate) fn finish(mut self) -> Result<(), Refusals> {
        self.found.sort();
        if self.found.is_empty() { Ok(()) } else { Err(Refusals(self.found)) }
    }

    pub(crate) fn report(&mut self, place: Place, message: String) {
        if self.found.len() < MAX_REPORTED {
            self.found.push(Remark { place, message });
        }
    }

    pub(crate) fn term(&mut self, term: &Term<'a>) {
        let is_unknown = |name| !self.scope.bindings.contains_key(name) && !self.locals.contains(&name);
        let is_own =
            |name: &str| self.scope.format == Format::Imitator && !BUILT_IN.iter().any(|it| name.starts_with(it));
        match (&term.head, &term.operands[..]) {
            (&Head::Name(name), _) | (&Head::Call(name), _)
                if is_unknown(name) && (term.word().is_some() || is_own(name)) =>
            {
                self.report(term.place, format!("`{}` is not declared", shortened(name)));
            }
            (Head::Label(name), _) if !self.scope.labels.contains_key(name) => {
                self.report(term.place, format!("there is no label \"{}\"", shortened(name)));
            }
            (Head::Located, _) => {}
            (Head::Quantified(_), [index, rest @ ..]) => {
                self.locals.push(index.word().map_or("", |index| index.text));
                rest.iter().for_each(|operand| self.term(operand));
                self.locals.pop();
            }
            (Head::Call("func"), [_, operands @ ..]) | (_, operands) => {
                operands.iter().for_each(|operand| self.term(operand))
            }
        }
    }

    /// Leaves the locals of the statements in sight.
    pub(crate) fn statements(&mut self, statements: &[Statement<'a>]) {
        for statement in statements {
            match statement {
                Statement::Assign { target, value } => [target, value].into_iter().for_each(|term| self.term(term)),
                Statement::Local { name, value: term, .. } | Statement::LocalArray { name, length: term } => {
                    self.term(term);
                    self.locals.push(name.text);
                }
                Statement::If { condition, then, otherwise } => {
                    self.term(condition);
                    [then, otherwise].into_iter().for_each(|body| self.block(body));
                }
                Statement::While { condition, body } => {
                    self.term(condition);
                    self.block(body);
                }
                Statement::For { name, from, to, body, .. } => {
                    [from, to].into_iter().for_each(|end| self.term(end));
                    self.locals.push(name.text);
                    self.block(body);
                    self.locals.pop();
                }
                Statement::Evaluate(term) => self.term(term),
            }
        }
    }

    pub(crate) fn block(&mut self, statements: &[Statement<'a>]) {
        let outer = self.locals.len();
        self.statements(statements);
        self.locals.truncate(outer);
    }
}
