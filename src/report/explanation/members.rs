//! The places that an explanation blames: parts of constraints, and domains.

use itertools::Itertools;

use super::{Room, Wording};
use crate::explain::{Argument, BlamedDomain, Ending, Explanation, Side};
use crate::model::{ConstraintId, Domain, Part, VariableId, VariableKind};
use crate::reader::{Reading, Whereabouts};
use crate::report::labels::{Length, Place};
use crate::text::{Span, listed, shortened};

pub struct Member {
    pub label: String,
    /// What to underline. At least one.
    pub marks: Vec<Span>,
    pub extent: Span,
    pub note: Option<String>,
    pub variables: Vec<VariableId>,
    /// The constraint that it is, or is a part of.
    pub owner: Option<ConstraintId>,
}

/// In characters.
const LONGEST_LABEL: usize = 160;

impl Member {
    pub fn place(self, reading: &Reading) -> Place {
        let whereabouts = self.whereabouts(reading);
        Place::at(self.label, whereabouts).about(&reading.model, self.variables)
    }

    pub fn whereabouts(&self, reading: &Reading) -> Whereabouts {
        reading.whereabouts(self.extent, &self.variables)
    }

    /// Where its message goes: on a number if it has one, since that is what may be wrong.
    pub fn main_mark(&self, reading: &Reading) -> Span {
        let has_number = |mark: &&Span| !reading.numbers_in(**mark).is_empty();
        *self.marks.iter().take(4).find(has_number).unwrap_or(&self.marks[0])
    }

    pub fn of_constraint(reading: &Reading, id: ConstraintId, length: Length) -> Self {
        let constraint = reading.model.constraint(id);
        let name = reading.constraint_name(id).map_or(String::new(), |name| format!("{name}: "));
        Self {
            label: name + &shortened(&length.infix(&reading.model).constraint(constraint), length.most(LONGEST_LABEL)),
            marks: vec![reading.constraint_mark(id)],
            extent: reading.constraint_span(id),
            note: length.note(reading, id),
            variables: constraint.scope(),
            owner: Some(id),
        }
    }

    pub fn of_part(wording: Wording, part: &Part, length: Length) -> Self {
        let (reading, written) = (wording.reading, wording.reading.written_part(part));
        let name = reading.constraint_name(part.owner).map(String::from);
        let statement =
            shortened(&length.infix(&reading.model).constraint(&part.constraint), length.most(LONGEST_LABEL));
        Self {
            label: name.into_iter().chain(wording.matrix_line(part)).chain([statement]).join(": "),
            marks: written.marks,
            extent: written.extent,
            note: length.note(reading, part.owner),
            variables: part.constraint.scope(),
            owner: Some(part.owner),
        }
    }
}

impl Explanation {
    /// The constraints of the conflict that stand in the text.
    pub fn written_constraints(&self, reading: &Reading) -> &[ConstraintId] {
        let all = &self.conflict.constraints;
        &all[..all.partition_point(|id| id.index() < reading.model.constraints.len())]
    }

    /// Parts once it is narrowed, and constraints before.
    pub fn member_count(&self, reading: &Reading) -> usize {
        let wording = self.wording(reading, Room::BRIEF);
        match &self.narrowed {
            Some(narrowed) => narrowed.parts.iter().filter(|part| wording.is_written(part)).count(),
            None => self.written_constraints(reading).len(),
        }
    }

    /// The first `most`, in the order of the text. No two on one line have the same label.
    pub fn members(&self, reading: &Reading, length: Length, most: usize) -> Vec<Member> {
        let wording = self.wording(reading, Room::of(length));
        let mut members = match &self.narrowed {
            Some(narrowed) => {
                let written = narrowed.parts.iter().filter(|part| wording.is_written(part)).take(most);
                written.map(|part| Member::of_part(wording, part, length)).collect_vec()
            }
            None => {
                let written = self.written_constraints(reading).iter().take(most);
                let member = |&id: &ConstraintId| {
                    let mut member = Member::of_constraint(reading, id, length);
                    let breach =
                        self.example.as_ref().and_then(|own| own.breach(reading, reading.model.constraint(id)));
                    member.label.extend(breach.map(|breach| format!(", but {breach}")));
                    member
                };
                written.map(member).collect_vec()
            }
        };
        members.sort_by_key(|member| member.extent.start());
        let mut seen = rustc_hash::FxHashMap::default();
        for member in &mut members {
            let count = seen.entry((member.whereabouts(reading).to_string(), member.label.clone())).or_insert(0);
            *count += 1;
            if *count > 1 {
                member.label = format!("{} (no. {count} on this line)", member.label);
            }
        }
        members
    }

    /// The numbers of the parts that stand elsewhere: in a template, or in a list that `as` names. The constants of an
    /// expression are left out, since they are how its rule is stated.
    pub fn shared_numbers(&self, reading: &Reading) -> Vec<Member> {
        let wording = self.wording(reading, Room::BRIEF);
        let mut shared: Vec<Member> = Vec::new();
        // The author of a pycsp3 model wrote no template.
        if reading.origins.is_some() {
            return shared;
        }
        for part in self.narrowed.iter().flat_map(|narrowed| &narrowed.parts).filter(|part| wording.is_written(part)) {
            let element = reading.constraint_element(part.owner);
            if element.name() != "args" && element.descendants().all(|child| child.attribute("as").is_none()) {
                continue;
            }
            let own = element.span();
            for item in reading.written_part(part).items {
                let is_shared = item.section != "function" && !own.contains(item.token);
                if !is_shared || reading.numbers_in(item.token).is_empty() {
                    continue;
                }
                let Some(element) = reading.tree.element_at(item.token.start()) else { continue };
                let extent = element.content().span();
                match shared.iter_mut().find(|known| known.extent == extent) {
                    Some(known) if known.marks.contains(&item.token) => {}
                    Some(known) => known.marks.push(item.token),
                    None => {
                        let text = shortened(&reading.token_text(extent), 41);
                        let text = if text.chars().count() > 40 { String::new() } else { format!(" {text}") };
                        let label = format!("the shared <{}>{text}", element.name());
                        shared.push(Member {
                            label,
                            marks: vec![item.token],
                            extent,
                            note: None,
                            variables: Vec::new(),
                            owner: None,
                        });
                    }
                }
            }
        }
        shared
    }

