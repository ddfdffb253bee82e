//! How the values of a domain map to bits.

use std::rc::Rc;

use crate::model::{Domain, Value};

/// The position of a value's bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ValueIndex(pub u32);

/// It depends on the declared domain alone, so variables with equal domains share tables.
#[derive(Clone, Debug)]
pub struct Layout {
    first: Value,
    /// The number of indexes, those of holes included.
    pub span: u32,
    /// The values in order, when they are too far apart to be numbered from the first.
    scattered: Option<Rc<[Value]>>,
}

impl ValueIndex {
    pub fn at(word: usize, bit: u32) -> Self {
        Self(word as u32 * 64 + bit)
    }

    pub fn get(self) -> usize {
        self.0 as usize
    }

    pub fn word(self) -> usize {
        self.get() / 64
    }

    pub fn mask(self) -> u64 {
        1 << (self.0 % 64)
    }
}

impl Layout {
    /// For a variable that keeps its bounds alone.
    pub const NONE: Self = Self { first: 0, span: 0, scattered: None };

    pub fn of(domain: &Domain) -> Self {
        let (first, last) = domain.bounds().unwrap_or((0, 0));
        if last.abs_diff(first) < 64.max(2 * domain.size()) {
            Self { first, span: (last - first) as u32 + 1, scattered: None }
        } else {
            Self { first, span: domain.size() as u32, scattered: Some(domain.values().collect()) }
        }
    }

    pub fn word_count(&self) -> usize {
        (self.span as usize).div_ceil(64)
    }

    /// The value of index 0, if each index is that of the next value.
    #[inline]
    pub fn origin(&self) -> Option<Value> {
        self.scattered.is_none().then_some(self.first)
    }

    #[inline]
    pub fn value(&self, index: ValueIndex) -> Value {
        match &self.scattered {
            None => self.first + Value::from(index.0),
            Some(values) => values[index.get()],
        }
    }

    #[inline]
    pub fn index(&self, value: Value) -> Option<ValueIndex> {
        match &self.scattered {
            None => {
                let index = value.wrapping_sub(self.first) as u64;
                (index < u64::from(self.span)).then_some(ValueIndex(index as u32))
            }
            Some(values) => values.binary_search(&value).ok().map(|index| ValueIndex(index as u32)),
        }
    }

    /// The first index whose value is at least `value`, which lies within the declared bounds.
    #[inline]
    pub fn index_from(&self, value: Value) -> ValueIndex {
        match &self.scattered {
            None => ValueIndex((value - self.first) as u32),
            Some(values) => ValueIndex(values.partition_point(|&other| other < value) as u32),
        }
    }
}

/// The positions of the ones in a word, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        bit
    })
}
