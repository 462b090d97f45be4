//! Markdown tables, and the figures in them.

use std::fmt;
use std::time::Duration;

use crate::process::Usage;

/// Filled as a row is measured, so that a failure loses nothing measured before it.
#[derive(Default)]
pub struct Table {
    rows: Vec<Vec<String>>,
    targets: Vec<String>,
}

impl Table {
    pub fn header(&mut self, titles: &[&str]) {
        self.rows = vec![titles.iter().map(|&title| title.into()).collect(), vec!["---".into(); titles.len()]];
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let cells: Vec<_> = cells.into_iter().collect();
        eprintln!("{}", cells.join(", "));
        self.rows.push(cells);
    }

    /// A row whose figure must stay under a limit.
    pub fn latency(&mut self, work: &str, figure: Duration, limit: Duration) {
        self.row([work.into(), time(figure), format!("under {} ms", limit.as_millis()), mark(figure < limit)]);
    }

    /// A target for the table as a whole.
    pub fn target(&mut self, text: &str, met: bool) {
        self.targets.push(format!("- {text}: {}", mark(met)));
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |cells: &Vec<String>| {
            format!("| {} |", cells.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | "))
        };
        let gap = (!self.targets.is_empty()).then(String::new);
        let lines: Vec<_> = self.rows.iter().map(row).chain(gap).chain(self.targets.iter().cloned()).collect();
        formatter.write_str(&lines.join("\n"))
    }
}

pub fn mark(met: bool) -> String {
    if met { "met" } else { "**missed**" }.into()
}

/// About three significant digits.
fn figure(value: f64) -> String {
    format!("{value:.*}", usize::from(value < 100.0) + usize::from(value < 10.0))
}

pub fn time(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds < 1.0 => format!("{} ms", figure(seconds * 1e3)),
        seconds => format!("{} s", figure(seconds)),
    }
}

pub fn memory(kibibytes: u64) -> String {
    format!("{} MiB", figure(kibibytes as f64 / 1024.0))
}

pub fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

/// Wall time, processor time and memory.
pub fn usage(usage: Usage) -> [String; 3] {
    let killed = if usage.overran { "over " } else { "" };
    [time(usage.wall), time(usage.processor), memory(usage.kibibytes)].map(|cell| format!("{killed}{cell}"))
}

/// The least sample that at least `percent` of them do not exceed.
pub fn percentile(samples: &[Duration], percent: usize) -> Duration {
    let mut sorted = samples.to_vec();
    sorted.sort();
    sorted[(sorted.len() * percent).div_ceil(100) - 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let samples: Vec<_> = (1..=20).rev().map(Duration::from_secs).collect();
        assert_eq!([50, 95, 100].map(|percent| percentile(&samples, percent).as_secs()), [10, 19, 20]);
    }

    #[test]
    fn a_figure_at_its_limit_is_missed_and_bars_stay_in_their_cell() {
        let mut table = Table::default();
        table.latency("a || b", Duration::from_millis(10), Duration::from_millis(10));
        assert_eq!(table.to_string(), "| a \\|\\| b | 10.0 ms | under 10 ms | **missed** |");
    }
}
