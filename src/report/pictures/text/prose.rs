//! Sentences, explanations and the suite's table, wrapped to the width.

use super::{Drawing, Ink, Stroke};
use crate::report::explanation::Section;
use crate::report::markdown::table;
use crate::report::pictures::front::KeptSolution;
use crate::text::shortened;

impl Drawing {
    /// Lines after the first are indented further.
    pub fn add_prose(&mut self, text: &str, indent: usize, ink: Ink, place: Option<[usize; 2]>) {
        let mut line = " ".repeat(indent);
        for word in text.split_whitespace() {
            let is_started = !line.trim_start().is_empty();
            if is_started && line.chars().count() + 1 + word.chars().count() > self.width {
                self.lines.push(vec![Stroke { place, ..Stroke::new(&line, ink) }]);
                line = " ".repeat(indent + 2);
            } else if is_started {
                line.push(' ');
            }
            line += word;
        }
        self.lines.push(vec![Stroke { place, ..Stroke::new(&line, ink) }]);
    }

    pub fn add_suite(&mut self, rows: &[Vec<String>]) {
        for (position, line) in table(rows).lines().enumerate() {
            if position == 0 {
                self.start_paragraph();
            }
            self.add_line(line, if position == 0 { Ink::Faint } else { Ink::Plain });
        }
    }

    pub fn add_report(&mut self, sections: &[Section]) {
        for section in sections {
            self.start_paragraph();
            self.add_prose(&section.title, 0, Ink::Title, None);
            for entry in &section.entries {
                let place = entry.line.map(|line| [line, entry.column]);
                let first_line = self.lines.len();
                self.add_prose(&section.entry_text(entry), 2 * (entry.depth + 1), Ink::Plain, place);
                for stroke in self.lines[first_line..].iter_mut().flatten() {
                    stroke.wish.clone_from(&entry.wish);
                }
            }
        }
    }

    pub fn add_solutions(&mut self, solutions: &[KeptSolution]) {
        for (position, kept) in solutions.iter().enumerate() {
            if position == 0 {
                self.start_paragraph();
                self.add_line("Solutions:", Ink::Title);
            }
            let (role, ink) = match (kept.is_shown, kept.is_compared) {
                (true, _) => (" (shown)", Ink::Clue),
                (false, true) => (" (compared)", Ink::Changed),
                (false, false) => ("", Ink::Plain),
            };
            let text = format!("  {}{role}", shortened(&kept.label, self.width - role.len() - 2));
            self.lines.push(vec![Stroke { solution: Some(kept.number), ..Stroke::new(text, ink) }]);
        }
    }
}
