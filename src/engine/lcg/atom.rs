//! Variables, and the one kind of statement that is made about them.

use std::ops::{Neg, Not};

use crate::model::{MAX_MAGNITUDE, Value};

/// A variable or its negative, so that an upper bound is a lower bound too. Variable 0 is always 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View(pub u32);

/// `view ≥ value`. Clauses are mostly these, so the padding is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, packed(4))]
pub struct Atom {
    pub view: View,
    pub value: Value,
}

/// `scale · view + offset`, with a positive scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub view: View,
    pub scale: Value,
    pub offset: Value,
}

impl View {
    pub fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    /// `coefficient · variable`, written with a coefficient that is not negative.
    pub fn term(coefficient: i128, variable: usize) -> (i128, Self) {
        if coefficient < 0 { (-coefficient, -Self::of(variable)) } else { (coefficient, Self::of(variable)) }
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn variable(self) -> usize {
        self.index() / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// Turns a value of the variable into one of this view, and back.
    pub fn signed(self, value: Value) -> Value {
        if self.is_negated() { -value } else { value }
    }

    pub fn at_least(self, value: Value) -> Atom {
        Atom { view: self, value }
    }

    pub fn at_most(self, value: Value) -> Atom {
        Atom { view: -self, value: -value }
    }
}

impl Neg for View {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Atom {
    pub const TRUE: Self = Self { view: View(0), value: 0 };
    pub const FALSE: Self = Self { view: View(1), value: 1 };

    /// `values` has one for each variable.
    pub fn holds_in(self, values: &[Value]) -> bool {
        self.view.signed(values[self.view.variable()]) >= self.value
    }
}

impl Not for Atom {
    type Output = Self;

    fn not(self) -> Self {
        Self { view: -self.view, value: 1 - self.value }
    }
}

impl Integer {
    pub fn constant(value: Value) -> Self {
        Self { view: View(0), scale: 1, offset: value }
    }

    /// Its value when the view has this one.
    pub fn at(self, value: Value) -> Value {
        self.scale * value + self.offset
    }

    /// `values` has one for each variable.
    pub fn value_in(self, values: &[Value]) -> Value {
        self.at(self.view.signed(values[self.view.variable()]))
    }

    pub fn at_least(self, value: Value) -> Atom {
        let shifted = value.saturating_sub(self.offset);
        let least = if self.scale == 1 { shifted } else { num_integer::div_ceil(shifted, self.scale) };
        self.view.at_least(least.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE + 1))
    }

    pub fn at_most(self, value: Value) -> Atom {
        (-self).at_least(value.saturating_neg())
    }

    /// The value of its variable that gives it `value`.
    pub fn preimage(self, value: Value) -> Option<Value> {
        let shifted = value.checked_sub(self.offset).filter(|&shifted| shifted != Value::MIN)?;
        (shifted % self.scale == 0).then(|| self.view.signed(shifted / self.scale))
    }
}

impl From<View> for Integer {
    fn from(view: View) -> Self {
        Self { view, scale: 1, offset: 0 }
    }
}

impl Neg for Integer {
    type Output = Self;

    fn neg(self) -> Self {
        Self { view: -self.view, scale: self.scale, offset: -self.offset }
    }
}
