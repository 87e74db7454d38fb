//! Linkage, attributes, and what of a header ends up in the module.

use std::path::Path;
use std::sync::Arc;

use boundwise_frontend::Unit;
use boundwise_ir::{GlobalData, Initial, InitialValue, Linkage, Prototype};
use boundwise_preprocess::{Files, Flags, Text};

use crate::support::{body, clean, function_names, problems};

fn global<'a>(unit: &'a Unit, symbol: &str) -> &'a GlobalData {
    &unit.module().globals.iter().find(|global| &*global.data.symbol == symbol).unwrap().data
}

fn prototype<'a>(unit: &'a Unit, name: &str) -> &'a Prototype {
    body(unit, "f").prototypes.iter().find(|prototype| &*prototype.name == name).unwrap()
}

/// A unit whose main file may include `"header.h"`.
pub fn with_header(header: &str, source: &str) -> (Files, Unit) {
    let files = Files::default();
    files.set_overlay(Path::new("header.h"), Text::new(header));
    let flags = Arc::new(Flags { builtin_headers: true, ..Flags::default() });
    let unit = Unit::build(&files, Path::new("main.c"), &Text::new(source), &flags);
    (files, unit)
}

#[test]
fn attributes_expose_what_is_static() {
    let unit = clean(
        r#"static int plain, kept __attribute__((used)), target, boot __attribute__((section(".noinit")));
           extern int other __attribute__((alias("target")));
           int feeble __attribute__((weak)) = 1;"#,
    );
    let linkages = ["plain", "kept", "target", "feeble"].map(|name| global(&unit, name).linkage);
    assert_eq!(linkages, [Linkage::Internal, Linkage::Exposed, Linkage::Exposed, Linkage::Weak]);
    assert!(global(&unit, "target").may_overlap && global(&unit, "boot").initial.is_none());
}

#[test]
fn only_a_steady_constant_that_is_defined_here_is_read_only() {
    let unit = clean("const int a[2] = {1}; const volatile int b = 1; extern const int c; const int *d = &c;");
    assert_eq!(["a", "b", "c", "d"].map(|name| global(&unit, name).read_only), [true, false, false, false]);
}

#[test]
fn the_volatile_members_of_each_element_are_listed() {
    let unit = clean("struct { int plain; volatile char flags[2]; } few[2], many[1000]; int steady[2];");
    assert_eq!(global(&unit, "few").volatile, [4..6, 12..14]);
    assert!(global(&unit, "many").volatile[0] == (0..8000) && global(&unit, "steady").volatile.is_empty());
}

#[test]
fn an_address_that_is_not_worked_out_still_names_its_target() {
    let unit = clean("static int hidden; unsigned long number = (unsigned long)&hidden + 1;");
    let Some(Initial::Fields(fields)) = &global(&unit, "number").initial else { panic!() };
    assert!(matches!(&fields[0].value, InitialValue::Unknown(symbols) if symbols[..] == ["hidden".into()]));
}

#[test]
fn the_contents_of_the_date_are_unknown() {
    let unit = clean("const char built[] = __DATE__;");
    assert!(global(&unit, "built").initial.is_none() && !unit.module().incomplete);
}

#[test]
fn a_prototype_gathers_all_its_declarations() {
    let unit = clean(
        "static void stop(void); int _setjmp(void *), same(int) __attribute__((__nothrow__, __const__));
         void f(void) { _setjmp(0); same(implicit()); __builtin_memset(0, 0, 0); stop(); }
         __attribute__((constructor)) _Noreturn void stop(void) { for (;;); }",
    );
    let stop = prototype(&unit, "stop");
    assert!(stop.no_return && stop.runs_at_start && stop.linkage == Linkage::Exposed);
    assert!(prototype(&unit, "_setjmp").returns_twice && prototype(&unit, "same").writes_nothing);
    assert_eq!(prototype(&unit, "implicit").result, prototype(&unit, "same").result);
    assert_eq!(prototype(&unit, "__builtin_memset").result, Some(boundwise_ir::Type::Pointer));
}

#[test]
fn an_attribute_of_a_returned_pointer_is_not_the_functions() {
    let unit = clean("void (__attribute__((noreturn)) *handler(void))(void); void f(void) { handler(); }");
    assert!(!prototype(&unit, "handler").no_return);
}

#[test]
fn static_locals_are_named_after_their_function() {
    let unit = clean("void f(void) { static int n; { static int n; } }");
    assert_eq!(
        body(&unit, "f").globals.iter().map(|global| &*global.data.symbol).collect::<Vec<_>>(),
        ["f.n", "f.n.2"]
    );
}

#[test]
fn vendor_keywords_are_tolerated() {
    let unit = clean(
        "__declspec(noreturn) void __cdecl stop(unsigned __int64 __far *); static __interrupt void tick(void) {} void f(void) { stop(0); }",
    );
    assert!(prototype(&unit, "stop").no_return);
    assert_eq!(unit.module().functions[0].prototype.linkage, Linkage::Exposed);
}

#[test]
fn a_header_gives_what_is_external_or_reached() {
    let header = "
        static int unused(void) { return this does not parse; }
        static inline int leaf(void) { return 1; }
        static int by_table(void) { return leaf(); }
        static int (*const table[])(void) = {by_table};
        static int only_sized(void) { return 2; }
        int external(void) { return 3; }";
    let (_, unit) =
        with_header(header, "#include \"header.h\"\nint f(void) { return table[0]() + sizeof only_sized(); }");
    assert_eq!(function_names(&unit), ["leaf", "by_table", "external", "f"]);
    assert_eq!(unit.module().functions.iter().filter(|function| function.listed).count(), 1);
    assert_eq!(unit.problems(), []);
}

#[test]
fn unused_declarations_of_headers_are_not_parsed() {
    let unit = clean("#include <stdio.h>\n#include <stdlib.h>\nint f(void) { return abs(-1); }");
    assert_eq!(unit.work().declarations, 2);
}

#[test]
fn a_problem_in_a_header_stands_at_its_include() {
    let (_, unit) = with_header("\nmystery get(void);", "#include \"header.h\"\nvoid f(void) { get(); }");
    assert_eq!(
        problems(&unit),
        ["\"header.h\": header.h:2: unknown type `mystery`; include its header, or define it with -D"]
    );
}
