//! An explanation in words.

mod arguments;
mod diagnostics;
mod example;
mod fixes;
mod members;
mod remedies;
mod report;
mod section;
mod steps;
#[cfg(test)]
mod tests;
mod wording;

pub(super) use members::Member;
pub use remedies::Remedy;
pub use section::{Entry, Section, SectionKind};
pub(super) use wording::{Room, Wording};
