//! Small random models and their solutions by brute force, for property tests.
//!
//! Domains have negative values, holes and single values; lists repeat variables and hold constants and expressions.

use std::sync::Arc;

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::*;

/// The number of forms that [`Generator::constraint_of_form`] knows.
pub const FORM_COUNT: usize = 41;
/// The forms before this one are not logical combinations.
const FIRST_LOGICAL_FORM: usize = 35;

pub struct Generator {
    pub random: SmallRng,
    pub model: Model,
    /// The share of list items that are constants or expressions.
    pub odd_term_rate: f64,
}

/// `XCSP_TEST_ROUNDS=50` makes the property tests that much longer.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("XCSP_TEST_ROUNDS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(1)
}

/// Every solution, in lexicographic order.
pub fn solutions(model: &Model) -> Vec<Vec<Value>> {
    let assignments = model.variables.iter().map(|variable| variable.domain.values()).multi_cartesian_product();
    assignments.filter(|values| model.is_solution(values)).collect()
}

/// The best value of the objective over all the solutions.
pub fn optimum(model: &Model) -> Option<Value> {
    let objective = model.objective.as_ref()?;
    let values = solutions(model).into_iter().filter_map(|values| objective.value(&values));
    values.reduce(|best, value| if objective.sense.is_better(value, best) { value } else { best })
}

/// A few constraints of any form on a few variables.
pub fn mixed_model(seed: u64) -> Model {
    let mut generator = Generator::new(seed, 5);
    for _ in 0..generator.random.random_range(1..4) {
        let form = generator.random.random_range(0..FORM_COUNT);
        let constraint = generator.constraint_of_form(form);
        generator.model.constraints.push(constraint);
    }
    generator.model
}

/// [`mixed_model`] or [`table_model`], with an objective of any form.
pub fn optimisation_model(seed: u64) -> Model {
    let mut generator = Generator::new(seed, 0);
    generator.model = if seed.is_multiple_of(2) { mixed_model(seed) } else { table_model(seed, 5, 4) };
    generator.add_objective();
    generator.model
}

/// Binary and a few ternary tables over three values, with edges between near variables so that it decomposes.
/// With twice as many constraints as variables, propagation rarely decides it and about half have a solution.
pub fn table_model(seed: u64, variable_count: usize, constraint_count: usize) -> Model {
    let mut generator = Generator::new(seed, variable_count);
    for variable in &mut generator.model.variables {
        variable.domain = Domain::range(0, 2);
    }
    let random = &mut generator.random;
    for _ in 0..constraint_count {
        let first = random.random_range(0..variable_count);
        let mut near =
            (first..first + 4).map(|index| VariableId((index % variable_count) as u32)).unique().collect_vec();
        near.shuffle(random);
        near.truncate(if random.random_bool(0.8) { 2 } else { 3 });
        let mut tuples = near.iter().map(|_| 0..3).multi_cartesian_product().collect_vec();
        tuples.shuffle(random);
        tuples.truncate(tuples.len() / 3);
        let table = Arc::new(Table { arity: near.len(), cells: tuples.concat() });
        let list = near.into_iter().map(Expression::from).collect();
        generator.model.constraints.push(Constraint::Extension { list, table, polarity: Polarity::Conflicts });
    }
    generator.model
}

impl Generator {
    pub fn new(seed: u64, variable_count: usize) -> Self {
        let random = SmallRng::seed_from_u64(seed);
        let mut generator = Self { random, model: Model::default(), odd_term_rate: 0.2 };
        for index in 0..variable_count {
            let domain = match generator.random.random_range(0..8) {
                0 => Domain::from_values([generator.value()]),
                1 => Domain::range(0, 1),
                2..=4 => Domain::range(0, generator.random.random_range(2..4)),
                _ => Domain::from_values(generator.many(4, Self::value)),
            };
            generator.model.variables.push(Variable { name: format!("v{index}"), domain, kind: VariableKind::Integer });
        }
        generator
    }

    pub fn constraint_of_form(&mut self, form: usize) -> Constraint {
        loop {
            let constraint = self.any_constraint_of_form(form);
            if !self.model.may_overflow(&constraint) {
                return constraint;
            }
        }
    }

