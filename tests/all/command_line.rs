//! The commands, their JSON keys and their exit statuses.

use std::io::Write;

use serde_json::{Value, json};

use crate::{hard_instance, read, run};

fn has_severity(report: &Value, severity: &str) -> bool {
    report["diagnostics"].as_array().unwrap().iter().any(|diagnostic| diagnostic["severity"] == severity)
}

#[test]
fn the_cases_that_other_tools_get_wrong() {
    for row in read("fixtures/cases/expected.tsv").lines().skip(1) {
        let [file, kind, value, why] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let ask = |command: &str| run(&[command, &format!("fixtures/cases/{file}"), "--json"], "");
        let check = ask("check");
        assert_eq!(
            (check.status == 1, has_severity(&check.json(), "error")),
            (kind == "error", kind == "error"),
            "{why}"
        );
        assert!(kind != "warning" || has_severity(&check.json(), "warning"), "{why}");
        match kind {
            "error" => assert_eq!(ask("solve").status, 1, "{why}"),
            "unsupported" => assert_eq!(ask("solve").json()["status"], "unsupported", "{why}"),
            "optimum" => assert_eq!(ask("solve").json()["objective"].to_string(), value, "{why}"),
            "conflict" => {
                let lines: Vec<_> = ask("explain").json()["conflict"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|member| member["line"].to_string())
                    .collect();
                assert_eq!(lines.join(","), value, "{why}");
            }
            _ => assert_eq!(
                [&ask("count").json()["count"], &ask("count").json()["exact"]],
                [&json!(value), &json!(true)],
                "{why}"
            ),
        }
    }
}

#[test]
fn a_file_gives_the_same_result_however_it_was_saved() {
    let text = read("fixtures/knapsack.xml").replace("the forecast", "la météo");
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(text.as_bytes()).unwrap();
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{text}").into(),
        utf16(&text),
        text.chars().map(|character| character as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "").into(),
        text.replace("5 2 3", "5<!-- kilos --> <![CDATA[2]]> &#51;").into(),
        text.replace("<instance ", "<!DOCTYPE instance SYSTEM \"never-loaded.dtd\"><instance xmlns=\"urn:xcsp\" ")
            .into(),
        gzip.finish().unwrap(),
    ];
    let result = |bytes: &[u8]| {
        let answer = run(&["solve", "-", "--json", "--threads", "1"], bytes).json();
        (
            answer["status"].clone(),
            answer["values"].clone(),
            run(&["check", "-", "--no-structure", "--json"], bytes).json(),
        )
    };
    let expected = result(text.as_bytes());
    assert_eq!(expected.1["weather"], "wet");
    for bytes in &variants {
        assert_eq!(result(bytes), expected);
    }
}

#[test]
fn the_exit_status_tells_errors_from_bad_usage() {
    let status = |arguments: &[&str], input: &str| run(arguments, input).status;
    assert_eq!(
        [
            status(&["solve", "fixtures/timetable.xml"], ""),
            status(&["solve", "-"], "<project/>"),
            status(&["count", "no-such.xml"], "")
        ],
        [0, 1, 2]
    );
    assert_eq!(
        [
            status(&["solve", "fixtures/radio.xml", "--set", "a=b"], ""),
            status(&["explain", "fixtures/radio.xml", "--why", "q=1"], "")
        ],
        [2, 2]
    );
    assert_eq!(run(&["analyze", "-", "--json"], "<project/>").json()["diagnostics"][0]["code"], "not-xcsp");
}

#[test]
fn what_solve_prints_passes_verify_and_a_changed_value_does_not() {
    let solved = run(&["solve", "fixtures/knapsack.xml"], "").output;
    assert!(solved.contains("o 21\n") && solved.contains("s OPTIMUM FOUND\nv <instantiation"), "{solved}");
    assert_eq!(run(&["verify", "fixtures/knapsack.xml", "-", "--json"], &solved).json()["valid"], true);
    let wrong = run(&["verify", "fixtures/knapsack.xml", "-", "--json"], solved.replace(" wet ", " dry "));
    assert_eq!((wrong.status, &wrong.json()["violated"][0]["line"]), (1, &json!(13)));
}

