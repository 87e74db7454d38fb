//! The variables of a draft, and the statements that change them.

use super::{Feature, Helper, Writer, int};
use crate::program::{Kind, Role, Variable};

/// Each type with values at which it is about to wrap.
const WRAPPING_TYPES: [(&str, Kind, [&str; 2]); 5] = [
    ("unsigned char", Kind::Narrow, ["250", "2"]),
    ("signed char", Kind::Narrow, ["120", "-125"]),
    ("unsigned short", Kind::Narrow, ["65530", "1"]),
    ("unsigned", Kind::Unsigned, ["4294967290u", "3"]),
    ("unsigned", Kind::Unsigned, ["2147483645u", "0"]),
];

impl Writer {
    pub(super) fn declarations(&mut self) {
        let count = if self.scope.is_entry { self.random.usize(2..=3) } else { 1 };
        for name in &["x", "y", "z"][..count] {
            let first = if self.one_in(4) { self.readable() } else { self.small().to_string() };
            self.declare(format!("int {name} = {first};"), &[name]);
        }
        if self.has(Feature::Statics) {
            self.scope.variables.push(int(&format!("total_{}", self.seed)));
        }
        if self.can_use(Feature::Flags) {
            let first = self.pick(&["0", "1", "m > 0"]);
            self.declare(format!("int flag = {first}, state = 0;"), &[]);
            self.scope.parameters.extend([int("flag"), int("state")]);
        }
        if self.can_use(Feature::Wrapping) {
            for name in ["u", "v"] {
                let (spelling, kind, [high, low]) = self.pick(&WRAPPING_TYPES);
                let first = self.pick(&[high, low, "0", "n"]);
                self.step(format!("{spelling} {name} = {first};"));
                self.scope.variables.push(Variable { name: name.to_owned(), kind });
            }
        }
        if self.can_use(Feature::Arrays) {
            let (length, first, second) = (self.pick(&[2, 3, 4, 8, 10]), self.small(), self.small());
            self.scope.array_length = length;
            self.declare(format!("int a[{length}] = {{{first}, {second}}}, *cursor = a;"), &["a[1]"]);
        }
        if self.can_use(Feature::Pointers) {
            let target = self.pick(&["&x", "&y", "m > 0 ? &x : &y"]);
            self.declare(format!("int *p = {target};"), &["*p"]);
        }
        if self.can_use(Feature::Structs) {
            let values = format!("s = {{0, {}}}, t = {{{}, 0}}", self.small(), self.small());
            self.declare(format!("struct {{ int pos, len; }} {values}, *r = &s;"), &["s.pos", "r->pos", "r->len"]);
        }
    }

    fn declare(&mut self, text: String, names: &[&str]) {
        self.step(text);
        self.scope.variables.extend(names.iter().map(|name| int(name)));
    }

    pub(super) fn assignment(&mut self) {
        let feature = self.random.choice(self.features.clone()).filter(|_| self.random.bool());
        match feature {
            Some(Feature::Helpers) if !self.helpers.is_empty() => self.call(),
            Some(Feature::Nonlinear) => self.nonlinear(),
            Some(Feature::Arrays) if self.scope.is_entry => self.array_access(),
            Some(Feature::Wrapping) if self.scope.is_entry => self.wrapping(),
            Some(Feature::Flags) if self.scope.is_entry => {
                self.one_of(&["flag = !flag;", "flag = 0;", "flag = 1;", "flag = x < y;", "state = (state + 1) % 3;"])
            }
            Some(Feature::Pointers) if self.scope.is_entry => {
                let choices = ["p = &x;", "p = &y;", "*(unsigned char *)p = 1;", "keep(p);"];
                self.one_of(&choices[..if self.has_input { 4 } else { 3 }]);
            }
            Some(Feature::Structs) if self.scope.is_entry => self.one_of(&["r = &s;", "r = &t;", "t = s;", "*r = t;"]),
            _ => self.linear(),
        }
    }

    fn one_of(&mut self, statements: &[&str]) {
        let statement = self.pick(statements);
        self.step(statement.to_owned());
    }

