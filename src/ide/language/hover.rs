//! Hover, in Markdown.

use itertools::Itertools;

use super::{describe, operators};
use crate::model::{Constraint, VariableId};
use crate::reader::{Namespace, Reading, Token, TokenKind, xcsp2};
use crate::report::labels::{self, statement};
use crate::report::markdown;
use crate::report::values::array_text;
use crate::structure::clusters::TightnessMeter;
use crate::syntax::Element;
use crate::tasks::Snapshot;
use crate::text::{Span, counted, shortened};

const MOST_CELLS: usize = 2500;
const MOST_NOGOODS: usize = 8;

pub fn hover(snapshot: &Snapshot, offset: usize) -> Option<(Span, String)> {
    let reading = &*snapshot.reading;
    reading.format?;
    let by_token = reading.token_at(offset).and_then(|token| Some((token.extent, token_paragraphs(snapshot, token)?)));
    let (span, paragraphs) = by_token.or_else(|| {
        let element = reading.tree.element_at(offset)?;
        let name = [Some(element.name_span()), element.end_name_span()]
            .into_iter()
            .flatten()
            .find(|name| name.touches(offset));
        let meaning =
            name.and(describe(reading, element.name())).map(|info| format!("**{}**: {}", info.name, info.summary));
        let paragraphs = constraint_paragraphs(reading, element).into_iter().chain(meaning).collect_vec();
        (!paragraphs.is_empty()).then_some((name.unwrap_or(Span::at(offset)), paragraphs))
    })?;
    Some((span, paragraphs.join("\n\n")))
}

fn token_paragraphs(snapshot: &Snapshot, token: Token) -> Option<Vec<String>> {
    let reading = &*snapshot.reading;
    let name = reading.token_text(token.span);
    match token.kind {
        TokenKind::Name(Namespace::Variable) => variable_paragraphs(snapshot, token, &reading.token_variables(token)),
        TokenKind::Name(Namespace::Domain | Namespace::Definition) if !token.is_definition => {
            let definition = reading.tree.element_at(super::definition(reading, token.span.start())?.start())?;
            let start = reading
                .source()
                .text()
                .floor_char_boundary(definition.span().start() + definition.span().len().min(2000));
            Some(vec![markdown::block(&shortened(
                reading.source().slice(Span::new(definition.span().start(), start)),
                400,
            ))])
        }
        TokenKind::Operator => match name.split_once(':') {
            Some((_, global)) => {
                xcsp2::find_global(global).map(|(name, usage)| vec![markdown::code(&format!("{name} {usage}"))])
            }
            None => operators::find(&name).map(|(name, parameters, meaning)| {
                vec![format!("{}: {meaning}", markdown::code(&format!("{name}({parameters})")))]
            }),
        },
        _ => None,
    }
}

fn variable_paragraphs(snapshot: &Snapshot, token: Token, variables: &[VariableId]) -> Option<Vec<String>> {
    let (reading, results) = (&*snapshot.reading, &snapshot.results);
    let (model, first) = (&reading.model, *variables.first()?);
    let (declaration, domain) = (reading.declarations.of(first), &model.variable(first).domain);
    let is_whole_array = variables.len() == declaration.variables().len() && !declaration.dimensions.is_empty();
    let subject = if is_whole_array { declaration.shape() } else { reading.token_text(token.extent).into_owned() };
    let is_uniform = variables.iter().all(|&variable| model.variable(variable).domain == *domain);
    let size =
        if variables.len() == 1 { counted(domain.size(), "value") } else { counted(variables.len(), "variable") };
    let mut paragraphs = vec![if is_uniform {
        format!("{} ({size})", markdown::code(&format!("{subject} ∈ {}", labels::values(model, first, domain))))
    } else {
        format!("{} ({size}, with several domains)", markdown::code(&subject))
    }];
    let note = reading.tree.element_at(declaration.name_span.start()).and_then(|element| element.attribute("note"));
    paragraphs.extend(note.map(|note| markdown::text(&shortened(note.content().text(), 300))));
    paragraphs.extend(results.solution().map(|solution| match variables {
        [only] => {
            markdown::code(&format!("{subject} {}", results.value_label(model, *only, solution.values[only.index()])))
        }
        _ if is_whole_array => markdown::block(&array_text(model, declaration, &solution.values, MOST_CELLS)),
        _ => markdown::block(
            &variables.iter().take(MOST_CELLS).map(|&v| model.value_name(v, solution.values[v.index()])).join(" "),
        ),
    }));
    let is_explained = |variable: &&VariableId| {
        variables.len() == 1 || results.refutation().is_some_and(|e| e.reasons.iter().any(|r| r.variable == **variable))
    };
    let each = if variables.len() == 1 { MOST_NOGOODS } else { 2 };
    let nogoods = variables
        .iter()
        .take(MOST_CELLS)
        .filter(is_explained)
        .flat_map(|&variable| results.nogood_lines(reading, variable, each))
        .take(2 * MOST_NOGOODS);
    let dead = results
        .values
        .iter()
        .flat_map(|report| variables.iter().map(|&variable| (variable, &report.dead[variable.index()])));
    let dead = dead
        .filter(|(_, dead)| !dead.is_empty())
        .take(MOST_NOGOODS)
        .map(|(variable, dead)| format!("{} in every solution", labels::exclusion(model, variable, dead)));
    let structure = snapshot
        .structure
        .iter()
        .filter(|_| variables.len() == 1)
        .flat_map(|structure| structure.describe(reading, first));
    let bullets = |lines: &mut dyn Iterator<Item = String>| {
        Some(lines.map(|line| format!("- {}", markdown::text(&line))).join("\n")).filter(|list| !list.is_empty())
    };
    paragraphs.extend(bullets(&mut nogoods.chain(dead)));
    paragraphs.extend(bullets(&mut { structure }).map(|list| format!("Structure:\n{list}")));
    Some(paragraphs)
}

/// The constraint that `element` is, or is part of, in infix notation. A template shows its first row.
fn constraint_paragraphs(reading: &Reading, element: Element) -> Vec<String> {
    let own = |element: Element| reading.constraints_meeting(Span::at(element.span().start())).next();
    let group = element.ancestors().find(|around| around.name() == "group");
    let (constraints, id) = match own(element) {
        Some(id) => (reading.constraints_meeting(reading.constraint_span(id)).len(), Some(id)),
        None => group
            .map(|group| reading.constraints_meeting(group.span()))
            .map_or((0, None), |mut all| (all.len(), all.next())),
    };
    let Some(id) = id.filter(|&id| !matches!(reading.model.constraint(id), Constraint::Unread { .. })) else {
        return Vec::new();
    };
    let constraint = reading.model.constraint(id);
    let mut meter = TightnessMeter::new(&reading.model, 8192);
    let tightness = meter.measure(constraint);
    let share = format!("{}{:.0}%", if tightness.is_exact { "" } else { "about " }, 100.0 * tightness.share);
    let lead =
        if constraints > 1 { format!("The first of {}. ", counted(constraints, "constraint")) } else { String::new() };
    let scope = counted(constraint.scope().len(), "variable");
    let mut figures =
        format!("{lead}Tightness {:.2}: it forbids {share} of the combinations of its {scope}.", tightness.share);
    if let Some(pairwise) = meter.pairwise(constraint) {
        figures += &format!(" Its pairwise tightness, which clusters go by, is {pairwise:.2}.");
    }
    vec![markdown::code(&statement(reading, id)), figures]
}
