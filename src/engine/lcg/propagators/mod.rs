//! The constraints that would be too large as clauses and rows. Each gives a reason for all that it infers.

mod arithmetic;
mod check;
mod circuit;
mod disjunctive;
mod energy;
mod least;
mod rest;
mod table;
mod timetable;

pub use arithmetic::{Arithmetic, Product};
pub use check::Check;
pub use circuit::Circuit;
pub use disjunctive::Disjunctive;
pub use energy::Energy;
pub use least::Least;
pub use table::{CompactTable, Masks};
pub use timetable::Timetable;

use super::{Atom, Integer, Propagated, Trail, View};

#[derive(Clone, Copy)]
pub enum Cost {
    Low,
    Medium,
    High,
}

/// It runs again after its own changes, and fails on any assignment that breaks its constraint.
pub trait Propagator: Send + Sync {
    /// The views whose rise wakes it.
    fn triggers(&self) -> Vec<View>;

    /// A copy that keeps its reversible state on `trail`.
    fn attached_to(&self, trail: &mut Trail) -> Box<dyn Propagator>;

    fn propagate(&mut self, trail: &mut Trail) -> Propagated;

    /// Adds the reasons for what it implied lazily with `hint`, when there were `position` events. Gives its work.
    fn explain(&self, _hint: usize, _position: u32, _trail: &Trail, _reasons: &mut Vec<Atom>) -> usize {
        unreachable!("it implies nothing lazily")
    }

    fn cost(&self) -> Cost {
        Cost::Low
    }
}

fn both_sides(integers: impl IntoIterator<Item = Integer>) -> Vec<View> {
    integers.into_iter().flat_map(|integer| [integer.view, -integer.view]).collect()
}

fn lower_bound(trail: &Trail, integer: Integer) -> Atom {
    integer.view.at_least(trail.lower(integer.view))
}

fn both_bounds(trail: &Trail, integer: Integer) -> [Atom; 2] {
    [lower_bound(trail, integer), lower_bound(trail, -integer)]
}
