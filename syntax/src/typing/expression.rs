//! The type of an expression. `None` means that a mistake within it has been reported.

use super::typer::{Context, Sort, Type, Typer};
use crate::ast::{Expr, ExprKind, FUNCTIONS, Indexed, Name};
use crate::spelling::{Speller, tolerance};
use crate::{Diagnostic, Span, Symbol, SymbolKind};

codes! {
    NOT_CONSTANT = "not-constant" {
        summary: "A value must be constant",
        explanation: "The ends of ranges, initial values, constants and the indices of actions and automata are fixed \
            before the model runs. They may use constants and indices, but no variable, clock or parameter. A \
            probability may use variables and parameters too, but no clock.",
        example: "param size;\nvar count: 0..size = 0;\n",
        cure: "Use a `const`, which `--set` can change.",
    }
    NOT_ALLOWED = "not-allowed-here" {
        summary: "A name is of the wrong kind for its place",
        explanation: "An `assume` and a deadline speak of parameters. A cost speaks of locations and variables. \
            Only costs, goals, measures and requirements may name `Automaton.member`. \
            An update sets a variable from constants and variables, or resets a clock.",
        example: "clock x;\n\nautomaton A {\n    initial location Idle;\n}\n\ncost delay {\n    1 per time when x > 5;\n}\n\n\
            measure late: expected delay until A.Idle;\n",
        cure: "To let a cost depend on a clock, add an edge with that guard to a new location, and name the location.",
    }
    TYPE_MISMATCH = "type-mismatch" {
        summary: "A number and a Boolean are mixed up",
        explanation: "Guards, invariants, goals and the operands of `&&`, `||`, `=>` and `!` are conditions. \
            Arithmetic and `<` need numbers. Neither stands in for the other.",
        example: "var n: 0..1 = 0;\n\nautomaton A {\n    initial location Idle {\n        when n -> Idle;\n    }\n}\n",
        cure: "Compare the number, as in `n != 0`, or choose a number by the condition, as in `done ? 1 : 0`.",
    }
    INDEXING = "wrong-indexing" {
        summary: "An index is missing, or given to something that takes none",
        explanation: "An array, a family of actions and a family of automata are always used with an index. \
            Nothing else is.",
        example: "action send[1..2];\n\nautomaton A {\n    initial location Idle {\n        on send -> Idle;\n    }\n}\n",
        cure: "Add the index, as in `send[1]`, or remove it. For an edge per member, write `for i in 1..2 on send[i]`.",
    }
    BAD_CALL = "bad-call" {
        summary: "A function is unknown, or has the wrong number of arguments",
        explanation: "`min` and `max` take two or more numbers, `pow` takes a base and an exponent, and `abs`, \
            `floor` and `ceil` take one number. There are no other functions.",
        example: "const EIGHT = pow(2);\n",
        cure: "Correct the name or the arguments.",
    }
}

