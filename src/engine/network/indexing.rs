//! The constraints whose values are positions in a list: element, channel, circuit and the index of an extremum.

use std::sync::Arc;

use itertools::Itertools;

use super::linear_form::constant_value;
use super::logic::{all_of, any_of, equality, negation, sum_of};
use super::{Builder, Primitive};
use crate::engine::Literal;
use crate::engine::build::MATRIX_PAIRS;
use crate::model::{Condition, Domain, Expression, Extreme, IndexedList, List, Operator, Polarity, Rank, Relation};
use crate::model::{Table, Value, VariableId};

const WIDEST_TABULATED: u64 = 1 << 12;

fn index_range(start: Value, length: usize) -> Domain {
    Domain::range(start, start + length as Value - 1)
}

impl Builder {
    /// `result = list[index - start]`: a table when the list is constant.
    pub fn element(&mut self, list: Vec<VariableId>, start: Value, index: VariableId, result: VariableId) -> Primitive {
        let constants: Option<Vec<_>> = list.iter().map(|&item| self.fixed_value(item)).collect();
        let fits = self.size(index).max(self.size(result)) <= WIDEST_TABULATED
            || (self.size(index) <= list.len() as u64 && self.combinations(&[index, result]) <= MATRIX_PAIRS);
        match constants {
            Some(constants) if index != result && fits => {
                let table = self.lookup_cache.entry((constants, start)).or_insert_with_key(|(constants, _)| {
                    let cells = (start..).zip(constants.iter().copied()).flat_map(<[Value; 2]>::from).collect();
                    Arc::new(Table { arity: 2, cells })
                });
                let table = table.clone();
                Primitive::Table { variables: vec![index, result], table, polarity: Polarity::Supports }
            }
            _ => Primitive::Element { list, start, index, result },
        }
    }

    pub fn post_element(&mut self, list: &IndexedList, index: Option<&Expression>, rank: Rank, condition: &Condition) {
        let Some(index) = index else {
            let meets = list.items.iter().map(|item| self.meets(item, condition)).collect_vec();
            return self.require_true(&any_of(meets));
        };
        let (items, index) = (self.variables(&list.items), self.variable(index));
        self.post_indexed(items, list.start, index, condition);
        if rank == Rank::Any {
            return;
        }
        for (position, item) in list.indexes().zip(&*list.items) {
            let meets = self.meets(item, condition);
            let bound = if rank == Rank::First { Literal::at_most } else { Literal::at_least };
            let misses = !self.literal(&meets);
            self.require_clause([misses, bound(index, position)]);
        }
    }

    pub fn post_element_matrix(
        &mut self,
        rows: &[List],
        start: [Value; 2],
        index: &[Expression; 2],
        condition: &Condition,
    ) {
        let lengths = [rows.len(), rows.first().map_or(0, Vec::len)];
        if lengths[1] == 0 {
            return self.require_clause([]);
        }
        let indexes = [0, 1].map(|axis| {
            let index = self.variable(&index[axis]);
            self.require_in_range(index, start[axis], lengths[axis])
        });
        if self.keeps_parts && self.post_constant_matrix(rows, start, indexes, condition).is_some() {
            return;
        }
        let [row, column] = [0, 1].map(|axis| sum_of([indexes[axis].into(), (-start[axis]).into()]));
        let position = sum_of([Expression::call(Operator::Mul, [row, (lengths[1] as Value).into()]), column]);
        let position = self.tabulated_up_to(&position, 1 << 16).unwrap_or_else(|| self.variable(&position));
        let items = self.variables(&rows.concat());
        self.post_indexed(items, 0, position, condition);
    }

    /// One table on the two indexes, which are in range, and the item. `None` if the matrix has a variable.
    fn post_constant_matrix(
        &mut self,
        rows: &[List],
        start: [Value; 2],
        [row, column]: [VariableId; 2],
        condition: &Condition,
    ) -> Option<()> {
        if row == column {
            return None;
        }
        let items: Vec<_> = rows.iter().flatten().map(constant_value).collect::<Option<_>>()?;
        let table = self.matrix_cache.entry((items, rows[0].len(), start)).or_insert_with_key(|(items, width, _)| {
            let places = (start[0]..).cartesian_product(start[1]..start[1] + *width as Value);
            let cells = places.zip(items).flat_map(|((row, column), &item)| [row, column, item]);
            Arc::new(Table { arity: 3, cells: cells.collect() })
        });
        let table = Arc::clone(table);
        if let Condition::Compare(Relation::Equal, value) = condition {
            let variables = vec![row, column, self.variable(value)];
            self.require_table(variables, table, Polarity::Supports);
        } else {
            let item = self.new_variable(Domain::from_values(table.tuples().map(|tuple| tuple[2])));
            self.define(Primitive::Table { variables: vec![row, column, item], table, polarity: Polarity::Supports });
            self.require_condition(&item.into(), condition);
        }
        Some(())
    }

