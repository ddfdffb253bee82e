//! A whole instance in XCSP3.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::{Node, branch, leaf, node};
use super::costs::with_cost_variables;
use super::names::{compact, declarations, is_legal, legal_names, split};
use super::terms::Terms;
use crate::model::{Aggregate, Constraint, Model, Objective, ObjectiveForm, Sense, VariableId, VariableKind};
use crate::syntax::escaped;

/// What a model does not hold, and its text should.
#[derive(Default)]
pub struct Remarks {
    /// Whole XML comments, for the top of the instance.
    pub comments: Vec<String>,
    /// For each constraint, if known. It becomes the id where that is legal, and else a note.
    pub labels: Vec<Option<String>>,
    /// Leave out the variables that are in no constraint.
    pub omits_unused: bool,
}

/// The model must be fully read.
pub fn write_instance(model: &Model, remarks: &Remarks) -> String {
    let is_weighted = model.constraints.iter().any(|constraint| matches!(constraint, Constraint::Soft(_)))
        || matches!(model.objective, Some(Objective { form: ObjectiveForm::TotalCost { .. }, .. }));
    let model = if is_weighted { &with_cost_variables(model) } else { model };
    let terms = Terms { model, names: &legal_names(model) };
    let mut out =
        format!("<instance format=\"XCSP3\" type=\"{}\">\n", if model.objective.is_some() { "COP" } else { "CSP" });
    for comment in &remarks.comments {
        out.extend(["  ", comment, "\n"]);
    }
    let mut constraints = String::new();
    write_constraints(terms, &remarks.labels, &mut constraints);
    let is_used = needed_variables(model, &constraints);
    let is_written =
        |&member: &usize| !remarks.omits_unused || is_used[member] || model.variables[member].domain.is_empty();
    let groups =
        declarations(terms.names).into_values().map(|members| members.into_iter().filter(is_written).collect_vec());
    branch("variables", groups.filter(|members| !members.is_empty()).map(|members| declaration(terms, &members)))
        .write(1, &mut out);
    out += "  <constraints>\n";
    out += &constraints;
    out += "  </constraints>\n";
    if let Some(one) = &model.objective {
        branch("objectives", [objective(terms, one)]).write(1, &mut out);
    }
    if !model.decision_variables.is_empty() {
        let chosen = model.decision_variables.iter().map(|&variable| variable.into()).collect_vec();
        branch("annotations", [leaf("decision", terms.list(&chosen))]).write(1, &mut out);
    }
    out + "</instance>\n"
}

/// Those that are used, and those whose domain declares a symbol that the text of the constraints has.
fn needed_variables(model: &Model, constraints: &str) -> Vec<bool> {
    let mut is_needed = model.used_variables();
    if model.symbols.is_empty() {
        return is_needed;
    }
    let words: FxHashSet<_> = constraints.split(|c: char| c.is_whitespace() || "(){},".contains(c)).collect();
    let mut is_wanted = model.symbols.iter().map(|symbol| words.contains(symbol.as_str())).collect_vec();
    let symbolic = model.variables.iter().enumerate().filter(|(_, variable)| variable.kind == VariableKind::Symbolic);
    for (index, variable) in symbolic.sorted_by_key(|&(index, _)| !is_needed[index]) {
        for value in variable.domain.values() {
            is_needed[index] |= is_wanted.get_mut(value as usize).is_some_and(std::mem::take);
        }
    }
    is_needed
}

