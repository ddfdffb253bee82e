//! The results page, the pictures in the terminal, and what is shown while solvers run.

use serde_json::{Value, json};

use crate::client::Client;
use crate::{read, run};

fn plugin(text: &str) -> Client {
    Client::open(text, json!({"experimental": {"xcsp": true, "xcspResults": true}}))
}

fn page(client: &mut Client) -> Value {
    client.command("xcsp.showResults", json!({"format": "data"}))["result"].take()
}

#[test]
fn the_page_goes_to_a_file_and_the_pictures_follow_the_competitions_lines() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("page.html");
    let shown = run(&["solve", "fixtures/knapsack.xml", "--show", "--html", target.to_str().unwrap()], "");
    let (answer, pictures) = shown.output.split_once("</instantiation>\n").unwrap();
    assert!(answer.contains("s OPTIMUM FOUND") && pictures.contains("packed[6]"), "{}", shown.output);
    assert!(std::fs::read_to_string(&target).unwrap().contains("Optimal at 21"));
    let explained = run(&["explain", "fixtures/sudoku.xml", "--html", "-"], "");
    assert!(explained.output.starts_with("<!DOCTYPE html>") && explained.output.contains("\"marks\":[\"conflict\""));
    assert_eq!(run(&["solve", "fixtures/knapsack.xml", "--html", "fixtures/knapsack.xml"], "").status, 2);
}

#[test]
fn a_solve_offers_the_page_and_an_edit_of_the_model_outdates_it() {
    let mut client = plugin(&read("fixtures/knapsack.xml"));
    client.command("xcsp.solve", json!({}));
    assert_eq!(client.wait_for(|message| message["method"] == "xcsp/showResults")["params"]["occasion"], "solved");
    client.wait_for(|message| message["params"]["standing"] == "objective 21");
    let points = page(&mut client)["data"]["curve"]["points"].take();
    let last = points.as_array().unwrap().last().unwrap();
    assert_eq!((&last["objective"], &last["bound"]), (&json!(21), &json!(21)));
    client.edit(2, 0, [0, 0], "<!-- Only a comment. -->\n");
    assert_eq!(page(&mut client)["isOutdated"], false);
    let other = read("fixtures/knapsack.xml").replace("dry wet", "dry wet foggy");
    let document = json!({"uri": crate::client::URI, "version": 3});
    client.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [{"text": other}]}));
    client.wait_for(|message| message["method"] == "xcsp/status" && message["params"]["isOutdated"] == true);
    assert_eq!(page(&mut client)["data"]["sentences"], json!([]));
}

/// With no time limit, `sls` would search for ten seconds.
#[test]
fn the_suite_cuts_the_others_short_once_it_has_a_proof() {
    let was_cut = |run: &Value| run["remarks"].to_string().contains("compare=full");
    let answer = plugin(&read("fixtures/radio-crowded.xml")).command("xcsp.solveSuite", json!({}))["result"].take();
    let runs = answer["runs"].as_array().unwrap();
    assert_eq!((&answer["status"], runs.len()), (&json!("unsat"), 10));
    assert!(runs.iter().any(|run| run["solver"] == "sls" && was_cut(run)), "{runs:?}");
    let words =
        ["solve", "fixtures/radio-crowded.xml", "--solver=all", "--set=compare=full", "--time-limit=3", "--json"];
    let answer = run(&words, "").json();
    assert!(answer["status"] == "unsat" && !answer["runs"].as_array().unwrap().iter().any(was_cut));
}

#[test]
fn an_empty_file_is_offered_an_instance() {
    let mut client = Client::open("<?xml version=\"1.0\"?>\n", json!({}));
    let lenses = client.request("textDocument/codeLens", json!({"textDocument": {"uri": crate::client::URI}}));
    assert_eq!(lenses["result"][0]["command"]["command"], "xcsp.newInstance");
    let edit = client.command("xcsp.newInstance", json!({}))["result"]["edit"]["changes"][crate::client::URI].take();
    let text = edit[0]["newText"].as_str().unwrap();
    assert!(text.starts_with("<?xml") && run(&["solve", "-"], text).output.contains("s SATISFIABLE"));
    assert!(Client::open("<project/>", json!({})).command("xcsp.newInstance", json!({}))["error"].is_object());
}

#[test]
fn a_refutation_is_drawn_with_only_the_cells_of_its_conflict() {
    let shown = run(&["solve", "fixtures/sudoku.xml", "--show"], "").output;
    let grid = shown.lines().filter(|line| !line.contains("conflict"));
    assert_eq!(grid.map(|line| line.matches('!').count()).sum::<usize>(), 4, "{shown}");
}

