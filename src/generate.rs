//! The papers' classes of random binary instances. The defaults are the papers' parameters.

use std::sync::Arc;

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};

use crate::model::{Constraint, Domain, Model, Polarity, Table, Value, Variable, VariableId, VariableKind};

/// Razgon and O'Sullivan: clusters that form a tree, with a few more links. Shares are probabilities.
#[derive(Clone, Debug)]
pub struct Clustered {
    pub clusters: usize,
    pub cluster: Part,
    pub values: usize,
    /// The percentage of the other pairs of clusters that are linked too.
    pub extra_links: u32,
    pub link_density: f64,
    pub link_tightness: f64,
}

/// Lecoutre's composed problems, as Epstein and Li use them: a loose centre with tight satellites.
#[derive(Clone, Debug)]
pub struct Composed {
    pub centre: Part,
    pub satellites: usize,
    pub satellite: Part,
    pub values: usize,
    /// For each satellite.
    pub links: usize,
    pub link_tightness: f64,
}

/// Exact numbers of constraints and of conflicts, as Gompert and Choueiry use them.
#[derive(Clone, Debug)]
pub struct ModelB {
    pub variables: usize,
    pub values: usize,
    pub constraints: usize,
    pub tightness: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub variables: usize,
    pub density: f64,
    pub tightness: f64,
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadClass(String);

/// Pairs of variables that are looked at, plus pairs of values.
const MOST_PAIRS: f64 = 5e7;

impl Default for Clustered {
    fn default() -> Self {
        let cluster = Part { variables: 10, density: 0.9, tightness: 0.25 };
        Self { clusters: 10, cluster, values: 10, extra_links: 5, link_density: 0.1, link_tightness: 0.5 }
    }
}

impl Default for Composed {
    fn default() -> Self {
        let centre = Part { variables: 25, density: 0.667, tightness: 0.15 };
        let satellite = Part { variables: 8, density: 0.786, tightness: 0.5 };
        Self { centre, satellites: 10, satellite, values: 10, links: 20, link_tightness: 0.05 }
    }
}

impl Default for ModelB {
    fn default() -> Self {
        Self { variables: 80, values: 8, constraints: 100, tightness: 0.58 }
    }
}

impl Clustered {
    pub fn clusters(&self) -> impl Iterator<Item = Vec<u32>> + Clone {
        let size = self.cluster.variables as u32;
        (0..self.clusters as u32).map(move |cluster| (cluster * size..(cluster + 1) * size).collect())
    }

