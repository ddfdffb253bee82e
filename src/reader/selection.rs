//! The constraints that a user means by a class, an id, a note or a line.

use super::Reading;
use crate::model::ConstraintId;
use crate::text::{Span, closest, listed, shortened};

impl Reading {
    /// In order, and at least one. `#3` is the constraint with that number, from 0.
    pub fn constraints_named(&self, name: &str) -> Result<Vec<ConstraintId>, String> {
        let (all, name) = (self.model.constraint_ids(), name.trim());
        let found: Vec<_> = if let Ok(line) = name.parse() {
            all.filter(|&id| self.is_on_line(id, line)).collect()
        } else if let Some(Ok(number)) = name.strip_prefix('#').map(str::parse::<usize>) {
            all.skip(number).take(1).collect()
        } else {
            let has_name = |&id: &ConstraintId| {
                let has_note =
                    || self.enclosing(id).any(|around| around.text_of("note").is_some_and(|note| note.trim() == name));
                self.constraint_name(id).is_some_and(|own| own == name)
                    || self.classes(id).any(|own| own == name)
                    || has_note()
            };
            all.filter(has_name).collect()
        };
        if found.is_empty() { Err(self.why_none_is_named(name)) } else { Ok(found) }
    }

    fn is_on_line(&self, constraint: ConstraintId, line: usize) -> bool {
        if self.origins.is_some() {
            let found = self.constraint_whereabouts(constraint);
            return (found.line..=found.end_line).contains(&line);
        }
        let source = self.source();
        let covers = |span: Span| (source.line_number(span.start())..=source.line_number(span.end())).contains(&line);
        let own = self.sources[constraint.index()];
        covers(own.span) || covers(own.template) || self.enclosing(constraint).any(|around| covers(around.start_tag()))
    }

    /// With the ids of the blocks and the group around it.
    fn classes(&self, constraint: ConstraintId) -> impl Iterator<Item = &str> {
        let texts = self.enclosing(constraint).flat_map(|element| [element.value_of("class"), element.value_of("id")]);
        texts.flatten().flat_map(str::split_whitespace)
    }

    fn why_none_is_named(&self, name: &str) -> String {
        if name.parse::<usize>().is_ok() {
            return format!("There is no constraint on line {name}");
        }
        let classes: std::collections::BTreeSet<_> =
            self.model.constraint_ids().flat_map(|id| self.classes(id)).collect();
        let noun = if self.origins.is_some() { "tag" } else { "class or id" };
        let advice = match closest(name, classes.iter().copied()) {
            Some(similar) => format!("Did you mean `{similar}`?"),
            None if classes.is_empty() => "Give the number of its line".to_owned(),
            None => format!("Give the number of a line, or one of {}", listed(classes, 8)),
        };
        format!("No constraint has the {noun} `{}`. {advice}", shortened(name, 40))
    }
}
