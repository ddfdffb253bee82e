//! What is written reads back with the same meaning. So this also tests the reader on every form.

use itertools::Itertools;

use super::*;
use crate::model::random::{self, FORM_COUNT, Generator, seeds};
use crate::model::{Domain, Model, VariableId};
use crate::reader::Reading;
use crate::text::Source;

fn read_back(model: &Model) -> Model {
    let text = write_instance(model, &Remarks::default());
    let reading = Reading::new(Source::new(text.clone()), None);
    assert_eq!(reading.diagnostics(), [], "{text}");
    (*reading.model).clone()
}

#[test]
fn every_form_keeps_its_solutions() {
    for (form, seed) in (0..FORM_COUNT).cartesian_product(seeds(25)) {
        let mut generator = Generator::new(seed * 100 + form as u64, 4);
        let constraint = generator.constraint_of_form(form);
        generator.model.constraints.push(constraint);
        let model = generator.model;
        let declared =
            random::solutions(&read_back(&model)).into_iter().map(|values| values[..4].to_vec()).collect_vec();
        assert_eq!(declared, random::solutions(&model), "{}", write_instance(&model, &Remarks::default()));
    }
}

#[test]
fn every_objective_keeps_its_optimum() {
    for model in seeds(80).map(random::optimisation_model) {
        assert_eq!(random::optimum(&read_back(&model)), random::optimum(&model), "{model:?}");
    }
}

#[test]
fn names_are_kept_where_they_are_legal() {
    let mut model = Generator::new(0, 7).model;
    let names = ["a.b", "a_b", "x[1][2]", "3d", "add", "y[0]", "y"];
    for (variable, name) in model.variables.iter_mut().zip(names) {
        variable.name = name.into();
    }
    model.variables[1].domain = Domain::default();
    let written = read_back(&model);
    assert_eq!(written.variables.iter().map(|v| &v.name).join(" "), "a_b_2 a_b x[1][2] v_3d v_add y_0_ y");
    assert!(random::solutions(&written).is_empty());
}

#[test]
fn infix_has_brackets_only_where_they_are_needed() {
    let text = |expression: &str| {
        let reading = crate::reader::tests::xcsp3(
            "<array id='x' size='[3]'> 0..9 </array>",
            &format!("<intension> {expression} </intension>"),
        );
        constraint_text(&reading.model, &reading.model.constraints[0])
    };
    assert_eq!(text("le(sub(x[0],sub(x[1],1)),mul(add(x[2],1),2))"), "x[0] − (x[1] − 1) ≤ (x[2] + 1) · 2");
    assert_eq!(
        text("or(and(eq(x[0],1),not(x[1])),gt(dist(x[1],x[2]),3))"),
        "(x[0] = 1 and not x[1]) or |x[1] − x[2]| > 3"
    );
}

#[test]
fn a_set_of_one_value_reads_as_an_equation() {
    let constraints = "<extension><list> x </list><supports> 62 </supports></extension>\
                       <extension><list> x </list><conflicts> 62 </conflicts></extension>\
                       <sum><list> x </list><condition> (in,62..62) </condition></sum>\
                       <sum><list> x </list><condition> (notin,{62}) </condition></sum>";
    let model = crate::reader::tests::xcsp3("<var id='x'> 0..99 </var>", constraints).model;
    let texts = model.constraints.iter().map(|constraint| constraint_text(&model, constraint)).collect_vec();
    assert_eq!(texts, ["x = 62", "x ≠ 62", "x = 62", "x ≠ 62"]);
}

#[test]
fn a_part_of_an_instance_keeps_its_symbols() {
    let variables =
        "<var id='s' type='symbolic'> a b </var><var id='t' type='symbolic'> c </var><var id='i'> 0 1 </var>";
    for constraint in [
        "<element><list> b a </list><index> i </index><value> s </value></element>",
        "<element><matrix> (b,a)(s,c) </matrix><index> i i </index><condition> (in,{a,c}) </condition></element>",
        "<count><list> a b b </list><values> s </values><condition> (gt,i) </condition></count>",
        "<allDifferent><list> a s </list><list> a a </list><except> (b,c) </except></allDifferent>",
        "<stretch><list> a s </list><values> a b </values><widths> 1 1 </widths><patterns> (a,b) </patterns></stretch>",
        "<extension><list> s 1 i </list><supports> (a,1,0) </supports></extension>",
        "<extension type='hybrid-1'><list> s i </list><supports> (∁{a,c},≥1) </supports></extension>",
    ] {
        let model = crate::reader::tests::xcsp3(variables, constraint).model;
        let text = write_instance(&model, &Remarks { omits_unused: true, ..Remarks::default() });
        let again = Reading::new(Source::new(text.clone()), None);
        assert!(model.is_fully_read() && again.diagnostics().is_empty(), "{text}");
        let values_of_s = |model: &Model| {
            random::solutions(model)
                .iter()
                .map(|values| model.value_text(VariableId(0), values[0]))
                .dedup()
                .collect_vec()
        };
        assert_eq!(values_of_s(&again.model), values_of_s(&model), "{text}");
    }
}
