//! Definition, references and rename.

use itertools::Itertools;

use crate::reader::{Format, Namespace, Reading, Token, TokenKind};
use crate::text::{Edit, Span};
use crate::writer::is_legal;

fn name_at(reading: &Reading, offset: usize) -> Option<(Token, Namespace)> {
    let token = reading.token_at(offset)?;
    if let TokenKind::Name(namespace) = token.kind { Some((token, namespace)) } else { None }
}

pub fn definition(reading: &Reading, offset: usize) -> Option<Span> {
    match name_at(reading, offset)? {
        (token, Namespace::Variable) => Some(reading.declarations.get(&reading.token_text(token.span))?.name_span),
        (token, _) => reading.occurrences(token).into_iter().find(|other| other.is_definition).map(|other| other.span),
    }
}

/// With its definition. For cells of an array, only the references that select one of them.
pub fn references(reading: &Reading, offset: usize) -> Vec<Token> {
    let Some((token, _)) = name_at(reading, offset) else { return Vec::new() };
    let (mut all, cells) = (reading.occurrences(token), reading.token_variables(token));
    if token.extent != token.span && !cells.is_empty() {
        let mut verdicts = rustc_hash::FxHashMap::default();
        all.retain(|other| {
            let overlaps = || reading.token_variables(*other).iter().any(|cell| cells.binary_search(cell).is_ok());
            *verdicts.entry(reading.source().slice(other.extent)).or_insert_with(overlaps)
        });
    }
    all
}

/// The name at `offset`, if the file defines it.
pub fn renamable(reading: &Reading, offset: usize) -> Option<Span> {
    definition(reading, offset).and(name_at(reading, offset)).map(|(token, _)| token.span)
}

/// It refuses whatever could change the meaning.
pub fn rename(reading: &Reading, offset: usize, name: &str) -> Result<Vec<Edit>, String> {
    let (token, namespace) =
        renamable(reading, offset).and(name_at(reading, offset)).ok_or("There is nothing to rename here")?;
    if !reading.tree.errors.is_empty() {
        return Err("Fix the XML errors first: a use of the name could be missed".to_owned());
    }
    if !is_legal(&format!("{name}_")) {
        return Err("A name is a letter followed by letters, digits and `_`".to_owned());
    }
    if !is_legal(name) || ["nil", "int"].contains(&name) {
        return Err(format!("`{name}` is a reserved word"));
    }
    let rivals = match (reading.format, namespace) {
        (Some(Format::Xcsp3), Namespace::Variable | Namespace::Symbol | Namespace::Label) => {
            vec![Namespace::Variable, Namespace::Label]
        }
        _ => vec![namespace],
    };
    let old = reading.token_text(token.span);
    if name != old && rivals.into_iter().any(|rival| reading.names_in(rival).contains(&name)) {
        return Err(format!("`{name}` is taken"));
    }
    let occurrences = reading.occurrences(token);
    // Of a name that is declared twice, one declaration is set apart.
    if token.is_definition
        && !matches!(namespace, Namespace::Symbol | Namespace::State(_))
        && occurrences.iter().any(|other| other.is_definition && other.span != token.span)
    {
        return Ok(vec![Edit::replace(token.span, name)]);
    }
    let mut spans = occurrences.into_iter().map(|other| other.span).collect_vec();
    if spans.iter().any(|&span| reading.source().slice(span).contains('<')) {
        return Err("One use of the name has a comment in the middle of it".to_owned());
    }
    spans.dedup();
    Ok(spans.into_iter().map(|span| Edit::replace(span, name)).collect())
}
