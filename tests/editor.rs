//! What the editor shows: hovers, hints, lenses, notes and greyed branches.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::support::{Client, Project, TWO_ASSERTS, assert_contains, items, lines_of, position, range};

const SOURCE: &str = "#include <assert.h>
#define LARGER(a, b) ((a) > (b) ? (a) : (b))
//@ requires 0 <= n <= 100;
int walk(int n, unsigned bits) {
  int i = 0;
  while (i < n) {
    i++;
  }
  assert(i <= 100);
  int low = bits & 0xff;
  if (low > 300) {
    return -1;
  }
  return LARGER(low, 200) + (n + 1) * 2;
}
int caller(void) { return walk(3, 0); }
void open_claim(int n, int i) {
  if (i < 0 || i > n || n > 50) return;
  assert(i < n);
}
";

fn opened(project: &Project, overrides: Value) -> Client<'_> {
    let mut client = Client::start_with(project, overrides);
    client.open("a.c", SOURCE);
    client.report("a.c");
    client
}

#[test]
fn a_hover_opens_with_the_value_and_says_why() {
    let project = Project::new(&[]);
    let hover = opened(&project, json!({})).hover("a.c", 18, 9);
    assert!(hover.starts_with("```text\ni ∈ [0, 50]\n"), "{hover}");
    for part in ["i ≤ n", "Why:\n- line 18, `i < 0`: "] {
        assert_contains(&hover, part);
    }
}

#[test]
fn operators_and_selections_have_hovers_and_masks_are_in_hex() {
    let project = Project::new(&[]);
    let mut client = opened(&project, json!({}));
    assert_contains(&client.hover("a.c", 13, 31), "n + 1 ∈ [1, 101]");
    let selection = json!({"position": position(13, 29), "range": range(13, 27, 39)});
    assert_contains(
        client.request_on("textDocument/hover", "a.c", selection)["contents"]["value"].as_str().unwrap(),
        "* 2 ∈ [2, 202]",
    );
    assert_contains(&client.hover("a.c", 9, 6).to_lowercase(), "0xff");
}

#[test]
fn a_hover_on_a_macro_argument_covers_all_its_uses() {
    let project = Project::new(&[]);
    let mut client = opened(&project, json!({}));
    assert_contains(&client.hover("a.c", 13, 16), "low ∈ [0, 255]");
    assert!(!client.hover("a.c", 13, 9).contains("200) ∈ [0, 1]"), "a part of the body is taken for the whole");
}

/// The hover on the first `word` of a statement, in a function where `n` is from 0 to 30.
fn hover_in(statement: &str, word: &str) -> String {
    let start = "#include <string.h>
#define ZERO(to, size) memset(to, 0, size)
#define TWICE(a) ((a) * 2)
#define SAME(a) a
void f(char *p, int n, unsigned flags, unsigned char c) {
  if (n < 0 || n > 30) return;
";
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", &format!("{start}{statement}\n}}\n"));
    client.report("a.c");
    client.hover("a.c", 6, statement.find(word).unwrap())
}

#[test]
fn a_hover_gives_no_value_that_its_text_does_not_have() {
    let silent = [
        ("ZERO(p + 1, (unsigned)n);", "ZERO"),
        ("memset(p + 1, 0, n);", "memset"),
        ("*p = n++;", "++"),
        ("c += n;", "+="),
        ("n = 2 * SAME(n + 1);", "*"),
    ];
    for (statement, word) in silent {
        assert_eq!(hover_in(statement, word), "", "{statement}");
    }
    assert_contains(&hover_in("ZERO(p + 1, (unsigned)n);", "unsigned"), "(unsigned)n ∈ [0, 30]");
    assert_contains(&hover_in("n = TWICE(n + 1) + 1;", "TWICE"), "\nTWICE(n + 1) ∈ [2, 62]");
}

#[test]
fn calls_comparisons_and_choices_have_hovers() {
    let shown = [
        ("c = flags ? n + 300 : 400;", "?", "flags ? n + 300 : 400 ∈ [300, 400]"),
        ("c = n < 0 || n > 40;", "||", "n < 0 || n > 40 = 0"),
        ("if (!(n <= 30)) return;", "<=", "n <= 30 = 1"),
        ("if (flags & 6) return;", "&", "flags & 6 ∈ [0, 6]"),
        ("if (strnlen(p, n)) return;", "strnlen", "strnlen(p, n) ∈ [0, 30]"),
    ];
    for (statement, word, expected) in shown {
        assert_contains(&hover_in(statement, word), expected);
    }
    assert!(!hover_in("/*@ assert 0 <= n < 10; */", "< 10").contains("= 1"));
}

