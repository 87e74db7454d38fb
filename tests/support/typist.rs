//! Seeded edits of a C file, most of them plausible and some of them breaking it.

use std::ops::Range;

use fastrand::Rng;
use serde_json::{Value, json};

use super::position;

pub const HEADER: &str = "#define LIMIT 8
#define CLAMP(v) ((v) < LIMIT ? (v) : LIMIT - 1)
struct ring { int count; unsigned char items[LIMIT]; };
//@ requires n >= 0;
int outside(int n);
";

pub const SOURCE: &str = r#"#include <assert.h>
#include "ring.h"
typedef int index_t;
static int total = 3;
static int half(int v) { return v / 2; }
/* Sums — naïvely 😀 — what the ring holds. */
int sum(struct ring *r) {
  int s = 0;
  for (index_t i = 0; i < r->count && i < LIMIT; i++) {
    s += r->items[i];
  }
  assert(s >= 0);
  return half(s);
}
//@ requires 0 <= n <= 100;
int count(int n) {
  int i = 0, j = 5;
  while (i < n) { i++; j += 2; }
  assert(j == 2 * i + 5);
  total = CLAMP(i);
  return outside(half(i) - 1);
}
int last(int k) {
  int table[4] = {1, 2, 3, 4};
  if (k < 0 || k > 3) return __LINE__;
  assert(total < 9);
  return 100 / table[k];
}
"#;

const SCRAPS: [&str; 20] =
    ["{", "}", "(", ")", ";", "\"", "/*", "*/", "//", "\n", "\r\n", "\\\n", " ", "x", "-", "1", "é", "😀", "#", "@"];
const LINES: [&str; 12] = [
    "\n",
    "// a comment\n",
    "total++;\n",
    "assert(total > 2);\n",
    "//@ assert total < LIMIT;\n",
    "for (int q = 0; q < 3; q++) total += q;\n",
    "int added(int a) { return half(a) + 1; }\n",
    "#undef LIMIT\n#define LIMIT 3\n",
    "#if 0\n",
    "#endif\n",
    "typedef unsigned char index_t;\n",
    "int index_t = 2;\n",
];

pub struct Typist {
    pub text: String,
    /// The edits that lead back to the first text, the next one last.
    undo: Vec<(Range<usize>, String)>,
}

impl Typist {
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), undo: Vec::new() }
    }

    /// Makes an edit, and gives it as the protocol's change. Undoing keeps the text near valid C.
    pub fn edit(&mut self, random: &mut Rng) -> Value {
        if random.usize(..8) < self.undo.len() {
            let (range, text) = self.undo.pop().unwrap();
            return self.replace(range, &text);
        }
        let start = self.boundary(random.usize(..=self.text.len()));
        let line_start = self.text[..start].rfind('\n').map_or(0, |end| end + 1);
        let digit = self.text[start..].find(|character: char| character.is_ascii_digit()).map(|found| start + found);
        let (range, text) = match (random.u8(..6), digit) {
            (0 | 1, Some(digit)) => (digit..digit + 1, random.digit(10).to_string()),
            (2, _) => (start..self.boundary(start + random.usize(1..30)), String::new()),
            (3, _) => (start..start, random.choice(SCRAPS).unwrap().into()),
            _ => (line_start..line_start, random.choice(LINES).unwrap().into()),
        };
        self.undo.push((range.start..range.start + text.len(), self.text[range.clone()].into()));
        self.replace(range, &text)
    }

    pub fn random_position(&self, random: &mut Rng) -> Value {
        self.position(self.boundary(random.usize(..=self.text.len())))
    }

    /// A position cannot name a place inside a character or a CRLF.
    fn boundary(&self, offset: usize) -> usize {
        let offset = self.text.floor_char_boundary(offset);
        offset - usize::from(self.text[..offset].ends_with('\r'))
    }

    fn replace(&mut self, range: Range<usize>, text: &str) -> Value {
        let change =
            json!({"range": {"start": self.position(range.start), "end": self.position(range.end)}, "text": text});
        self.text.replace_range(range, text);
        change
    }

    fn position(&self, offset: usize) -> Value {
        let before = &self.text[..offset];
        position(before.matches('\n').count(), before.rsplit('\n').next().unwrap().encode_utf16().count())
    }
}

/// The text after the protocol's edits, which must be in ASCII lines that end in LF.
pub fn apply(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let [line, character] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + character
    };
    let mut edited = text.to_owned();
    for edit in super::items(edits).iter().rev() {
        edited.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
    }
    edited
}
