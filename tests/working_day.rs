//! A seeded day at the editor: many open files, edits, requests, cancels, closes, renames and a vanishing header.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::typist::{HEADER, SOURCE, Typist};
use crate::support::{Client, Project};

const OPEN_FILES: usize = 30;
const REQUESTS: [&str; 4] = ["hover", "inlayHint", "codeAction", "codeLens"];
/// Cancelled, content modified, and a document that was closed.
const EXPECTED_ERRORS: [i64; 3] = [-32800, -32801, -32803];

pub fn number_from(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |value| value.parse().expect("a number"))
}

/// `None` where the system has no `/proc`.
fn resident_kilobytes(client: &Client) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.id())).ok()?;
    status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()
}

fn collect_answers(client: &mut Client, asked: &mut Vec<u64>) {
    for id in asked.drain(..) {
        let error = &client.response(id)["error"];
        assert!(error.is_null() || EXPECTED_ERRORS.contains(&error["code"].as_i64().unwrap()), "{error}");
    }
    let internal = client.log.drain(..).find(|message| message.to_string().contains("internal error"));
    assert_eq!(internal, None);
}

/// Saves the file, so that `check` can read it.
fn assert_as_fresh(client: &mut Client, project: &Project, name: &str, text: &str) {
    project.write(name, text);
    assert_eq!(client.report(name), project.check(&[name]), "{text}");
}

#[test]
fn no_edit_is_lost_every_request_is_answered_and_memory_stays_flat() {
    let edits = number_from("BOUNDWISE_EDITS", 400);
    let mut random = Rng::with_seed(number_from("BOUNDWISE_SEED", 0));
    let project = Project::new(&[("ring.h", HEADER)]);
    let mut client = Client::start(&project);
    let mut files: Vec<(String, Typist)> =
        (0..OPEN_FILES).map(|index| (format!("{index}.c"), Typist::new(SOURCE))).collect();
    files.iter().for_each(|(name, typist)| client.open(name, &typist.text));
    let mut header = Typist::new(HEADER);
    let (mut asked, mut current, mut memory) = (Vec::new(), 0, Vec::new());

    for step in 0..edits {
        let (name, typist) = &mut files[current];
        client.change(name, &[typist.edit(&mut random)]);
        match random.u8(..100) {
            0..40 => {
                let [start, end] = [(); 2].map(|()| typist.random_position(&mut random));
                let params = json!({
                    "textDocument": {"uri": client.uri(name)},
                    "position": start,
                    "range": {"start": start, "end": end},
                    "context": {"diagnostics": []},
                });
                asked.push(client.ask(&format!("textDocument/{}", random.choice(REQUESTS).unwrap()), params));
                match random.u8(..4) {
                    0 => client.notify("$/cancelRequest", json!({"id": asked.last()})),
                    1 => {}
                    _ => collect_answers(&mut client, &mut asked),
                }
            }
            40..55 => drop(client.first_diagnostics(name)),
            55..65 => drop(client.report(name)),
            65..73 => current = random.usize(..OPEN_FILES),
            73..75 => {
                // Opening sends the whole text, which would hide a lost edit. The other closes meet a busy server.
                if random.bool() {
                    assert_as_fresh(&mut client, &project, name, &typist.text);
                }
                client.close(name);
                if random.bool() {
                    let old = std::mem::replace(name, format!("renamed-{step}.c"));
                    let _ = std::fs::rename(project.path(&old), project.path(name));
                    [&old, name].into_iter().for_each(|name| client.changed_on_disk(name));
                }
                client.open(name, &typist.text);
            }
            75 => {
                header.edit(&mut random);
                match random.u8(..3) {
                    0 => drop(std::fs::remove_file(project.path("ring.h"))),
                    _ => project.write("ring.h", &header.text),
                }
                client.changed_on_disk("ring.h");
            }
            _ => {}
        }
        if (step + 1) % edits.div_ceil(4) == 0 {
            files.iter().for_each(|(name, _)| drop(client.report(name)));
            memory.extend(resident_kilobytes(&client));
        }
    }

    files.iter().for_each(|(name, typist)| project.write(name, &typist.text));
    let names: Vec<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
    for ((name, typist), fresh) in files.iter().zip(project.check_all(&names)) {
        assert_eq!(client.report(name), fresh, "{}", typist.text);
    }
    collect_answers(&mut client, &mut asked);
    assert_eq!(client.request("boundwise/statistics", Value::Null)["documents"], OPEN_FILES);
    println!("kilobytes of memory after each quarter of the day: {memory:?}");
    if let [_, noon, .., evening] = memory[..] {
        assert!(evening < noon + noon / 4 + 16_000, "memory grew from {noon} kB to {evening} kB");
    }
}
