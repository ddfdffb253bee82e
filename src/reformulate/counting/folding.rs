//! Makes a system small by adding up the limits that are alike. Sixty nurses with one contract become one row, and six
//! hundred do too. Any classes give sound multipliers; equitable ones also lose nothing.

use std::hash::BuildHasher;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::program::{COST, Factor, Point, System};
use crate::budget::Meter;
use crate::reformulate::mixed;

/// Classes that are still splitting after so many rounds will end up small.
const MOST_ROUNDS: usize = 8;

/// In the order of their first appearance.
pub fn numbered(keys: &[u64]) -> Vec<u32> {
    let mut numbers = FxHashMap::default();
    let number = |key: &u64| {
        let next = numbers.len() as u32;
        *numbers.entry(*key).or_insert(next)
    };
    keys.iter().map(number).collect()
}

/// By limit. Two are in one class if nothing tells them apart: neither their numbers, nor the classes of the others that
/// their factors add to.
pub fn equitable_classes(system: &System, meter: &mut Meter) -> Vec<u32> {
    let first_keys =
        system.limits.iter().enumerate().map(|(place, limit)| FxBuildHasher.hash_one((place == COST, limit)));
    let mut classes = numbered(&first_keys.collect_vec());
    for _ in 0..MOST_ROUNDS {
        let mut keys = classes.iter().map(|&class| mixed(class.into())).collect_vec();
        let entry_key = |&(place, share): &(u32, i128)| mixed(mixed(share as u64) ^ u64::from(classes[place as usize]));
        for factor in &system.factors {
            let point_key = |point: &Point| mixed(point.iter().map(entry_key).fold(0, u64::wrapping_add));
            let point_keys = factor.points.iter().map(point_key).collect_vec();
            let factor_key = mixed(point_keys.iter().copied().fold(0, u64::wrapping_add));
            for (point, point_key) in factor.points.iter().zip(point_keys) {
                meter.spend(5 + 4 * point.len());
                for entry in point {
                    let key = &mut keys[entry.0 as usize];
                    *key = key.wrapping_add(mixed(factor_key ^ point_key.wrapping_add(entry_key(entry))));
                }
            }
        }
        keys[COST] = 0;
        let finer = numbered(&keys);
        if finer == classes {
            return classes;
        }
        classes = finer;
    }
    (0..system.limits.len() as u32).collect()
}

/// The cost is alone in the first class.
pub fn folded(system: &System, classes: &[u32], meter: &mut Meter) -> System {
    let mut limits = vec![0; classes.iter().max().map_or(0, |&last| last as usize + 1)];
    for (&class, limit) in classes.iter().zip(&system.limits) {
        limits[class as usize] += limit;
    }
    let mut copies: IndexMap<Vec<Point>, u64, FxBuildHasher> = IndexMap::default();
    for factor in &system.factors {
        let point = |point: &Point| -> Point {
            meter.spend(20 + 10 * point.len());
            let entries = point.iter().map(|&(place, share)| (classes[place as usize], share)).sorted_unstable();
            let added = entries.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
            added.filter(|entry| entry.1 != 0).collect()
        };
        *copies.entry(factor.points.iter().map(point).sorted_unstable().dedup().collect()).or_default() +=
            factor.copies;
    }
    System { limits, factors: copies.into_iter().map(|(points, copies)| Factor { points, copies }).collect() }
}