#[test]
fn generated_instances_repeat_and_the_suite_agrees_on_them() {
    for class in [
        &["clustered", "--clusters", "4"][..],
        &["composed", "--satellites", "1", "--centre", "8"],
        &["model-b", "--variables", "20", "--constraints", "22"],
    ] {
        let generate = || run(&[&["generate"], class, &["--seed", "3"]].concat(), "").output;
        assert_eq!(generate(), generate());
        let answer = run(
            &["solve", "-", "--solver", "all", "--set", "sls.tries=20", "--time-limit", "16", "--json"],
            generate(),
        )
        .json();
        let runs = answer["runs"].as_array().unwrap();
        assert!(
            runs.len() == 10
                && answer["status"] != "unknown"
                && runs.iter().all(|one| one["status"] == answer["status"] || one["status"] == "unknown")
        );
    }
}

#[test]
fn analyze_reads_a_graph_and_writes_its_decomposition() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("cycle.td");
    let answer =
        run(&["analyze", "-", "--json", "--td", target.to_str().unwrap()], "p tw 4 4\n1 2\n2 3\n3 4\n4 1\n").json();
    assert_eq!(answer["treewidth"], json!({"lower": 2, "upper": 2}));
    assert!(std::fs::read_to_string(target).unwrap().starts_with("s td 2 3 4\n"));
}

#[test]
fn output_never_replaces_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let (input, text) = (folder.path().join("a.xml"), read("fixtures/timetable.xml"));
    std::fs::write(&input, &text).unwrap();
    let alias = folder.path().join(".").join("a.xml");
    for flag in [
        ["explain", "--core"],
        ["explain", "--repaired"],
        ["explain", "--fixed"],
        ["analyze", "--html"],
        ["convert", "--output"],
    ] {
        assert_eq!(run(&[flag[0], input.to_str().unwrap(), flag[1], alias.to_str().unwrap()], "").status, 2);
    }
    assert_eq!(std::fs::read_to_string(input).unwrap(), text);
}

#[test]
fn limits_end_a_run_with_no_verdict() {
    for limit in [["--time-limit", "0.05"], ["--memory-limit", "1"]] {
        assert_eq!(run(&["solve", "-", "--json", limit[0], limit[1]], hard_instance()).json()["status"], "unknown");
    }
    let deep = format!("{}x{}", "neg(".repeat(50_000), ")".repeat(50_000));
    let text = format!(
        "<instance format='XCSP3'><variables><var id='x'> 1 </var></variables><constraints><intension>{deep}</intension></constraints></instance>"
    );
    assert_eq!(run(&["check", "-", "--json", "--no-structure"], text).json()["diagnostics"][0]["code"], "limit");
}

#[test]
fn text_from_the_file_sends_the_terminal_no_commands() {
    let text = read("fixtures/timetable.xml")
        .replace("the lab closes", "\u{1b}]0;title\u{7}\u{1b}[2J")
        .replace("french,3", "french,\u{1b}3");
    for command in ["check", "explain"] {
        let printed =
            run(&[command, "-"], if command == "check" { text.clone() } else { text.replace(",\u{1b}3", ",3") }).output;
        assert!(printed.contains('\u{fffd}') && !printed.contains(['\u{1b}', '\u{7}']), "{printed}");
    }
}

#[cfg(unix)]
#[test]
fn another_solvers_solution_is_checked_and_its_verdict_carries_its_name() {
    let ask = |output: &str| {
        let external = format!("mine={}", json!(["sh", "-c", "printf '%s\\n' \"$0\"", output]));
        run(&["solve", "fixtures/queens-xcsp2.xml", "--solver", "mine", "--external", &external, "--json"], "").json()
    };
    let solution = |values| {
        format!("s SATISFIABLE\nv <instantiation><list> Q1 Q2 Q3 Q4 </list><values> {values} </values></instantiation>")
    };
    assert_eq!(
        (&ask(&solution("2 4 1 3"))["values"]["Q2"], &ask("s UNSATISFIABLE")["solver"]),
        (&json!(4), &json!("mine"))
    );
    assert_eq!(ask(&solution("1 2 3 4"))["remarks"], json!(["mine printed a wrong solution, which was discarded."]));
}

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'><variables>{variables}</variables><constraints>{constraints}</constraints></instance>"
    )
}