fn lens_titles(client: &mut Client) -> Vec<Value> {
    let lenses = client.request("textDocument/codeLens", json!({"textDocument": {"uri": crate::client::URI}}));
    lenses["result"].as_array().unwrap().iter().map(|lens| lens["command"]["title"].clone()).collect()
}

const TWO_TASKS: &str = "<instance format='XCSP3' type='COP'>
<variables><array id='s' size='[2]'> 0..20 </array></variables>
<constraints><intension> le(add(s[0],3),s[1]) </intension></constraints>
<objectives><minimize> s[1] </minimize></objectives>
</instance>";

#[test]
fn a_side_question_leaves_the_main_answer_alone() {
    let mut client = plugin(TWO_TASKS);
    client.command("xcsp.solve", json!({}));
    let main_answer = |client: &mut Client| {
        let written = client.command("xcsp.writeSolution", json!({}))["result"]["edit"].take();
        (client.hints(), lens_titles(client).remove(0), written)
    };
    let (before, first_page) = (main_answer(&mut client), page(&mut client));
    for (value, drawn, marks) in [(18, "18", json!(["asked", "changed"])), (2, "3", json!(["conflict", "asked"]))] {
        client.command("xcsp.why", json!({"variable": "s[1]", "value": value}));
        assert_eq!(main_answer(&mut client), before);
        let cell = page(&mut client)["data"]["pictures"][0]["cells"][1].take();
        assert_eq!((&cell["value"], &cell["marks"]), (&json!(drawn), &marks));
    }
    assert!(client.backlog.iter().all(|message| message["params"]["standing"] != "objective 18"));
    assert!(lens_titles(&mut client).contains(&json!("Back")));
    client.command("xcsp.back", json!({}));
    assert_eq!(page(&mut client), first_page);
}

#[test]
fn a_better_written_solution_is_replaced_only_when_the_user_says_so() {
    let written = "<!-- xcsp-ls: solution <instantiation><list> s[] </list><values> 0 3 </values></instantiation> -->";
    let mut client = plugin(&TWO_TASKS.replace("</instance>", &format!("{written}</instance>")));
    client.command("xcsp.pin", json!({"variable": "s[0]", "value": 5}));
    for (choice, is_replaced) in [("Keep it", false), ("Replace it", true)] {
        let id = client.send_command("xcsp.writeSolution", json!({}));
        let question = client.wait_for(|message| message["method"] == "window/showMessageRequest");
        client.reply(&question, json!({"title": choice}));
        assert_eq!(client.answer_to(id)["result"]["edit"].is_object(), is_replaced);
    }
}

#[test]
fn a_refresh_of_the_lenses_is_repeated_until_the_client_asks() {
    let mut client = Client::open(TWO_TASKS, json!({"workspace": {"codeLens": {"refreshSupport": true}}}));
    client.command("xcsp.clear", json!({}));
    for _ in 0..2 {
        client.wait_for(|message| message["method"] == "workspace/codeLens/refresh");
    }
    assert_eq!(lens_titles(&mut client)[0], "Solve");
}

#[test]
fn all_resources_share_one_scale_of_time() {
    let text = "<instance format='XCSP3' type='CSP'><variables>
        <var id='a'> 0 </var><var id='b'> 2 </var><var id='c'> 4 </var><var id='d'> 30 </var></variables><constraints>
        <noOverlap><origins> a b </origins><lengths> 2 2 </lengths></noOverlap>
        <noOverlap><origins> c d </origins><lengths> 2 2 </lengths></noOverlap></constraints></instance>";
    let mut client = plugin(text);
    client.command("xcsp.solve", json!({}));
    let schedule = page(&mut client)["data"]["pictures"][0].take();
    assert_eq!((&schedule["span"], schedule["lanes"].as_array().unwrap().len()), (&json!([0, 32]), 2));
}

#[test]
fn the_page_and_the_hints_leave_a_variable_the_same_values() {
    let mut client = plugin(&read("fixtures/timetable.xml"));
    client.command("xcsp.solve", json!({}));
    assert!(client.hints().iter().any(|hint| hint["label"] == "physics ≥ 4"));
    let items = page(&mut client)["data"]["pictures"][0]["items"].take();
    assert_eq!((&items[1]["name"], &items[1]["value"]), (&json!("physics"), &json!("4..6")));
}