    pub fn add_objective(&mut self) {
        use Aggregate::*;
        let form = match self.random.random_range(0..10) {
            0 => ObjectiveForm::Expression(self.expression(2)),
            1 => {
                let costs = self.many(3, |g| Arc::new(g.cost()));
                self.model.constraints.extend(costs.iter().cloned().map(Constraint::Soft));
                ObjectiveForm::TotalCost { initial: self.value(), costs, maximal: self.maybe(|g| g.value() + 4) }
            }
            2 => ObjectiveForm::NValuesExcept { list: self.list(3), except: self.values(2) },
            _ => {
                let (aggregate, list) = (self.pick(&[Sum, Sum, Product, Minimum, Maximum, NValues, Lex]), self.list(3));
                let coefficients = match aggregate {
                    Lex => self.model.lexicographic_weights(&list),
                    _ => self.maybe(|g| g.many(3, |g| g.value().into())),
                };
                ObjectiveForm::List { aggregate, list, coefficients: coefficients.unwrap_or_default() }
            }
        };
        let objective = Objective { sense: self.pick(&[Sense::Minimize, Sense::Maximize]), form };
        if self.model.objective_may_overflow(&objective) {
            return self.add_objective();
        }
        self.model.objective = Some(objective);
    }

    fn any_constraint_of_form(&mut self, form: usize) -> Constraint {
        use Constraint::*;
        let n = self.random.random_range(1..5);
        let polarity = self.pick(&[Polarity::Supports, Polarity::Conflicts]);
        let (order, extreme) = (self.pick(&Relation::ALL[..4]), self.pick(&[Extreme::Minimum, Extreme::Maximum]));
        let (rank, flag) = (self.pick(&[Rank::Any, Rank::First, Rank::Last]), self.random.random_bool(0.5));
        let (list, condition, except) =
            (self.list(n), self.condition(), self.maybe(|g| g.values(2)).unwrap_or_default());
        let part = |g: &mut Self| {
            let form = g.pick(&[0, 0, 12, 32, FIRST_LOGICAL_FORM, FIRST_LOGICAL_FORM, FIRST_LOGICAL_FORM]);
            let form = if form == FIRST_LOGICAL_FORM { g.random.random_range(0..FIRST_LOGICAL_FORM) } else { form };
            g.constraint_of_form(form)
        };
        match form {
            0 => Intension(self.call(3, true).into()),
            1 => Extension { list, table: Arc::new(self.table(n, if flag { 0.15 } else { 0.0 })), polarity },
            2 => Member { term: self.term(), values: Domain::from_values(self.values(3)), polarity },
            3 => Regular { list, automaton: Arc::new(self.automaton()) },
            4 => AllDifferent { list, except },
            5 => AllDifferentLists { lists: self.matrix(n.max(2), 2), except: self.excepted_pairs() },
            6 => AllDifferentMatrix { rows: self.matrix(2, 2), except },
            7 => AllEqual { list, except },
            8 => AllEqualLists { lists: self.matrix(2 + n % 2, 2), except: self.excepted_pairs() },
            9 => Ordered { list, lengths: self.list(if flag { n - 1 } else { 0 }), relation: order },
            10 if flag => Lex { lists: self.matrix(2 + n % 2, n), relation: order },
            10 => LexMatrix { rows: self.matrix(2, 2), relation: order },
            11 => Precedence { list, values: self.values(3), covered: flag },
            12 => Sum(self.sum(list)),
            13 => Count { list, values: self.operands(1 + n % 2), condition },
            14 => NValues { list, except, condition },
            15 => Cardinality { list, values: self.operands(2), occurs: self.many(2, Self::occurrence), closed: flag },
            16 => Extremum { extreme, list, condition },
            17 => ExtremumIndex { extreme, list: self.indexed(list), rank, condition },
            18 if flag => Element { list: self.indexed(list), index: Some(self.term()), rank, condition },
            18 => {
                let (items, index) = (self.operands(n), self.maybe(Self::term));
                Element { list: self.indexed(items), index, rank: Rank::Any, condition }
            }
            19 => ElementMatrix {
                rows: self.matrix(2, n),
                start: [flag.into(), 0],
                index: [self.term(), self.term()],
                condition,
            },
            20 => {
                let (first, other) = (self.indexed(list), self.list(n + n % 2));
                Channel { second: if flag { first.clone() } else { self.indexed(other) }, first }
            }
            21 => ChannelValue { list: self.indexed(list), value: self.term() },
            22 => {
                let widths =
                    (0..3).map(|value| (value, Domain::range(self.pick(&[1, 1, 2]), self.pick(&[2, 3])))).collect();
                Stretch { list, widths, patterns: self.maybe(|g| g.many(6, |g| (g.value(), g.value()))) }
            }
            23 => {
                let (boxes, dimensions) = (self.pick(&[2, 3, 3]), self.pick(&[1, 1, 2, 2, 3]));
                let lengths = self.many(boxes, |g| g.operands(dimensions));
                NoOverlap { origins: self.matrix(boxes, dimensions), lengths, zero_ignored: flag }
            }
            24 => {
                let ends = self.list(if n == 1 { n } else { 0 });
                let condition =
                    if flag { condition } else { Condition::Compare(Relation::LessOrEqual, self.operand()) };
                Cumulative { origins: list, lengths: self.operands(n), ends, heights: self.operands(n), condition }
            }
            25 => {
                let per_bin =
                    BinLoads::PerBin { start: self.pick(&[0, 1]), conditions: self.many(3, Self::occurrence) };
                BinPacking {
                    list,
                    sizes: self.many(n, Self::value),
                    loads: if flag { per_bin } else { BinLoads::Used(condition) },
                }
            }
            26 if flag => Knapsack { weight: Box::new(self.sum(list.clone())), profit: Box::new(self.sum(list)) },
            26 => {
                let arcs = self.many(n, |g| g.pick(&[(0, 1), (1, 0), (1, 2), (2, 0)]));
                Flow { cost: self.maybe(|g| Box::new(g.sum(list.clone()))), list, balance: self.operands(3), arcs }
            }
            27 => {
                let mut nodes = self.model.variable_ids().map(Expression::from).collect_vec();
                nodes.truncate(n.max(2));
                Circuit { list: self.indexed(if flag { nodes } else { list }), size: self.maybe(Self::operand) }
            }
            28 => Clause { literals: self.many(n, Self::literal) },
            29 => Instantiation { list: self.list(2), values: self.many(2, Self::value) },
            30 => Intension(Predicate {
                body: Arc::new(Expression::compare(
                    Expression::Parameter(1),
                    self.pick(&Relation::ALL),
                    Expression::Parameter(0),
                )),
                arguments: self.many(2, |g| g.expression(2)),
            }),
            31 => NValuesLists { lists: self.matrix(n.max(2), 2), except: self.excepted_pairs(), condition },
            32 => Intension(self.guarded_division(2).into()),
            33 => Intension(self.wide_test().into()),
            34 if flag => Sum(WeightedSum { list: self.many(2, Self::wide_term), coefficients: Vec::new(), condition }),
            34 => {
                let tests = self.many(2, Self::wide_test);
                Count { list: tests, values: vec![1.into()], condition }
            }
            35 => And(self.many(2, part)),
            36 => Or(self.many(2, part)),
            37 => Xor(self.many(2 + n % 2, part)),
            38 => Iff(self.many(2 + n % 2, part)),
            39 => Not(Box::new(part(self))),
            _ => IfThenElse {
                test: Box::new(part(self)),
                then: Box::new(part(self)),
                otherwise: self.maybe(part).map(Box::new),
            },
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).expect("there is a choice")
    }

