//! A tolerant XML layer: any text gives a tree of elements with spans, and a list of errors.

mod builder;
mod content;
mod slips;
mod tag;
#[cfg(test)]
mod tests;
mod tree;

pub use content::{Content, Piece, comment, escaped};
pub use tag::Attribute;
pub use tree::{Element, Tree};
