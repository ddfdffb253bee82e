//! Text with positions: spans, lines, edits, and how bytes on disk become text.

mod buffer;
mod decode;
mod diagnostic;
mod edit;
mod load;
mod save;
mod source;
mod span;
mod wording;

pub use buffer::{Buffer, Flattener};
pub use decode::{declared_as_utf8, decode};
pub use diagnostic::{Code, Diagnostic, Fix, Severity};
pub use edit::{Change, Edit};
pub use load::{LoadError, load, load_bytes};
pub use save::write_whole;
pub use source::{ColumnUnit, Position, Source};
pub use span::Span;
pub use wording::{closest, counted, grouped, listed, magnitude, printable, shortened};