    fn many<T>(&mut self, count: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| make(self)).collect()
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.random.random_bool(0.5).then(|| make(self))
    }

    fn value(&mut self) -> Value {
        self.pick(&[-2, -1, 0, 0, 1, 1, 1, 2, 2, 3, 4])
    }

    fn values(&mut self, at_most: usize) -> Vec<Value> {
        self.many(at_most, Self::value).into_iter().unique().collect()
    }

    fn variable(&mut self) -> Expression {
        VariableId(self.random.random_range(0..self.model.variables.len() as u32)).into()
    }

    fn literal(&mut self) -> Expression {
        let variable = self.variable();
        if self.random.random_bool(0.5) { variable } else { Expression::call(Operator::Not, [variable]) }
    }

    fn term(&mut self) -> Expression {
        if self.random.random_bool(self.odd_term_rate) { self.expression(1) } else { self.variable() }
    }

    fn operand(&mut self) -> Expression {
        if self.random.random_bool(0.6) { self.value().into() } else { self.term() }
    }

    fn operands(&mut self, count: usize) -> List {
        self.many(count, Self::operand)
    }

    fn list(&mut self, length: usize) -> List {
        self.many(length, Self::term)
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> Vec<List> {
        self.many(rows, |g| g.list(columns))
    }

    fn indexed(&mut self, items: List) -> IndexedList {
        IndexedList { items: items.into(), start: self.pick(&[0, 0, 1]) }
    }

    fn excepted_pairs(&mut self) -> Vec<Vec<Value>> {
        let count = self.pick(&[0, 0, 1, 3]);
        self.many(count, |g| g.many(2, Self::value))
    }

    /// A value for each variable.
    pub fn assignment(&mut self) -> Vec<Value> {
        let domains = self.model.variables.iter().map(|variable| variable.domain.values().collect_vec()).collect_vec();
        domains.iter().map(|values| self.pick(values)).collect()
    }

    /// Divisions that may be by zero, under the operators that may not need them.
    fn guarded_division(&mut self, depth: usize) -> Expression {
        use Operator::*;
        if depth == 0 {
            let division = Expression::call(self.pick(&[Div, Mod, Pow]), self.many(2, Self::variable));
            let left = if self.random.random_bool(0.6) { division } else { self.variable() };
            return Expression::compare(left, self.pick(&Relation::ALL), self.value().into());
        }
        let operator = self.pick(&[And, Or, Or, Imp, Imp, If, Not, Xor, Add]);
        Expression::call(
            operator,
            self.many(2.clamp(*operator.arity().start(), *operator.arity().end()), |g| g.guarded_division(depth - 1)),
        )
    }

    /// A term that passes 64 bits, or that only would if its constants were multiplied out first.
    fn wide_term(&mut self) -> Expression {
        use Operator::*;
        let huge = |g: &mut Self| Expression::from(g.pick(&[1 << 33, 1 << 61, -(1 << 61), MAX_MAGNITUDE]));
        match self.random.random_range(0..4) {
            0 => Expression::call(Mul, [self.expression(1), huge(self), huge(self), huge(self)]),
            1 => Expression::call(Mul, [huge(self), Expression::call(Sub, [self.variable(), self.value().into()])]),
            2 => Expression::call(Pow, [self.variable(), Expression::call(Mul, [self.variable(), 35.into()])]),
            _ => Expression::call(Add, [huge(self), huge(self), self.variable()]),
        }
    }

    /// A comparison whose sides may pass 64 bits.
    pub fn wide_test(&mut self) -> Expression {
        use Operator::*;
        let side = |g: &mut Self| match g.random.random_range(0..4) {
            0 => g.operand(),
            1 => g.wide_term(),
            _ => {
                let operator = g.pick(&[Add, Sub, Mul, Div, Mod, Min, Max, Dist]);
                let other = if g.random.random_bool(0.5) { g.wide_term() } else { g.operand() };
                Expression::call(operator, [g.wide_term(), other])
            }
        };
        Expression::compare(side(self), self.pick(&Relation::ALL), side(self))
    }

    pub fn expression(&mut self, depth: usize) -> Expression {
        match self.random.random_range(0..6) {
            0 => self.value().into(),
            1 => self.variable(),
            _ if depth == 0 => self.variable(),
            _ => self.call(depth, false),
        }
    }

    fn call(&mut self, depth: usize, is_boolean: bool) -> Expression {
        let operator =
            self.pick(&Operator::all().filter(|operator| !is_boolean || operator.is_boolean()).collect_vec());
        let count = self.pick(&[2, 2, 2, 3]).clamp(*operator.arity().start(), *operator.arity().end());
        Expression::call(operator, self.many(count, |g| g.expression(depth - 1)))
    }

    fn condition(&mut self) -> Condition {
        match self.random.random_range(0..10) {
            0 => Condition::In(Domain::range(self.value().min(2), 2)),
            1 => Condition::NotIn(Domain::from_values(self.values(2))),
            2 | 3 => Condition::equal_to(self.operand()),
            _ => Condition::Compare(self.pick(&Relation::ALL), self.operand()),
        }
    }

    fn occurrence(&mut self) -> Condition {
        if self.random.random_bool(0.6) {
            Condition::In(Domain::range(self.pick(&[0, 0, 1]), self.pick(&[1, 2, 4])))
        } else {
            Condition::equal_to(self.operand())
        }
    }

    fn sum(&mut self, list: List) -> WeightedSum {
        let coefficients = self.maybe(|g| g.operands(list.len())).unwrap_or_default();
        WeightedSum { list, coefficients, condition: self.condition() }
    }

    fn table(&mut self, arity: usize, star_rate: f64) -> Table {
        let tuple_count = self.random.random_range(0..3 << (arity + arity / 2));
        let cells = self.many(arity * tuple_count, |g| if g.random.random_bool(star_rate) { STAR } else { g.value() });
        Table { arity, cells }
    }

    fn automaton(&mut self) -> Automaton {
        let state = |g: &mut Self| g.random.random_range(0..3);
        let transitions = self.many(12, |g| Transition { from: state(g), value: g.value(), to: state(g) });
        Automaton { state_count: 3, start: 0, finals: self.many(2, state), transitions }
    }

    fn cost(&mut self) -> Cost {
        if self.random.random_bool(0.3) {
            return Cost::Function(self.expression(1).into());
        }
        let cost = |g: &mut Self| g.random.random_bool(0.85).then(|| g.value());
        let tuples = self.table(2, 0.0);
        let costs = self.many(tuples.tuples().len(), cost);
        Cost::Table {
            list: self.many(2, Self::variable),
            table: Arc::new(CostTable { tuples, costs, default: cost(self) }),
        }
    }
}
