//! Sizes, layouts and arithmetic on each target. The figures are those of its compilers.

use crate::support::{lower_with, run};

fn value(arguments: &[&str], declarations: &str, expression: &str) -> Result<Option<i128>, String> {
    let unit = lower_with(&format!("{declarations}\nlong long f(void) {{ return {expression}; }}"), arguments);
    assert_eq!(unit.problems(), []);
    run(&unit, "f", &[])
}

#[test]
fn records_are_laid_out_by_the_abi() {
    let targets = ["x86_64-linux", "x86-linux", "arm-none", "x86_64-windows", "avr"];
    let sizes = [
        ("struct s { char a; long long b; };", [16, 12, 16, 16, 9]),
        ("struct s { char a; long b; void *c; };", [24, 12, 12, 16, 7]),
        ("struct s { char a : 5, b : 5, c : 5; };", [3, 3, 3, 3, 2]),
        ("struct s { char a : 2; long b : 2; };", [8, 4, 4, 8, 1]),
        ("struct s { char a; long : 0; char b; };", [9, 5, 8, 2, 2]),
        ("struct s { char a; long : 3; };", [2, 2, 4, 8, 2]),
        ("struct s { char a; short b; } __attribute__((packed));", [3, 3, 3, 3, 3]),
        ("__attribute__((packed)) struct s { char a; short b; };", [4, 4, 4, 4, 3]),
        ("__packed struct s { char a; short b; };", [3, 3, 3, 3, 3]),
        ("#pragma pack(2)\nstruct s { char a; long long b; };", [10, 10, 10, 10, 9]),
        ("struct s { char a; _Alignas(8) char b; };", [16, 16, 16, 16, 16]),
        ("typedef char wide __attribute__((aligned(4))); struct s { char a; wide b; };", [8, 8, 8, 8, 8]),
        ("typedef int byte __attribute__((mode(QI))); struct s { byte a[3]; };", [3, 3, 3, 3, 3]),
        ("struct s { enum { ONE } a; };", [4, 4, 1, 4, 2]),
        ("struct s { _Complex float a; char b __attribute__((vector_size(8))); };", [16, 16, 16, 16, 16]),
    ];
    for (declaration, sizes) in sizes {
        for (target, size) in targets.iter().zip(sizes) {
            let found = value(&[&format!("--target={target}")], declaration, "sizeof(struct s)");
            assert_eq!(found, Ok(Some(size)), "{declaration} on {target}");
        }
    }
}

#[test]
fn a_layout_that_compilers_dispute_is_unknown() {
    let declaration = "#pragma pack(1)\nstruct s { char a; int b : 3 __attribute__((aligned(8))); };";
    assert_eq!(value(&[], declaration, "sizeof(struct s)"), Ok(None));
}

#[test]
fn a_sixteen_bit_int_changes_promotions_and_literals() {
    let avr = |expression| value(&["--target=avr"], "", expression);
    assert_eq!(avr("(unsigned short)65535 + 1"), Ok(Some(0)));
    assert_eq!(avr("sizeof 32768 + sizeof 0x8000"), Ok(Some(6)));
    assert_eq!(avr("24 * 3600"), Err("f: overflow".into()));
    assert_eq!(avr("1 << 16"), Err("f: shift".into()));
    assert_eq!(avr("0.1 == 0.1f"), Ok(Some(1)));
}

#[test]
fn a_long_as_narrow_as_int_does_not_hold_an_unsigned() {
    assert_eq!(value(&["--target=x86_64-windows"], "", "-1L < 1u"), Ok(Some(0)));
    assert_eq!(value(&["--target=x86_64-linux"], "", "-1L < 1u"), Ok(Some(1)));
}

#[test]
fn flags_change_signs_and_overflow() {
    assert_eq!(value(&["-funsigned-char"], "", "'\\xff'"), Ok(Some(255)));
    assert_eq!(value(&["-fwrapv"], "int top = 2147483647;", "top + 1"), Ok(Some(-2147483648)));
    let fields = "struct { int plain : 2; signed said : 2; } s = {3, 3};";
    assert_eq!(value(&["-funsigned-bitfields"], fields, "s.plain * 10 + s.said"), Ok(Some(29)));
}
