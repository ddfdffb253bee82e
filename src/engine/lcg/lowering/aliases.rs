//! Which variables of the network are one and the same: `x = ±y + c`, equivalent Booleans, and `b ⇔ x = v`.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Integer, Lowering, View};
use crate::engine::network::{Comparison, Linear, Primitive};
use crate::engine::{Literal, Narrowed, Test};
use crate::model::{Domain, Polarity, Table, Value, VariableId};

/// Variables with larger values stay as they are, so that no offset overflows.
const LARGEST_MERGED: Value = 1 << 40;

/// A variable is `scale · core + offset`. With two values its core is 0 or 1, and otherwise it is its own core.
#[derive(Clone, Copy)]
struct Shape {
    scale: Value,
    offset: Value,
    is_boolean: bool,
    is_mergeable: bool,
}

/// A core is `sign · parent + offset`.
#[derive(Clone, Copy)]
struct Link {
    parent: usize,
    sign: Value,
    offset: Value,
}

struct Aliases<'a> {
    domains: &'a [Domain],
    shapes: Vec<Shape>,
    links: Vec<Link>,
    sizes: Vec<u32>,
}

impl Shape {
    fn of(domain: &Domain) -> Option<Self> {
        let (low, high) = domain.bounds()?;
        let is_mergeable = low < high && low.abs().max(high.abs()) < LARGEST_MERGED;
        let is_boolean = is_mergeable && domain.size() == 2;
        let (scale, offset) = if is_boolean { (high - low, low) } else { (1, 0) };
        Some(Self { scale, offset, is_boolean, is_mergeable })
    }
}

impl<'a> Aliases<'a> {
    fn new(domains: &'a [Domain]) -> Option<Self> {
        let links = (0..domains.len()).map(|parent| Link { parent, sign: 1, offset: 0 }).collect();
        let shapes = domains.iter().map(Shape::of).collect::<Option<_>>()?;
        Some(Self { domains, shapes, links, sizes: vec![1; domains.len()] })
    }

    fn root(&self, variable: usize) -> Link {
        let mut link = self.links[variable];
        while self.links[link.parent].parent != link.parent {
            let next = self.links[link.parent];
            link = Link {
                parent: next.parent,
                sign: link.sign * next.sign,
                offset: link.sign * next.offset + link.offset,
            };
        }
        link
    }

    /// The core of `a` is `sign` times that of `b`, plus `offset`.
    fn merge(&mut self, a: VariableId, b: VariableId, sign: Value, offset: Value) {
        let (a, b) = (self.root(a.index()), self.root(b.index()));
        let (sign, offset) = (a.sign * sign * b.sign, a.sign * (sign * b.offset + offset - a.offset));
        if a.parent == b.parent || offset.abs() > 2 * LARGEST_MERGED {
            return;
        }
        if self.sizes[a.parent] < self.sizes[b.parent] {
            self.links[a.parent] = Link { parent: b.parent, sign, offset };
            self.sizes[b.parent] += self.sizes[a.parent];
        } else {
            self.links[b.parent] = Link { parent: a.parent, sign, offset: -sign * offset };
            self.sizes[a.parent] += self.sizes[b.parent];
        }
    }

    fn merge_booleans(&mut self, a: VariableId, b: VariableId, are_equal: bool) {
        if are_equal { self.merge(a, b, 1, 0) } else { self.merge(a, b, -1, 1) }
    }

    fn merge_by_equation(&mut self, linear: &Linear) -> Option<()> {
        let (mut open, mut constant) = (Vec::new(), linear.constant);
        for &(coefficient, variable) in &linear.terms {
            let (shape, (low, high)) = (self.shapes[variable.index()], self.domains[variable.index()].bounds()?);
            constant -= i128::from(coefficient) * i128::from(if low == high { low } else { shape.offset });
            if low < high {
                if !shape.is_mergeable || open.len() >= 2 {
                    return None;
                }
                open.push((i128::from(coefficient) * i128::from(shape.scale), variable));
            }
        }
        let [(first, a), (second, b)] = open[..] else { return None };
        let offset = Value::try_from(constant / first).ok().filter(|offset| offset.unsigned_abs() < 1 << 42)?;
        if first.abs() == second.abs() && constant % first == 0 {
            self.merge(a, b, if first == second { -1 } else { 1 }, offset);
        }
        Some(())
    }

    fn merge_by_table(&mut self, [a, b]: [VariableId; 2], table: &Table, polarity: Polarity) {
        if !self.shapes[a.index()].is_boolean || !self.shapes[b.index()].is_boolean {
            return;
        }
        let pairs = self.domains[a.index()].values().cartesian_product(self.domains[b.index()].values());
        match pairs.map(|(a, b)| polarity.allows(table.position(&[a, b]).is_some())).collect_vec()[..] {
            [true, false, false, true] => self.merge_booleans(a, b, true),
            [false, true, true, false] => self.merge_booleans(a, b, false),
            _ => {}
        }
    }

