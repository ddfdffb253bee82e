//! What ends a run, and what does not.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::json;

use crate::client::Client;
use crate::{BINARY, hard_instance, project};

/// It has printed a first objective, and would not end by itself. `script` is for `sh`, which gets the command.
fn searching(script: &str) -> (Child, BufReader<ChildStdout>) {
    let mut command = Command::new("sh");
    command.args(["-c", script, "sh", BINARY, "solve"]).arg(project("editors/test/files/endless-best.xml"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    assert!(output.by_ref().lines().any(|line| line.unwrap().starts_with("o ")));
    (child, output)
}

fn send(signals: &str, child: &Child) {
    let script = format!("for signal in {signals}; do kill -s $signal {}; done", child.id());
    Command::new("sh").args(["-c", &script]).stderr(Stdio::null()).status().unwrap();
}

#[test]
fn a_request_to_stop_that_arrives_many_times_at_once_still_gets_its_answer() {
    let (mut child, output) = searching("exec \"$@\"");
    send(&"TERM ".repeat(200), &child);
    assert!(output.lines().any(|line| line.unwrap() == "s SATISFIABLE"));
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_hangup_ends_a_run_unless_it_is_ignored() {
    let (mut child, output) = searching("trap '' HUP; exec \"$@\"");
    send("HUP", &child);
    std::thread::sleep(std::time::Duration::from_secs(1));
    let has_ended = child.try_wait().unwrap().is_some();
    send("TERM", &child);
    assert!(output.lines().any(|line| line.unwrap() == "s SATISFIABLE") && !has_ended);
    child.wait().unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn many_solves_at_once_wait_their_turn_within_a_small_address_space() {
    let mut server = Command::new("sh");
    server.args(["-c", "ulimit -v 4000000; exec \"$0\"", BINARY]);
    let options = json!({"solver": {"timeLimit": 0}});
    let (mut client, _) = Client::launch(&mut server, json!({"capabilities": {}, "initializationOptions": options}));
    let uris: Vec<_> = (0..70).map(|number| format!("file:///{number}.xml")).collect();
    let command = |name: &str, uri: &str, client: &mut Client| {
        client.send_request("workspace/executeCommand", json!({"command": name, "arguments": [{"uri": uri}]}))
    };
    let mut solves = Vec::new();
    for uri in &uris {
        let document = json!({"uri": uri, "languageId": "xml", "version": 1, "text": hard_instance()});
        client.notify("textDocument/didOpen", json!({"textDocument": document}));
        solves.push(command("xcsp.solve", uri, &mut client));
    }
    for uri in &uris {
        let lenses = client.request("textDocument/codeLens", json!({"textDocument": {"uri": uri}}));
        assert!(lenses["result"].is_array(), "{lenses}");
    }
    let threads = std::fs::read_dir(format!("/proc/{}/task", client.server.id())).unwrap().count();
    assert!(threads < 40, "{threads}");
    for uri in &uris {
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
    }
    for id in solves {
        client.answer_to(id);
    }
}
