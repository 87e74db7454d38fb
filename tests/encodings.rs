//! Files as people save them give the verdicts of the clean file, at the same lines and columns.

use crate::support::{Project, of_checks};

/// Two characters beyond ASCII stand before the assert on its line.
const SOURCE: &str = "#include <assert.h>\nvoid f(int n) {\n  /* §± */ assert(n > 0);\n\tassert(n >= 1);\n}\n";

fn utf16(bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xfeff].into_iter().chain(SOURCE.encode_utf16()).flat_map(bytes_of).collect()
}

#[test]
fn each_form_gives_the_same_report() {
    let project = Project::new(&[("a.c", SOURCE)]);
    let clean = project.check(&[]);
    assert_eq!(of_checks(&clean, "assert", "column"), [12, 2]);
    let (before, after) = SOURCE.split_once("§±").unwrap();
    let forms: [(&str, Vec<u8>); 10] = [
        ("byte-order mark", format!("\u{feff}{SOURCE}").into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        ("Latin-1", SOURCE.chars().map(|character| character as u8).collect()),
        ("Shift-JIS", [before.as_bytes(), b"\x82\xa0\x95\x5c", after.as_bytes()].concat()),
        ("CRLF", SOURCE.replace('\n', "\r\n").into()),
        ("CR", SOURCE.replace('\n', "\r").into()),
        ("form feed", SOURCE.replace('\t', "\x0c").into()),
        ("Ctrl-Z", format!("{SOURCE}\x1a").into()),
        ("no final newline", SOURCE.trim_end().into()),
    ];
    for (name, bytes) in forms {
        project.write("a.c", bytes);
        assert_eq!(project.check(&[]), clean, "{name}");
        assert!(project.run(&["check"]).stdout.contains("--> a.c:3:12"), "{name}");
    }
}
