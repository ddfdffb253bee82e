//! The server over stdio, with each known trap of tower-lsp.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, URI};
use crate::{BINARY, hard_instance, read};

fn at(line: u64, character: u64) -> Value {
    json!({"textDocument": {"uri": URI}, "position": {"line": line, "character": character}})
}

fn with_progress() -> Value {
    json!({"window": {"workDoneProgress": true}})
}

/// Starts a run that does not end, and gives its request and the token of its progress.
fn start_endless_run(client: &mut Client) -> (u64, Value) {
    let id = client.send_command("xcsp.solve", json!({"solver": "mac"}));
    let create = client.wait_for(|message| message["method"] == "window/workDoneProgress/create");
    client.reply(&create, Value::Null);
    client.wait_for(|message| message["params"]["value"]["kind"] == "begin");
    (id, create["params"]["token"].clone())
}

fn wait_for_end_of_progress(client: &mut Client) {
    client.wait_for(|message| message["params"]["value"]["kind"] == "end");
}

#[test]
fn an_action_solves_and_an_edit_of_the_model_clears_the_values() {
    let mut client = Client::open(&read("fixtures/radio.xml"), json!({}));
    client.wait_for(|message| {
        let found = message["params"]["diagnostics"].as_array().into_iter().flatten();
        let has = |code: &&str| found.clone().any(|one| one["code"] == *code && one["source"] == "xcsp");
        ["treewidth", "disconnected-bag", "cluster"].iter().all(has)
    });
    let range = json!({"start": {"line": 1, "character": 2}, "end": {"line": 1, "character": 2}});
    let actions = client.request(
        "textDocument/codeAction",
        json!({"textDocument": {"uri": URI}, "range": range, "context": {"diagnostics": []}}),
    );
    let solve = &actions["result"][0];
    let answer = client
        .request("workspace/executeCommand", json!({"command": solve["command"], "arguments": solve["arguments"]}));
    assert_eq!(
        (&solve["title"], &answer["result"]["status"], &answer["result"]["values"]["harbour[1]"]),
        (&json!("Solve"), &json!("sat"), &json!(7))
    );
    client.edit(2, 0, [5, 5], "Only a comment. ");
    assert!(client.hints().iter().any(|hint| hint["label"] == "harbour[1] = 7"));
    client.edit(3, 3, [41, 41], "0");
    assert_eq!(client.hints(), [] as [Value; 0]);
}

#[test]
fn a_burst_of_edits_applies_in_order() {
    let mut client = Client::open(&read("fixtures/timetable.xml"), json!({}));
    let name: String = (0..300).map(|position| char::from(b'a' + (position % 26) as u8)).collect();
    for (position, letter) in name.char_indices() {
        client.edit(2 + position as u64, 3, [13 + position as u64; 2], &letter.to_string())
    }
    let symbols = client.request("workspace/symbol", json!({"query": "abc"}));
    assert_eq!(symbols["result"][0]["name"], format!("{}…", &name[..100]));
    client.wait_for(|message| {
        message["params"]["version"] == 301 && message["params"]["diagnostics"][0]["code"].is_string()
    });
}

#[test]
fn positions_count_the_negotiated_unit() {
    let text = "<instance format=\"XCSP3\"><variables><var id=\"x\" note=\"é😀\u{2028}\"> 1 </var></variables><constraints><clause> z </clause></constraints></instance>";
    let before = &text[..text.find(" z ").unwrap() + 1];
    for (offered, chosen, column) in [
        (json!(["utf-16", "utf-8"]), "utf-8", before.len()),
        (json!(["utf-32"]), "utf-32", before.chars().count()),
        (json!([]), "utf-16", before.encode_utf16().count()),
    ] {
        let (mut client, capabilities) = Client::start(json!({"general": {"positionEncodings": offered}}), Value::Null);
        client.open_document(text);
        assert_eq!(
            (&capabilities["positionEncoding"], &client.diagnostic("undeclared")["range"]["start"]),
            (&json!(chosen), &json!({"line": 0, "character": column}))
        );
        client.edit(2, 0, [column as u64, column as u64 + 1], "x");
        assert!(
            client.request("textDocument/hover", at(0, column as u64))["result"]["contents"]["value"]
                .as_str()
                .unwrap()
                .starts_with("x ∈ 1")
        );
    }
}

