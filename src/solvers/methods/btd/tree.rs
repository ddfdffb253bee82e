//! A decomposition as a search walks it: one tree, which can be entered at any bag.

use crate::engine::{Literal, Store};
use crate::model::{Value, VariableId};
use crate::structure::{Decomposition, variables};

pub struct BagTree {
    pub bags: Vec<Vec<VariableId>>,
    /// For each bag, the ways out of it.
    pub exits: Vec<Vec<Exit>>,
    /// For each edge.
    pub separators: Vec<Vec<VariableId>>,
}

#[derive(Clone, Copy)]
pub struct Exit {
    pub to: usize,
    pub edge: usize,
    /// Numbers the edge together with its direction.
    pub arc: usize,
}

impl BagTree {
    /// Components are joined by empty separators. It has at least one bag.
    pub fn new(decomposition: &Decomposition) -> Self {
        let mut bags: Vec<Vec<_>> = decomposition.bags.iter().map(|bag| variables(bag).collect()).collect();
        bags.resize(bags.len().max(1), Vec::new());
        let (mut exits, mut separators) = (vec![Vec::new(); bags.len()], Vec::new());
        for (edge, [parent, child]) in decomposition.edges().enumerate() {
            exits[parent].push(Exit { to: child, edge, arc: 2 * edge });
            exits[child].push(Exit { to: parent, edge, arc: 2 * edge + 1 });
            separators.push(variables(&decomposition.separator(child)).collect());
        }
        // A small separator is the likeliest to have been seen with these values.
        for exits in &mut exits {
            exits.sort_by_key(|exit| Vec::len(&separators[exit.edge]));
        }
        Self { bags, exits, separators }
    }

    /// Of a separator whose variables are all fixed, whether by a decision or by propagation.
    pub fn values<'a>(&'a self, edge: usize, store: &'a Store) -> impl Iterator<Item = Value> + 'a {
        self.separators[edge].iter().map(|&variable| store.min(variable))
    }

    pub fn literals(&self, edge: usize, values: &[Value]) -> Vec<Literal> {
        self.separators[edge].iter().zip(values).map(|(&variable, &value)| Literal::equal(variable, value)).collect()
    }
}
