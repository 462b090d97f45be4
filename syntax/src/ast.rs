//! The tree of a text, broken or not. The nodes hold spans, not strings: read them with `Span::of`.
//!
//! What is missing is an empty `Name` or an `ExprKind::Missing`, at the place where it should stand.

use pipta_model::{Operator, Prefix, Relation, Urgency};

use crate::text::LINE_BREAKS;
use crate::{Span, Token, TokenKind};

#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub items: Vec<Item>,
    /// Without comments, and with mistakes such as `&` for `&&` read as what was meant.
    pub tokens: Vec<Token>,
    pub comments: Vec<Token>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub span: Span,
    /// The name's place in `Tree::tokens`.
    pub(crate) token: u32,
}

#[derive(Clone, Debug)]
pub enum Item {
    Constant(Constant),
    Parameters(List),
    Actions(List),
    Clocks(List),
    Variable(Variable),
    Assumption(Condition),
    Automaton(Automaton),
    Goal(Goal),
    Cost(Cost),
    Measure(Box<Measure>),
    Requirement(Requirement),
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub span: Span,
    pub name: Name,
    pub value: Expr,
}

/// What follows `param`, `action` or `clock`.
#[derive(Clone, Debug)]
pub struct List {
    pub span: Span,
    pub entries: Vec<Entry>,
}

/// A declared name, with its indices if it is a family of actions or an array.
#[derive(Clone, Debug)]
pub struct Entry {
    pub span: Span,
    pub name: Name,
    pub indices: Option<Box<Range>>,
    /// The whole numbers that a variable or parameter may be. `None` for `bool`, and for a rational parameter.
    pub values: Option<Box<Range>>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub span: Span,
    pub entry: Entry,
    pub initial: Expr,
}

#[derive(Clone, Debug)]
pub struct Range {
    pub low: Expr,
    pub high: Expr,
}

/// `i in 1..N`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub range: Range,
}

/// An `assume` or `invariant`; the span runs from the keyword to the `;`.
#[derive(Clone, Debug)]
pub struct Condition {
    pub span: Span,
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub span: Span,
    /// The word `never`.
    pub never: Option<Span>,
    pub name: Name,
    pub property: Property,
}

/// What a goal or requirement says of runs.
#[derive(Clone, Debug)]
pub enum Property {
    Reach(Expr),
    Forever(Expr),
    Eventually(Expr),
    LeadsTo(Expr, Expr),
}

#[derive(Clone, Debug)]
pub struct Cost {
    pub span: Span,
    pub name: Name,
    /// From `{` to `}`.
    pub body: Span,
    pub charges: Vec<Charge>,
}