#[test]
fn requests_that_wait_for_the_client_block_no_others_and_survive_being_cancelled() {
    let mut client = Client::open(&read("fixtures/radio.xml"), json!({}));
    let waiting: Vec<_> = (0..8).map(|_| client.send_command("xcsp.solveWith", json!({}))).collect();
    let questions: Vec<_> =
        (0..8).map(|_| client.wait_for(|message| message["method"] == "window/showMessageRequest")).collect();
    assert!(client.request("textDocument/hover", at(1, 3))["result"].is_object());
    for &id in &waiting {
        client.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(client.answer_to(id)["error"]["code"], -32800);
    }
    for question in &questions {
        client.reply(question, json!({"title": "mac"}));
    }
    assert_eq!(client.command("xcsp.count", json!({}))["result"]["exact"], true);
}

#[test]
fn every_way_to_cancel_stops_the_solver() {
    let mut client = Client::open(&hard_instance(), with_progress());
    let (id, token) = start_endless_run(&mut client);
    client.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert_eq!(client.answer_to(id)["result"]["status"], "unknown");
    wait_for_end_of_progress(&mut client);
    let cancellations: [fn(&mut Client, u64); 4] = [
        |client, id| client.notify("$/cancelRequest", json!({"id": id})),
        |client, _| drop(client.command("xcsp.stop", json!({}))),
        |client, _| client.edit(2, 1, [38, 39], "2"),
        |client, _| client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}})),
    ];
    for cancel in cancellations {
        let (id, _) = start_endless_run(&mut client);
        cancel(&mut client, id);
        wait_for_end_of_progress(&mut client);
    }
}

#[test]
fn exit_ends_the_process_while_its_input_is_open() {
    let mut client = Client::open(&hard_instance(), with_progress());
    start_endless_run(&mut client);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    let (mut client, _) = Client::start(json!({}), json!({"solver": {"timeLimit": "long"}}));
    client.wait_for(|message| {
        message["params"]["message"].as_str().is_some_and(|text| text.contains("xcsp.solver.timeLimit"))
    });
    for (body, code) in [("{\"jsonrpc\": ", -32700), ("[1]", -32600), ("{\"id\": 70, \"method\": 3}", -32600)] {
        client.send_raw(body);
        client.wait_for(|message| message["error"]["code"] == code);
    }
    assert_eq!(client.request("textDocument/hover", at(0, 0))["error"]["code"], -32602);
    assert_eq!(client.request("no/such", json!({}))["error"]["code"], -32601);
    client.open_document(&read("fixtures/radio.xml"));
    client.notify("textDocument/didChange", json!({"contentChanges": 3}));
    client.wait_for(|message| message["params"]["message"].as_str().is_some_and(|text| text.contains("didChange")));
    client.edit(2, 9999, [7, 3], " ");
    assert_eq!(client.request("textDocument/hover", at(9999, 9999))["result"], Value::Null);
    assert!(
        client.command("xcsp.solve", json!({"solver": "ace"}))["error"]["message"]
            .as_str()
            .unwrap()
            .contains("choose one of")
    );
    assert_eq!(client.command("xcsp.solve", json!({}))["result"]["status"], "sat");
}

#[test]
fn other_xml_gets_nothing() {
    let mut client = Client::open("<project>\n<dependencies>\n</project>", json!({}));
    assert_eq!(
        client.wait_for(|message| message["method"] == "textDocument/publishDiagnostics")["params"]["diagnostics"],
        json!([])
    );
    assert_eq!(client.request("textDocument/codeLens", json!({"textDocument": {"uri": URI}}))["result"], json!([]));
    assert_eq!(client.request("textDocument/completion", at(1, 1))["result"], Value::Null);
}

