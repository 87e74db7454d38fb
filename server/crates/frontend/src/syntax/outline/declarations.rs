//! Finds the names that declarations declare, and the typedef names that they use.

use super::{Meaning, Outliner};
use crate::syntax::{Word, canonical};

/// Where specifiers stand. It decides how readily an undeclared word is taken for a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Declaration,
    /// A parameter, a member or a type name, which always starts with a type.
    Typed,
}

#[derive(Default)]
struct Declarator {
    name: Option<usize>,
    /// Those of the parameter list that is nearest to the name.
    parameters: Option<Vec<usize>>,
}

impl Outliner<'_> {
    pub(super) fn item(&mut self) {
        if matches!(self.word(), Word::StaticAssert | Word::Asm) {
            return self.expression(Word::End);
        }
        let first = self.declarators();
        let open = self.source.words[self.at..].iter().position(|&word| word == Word::OpenBrace);
        let (Some(open), Some(parameters)) = (open.map(|open| self.at + open), first.parameters) else { return };
        self.outline.function = first.name;
        self.scopes.open();
        for name in parameters {
            self.declare(name, Meaning::Value);
        }
        while self.at < open {
            self.declaration();
            self.at = (self.at + 1).min(open).max(self.at);
        }
        if self.eat(Word::OpenBrace) {
            self.function_body();
        }
    }

    /// Up to the semicolon.
    pub(super) fn declaration(&mut self) {
        self.declarators();
    }

    /// A declaration up to its semicolon. Gives its first declarator.
    fn declarators(&mut self) -> Declarator {
        let is_typedef = self.specifiers(Context::Declaration);
        let mut first = None;
        loop {
            let declarator = self.declarator(false);
            if let Some(name) = declarator.name {
                self.declare(name, if is_typedef { Meaning::Type } else { Meaning::Value });
                let is_bracketed = self.source.word(name.wrapping_sub(1)) == Word::OpenParenthesis;
                let is_function = self.source.word(name + 1 + usize::from(is_bracketed)) == Word::OpenParenthesis;
                self.outline.declares_object |= !is_typedef && !is_function;
            }
            first.get_or_insert(declarator);
            self.trailing_attributes();
            if self.eat(Word::Equals) {
                self.expression(Word::Comma);
            }
            if !self.eat(Word::Comma) {
                return first.unwrap_or_default();
            }
        }
    }

    pub(super) fn type_name(&mut self) {
        self.specifiers(Context::Typed);
        self.declarator(true);
    }

    /// Tells whether `typedef` is among them.
    fn specifiers(&mut self, context: Context) -> bool {
        let (mut is_typedef, mut has_type) = (false, false);
        let mut has_tag = false;
        loop {
            self.outline.runs_on |= has_tag
                && self.is_type_at(self.at)
                && !matches!(self.word(), Word::AttributeOpen | Word::Vendor | Word::Qualifier)
                && self.source.tokens[self.at].is_in_first_column();
            match self.word() {
                Word::Atomic | Word::Typeof | Word::Alignas if self.peek(1) == Word::OpenParenthesis => {
                    has_type |= self.word() != Word::Alignas;
                    self.at += 1;
                    self.parenthesized();
                }
                Word::Storage | Word::Qualifier | Word::Atomic | Word::Vendor => {
                    is_typedef |= self.source.text(self.at) == "typedef";
                    self.at += 1;
                }
                Word::Primitive => {
                    has_type |= canonical(self.source.text(self.at)) != "_Complex";
                    self.at += 1;
                }
                Word::AttributeOpen => self.attributes(),
                Word::Record | Word::Enum => {
                    (has_type, has_tag) = (true, true);
                    self.nested(Self::tagged);
                }
                Word::Identifier if !has_type && self.eat_stray(Self::is_leading_stray) => {}
                Word::Identifier => match self.meaning(self.at) {
                    Some(Meaning::Type) if !has_type => {
                        has_type = true;
                        self.mark(Word::TypeName);
                    }
                    None if self.is_stray_specifier(has_type) => self.mark(Word::Stray),
                    None if !has_type && (context == Context::Typed || self.is_unknown_type()) => {
                        has_type = true;
                        self.mark(Word::TypeName);
                    }
                    _ => return is_typedef,
                },
                _ => return is_typedef,
            }
        }
    }

    fn parenthesized(&mut self) {
        if self.eat(Word::OpenParenthesis) {
            self.nested(|this| this.expression(Word::End));
            self.eat(Word::CloseParenthesis);
        }
    }

    fn attributes(&mut self) {
        loop {
            if self.eat(Word::AttributeOpen) {
                self.nested(|this| this.expression(Word::End));
                self.eat(Word::AttributeClose);
            } else if !self.eat(Word::Vendor) {
                return;
            }
        }
    }

    fn trailing_attributes(&mut self) {
        loop {
            self.attributes();
            if self.eat(Word::Asm) {
                self.parenthesized();
            } else if !self.eat_stray(Self::is_trailing_stray) {
                return;
            }
        }
    }

    /// A struct, union or enum specifier.
    fn tagged(&mut self) {
        let is_enum = self.word() == Word::Enum;
        self.at += 1;
        self.attributes();
        if self.word() == Word::Identifier && self.peek(1) == Word::Identifier && self.peek(2) == Word::OpenBrace {
            self.mark(Word::Stray);
        }
        let tag = (self.word() == Word::Identifier).then_some(self.at);
        if tag.is_some() {
            self.mark(Word::Name);
        }
        if is_enum && self.word() == Word::Colon && self.is_type_at(self.at + 1) {
            self.mark(Word::UnderlyingColon);
            self.specifiers(Context::Typed);
        }
        if !self.eat(Word::OpenBrace) {
            return;
        }
        if let Some(tag) = tag {
            self.declare(tag, Meaning::Tag);
        }
        while !matches!(self.word(), Word::CloseBrace | Word::End) && !self.word().starts_statement() {
            let start = self.at;
            if is_enum {
                self.enumerator();
            } else {
                self.member_declaration();
            }
            self.at = self.at.max(start + 1);
        }
        self.eat(Word::CloseBrace);
    }

    fn enumerator(&mut self) {
        let name = self.at;
        if self.eat(Word::Identifier) {
            self.expression(Word::Comma);
            self.declare(name, Meaning::Value);
        }
    }

    fn member_declaration(&mut self) {
        if self.word() == Word::StaticAssert {
            return self.expression(Word::End);
        }
        self.specifiers(Context::Typed);
        loop {
            if let Some(name) = self.declarator(false).name {
                self.source.words[name] = Word::Name;
            }
            self.trailing_attributes();
            if self.eat(Word::Colon) {
                self.expression(Word::Comma);
            }
            if !self.eat(Word::Comma) {
                return;
            }
        }
    }

    fn declarator(&mut self, may_be_abstract: bool) -> Declarator {
        loop {
            match self.word() {
                Word::Star | Word::Qualifier | Word::Atomic => self.at += 1,
                Word::AttributeOpen | Word::Vendor => self.attributes(),
                Word::Identifier if self.is_stray_specifier(true) && self.meaning(self.at).is_none() => {
                    self.mark(Word::Stray);
                }
                _ => break,
            }
        }
        let mut declarator = Declarator::default();
        if self.eat(Word::Identifier) {
            declarator.name = Some(self.at - 1);
        } else if self.word() == Word::OpenParenthesis && !(may_be_abstract && self.opens_parameters()) {
            self.at += 1;
            declarator = self.nested(|this| this.declarator(may_be_abstract));
            self.eat(Word::CloseParenthesis);
        }
        loop {
            if self.eat(Word::OpenBracket) {
                self.nested(|this| this.expression(Word::End));
                self.eat(Word::CloseBracket);
            } else if self.eat(Word::OpenParenthesis) {
                let names = self.nested(Self::parameters);
                declarator.parameters.get_or_insert(names);
            } else {
                return declarator;
            }
        }
    }

    fn opens_parameters(&self) -> bool {
        self.peek(1) == Word::CloseParenthesis || self.is_type_at(self.at + 1)
    }

    /// Takes the closing parenthesis too. Gives the indices of the names.
    fn parameters(&mut self) -> Vec<usize> {
        let mut names = Vec::new();
        let is_old_style = self.is_list_of_names();
        self.scopes.open();
        loop {
            if !is_old_style {
                self.specifiers(Context::Typed);
            }
            if let Some(name) = self.declarator(true).name {
                self.declare(name, Meaning::Value);
                names.push(name);
            }
            self.trailing_attributes();
            self.eat(Word::Punctuator);
            if !self.eat(Word::Comma) {
                break;
            }
        }
        self.scopes.close();
        self.eat(Word::CloseParenthesis);
        names
    }

    fn is_list_of_names(&self) -> bool {
        let mut at = self.at;
        while self.source.word(at) == Word::Identifier && !self.is_type_at(at) {
            if self.source.word(at + 1) != Word::Comma {
                return self.source.word(at + 1) == Word::CloseParenthesis;
            }
            at += 2;
        }
        false
    }
}