    pub fn domains(&self, reading: &Reading, length: Length) -> Vec<Member> {
        let blamed = self.blame.iter().flat_map(|blame| &blame.domains);
        blamed.filter_map(|domain| self.domain(reading, domain, length)).collect()
    }

    fn domain(&self, reading: &Reading, blamed: &BlamedDomain, length: Length) -> Option<Member> {
        let written = reading.written_domains(&blamed.variables).pop()?;
        let content = written.element.content();
        let extent = if content.is_blank() { written.element.span() } else { content.span() };
        let numbers = reading.domain_numbers(&written);
        let mark = |(side, _): &(Side, _)| match side {
            Side::Low => numbers.iter().min_by_key(|number| number.value).map_or(extent, |number| number.span),
            Side::High => numbers.iter().max_by_key(|number| number.value).map_or(extent, |number| number.span),
            Side::Gaps => extent,
        };
        let marks = match &blamed.sides[..] {
            [only] => vec![mark(only)],
            _ => vec![extent],
        };
        let label = self.domain_label(self.wording(reading, Room::of(length)), blamed);
        Some(Member { label, marks, extent, note: None, variables: blamed.variables.clone(), owner: None })
    }

    /// "s[] ends at 50, and this chain needs 55".
    fn domain_label(&self, wording: Wording, blamed: &BlamedDomain) -> String {
        let first = blamed.variables[0];
        let (name, declared) = (wording.domain_name(&blamed.variables), wording.reading.model.variable(first));
        let Some((low, high)) = declared.domain.bounds() else { return format!("the domain of {name} is empty") };
        if let Some(value) = self.example.as_ref().and_then(|example| example.values[first.index()]) {
            let values = wording.values(first, &declared.domain).unwrap_or_else(|| "its domain".to_owned());
            return format!(
                "{} = {} is not in {values}",
                declared.name,
                wording.reading.model.value_name(first, value)
            );
        }
        if declared.kind == VariableKind::Symbolic {
            let values = wording.values(first, &declared.domain).unwrap_or_else(|| "its symbols".to_owned());
            return format!("{name} takes only {values}");
        }
        let ending = self.proof.as_ref().map(|proof| &proof.root.ending);
        let claimant = match (ending, self.optimum) {
            (_, Some(_)) => "a better objective needs",
            (Some(Ending::Contradiction { argument: Argument::Chain { .. }, .. }), _) => "this chain needs",
            _ => "this conflict needs",
        };
        let is_needed = |side| blamed.sides.iter().any(|known| known.0 == side);
        let skipped = Domain::range(low, high).intersection(&declared.domain.complement());
        let mut claims = Vec::new();
        if low == high {
            claims.push(format!("is {low}"));
        } else {
            claims.extend(is_needed(Side::Low).then(|| format!("starts at {low}")));
            claims.extend(
                is_needed(Side::Gaps).then(|| {
                    format!("skips {}", wording.values(first, &skipped).unwrap_or_else(|| "values".to_owned()))
                }),
            );
            claims.extend(is_needed(Side::High).then(|| format!("ends at {high}")));
        }
        let reach = |side| blamed.sides.iter().find(|known| known.0 == side)?.1;
        let needs = match (reach(Side::High), reach(Side::Low)) {
            (Some(end), _) => format!(", and {claimant} {end}"),
            // That a quantity could be negative is no news.
            (None, Some(..0)) if low >= 0 => String::new(),
            (None, Some(start)) if is_needed(Side::High) && low < high => {
                format!(", and {claimant} it to start at {start}")
            }
            (None, Some(start)) => format!(", and {claimant} {start}"),
            (None, None) => String::new(),
        };
        format!("{name} {}{needs}", listed(claims, 3))
    }
}

impl Wording<'_> {
    /// Of variables that share a written domain: `s[]` where that is the whole array's.
    pub fn domain_name(self, variables: &[VariableId]) -> String {
        let reading = self.reading;
        let shared = reading.written_domains(&variables[..1]).pop().and_then(|domain| domain.element.text_of("name"));
        if let Some(name) = shared
            && variables.len() > 1
        {
            return format!("the domain {name}");
        }
        let mut names = Vec::new();
        for cells in variables.chunk_by(|&a, &b| reading.variable_span(a) == reading.variable_span(b)) {
            let declaration = reading.declarations.of(cells[0]);
            let element = reading.tree.element_at(declaration.name_span.start());
            if element.is_some_and(|element| element.has_children()) {
                names.extend(crate::writer::block_names(&reading.model, cells))
            } else {
                names.push(format!("{}{}", declaration.name, "[]".repeat(declaration.dimensions.len())))
            }
        }
        match &names[..] {
            [only] => only.clone(),
            _ => format!("the domain of {}", listed(names, self.room.items)),
        }
    }
}
