//! The most that an input may ask for. Each limit lies well above real files, and keeps reading under 2 GiB.

/// Of a file, after decompression.
pub const TEXT_BYTES: usize = 256 << 20;
pub const ELEMENTS: usize = 8_000_000;
pub const ELEMENT_DEPTH: usize = 200;
pub const EXPRESSION_DEPTH: usize = 1000;
/// Variables and array cells, over the whole instance.
pub const VARIABLES: usize = 4_000_000;
pub const ARRAY_DIMENSIONS: usize = 32;
/// Items of all lists together, once `x[]`, `7x3`, `%...` and slides are written out.
pub const EXPANDED_TERMS: usize = 30_000_000;
/// Over all tables.
pub const TABLE_CELLS: usize = 100_000_000;
/// After an error in every line, more of them help nobody.
pub const FINDINGS: usize = 20_000;
/// In all the solutions of one list together.
pub const LISTED_VALUES: usize = 10_000_000;
/// Of a solution in JSON or CSV.
pub const SOLUTION_BYTES: usize = 64 << 20;
