//! The words for a block, a group or a slide.

use crate::reader::{Passage, Reading};
use crate::report::labels::Length;
use crate::text::shortened;

impl Passage {
    /// "the group “no two talks share a room”".
    pub fn name(self, reading: &Reading, length: Length) -> String {
        let Some(element) = self.element(reading) else { return "the constraints".to_owned() };
        let own = element.ancestors().take_while(|&around| Self::of(reading, around) == Some(self));
        let title =
            own.flat_map(|around| ["note", "id", "name", "class"].map(|key| around.attribute(key))).flatten().next();
        match title {
            Some(title) => format!("the {} “{}”", element.name(), shortened(title.content().text(), length.most(50))),
            None => match element.children().next() {
                Some(template) if element.name() == "group" => format!("the group of `{}`", template.name()),
                _ => format!("the {}", element.name()),
            },
        }
    }

    /// Its name and its line.
    pub fn reference(self, reading: &Reading) -> String {
        let line = reading.whereabouts(self.mark(reading), &[]);
        format!("{} on {line}", self.name(reading, Length::Short))
    }
}
