//! A quick and tolerant pass over an item, ahead of the parser.
//!
//! It follows scopes to mark the typedef names, lists what the item declares at file scope, and cuts a body into the
//! pieces that can be taken out if they do not parse. It accepts any tokens, and leaves judging them to the grammar.

mod declarations;
mod guesses;

use std::ops::Range;

use boundwise_preprocess::Spelling;

pub use guesses::looks_like_macro;

use super::{Source, Word};
use crate::limits;
use crate::scopes::Scopes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Type,
    Value,
    Tag,
}

#[derive(Default)]
pub struct Outline {
    /// What the item declares at file scope, by the index of each name.
    pub declared: Vec<(usize, Meaning)>,
    /// The index of a defined function's name.
    pub function: Option<usize>,
    /// It declares something that is neither a function, a type nor a constant.
    pub declares_object: bool,
    /// In order, and apart.
    pub pieces: Vec<Piece>,
    /// A second type starts in the first column, as when the semicolon after a struct is missing.
    pub runs_on: bool,
    pub missing_braces: usize,
    pub is_too_large: bool,
    pub has_nested_function: bool,
}

/// A part of a body that holds no statement, unless within an expression. It is empty where something is missing.
pub struct Piece {
    pub range: Range<usize>,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A simple statement or a declaration, in a block.
    Item,
    /// A simple statement that is the body of another.
    Body,
    IfHead,
    SwitchHead,
    LoopHead,
    /// A call with a statement after it and no semicolon between: perhaps a macro for the head of a loop.
    MacroHead,
    /// The `while (…);` of a `do`.
    DoTail,
    Case,
}

/// `outside` gives the meaning of a name that the item does not declare.
pub fn outline(source: &mut Source, outside: &dyn Fn(Spelling) -> Option<Meaning>) -> Outline {
    let mut outliner = Outliner::new(source, outside);
    outliner.item();
    outliner.outline
}

/// Marks the typedef names of a source that is one expression.
pub fn outline_expression(source: &mut Source, outside: &dyn Fn(Spelling) -> Option<Meaning>) -> Outline {
    let mut outliner = Outliner::new(source, outside);
    outliner.expression(Word::End);
    outliner.outline
}

struct Outliner<'a> {
    source: &'a mut Source,
    outside: &'a dyn Fn(Spelling) -> Option<Meaning>,
    scopes: Scopes<Meaning>,
    at: usize,
    depth: usize,
    /// How many statement expressions are open.
    within_expressions: usize,
    outline: Outline,
}

impl<'a> Outliner<'a> {
    fn new(source: &'a mut Source, outside: &'a dyn Fn(Spelling) -> Option<Meaning>) -> Self {
        let (scopes, outline) = Default::default();
        let mut outliner = Self { source, outside, scopes, at: 0, depth: 0, within_expressions: 0, outline };
        if outliner.source.words.len() > limits::ITEM_TOKENS {
            outliner.give_up();
        }
        outliner
    }

    fn word(&self) -> Word {
        self.source.word(self.at)
    }

    fn peek(&self, ahead: usize) -> Word {
        self.source.word(self.at + ahead)
    }

    fn eat(&mut self, word: Word) -> bool {
        let found = self.word() == word;
        self.at += usize::from(found);
        found
    }

    /// Takes the next token, as a word of this class.
    fn mark(&mut self, word: Word) {
        self.source.words[self.at] = word;
        self.at += 1;
    }

    fn meaning(&self, index: usize) -> Option<Meaning> {
        let name = self.source.tokens[index].spelling;
        self.scopes.get(name).or_else(|| (self.outside)(name))
    }

    fn declare(&mut self, index: usize, meaning: Meaning) {
        if self.scopes.depth() == 0 {
            self.outline.declared.push((index, meaning));
        }
        if meaning != Meaning::Tag {
            self.scopes.declare(self.source.tokens[index].spelling, meaning);
        }
    }

    /// Runs one level of the recursion. Past the limit it gives up the rest of the item.
    fn nested<T: Default>(&mut self, level: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth >= limits::NESTING {
            self.give_up();
            return T::default();
        }
        self.depth += 1;
        let result = limits::deeper(|| level(self));
        self.depth -= 1;
        result
    }

    fn give_up(&mut self) {
        self.outline.is_too_large = true;
        self.at = self.source.words.len();
    }

    fn piece(&mut self, start: usize, role: Role) {
        if self.within_expressions == 0 {
            self.outline.pieces.push(Piece { range: start..self.at, role });
        }
    }

    /// The statements after a function's opening brace, which only the item's last token closes.
    fn function_body(&mut self) {
        loop {
            match self.word() {
                Word::End => return self.outline.missing_braces += 1,
                Word::CloseBrace if self.peek(1) == Word::End => return,
                Word::CloseBrace => {
                    self.at += 1;
                    self.piece(self.at - 1, Role::Item);
                }
                _ => self.statement(Role::Item),
            }
        }
    }

    fn block(&mut self) {
        self.at += 1;
        self.scopes.open();
        while !matches!(self.word(), Word::CloseBrace | Word::End) {
            self.statement(Role::Item);
        }
        self.scopes.close();
        if !self.eat(Word::CloseBrace) && self.within_expressions == 0 {
            self.outline.missing_braces += 1;
        }
    }

    /// In a block it takes at least one token.
    fn statement(&mut self, role: Role) {
        self.nested(|this| {
            if this.labels() && role == Role::Item {
                return;
            }
            match this.word() {
                Word::OpenBrace => this.block(),
                Word::If => {
                    this.headed(Role::IfHead);
                    if this.eat(Word::Else) {
                        this.statement(Role::Body);
                    }
                }
                Word::Switch => this.headed(Role::SwitchHead),
                Word::While | Word::For => this.headed(Role::LoopHead),
                Word::Do => this.do_statement(),
                Word::Else | Word::CloseBrace | Word::End if role == Role::Body => this.piece(this.at, role),
                Word::Else => {
                    this.at += 1;
                    this.piece(this.at - 1, role);
                }
                _ => this.simple_statement(role),
            }
        });
    }