/// `2 per time when A.Busy;`.
#[derive(Clone, Debug)]
pub struct Charge {
    pub span: Span,
    pub amount: Expr,
    pub per: Per,
    pub condition: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Per {
    /// With the word `time`.
    Time(Span),
    /// With the actions and labels after `on`. Without any, every step pays.
    Step(Vec<Indexed>),
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub span: Span,
    pub name: Name,
    /// The word `uniform`.
    pub uniform: Option<Span>,
    pub prefix: Option<Prefix>,
    pub quantity: Quantity,
    pub target: Expr,
}

#[derive(Clone, Debug)]
pub enum Quantity {
    /// `stay` follows `while`.
    Probability { deadline: Option<Deadline>, stay: Option<Expr> },
    /// With the word `time`.
    Time(Span),
    /// With the cost's name.
    Cost(Name),
}

#[derive(Clone, Debug)]
pub struct Deadline {
    pub span: Span,
    pub kind: DeadlineKind,
    pub bound: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeadlineKind {
    Within,
    Before,
    Steps,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    pub span: Span,
    pub name: Name,
    pub demand: Demand,
}

#[derive(Clone, Debug)]
pub enum Demand {
    /// `measure >= bound`.
    Threshold {
        measure: Name,
        relation: Relation,
        bound: Expr,
    },
    Runs(Box<Property>),
}

#[derive(Clone, Debug)]
pub struct Automaton {
    pub span: Span,
    pub name: Name,
    pub family: Option<Box<Binder>>,
    /// From `{` to `}`.
    pub body: Span,
    /// Clocks and variables.
    pub declarations: Vec<Item>,
    pub locations: Vec<Location>,
}

#[derive(Clone, Debug)]
pub struct Location {
    pub span: Span,
    /// The word `initial`.
    pub initial: Option<Span>,
    pub urgency: Urgency,
    pub name: Name,
    /// From `{` to `}`.
    pub body: Option<Span>,
    pub invariant: Option<Condition>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub span: Span,
    /// The `for`, `on` and `when` parts; empty if there is none.
    pub head: Span,
    pub binder: Option<Box<Binder>>,
    pub action: Option<Indexed>,
    pub guard: Option<Expr>,
    /// From `{` to `}`, or the one outcome.
    pub distribution: Span,
    pub branches: Vec<Branch>,
}

/// `name` or `name[index]`.
#[derive(Clone, Debug)]
pub struct Indexed {
    pub span: Span,
    pub name: Name,
    pub index: Option<Box<Expr>>,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub span: Span,
    /// `None` for an outcome that stands alone.
    pub probability: Option<Probability>,
    pub target: Name,
    pub updates: Vec<Update>,
}

#[derive(Clone, Debug)]
pub struct Probability {
    pub span: Span,
    pub low: Expr,
    /// `None` for a single value.
    pub high: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Update {
    pub span: Span,
    pub place: Indexed,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

/// Chains are flat, so a tree is no deeper than `limits::NESTING`.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Missing,
    Number,
    Boolean(bool),
    Deadlock,
    Name(Indexed),
    /// `A.name` or `A[i].name[j]`: the automaton, then its member.
    Member(Box<[Indexed; 2]>),
    Call(Name, Vec<Expr>),
    Parenthesised(Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Operators of one precedence.
    Arithmetic(Box<Expr>, Vec<(Operator, Expr)>),
    Compare(Box<Expr>, Vec<(Relation, Expr)>),
    Logic(Connective, Vec<Expr>),
    /// `condition ? then : otherwise`.
    Conditional(Box<[Expr; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    /// Groups to the right.
    Implies,
}

/// The functions of the language.
pub const FUNCTIONS: [&str; 6] = ["min", "max", "abs", "floor", "ceil", "pow"];

impl Name {
    pub(crate) fn missing(offset: u32) -> Self {
        Self { span: Span::empty(offset), token: u32::MAX }
    }

    pub fn is_missing(self) -> bool {
        self.span.is_empty()
    }
}

impl Item {
    /// The name of a goal, measure or requirement.
    pub fn question(&self) -> Option<Name> {
        match self {
            Self::Goal(Goal { name, .. }) | Self::Requirement(Requirement { name, .. }) => Some(*name),
            Self::Measure(measure) => Some(measure.name),
            _ => None,
        }
    }

    /// The conditions of a question, in which clocks and `deadlock` may stand.
    pub(crate) fn conditions_mut(&mut self) -> Vec<&mut Expr> {
        let property = match self {
            Self::Goal(goal) => &mut goal.property,
            Self::Requirement(Requirement { demand: Demand::Runs(property), .. }) => property,
            Self::Measure(measure) => {
                let stay =
                    if let Quantity::Probability { stay, .. } = &mut measure.quantity { stay.as_mut() } else { None };
                return std::iter::once(&mut measure.target).chain(stay).collect();
            }
            _ => return Vec::new(),
        };
        match property {
            Property::Reach(only) | Property::Forever(only) | Property::Eventually(only) => vec![only],
            Property::LeadsTo(trigger, response) => vec![trigger, response],
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Constant(Constant { span, .. })
            | Self::Parameters(List { span, .. })
            | Self::Actions(List { span, .. })
            | Self::Clocks(List { span, .. })
            | Self::Variable(Variable { span, .. })
            | Self::Assumption(Condition { span, .. })
            | Self::Automaton(Automaton { span, .. })
            | Self::Goal(Goal { span, .. })
            | Self::Cost(Cost { span, .. })
            | Self::Requirement(Requirement { span, .. }) => *span,
            Self::Measure(measure) => measure.span,
        }
    }
}

impl Property {
    pub fn conditions(&self) -> Vec<&Expr> {
        match self {
            Self::Reach(only) | Self::Forever(only) | Self::Eventually(only) => vec![only],
            Self::LeadsTo(trigger, response) => vec![trigger, response],
        }
    }
}

impl Requirement {
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.demand {
            Demand::Threshold { bound, .. } => vec![bound],
            Demand::Runs(property) => property.conditions(),
        }
    }
}

impl Charge {
    pub fn actions(&self) -> &[Indexed] {
        if let Per::Step(actions) = &self.per { actions } else { &[] }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let indices = self.actions().iter().filter_map(|action| action.index.as_deref());
        [&self.amount].into_iter().chain(indices).chain(&self.condition)
    }
}

impl Measure {
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let clauses = match &self.quantity {
            Quantity::Probability { deadline, stay } => {
                [deadline.as_ref().map(|deadline| &deadline.bound), stay.as_ref()]
            }
            Quantity::Time(_) | Quantity::Cost(_) => [None, None],
        };
        [&self.target].into_iter().chain(clauses.into_iter().flatten())
    }
}

impl Entry {
    pub fn ranges(&self) -> impl Iterator<Item = &Range> {
        self.indices.iter().chain(&self.values).map(Box::as_ref)
    }
}

impl Range {
    pub fn span(&self) -> Span {
        self.low.span.to(self.high.span)
    }
}

impl Expr {
    pub(crate) fn missing(offset: u32) -> Self {
        Self { span: Span::empty(offset), kind: ExprKind::Missing }
    }

    /// Visits the operands, indices and arguments, in the order of the text.
    pub fn children<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        match &self.kind {
            ExprKind::Missing | ExprKind::Number | ExprKind::Boolean(_) | ExprKind::Deadlock => {}
            ExprKind::Name(name) => name.index.as_deref().into_iter().for_each(visit),
            ExprKind::Member(parts) => parts.iter().filter_map(|part| part.index.as_deref()).for_each(visit),
            ExprKind::Parenthesised(inner) | ExprKind::Not(inner) | ExprKind::Negate(inner) => visit(inner),
            ExprKind::Call(_, operands) | ExprKind::Logic(_, operands) => operands.iter().for_each(visit),
            ExprKind::Conditional(operands) => operands.iter().for_each(visit),
            ExprKind::Arithmetic(first, rest) => operands(first, rest).for_each(visit),
            ExprKind::Compare(first, rest) => operands(first, rest).for_each(visit),
        }
    }
}

pub(crate) fn operands<'a, T>(first: &'a Expr, rest: &'a [(T, Expr)]) -> impl Iterator<Item = &'a Expr> {
    std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand))
}

impl Tree {
    pub fn automata(&self) -> impl Iterator<Item = &Automaton> {
        self.items.iter().filter_map(|item| if let Item::Automaton(automaton) = item { Some(automaton) } else { None })
    }

