//! Why there is no solution, why a value is impossible, and what to change.

mod bound;
mod conflict;
mod domains;
mod edits;
mod explanation;
mod fixes;
mod parts;
mod pipeline;
mod proof;
mod prover;
mod reasons;
mod removal;
mod repair;
mod setting;
mod strictness;
mod subset;
mod tags;
#[cfg(test)]
mod tests;
mod values;

pub use bound::better_than;
pub use conflict::{Conflict, Shrinking, another_conflict, shrink};
pub use domains::{Blame, BlamedDomain, Side, blame_domains};
pub use edits::{Edits, Example, ExampleVerdict, LIKELY, Made, Proposal, Search, Suspect};
pub use edits::{edits_of_xml, suspects, with_example};
pub use explanation::{Depth, Explanation, Pin, pinned_fact};
pub use fixes::{Goal, NumberFix, Subject, fixes};
pub use parts::{Narrowed, all_parts, narrow};
pub use pipeline::Explainer;
pub use proof::{Argument, Branch, Deduction, Effort, Ending, Imbalance, Line, Link, Merging, Proof, outline, prove};
pub use proof::{READABLE_LINES, Shortage, kinds, line_count, merging_for};
pub use prover::{Fact, Prover};
pub use reasons::{Reason, reasons};
pub use removal::{comment_out, take_out};
pub use repair::{Repair, repair, repair_by_parts};
pub use setting::Setting;
pub use subset::minimal_subset;
pub use tags::{Tagged, blamed_tags, broken_by, untagged};
pub use values::{ValueReport, possible_values};