#[test]
fn a_repair_is_one_edit_and_the_decomposition_can_be_switched() {
    let mut client = Client::open(&read("fixtures/radio-crowded.xml"), json!({"workspace": {"applyEdit": true}}));
    client.diagnostic("disconnected-bag");
    let id = client.send_command("xcsp.repair", json!({}));
    let request = client.wait_for(|message| message["method"] == "workspace/applyEdit");
    assert!(request["params"]["edit"]["changes"][URI][0]["newText"].as_str().unwrap().starts_with("<!-- <args> hill["));
    client.reply(&request, json!({"applied": true}));
    assert_eq!(client.answer_to(id)["result"]["applied"], true);
    client.backlog.clear();
    client.command("xcsp.useDecomposition", json!({}));
    let has = |message: &Value, code: &str| {
        message["params"]["diagnostics"].as_array().is_some_and(|all| all.iter().any(|one| one["code"] == code))
    };
    client.wait_for(|message| has(message, "cluster") && !has(message, "disconnected-bag"));
    assert!(
        client.command("xcsp.compareDecompositions", json!({}))["result"]["text"]
            .as_str()
            .unwrap()
            .contains("bag-connected-nv4")
    );
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editors_process_though_its_input_stays_open() {
    let starts: [fn(u32) -> (Client, Value); 2] = [
        |editor| Client::initialized(json!({"capabilities": {}, "processId": editor})),
        |editor| {
            let arguments = ["--stdio".to_owned(), format!("--clientProcessId={editor}")];
            Client::launch(Command::new(BINARY).args(arguments), json!({"capabilities": {}}))
        },
    ];
    for start in starts {
        let mut editor = Command::new("sleep").arg("1000").spawn().unwrap();
        let (mut client, _) = start(editor.id());
        assert_eq!(client.request("$/unknown", json!({}))["error"]["code"], -32601);
        editor.kill().and_then(|()| editor.wait()).unwrap();
        assert_eq!(client.server.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn values_that_the_server_does_not_know_spoil_no_message() {
    let (mut client, capabilities) = Client::initialized(json!({
        "processId": -1,
        "rootUri": "",
        "trace": "compact",
        "workspaceFolders": [{"uri": "no uri", "name": 3}],
        "capabilities": {
            "general": {"positionEncodings": ["utf-7", "utf-32"]},
            "workspace": {"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"}},
            "textDocument": {
                "hover": {"contentFormat": ["asciidoc", "markdown"]},
                "semanticTokens": {"requests": {"range": {}}},
                "foldingRange": {"foldingRangeKind": {"valueSet": ["custom"]}},
            },
        },
    }));
    assert_eq!(capabilities["positionEncoding"], "utf-32");
    client.open_document(&read("fixtures/radio.xml"));
    assert_eq!(client.request("textDocument/hover", at(1, 3))["result"]["contents"]["kind"], "markdown");
    let mut params = at(1, 3);
    params["range"] = json!({"start": params["position"], "end": params["position"]});
    params["context"] = json!({"triggerKind": "later", "diagnostics": [{"codeDescription": {"href": ""}}]});
    params["options"] = json!({"tabSize": 2, "insertSpaces": true, "ratio": 0.5, "later": null});
    for method in ["completion", "signatureHelp", "codeAction", "formatting"] {
        assert_eq!(client.request(&format!("textDocument/{method}"), params.clone())["error"], Value::Null, "{method}");
    }
}

#[test]
fn a_uri_goes_back_exactly_as_it_came() {
    let (mut client, _) = Client::start(json!({}), Value::Null);
    let uris =
        ["file://", "file://wsl%24/a.xml", "file://Host/a/../b é.xml", "FILE:/c%3a/d", "a.xml", "xcsp-verbatim:%41"];
    for uri in uris {
        let document = json!({"uri": uri, "languageId": "xml", "version": 1, "text": read("fixtures/timetable.xml")});
        client.notify("textDocument/didOpen", json!({"textDocument": document}));
        client.wait_for(|message| message["params"]["uri"] == uri);
        let place = json!({"textDocument": {"uri": uri}, "position": {"line": 3, "character": 14}, "newName": "other"});
        assert!(client.request("textDocument/rename", place.clone())["result"]["changes"][uri].is_array(), "{uri}");
        let lens = client.request("textDocument/codeLens", place)["result"][0]["command"].take();
        assert_eq!(lens["arguments"][0]["uri"], uri);
        assert_eq!(client.request("workspace/executeCommand", lens)["result"]["status"], "unsat");
        assert_eq!(client.diagnostic("conflict")["relatedInformation"][0]["location"]["uri"], uri);
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
        let is_cleared = |message: &Value| message["params"] == json!({"uri": uri, "diagnostics": []});
        client.wait_for(is_cleared);
        client.backlog.clear();
    }
}

#[test]
fn a_lone_surrogate_keeps_the_text_in_step() {
    let text = "<!-- 😀 --><instance format='XCSP3' type='CSP'><variables><var id='x'> 1 </var></variables></instance>";
    let mut client = Client::open(text, json!({}));
    let mut send_edit = |version: u64, columns: [u64; 2], escaped: &str| {
        let range = json!({"start": {"line": 0, "character": columns[0]}, "end": {"line": 0, "character": columns[1]}});
        let params = json!({"textDocument": {"uri": URI, "version": version}, "contentChanges": [{"range": range, "text": "@"}]});
        let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
        client.send_raw(&message.to_string().replace('@', escaped));
    };
    send_edit(2, [6, 7], r"\ude01");
    send_edit(3, [4, 4], r"\ud83d");
    let name = text[..text.find("x'>").unwrap()].encode_utf16().count() as u64 + 1;
    send_edit(4, [name, name + 1], "renamed");
    assert_eq!(client.request("workspace/symbol", json!({"query": "renamed"}))["result"][0]["name"], "renamed");
}

#[test]
fn progress_ends_before_the_answer() {
    let is_end = |message: &Value| message["params"]["value"]["kind"] == "end";
    let mut client = Client::open(&read("fixtures/radio.xml"), with_progress());
    let id = client.send_command("xcsp.solve", json!({}));
    let create = client.wait_for(|message| message["method"] == "window/workDoneProgress/create");
    client.diagnostic("solution");
    client.reply(&create, Value::Null);
    client.answer_to(id);
    client.backlog.clear();
    client.hints();
    assert!(client.backlog.iter().all(|message| message["method"] != "$/progress"));

    let mut client = Client::open(&hard_instance(), json!({"experimental": {"xcsp": true}}));
    let params = json!({"command": "xcsp.solve", "arguments": [{"uri": URI, "solver": "mac"}], "workDoneToken": 7});
    let id = client.send_request("workspace/executeCommand", params);
    client.wait_for(|message| message["params"]["running"].is_string());
    client.backlog.clear();
    client.notify("$/cancelRequest", json!({"id": id}));
    assert!(is_end(&client.wait_for(|message| is_end(message) || message["id"] == id)));
    client.wait_for(|message| message["method"] == "xcsp/status" && message["params"]["running"].is_null());
}

#[test]
fn text_from_the_user_is_never_a_link() {
    let link = "[a](command:b)";
    let mut client = Client::open(&read("fixtures/radio.xml"), json!({}));
    let error = client.command("xcsp.solve", json!({"solver": link}))["error"]["message"].take();
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"xcsp": {"solver": {link: 1}}}}));
    let complaint = client.wait_for(|message| message["method"] == "window/showMessage")["params"]["message"].take();
    for message in [error.to_string(), complaint.to_string()] {
        assert!(message.contains("command:b") && !message.contains("]("), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn a_shown_file_outlives_the_server_only_if_the_user_changed_it() {
    let data = tempfile::tempdir().unwrap();
    let (mut client, _) = Client::launch(Command::new(BINARY).env("XDG_DATA_HOME", data.path()), json!({}));
    client.open_document(&read("fixtures/timetable.xml"));
    client.command("xcsp.solve", json!({}));
    let [edited, untouched, page] = ["xcsp.openConflict", "xcsp.openConflict", "xcsp.showStructure"].map(|command| {
        let uri = client.command(command, json!({}))["result"]["uri"].take();
        std::path::PathBuf::from(&uri.as_str().unwrap()["file://".len()..])
    });
    assert!(edited.starts_with(&data) && untouched.exists() && page.exists());
    std::fs::write(&edited, "mine").unwrap();
    drop(client);
    assert_eq!(std::fs::read_to_string(edited).unwrap(), "mine");
    assert!(!untouched.exists() && !page.parent().unwrap().exists());
}
