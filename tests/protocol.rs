//! The protocol: edits, positions, other files, settings, bad messages, and the end.

use serde_json::{Value, json};

use crate::support::{Client, Project, TWO_ASSERTS, assert_contains, items, lines_of, position, range, replace};

fn opened(project: &Project) -> Client<'_> {
    let mut client = Client::start(project);
    client.open("a.c", TWO_ASSERTS);
    assert_eq!(client.red_asserts("a.c"), [6]);
    client
}

fn with_size_from_header() -> String {
    format!("#include \"size.h\"\n{}", TWO_ASSERTS.replace("x = 1", "x = SIZE"))
}

#[test]
fn the_first_push_for_a_version_reflects_its_edit() {
    let project = Project::new(&[]);
    let mut client = opened(&project);
    client.change("a.c", &[replace(2, 10, 11, "2")]);
    assert_eq!(lines_of(&client.first_diagnostics("a.c"), "assert"), [3, 6]);
    client.change("a.c", &[replace(2, 10, 11, "1"), replace(1, 0, 0, "\n\n")]);
    assert_eq!(lines_of(&client.first_diagnostics("a.c"), "assert"), [8]);
    client.change("a.c", &[json!({"text": TWO_ASSERTS})]);
    assert_eq!(lines_of(&client.first_diagnostics("a.c"), "assert"), [6]);
}

#[test]
fn unchanged_diagnostics_are_pushed_once_for_a_version() {
    let project = Project::new(&[]);
    let mut client = opened(&project);
    client.log.clear();
    client.change("a.c", &[replace(2, 12, 12, " int y = 0;")]);
    client.report("a.c");
    assert_eq!(client.log.iter().filter(|message| message["method"] == "textDocument/publishDiagnostics").count(), 1);
}

#[test]
fn a_half_typed_statement_spares_the_other_functions() {
    let project = Project::new(&[]);
    let mut client = opened(&project);
    for (index, letter) in " for (int i = 0; i < 9; i++) { x = 1; }".char_indices() {
        client.change("a.c", &[replace(2, 12 + index, 12 + index, &letter.to_string())]);
        assert!(lines_of(&client.first_diagnostics("a.c"), "assert").contains(&6), "after {index} letters");
    }
    assert_eq!(client.red_asserts("a.c"), [6]);
}

#[test]
fn a_burst_of_edits_and_requests_is_taken_in_order() {
    let project = Project::new(&[]);
    let mut client = opened(&project);
    let typed = " x++; x--;".repeat(30);
    let mut ids = Vec::new();
    for (index, letter) in typed.char_indices() {
        client.change("a.c", &[replace(2, 12 + index, 12 + index, &letter.to_string())]);
        ids.push(client.ask(
            "textDocument/hover",
            json!({"textDocument": {"uri": client.uri("a.c")}, "position": position(3, 9)}),
        ));
    }
    for id in ids {
        let error = &client.response(id)["error"];
        assert!(error.is_null() || error["code"] == -32801, "{error}");
    }
    project.write("a.c", TWO_ASSERTS.replace("x = 1;", &format!("x = 1;{typed}")));
    assert_eq!(client.report("a.c"), project.check(&["a.c"]));
}

#[test]
fn columns_follow_the_encoding_that_was_agreed() {
    let project = Project::new(&[]);
    let text = TWO_ASSERTS.replace("int x = 1;\n  ", "/* 😀é\u{c}\u{2028} */ int x = 1; ").replace('\n', "\r\n");
    for (offered, chosen, width) in
        [(json!(null), "utf-16", 5), (json!(["utf-8", "utf-16"]), "utf-8", 10), (json!(["utf-32"]), "utf-32", 4)]
    {
        let mut client =
            Client::start_with(&project, json!({"capabilities": {"general": {"positionEncodings": offered}}}));
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        client.open("a.c", &text);
        client.change("a.c", &[replace(2, 17 + width, 18 + width, "2")]);
        assert_eq!(client.diagnostics("a.c")[0]["range"], range(2, 20 + width, 34 + width));
        assert_contains(&client.hover("a.c", 2, 27 + width), "x = 2");
    }
}

#[test]
fn positions_out_of_range_and_unknown_documents_do_no_harm() {
    let project = Project::new(&[]);
    let mut client = opened(&project);
    assert_eq!([client.hover("a.c", 9999, 9999), client.hover("never-opened.c", 0, 0)], ["", ""]);
    let id = client.ask("boundwise/report", json!({"textDocument": {"uri": client.uri("never-opened.c")}}));
    assert_eq!(client.response(id)["error"]["code"], -32602);
    client.change(
        "a.c",
        &[json!({"range": {"start": position(2, 10), "end": {"line": 2, "character": -1}}, "text": "2;"})],
    );
    assert_eq!(client.red_asserts("a.c"), [3, 6]);
}

#[test]
fn an_unsaved_header_counts_until_it_is_closed() {
    let project = Project::new(&[("size.h", "#define SIZE 1\n")]);
    let mut client = Client::start(&project);
    client.open("a.c", &with_size_from_header());
    client.open("size.h", "#define SIZE 1\n");
    client.change("size.h", &[replace(0, 13, 14, "2")]);
    assert_eq!(client.red_asserts("a.c"), [4, 7]);
    client.close("size.h");
    assert_eq!(client.red_asserts("a.c"), [7]);
}

