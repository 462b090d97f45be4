//! Fischer's mutual exclusion protocol in any size. A write to the lock may fail, which gives it intervals to edit.

#[derive(Clone, Copy)]
pub enum Delays {
    Constant,
    Parametric,
}

impl Delays {
    pub const BOTH: [Self; 2] = [Self::Constant, Self::Parametric];

    pub fn name(self) -> &'static str {
        match self {
            Self::Constant => "no parameters",
            Self::Parametric => "2 parameters",
        }
    }
}

const LINES_PER_PROCESS: usize = 20;

/// Every process is written out, so that the text grows with their number.
pub fn model(processes: usize, delays: Delays) -> String {
    let delays = match delays {
        Delays::Constant => "const write = 10; const wait = 10;",
        Delays::Parametric => "param write, wait;",
    };
    let automata: String = (1..=processes).map(process).collect();
    format!(
        "// Fischer's protocol.\n{delays}\nvar turn: 0..{processes} = 0;\n{automata}\
         goal never collision: P1.Critical && P2.Critical;\n"
    )
}

/// A model of at least this many lines.
pub fn long_model(lines: usize) -> String {
    model(lines / LINES_PER_PROCESS, Delays::Constant)
}

fn process(index: usize) -> String {
    format!(
        "automaton P{index} {{
    clock x;
    initial location Idle {{
        when turn == 0 -> Request do x := 0;
    }}
    location Request {{
        invariant x <= write;
        on claim{index} {{
            [0.9, 1] -> Wait do x := 0, turn := {index};
            [0, 0.1] -> Idle;
        }}
    }}
    location Wait {{
        when turn == 0 -> Request do x := 0;
        when x > wait && turn == {index} -> Critical;
    }}
    location Critical {{
        -> Idle do turn := 0;
    }}
}}
"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_models_are_clean_and_as_long_as_asked() {
        assert_eq!(process(1).lines().count(), LINES_PER_PROCESS);
        for delays in Delays::BOTH {
            assert!(pipta_syntax::check(&model(3, delays)).diagnostics.is_empty());
        }
    }
}
