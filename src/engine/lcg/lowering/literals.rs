//! Variables, their values, and statements about them as atoms and clauses.

use itertools::Itertools;

use super::{Atom, Integer, Lowering, View};
use crate::engine::{Encoder, Literal, Test};
use crate::model::{Domain, Value};

/// Membership of so few values is stated by their Booleans, which see holes, and not by bounds.
const FEW_VALUES: u64 = 64;

impl Encoder for Lowering {
    type Bit = Atom;
    type Integer = Integer;
    const TRUE: Atom = Atom::TRUE;

    fn not(atom: Atom) -> Atom {
        !atom
    }

    fn has_room(&self) -> bool {
        self.afford(0).is_ok()
    }

    fn domain(&self, integer: Integer) -> Domain {
        let (low, high) = self.bounds(integer);
        let image = |value| integer.at(integer.view.signed(value));
        match self.domains.get(&integer.view.variable()) {
            _ if integer.scale > 1 => Domain::from_values([low, high]),
            None => Domain::range(low, high),
            Some(domain) => {
                let ends = domain.intervals().iter().map(|&(first, last)| (image(first), image(last)));
                Domain::from_intervals(ends.map(|(a, b)| (a.min(b), a.max(b))))
            }
        }
    }

    fn contains(&self, integer: Integer, value: Value) -> bool {
        let (variable, (low, high)) = (integer.view.variable(), self.bounds(integer));
        let is_allowed = |value| self.domains.get(&variable).is_none_or(|domain| domain.contains(value));
        (low..=high).contains(&value) && integer.preimage(value).is_some_and(is_allowed)
    }

    fn equals(&mut self, integer: Integer, value: Value) -> Atom {
        self.meter.spend(8);
        if !self.contains(integer, value) {
            return Atom::FALSE;
        }
        let Some(own) = integer.preimage(value) else { return Atom::FALSE };
        let variable = integer.view.variable();
        match self.formula.bounds[variable] {
            (low, high) if low == high => Atom::TRUE,
            (low, high) if high - low == 1 && own == high => View::of(variable).at_least(high),
            (low, high) if high - low == 1 => View::of(variable).at_most(low),
            _ if let Some(&atom) = self.formula.equalities.get(&(variable, own)) => atom,
            _ => {
                let atom = self.boolean();
                self.formula.equalities.insert((variable, own), atom);
                atom
            }
        }
    }

    fn is_among(&mut self, integer: Integer, values: &Domain) -> Atom {
        self.membership(integer, values, FEW_VALUES)
    }

    fn restrict(&mut self, integer: Integer, values: &Domain) {
        self.meter.spend(50 + 4 * values.intervals().len());
        for &(first, last) in self.domain(integer).intersection(&values.complement()).intervals() {
            self.clause([integer.at_most(first - 1), integer.at_least(last + 1)]);
        }
    }

    fn clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        let mut open = Vec::new();
        for atom in atoms {
            match self.truth(atom) {
                Some(true) => return self.meter.spend(10),
                Some(false) => {}
                None => open.push(atom),
            }
        }
        // Of two bounds on one view, the weaker comes first and is enough.
        open.sort_unstable();
        open.dedup_by_key(|atom| atom.view);
        self.grow(1 + open.len());
        if !open.windows(2).any(|pair| pair[0].view == -pair[1].view && (!pair[0]).value >= { pair[1].value }) {
            self.formula.clauses.push(open.into());
        }
    }

    fn at_most_one(&mut self, mut atoms: Vec<Atom>) {
        atoms.retain(|&atom| self.truth(atom) != Some(false));
        atoms.sort_unstable();
        for &repeated in atoms.iter().duplicates().collect_vec() {
            self.clause([!repeated]);
        }
        atoms.dedup();
        match atoms.iter().position(|&atom| self.truth(atom).is_some()) {
            Some(certain) => {
                atoms.remove(certain);
                for atom in atoms {
                    self.clause([!atom]);
                }
            }
            None if atoms.len() == 2 => self.clause([!atoms[0], !atoms[1]]),
            None if atoms.len() > 2 => {
                self.grow(atoms.len());
                self.formula.groups.push(atoms.into());
            }
            None => {}
        }
    }

    fn any(&mut self, mut atoms: Vec<Atom>) -> Atom {
        atoms.retain(|&atom| self.truth(atom) != Some(false));
        match atoms[..] {
            _ if atoms.iter().any(|&atom| self.truth(atom).is_some()) => Atom::TRUE,
            [] => Atom::FALSE,
            [only] => only,
            _ => {
                let any = self.boolean();
                for &atom in &atoms {
                    self.clause([!atom, any]);
                }
                self.clause(atoms.into_iter().chain([!any]));
                any
            }
        }
    }

    fn weighted_count(&mut self, atoms: Vec<(Value, Atom)>, total: Integer) {
        let parts = atoms.into_iter().map(|(weight, atom)| (weight, self.indicator(atom))).collect_vec();
        let form = self.form(parts.into_iter().chain([(-1, total)]), 0);
        self.zero(Atom::TRUE, &form);
    }
}

impl Lowering {
    /// `domain` is not empty.
    pub(super) fn variable(&mut self, domain: &Domain) -> View {
        let view = self.range(domain.bounds().unwrap_or_default());
        if domain.intervals().len() > 1 {
            self.grow(domain.intervals().len());
            let holes = domain.intervals().windows(2).map(|pair| (view.variable(), pair[0].1 + 1, pair[1].0 - 1));
            self.formula.holes.extend(holes);
            self.domains.insert(view.variable(), domain.clone());
        }
        view
    }

