//! Sizes past which a model is refused, so that no text exhausts the stack, the memory or the user's patience.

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
