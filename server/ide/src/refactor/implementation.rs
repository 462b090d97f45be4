//! An implementation, for a file of its own.

use pipta_analysis::Limits;
use pipta_model::GoalId;
use pipta_report::{self as report, Snapshot, Words};
use pipta_syntax::SymbolKind;

pub struct NewFile {
    pub title: String,
    pub text: String,
}

/// On the name of an automaton, any implementation; on that of a goal, one that reaches it.
pub fn at(snapshot: &Snapshot, offset: u32, limits: &Limits) -> Option<NewFile> {
    let (lowered, findings) = (snapshot.lowered()?, snapshot.findings()?);
    let symbol = snapshot.checked.names.at(offset)?.symbol;
    let goal = lowered.map.goals.iter().position(|goal| goal.symbol == symbol);
    let answer = match goal {
        Some(goal) => &findings.goals.get(goal)?.answer,
        None if snapshot.checked.names.symbol(symbol).kind == SymbolKind::Automaton => &findings.consistency,
        None => return None,
    };
    let valuation = answer.witness.as_ref()?;
    let implementation = pipta_analysis::implement(&lowered.model, valuation, goal.map(GoalId::new), limits).ok()?;
    let at = Words::new(lowered).valuation(valuation);
    let mut title = "Write an implementation".to_owned();
    title.extend(goal.map(|goal| format!(" that reaches {}", lowered.map.goals[goal].name)));
    title.extend((!at.is_empty()).then(|| format!(" at {at}")));
    Some(NewFile { title, text: report::implementation::print(lowered, &at, &implementation) })
}