    pub fn post_extremum_index(&mut self, extreme: Extreme, list: &IndexedList, rank: Rank, condition: &Condition) {
        if list.items.is_empty() {
            return self.require_clause([]);
        }
        let items = self.variables(&list.items);
        let best = self.extremum(extreme, items.clone());
        if let Condition::Compare(Relation::Equal, index) = condition {
            return self.post_element(list, Some(index), rank, &Condition::equal_to(best));
        }
        let mut positions = list.indexes().zip(items).collect_vec();
        if rank == Rank::Last {
            positions.reverse();
        }
        let (mut choices, mut is_passed) = (Vec::new(), Expression::Constant(0));
        for (index, item) in positions {
            let meets = self.meets(&index.into(), condition);
            choices.push(all_of([equality(item, best), meets, negation(is_passed.clone())]));
            if rank != Rank::Any {
                is_passed = self.variable(&any_of([is_passed, equality(item, best)])).into();
            }
        }
        self.require_true(&any_of(choices));
    }

    pub fn post_channel(&mut self, first: &IndexedList, second: &IndexedList) {
        self.post_implications(first, second);
        if first.items.len() == second.items.len() && first != second {
            self.post_implications(second, first);
        }
        self.post_all_different(&first.items, &[]);
    }

    pub fn post_channel_value(&mut self, list: &IndexedList, value: &Expression) {
        let value = self.variable(value);
        self.require_member(value, &index_range(list.start, list.items.len()), Polarity::Supports);
        for (index, item) in list.indexes().zip(self.variables(&list.items)) {
            let (is_one, is_chosen) = (Literal::equal(item, 1), Literal::equal(value, index));
            self.require_clause([!is_one, is_chosen]);
            self.require_clause([is_one, !is_chosen]);
        }
    }

    pub fn post_circuit(&mut self, list: &IndexedList, size: Option<&Expression>) {
        self.post_all_different(&list.items, &[]);
        let successors = self.variables(&list.items);
        if let Some(size) = size {
            let members = list.indexes().zip(&successors).map(|(node, &next)| negation(equality(next, node)));
            self.require_comparison(&sum_of(members), Relation::Equal, size);
        }
        self.require(Primitive::Circuit { successors, start: list.start });
    }

    fn post_implications(&mut self, from: &IndexedList, to: &IndexedList) {
        let targets = self.variables(&to.items);
        for (i, source) in from.indexes().zip(self.variables(&from.items)) {
            self.require_member(source, &index_range(to.start, targets.len()), Polarity::Supports);
            for (j, &target) in to.indexes().zip(&targets) {
                self.require_clause([!Literal::equal(source, j), Literal::equal(target, i)]);
            }
        }
    }

    fn post_indexed(&mut self, items: Vec<VariableId>, start: Value, index: VariableId, condition: &Condition) {
        if items.is_empty() {
            self.require_clause([]);
        } else if let Condition::Compare(Relation::Equal, value) = condition {
            let result = self.variable(value);
            let element = self.element(items, start, index, result);
            self.require(element);
        } else {
            let index = self.require_in_range(index, start, items.len());
            let item = self.item_at(items, start, index);
            self.require_condition(&item.into(), condition);
        }
    }

    /// Also gives a variable that is equal to `index` there, and in range even if the requirement is dropped.
    fn require_in_range(&mut self, index: VariableId, start: Value, length: usize) -> VariableId {
        let ((low, high), last) = (self.bounds(index), start + length as Value - 1);
        if low >= start && high <= last {
            return index;
        }
        self.require_member(index, &index_range(start, length), Polarity::Supports);
        let raised = Expression::call(Operator::Max, [index.into(), start.into()]);
        self.variable(&Expression::call(Operator::Min, [raised, last.into()]))
    }
}
