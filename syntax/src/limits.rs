//! Sizes past which a model is refused, so that no text exhausts the stack, the memory or the user's patience.

use crate::diagnostic::codes;

/// Bytes of text.
pub const FILE_SIZE: usize = 32 << 20;
/// Names, numbers, symbols and comments in a file.
pub const TOKENS: usize = 4_000_000;
/// Levels of brackets and operators within one another. A chain such as `a + b - c` is one level.
pub const NESTING: usize = 128;
/// Digits in a number as written.
pub const DIGITS: usize = 500;
/// The size of the exponent in a number such as `1e-3`.
pub const EXPONENT: u32 = 500;
/// Bits in the numerator or denominator of a computed number.
pub const NUMBER_BITS: u64 = 4096;
/// Members of a family of automata or actions, instances of a `for` edge, and elements of an array.
pub const MEMBERS: usize = 100_000;
/// Declarations, edges, branches and operands, once families and `for` edges are written out.
pub const EXPANSION: usize = 4_000_000;
/// Diagnostics of one severity.
pub const DIAGNOSTICS: usize = 100;

codes! {
    TOO_LARGE = "too-large" {
        summary: "The model passes a size limit",
        explanation: "Files, families, arrays and the model that results from writing them out have limits, far \
            above what an analysis can explore. The message names the limit.",
        example: "automaton Node[i in 1..1000000] {\n    initial location Idle;\n}\n",
        cure: "Check the range for a slip, or analyse a smaller instance.",
    }
    TOO_DEEP = "too-deep" {
        summary: "An expression is nested too deeply",
        explanation: "Brackets and operators may stand within one another 128 levels deep. Chains such as \
            `a + b + c` or `a || b || c` count as one level, however long they are.",
        example: "const DEEP = \
            !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!\n    \
            !!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!true;\n",
        cure: "Drop brackets that are not needed, or name a part of the expression with `const`.",
    }
    NUMBER_TOO_LARGE = "number-too-large" {
        summary: "A number is too large to work with",
        explanation: "Numbers are exact, so they are refused rather than rounded. One may be written with 500 digits \
            and an exponent up to 500, and computed up to 4096 bits. The ends of a range must fit in 64 bits.",
        example: "const HUGE = pow(10, 100000);\n",
        cure: "Use a coarser unit of time, or a smaller range.",
    }
    TOO_MANY = "too-many-diagnostics" {
        summary: "Further diagnostics are left out",
        explanation: "At most 100 diagnostics of each severity are reported about the text of one file, and \
            1,000 of each code from its analysis. So many errors often mean that the file is written in another \
            language.",
        example: ";;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;\n\
            ;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;\n",
        cure: "Mend the ones shown and check again. For a model of another tool, use `pipta import`.",
    }
}
