//! The source map below whole constraints: where a part, a domain or a single number is written.
//!
//! Nothing here is stored. It is scanned from the text when an explanation asks.

mod domains;
mod items;
mod neighbours;
mod numbers;
mod parts;
mod values;

pub use items::WrittenItem;
pub use neighbours::Neighbours;
pub use numbers::{NumberAnchor, RangeEnd, WrittenNumber};
pub use parts::WrittenPart;
pub use values::{domain_texts, value_at, written_values};