    /// Takes the labels here, and tells whether there were any.
    fn labels(&mut self) -> bool {
        let first = self.at;
        loop {
            let start = self.at;
            match (self.word(), self.peek(1)) {
                (Word::Identifier, Word::Colon) => {
                    self.mark(Word::Name);
                    self.at += 1;
                }
                (Word::Case | Word::Default, _) => {
                    self.at += 1;
                    self.expression(Word::Colon);
                    self.eat(Word::Colon);
                    self.piece(start, Role::Case);
                }
                _ => return self.at > first,
            }
        }
    }

    fn headed(&mut self, role: Role) {
        let start = self.at;
        self.scopes.open();
        self.head();
        self.piece(start, role);
        self.statement(Role::Body);
        self.scopes.close();
    }

    /// A keyword and its parenthesis.
    fn head(&mut self) {
        let is_for = self.word() == Word::For;
        self.at += 1;
        if !self.eat(Word::OpenParenthesis) {
            return;
        }
        if is_for && self.starts_declaration() {
            self.declaration();
        }
        self.expression(Word::End);
        for _ in 0..2 {
            if is_for && self.eat(Word::Semicolon) {
                self.expression(Word::End);
            }
        }
        self.eat(Word::CloseParenthesis);
    }

    fn do_statement(&mut self) {
        self.at += 1;
        self.statement(Role::Body);
        let start = self.at;
        if self.word() == Word::While {
            self.head();
            self.eat(Word::Semicolon);
        }
        self.piece(start, Role::DoTail);
    }

    fn simple_statement(&mut self, role: Role) {
        let start = self.at;
        if self.starts_declaration() {
            self.declaration();
            self.outline.has_nested_function |= self.word() == Word::OpenBrace
                && self.source.word(self.at - 1) == Word::CloseParenthesis
                && !self.source.words[start..self.at].contains(&Word::Equals);
        } else if self.eat(Word::LocalLabels) {
            while matches!(self.word(), Word::Identifier | Word::Comma) {
                self.mark(if self.word() == Word::Comma { Word::Comma } else { Word::Name });
            }
        } else if self.eat(Word::Asm) {
            while matches!(self.word(), Word::Qualifier | Word::Storage | Word::Goto) {
                self.at += 1;
            }
        } else if self.word().starts_statement() {
            self.at += 1;
        }
        loop {
            self.expression(Word::End);
            if !self.eat(Word::CloseParenthesis) && !self.eat(Word::CloseBracket) && !self.eat(Word::AttributeClose) {
                break;
            }
        }
        let is_call = self.source.word(start) == Word::Identifier
            && self.source.word(start + 1) == Word::OpenParenthesis
            && self.source.word(self.at - 1) == Word::CloseParenthesis;
        let has_body =
            matches!(self.word(), Word::OpenBrace | Word::If | Word::For | Word::While | Word::Do | Word::Switch);
        if is_call && has_body {
            self.piece(start, Role::MacroHead);
            return self.statement(Role::Body);
        }
        self.eat(Word::Semicolon);
        self.piece(start, role);
    }

    /// Stops before `stop` or a closing bracket outside any bracket, and before what no expression holds.
    fn expression(&mut self, stop: Word) {
        let (mut brackets, mut braces, mut questions) = (0, 0, 0);
        // The depths of the parentheses that hold a type, and the index after the last that was closed.
        let mut casts = Vec::new();
        let mut after_cast = usize::MAX;
        let start = self.at;
        loop {
            let previous = self.source.word(self.at.wrapping_sub(1));
            match self.word() {
                Word::Colon if brackets + braces == 0 && questions > 0 => questions -= 1,
                word if word == stop && brackets + braces == 0 => return,
                Word::Question if brackets + braces == 0 => questions += 1,
                Word::Semicolon | Word::End => return,
                word if word.starts_statement() => return,
                Word::OpenParenthesis | Word::OpenBracket | Word::AttributeOpen => brackets += 1,
                Word::CloseParenthesis | Word::CloseBracket | Word::AttributeClose => {
                    if brackets == 0 {
                        return;
                    }
                    if casts.pop_if(|depth| *depth == brackets).is_some() {
                        after_cast = self.at + 1;
                    }
                    brackets -= 1;
                }
                Word::OpenBrace if previous == Word::OpenParenthesis && brackets > 0 => {
                    self.within_expressions += 1;
                    self.block();
                    self.within_expressions -= 1;
                    continue;
                }
                Word::OpenBrace if braces > 0 || after_cast == self.at => braces += 1,
                Word::OpenBrace if self.at == start && previous == Word::Equals => braces += 1,
                Word::CloseBrace if braces > 0 => braces -= 1,
                Word::OpenBrace | Word::CloseBrace => return,
                Word::Identifier if self.is_unknown_string() => self.source.words[self.at] = Word::String,
                _ if matches!(previous, Word::OpenParenthesis | Word::Comma) && self.starts_type() => {
                    casts.extend((previous == Word::OpenParenthesis).then_some(brackets));
                    let is_in_offsetof = self.source.text(self.at.wrapping_sub(2)) == "__builtin_offsetof";
                    self.type_name();
                    if is_in_offsetof && self.eat(Word::Comma) && self.word() == Word::Identifier {
                        self.mark(Word::Name);
                    }
                    continue;
                }
                _ => {}
            }
            if brackets + braces > limits::NESTING {
                return self.give_up();
            }
            self.at += 1;
        }
    }
}
