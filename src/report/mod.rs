//! Results as the user gets them: sentences, diagnostics, pictures and JSON.

mod aims;
pub mod breakdown;
pub mod comparison;
mod derived;
mod diagnostics;
pub mod explanation;
pub mod export;
mod figures;
pub mod findings;
pub mod instances;
pub mod json;
pub mod labels;
pub mod markdown;
mod nogoods;
mod overview;
mod page;
pub mod pictures;
pub mod reformulations;
pub mod structure;
mod tags;
pub mod values;
pub mod verdicts;
pub mod verification;
pub mod view;
