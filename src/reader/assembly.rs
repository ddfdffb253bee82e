//! Collects what both readers produce, and reuses what an earlier reading made of unchanged text.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Reading;
use super::declarations::{Declarations, Holes};
use super::failure::{Failure, Read, fail, past_limit};
use super::source_map::{ConstraintSource, Reusable};
use crate::limits;
use crate::model::{Constraint, CostTable, Expression, List, Model, Objective, Overflow, Sense, Table, Value};
use crate::syntax::{Element, Tree};
use crate::text::{Change, Code, Diagnostic, Span};

pub struct Assembly<'a> {
    pub tree: &'a Tree,
    pub holes: &'a Holes,
    pub model: Model,
    pub later_objectives: crate::model::LaterObjectives,
    pub declarations: Arc<Declarations>,
    pub sources: Vec<ConstraintSource>,
    pub findings: Vec<Diagnostic>,
    pub memory: Memory,
    earlier: Option<(&'a Reading, Change)>,
    /// Whether unchanged constraints still mean what they did.
    can_reuse: bool,
    /// Their arithmetic must then be checked again.
    has_new_domains: bool,
    /// Where the search for the next earlier constraint starts.
    earlier_position: usize,
    terms: usize,
    cells: usize,
}

/// What a reading keeps for the next one.
#[derive(Debug, Default)]
pub struct Memory {
    /// By the span of their element.
    pub tables: FxHashMap<Span, StoredTable>,
    /// Long lists that have no parameter, with the number of items that reading each spends.
    lists: FxHashMap<Span, (Arc<List>, usize)>,
    /// What the costs in soft tables were read under: the sense, and the maximal cost.
    pub cost_rules: Option<(Sense, Option<Value>)>,
    /// Where the declarations end, if they gave no finding.
    clean_declarations_end: Option<usize>,
    /// A limit on the whole file was reached, so what a part gave depended on the rest.
    is_cut: bool,
}

#[derive(Clone, Debug)]
pub enum StoredTable {
    Crisp(Arc<Table>),
    Soft(Arc<CostTable>),
}

/// The state before an element or an `<args>` row is read.
#[derive(Clone, Copy)]
pub struct Mark {
    findings: usize,
    terms: usize,
}

