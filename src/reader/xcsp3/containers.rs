//! Elements that hold constraints or stand for many: `<constraints>`, `<block>`, `<group>` and `<slide>`.

use std::sync::Arc;

use super::items::Item;
use super::parts::{flag, integer_attribute};
use super::rows::{Row, Words};
use super::{Arguments, Reader, schema};
use crate::model::{Constraint, Expression, Predicate};
use crate::reader::assembly::Assembly;
use crate::reader::failure::{REPORTED, Read, fail, missing, unsupported};
use crate::syntax::Element;
use crate::text::{Code, Diagnostic, counted};

/// A body that all rows share takes no room, but each row is checked through it.
const SHARED_BYTES_PER_ITEM: usize = 64;

/// A constraint with parameters.
struct Template<'a> {
    element: Element<'a>,
    /// One more than the highest `%n`.
    numbered: usize,
    has_rest: bool,
    /// For an intension, once it is known: its body, which all the rows share.
    body: Option<Arc<Expression>>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn container(&mut self, container: Element<'a>) {
        schema::check_container(container, self.out);
        for element in container.children() {
            match element.name() {
                "block" => match schema::check_attributes(element, self.out) {
                    Err(failure) if !element.is_broken() => _ = self.unit::<[_; 0]>(element, element, |_| Err(failure)),
                    _ => self.container(element),
                },
                "group" => self.group(element),
                _ if self.out.reuse(element, element) => {}
                "slide" => _ = self.unit(element, element, |reader| reader.slide(element)),
                _ => {
                    self.unit(element, element, |reader| {
                        schema::check_constraint(element, reader.out)?;
                        Ok([reader.constraint(element)?])
                    });
                }
            }
        }
    }

    /// Reads one element or row. Tells whether that worked.
    fn unit<C>(&mut self, element: Element, template: Element, read: impl FnOnce(&mut Self) -> Read<C>) -> bool
    where
        C: AsRef<[Constraint]> + IntoIterator<Item = Constraint>,
    {
        let (mark, first) = (self.out.mark(), self.out.sources.len());
        let result = if element.is_damaged() || template.is_damaged() { Err(REPORTED) } else { read(self) };
        let is_read = self.out.add(element, template, mark, result);
        self.arguments = None;
        self.has_bad_name = false;
        if std::mem::take(&mut self.looks_elsewhere) {
            self.out.forbid_reuse_from(first);
        }
        is_read
    }

    fn group(&mut self, group: Element<'a>) {
        let Some(element) = group.children().next().filter(|first| first.name() != "args") else {
            self.unit::<[_; 0]>(group, group, |_| {
                Err(missing(group, "a constraint with `%0`, `%1`… before its `<args>`"))
            });
            return;
        };
        let checked = schema::check_attributes(group, self.out).and_then(|()| schema::check_no_text(group, self.out));
        let checked = checked.and_then(|()| Template::new(element, self.out));
        let mut template =
            checked.map_err(|failure| self.out.leave_out(if element.is_damaged() { REPORTED } else { failure })).ok();
        let rest = template.as_ref().filter(|template| template.has_rest).map(|template| template.numbered);
        let words = template.as_ref().map(|template| Words::of(element, template.numbered)).unwrap_or_default();
        for row in group.children().skip(1) {
            if template.is_some() && self.out.reuse(row, element) {
                continue;
            }
            let findings = self.out.findings.len();
            let is_read = self.unit(row, element, |reader| {
                if row.name() != "args" || row.has_children() {
                    return fail(
                        Code::Misplaced,
                        row.name_span(),
                        "After its template, a group holds only `<args>` rows of text",
                    );
                }
                schema::check_attributes(row, reader.out)?;
                let row = reader.row(row, rest, &words)?;
                Ok([reader.instantiate(template.as_mut().ok_or(REPORTED)?, row)?])
            });
            // A mistake in the template would come again with each row.
            if !is_read && self.out.findings[findings..].iter().any(|finding| element.span().contains(finding.span)) {
                template = None;
            }
        }
    }

    fn instantiate(&mut self, template: &mut Template<'a>, row: Row) -> Read<Constraint> {
        let items = &row.items;
        if items.len() < template.numbered || (items.len() > template.numbered && !template.has_rest) {
            let bound = if template.has_rest { "at least " } else { "" };
            let message = format!(
                "This gives {}, but the template takes {bound}{}",
                counted(items.len(), "argument"),
                template.numbered
            );
            let error = Diagnostic::new(Code::ArgumentCount, row.span, message);
            return Err(error.with_related(template.element.name_span(), "The template").into());
        }
        let element = template.element;
        let can_share = schema::is_intension(element)
            && !template.has_rest
            && items.iter().all(|item| matches!(item, Item::Term(_)));
        if can_share && template.body.is_none() && element.attributes().next().is_none() {
            let parameters = (0..items.len() as u32).map(|position| Item::Term(Expression::Parameter(position)));
            self.arguments = Some(Arguments { row: Row::new(parameters.collect(), row.span), rest: 0 });
            template.body = Some(Arc::new(self.function(element)?));
        }
        if let Some(body) = template.body.clone()
            && can_share
        {
            self.out.spend_terms(element.span().len() / SHARED_BYTES_PER_ITEM, row.span)?;
            return Ok(Constraint::Intension(Predicate { body, arguments: self.terms(row.items, element)? }));
        }
        self.arguments = Some(Arguments { row, rest: template.numbered });
        self.constraint(element)
    }

    pub(super) fn slide(&mut self, slide: Element<'a>) -> Read<Vec<Constraint>> {
        if self.arguments.is_some() {
            return Err(unsupported(slide.name_span(), "A slide inside a template").into());
        }
        schema::check_attributes(slide, self.out)?;
        schema::check_no_text(slide, self.out)?;
        let mut others = slide.children().filter(|child| child.name() != "list");
        let mut template =
            Template::new(others.next().ok_or_else(|| missing(slide, "a constraint with `%0`, `%1`…"))?, self.out)?;
        if let Some(second) = others.next() {
            return fail(Code::Misplaced, second.name_span(), "A slide has one template");
        }
        self.part(slide, "list")?;
        let is_circular = flag(slide, "circular")?.unwrap_or(false);
        let is_alone = slide.children_named("list").count() == 1;
        let default_width = if is_alone { template.numbered.max(1) } else { 1 };
        let (mut lists, mut window_count) = (Vec::new(), usize::MAX);
        for part in slide.children_named("list") {
            schema::check_shape(part, self.out)?;
            if template.has_rest && is_alone && part.attribute("collect").is_none() {
                return Err(missing(part, "a `collect`, since `%...` does not tell how wide a window is"));
            }
            let positive = |name, default| match integer_attribute(part, name)? {
                Some(..=0) => fail(Code::BadValue, part.name_span(), format!("`{name}` is at least 1")),
                given => Ok(given.map_or(default, |value| value as usize)),
            };
            let (width, offset) = (positive("collect", default_width)?, positive("offset", 1)?);
            let items = self.part_items(part)?;
            let starts = if is_circular { items.len() } else { (items.len() + 1).saturating_sub(width) };
            window_count = window_count.min(starts.div_ceil(offset));
            lists.push((items, width, offset));
        }
        let width: usize = lists.iter().map(|list| list.1).sum();
        self.out.spend_terms(window_count.saturating_mul(width + 4), slide.name_span())?;
        let windows = (0..window_count).map(|window| {
            let items = lists.iter().flat_map(|(items, width, offset)| {
                (0..*width).map(move |step| items[(window * offset + step) % items.len()].clone())
            });
            self.instantiate(&mut template, Row::new(items.collect(), slide.name_span()))
        });
        let constraints = windows.collect();
        self.arguments = None;
        constraints
    }
}

impl<'a> Template<'a> {
    fn new(element: Element<'a>, out: &mut Assembly) -> Read<Self> {
        schema::check_constraint(element, out)?;
        let mut template = Self { element, numbered: 0, has_rest: false, body: None };
        let is_table = |part: &Element| matches!(part.name(), "supports" | "conflicts") && part.span().len() > 4096;
        for content in element.descendants().filter(|part| !is_table(part)).map(Element::content) {
            for after in content.text().split('%').skip(1) {
                let digits = &after[..after.bytes().take_while(u8::is_ascii_digit).count()];
                template.numbered =
                    template.numbered.max(digits.parse::<u32>().map_or(0, |number| number as usize + 1));
                template.has_rest |= after.starts_with("...");
            }
        }
        Ok(template)
    }
}
