//! The programs in `tests/programs` assert what C does. The IR must agree with them, and so must a real compiler.

use std::path::PathBuf;
use std::process::Command;

use crate::support::machine::Machine;
use crate::support::{clean, run};

pub fn programs() -> Vec<PathBuf> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[test]
fn the_ir_passes_every_assert() {
    for path in programs() {
        let unit = clean(&std::fs::read_to_string(&path).unwrap());
        let mut machine = Machine::new(unit.module());
        machine.call("main", &[]).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let bodies = unit.module().functions.iter().flat_map(|function| &function.body);
        assert!(machine.passed >= bodies.clone().map(|body| body.claims.len()).sum(), "{}", path.display());
        assert!(!bodies.clone().any(|body| body.broken) && !unit.module().incomplete, "{}", path.display());
    }
}

#[test]
#[cfg(all(unix, target_pointer_width = "64"))]
fn a_compiler_passes_every_assert() {
    let folder = tempfile::tempdir().unwrap();
    let binary = folder.path().join("program");
    for path in programs() {
        assert!(
            Command::new("cc")
                .args(["-w", "-std=gnu11", "-Wno-implicit-int", "-o"])
                .args([&binary, &path])
                .status()
                .unwrap()
                .success()
        );
        assert!(Command::new(&binary).status().unwrap().success(), "{}", path.display());
    }
}

#[test]
fn the_value_of_a_range_of_elements_is_computed_once() {
    let unit = clean("int f(int n) { int all[] = {[0 ... 2] = n++}; return all[0] + all[2] + n; }");
    assert_eq!(run(&unit, "f", &[5]), Ok(Some(16)));
}

#[test]
fn c23_has_keywords_of_its_own() {
    let source = "
        constexpr int size = 1'000;
        enum small : unsigned char { top = 255 };
        [[nodiscard, gnu::const]] static int f(void) {
          auto wide = 1L;
          typeof(wide) table[size];
          alignas(16) bool flag = true;
          static_assert(alignof(enum small) == 1 && sizeof table == 8000 && sizeof flag == 1);
          switch (size) { case size: [[fallthrough]]; default: }
          return nullptr ? false : top;
        }";
    let unit = crate::support::lower_with(source, &["-std=c23"]);
    assert_eq!((unit.problems(), run(&unit, "f", &[])), (vec![], Ok(Some(255))));
}

#[test]
fn older_code_may_use_those_words_as_names() {
    let unit = clean(
        "typedef enum { false, true } bool; int f(int typeof, int constexpr) { bool b = 2; return b + typeof + true; }",
    );
    assert_eq!(run(&unit, "f", &[10, 0]), Ok(Some(13)));
}
