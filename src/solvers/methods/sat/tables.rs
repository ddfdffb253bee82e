//! Tables as clauses.

use itertools::Itertools;

use super::formula::Lit;
use super::integers::Integers;
use super::primitives::MOST_COMBINATIONS;
use crate::engine::Encoder;
use crate::model::{Polarity, STAR, Table, VariableId};

impl Integers {
    pub fn table(&mut self, variables: &[VariableId], table: &Table, polarity: Polarity) -> Option<()> {
        let lists: Vec<_> = variables.iter().map(|&variable| self.values(variable)).collect::<Option<_>>()?;
        self.formula.spend(2 * table.cells.len() + lists.iter().map(|values| values.len()).sum::<usize>());
        let equal = variables
            .iter()
            .zip(&lists)
            .map(|(&v, values)| values.iter().map(|&value| self.equals(v, value)).collect_vec())
            .collect_vec();
        // Each tuple within the domains, with `None` for a star.
        let rank = |(&cell, values): (_, &std::rc::Rc<[_]>)| {
            if cell == STAR { Some(None) } else { values.binary_search(&cell).ok().map(Some) }
        };
        let tuples = table.tuples().filter_map(|tuple| tuple.iter().zip(&lists).map(rank).collect::<Option<Vec<_>>>());
        let combinations = lists.iter().fold(1usize, |count, values| count.saturating_mul(values.len()));
        let is_small = combinations <= 32 || (variables.len() == 2 && combinations <= 10 * MOST_COMBINATIONS);
        if is_small {
            self.formula.spend(combinations / 2);
            let mut is_allowed = vec![polarity == Polarity::Conflicts; combinations];
            for tuple in tuples {
                let places = tuple.iter().zip(&lists).fold(vec![0], |places, (rank, values)| {
                    let ranks = rank.map_or(0..values.len(), |rank| rank..rank + 1);
                    places
                        .into_iter()
                        .flat_map(|place| ranks.clone().map(move |rank| place * values.len() + rank))
                        .collect()
                });
                self.formula.spend(places.len());
                for place in places {
                    is_allowed[place] = polarity == Polarity::Supports;
                }
            }
            self.small_table(&equal, &is_allowed);
        } else if polarity == Polarity::Conflicts {
            self.forbid_tuples(variables, table);
        } else {
            if table.cells.len() > MOST_COMBINATIONS {
                return None;
            }
            self.selected_tuples(&equal, tuples);
        }
        Some(())
    }

    /// For each value of a binary table, the shorter of: its supports as one clause, or a clause for each conflict.
    fn small_table(&mut self, equal: &[Vec<Lit>], is_allowed: &[bool]) {
        let conflicts = is_allowed.iter().positions(|&allowed| !allowed);
        let [rows, columns] = equal else {
            let all = equal.iter().map(|own| own.iter().map(|&literal| -literal)).multi_cartesian_product();
            for (clause, &allowed) in all.zip(is_allowed) {
                if !allowed {
                    self.formula.require(&clause);
                }
            }
            return;
        };
        let conflict_count = conflicts.clone().count();
        if conflict_count <= 2 * (rows.len() + columns.len()) || 5 * conflict_count <= is_allowed.len() {
            for place in conflicts {
                self.formula.require(&[-rows[place / columns.len()], -columns[place % columns.len()]]);
            }
            return;
        }
        for (own, others, strides) in [(rows, columns, [columns.len(), 1]), (columns, rows, [1, columns.len()])] {
            for (rank, &literal) in own.iter().enumerate() {
                let supports = (0..others.len())
                    .filter(|other| is_allowed[rank * strides[0] + other * strides[1]])
                    .map(|other| others[other]);
                let clause = supports.chain([-literal]).collect_vec();
                if clause.len() <= others.len() {
                    self.formula.require(&clause);
                }
            }
        }
    }

    /// A literal for each tuple, and for each value a clause that asks for a tuple with it.
    fn selected_tuples(&mut self, equal: &[Vec<Lit>], tuples: impl Iterator<Item = Vec<Option<usize>>>) {
        let mut supports =
            equal.iter().map(|own| own.iter().map(|&literal| vec![-literal]).collect_vec()).collect_vec();
        let mut starred = vec![Vec::new(); equal.len()];
        for tuple in tuples {
            let selected = self.formula.fresh();
            for (column, rank) in tuple.into_iter().enumerate() {
                if let Some(rank) = rank {
                    self.formula.define(&[-selected, equal[column][rank]]);
                }
                rank.map_or(&mut starred[column], |rank| &mut supports[column][rank]).push(selected);
            }
        }
        for (clauses, starred) in supports.into_iter().zip(starred) {
            let has_star = self.formula.any(starred);
            for clause in clauses {
                self.formula.require(&[clause, vec![has_star]].concat());
            }
        }
    }
}