#[test]
fn only_masks_are_in_hex() {
    assert!(!hover_in("p[n] = flags & 0x7f;", "n").contains("0x"));
    assert_contains(&hover_in("flags |= n;", "n"), "n ∈ [0x0, 0x1e]");
}

#[test]
fn why_quotes_each_place_and_leaves_out_the_hovered_statement() {
    assert_contains(&hover_in("int half = flags >> 2; n = half;", "half;"), "line 7, `flags >> 2`");
    let own = hover_in("int half = flags >> 3;", "half");
    assert!(own.contains("half ∈ [0, 536870911]") && !own.contains("Why"), "{own}");
    let updated = hover_in("flags |= 2;", "flags");
    assert!(updated.contains("flags ∈ [2, ") && !updated.contains("Why"), "{updated}");
}

#[test]
fn an_assert_within_an_assert_keeps_its_name() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    let macros = "#define CHECKED(n) (assert(n != 9), n)\n#define POSITIVE(n) assert(CHECKED(n) > 0)\n";
    client.open("a.c", &format!("#include <assert.h>\n{macros}void f(int n) {{ POSITIVE(n); }}\n"));
    assert_contains(&client.report("a.c").to_string(), "`(assert(n != 9), n) > 0`");
}

#[test]
fn an_assert_from_a_macro_loses_only_its_idle_parentheses() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    let source = "#include <assert.h>
typedef long wide;
struct cell { int tag; };
int kind(int);
#define TAG(c) ((c)->tag)
#define LOW(t) (((t) & (15)))
#define CHECK(c, n) assert(LOW(TAG(c)) * ((n) / 2 + 1) == (wide)-kind(n))
void f(struct cell *cell, int n) { CHECK(cell, n); }
";
    client.open("a.c", source);
    assert_contains(&client.report("a.c").to_string(), "`(cell->tag & 15) * (n / 2 + 1) == (wide) - kind(n)`");
}

#[test]
fn why_names_the_variable_that_each_test_bounds() {
    let hover = hover_in("if (c < n) p[c] = 0;", "c]");
    for part in ["lets `c` be as large as 29", "lets `n` be as large as 30"] {
        assert_contains(&hover, part);
    }
    assert!(!hover_in("n = (n + 10) * (n + 10);", "*").contains("0x"), "a product is no mask");
}

#[test]
fn the_picture_shades_where_an_equality_fails() {
    let hover = hover_in("int i = c; if (i <= n) { /*@ assert i == n; */ }", "i ==");
    let image = hover.split("base64,").nth(1).and_then(|rest| rest.split(')').next()).expect(&hover);
    assert_contains(&String::from_utf8(STANDARD.decode(image).unwrap()).unwrap(), "assert fails");
}

#[test]
fn a_loop_over_a_byte_has_no_bound_that_is_an_accident_of_its_type() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", include_str!("../examples/tour.c"));
    client.report("a.c");
    let hints = Value::from_iter(client.hints("a.c").into_values()).to_string();
    assert!(hints.contains("left + sent = size") && !hints.contains("254"), "{hints}");
}

#[test]
fn a_function_name_shows_its_summary_and_contract() {
    let project = Project::new(&[]);
    let mut client = opened(&project, json!({}));
    for (line, column) in [(3, 5), (15, 27)] {
        let hover = client.hover("a.c", line, column);
        for part in ["checks proved", "result ∈ ", "//@ requires 0 <= n <= 100;"] {
            assert_contains(&hover, part);
        }
    }
}

#[test]
fn the_picture_is_for_clients_that_can_show_it() {
    let project = Project::new(&[]);
    let hover = |overrides| opened(&project, overrides).hover("a.c", 18, 9);
    assert_contains(&hover(json!({})), "](data:image/svg+xml;base64,");
    assert!(!hover(json!({"clientInfo": {"name": "Neovim"}})).contains("data:"));
    let plain = hover(json!({"capabilities": {"textDocument": {"hover": {"contentFormat": ["plaintext"]}}}}));
    assert!(plain.starts_with("i ∈ [0, 50]\n") && !plain.contains("data:"), "{plain}");
}

