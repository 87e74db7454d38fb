//! A generated program as a list of lines, and its two texts: the plain one that boundwise reads, and the one that
//! reports to `harness.c` what each line does. They differ in nothing that changes a value.

use crate::tools::with_wide_integers;

/// What each plain text starts with. `harness.c` defines the two functions.
const PRELUDE: &str = "#include <assert.h>\nint input(void);\nvoid keep(int *place);\n";

/// Every name at file scope ends in the seed, so that programs can share a C file.
#[derive(Clone)]
pub struct Program {
    pub seed: u64,
    pub lines: Vec<Line>,
}

#[derive(Clone)]
pub struct Line {
    /// How many blocks are open. The lines that open and close a block are outside it.
    pub depth: usize,
    pub text: String,
    pub role: Role,
}

#[derive(Clone)]
pub enum Role {
    /// Nothing runs here: a brace, a label, a function's head.
    Frame,
    /// A static variable, with the statement that gives it its first value again.
    Static {
        reset: String,
    },
    /// A statement that evaluates all of its operands. It is out of bounds unless `needs` holds.
    Step {
        needs: Option<String>,
    },
    /// A line that may skip some of its operands.
    Branch,
    LoopHead,
    /// The condition of a `do` loop.
    LoopTail,
    /// A place where the values of these variables are collected, to make claims from.
    Probe(Vec<Variable>),
    /// An assert of `text`. With `which`, it runs only when the parameter of that name has this value, so its failure
    /// does not hide the lines after it.
    Claim {
        which: Option<usize>,
        spelling: Spelling,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Macro,
    Annotation,
}

/// Any integer lvalue that is always valid, such as `x`, `*p` or `r->len`.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Int,
    /// Promoted to `int` when read, and wrapped when written.
    Narrow,
    Unsigned,
}

impl Program {
    /// The text that boundwise reads.
    pub fn source(&self) -> String {
        Self::source_of_all(std::slice::from_ref(self))
    }

    pub fn source_of_all(programs: &[Self]) -> String {
        let lines = programs.iter().flat_map(|program| &program.lines);
        lines.fold(PRELUDE.to_owned(), |text, line| text + &"  ".repeat(line.depth) + &line.plain() + "\n")
    }

    /// The number in `source` of the line with this index.
    pub fn line_number(index: usize) -> usize {
        PRELUDE.lines().count() + index + 1
    }

    /// The definitions with their reporting, and `reset_SEED`.
    pub fn instrumented(&self) -> String {
        let lines = self.lines.iter().enumerate().map(|(index, line)| line.instrumented(index) + "\n");
        let resets = self.lines.iter().filter_map(|line| match &line.role {
            Role::Static { reset } => Some(reset.as_str()),
            _ => None,
        });
        format!("{}void reset_{}(void) {{ {} }}\n", String::from_iter(lines), self.seed, String::from_iter(resets))
    }

    /// The program without one line, or without the whole block that the line opens.
    pub fn without(&self, index: usize) -> Self {
        let Line { depth, text, .. } = &self.lines[index];
        let closes = |line: &Line| line.depth == *depth && line.text.starts_with('}') && !line.text.ends_with('{');
        let length = if text.ends_with('{') { self.lines[index..].iter().position(closes) } else { None };
        let mut smaller = self.clone();
        smaller.lines.drain(index..=index + length.unwrap_or(0));
        smaller
    }
}

impl Line {
    fn plain(&self) -> String {
        let text = &self.text;
        let Role::Claim { which, spelling } = self.role else { return text.clone() };
        let claim = match spelling {
            Spelling::Macro => format!("assert({text});"),
            Spelling::Annotation => format!("/*@ assert {text}; */"),
        };
        match which {
            Some(which) => format!("if (which == {which}) {{ {claim} }}"),
            None => claim,
        }
    }

    fn instrumented(&self, index: usize) -> String {
        let text = &self.text;
        let at_each_test = || {
            let at = format!("at({index}), ");
            text.replace("; ", &format!("; {at}")).replace("while (", &format!("while ({at}"))
        };
        match &self.role {
            Role::Frame | Role::Static { .. } => text.clone(),
            Role::Step { needs: None } => format!("at({index}); {text} passed({index});"),
            Role::Step { needs: Some(needs) } => format!("at({index}); need({needs}); {text} passed({index});"),
            Role::Branch => format!("at({index}); {text}"),
            Role::LoopHead => format!("at({index}); enter_loop({index}); {} begin_round({index});", at_each_test()),
            Role::LoopTail => at_each_test(),
            Role::Probe(variables) => {
                let names: Vec<&str> = variables.iter().map(|variable| variable.name.as_str()).collect();
                format!("sample({index}, {}, (long long[]){{{}}});", names.len(), names.join(", "))
            }
            Role::Claim { which, spelling } => {
                let condition = if *spelling == Spelling::Macro { text.clone() } else { with_wide_integers(text) };
                format!("at({index}); claim({index}, {}, {condition});", u8::from(which.is_none()))
            }
        }
    }
}
