//! The control flow of a draft: loops, branches, state machines and jumps.

use super::{Feature, Writer};
use crate::program::Role;

const DEEPEST_BRANCH: usize = 4;

impl Writer {
    pub(super) fn preconditions(&mut self) {
        for name in ["n", "m"].into_iter().take(self.scope.parameters.len()) {
            let (low, high) = (self.small(), self.limit() + 10);
            let refused = match self.random.u8(..6) {
                0 => continue,
                1 => format!("{name} < {low}"),
                2 if name == "m" => format!("m < {low} || m > n"),
                _ => format!("{name} < {low} || {name} > {high}"),
            };
            self.line(format!("if ({refused}) return;"), Role::Branch);
        }
    }

    pub(super) fn statements(&mut self) {
        for _ in 0..self.pick(&[1, 1, 2, 2, 3]) {
            self.statement();
        }
    }

    pub(super) fn statement(&mut self) {
        let loops = self.scope.counters.len();
        match self.random.u8(..12) {
            _ if self.depth >= DEEPEST_BRANCH => self.assignment(),
            0..=2 => self.branch(),
            3 if self.can_use(Feature::Flags) => self.state_machine(),
            4 | 5 if self.has(Feature::Nesting) && loops == 1 => self.any_loop(),
            6 | 7 if self.has(Feature::Jumps) && loops > 0 => {
                let (condition, jump) = (self.condition(), self.pick(&["break", "continue"]));
                self.line(format!("if ({condition}) {jump};"), Role::Branch);
            }
            _ => self.assignment(),
        }
    }

    pub(super) fn any_loop(&mut self) {
        let outer = self.scope.counters.last().cloned();
        let index = ["i", "j"][self.scope.counters.len()];
        let (moved, bound, stride, start) = (self.writable(), self.bound(), self.stride(), self.small());
        let below = self.pick(&["<", "<", "<", "<=", "!="]);
        let start = outer.filter(|_| self.random.bool()).unwrap_or_else(|| start.to_string());
        let step = |sign: char| Some(format!("{moved} {sign}= {stride};"));
        let (head, counter, last_step) = match self.random.u8(..9) {
            0 | 1 if self.has_input => ("while (input())".to_owned(), moved.as_str(), None),
            2 if self.has_input => (format!("while ({moved} < {bound} && input())"), moved.as_str(), step('+')),
            3 => (format!("for (int {index} = {bound}; {index} > {start}; {index} -= {stride})"), index, None),
            4 => (format!("while ({moved} {below} {bound})"), moved.as_str(), step('+')),
            5 => (format!("while ({moved} > {start})"), moved.as_str(), step('-')),
            6 => {
                self.open("do", Role::LoopHead, |this| this.loop_body(&moved, step('+')));
                return self.line(format!("}} while ({moved} {below} {bound});"), Role::LoopTail);
            }
            _ => (format!("for (int {index} = {start}; {index} {below} {bound}; {index} += {stride})"), index, None),
        };
        self.block(&head, Role::LoopHead, |this| this.loop_body(counter, last_step));
    }

    fn loop_body(&mut self, counter: &str, last_step: Option<String>) {
        self.scope.counters.push(counter.to_owned());
        if self.one_in(3) {
            self.probe();
        }
        self.statements();
        self.assignment();
        if let Some(step) = last_step {
            self.step(step);
        }
        self.scope.counters.pop();
    }

    fn branch(&mut self) {
        let condition = self.condition();
        self.open(&format!("if ({condition})"), Role::Branch, |this| {
            this.statements();
            if this.one_in(6) {
                this.probe();
            }
        });
        if self.random.bool() {
            self.open("} else", Role::Frame, Self::statements);
        }
        self.line("}".to_owned(), Role::Frame);
    }

    fn state_machine(&mut self) {
        self.block("switch (state)", Role::Branch, |this| {
            for label in ["case 0:", "case 1:", this.pick(&["case 2:", "default:"])] {
                this.line(label.to_owned(), Role::Frame);
                this.assignment();
                let (condition, next) = (this.condition(), this.random.u8(..3));
                this.line(format!("if ({condition}) state = {next};"), Role::Branch);
                if !this.one_in(5) {
                    this.step("break;".to_owned());
                }
            }
        });
    }

    pub(super) fn condition(&mut self) -> String {
        let first = self.comparison();
        if self.one_in(5) { format!("{first} {} {}", self.pick(&["&&", "||"]), self.comparison()) } else { first }
    }

    fn comparison(&mut self) -> String {
        let (left, operator) = (self.readable(), self.pick(&["<", "<", "<=", ">", ">=", "==", "!="]));
        match self.random.u8(..10) {
            0..=2 if self.has_input => "input()".to_owned(),
            3 | 4 if self.can_use(Feature::Flags) => self.pick(&["flag", "!flag", "state == 1"]).to_owned(),
            5 => format!("{left} % {} {} {}", self.random.u8(2..=4), self.pick(&["==", "!="]), self.random.u8(..2)),
            6 if self.has(Feature::Wrapping) => format!("({left} & {})", self.pick(&[1, 2, 3, 8, 128])),
            7 => format!("{left} {operator} {}", self.readable()),
            8 => format!("{left} {operator} {}", self.small()),
            _ => format!("{left} {operator} {}", self.bound()),
        }
    }

    fn bound(&mut self) -> String {
        let parameter = self.random.usize(..self.scope.parameters.len());
        if self.random.bool() { self.scope.parameters[parameter].name.clone() } else { self.limit().to_string() }
    }
}
