//! From the IR back to the user's text.

use boundwise_frontend::{Location, Unit};
use boundwise_ir::{Rvalue, StatementKind};

use crate::support::{body, clean, statements};

const SOURCE: &str = "#define HALF(v) ((v) / 2)
#define API static
extern int counter;
int counter = 1;
//@ requires n > 0;
API int f(int n) {
  static int calls;
  return n * 3 + HALF(n - 1);
}
";

fn text(unit: &Unit, location: Location) -> String {
    unit.preprocessed().text(location.file).slice(location.range).into_owned()
}

#[test]
fn a_definition_knows_its_extent_and_its_name() {
    let unit = clean(SOURCE);
    let definition = unit.definition("f").unwrap();
    assert_eq!(text(&unit, definition.whole()), SOURCE[SOURCE.find("//@").unwrap()..].trim_end());
    assert_eq!(text(&unit, definition.name()), "f");
    assert!(SOURCE[definition.contract_offset() as usize..].starts_with("API int f"));
}

#[test]
fn what_a_macro_wrote_stands_at_its_use() {
    let unit = clean(SOURCE);
    let operations = statements(body(&unit, "f"))
        .into_iter()
        .filter(|statement| matches!(statement.kind, StatementKind::Assign(_, Rvalue::Binary { .. })));
    let places = operations.map(|operation| unit.definition("f").unwrap().locate(operation.span));
    let found: Vec<_> = places.map(|place| (place.in_macro, text(&unit, place))).collect();
    let expected = [(false, "n * 3"), (true, "n - 1"), (true, "HALF(n - 1)"), (true, "n * 3 + HALF(n - 1)")];
    assert_eq!(found, expected.map(|(in_macro, text)| (in_macro, text.to_owned())));
}

#[test]
fn a_global_is_found_at_its_definition() {
    let unit = clean(SOURCE);
    assert!(SOURCE[unit.declaration("counter").unwrap().range.start as usize..].starts_with("counter = 1"));
    assert_eq!(text(&unit, unit.declaration("f.calls").unwrap()), "calls");
    assert_eq!(unit.declaration("absent"), None);
}