    /// The items outside automata, and then those inside.
    pub fn all_items(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().chain(self.automata().flat_map(|automaton| &automaton.declarations))
    }

    /// The token that a cursor at `offset` is in, or just before.
    pub fn token_at(&self, offset: u32) -> Option<Token> {
        let token = self.tokens.get(self.tokens.partition_point(|token| token.span.end <= offset))?;
        (token.span.start <= offset).then_some(*token)
    }

    /// The `///` comments directly above the declaration that covers `statement`.
    pub fn documentation_comments(&self, text: &str, statement: Span) -> &[Token] {
        let before = &self.comments[..self.comments.partition_point(|comment| comment.span.end <= statement.start)];
        let mut next = statement.start;
        let attached = before.iter().rev().take_while(|comment| {
            let gap = Span { start: comment.span.end, end: std::mem::replace(&mut next, comment.span.start) };
            comment.is_documentation(text) && comment.starts_line && is_one_line_break(gap.of(text))
        });
        &before[before.len() - attached.count()..]
    }

    /// What the `///` comments directly above a declaration say.
    pub fn documentation(&self, text: &str, statement: Span) -> Option<String> {
        let lines = self.documentation_comments(text, statement).iter().map(|comment| {
            let line = comment.span.of(text).trim_start_matches('/');
            line.strip_prefix(' ').unwrap_or(line).trim_end()
        });
        Some(lines.collect::<Vec<_>>().join("\n")).filter(|documentation| !documentation.is_empty())
    }
}

fn is_one_line_break(gap: &str) -> bool {
    gap.trim_start().is_empty() && gap.replace("\r\n", "\n").matches(LINE_BREAKS).count() == 1
}

impl Token {
    pub fn is_documentation(self, text: &str) -> bool {
        let comment = self.span.of(text);
        self.kind == TokenKind::LineComment && comment.starts_with("///") && !comment.starts_with("////")
    }
}
