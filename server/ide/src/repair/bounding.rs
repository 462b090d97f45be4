//! Fixes for a search that does not end: bounds on the parameters, each offered only if it is seen to end it.

use num_traits::Signed;
use pipta_analysis::{Limits, Progress, analyse};
use pipta_model::{Expr, Model, Rational};
use pipta_report::Snapshot;
use pipta_syntax::ast::Item;
use pipta_syntax::{Fix, Named, TextEdit};

use super::trial::Trials;
use crate::rewrite;

/// The upper end that is tried if the model's constants suggest none, or one that is too far.
const PLAIN_END: i64 = 20;

/// How many parameters are also tried one by one.
const MAX_SINGLES: usize = 3;

/// The preferred fix comes first. The time limit is for all the analyses together.
pub fn ending_the_search(snapshot: &Snapshot, limits: &Limits) -> Vec<Fix> {
    let (Some(lowered), trials) = (snapshot.lowered(), Trials::new(snapshot, limits)) else { return Vec::new() };
    let is_real = |(index, _): &(usize, &Named)| lowered.model.whole.iter().all(|(whole, _)| whole.index() != *index);
    let all: Vec<_> = lowered.map.parameters.iter().enumerate().filter(is_real).map(|(_, named)| named).collect();
    let mut ends = vec![round_end(&lowered.model), PLAIN_END];
    ends.dedup();
    let ends_search = |fix: &Fix| {
        let report = trials.model(&fix.edits).zip(trials.limits()).map(|(model, limits)| analyse(&model, &limits));
        report.is_some_and(|report| {
            matches!(report.progress, Progress::Finished | Progress::Covered) && report.findings.is_ok()
        })
    };
    let tried = |fix: &dyn Fn(i64) -> Option<Fix>| ends.iter().filter_map(|&end| fix(end)).find(ends_search);
    let mut fixes = Vec::new();
    if !all.is_empty() {
        let whole = tried(&|end| Some(whole_range(&all, end)));
        fixes.extend(tried(&|end| assumption(snapshot, &all, end)).into_iter().chain(whole));
    }
    for one in all.chunks(1).filter(|_| all.len() > 1).take(MAX_SINGLES) {
        fixes.extend(tried(&|end| Some(whole_range(one, end))));
    }
    fixes.iter_mut().take(1).for_each(|fix| fix.preferred = true);
    fixes
}

/// The first of 20, 50, 100, 200 and so on that is past every constant bound.
fn round_end(model: &Model) -> i64 {
    let mut largest = Rational::default();
    for guard in model.guards().chain(&model.assumptions) {
        guard.comparisons(&mut |_, _, bound, _| {
            if let Expr::Constant(offset) = &bound.offset {
                largest = largest.clone().max(offset.abs());
            }
        });
    }
    let mut ends = (1..18).flat_map(|power| [2, 5, 10].map(|digit| digit * 10i64.pow(power)));
    ends.find(|&end| Rational::from_integer(end.into()) > largest).unwrap_or(PLAIN_END)
}

fn whole_range(parameters: &[&Named], end: i64) -> Fix {
    let names: Vec<_> = parameters.iter().map(|named| named.name.as_str()).collect();
    let edits = parameters.iter().map(|named| TextEdit::insert(named.span.end, format!(": 1..{end}"))).collect();
    Fix {
        title: format!("Let {} take whole values from 1 to {end}: the search ends", names.join(", ")),
        edits,
        preferred: false,
    }
}

/// A period that may be as short as one likes keeps a search going as well as a timeout that may be as long.
fn assumption(snapshot: &Snapshot, parameters: &[&Named], end: i64) -> Option<Fix> {
    let last = snapshot
        .checked
        .tree
        .items
        .iter()
        .rev()
        .find(|item| matches!(item, Item::Parameters(_) | Item::Assumption(_)))?;
    let condition =
        parameters.iter().map(|named| format!("1 <= {} <= {end}", named.name)).collect::<Vec<_>>().join(" && ");
    let edits = vec![rewrite::insert_after(snapshot, last.span(), &format!("assume {condition};"))];
    Some(Fix { title: format!("Assume {condition}: the search ends"), edits, preferred: false })
}
