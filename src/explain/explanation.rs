//! A refutation, or the bound of an optimum, explained: what is to blame, why, and what would mend it.

use std::sync::Arc;

use super::{Blame, Conflict, Edits, Example, Fact, Narrowed, NumberFix, Proof, Reason, Repair, Tagged};
use crate::model::{Domain, Part, Value, VariableId};

/// A value that the user holds fixed without editing the file.
pub type Pin = (VariableId, Value);

pub fn pinned_fact(&(variable, value): &Pin) -> Fact {
    (variable, Domain::range(value, value))
}

/// How far a refutation is explained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    Verdict,
    Conflict,
    /// With the parts and the steps.
    Steps,
    /// Also with the fixes and the repair that are found within moments.
    Quick,
    /// All but the fixes.
    Repair,
    Full,
}

/// Its fields fill in as the work goes on.
#[derive(Clone, Default)]
pub struct Explanation {
    pub conflict: Conflict,
    /// The pins that take part in it.
    pub pins: Vec<Pin>,
    /// When it tells why nothing is better than an optimum: that value. The demand to beat it is one more constraint,
    /// after those of the text, which only the proof names.
    pub optimum: Option<Value>,
    /// What is tagged as mere help for a solver, and yet is to blame.
    pub blamed_tags: Vec<Tagged>,
    pub narrowed: Option<Arc<Narrowed>>,
    pub blame: Option<Arc<Blame>>,
    pub proof: Option<Arc<Proof>>,
    pub reasons: Arc<[Reason]>,
    pub fixes: Arc<[NumberFix]>,
    /// The search for fixes ended before its time did.
    pub has_all_fixes: bool,
    /// Of operators and indexes, and in a pycsp3 model of numbers too. `None` until they are looked for.
    pub edits: Option<Arc<Edits>>,
    /// When it tells what rejects an example. The conflict is then all that this breaks.
    pub example: Option<Arc<Example>>,
    /// Parts without which there is a solution, where less than whole constraints will do.
    pub removable: Arc<[Part]>,
    pub repair: Option<Arc<Repair>>,
    /// Seconds until the conflict was as small as it got.
    pub seconds: f64,
}

impl Explanation {
    /// Whether more time could improve it.
    pub fn is_unfinished(&self) -> bool {
        let has_remedy = self.has_all_fixes && (self.optimum.is_some() || self.repair.is_some());
        !self.conflict.is_minimal || (self.pins.is_empty() && !has_remedy)
    }
}
