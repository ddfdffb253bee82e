//! Keeping solutions, going on from them, and comparing them.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, URI};
use crate::{BINARY, read, run};

const TASKS: &str = "<instance format='XCSP3' type='COP'>
<variables><array id='s' size='[3]'> 0..20 </array></variables>
<constraints><intension class='order'> le(add(s[0],3),s[1]) </intension>
<intension> le(add(s[1],2),s[2]) </intension></constraints>
<objectives><minimize> s[2] </minimize></objectives>
</instance>";

fn written(folder: &Path, name: &str, text: &str) -> String {
    std::fs::write(folder.join(name), text).unwrap();
    folder.join(name).to_str().unwrap().to_owned()
}

#[test]
fn what_is_saved_verifies_and_is_gone_on_from() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.csv", "a.json", "a.xml"] {
        let path = written(folder.path(), name, "");
        let first = run(&["solve", "fixtures/knapsack.xml", "--save", &path, "--json"], "");
        for solution in [&path, &written(folder.path(), "output", &first.output)] {
            assert_eq!(run(&["verify", "fixtures/knapsack.xml", solution, "--json"], "").json()["objective"], 21);
        }
        let again = run(&["solve", "fixtures/knapsack.xml", "--start", &path, "--json"], "").json();
        assert_eq!((&again["history"][0]["objective"], &again["values"]), (&json!(21), &first.json()["values"]));
    }
    assert_eq!(run(&["solve", "fixtures/knapsack.xml", "--save", "a.txt"], "").status, 2);
    let kept = written(folder.path(), "kept.csv", "as it was");
    assert!(run(&["solve", "fixtures/timetable.xml", "--save", &kept], "").errors.contains("not written"));
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "as it was");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_last_save_whole_and_the_answer_printed() {
    let folder = tempfile::tempdir().unwrap();
    let path = written(folder.path(), "a.csv", "as it was");
    let script = format!("trap '' XFSZ; ulimit -f 0; exec '{BINARY}' solve fixtures/knapsack.xml --save '{path}'");
    let done = Command::new("sh").args(["-c", &script]).current_dir(crate::project("")).output().unwrap();
    assert!(done.status.code() == Some(2) && String::from_utf8_lossy(&done.stdout).contains("s OPTIMUM FOUND"));
    assert_eq!(std::fs::read_to_string(path).unwrap(), "as it was");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn changes_and_penalties_come_before_the_objective() {
    let folder = tempfile::tempdir().unwrap();
    let last = written(folder.path(), "last.csv", "4,7,12");
    let near = run(&["solve", "-", "--near", &last, "--pin", "s[0]=6", "--json"], TASKS).json();
    let changes = json!([{"variable": "s[0]", "from": 4, "to": 6}, {"variable": "s[1]", "from": 7, "to": near["values"]["s[1]"]}]);
    assert_eq!((&near["status"], &near["changes"], &near["objective"]), (&json!("optimal"), &changes, &json!(12)));
    let soft = run(&["solve", "-", "--soft", "order=7", "--pin", "s[0]=19", "--json"], TASKS).json();
    assert_eq!((&soft["penalty"], &soft["violated"][0]["line"], &soft["objective"]), (&json!(7), &json!(3), &json!(2)));
    assert_eq!(run(&["solve", "-", "--soft", "3", "--json"], TASKS).json()["objective"], 5);
    assert!(run(&["solve", "-", "--soft", "oder"], TASKS).errors.contains("Did you mean `order`?"));
    let broken = run(&["solve", "-", "--start", &written(folder.path(), "b.csv", "4,5,6"), "--json"], TASKS).json();
    assert_eq!((&broken["history"][0]["objective"], &broken["objective"]), (&json!(9), &json!(5)));
}

#[test]
fn several_objectives_give_an_optimum_or_a_front() {
    let text = read("fixtures/trade-off.xml");
    let lexico = run(&["solve", "-", "--json"], text.replace("pareto", "lexico")).json();
    assert_eq!((&lexico["status"], &lexico["objectives"]), (&json!("optimal"), &json!([128, 8])));
    let pareto = run(&["solve", "-", "--json"], &text).json();
    let front: Vec<_> = pareto["front"].as_array().unwrap().iter().map(|point| &point["objectives"]).collect();
    assert_eq!(
        (json!(front), &pareto["front_complete"]),
        (json!([[128, 8], [130, 7], [132, 6], [140, 5], [148, 4]]), &json!(true))
    );
    let wrong = run(&["verify", "fixtures/trade-off.xml", "-"], "3;4;4");
    assert!(wrong.output.contains("it has 11, at least 12"), "{}", wrong.output);
}

#[test]
fn rows_are_drawn_as_loads_and_routes() {
    let text = "<instance format='XCSP3' type='CSP'><variables><array id='c' size='[2][4]'> 0..5 </array>
        <var id='d'> 0..9 </var></variables><constraints>
        <instantiation><list> c[][] </list><values> 3 1 0 0 2 5 4 0 </values></instantiation>
        <element><list> 0 1 2 3 4 5 </list><index> c[0][0] </index><value> d </value></element>
        <group><sum><list> %... </list><condition> (le,12) </condition></sum><args> c[0][] </args><args> c[1][] </args></group>
        </constraints></instance>";
    let shown = run(&["solve", "-", "--show"], text).output.replace(['[', ']'], "");
    for part in ["0 → 3 → 1 → 0", "0 → 2 → 5 → 4 → 0", " 4 of 12", "11 of 12", "with · for 0"] {
        assert!(shown.contains(part), "{part}: {shown}");
    }
}

fn editor(state: &Path, text: &str) -> Client {
    let params = json!({"capabilities": {"experimental": {"xcsp": true, "xcspResults": true}}});
    let (mut client, _) = Client::launch(Command::new(BINARY).env("XDG_STATE_HOME", state), params);
    client.open_document(text);
    client
}

fn replace_text(client: &mut Client, text: &str) {
    let params = json!({"textDocument": {"uri": URI, "version": 2}, "contentChanges": [{"text": text}]});
    client.notify("textDocument/didChange", params);
}

fn page(client: &mut Client) -> Value {
    client.command("xcsp.showResults", json!({"format": "data"}))["result"]["data"].take()
}

#[track_caller]
fn expect(client: &mut Client, start: &str) {
    let sentences = page(client)["sentences"].take();
    assert!(sentences[0].as_str().is_some_and(|first| first.starts_with(start)), "{sentences}");
}

#[test]
fn nothing_found_is_lost_to_a_pin_an_edit_or_a_restart() {
    let state = tempfile::tempdir().unwrap();
    let mut client = editor(state.path(), TASKS);
    client.command("xcsp.solve", json!({}));
    client.command("xcsp.pin", json!({"variable": "s[1]", "value": 3}));
    expect(&mut client, "Nearest solution with s[1] = 3 pinned: no change, objective 5");
    client.command("xcsp.pin", json!({"variable": "s[1]", "value": 9}));
    assert_eq!(
        page(&mut client)["report"][0]["title"],
        "2 changes from solution 2; the objective goes from 5 to 11 (+6)"
    );
    replace_text(&mut client, &TASKS.replace("id='s'", "id='"));
    assert!(client.command("xcsp.solve", json!({}))["error"].is_object());
    replace_text(&mut client, &TASKS.replace(",2)", ",4)"));
    assert_eq!(page(&mut client)["sentences"], json!([]));
    client.command("xcsp.solveNear", json!({}));
    expect(&mut client, "Nearest solution with s[1] = 9 pinned: 1 change (the fewest), objective 13");
    replace_text(&mut client, TASKS);
    expect(&mut client, "Nearest solution with s[1] = 9 pinned: 2 changes");
    drop(client);

    let mut client = editor(state.path(), TASKS);
    expect(&mut client, "Nearest solution with s[1] = 9 pinned: 2 changes");
    client.command("xcsp.unpin", json!({}));
    expect(&mut client, "Optimal at 5");
    client.command("xcsp.clear", json!({}));
    drop(client);
    assert_eq!(page(&mut editor(state.path(), TASKS))["sentences"], json!([]));
}

#[test]
fn wishes_outlast_an_edit_and_are_no_part_of_a_conflict() {
    let state = tempfile::tempdir().unwrap();
    let mut client = editor(state.path(), TASKS);
    client.command("xcsp.pin", json!({"variable": "s[0]", "value": 19}));
    let what = page(&mut client)["report"][0]["entries"][0]["wish"].take();
    client.command("xcsp.wish", json!({"what": what}));
    expect(&mut client, "Optimal with s[0] = 19 pinned: penalty 1 (the least), objective 2");
    assert!(client.command("xcsp.writeSolution", json!({}))["error"].is_object());
    drop(client);
    let mut client = editor(state.path(), &TASKS.replace(",2)", ",4)"));
    assert_eq!(client.command("xcsp.solve", json!({}))["result"]["penalty"], 1);
    let refuted = client.command("xcsp.pin", json!({"variable": "s[1]", "value": 18}))["result"].take();
    assert_eq!((refuted["conflict"].as_array().unwrap().len(), &refuted["conflict"][0]["line"]), (1, &json!(4)));
    client.command("xcsp.back", json!({}));
    expect(&mut client, "Optimal with s[0] = 19 pinned: penalty 1");
}

#[test]
fn a_solution_that_is_written_in_the_file_is_shown_and_gone_on_from() {
    let comment =
        "<!-- xcsp-ls: solution <instantiation><list> s[] </list><values> 0 3 6 </values></instantiation> -->";
    let state = tempfile::tempdir().unwrap();
    let mut client = editor(state.path(), &TASKS.replace("</instance>", &format!("{comment}</instance>")));
    expect(&mut client, "Satisfiable, at 6; not proved optimal (written in the file)");
    assert_eq!(client.command("xcsp.solve", json!({}))["result"]["history"][0]["objective"], 6);
}