impl Typer<'_> {
    pub(super) fn operand(&mut self, expr: &Expr, sort: Sort) -> Option<Type> {
        let found = self.infer(expr)?;
        if found.sort == sort { Some(found) } else { self.mismatch(expr.span, sort) }
    }

    pub(super) fn mismatch<T>(&mut self, span: Span, wanted: Sort) -> Option<T> {
        let problem = match wanted {
            Sort::Number => "is true or false, but a number is needed here",
            Sort::Boolean => "is a number, but here something true or false is needed, such as a comparison",
        };
        self.error(&TYPE_MISMATCH, span, format!("{} {problem}", self.quote(span)))
    }

    pub(super) fn infer(&mut self, expr: &Expr) -> Option<Type> {
        const OPPOSITE: &str = "one comparison has an opposite that needs no `!`: that of `a < b` is `a >= b`";
        match &expr.kind {
            ExprKind::Missing => None,
            ExprKind::Number => Some(Type::constant(Sort::Number)),
            ExprKind::Boolean(_) => Some(Type::constant(Sort::Boolean)),
            ExprKind::Deadlock => Some(Type { varies: true, timed: Some(expr.span), sort: Sort::Boolean }),
            ExprKind::Name(name) => self.name(name, false),
            ExprKind::Member(parts) => self.member(expr.span, parts),
            ExprKind::Call(function, arguments) => self.call(*function, arguments),
            ExprKind::Parenthesised(inner) => self.infer(inner),
            ExprKind::Negate(inner) => self.operand(inner, Sort::Number),
            ExprKind::Not(inner) => self.untimed_condition(inner, "under `!`", Some(OPPOSITE)),
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExprKind::Compare(first, rest) => self.comparison(first, rest),
            ExprKind::Logic(connective, operands) => self.logic(*connective, operands),
            ExprKind::Conditional(parts) => self.conditional(parts),
        }
    }

    pub(super) fn indexing(&mut self, used: &Indexed, symbol: &Symbol) -> Option<()> {
        let name = &symbol.name;
        let message = match (symbol.indexed, used.index.is_some(), symbol.kind) {
            (true, false, SymbolKind::Variable) => {
                format!("`{name}` is an array: say which element, as in `{name}[…]`")
            }
            (true, false, _) => format!("`{name}` is a family: say which member, as in `{name}[…]`"),
            (false, true, kind) => format!("`{name}` is a single {}, so it takes no index", kind.noun()),
            _ => return Some(()),
        };
        self.sink.push(Diagnostic::error(&INDEXING, used.span, message).with_label(symbol.span, "declared here"));
        None
    }

    fn name(&mut self, used: &Indexed, is_member: bool) -> Option<Type> {
        let index = used.index.as_deref().map(|index| self.untimed_number(index, "in an index"));
        let (symbol, sort) = self.meaning(used.name)?;
        self.allow(used.name.span, symbol, is_member)?;
        self.indexing(used, symbol)?;
        let found = match symbol.kind {
            SymbolKind::Clock => return self.misused_clock(used.span),
            SymbolKind::Parameter => Type { timed: Some(used.span), ..Type::constant(Sort::Number) },
            SymbolKind::Index => Type::constant(Sort::Number),
            SymbolKind::Location => Type { varies: true, ..Type::constant(Sort::Boolean) },
            kind => Type { varies: kind == SymbolKind::Variable, ..Type::constant(sort?) },
        };
        index.map_or(Some(found), |index| Some(found.with(index?)))
    }

    /// Whether the context lets `symbol` be used.
    fn allow(&mut self, span: Span, symbol: &Symbol, is_member: bool) -> Option<()> {
        use SymbolKind::{Automaton, Clock, Constant, Index, Location, Parameter, Variable};
        let (code, rule) = match (self.context, symbol.kind) {
            (_, Constant | Index)
            | (Context::Guard | Context::Question(_), Clock | Parameter | Variable)
            | (Context::Assumption | Context::Deadline | Context::Probability, Parameter)
            | (Context::Update | Context::Probability | Context::Network(_), Variable) => return Some(()),
            (Context::Network(_) | Context::Question(_), Location) if is_member => return Some(()),
            (Context::Constant(what), _) => (&NOT_CONSTANT, format!("{what} must be constant")),
            (Context::Network(what) | Context::Question(what), Automaton) => {
                (&NOT_ALLOWED, format!("{what} names one of its locations, as in `{}.Location`", symbol.name))
            }
            (Context::Question(what), _) => {
                (&NOT_ALLOWED, format!("{what} speaks only of locations, variables, clocks and parameters"))
            }
            (Context::Network(what), _) => (&NOT_ALLOWED, format!("{what} speaks only of locations and variables")),
            (Context::Deadline, _) => (&NOT_ALLOWED, "a deadline speaks only of constants and parameters".into()),
            (Context::Assumption, _) => (&NOT_ALLOWED, "an `assume` speaks only of parameters and constants".into()),
            (Context::Probability, _) => {
                (&NOT_CONSTANT, "a probability may use only constants, parameters and variables".into())
            }
            (Context::Update, _) => (&NOT_ALLOWED, "an update may use only variables and constants".into()),
            (Context::Guard, _) => {
                (&NOT_ALLOWED, "only a goal, measure or cost may speak of automata and their locations".into())
            }
        };
        self.error(code, span, format!("`{}` is {}, but {rule}", symbol.name, symbol.kind.with_article()))
    }

    fn member(&mut self, span: Span, [owner, member]: &[Indexed; 2]) -> Option<Type> {
        self.owner(span, owner)?;
        self.name(member, true)
    }

    /// The automaton before a `.`.
    pub(super) fn owner(&mut self, span: Span, owner: &Indexed) -> Option<()> {
        let (automaton, _) = self.meaning(owner.name)?;
        if automaton.kind != SymbolKind::Automaton {
            let message = format!("`{}` is {}, not an automaton", automaton.name, automaton.kind.with_article());
            return self.error(&NOT_ALLOWED, owner.name.span, message);
        }
        if self.context == Context::Deadline {
            return self.error(&NOT_ALLOWED, span, "a deadline speaks only of constants and parameters");
        }
        if !matches!(self.context, Context::Network(_) | Context::Question(_)) {
            let error = Diagnostic::error(
                &NOT_ALLOWED,
                span,
                format!("only a goal, measure or cost may name {}", self.quote(span)),
            );
            self.sink.push(error.with_help("automata share what is declared outside them, and synchronise on actions"));
            return None;
        }
        self.indexing(owner, automaton)?;
        if let Some(index) = &owner.index {
            let outer = std::mem::replace(&mut self.context, Context::Constant("the index of an automaton"));
            let index = self.operand(index, Sort::Number);
            self.context = outer;
            index?;
        }
        Some(())
    }

    fn call(&mut self, function: Name, arguments: &[Expr]) -> Option<Type> {
        let name = function.span.of(self.text);
        let (fits, takes) = match name {
            "min" | "max" => (arguments.len() >= 2, "two or more numbers"),
            "pow" => (arguments.len() == 2, "a base and an exponent"),
            "abs" | "floor" | "ceil" => (arguments.len() == 1, "one number"),
            _ => return self.unknown_function(function.span),
        };
        if !fits {
            return self.error(&BAD_CALL, function.span, format!("`{name}` takes {takes}"));
        }
        let mut result = Some(Type::constant(Sort::Number));
        for argument in arguments {
            result = result.zip(self.untimed_number(argument, "in a function")).map(|(a, b)| a.with(b));
        }
        result
    }

    fn unknown_function(&mut self, span: Span) -> Option<Type> {
        let word = span.of(self.text);
        let error = |advice: String| {
            Diagnostic::error(&BAD_CALL, span, format!("there is no function {}{advice}", self.quote(span)))
        };
        let error = match Speller::default().closest(word, tolerance(word), FUNCTIONS.map(|name| (name, ()))) {
            Some((meant, ())) => error(format!(": did you mean `{meant}`?")).with_replacement(meant),
            None => error(String::new()).with_help(format!("the functions are {}", FUNCTIONS.join(", "))),
        };
        self.sink.push(error);
        None
    }
}