    pub(super) fn range(&mut self, bounds: (Value, Value)) -> View {
        self.grow(4);
        self.formula.bounds.push(bounds);
        View::of(self.formula.bounds.len() - 1)
    }

    pub(super) fn boolean(&mut self) -> Atom {
        self.range((0, 1)).at_least(1)
    }

    pub(super) fn bounds(&self, integer: Integer) -> (Value, Value) {
        (integer.at(self.formula.lower(integer.view)), integer.at(self.formula.upper(integer.view)))
    }

    pub(super) fn fixed_value(&self, integer: Integer) -> Option<Value> {
        Some(self.bounds(integer)).filter(|(low, high)| low == high).map(|bounds| bounds.0)
    }

    pub(super) fn size(&self, integer: Integer) -> u64 {
        let (variable, (low, high)) = (integer.view.variable(), self.formula.bounds[integer.view.variable()]);
        self.domains.get(&variable).map_or(high.abs_diff(low) + 1, Domain::size)
    }

    /// What the domains alone say of `atom`.
    pub(super) fn truth(&self, atom: Atom) -> Option<bool> {
        let holds = self.formula.lower(atom.view) >= atom.value;
        (holds || self.formula.upper(atom.view) < atom.value).then_some(holds)
    }

    fn settled(&self, atom: Atom) -> Atom {
        self.truth(atom).map_or(atom, |holds| if holds { Atom::TRUE } else { Atom::FALSE })
    }

    pub(super) fn atom(&mut self, literal: Literal) -> Atom {
        let integer = self.integer(literal.variable);
        match literal.test {
            Test::Equal => self.equals(integer, literal.value),
            Test::NotEqual => !self.equals(integer, literal.value),
            Test::AtMost => self.settled(integer.at_most(literal.value)),
            Test::AtLeast => self.settled(integer.at_least(literal.value)),
        }
    }

    /// Makes `atom` the Boolean of a value, if that has none and needs one. The two are known to be equivalent.
    pub(super) fn adopt_equality(&mut self, integer: Integer, value: Value, atom: Atom) {
        let is_needed = self.contains(integer, value) && self.size(integer) > 2;
        let is_boolean = self.formula.is_boolean(atom.view) && self.truth(atom).is_none();
        if is_needed
            && is_boolean
            && let Some(own) = integer.preimage(value)
        {
            self.formula.equalities.entry((integer.view.variable(), own)).or_insert(atom);
        }
    }

    /// 1 when `atom` is true, and otherwise 0.
    pub(super) fn indicator(&mut self, atom: Atom) -> Integer {
        if let Some(holds) = self.truth(atom) {
            return Integer::constant(holds.into());
        }
        if self.formula.is_boolean(atom.view) {
            return Integer { view: atom.view, scale: 1, offset: 1 - atom.value };
        }
        if let Some(&known) = self.indicators.get(&atom) {
            return known;
        }
        let boolean = self.boolean();
        self.clause([!boolean, atom]);
        self.clause([boolean, !atom]);
        *self.indicators.entry(atom).or_insert(boolean.view.into())
    }

    /// With more values than `most_listed`, it is tied to the bounds of `integer` alone.
    pub(super) fn membership(&mut self, integer: Integer, values: &Domain, most_listed: u64) -> Atom {
        if let [(first, last)] = values.intervals()
            && first == last
        {
            return self.equals(integer, *first);
        }
        self.meter.spend(100 + 4 * values.intervals().len());
        let domain = self.domain(integer);
        let (inside, outside) = (domain.intersection(values), domain.intersection(&values.complement()));
        let Some(((first, last), (first_out, last_out))) = inside.bounds().zip(outside.bounds()) else {
            return if inside.is_empty() { Atom::FALSE } else { Atom::TRUE };
        };
        if first == last {
            return self.equals(integer, first);
        }
        if first_out == last_out {
            return !self.equals(integer, first_out);
        }
        if first > last_out {
            return integer.at_least(first);
        }
        if last < first_out {
            return integer.at_most(last);
        }
        if let Some(&known) = self.memberships.get(&(integer, inside.clone())) {
            return known;
        }
        let member = self.boolean();
        for (condition, wanted, others) in [(member, &inside, &outside), (!member, &outside, &inside)] {
            if self.size(integer) > most_listed {
                self.avoid_if(condition, integer, others);
            } else {
                self.take_if(condition, integer, wanted);
            }
        }
        *self.memberships.entry((integer, inside)).or_insert(member)
    }

    fn avoid_if(&mut self, condition: Atom, integer: Integer, others: &Domain) {
        for &(first, last) in others.intervals() {
            self.clause([!condition, integer.at_most(first - 1), integer.at_least(last + 1)]);
        }
    }

    /// It also makes each of `wanted` imply the condition.
    fn take_if(&mut self, condition: Atom, integer: Integer, wanted: &Domain) {
        let equalities = wanted.values().map(|value| self.equals(integer, value)).collect_vec();
        for &equality in &equalities {
            self.clause([!equality, condition]);
        }
        self.clause(equalities.into_iter().chain([!condition]));
    }
}
