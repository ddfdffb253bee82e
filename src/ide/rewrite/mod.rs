//! The edits that we offer. None loses the user's text.

mod comments;
mod domains;
mod format;
mod skeleton;
#[cfg(test)]
mod tests;

pub use comments::{declare_clusters, write_solution};
pub use domains::tighten_domains;
pub use format::format;
pub use skeleton::skeleton;
