//! From the ids of a model back to names and places in its text.

use pipta_model::{
    ActionId, AutomatonId, BranchId, ClockId, EdgeId, GoalId, LocationId, MeasureId, QuestionId, RequirementId, Site,
    VariableId,
};

use crate::foreign::Foreign;
use crate::{Span, SymbolId};

/// Each list is indexed by the matching id of the model. The members of a family share their spans.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub parameters: Vec<Named>,
    pub clocks: Vec<Named>,
    pub variables: Vec<Named>,
    pub actions: Vec<Named>,
    pub automata: Vec<Named>,
    pub locations: Vec<Named>,
    pub goals: Vec<Named>,
    pub costs: Vec<Named>,
    pub measures: Vec<Named>,
    pub requirements: Vec<Named>,
    pub edges: Vec<EdgeSource>,
    /// By variable: whether its type is `bool`.
    pub booleans: Vec<bool>,
    /// By location: the condition of its invariant.
    pub invariants: Vec<Option<Span>>,
    /// By assumption: the whole `assume`, or the parameter with its range.
    pub assumptions: Vec<Span>,
    pub sites: Vec<Span>,
    /// `Some` if the model is imported, and the spans are in the other tool's file.
    pub foreign: Option<Foreign>,
    /// The value of each constant, and of each parameter that a setting fixes. A Boolean is 0 or 1.
    pub constants: Vec<(Named, pipta_model::Rational)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named {
    /// As a goal would write it: `Client[1].x`, `served[2]`.
    pub name: String,
    /// Without its automaton: `x`.
    pub short: String,
    /// The name in its declaration.
    pub span: Span,
    /// The whole declaration.
    pub whole: Span,
    /// The automaton that declares the name.
    pub owner: Option<AutomatonId>,
    pub symbol: SymbolId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EdgeSource {
    pub whole: Span,
    /// `on b when ...`. For an edge without one, its `{` or `->`.
    pub head: Span,
    /// What follows `on`.
    pub action: Option<Span>,
    /// The action or label, with its index: `send[1]`.
    pub label: Option<String>,
    /// What follows `when`.
    pub guard: Option<Span>,
    /// From `{` to `}`, or the one outcome.
    pub distribution: Span,
    pub branches: Vec<BranchSource>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BranchSource {
    pub whole: Span,
    /// With its brackets. `None` for an outcome that stands alone.
    pub probability: Option<Span>,
}

macro_rules! named {
    ($($list:ident: $id:ident, $one:ident;)*) => {$(
        pub fn $one(&self, id: $id) -> &Named {
            &self.$list[id.index()]
        }
    )*};
}

impl SourceMap {
    named! {
        clocks: ClockId, clock;
        variables: VariableId, variable;
        actions: ActionId, action;
        automata: AutomatonId, automaton;
        locations: LocationId, location;
        goals: GoalId, goal;
        measures: MeasureId, measure;
        requirements: RequirementId, requirement;
    }

    pub fn edge(&self, id: EdgeId) -> &EdgeSource {
        &self.edges[id.index()]
    }

    pub fn branch(&self, id: BranchId) -> &BranchSource {
        &self.edge(id.edge).branches[id.index]
    }

    pub fn site(&self, site: Site) -> Span {
        self.sites[site.index()]
    }

    pub fn is_boolean(&self, id: VariableId) -> bool {
        self.booleans[id.index()]
    }

    pub fn parameter_names(&self) -> Vec<&str> {
        self.parameters.iter().map(|named| named.name.as_str()).collect()
    }

    /// Without their automaton if the model has only one.
    pub fn clock_names(&self) -> Vec<&str> {
        self.clocks.iter().map(|clock| self.display(clock)).collect()
    }

    /// The short name if the model has only one automaton, else the full one.
    pub fn display<'a>(&self, named: &'a Named) -> &'a str {
        if self.automata.len() == 1 { &named.short } else { &named.name }
    }

    /// The goals, then the measures, then the requirements.
    pub fn questions(&self) -> impl Iterator<Item = (QuestionId, &Named)> {
        let goals = (0..).map(GoalId::new).map(QuestionId::Goal).zip(&self.goals);
        let measures = (0..).map(MeasureId::new).map(QuestionId::Measure).zip(&self.measures);
        let requirements = (0..).map(RequirementId::new).map(QuestionId::Requirement).zip(&self.requirements);
        goals.chain(measures).chain(requirements)
    }
}
