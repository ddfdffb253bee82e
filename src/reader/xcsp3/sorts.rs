//! Symbols are stored as integers, so no constraint may compare one of each.

use super::Reader;
use super::items::Item;
use crate::reader::failure::Read;
use crate::syntax::Element;
use crate::text::Code;

/// What the values that one constraint compares have been so far.
#[derive(Clone, Copy, Default)]
pub struct Sorts {
    has_integers: bool,
    has_symbols: bool,
}

impl Sorts {
    fn of(items: &[Item]) -> Self {
        Self {
            has_integers: items.iter().any(|item| !item.is_symbolic() && !matches!(item, Item::Star)),
            has_symbols: items.iter().any(Item::is_symbolic),
        }
    }

    fn are_mixed(self) -> bool {
        self.has_integers && self.has_symbols
    }
}

impl Reader<'_, '_> {
    pub(super) fn note_sorts(&mut self, items: &[Item], part: Element) {
        if self.out.model.symbols.is_empty() {
            return;
        }
        let (found, constraint) = (Sorts::of(items), part.parent_name());
        let is_number = matches!(part.name(), "index" | "size" | "channel" | "circuit")
            || matches!(constraint, "channel" | "circuit")
            || (part.name() == "condition" && constraint != "element");
        self.sorts.has_integers |= if is_number { found.has_symbols } else { found.has_integers };
        self.sorts.has_symbols |= found.has_symbols;
    }

    /// For what was noted since the last call.
    pub(super) fn check_sorts(&mut self, constraint: Element) -> Read<()> {
        if std::mem::take(&mut self.sorts).are_mixed() {
            Err(self.mistake(Code::BadValue, constraint, "Symbols cannot be compared with integers"))
        } else {
            Ok(())
        }
    }
}
