//! Seeded mutation of sources and flag files. `BOUNDWISE_FUZZ_ROUNDS` sets the length, and `BOUNDWISE_FUZZ_SEED` the first
//! seed; a round depends on its seed alone.

use std::ops::Range;

use boundwise_preprocess::{Config, FileId, Files, Text, preprocess, preprocess_text};
use fastrand::Rng;

use crate::rules::{assert_well_formed, checked_edit};
use crate::support::*;

const C_PIECES: &str = "(|)|,|;|{|}|\n}\n|\n|\r|\r\n| |\\|\\\n|\"|'|#|##|%:|<%|/*|*/|//|/*@ |//@ |@|..|\\result|é|≤|\\u00e9|\0|??/|\
    0x|1e+|x|N|F(|F|assert(|SAME(|GLUE(|STRING(|__VA_OPT__(|__VA_ARGS__|...|__LINE__|__COUNTER__|__FILE__|defined |\
    _Pragma(\"pack(2)\")|_Pragma(|__has_include(|<stddef.h>|\n#if |\n#if 0\n|\n#if 1\n|\n#else\n|\n#elif |\n#endif\n|\
    \n#define |\n#undef N\n|\n#include |\n#line 7\n|\n#pragma pack(|-1|<<|/|?|:|'\\x|18446744073709551615";

const FLAG_PIECES: &str = "\"|'|\\|\\\\|[|]|{|}|,|:|=| |\n|é|\0|@|@flags.rsp|-D|-I|/I|-U|-include |--target=|-m32|-mmcu=|\
    -mcpu=cortex-m|-march=rv|-std=|-fpack-struct=|-Wp,|cl.exe |ccache |avr-gcc |..|/|*|**|!|null|true|1|[severity]\n|-mdouble=64";

const PROGRAM: &str = "#include <assert.h>\n#define N 4\n#define F(a, ...) (a __VA_OPT__(+) __VA_ARGS__)\n\
    //@ requires 0 <= n < N;\n//@ ensures \\result > 0;\nint f(int n) {\n  int a[] = {1, 2, N}; /* note */\n\
    #ifdef N\n  assert(F(n, 1) < __LINE__);\n#else\n  n = ';';\n#endif\n#define LOCAL n\n  return LOCAL; // end\n\
    #undef LOCAL\n}\n#include <stdbool.h>\nbool g(void) {\n#if N > 3\n  return true;\n#endif\n}\n";

fn for_each_round(default_rounds: u64, mut round: impl FnMut(&mut Rng)) {
    let number = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let first = number("BOUNDWISE_FUZZ_SEED").unwrap_or(0);
    for seed in first..first + number("BOUNDWISE_FUZZ_ROUNDS").unwrap_or(default_rounds) {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| round(&mut Rng::with_seed(seed))));
        assert!(outcome.is_ok(), "seed {seed} failed");
    }
}

/// A range of `text` and what to put there: nothing, one of the pieces, or another part of the text.
fn mutation(rng: &mut Rng, text: &str, pieces: &str) -> (Range<usize>, String) {
    let mut range = |longest: usize| {
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        start..text.floor_char_boundary(start + rng.usize(..=longest))
    };
    let (short, long, other) = (range(2), range(40), range(60));
    match rng.u8(..8) {
        0 => (long, String::new()),
        1 => (short, text[other].to_owned()),
        _ => (short, rng.choice(pieces.split('|').collect::<Vec<_>>()).unwrap().to_owned()),
    }
}

fn mutated(rng: &mut Rng, text: &str, pieces: &str, most: usize) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.usize(..=most) {
        let (range, replacement) = mutation(rng, &text, pieces);
        text.replace_range(range, &replacement);
    }
    text
}

#[test]
fn any_text_gives_a_well_formed_unit() {
    for_each_round(1000, |rng| {
        let seed = if rng.bool() { PROGRAM } else { include_str!("data/macros.c") };
        assert_well_formed(&unit(&mutated(rng, seed, C_PIECES, 30)));
    });
}

#[test]
fn any_run_of_edits_equals_a_full_run() {
    let (mut followed, mut made) = (0, 0);
    for_each_round(150, |rng| {
        let mut text = if rng.u8(..4) == 0 { include_str!("data/macros.c").to_owned() } else { PROGRAM.repeat(3) };
        let mut unit = unit_with(&text, if rng.bool() { &[] } else { &["-std=c11"] });
        for _ in 0..12 {
            let (range, replacement) = mutation(rng, &text, C_PIECES);
            text.replace_range(range.clone(), &replacement);
            let edited = checked_edit(&Files::default(), &unit, range.start as u32..range.end as u32, &replacement);
            (followed, made) = (followed + u32::from(edited.is_ok()), made + 1);
            let full_run =
                || preprocess_text(&Files::default(), &unit.file(FileId::MAIN).path, &Text::new(&text), unit.flags());
            unit = edited.map_or_else(|_| full_run(), |edited| edited.unit);
        }
    });
    assert!(made < 1000 || followed > made / 4, "only {followed} of {made} edits were followed in place");
}

#[test]
fn any_bytes_are_decoded_or_refused() {
    let project = Project::new(&[]);
    for_each_round(200, |rng| {
        let mut bytes = match rng.u8(..3) {
            0 => PROGRAM.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => PROGRAM.as_bytes().to_vec(),
        };
        for _ in 0..rng.usize(..8) {
            bytes.insert(rng.usize(..=bytes.len()), rng.u8(..));
        }
        project.write("main.c", bytes);
        if let Ok(unit) = preprocess(&project.files, &project.path("main.c"), &flags(&[], &project.path(""))) {
            assert_well_formed(&unit);
        }
    });
}

#[test]
fn any_flag_files_give_usable_flags() {
    let command = r#"ccache gcc -DA='a b' -I../inc @flags.rsp -std=c11 -m32 -c a.c"#;
    let project = Project::new(&[("a.c", "#include \"a.h\"\n#include <stdint.h>\nA"), ("a.h", "")]);
    for_each_round(300, |rng| {
        let entries = serde_json::json!([
            {"directory": ".", "file": "a.c", "command": mutated(rng, command, FLAG_PIECES, 8)},
            {"directory": "/", "file": "b.c", "arguments": ["cl", "/DB"]},
        ]);
        let config = mutated(rng, crate::config::EVERY_KEY, FLAG_PIECES, 2);
        for (name, text) in [
            ("compile_commands.json", mutated(rng, &entries.to_string(), FLAG_PIECES, 1)),
            ("compile_flags.txt", mutated(rng, "-DA\n-I\ninc\n--target=avr\n", FLAG_PIECES, 8)),
            ("flags.rsp", mutated(rng, "-DC \"-Imy inc\"", FLAG_PIECES, 8)),
            ("boundwise.toml", config.clone()),
        ] {
            project.files.set_overlay(&project.path(name), Text::new(&text));
        }
        let path = if rng.bool() { "a.c" } else { "a.h" };
        let setup = project.setup(path, &[]);
        setup.config.excludes(&project.path(path));
        assert!(setup.flags.include_folders.iter().all(|folder| folder.is_absolute()));
        assert_well_formed(&preprocess(&project.files, &project.path(path), &setup.flags).unwrap());
        if let Some(added) = Config::with_include_folder(&config, "new") {
            assert_eq!(Config::with_include_folder(&added, "new").as_ref(), Some(&added));
        }
    });
}
