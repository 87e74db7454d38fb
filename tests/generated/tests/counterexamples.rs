//! Each counterexample in a report must break its check when a real compiler builds the code.

use std::fs;
use std::path::{Path, PathBuf};

use boundwise_generated_tests::counterexample::{Outcome, confirm};
use boundwise_generated_tests::{Inputs, Program, programs, seed_batches};
use rayon::prelude::*;

#[test]
fn counterexamples_of_the_cases_fail_when_compiled() {
    let groups = entries_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases"));
    let cases = groups.iter().filter(|group| group.is_dir()).flat_map(|group| entries_of(group));
    let cases: Vec<_> = cases.filter(|path| path.extension().is_some_and(|extension| extension == "c")).collect();
    let outcomes = cases.par_iter().filter_map(|path| {
        let source = fs::read_to_string(path).expect("a case can be read");
        // Flags choose another target, and a header beside the case is not there for its copy.
        let stands_alone = !source.starts_with("// flags") && !source.contains("#include \"");
        stands_alone.then(|| confirm(&path.display().to_string(), &source))
    });
    assert_all_confirmed(outcomes.collect());
}

#[test]
fn counterexamples_of_generated_programs_fail_when_compiled() {
    let outcomes = seed_batches(200).into_par_iter().map(|seeds| {
        let name = format!("seeds {seeds:?}");
        confirm(&name, &Program::source_of_all(&programs(seeds, Inputs::ArgumentsOnly)))
    });
    assert_all_confirmed(outcomes.collect());
}

fn assert_all_confirmed(outcomes: Vec<Outcome>) {
    let confirmed: usize = outcomes.iter().map(|outcome| outcome.confirmed).sum();
    let refuted: Vec<String> = outcomes.into_iter().flat_map(|outcome| outcome.refuted).collect();
    println!("{confirmed} counterexamples confirmed, {} refuted", refuted.len());
    assert!(refuted.is_empty(), "{}", refuted.join("\n"));
    assert!(confirmed > 0, "no counterexample was reported, so nothing was tested");
}

fn entries_of(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).expect("a folder of cases").map(|entry| entry.expect("an entry").path()).collect()
}
