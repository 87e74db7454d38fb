use boundwise_preprocess::Target;

use crate::support::*;

#[test]
fn each_target_has_its_data_model() {
    // The sizes of int, long, a pointer, double and long double, the alignment of long long, and the sign of char.
    for (name, sizes, char_is_signed) in [
        ("x86-64", [4, 8, 8, 8, 16, 8], true),
        ("windows", [4, 4, 8, 8, 8, 8], true),
        ("macos", [4, 8, 8, 8, 8, 8], true),
        ("aarch64", [4, 8, 8, 8, 16, 8], false),
        ("i686-pc-linux-gnu", [4, 4, 4, 8, 12, 4], true),
        ("arm", [4, 4, 4, 8, 8, 8], false),
        ("riscv32", [4, 4, 4, 8, 16, 8], false),
        ("avr", [2, 4, 2, 4, 4, 1], true),
        ("msp430", [2, 4, 2, 8, 8, 2], false),
    ] {
        let Target { int, long, pointer, double, long_double, long_long, .. } = Target::named(name).unwrap();
        assert_eq!(
            [int.size, long.size, pointer.size, double.size, long_double.size, long_long.align],
            sizes,
            "{name}"
        );
        assert_eq!(Target::named(name).unwrap().char_is_signed, char_is_signed, "{name}");
    }
    assert!(["mips", "armeb-none-eabi", "", "gcc"].iter().all(|name| Target::named(name).is_err()));
}

#[test]
fn the_built_in_headers_fit_every_target() {
    for name in Target::NAMES {
        let target = Target::named(name).unwrap();
        assert_eq!(Target::named(&target.to_string()), Ok(target));
        let greatest = |size: u8| u64::MAX >> (64 - 8 * size);
        let source = format!(
            "{}#include <tgmath.h>\n#include <threads.h>\n#include <uchar.h>\n\
             #if UINT_MAX == {} && ULONG_MAX == {}u && SIZE_MAX == {}u && (CHAR_MIN < 0) == {} && INT32_MAX == 0x7fffffff\n\
             fits\n#endif",
            include_str!("data/headers.c"),
            greatest(target.int.size),
            greatest(target.long.size),
            greatest(target.pointer.size),
            u8::from(target.char_is_signed),
        );
        let unit = unit_with(&source, &["--target", name]);
        assert_eq!((spelled(&unit), problems(&unit)), ("fits".to_owned(), vec![]), "{name}");
    }
}

#[test]
fn constants_have_the_types_that_promotion_gives() {
    let source = "#include <stdint.h>\nUINT16_MAX UINT16_C(1) INT32_C(1) UINT64_C(1) SIZE_MAX";
    assert_eq!(spelled(&unit_with(source, &["--target=avr"])), "0xffffU 1U 1L 1ULL 0xffffU");
    assert_eq!(spelled(&unit_with(source, &[])), "0xffff 1 1 1UL 0xffffffffffffffffUL");
}
