use boundwise_ir::CheckKind;
use boundwise_preprocess::{Config, Severity};

use crate::support::*;

pub const EVERY_KEY: &str = r#"version = 1
flags = ["-std=c11", "-fwrapv"]
include = ["include", "../vendor/cmsis"]
define = ["BOARD=2", "USE_DMA"]
target = "arm-none"
strict = true
whole-program = true
entries = ["main", "uart_interrupt"]
exclude = ["vendor/", "*_generated.c", "!keep_generated.c", "./top.c"]
baseline = "boundwise-baseline.json"

[severity]
overflow = "none"
out-of-bounds = "error"
"#;

fn problems_of(text: &str) -> Vec<String> {
    let project = Project::new(&[("boundwise.toml", text)]);
    project.flag_problems(&project.setup("a.c", &[]))
}

#[test]
fn every_key_is_read_from_the_nearest_file() {
    let project = Project::new(&[("boundwise.toml", "strict = false"), ("firmware/boundwise.toml", EVERY_KEY)]);
    let setup = project.setup("firmware/src/a.c", &[]);
    let config = &setup.config;
    assert_eq!(setup.problems, []);
    assert_eq!(setup.flags.include_folders, ["firmware/include", "vendor/cmsis"].map(|name| project.path(name)));
    assert_eq!((setup.flags.target.to_string(), setup.flags.macros.len()), ("arm-none".to_owned(), 2));
    assert!(setup.flags.wrapv && config.strict && config.whole_program);
    assert_eq!(config.entries, ["main", "uart_interrupt"]);
    assert_eq!(config.baseline, Some(project.path("firmware/boundwise-baseline.json")));
    assert_eq!(config.severities, [(CheckKind::Overflow, None), (CheckKind::OutOfBounds, Some(Severity::Error))]);
    let excludes = |name: &str| config.excludes(&project.path(&format!("firmware/{name}")));
    assert_eq!(["src/vendor/lib/a.c", "src/x_generated.c", "top.c"].map(excludes), [true; 3]);
    assert_eq!(["src/a.c", "keep_generated.c", "src/top.c", "../vendor/a.c", ""].map(excludes), [false; 5]);
}

#[test]
fn a_wrong_key_is_named_with_the_nearest_right_one() {
    assert_eq!(
        problems_of("includes = []\nwhole_program = true\nshift = 'none'\n[severity]\noverfow = 'none'\nstrict = true"),
        [
            "boundwise.toml:1: unknown key `includes`; did you mean `include`?",
            "boundwise.toml:2: unknown key `whole_program`; did you mean `whole-program`?",
            "boundwise.toml:3: `shift` belongs in the `[severity]` table",
            "boundwise.toml:5: unknown kind of check `overfow`; did you mean `overflow`?",
            "boundwise.toml:6: `strict` belongs above the `[severity]` table",
        ]
    );
}

#[test]
fn a_wrong_value_spares_the_other_keys() {
    let project =
        Project::new(&[("boundwise.toml", "strict = 'yes'\ntarget = 'z80'\ninclude = [1]\nflags = '-DA -DB'")]);
    let setup = project.setup("a.c", &[]);
    let problems = project.flag_problems(&setup);
    assert_eq!(problems[0], "boundwise.toml:1: `strict` is not used: it must be true or false");
    assert!(
        problems[1]
            .starts_with("boundwise.toml:2: `target` is not used: unknown target `z80`; the targets are x86_64-linux")
    );
    assert_eq!(problems[2], "boundwise.toml:3: `include` is not used: it must be a list of strings");
    assert_eq!(setup.flags.macros.len(), 2);
}

#[test]
fn a_broken_or_newer_file_gives_one_message() {
    let newer = "boundwise.toml:1: this boundwise reads only `version = 1`, so the file is not used";
    assert_eq!(problems_of("version = 2\nnew-key = 1"), [newer]);
    let [broken] = &problems_of("strict = true\nflags = [")[..] else { panic!() };
    assert!(broken.starts_with("boundwise.toml:2: this file is not valid TOML"), "{broken}");
}

#[test]
fn a_key_with_a_broken_value_may_be_extended_further_down() {
    for text in ["a = =\na.b = 1", "a = =\n[a.b]", "t = {a = =, a.b = 1}", &format!("a = {}", "[".repeat(100_000))] {
        let [broken] = &problems_of(text)[..] else { panic!("{text}") };
        assert!(broken.starts_with("boundwise.toml:1: this file is not valid TOML"), "{broken}");
        assert_eq!(Config::with_include_folder(text, "new"), None);
    }
}

#[test]
fn adding_an_include_folder_keeps_the_rest() {
    let added = |text| Config::with_include_folder(text, "new");
    assert_eq!(added("").unwrap(), "include = [\"new\"]\n");
    assert_eq!(added("# ours\r\ninclude = ['a'] # why\r\n").unwrap(), "# ours\r\ninclude = ['a', \"new\"] # why\r\n");
    assert_eq!(added("include = 'a' # why\n").unwrap(), "include = ['a', \"new\"] # why\n");
    assert_eq!(added("[severity]\nshift = 'none'\n").unwrap(), "include = [\"new\"]\n[severity]\nshift = 'none'\n");
    assert_eq!(added("include = ['new']\n").unwrap(), "include = ['new']\n");
    assert_eq!(added("include = ["), None);
}
