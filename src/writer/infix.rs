//! Constraints as people write them: `x + 1 < y`. The text is for reading, and is never read back.

use itertools::Itertools;

use super::blocks::block_names;
use super::terms::{self, set, set_like, sort_of, symbolic_term};
use crate::model::{BinLoads, Condition, Constraint, Domain, Expression, Model, Operator, Polarity, Relation};
use crate::model::{Value, WeightedSum};
use crate::text::counted;

#[derive(Clone, Copy)]
pub struct Infix<'a> {
    pub model: &'a Model,
    /// A longer list ends in "…".
    pub most_items: usize,
}

/// As much as a line has room for.
pub fn constraint_text(model: &Model, constraint: &Constraint) -> String {
    Infix { model, most_items: 8 }.constraint(constraint)
}

impl Infix<'_> {
    pub fn constraint(self, constraint: &Constraint) -> String {
        use Constraint::*;
        let (model, name) = (self.model, constraint.name());
        let like = if !matches!(constraint, Extension { .. }) { symbolic_term(model, constraint) } else { None };
        let like = like.as_ref().or(match constraint {
            Count { list, .. } | Cardinality { list, .. } => list.first().filter(|first| is_labelled(model, first)),
            _ => None,
        });
        let list = |list: &[Expression]| self.list(list, like);
        let tuple = |items: &[Expression]| match &self.items(items, like)[..] {
            [block] if items.len() > 1 => block.clone(),
            _ => format!("[{}]", list(items)),
        };
        let lists =
            |lists: &[Vec<Expression>], separator: &str| self.cut(lists.iter().map(|items| tuple(items)), separator);
        let compared = if matches!(constraint, Element { .. }) { like } else { None };
        let test = |condition: &Condition| self.test(condition, compared);
        let part = |part: &Constraint| format!("({})", self.constraint(part));
        match constraint {
            Intension(predicate) => self.term(&predicate.expanded()),
            Extension { list: items, table, polarity } => {
                let kind = if *polarity == Polarity::Supports { "allowed tuple" } else { "forbidden tuple" };
                format!("table on {} with {}", list(items), counted(table.tuples().len(), kind))
            }
            Member { term, values, polarity } if let Some(value) = only_value(values) => {
                let relation = if *polarity == Polarity::Supports { Relation::Equal } else { Relation::NotEqual };
                format!("{} {} {}", self.term(term), sign(relation), value_text(model, value, Some(term)))
            }
            Member { term, values, polarity } => {
                let values = if terms::is_symbolic(model, term) || is_labelled(model, term) {
                    format!("{{{}}}", self.cut(values.values().map(|value| value_text(model, value, Some(term))), ", "))
                } else {
                    set(values)
                };
                format!("{} {} {values}", self.term(term), if *polarity == Polarity::Supports { "∈" } else { "∉" })
            }
            Sum(sum) => format!("{} {}", self.sum(sum), test(&sum.condition)),
            Count { list: items, values, condition } => {
                let values = self.cut(values.iter().map(|value| self.infix(value, 0, like)), " or ");
                format!("count of {values} in {} {}", tuple(items), test(condition))
            }
            Cardinality { list: items, values, occurs, closed: false } if values.len() == 1 => {
                format!("count of {} in {} {}", list(values), tuple(items), test(&occurs[0]))
            }
            Cardinality { list: items, values, .. } if values.len() <= 8 => {
                format!("counts of {} in {}", list(values), tuple(items))
            }
            Cardinality { list: items, values, .. } => {
                format!("counts of {} in {}", counted(values.len(), "value"), tuple(items))
            }
            NValues { list: items, condition, .. } | Extremum { list: items, condition, .. } => {
                format!("{name}({}) {}", list(items), test(condition))
            }
            Ordered { list: items, lengths, relation } if lengths.is_empty() => {
                self.cut(items.iter().map(|item| self.term(item)), &format!(" {} ", sign(*relation)))
            }
            Ordered { list: items, lengths, relation } => {
                let pair = |((first, second), length): ((&Expression, _), &Expression)| {
                    let end = Expression::call(Operator::Add, [first.clone(), length.clone()]);
                    self.term(&Expression::compare(end, *relation, Expression::clone(second)))
                };
                self.cut(items.iter().tuple_windows().zip(lengths).map(pair), ", ")
            }
            Lex { lists: all, relation } => {
                format!("{} in lexicographic order", lists(all, &format!(" {} ", sign(*relation))))
            }
            AllDifferentLists { lists: all, .. } | AllEqualLists { lists: all, .. } => {
                format!("{name}({})", lists(all, ", "))
            }
            Element { list: items, index: Some(index), condition, .. } => {
                let (block, index) = (tuple(&items.items), format!("[{}]", self.term(index)));
                let is_one_axis = items.start == 0
                    && !block.starts_with('[')
                    && !block.contains("..")
                    && block.matches("[]").count() == 1;
                let item =
                    if is_one_axis { block.replace("[]", &index) } else { format!("[{}]{index}", list(&items.items)) };
                format!("{item} {}", test(condition))
            }
            Channel { first, second } if first != second => {
                format!("channel({}, {})", tuple(&first.items), tuple(&second.items))
            }
            Cumulative { origins: items, condition, .. }
            | BinPacking { list: items, loads: BinLoads::Used(condition), .. } => {
                format!("{name}({}) {}", list(items), test(condition))
            }
            NoOverlap { origins, .. } if origins.iter().all(|origin| origin.len() == 1) => {
                format!("{name}({})", list(&origins.concat()))
            }
            Instantiation { list: items, values } => {
                let clue = |(item, &value)| format!("{} = {}", self.term(item), value_text(model, value, Some(item)));
                self.cut(items.iter().zip(values).map(clue), ", ")
            }
            Clause { literals } => self.cut(literals.iter().map(|literal| self.term(literal)), " or "),
            And(parts) | Or(parts) | Xor(parts) | Iff(parts) => self.cut(parts.iter().map(part), &format!(" {name} ")),
            Not(inner) => format!("not {}", part(inner)),
            IfThenElse { test, then, otherwise } => {
                let otherwise = otherwise.as_ref().map_or(String::new(), |other| format!(" else {}", part(other)));
                format!("if {} then {}{otherwise}", part(test), part(then))
            }
            AllDifferent { list: items, .. } | AllEqual { list: items, .. } | Regular { list: items, .. } => {
                format!("{name}({})", list(items))
            }
            AllDifferentMatrix { .. }
            | LexMatrix { .. }
            | Precedence { .. }
            | NValuesLists { .. }
            | ExtremumIndex { .. }
            | Element { .. }
            | ElementMatrix { .. }
            | Channel { .. }
            | ChannelValue { .. }
            | Stretch { .. }
            | NoOverlap { .. }
            | BinPacking { .. }
            | Knapsack { .. }
            | Flow { .. }
            | Circuit { .. }
            | Soft(_)
            | Unread { .. } => {
                let scope = constraint.scope().into_iter().map(Expression::from).collect_vec();
                format!("{} on {}", if matches!(constraint, Soft(_)) { "cost" } else { name }, list(&scope))
            }
        }
    }

    pub fn term(self, term: &Expression) -> String {
        self.infix(term, 0, None)
    }

    /// Its items, with three or more cells that form a block under one name.
    pub fn items(self, list: &[Expression], like: Option<&Expression>) -> Vec<String> {
        let mut texts = Vec::new();
        for run in list.chunk_by(|a, b| matches!((a, b), (Expression::Variable(_), Expression::Variable(_)))) {
            let mut variables = Vec::new();
            for item in run {
                item.for_each_variable(&mut |variable| variables.push(variable));
            }
            match run {
                [only] => texts.push(self.infix(only, 0, like)),
                _ => texts.extend(block_names(self.model, &variables).take(self.most_items.saturating_add(1))),
            }
            if texts.len() > self.most_items {
                break;
            }
        }
        texts
    }

    fn list(self, list: &[Expression], like: Option<&Expression>) -> String {
        self.cut(self.items(list, like).into_iter(), ", ")
    }

    fn test(self, condition: &Condition, like: Option<&Expression>) -> String {
        match condition {
            Condition::Compare(relation, operand) => format!("{} {}", sign(*relation), self.infix(operand, 0, like)),
            Condition::In(values) if let Some(value) = only_value(values) => {
                format!("= {}", value_text(self.model, value, like))
            }
            Condition::NotIn(values) if let Some(value) = only_value(values) => {
                format!("≠ {}", value_text(self.model, value, like))
            }
            Condition::In(values) => format!("∈ {}", set_like(self.model, values, like)),
            Condition::NotIn(values) => format!("∉ {}", set_like(self.model, values, like)),
        }
    }

    fn cut(self, mut items: impl Iterator<Item = String>, separator: &str) -> String {
        let shown = items.by_ref().take(self.most_items).collect_vec();
        shown.into_iter().chain(items.next().map(|_| "…".to_owned())).join(separator)
    }

    fn sum(self, sum: &WeightedSum) -> String {
        let product = |(position, item): (usize, &Expression)| match sum.coefficients.get(position) {
            None | Some(Expression::Constant(1)) => self.infix(item, 5, None),
            Some(Expression::Constant(-1)) => format!("-{}", self.infix(item, 6, None)),
            Some(factor) => format!("{}·{}", self.infix(factor, 6, None), self.infix(item, 6, None)),
        };
        if sum.list.is_empty() {
            "0".to_owned()
        } else if sum.list.len() > 3 && sum.coefficients.is_empty() && self.items(&sum.list, None).len() < 3 {
            format!("sum({})", self.list(&sum.list, None))
        } else {
            self.cut(sum.list.iter().enumerate().map(product), " + ").replace("+ -", "− ")
        }
    }

    /// In brackets if it binds less tightly than `needed`.
    fn infix(self, term: &Expression, needed: u8, like: Option<&Expression>) -> String {
        use Operator::*;
        let model = self.model;
        let (operator, operands) = match term {
            Expression::Constant(value) => return value_text(model, *value, like),
            Expression::Variable(variable) => return model.variable(*variable).name.clone(),
            Expression::Parameter(position) => return format!("%{position}"),
            Expression::Call(operator, operands) => (*operator, operands),
        };
        let names_a_value = matches!(operator, Compare(Relation::Equal | Relation::NotEqual) | In | NotIn);
        let labelled = if names_a_value { operands.iter().find(|operand| is_labelled(model, operand)) } else { None };
        let like = sort_of(model, operator, operands, like).or(labelled);
        let operand = |position: usize, needed| self.infix(&operands[position], needed, like);
        let from = |first: usize, needed, separator: &str| {
            self.cut((first..operands.len()).map(|position| operand(position, needed)), separator)
        };
        let chain = |strength: u8, sign: &str| {
            (
                strength,
                format!(
                    "{} {sign} {}",
                    operand(0, strength.max(3) + u8::from(strength == 4)),
                    from(1, strength.max(2) + 1, &format!(" {sign} "))
                ),
            )
        };
        let (strength, text) = match operator {
            Add | Mul | And | Or | Xor if operands.len() == 1 => return operand(0, needed),
            Imp => chain(1, "⇒"),
            Iff => chain(1, "⇔"),
            Or | And | Xor => chain(2, operator.name()),
            Compare(relation) if relation != Relation::NotEqual || operands.len() == 2 => chain(4, sign(relation)),
            In | NotIn => {
                (4, format!("{} {} {{{}}}", operand(0, 5), if operator == In { "∈" } else { "∉" }, from(1, 0, ", ")))
            }
            Add => (5, from(0, 5, " + ")),
            Sub => chain(5, "−"),
            Mul => chain(6, "·"),
            Div | Mod => chain(6, operator.name()),
            Not => (3, format!("not {}", operand(0, 7))),
            Neg => (6, format!("−{}", operand(0, 7))),
            Sqr => (7, format!("{}²", operand(0, 8))),
            Pow => (7, format!("{}^{}", operand(0, 8), operand(1, 8))),
            Abs => (8, format!("|{}|", operand(0, 0))),
            Dist => (8, format!("|{} − {}|", operand(0, 5), operand(1, 6))),
            If => (0, format!("if {} then {} else {}", operand(0, 1), operand(1, 1), operand(2, 1))),
            Min | Max | Compare(_) => (8, format!("{}({})", operator.name(), from(0, 0, ", "))),
        };
        if strength < needed { format!("({text})") } else { text }
    }
}

fn is_labelled(model: &Model, term: &Expression) -> bool {
    matches!(term, Expression::Variable(variable) if model.has_named_values(*variable))
}

fn value_text(model: &Model, value: Value, like: Option<&Expression>) -> String {
    match like {
        Some(Expression::Variable(variable)) if model.has_named_values(*variable) => model.value_name(*variable, value),
        _ => terms::value_text(model, value, like),
    }
}

fn only_value(values: &Domain) -> Option<Value> {
    values.bounds().filter(|(low, high)| low == high).map(|(value, _)| value)
}

fn sign(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "<",
        Relation::LessOrEqual => "≤",
        Relation::Greater => ">",
        Relation::GreaterOrEqual => "≥",
        Relation::Equal => "=",
        Relation::NotEqual => "≠",
    }
}
