//! Any text in an annotation is read or refused, and what is read can be analysed.
//!
//! An input is `contract § loop annotation § statement annotation`.

use boundwise_frontend::Unit;

use super::{Target, frontend, preprocess};
use crate::ir_rules::validate;
use crate::project::{analyze, parts};
use crate::seeds;

pub const TARGET: Target =
    Target { name: "annotations", run, seeds, words: &[CLAUSES, TERMS, frontend::EXPRESSIONS, preprocess::LEXICAL] };

pub const CLAUSES: &str = "requires $;|ensures $;|assert $;|check $;|admit $;|loop invariant $;|loop variant $;|\
    loop assigns $;|assigns \\nothing;|behavior $:|assumes $;|ghost int $;|predicate $ = \\true;|$: |\n//@ |\n  @ |§";
const TERMS: &str = "\\result|\\old($)|\\at($, Pre)|\\true|\\false|\\null|\\valid($)|\\valid_read($)|\
    \\valid($ + (0 .. n-1))|\\valid(&$[0 .. $])|\\forall integer k; |\\exists int k; |\\let k = $; |\\abs($)|\\min($, $)|\
    \\separated($, $)|$ ==> |$ <==> |$ ^^ |0 <= $ < |(integer)$|$ .. |$ ≤ |$ ∧ |¬|LIMIT|TWICE($)|s->n|s->bits|s->a[$]|*p|d|g";

fn run(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let [contract, invariant, statement] = parts(&input).map(|text| match text {
        "" => String::new(),
        _ if text.contains("//@") => format!("//@ {text}"),
        _ => format!("/*@ {text} */"),
    });
    let source = format!(
        "#define LIMIT 8
#define TWICE(v) ((v) + (v))
typedef struct {{ int n; unsigned bits : 3; char a[4]; }} S;
unsigned char g;
{contract}
long f(int n, unsigned long x, int *p, S *s, double d) {{
  int i = 0;
  {invariant}
  while (i < n) i++;
  {statement}
  return i;
}}
long caller(int *p, S *s) {{ return f(3, g, p, s, 1); }}
"
    );
    let unit = Unit::from_source(&source, &[]);
    validate(unit.module());
    // A clause with a problem is dropped, and would bring the analysis nothing new.
    if unit.problems().is_empty() {
        analyze(&source, "");
    }
}

/// The annotations of the tests, over the names in scope here.
fn seeds() -> Vec<String> {
    let rename = |word: &str| {
        let name = word.trim_end_matches(|character: char| !character.is_alphanumeric());
        let is_variable = name.starts_with(char::is_lowercase) && !CLAUSES.contains(name) || name.len() == 1;
        let is_renamed = is_variable && name.starts_with(char::is_alphabetic) && !TERMS.contains(&format!("\\{name}"));
        if is_renamed { word.replacen(name, ["n", "x", "g"][name.len() % 3], 1) } else { word.to_owned() }
    };
    let mut seeds = vec![
        "requires 0 <= n < LIMIT && \\valid(p + (0 .. n));\n ensures \\result == \\old(s->n) ==> *p > d;".to_owned(),
        "§loop invariant 0 <= i <= n; loop assigns i;§assert s->a[i & 3] < x * x ? \\true : s->bits >> i;".to_owned(),
    ];
    for line in seeds::files().iter().flat_map(|file| file.lines()) {
        let Some((_, text)) = line.split_once("//@ ").or_else(|| line.split_once("/*@ ")) else { continue };
        let text = text.split("//").next().unwrap_or(text).replace("*/", "");
        let text: String = text.split_inclusive(|next: char| !next.is_alphanumeric()).map(rename).collect();
        let place = ["loop", "assert"].iter().position(|clause| text.starts_with(clause)).map_or(0, |index| index + 1);
        seeds.push("§".repeat(place) + &text);
    }
    seeds
}
