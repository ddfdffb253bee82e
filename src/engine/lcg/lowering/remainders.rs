//! Equations such as `x = 2p` and `x = 4q + 1` disagree on a remainder, which bounds would take forever to show.

use num_integer::Integer as _;
use rustc_hash::FxHashMap;

use super::Form;
use crate::budget::Meter;
use crate::engine::lcg::View;

const LONGEST_EQUATION: usize = 4;
const LARGEST_NUMBER: i128 = 1 << 30;
const PASSES: usize = 4;

/// The numbers that leave `remainder` when divided by `modulus`. A modulus of 0 means that number alone.
#[derive(Clone, Copy)]
struct Class {
    modulus: i128,
    remainder: i128,
}

impl Class {
    const ALL: Self = Self { modulus: 1, remainder: 0 };

    /// Those in both classes, which are known to meet.
    fn meet(self, other: Self) -> Self {
        let bezout = self.modulus.extended_gcd(&other.modulus);
        let modulus = self.modulus / bezout.gcd * other.modulus;
        let steps = (other.remainder - self.remainder) / bezout.gcd * bezout.x;
        Self { modulus, remainder: (self.remainder + steps * self.modulus).rem_euclid(modulus) }
    }
}

pub(super) fn are_contradictory(equations: &[Form], meter: &mut Meter) -> bool {
    let is_small = |form: &&Form| {
        let mut numbers = form.terms.iter().map(|term| term.0).chain([form.constant.abs() >> 32]);
        form.terms.len() <= LONGEST_EQUATION && numbers.all(|number| number < LARGEST_NUMBER)
    };
    let mut classes: FxHashMap<usize, Class> = FxHashMap::default();
    for form in (0..PASSES).flat_map(|_| equations.iter().filter(is_small)) {
        meter.spend(20);
        if classes.is_empty() && form.terms.iter().all(|term| term.0 == 1) {
            continue;
        }
        let sum_without = |left_out: Option<View>, classes: &FxHashMap<usize, Class>| {
            let others = form.terms.iter().filter(|term| Some(term.1) != left_out);
            others.fold(Class { modulus: 0, remainder: form.constant }, |sum, &(coefficient, view)| {
                let class = classes.get(&view.variable()).unwrap_or(&Class::ALL);
                let remainder = sum.remainder + coefficient * i128::from(view.signed(1)) * class.remainder;
                Class { modulus: sum.modulus.gcd(&(coefficient * class.modulus)), remainder }
            })
        };
        let whole = sum_without(None, &classes);
        if whole.remainder % whole.modulus != 0 {
            return true;
        }
        for &(_, view) in form.terms.iter().filter(|term| term.0 == 1) {
            let Class { modulus, remainder } = sum_without(Some(view), &classes);
            let known = classes.get(&view.variable()).copied().unwrap_or(Class::ALL);
            if modulus > 1 && known.modulus.lcm(&modulus) < LARGEST_NUMBER {
                let remainder = (-remainder * i128::from(view.signed(1))).rem_euclid(modulus);
                if (remainder - known.remainder) % known.modulus.gcd(&modulus) != 0 {
                    return true;
                }
                classes.insert(view.variable(), known.meet(Class { modulus, remainder }));
            }
        }
    }
    false
}
