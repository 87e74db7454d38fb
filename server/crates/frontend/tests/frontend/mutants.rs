//! Programs with tokens swapped for others of their own. Many still parse, and so reach the checker with nonsense.

use boundwise_frontend::Unit;

use crate::programs::programs;
use crate::support::{assert_no_panic, seeds, validate::validate};

const UNUSUAL: &str = r#"
#include <assert.h>
#include <stdarg.h>
typedef int four __attribute__((vector_size(16)));
struct s { int n : 3; _Atomic long a; four v; char open[]; } g;
/*@ requires 0 <= n < 9 && \valid(p + (0 .. n)); ensures \result.n == \old(g.n) ==> *p > 0.5; */
struct s f(int n, int *p, ...) {
  va_list list; va_start(list, p); _Complex float z = va_arg(list, double); long double w = __real__ z;
  static void *to[] = {&&end}; four v = {n}; int vla[n][n]; v[0] = sizeof vla + __atomic_load_n(p, 0) + g.a++;
  /*@ loop invariant n >= 0 <==> !p; */ while (n--) { asm goto("" : "=r"(n) : "m"(*p) : : end); goto *to[n]; }
  g = f(n, vla[1], g, v < v, w); /*@ assert (char)n == g.n; */ end: return g;
}
#include "absent.h"
API word h(word *w, struct t t) { word a[2] = {1, {2}}; EACH(a) { w->x = (word)&t + READ(a[0], t.y); } return *w ?: X; }
"#;

/// Words and single marks, with the space before each.
fn pieces(source: &str) -> Vec<&str> {
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
    let bytes = source.as_bytes();
    let is_start = |&at: &usize| !(bytes[at - 1].is_ascii_whitespace() || is_word(bytes[at - 1]) && is_word(bytes[at]));
    let cuts: Vec<_> = [0].into_iter().chain((1..bytes.len()).filter(is_start)).chain([bytes.len()]).collect();
    cuts.windows(2).map(|pair| &source[pair[0]..pair[1]]).collect()
}

#[test]
fn no_mutant_panics_or_gives_ill_formed_ir() {
    let mut sources: Vec<_> = programs().iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    sources.extend(vec![UNUSUAL.to_owned(); 4]);
    for seed in 0..5 * seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let original = pieces(&sources[random.usize(..sources.len())]);
        let is_word = |piece: &str| piece.ends_with(char::is_alphanumeric);
        let mut mutant: Vec<_> = original.iter().map(|&piece| piece.to_owned()).collect();
        for _ in 0..=random.usize(..original.len() / 20) {
            let (at, other) = (random.usize(..original.len()), original[random.usize(..original.len())].trim());
            if is_word(original[at]) && is_word(other) || random.u8(..16) == 0 {
                mutant[at] = original[at].replace(original[at].trim(), other);
            }
        }
        let (text, target) =
            (mutant.concat(), ["--target=x86_64-linux", "--target=avr", "--target=x86-windows"][random.usize(..3)]);
        let unit = Unit::from_source(&text, &[target]);
        assert_no_panic(&unit, &text);
        validate(unit.module());
    }
}
