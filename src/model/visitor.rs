//! The one walk over what a constraint holds: its terms, its numbers and the constraints that it combines.

use std::sync::Arc;

use super::{
    Automaton, BinLoads, Condition, Constraint, Cost, Domain, Expression, IndexedList, Predicate, Table, Value,
    WeightedSum,
};

pub enum Content<'a> {
    Term(&'a Expression),
    /// A value, a size or an index that stands outside the terms.
    Number(Value),
    Set(&'a Domain),
    Table(&'a Table),
    Automaton(&'a Automaton),
    /// Of a logical combination. It is not entered.
    Operand(&'a Constraint),
}

/// What a field of a constraint may be.
pub(super) trait Field {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>));

    /// In the order of the visit, with those of the operands.
    fn collect_terms<'a>(&'a mut self, _terms: &mut Vec<&'a mut Expression>) {}
}

macro_rules! each {
    ($method:ident, $to:ident; $($field:expr),*) => {{ $($field.$method($to);)* }};
}

/// No pattern has `..`, so a new field cannot be passed over.
macro_rules! each_field {
    ($constraint:ident, $method:ident, $to:ident) => {{
        use Constraint::*;
        match $constraint {
            Intension(only) => each!($method, $to; only),
            Extension { list, table, polarity: _ } => each!($method, $to; list, table),
            Member { term, values, polarity: _ } => each!($method, $to; term, values),
            Regular { list, automaton } => each!($method, $to; list, automaton),
            AllDifferent { list, except } => each!($method, $to; list, except),
            AllDifferentLists { lists, except } => each!($method, $to; lists, except),
            AllDifferentMatrix { rows, except } => each!($method, $to; rows, except),
            AllEqual { list, except } => each!($method, $to; list, except),
            AllEqualLists { lists, except } => each!($method, $to; lists, except),
            Ordered { list, lengths, relation: _ } => each!($method, $to; list, lengths),
            Lex { lists, relation: _ } => each!($method, $to; lists),
            LexMatrix { rows, relation: _ } => each!($method, $to; rows),
            Precedence { list, values, covered: _ } => each!($method, $to; list, values),
            Sum(only) => each!($method, $to; only),
            Count { list, values, condition } => each!($method, $to; list, values, condition),
            NValues { list, except, condition } => each!($method, $to; list, except, condition),
            NValuesLists { lists, except, condition } => each!($method, $to; lists, except, condition),
            Cardinality { list, values, occurs, closed: _ } => each!($method, $to; list, values, occurs),
            Extremum { extreme: _, list, condition } => each!($method, $to; list, condition),
            ExtremumIndex { extreme: _, list, rank: _, condition } => each!($method, $to; list, condition),
            Element { list, index, rank: _, condition } => each!($method, $to; list, index, condition),
            ElementMatrix { rows, start, index, condition } => each!($method, $to; rows, start, index, condition),
            Channel { first, second } => each!($method, $to; first, second),
            ChannelValue { list, value } => each!($method, $to; list, value),
            Stretch { list, widths, patterns } => each!($method, $to; list, widths, patterns),
            NoOverlap { origins, lengths, zero_ignored: _ } => each!($method, $to; origins, lengths),
            Cumulative { origins, lengths, ends, heights, condition } => {
                each!($method, $to; origins, lengths, ends, heights, condition)
            }
            BinPacking { list, sizes, loads } => each!($method, $to; list, sizes, loads),
            Knapsack { weight, profit } => each!($method, $to; weight, profit),
            Flow { list, balance, arcs: _, cost } => each!($method, $to; list, balance, cost),
            Circuit { list, size } => each!($method, $to; list, size),
            Clause { literals } => each!($method, $to; literals),
            Instantiation { list, values } => each!($method, $to; list, values),
            And(only) => each!($method, $to; only),
            Or(only) => each!($method, $to; only),
            Xor(only) => each!($method, $to; only),
            Iff(only) => each!($method, $to; only),
            Not(only) => each!($method, $to; only),
            IfThenElse { test, then, otherwise } => each!($method, $to; test, then, otherwise),
            Soft(only) => each!($method, $to; only),
            Unread { variables } => each!($method, $to; variables),
        }
    }};
}

impl Constraint {
    /// A predicate gives its body, parameters and all, and then its arguments.
    pub fn visit_contents<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        each_field!(self, visit, visitor)
    }
}

impl Field for Constraint {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        visitor(Content::Operand(self));
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        each_field!(self, collect_terms, terms)
    }
}

impl Field for Expression {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        visitor(Content::Term(self));
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        terms.push(self);
    }
}

impl Field for Value {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        visitor(Content::Number(*self));
    }
}

impl Field for Domain {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        visitor(Content::Set(self));
    }
}

impl Field for Arc<Table> {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        visitor(Content::Table(self));
    }
}

impl Field for Arc<Automaton> {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        visitor(Content::Automaton(self));
    }
}

impl<Second: Field> Field for (Value, Second) {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        each!(visit, visitor; self.0, self.1);
    }
}

impl<Item: Field> Field for [Item] {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        for item in self {
            item.visit(visitor);
        }
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        for item in self {
            item.collect_terms(terms);
        }
    }
}

impl<Item: Field> Field for Vec<Item> {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        self.as_slice().visit(visitor);
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        self.as_mut_slice().collect_terms(terms);
    }
}

impl<Item: Field> Field for Option<Item> {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        self.as_slice().visit(visitor);
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        self.as_mut_slice().collect_terms(terms);
    }
}

impl<Item: Field> Field for Box<Item> {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        Item::visit(self, visitor);
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        Item::collect_terms(self, terms);
    }
}

impl Field for Predicate {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        each!(visit, visitor; self.body, self.arguments);
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        each!(collect_terms, terms; Arc::make_mut(&mut self.body), self.arguments);
    }
}

impl Field for WeightedSum {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        each!(visit, visitor; self.list, self.coefficients, self.condition);
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        each!(collect_terms, terms; self.list, self.coefficients, self.condition);
    }
}

impl Field for IndexedList {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        each!(visit, visitor; self.items, self.start);
        visitor(Content::Number(self.indexes().end));
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        Arc::make_mut(&mut self.items).collect_terms(terms);
    }
}

impl Field for Condition {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        match self {
            Self::Compare(_, operand) => operand.visit(visitor),
            Self::In(set) | Self::NotIn(set) => set.visit(visitor),
        }
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        match self {
            Self::Compare(_, operand) => terms.push(operand),
            Self::In(_) | Self::NotIn(_) => {}
        }
    }
}

impl Field for BinLoads {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        match self {
            Self::Used(condition) => condition.visit(visitor),
            Self::PerBin { start, conditions } => {
                each!(visit, visitor; start, conditions);
                visitor(Content::Number(start + conditions.len() as Value));
            }
        }
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        match self {
            Self::Used(condition) => condition.collect_terms(terms),
            Self::PerBin { conditions, .. } => conditions.collect_terms(terms),
        }
    }
}

impl Field for Arc<Cost> {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Content<'a>)) {
        match &**self {
            Cost::Table { list, table } => {
                list.visit(visitor);
                visitor(Content::Table(&table.tuples));
            }
            Cost::Function(function) => function.visit(visitor),
        }
    }

    fn collect_terms<'a>(&'a mut self, terms: &mut Vec<&'a mut Expression>) {
        match Arc::make_mut(self) {
            Cost::Table { list, .. } => list.collect_terms(terms),
            Cost::Function(function) => function.collect_terms(terms),
        }
    }
}
