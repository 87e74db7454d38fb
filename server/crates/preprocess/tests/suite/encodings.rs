use boundwise_preprocess::{Encoding, FileId, Text};

use crate::support::*;

/// Each token with its line and column, and the encoding.
fn read(bytes: impl AsRef<[u8]>) -> (Vec<String>, Encoding) {
    let project = Project::new(&[]);
    project.write("main.c", bytes);
    let unit = project.unit("main.c", &[]);
    assert_eq!(problems(&unit), [""; 0]);
    let placed = tokens(&unit).into_iter().map(|token| {
        let position = unit.text(FileId::MAIN).position(token.start);
        format!("{}:{} {}", position.line, position.column, token.text())
    });
    (placed.collect(), unit.file(FileId::MAIN).encoding)
}

const CLEAN: &str = "#define A \\\n 1\n/* größe */ A // é\n\t\"für\" __LINE__\n";

#[test]
fn every_way_to_save_a_file_gives_the_same_tokens_at_the_same_columns() {
    let expected = ["3:13 1", "4:2 \"für\"", "4:8 4"].map(str::to_owned).to_vec();
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let marked = format!("\u{feff}{CLEAN}");
    for text in [CLEAN, &marked, CLEAN.trim_end(), &format!("{CLEAN}\u{1a}")] {
        assert_eq!(read(text), (expected.clone(), Encoding::Utf8));
    }
    for (old, new) in [("\n", "\r\n"), ("\n", "\r"), ("\t", "\u{c}"), ("\\\n", "\\ \n")] {
        assert_eq!(read(CLEAN.replace(old, new)), (expected.clone(), Encoding::Utf8));
    }
    for text in [CLEAN, &marked] {
        assert_eq!(read(utf16(text, u16::to_le_bytes)), (expected.clone(), Encoding::Utf16));
        assert_eq!(read(utf16(text, u16::to_be_bytes)), (expected.clone(), Encoding::Utf16));
    }
    assert_eq!(read(CLEAN.chars().map(|letter| letter as u8).collect::<Vec<_>>()), (expected, Encoding::Windows1252));
}

#[test]
fn the_second_byte_of_a_shift_jis_character_is_no_backslash() {
    let expected = ["2:1 a", "2:3 \"ソ\"", "2:7 b"].map(str::to_owned).to_vec();
    assert_eq!(read(b"// \x95\x5c\na \"\x83\x5c\" b"), (expected, Encoding::ShiftJis));
    assert_eq!(read(b"// LED\x95\x5c\na"), (vec!["2:1 a".to_owned()], Encoding::ShiftJis));
}

#[test]
fn western_text_is_not_taken_for_shift_jis() {
    assert_eq!(read(b"/* don\x92t \xa9 25\xb0C */ a"), (vec!["1:20 a".to_owned()], Encoding::Windows1252));
    for string in [&b"\"\x93so\x94\\n\""[..], b"\"caf\xe9\\\"\""] {
        assert_eq!(read(string).1, Encoding::Windows1252);
    }
}

#[test]
fn a_buffer_has_the_encoding_that_its_file_is_saved_in() {
    let project = Project::new(&[]);
    project.write("main.c", b"\"caf\xe9\"");
    project.files.set_overlay(&project.path("main.c"), Text::new("\"cafés\""));
    assert_eq!(project.unit("main.c", &[]).file(FileId::MAIN).encoding, Encoding::Windows1252);
}