#[test]
fn a_client_can_have_the_picture_beside_the_text() {
    let project = Project::new(&[]);
    let mut client = opened(&project, json!({"initializationOptions": {"pictureBesideText": true}}));
    let hover = client.hover("a.c", 18, 9);
    assert!(hover.starts_with("<table><tr><td>\n\n```text\ni ∈ [0, 50]\n"), "{hover}");
    for part in ["```\n\n</td><td><img alt=\"n against i\" src=\"data:", "</table>\n\nWhy:"] {
        assert_contains(&hover, part);
    }
    assert!(client.hover("a.c", 9, 6).starts_with("```text"), "a hover with no picture needs no table");

    let name = "position_within_the_sliding_window";
    client.open("b.c", &format!("int f(int {name}, int n) {{\n  if ({name} > n) return 0;\n  return {name};\n}}\n"));
    client.report("b.c");
    let wide = client.hover("b.c", 2, 10);
    assert!(wide.starts_with("```text") && wide.contains("](data:"), "{wide}");
}

#[test]
fn hints_end_their_lines_and_name_their_method() {
    let project = Project::new(&[]);
    let hints = opened(&project, json!({})).hints("a.c");
    assert_eq!(hints[&5]["position"], position(5, 17));
    for part in ["0 ≤ i ≤ n", "at most"] {
        assert_contains(hints[&5]["label"].as_str().unwrap(), part);
    }
    assert_contains(hints[&5]["tooltip"]["value"].as_str().unwrap(), "by octagons");
    assert_eq!(hints[&8]["label"], "✓");
    assert!(!hints.contains_key(&18), "an open assert has no mark");
}

#[test]
fn hints_follow_their_settings() {
    let project = Project::new(&[]);
    let mut client = opened(&project, json!({"capabilities": {"workspace": {"inlayHint": {"refreshSupport": true}}}}));
    client.configure(json!({"hints": {"density": "loops", "provedAsserts": false}}));
    client.message("workspace/inlayHint/refresh", |_| true);
    assert_eq!(client.hints("a.c").into_keys().collect::<Vec<_>>(), [5]);
    client.configure(json!({"hints": {"enabled": false}}));
    assert!(client.hints("a.c").is_empty());
}

#[test]
fn a_branch_that_never_runs_is_greyed() {
    let project = Project::new(&[]);
    let mut client = opened(&project, json!({}));
    let diagnostics = client.diagnostics("a.c");
    assert_eq!(lines_of(&diagnostics, "dead-branch"), [10]);
    assert!(diagnostics.iter().any(|diagnostic| diagnostic["tags"] == json!([1]) && diagnostic["severity"] == 4));
    client.configure(json!({"deadBranches": false}));
    assert!(lines_of(&client.diagnostics("a.c"), "dead-branch").is_empty());
}

#[test]
fn a_warning_points_at_its_evidence() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", "int table[10];\nint get(int i) {\n  if (i < 0 || i > 10) return 0;\n  return table[i];\n}\n");
    let warning = &client.diagnostics("a.c")[0];
    assert_eq!((&warning["code"], &warning["severity"]), (&json!("out-of-bounds"), &json!(2)));
    assert!(
        items(&warning["relatedInformation"]).iter().any(|note| note["location"]["range"]["start"]["line"] == 2),
        "{warning}"
    );
}

#[test]
fn a_lens_counts_the_checks_and_lists_the_open_ones() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", TWO_ASSERTS);
    let lenses = client.request_on("textDocument/codeLens", "a.c", json!({}));
    assert_eq!(
        [&lenses[0]["command"]["title"], &lenses[1]["command"]["title"]],
        ["1 of 1 check proved", "0 of 1 check proved"]
    );
    assert_eq!(lenses[1]["range"], range(5, 5, 11));
    client.request("workspace/executeCommand", lenses[1]["command"].clone());
    assert_contains(
        client.message("window/showMessage", |_| true)["message"].as_str().unwrap(),
        "line 7: cannot prove `n > 0`",
    );
}

#[test]
fn in_a_file_with_many_open_checks_lenses_are_resolved_one_by_one() {
    let project = Project::new(&[]);
    let mut client = Client::start_with(&project, json!({"initializationOptions": {"showChecksCommand": true}}));
    client.open(
        "a.c",
        &(0..301).map(|index| format!("int f{index}(int a, int b) {{ return a + b; }}\n")).collect::<String>(),
    );
    let lens = client.request_on("textDocument/codeLens", "a.c", json!({}))[7].take();
    assert!(lens["command"].is_null());
    let command = client.request("codeLens/resolve", lens)["command"].take();
    assert_eq!(command["command"], "boundwise.showChecks");
    assert_eq!(command["arguments"][1][0]["range"], range(7, 30, 35));
}