fn declaration(terms: Terms, members: &[usize]) -> Node {
    let variable = |index: usize| &terms.model.variables[index];
    // XCSP3 has no empty domain, so `write_constraints` forbids the value given here.
    let domain = |index: usize| match terms.domain(&variable(index).domain, &VariableId(index as u32).into()) {
        text if text.is_empty() => "0".to_owned(),
        text => text,
    };
    let (id, mut sizes) = split(&terms.names[members[0]]);
    for (_, indexes) in members.iter().map(|&member| split(&terms.names[member])) {
        for (size, index) in sizes.iter_mut().zip(indexes) {
            *size = (index + 1).max(*size);
        }
    }
    let is_full = members.len() == sizes.iter().product::<usize>();
    let node = if is_full && members.iter().map(|&member| &variable(member).domain).all_equal() {
        leaf(if sizes.is_empty() { "var" } else { "array" }, domain(members[0]))
    } else {
        let alike =
            members.iter().copied().into_group_map_by(|&member| &variable(member).domain).into_values().sorted();
        let cells = |alike: &[usize]| compact(alike.iter().map(|&member| terms.names[member].as_str())).join(" ");
        branch("array", alike.map(|alike| leaf("domain", domain(alike[0])).with("for", cells(&alike))))
    };
    let node = node.with("id", id);
    let node =
        if sizes.is_empty() { node } else { node.with("size", sizes.iter().map(|size| format!("[{size}]")).join("")) };
    if variable(members[0]).kind == VariableKind::Symbolic { node.with("type", "symbolic") } else { node }
}

/// The constraints that share a table become a group, where the first of them stood.
fn write_constraints(terms: Terms, labels: &[Option<String>], out: &mut String) {
    let constraints = &terms.model.constraints;
    let mut taken: FxHashSet<&str> = terms.names.iter().map(|name| split(name).0).collect();
    let table_of = |index: usize| match &constraints[index] {
        Constraint::Extension { table, polarity, .. } => Some((Arc::as_ptr(table), *polarity)),
        _ => None,
    };
    let mut sharing = FxHashMap::<_, Vec<usize>>::default();
    for index in 0..constraints.len() {
        sharing.entry(table_of(index)).or_default().push(index);
    }
    let mut labelled = |node: Node, index: usize| match labels.get(index).and_then(Option::as_deref) {
        Some(label) if is_legal(label) && node.name != "args" && taken.insert(label) => node.with("id", label),
        Some(label) => node.with("note", escaped(label)),
        None => node,
    };
    for (index, constraint) in constraints.iter().enumerate() {
        match (constraint, &sharing[&table_of(index)][..]) {
            // Few solvers take `<and>`.
            (Constraint::And(parts), _) if !parts.is_empty() => {
                labelled(branch("block", parts.iter().map(|part| node(terms, part))), index).write(2, out)
            }
            (Constraint::Extension { table, .. }, members @ [first, _, ..]) if *first == index => {
                let mut template = node(terms, constraint);
                template.children[0].text = (0..table.arity).map(|position| format!("%{position}")).join(" ");
                let row = |&member: &usize| {
                    let mut items = Vec::new();
                    constraints[member].for_each_term(&mut |term| items.push(term.clone()));
                    labelled(leaf("args", terms.list(&items)), member)
                };
                branch("group", [template].into_iter().chain(members.iter().map(row))).write(2, out);
            }
            (Constraint::Extension { .. }, [_, _, ..]) => {}
            _ => labelled(node(terms, constraint), index).write(2, out),
        }
    }
    for (name, _) in terms.names.iter().zip(&terms.model.variables).filter(|(_, variable)| variable.domain.is_empty()) {
        leaf("intension", format!("ne({name},0)")).with("note", "its domain is empty").write(2, out);
    }
}

fn objective(terms: Terms, objective: &Objective) -> Node {
    let name = if objective.sense == Sense::Minimize { "minimize" } else { "maximize" };
    match &objective.form {
        ObjectiveForm::Expression(expression) => leaf(name, terms.term(expression)),
        ObjectiveForm::TotalCost { initial, .. } => leaf(name, initial.to_string()),
        ObjectiveForm::NValuesExcept { list, except } => {
            branch(name, [leaf("list", terms.list(list)), leaf("except", terms.values(except, None))])
                .with("type", "nValues")
        }
        ObjectiveForm::List { aggregate, list, coefficients } => {
            let node = if coefficients.is_empty() || *aggregate == Aggregate::Lex {
                leaf(name, terms.list(list))
            } else {
                branch(name, [leaf("list", terms.list(list)), leaf("coeffs", terms.list(coefficients))])
            };
            let kind = match aggregate {
                Aggregate::Sum => "sum",
                Aggregate::Product => "product",
                Aggregate::Minimum => "minimum",
                Aggregate::Maximum => "maximum",
                Aggregate::NValues => "nValues",
                Aggregate::Lex => "lex",
            };
            node.with("type", kind)
        }
    }
}