    /// Whether `literal` says that the core of a Boolean is 1.
    fn polarity(&self, literal: Literal) -> Option<bool> {
        let shape = Some(self.shapes[literal.variable.index()]).filter(|shape| shape.is_boolean)?;
        let [of_zero, of_one] = [shape.offset, shape.offset + shape.scale].map(|value| literal.is_true_of(value));
        (of_zero != of_one).then_some(of_one)
    }

    /// The same for all the ways of stating one thing about a Boolean.
    fn canonical(&self, literal: Literal) -> Literal {
        self.polarity(literal).map_or(literal, |is_one| Literal::equal(literal.variable, is_one.into()))
    }

    /// The pairs of literals that these binary clauses make equivalent.
    fn equivalences(&self, clauses: &[[Literal; 2]]) -> Vec<[Literal; 2]> {
        let key = |[a, b]: [Literal; 2]| {
            let (a, b) = (self.canonical(a), self.canonical(b));
            (a.min(b), a.max(b))
        };
        let known: FxHashSet<_> = clauses.iter().copied().map(key).collect();
        clauses.iter().filter(|&&[a, b]| known.contains(&key([!a, !b]))).map(|&[a, b]| [a, !b]).collect()
    }

    /// The values of its root that `variable` allows.
    fn root_domain(&self, variable: usize) -> Domain {
        let (link, domain) = (self.root(variable), &self.domains[variable]);
        if self.shapes[variable].is_boolean {
            return Domain::from_values([0, 1].map(|core| link.sign * (core - link.offset)));
        }
        if link.parent == variable {
            return domain.clone();
        }
        let ends = |&(low, high): &(Value, Value)| [low, high].map(|core| link.sign * (core - link.offset));
        Domain::from_intervals(domain.intervals().iter().map(ends).map(|[a, b]| (a.min(b), a.max(b))))
    }
}

impl Lowering {
    /// `None` if a domain is empty.
    pub(super) fn declare_variables(&mut self, narrowed: &Narrowed) -> Option<()> {
        let (network, mut aliases, mut pairs) = (&narrowed.network, Aliases::new(&narrowed.domains)?, Vec::new());
        for id in network.primitive_ids().filter(|&id| network.guard(id).is_none()) {
            self.meter.spend(30);
            match network.primitive(id) {
                Primitive::Linear(linear @ Linear { comparison: Comparison::Equal, truth: None, .. }) => {
                    aliases.merge_by_equation(linear);
                }
                Primitive::Table { variables, table, polarity } if let [a, b] = variables[..] => {
                    aliases.merge_by_table([a, b], table, *polarity)
                }
                Primitive::Clause(literals) if let [a, b] = literals[..] => pairs.push([a, b]),
                // It shows no two variables to be equal. It is still lowered.
                _ => {}
            }
        }
        let equivalences = aliases.equivalences(&pairs);
        for &[a, b] in &equivalences {
            if let (Some(first), Some(second)) = (aliases.polarity(a), aliases.polarity(b)) {
                aliases.merge_booleans(a.variable, b.variable, first == second);
            }
        }
        self.declare_roots(&aliases)?;
        for (boolean, test) in equivalences.iter().flat_map(|&[a, b]| [(a, b), (b, a), (!a, !b), (!b, !a)]) {
            let (low, high) = self.bounds(self.integer(test.variable));
            let is_equality = [(Test::Equal, test.value), (Test::AtMost, low), (Test::AtLeast, high)]
                .contains(&(test.test, test.value));
            if aliases.polarity(boolean).is_some() && is_equality {
                let atom = self.atom(boolean);
                self.adopt_equality(self.integer(test.variable), test.value, atom);
            }
        }
        Some(())
    }

    fn declare_roots(&mut self, aliases: &Aliases) -> Option<()> {
        let count = aliases.domains.len();
        let mut domains: Vec<Option<Domain>> = vec![None; count];
        for variable in 0..count {
            self.meter.spend(40);
            let (allowed, known) = (aliases.root_domain(variable), &mut domains[aliases.root(variable).parent]);
            *known = Some(known.take().map_or(allowed.clone(), |known| known.intersection(&allowed)));
        }
        let mut roots: Vec<Option<Integer>> = vec![None; count];
        for (variable, shape) in aliases.shapes.iter().enumerate() {
            let link = aliases.root(variable);
            if let Some(domain) = domains[link.parent].take() {
                let (low, high) = domain.bounds()?;
                roots[link.parent] =
                    Some(if low == high { Integer::constant(low) } else { self.variable(&domain).into() });
            }
            let core = roots[link.parent].map(|root| if link.sign < 0 { -root } else { root })?;
            let offset = shape.scale * (core.offset + link.offset) + shape.offset;
            let is_constant = core.view.variable() == 0;
            let (view, scale) = if is_constant { (View(0), 1) } else { (core.view, shape.scale) };
            self.integers.push(Integer { view, scale, offset });
        }
        Some(())
    }
}