    pub fn generate(&self, seed: u64) -> Result<Model, BadClass> {
        let size = self.cluster.variables;
        let pairs =
            (self.clusters as f64).powi(2) * (0.5 + (size as f64).powi(2) * f64::from(self.extra_links) / 200.0);
        let constraints = (size as f64).powi(2) * 2.0 * self.clusters as f64 + pairs * self.link_density;
        let mut builder = Builder::new(size.saturating_mul(self.clusters), self.values, pairs, constraints, seed)?;
        // One smaller domain in each cluster keeps fail-first from following the clusters by chance.
        for variable in builder.model.variables.iter_mut().step_by(size.max(1)) {
            variable.domain = Domain::range(0, (self.values as Value / 2).max(1) - 1);
        }
        let members = |cluster: usize| cluster * size..(cluster + 1) * size;
        for cluster in 0..self.clusters {
            builder.by_chance(members(cluster).array_combinations(), self.cluster.density, self.cluster.tightness);
            let parent = builder.random.random_range(0..cluster.max(1));
            for other in 0..cluster {
                if other == parent || builder.random.random_range(0..100) < self.extra_links {
                    let pairs = members(other).cartesian_product(members(cluster)).map(<[_; 2]>::from);
                    builder.by_chance(pairs, self.link_density, self.link_tightness);
                }
            }
        }
        Ok(builder.model)
    }
}

impl Composed {
    pub fn generate(&self, seed: u64) -> Result<Model, BadClass> {
        let (centre, size) = (self.centre.variables, self.satellite.variables);
        if self.links > centre.saturating_mul(size) {
            return Err(BadClass(format!("a satellite has at most {} links to the centre", centre * size)));
        }
        let constraints = (centre as f64).powi(2) * self.centre.density
            + self.satellites as f64 * ((size as f64).powi(2) + self.links as f64);
        let count = size.saturating_mul(self.satellites).saturating_add(centre);
        let mut builder = Builder::new(count, self.values, 0.0, constraints, seed)?;
        let edges = |part: Part| (part.density * pair_count(part.variables) as f64).round() as usize;
        builder.exactly(0, centre, edges(self.centre), self.centre.tightness);
        for first in (0..self.satellites).map(|satellite| centre + satellite * size) {
            builder.exactly(first, size, edges(self.satellite), self.satellite.tightness);
            for link in sample(&mut builder.random, centre * size, self.links).into_iter().sorted() {
                builder.add_exact([link / size, first + link % size], self.link_tightness);
            }
        }
        Ok(builder.model)
    }
}

impl ModelB {
    pub fn generate(&self, seed: u64) -> Result<Model, BadClass> {
        let mut builder = Builder::new(self.variables, self.values, 0.0, self.constraints as f64, seed)?;
        if self.constraints > pair_count(self.variables) {
            return Err(BadClass(format!(
                "there can be at most {} constraints, one for each pair of variables",
                pair_count(self.variables)
            )));
        }
        builder.exactly(0, self.variables, self.constraints, self.tightness);
        Ok(builder.model)
    }
}

fn pair_count(count: usize) -> usize {
    count * count.saturating_sub(1) / 2
}

struct Builder {
    model: Model,
    random: SmallRng,
}

impl Builder {
    fn new(variables: usize, values: usize, pairs: f64, constraints: f64, seed: u64) -> Result<Self, BadClass> {
        if variables == 0 || values == 0 {
            return Err(BadClass("an instance needs at least one variable and one value".into()));
        }
        if variables > crate::limits::VARIABLES
            || pairs + constraints.max(1.0) * (10.0 + (values as f64).powi(2)) > MOST_PAIRS
        {
            return Err(BadClass(
                "this instance would be too large: ask for fewer variables, constraints or values".into(),
            ));
        }
        let domain = Domain::range(0, values as Value - 1);
        let variable =
            |index| Variable { name: format!("x[{index}]"), domain: domain.clone(), kind: VariableKind::Integer };
        let model = Model { variables: (0..variables).map(variable).collect(), ..Model::default() };
        Ok(Self { model, random: SmallRng::seed_from_u64(seed) })
    }

    fn by_chance(&mut self, pairs: impl Iterator<Item = [usize; 2]>, density: f64, tightness: f64) {
        for pair in pairs {
            if self.random.random_bool(density) {
                let conflicts = (0..self.value_pairs(pair)).filter(|_| self.random.random_bool(tightness)).collect();
                self.add(pair, conflicts);
            }
        }
    }

    /// `count` constraints among the `size` variables from `first` on.
    fn exactly(&mut self, first: usize, size: usize, count: usize, tightness: f64) {
        for rank in sample(&mut self.random, pair_count(size), count).into_iter().sorted() {
            let later = (8 * rank + 1).isqrt().div_ceil(2);
            self.add_exact([first + rank - pair_count(later), first + later], tightness);
        }
    }

    fn add_exact(&mut self, pair: [usize; 2], tightness: f64) {
        let all = self.value_pairs(pair);
        let conflicts =
            sample(&mut self.random, all, (tightness * all as f64).round() as usize).into_iter().sorted().collect();
        self.add(pair, conflicts);
    }

    fn value_pairs(&self, pair: [usize; 2]) -> usize {
        pair.map(|index| self.model.variables[index].domain.size() as usize).iter().product()
    }

    fn add(&mut self, pair: [usize; 2], conflicts: Vec<usize>) {
        let width = self.model.variables[pair[1]].domain.size() as usize;
        let cells =
            conflicts.into_iter().flat_map(|rank| [rank / width, rank % width]).map(|value| value as Value).collect();
        let list = pair.map(|index| VariableId(index as u32).into()).into();
        let table = Arc::new(Table { arity: 2, cells });
        self.model.constraints.push(Constraint::Extension { list, table, polarity: Polarity::Conflicts });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn model_b_has_exact_counts_on_distinct_pairs() {
        let model = ModelB { variables: 6, constraints: 15, ..ModelB::default() }.generate(3).unwrap();
        assert_eq!(
            model.constraints.iter().map(Constraint::scope).filter(|scope| scope.len() == 2).unique().count(),
            15
        );
        assert!(
            model
                .constraints
                .iter()
                .all(|c| matches!(c, Constraint::Extension { table, .. } if table.tuples().len() == 37))
        );
    }

    #[test]
    fn the_default_composed_class_has_the_size_of_25_10_20() {
        let model = Composed::default().generate(0).unwrap();
        assert_eq!((model.variables.len(), model.constraints.len()), (105, 620));
    }
}