impl<'a> Assembly<'a> {
    pub fn new(tree: &'a Tree, holes: &'a Holes, earlier: Option<(&'a Reading, Change)>) -> Self {
        Self {
            tree,
            holes,
            later_objectives: Default::default(),
            model: Model::default(),
            declarations: Arc::default(),
            sources: Vec::new(),
            findings: Vec::new(),
            memory: Memory::default(),
            earlier: earlier.filter(|(earlier, _)| !earlier.memory.is_cut),
            can_reuse: false,
            has_new_domains: false,
            earlier_position: 0,
            terms: 0,
            cells: 0,
        }
    }

    pub fn report(&mut self, failure: impl Into<Failure>) {
        if let Failure(Some(finding)) = failure.into() {
            self.memory.is_cut |= self.findings.len() >= limits::FINDINGS;
            let has_room = self.findings.len() < limits::FINDINGS;
            if has_room || (finding.is_error() && !self.findings.last().is_some_and(Diagnostic::is_error)) {
                self.findings.push(*finding);
            }
        }
    }

    /// Reports a part that is left out of the model, and is no constraint.
    pub fn leave_out(&mut self, failure: impl Into<Failure>) {
        self.model.has_unread_parts = true;
        self.report(failure);
    }

    /// Runs `read` on the declarations, which end at `end`, unless the text is unchanged up to there.
    pub fn declare(&mut self, end: usize, read: impl FnOnce(&mut Self) -> Declarations) {
        let findings = self.findings.len();
        match self.earlier {
            Some((old, change)) if old.memory.clean_declarations_end == Some(end) && change.new.start() > end => {
                self.declarations = old.declarations.clone();
                self.model.variables = old.model.variables.clone();
                self.model.symbols = old.model.symbols.clone();
                self.can_reuse = true;
            }
            _ => {
                self.declarations = Arc::new(read(self));
                if let Some((old, _)) = self.earlier {
                    let pairs = || old.model.variables.iter().zip(&self.model.variables);
                    self.can_reuse = old.declarations.has_shape_of(&self.declarations)
                        && old.model.symbols == self.model.symbols
                        && pairs().all(|(before, now)| before.kind == now.kind);
                    self.has_new_domains = pairs().any(|(before, now)| before.domain.bounds() != now.domain.bounds());
                }
            }
        }
        let is_clean = self.findings.len() == findings && !self.model.has_unread_parts && self.tree.errors.is_empty();
        self.memory.clean_declarations_end = is_clean.then_some(end);
        if let Some((old, change)) = self.earlier
            && self.can_reuse
        {
            let lists = old.memory.lists.iter();
            self.memory.lists = lists.filter_map(|(span, list)| Some((change.later(*span)?, list.clone()))).collect();
        }
        // What a table of symbols means depends on more than its own text.
        if let Some((old, change)) =
            self.earlier.filter(|(old, _)| old.model.symbols.is_empty() && self.model.symbols.is_empty())
        {
            let kept = |(span, table): (&Span, &StoredTable)| Some((change.later(*span)?, table.clone()));
            self.memory.tables = old.memory.tables.iter().filter_map(kept).collect();
            self.cells = self.memory.tables.values().map(|stored| stored.tuples().cells.len()).sum();
        }
    }

    /// Whether the text before `offset` is what it was.
    pub fn is_unchanged_before(&self, offset: usize) -> bool {
        self.earlier.is_some_and(|(_, change)| change.new.start() >= offset)
    }

    pub fn earlier_memory(&self) -> Option<&Memory> {
        self.earlier.map(|(old, _)| &old.memory)
    }

    /// If the edit lies in `text`, which is all that `holder` holds: the table that it was, and the edit's place.
    pub fn edited_table(&self, holder: Element, text: Span) -> Option<(&'a Table, Span)> {
        let (old, change) = self.earlier.filter(|(_, change)| text.contains(change.new))?;
        let has_symbols = !old.model.symbols.is_empty() || !self.model.symbols.is_empty();
        // A change may begin or end inside a character.
        let removed = &old.source().text().as_bytes()[change.old.range()];
        let lost_markup = memchr::memchr2(b'<', b'&', removed).is_some();
        let span = Span::new(holder.span().start(), holder.span().end() - change.new.len() + change.old.len());
        match old.memory.tables.get(&span) {
            Some(StoredTable::Crisp(table)) if !has_symbols && !lost_markup => Some((table, change.new)),
            _ => None,
        }
    }

    pub fn stop_reusing_constraints(&mut self) {
        self.can_reuse = false;
    }

    /// Adds what `element` gave before, if it and its `template` are unchanged and gave no finding.
    pub fn reuse(&mut self, element: Element, template: Element) -> bool {
        if !self.can_reuse || element.is_damaged() {
            return false;
        }
        let Some((old, change)) = self.earlier else {
            return false;
        };
        let (Some(span), Some(old_template)) = (change.earlier(element.span()), change.earlier(template.span())) else {
            return false;
        };
        self.earlier_position += old.sources[self.earlier_position..].iter().take_while(|s| s.span < span).count();
        let first = self.earlier_position;
        let same = old.sources[first..].iter().take_while(|s| s.span == span && s.template == old_template);
        let Some(reusable) = same.clone().next().and_then(|source| source.reusable) else { return false };
        if self.terms + reusable.terms as usize > limits::EXPANDED_TERMS || template.is_damaged() {
            return false;
        }
        let count = same.count();
        let constraints = &old.model.constraints[first..first + count];
        if self.has_new_domains && reusable.has_arithmetic && constraints.iter().any(|one| self.model.may_overflow(one))
        {
            return false;
        }
        self.terms += reusable.terms as usize;
        self.model.constraints.extend_from_slice(constraints);
        let source = ConstraintSource { span: element.span(), template: template.span(), reusable: Some(reusable) };
        self.sources.extend(std::iter::repeat_n(source, count));
        true
    }

    /// The list that the text at `span` gave for another row, or in the earlier reading.
    pub fn stored_list(&mut self, span: Span) -> Option<Arc<List>> {
        let (list, terms) = self.memory.lists.get(&span)?;
        (self.terms + terms <= limits::EXPANDED_TERMS).then(|| {
            self.terms += terms;
            list.clone()
        })
    }

    /// The list was read since `mark`, from its own text alone.
    pub fn store_list(&mut self, span: Span, mark: Mark, list: Arc<List>) {
        if !self.has_findings_since(mark) {
            self.memory.lists.insert(span, (list, self.terms - mark.terms));
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { findings: self.findings.len(), terms: self.terms }
    }

    pub fn has_findings_since(&self, mark: Mark) -> bool {
        self.findings.len() > mark.findings || self.memory.is_cut
    }

    /// Adds the constraints that `element` gave, or one that is unread. Tells which it was.
    pub fn add<C>(&mut self, element: Element, template: Element, mark: Mark, read: Read<C>) -> bool
    where
        C: AsRef<[Constraint]> + IntoIterator<Item = Constraint>,
    {
        let risk = read.iter().flat_map(AsRef::as_ref).map(|one| self.model.overflow(one)).max();
        let checked = if risk == Some(Overflow::Possible) { overflow(element.name_span()) } else { read };
        let is_read = checked.is_ok();
        match checked {
            Ok(constraints) => self.model.constraints.extend(constraints),
            Err(failure) => {
                self.report(failure);
                let variables = self.mentioned_variables(element, template);
                self.model.constraints.push(Constraint::Unread { variables });
            }
        }
        let (terms, has_arithmetic) = ((self.terms - mark.terms) as u32, risk > Some(Overflow::Never));
        let reusable = (is_read && !self.has_findings_since(mark)).then_some(Reusable { terms, has_arithmetic });
        let source = ConstraintSource { span: element.span(), template: template.span(), reusable };
        self.sources.resize(self.model.constraints.len(), source);
        is_read
    }

    /// The constraints since `first` depend on text outside their own.
    pub fn forbid_reuse_from(&mut self, first: usize) {
        for source in &mut self.sources[first..] {
            source.reusable = None;
        }
    }

    /// For a framework in which constraints may be violated: there even a refutation would be wrong.
    pub fn forget_constraints(&mut self) {
        for constraint in &mut self.model.constraints {
            *constraint = Constraint::Unread { variables: constraint.scope().into_iter().map(Into::into).collect() };
        }
        self.model.objective = None;
        self.forbid_reuse_from(0);
    }

    pub fn add_objective(&mut self, span: Span, objective: Read<Objective>) {
        match objective.and_then(|one| if self.model.objective_may_overflow(&one) { overflow(span) } else { Ok(one) }) {
            Ok(objective) if self.model.objective.is_some() => self.later_objectives.all.push(objective),
            Ok(objective) => self.model.objective = Some(objective),
            Err(failure) => self.leave_out(failure),
        }
    }

    /// Accounts for `count` more items in lists, before they are made.
    pub fn spend_terms(&mut self, count: usize, span: Span) -> Read<()> {
        self.terms = self.terms.saturating_add(count).min(limits::EXPANDED_TERMS + 1);
        self.check_total(self.terms, limits::EXPANDED_TERMS, span, "list item")
    }

    pub fn terms_left(&self) -> usize {
        limits::EXPANDED_TERMS.saturating_sub(self.terms)
    }

    /// Accounts for one item, if there is room for it.
    #[inline]
    pub fn take_term(&mut self) -> bool {
        let has_room = self.terms < limits::EXPANDED_TERMS;
        self.terms += usize::from(has_room);
        has_room
    }

    pub fn spend_cells(&mut self, count: usize, span: Span) -> Read<()> {
        self.cells += count;
        self.check_total(self.cells, limits::TABLE_CELLS, span, "table cell")
    }

    fn check_total(&mut self, total: usize, limit: usize, span: Span, noun: &str) -> Read<()> {
        if total <= limit {
            return Ok(());
        }
        self.memory.is_cut = true;
        Err(past_limit(span, limit, noun))
    }

    /// The variables whose names occur in a constraint that could not be read, so that it still shapes the graph.
    fn mentioned_variables(&mut self, element: Element, template: Element) -> Vec<Expression> {
        let mut variables = Vec::new();
        let parts =
            [Some(element), Some(template).filter(|&template| template != element && template.span().len() < 4096)];
        for part in parts.into_iter().flatten().flat_map(Element::descendants) {
            let texts = part.gaps().map(|gap| self.tree.source.slice(gap)).chain(part.value_of("scope"));
            for word in texts
                .map(up_to_last_name)
                .flat_map(|text| text.split(|c: char| c.is_whitespace() || "(){},".contains(c)))
            {
                if self.terms <= limits::EXPANDED_TERMS
                    && let Some(found) = self.declarations.resolve(word)
                {
                    self.terms += found.len();
                    variables.extend(found.into_iter().map(Expression::Variable));
                }
            }
        }
        self.memory.is_cut |= self.terms > limits::EXPANDED_TERMS;
        variables
    }
}

impl StoredTable {
    pub fn tuples(&self) -> &Table {
        match self {
            Self::Crisp(table) => table,
            Self::Soft(costs) => &costs.tuples,
        }
    }
}

/// Leaves out the numbers that end `text`, of which a row may have millions.
fn up_to_last_name(text: &str) -> &str {
    let numbers = text.bytes().rev().take_while(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace()).count();
    let end = text.len() - numbers;
    &text[..end + text[end..].bytes().take_while(u8::is_ascii_digit).count()]
}

fn overflow<T>(span: Span) -> Read<T> {
    fail(Code::Limit, span, "Over these domains the arithmetic here could pass ±(2^62 − 1): narrow the domains")
}