#[test]
fn arithmetic_past_64_bits_is_counted_exactly() {
    let count = |domain: &str, expression: &str| {
        let variables = format!("<var id='a'> {domain} </var><var id='e'> {domain} </var>");
        let answer =
            run(&["count", "-", "--json"], instance(&variables, &format!("<intension>{expression}</intension>")))
                .json();
        assert_eq!(answer["exact"], true, "{answer}");
        answer["count"].clone()
    };
    // 2^6, 4^3, 8^2 and 64^1; then also (-2)^6 and (-8)^2.
    assert_eq!(count("0..1000000000", "eq(pow(a,e),64)"), "4");
    assert_eq!(count("-100..100", "eq(pow(a,e),64)"), "6");
    // The diagonal, and 2^4 = 4^2 both ways.
    assert_eq!(count("1..40", "eq(pow(a,e),pow(e,a))"), "42");
    // Fermat: 100 is the one exponent here that 100 divides.
    assert_eq!(count("1..100", "and(eq(a,2),eq(mod(pow(a,e),101),1))"), "1");
    // 10^6 has 49 divisors.
    assert_eq!(count("1..1000000000000", "and(eq(mul(a,e),1000000),gt(mul(a,a,a,e,e,e),0))"), "49");
}

#[test]
fn a_file_on_standard_output_has_it_to_itself() {
    let decomposition = run(&["analyze", "-", "--td", "-"], "p tw 2 1\n1 2\n");
    assert_eq!(decomposition.output, "s td 1 2 2\nb 1 1 2\n");
    assert!(decomposition.errors.to_lowercase().contains("treewidth"), "{}", decomposition.errors);
    let core = run(&["explain", "fixtures/cases/core-symbols.xml", "--core", "-"], "").output;
    assert!(core.contains("<list> c a </list>") && core.ends_with("</instance>\n"), "{core}");
    assert_eq!(run(&["solve", "-", "--json"], core).json()["status"], "unsat");
}

#[test]
fn json_lists_every_dead_value() {
    let answer = run(&["explain", "fixtures/cases/dead-values-cut.xml", "--dead-values", "--json"], "").json();
    let odd: Vec<_> = (1..30).step_by(2).map(|value: u8| value.to_string()).collect();
    assert_eq!(answer["dead"]["x"], format!("{{{}}}", odd.join(", ")));
}

#[test]
fn cat_declares_the_encoding_that_it_writes() {
    let written = run(&["cat", "-"], b"<?xml version='1.0' encoding='ISO-8859-1'?><a note='\xe9'/>").output;
    assert_eq!(written, "<?xml version='1.0' encoding='UTF-8'?><a note='é'/>");
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_is_lost_is_a_failure() {
    for command in ["cat", "check", "solve", "convert"] {
        let mut process = std::process::Command::new(crate::BINARY);
        process.arg(command).arg(crate::project("fixtures/knapsack.xml"));
        let done = process.stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(done.status.code(), Some(2), "{command}");
        assert!(String::from_utf8_lossy(&done.stderr).contains("standard output"), "{command}");
    }
}

#[test]
fn a_graph_has_the_edges_that_its_header_says() {
    let status = |graph: &str| run(&["analyze", "-"], graph).status;
    assert_eq!(["p tw 3 2\n1 2\n2 3\n", "p tw 3 2\n1 2\n", "p tw 3 1\n1 2\n2 3\n"].map(status), [0, 1, 1]);
    assert_eq!(["p tw 3 2\r1 2\r2 3", "p tw 3 2\r\n1 2\r\n2 3\r\n"].map(status), [0, 0]);
}

#[test]
fn json_has_each_finding_that_the_text_sums_up() {
    let variables: String = (0..40).map(|number| format!("<var id='v{number}'> 0 1 </var>")).collect();
    let text = instance(&variables, "<intension> v0 </intension>");
    assert!(run(&["check", "-", "--no-structure"], &text).output.contains("(and 29 more places like this)"));
    let report = run(&["check", "-", "--no-structure", "--json"], &text).json();
    assert_eq!(report["diagnostics"].as_array().unwrap().len(), 39);
}

#[test]
fn a_long_ne_holds_between_every_two() {
    let status = |values: &str| {
        let variables = format!("<array id='x' size='[60]'> {values} </array>");
        run(&["solve", "-", "--json"], instance(&variables, "<intension> ne(x[]) </intension>")).json()["status"]
            .clone()
    };
    assert_eq!([status("1..60"), status("1..59")], ["sat", "unsat"]);
}

#[test]
fn the_counts_of_a_portfolio_are_given_under_its_own_name() {
    for (solver, start) in [("auto", "c auto (answer from mac): "), ("btd", "c btd: ")] {
        let output = run(&["solve", "fixtures/sudoku.xml", "--solver", solver, "--threads", "1"], "").output;
        assert!(output.starts_with(start), "{output}");
    }
}