    fn linear(&mut self) {
        let (target, other, stride, small) = (self.writable(), self.readable(), self.stride(), self.small());
        let statement = match self.random.u8(..16) {
            0 => format!("{target} = {small};"),
            1 => format!("{target} = {other};"),
            2 => format!("{target} = {other} + {stride};"),
            3 if other != target => format!("{target} {}= {other};", self.pick(&['+', '-'])),
            4 => format!("{target} = {} * {other};", self.pick(&[2, 3, -1])),
            5 => format!("{target} = {} - {other};", self.limit()),
            6 if self.has_input && self.one_in(3) => format!("{target} = input() % {};", self.limit()),
            7..=9 => format!("{target} -= {stride};"),
            _ => format!("{target} += {stride};"),
        };
        self.step(statement);
    }

    fn nonlinear(&mut self) {
        let (target, left) = (self.writable(), self.readable());
        let operator = self.pick(&["*", "/", "/", "%", "%", ">>", "<<", "&", "|", "^"]);
        let right = if self.one_in(3) { self.readable() } else { self.pick(&[1, 2, 2, 3, 4, 7, 8]).to_string() };
        self.step(format!("{target} = {left} {operator} {right};"));
    }

    fn wrapping(&mut self) {
        let (target, other) = self.pick(&[("u", "v"), ("v", "u")]);
        let (signed, stride) = (self.writable(), self.stride());
        let statement = match self.random.u8(..10) {
            0 => format!("{target} = {signed};"),
            1 => format!("{signed} = {target};"),
            2 => format!("{target} {}= {other};", self.pick(&['+', '-', '^', '&'])),
            3 => format!("{target} {}= {stride};", self.pick(&["*", "<<", ">>", "|", "/"])),
            4 => format!("{target} = {other} + {stride};"),
            5 | 6 => format!("{target} -= {stride};"),
            _ => format!("{target} += {stride};"),
        };
        self.step(statement);
    }

    fn array_access(&mut self) {
        let (length, variable, value, index) =
            (self.scope.array_length, self.writable(), self.operand(), self.readable());
        let (place, needs) = match self.random.u8(..6) {
            0 => return self.line(format!("if (cursor < a + {length}) cursor++;"), Role::Branch),
            1 => return self.step(format!("{variable} = cursor - a;")),
            2 => ("*cursor".to_owned(), format!("cursor < a + {length}")),
            3 => (format!("a[{index}]"), format!("{index} >= 0 && {index} < {length}")),
            4 => (format!("a[{index} % {length}]"), format!("{index} % {length} >= 0")),
            _ => (format!("a[(unsigned){index} % {length}]"), "1".to_owned()),
        };
        let text = if self.random.bool() { format!("{place} = {value};") } else { format!("{variable} = {place};") };
        self.line(text, Role::Step { needs: Some(needs) });
    }

    fn call(&mut self) {
        let (name, kind) = self.pick(&self.helpers.clone());
        let rest = match kind {
            Helper::Value => self.operand(),
            Helper::InOut => format!("&{}, &{}", self.writable(), self.writable()),
        };
        let (target, first) = (self.writable(), self.operand());
        let store = if self.one_in(4) { String::new() } else { format!("{target} = ") };
        self.step(format!("{store}{name}(which, {first}, {rest});"));
    }

    /// An lvalue of type `int`.
    pub(super) fn writable(&mut self) -> String {
        let ints = self.scope.variables.iter().filter(|variable| variable.kind == Kind::Int);
        self.pick(&ints.map(|variable| variable.name.clone()).collect::<Vec<_>>())
    }

    pub(super) fn readable(&mut self) -> String {
        let variables = self.scope.variables.iter().chain(&self.scope.parameters).map(|variable| &variable.name);
        self.pick(&variables.chain(&self.scope.counters).cloned().collect::<Vec<_>>())
    }

    pub(super) fn operand(&mut self) -> String {
        if self.one_in(3) { self.small().to_string() } else { self.readable() }
    }
}
