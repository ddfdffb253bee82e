//! How much a constraint forbids.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::setting::{Setting, Verdict};
use crate::model::{Constraint, Model};

const SAMPLES: usize = 200;
/// Of a longer list, so many stand for all.
const MOST_SAMPLED: usize = 40;
const MOST_PROVED: usize = 6;

/// In bits: each one halves the share of random assignments that satisfy them, taken one by one.
pub fn strictness(model: &Model, constraints: &[&Constraint]) -> f64 {
    let mut values = vec![0; model.variables.len()];
    let mut bits = |constraint: &Constraint| {
        let (scope, mut random, mut satisfied) = (constraint.scope(), SmallRng::seed_from_u64(0), 0.5);
        for _ in 0..SAMPLES {
            for &variable in &scope {
                let domain = &model.variable(variable).domain;
                values[variable.index()] = domain.nth(random.random_range(0..domain.size().max(1))).unwrap_or(0);
            }
            satisfied += f64::from(constraint.is_satisfied(&values));
        }
        ((SAMPLES + 1) as f64 / satisfied).log2()
    };
    let sampled: Vec<_> = spread(constraints, MOST_SAMPLED).map(&mut bits).collect();
    sampled.iter().sum::<f64>() * constraints.len() as f64 / sampled.len().max(1) as f64
}

/// Whether they are proved to forbid nothing. Of many, some are tried.
pub fn are_always_true(setting: &Setting, model: &Model, constraints: &[&Constraint]) -> bool {
    let setting = Setting { model, facts: &[], ..setting.clone() };
    let is_always_true = |constraint: &Constraint| {
        let negation = Constraint::Not(Box::new(constraint.clone()));
        constraint.cost().is_none()
            && strictness(model, &[constraint]) < 1.0 / SAMPLES as f64
            && matches!(setting.decide(&[&negation], &|variable| setting.declared(variable)), Verdict::Refuted)
    };
    !constraints.is_empty() && spread(constraints, MOST_PROVED).all(is_always_true)
}

fn spread<'a>(constraints: &[&'a Constraint], most: usize) -> impl Iterator<Item = &'a Constraint> {
    constraints.iter().copied().step_by(constraints.len().div_ceil(most).max(1))
}