#[test]
fn headers_and_flag_files_are_watched() {
    let project = Project::new(&[("inc/size.h", "#define SIZE 1\n")]);
    let mut client = Client::start(&project);
    assert_contains(&client.message("client/registerCapability", |_| true).to_string(), "compile_flags.txt");
    client.open("a.c", &with_size_from_header());
    assert_contains(client.diagnostics("a.c")[0]["message"].as_str().unwrap(), "size.h");
    for (name, text, red) in [("compile_flags.txt", "-Iinc\n", &[7][..]), ("inc/size.h", "#define SIZE 2\n", &[4, 7])] {
        project.write(name, text);
        client.changed_on_disk(name);
        assert_eq!(client.red_asserts("a.c"), red);
    }
}

#[test]
fn settings_are_fetched_and_a_wrong_one_is_named() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.settings = json!({"flags": ["-DSIZE=1"], "strict": "yes", "severity": {"unprovedAssert": "warning"}});
    assert_contains(client.message("window/showMessage", |_| true)["message"].as_str().unwrap(), "boundwise.strict");
    client.open("a.c", &TWO_ASSERTS.replace("x = 1", "x = SIZE"));
    let severities: Vec<Value> =
        client.diagnostics("a.c").iter().map(|diagnostic| diagnostic["severity"].clone()).collect();
    assert_eq!(severities, [2]);
    client.configure(json!({"flags": ["-DSIZE=2"]}));
    assert_eq!(client.red_asserts("a.c"), [3, 6]);
}

#[test]
fn the_status_has_the_flags_and_their_origin() {
    let project = Project::new(&[("compile_flags.txt", "-DDEBUG=1\n")]);
    let mut client = Client::start_with(&project, json!({"initializationOptions": {"statusNotifications": true}}));
    client.open("a.c", TWO_ASSERTS);
    let status = client.message("boundwise/status", |status| status["state"] == "ready");
    assert_eq!(status["checks"], json!({"proved": 1, "total": 2, "errors": 1, "warnings": 0}));
    assert_eq!(status["flags"], json!(["-DDEBUG=1"]));
    assert_contains(status["origins"][0].as_str().unwrap(), "compile_flags.txt");

    client.open("b.h", "template <class T> class List { T *first; };\n");
    assert_eq!(client.message("boundwise/status", |status| status["state"] == "declined")["uri"], client.uri("b.h"));
    assert!(client.first_diagnostics("b.h").is_empty());
}

#[test]
fn syntax_errors_are_left_to_another_server() {
    let project = Project::new(&[]);
    for (has_other, problems) in [(false, &[2][..]), (true, &[])] {
        let mut client = Client::start_with(&project, json!({"initializationOptions": {"otherCServer": has_other}}));
        client.open("a.c", &TWO_ASSERTS.replace("x = 1;", "x = 1; x = ) 2;"));
        assert_eq!(lines_of(&client.diagnostics("a.c"), "problem"), problems);
    }
}

#[test]
fn a_document_that_is_no_file_is_analysed_and_closing_clears_it() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("untitled:Untitled-1", TWO_ASSERTS);
    assert_eq!(client.red_asserts("untitled:Untitled-1"), [6]);
    client.close("untitled:Untitled-1");
    client.message("textDocument/publishDiagnostics", |push| items(&push["diagnostics"]).is_empty());
}

#[test]
fn malformed_frames_are_survived() {
    let project = Project::new(&[]);
    let mut client = opened(&project);
    client.send_frame("{not json");
    client.send_frame("[1, 2]");
    client.send_frame(r#"{"jsonrpc": "2.0", "id": 999, "result": null}"#);
    client.send_bytes(b"noise\r\n\r\nContent-Length: many\r\n\r\n\xff\xfeContent-Length: 2\r\n\r\n{} and more");
    client.notify("textDocument/didChange", json!({"textDocument": 7}));
    for (method, code) in [("textDocument/hover", -32602), ("no/suchMethod", -32601)] {
        let id = client.ask(method, json!({}));
        assert_eq!(client.response(id)["error"]["code"], code);
    }
    assert!(client.log.iter().any(|message| message["error"]["code"] == -32700));
    assert_eq!(client.red_asserts("a.c"), [6]);
}

#[test]
fn an_edit_with_a_lone_surrogate_and_a_raw_uri_is_not_lost() {
    let project = Project::new(&[]);
    let mut client = opened(&project);
    let target = json!({"uri": client.uri("a.c").replace("%20", " ").replace("%C3%A9", "é"), "version": 1});
    let params = json!({"textDocument": target, "contentChanges": [replace(2, 10, 11, "2 /* LONE */")]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    client.send_frame(&message.to_string().replace("LONE", r"\ud83d"));
    assert_eq!(client.report("a.c")["checks"][0]["verdict"], "fails");
}

#[test]
fn the_exit_status_says_whether_shutdown_came() {
    let project = Project::new(&[]);
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut client = opened(&project);
        if shuts_down {
            client.request("shutdown", Value::Null);
        }
        client.notify("exit", Value::Null);
        let _input_stays_open = client.server.stdin.take();
        assert_eq!(client.server.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn it_ends_with_its_input() {
    let project = Project::new(&[]);
    assert_eq!(opened(&project).server.wait().unwrap().code(), Some(1));
}

#[cfg(unix)]
#[test]
fn it_ends_with_its_editor() {
    let project = Project::new(&[]);
    let mut editor = Client::start(&project);
    let mut client = Client::start_with(&project, json!({"processId": editor.server.id()}));
    let _input_stays_open = client.server.stdin.take();
    editor.server.wait().unwrap();
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}
