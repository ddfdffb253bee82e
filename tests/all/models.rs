//! What `--run` does before any Python runs. `python/tests` has the rest, which needs pycsp3.

use crate::run;

#[test]
fn a_python_file_is_never_run_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let (model, mark) = (folder.path().join("model.py"), folder.path().join("mark"));
    std::fs::write(&model, format!("open({:?}, 'w')\nfrom pycsp3 import *\n", mark.display().to_string())).unwrap();
    for command in ["check", "analyze", "solve", "count", "explain", "convert"] {
        let done = run(&[command, model.to_str().unwrap(), "--json"], "");
        let refusal = &done.json()["diagnostics"][0];
        assert!(done.status == 1 && refusal["message"].as_str().unwrap().contains("--run"), "{command}");
        assert_eq!(refusal["line"], 2);
    }
    assert!(!mark.exists());
}

#[test]
fn an_interpreter_that_is_missing_or_no_python_is_bad_usage() {
    for (python, complaint) in [("no/such/python", "is no program"), ("false", "ended before the model did")] {
        let done = run(&["solve", "--run", "fixtures/roster.py", "--python", python], "");
        assert!(done.status == 2 && done.errors.contains(complaint), "{}", done.errors);
    }
    assert!(run(&["solve", "--run", "fixtures/radio.xml"], "").errors.contains("needs no --run"));
}

#[test]
fn without_run_two_dashes_only_end_the_flags() {
    assert_eq!(run(&["count", "--", "fixtures/queens-xcsp2.xml"], "").output, "2\n");
}

#[test]
fn a_notebook_is_told_how_to_solve_in_a_cell() {
    let folder = tempfile::tempdir().unwrap();
    let notebook = folder.path().join("model.ipynb");
    std::fs::write(&notebook, "{\"cells\": []}").unwrap();
    for flag in ["--run", "--json"] {
        assert!(run(&["solve", notebook.to_str().unwrap(), flag], "").errors.contains("is a notebook"));
    }
}
