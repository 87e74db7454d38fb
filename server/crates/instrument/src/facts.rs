//! The linear facts of hints and hovers, as C over integers that do not wrap.
//!
//! A fact is a chain of comparisons between sums, or `sum % modulus == 0`. Its names are those of the function's IR. A
//! path such as `s->length` is read only if each step of it can be.

use boundwise_ir::{Body, NameId, StatementKind, Type};
use rustc_hash::FxHashMap;

use crate::ledger::{ClaimId, literal};
use crate::planter::Planter;
use crate::values::Subject;

const COMPARISONS: [&str; 5] = [" <= ", " >= ", " == ", " < ", " > "];

/// C that may be evaluated once its guards have been found true, in order.
#[derive(Default)]
pub struct Guarded {
    pub guards: Vec<String>,
    pub text: String,
}

impl Guarded {
    pub fn guard(&self, statement: &str) -> String {
        if self.guards.is_empty() { statement.into() } else { format!("if ({}) {statement}", self.guards.join(" && ")) }
    }
}

pub struct Names<'a> {
    body: &'a Body,
    by_text: FxHashMap<&'a str, Vec<(NameId, Type)>>,
    longest: usize,
}

impl<'a> Names<'a> {
    pub fn new(body: &'a Body) -> Self {
        let mut by_text: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for statement in body.blocks.iter().flat_map(|block| &block.statements) {
            if let StatementKind::Observe { name, value, .. } = statement.kind {
                let namesakes = by_text.entry(&*body.names[name].text).or_default();
                if namesakes.iter().all(|&(other, _)| other != name) {
                    namesakes.push((name, body.type_of(value)));
                }
            }
        }
        Self { body, longest: by_text.keys().map(|text| text.len()).max().unwrap_or(0), by_text }
    }

    /// The longest name that `text` starts with, and for a pointer the size of its elements.
    fn at_start<'t>(&self, text: &'t str, position: u32) -> Option<(&'t str, Option<u64>)> {
        let ends = text.match_indices([' ', ')']).map(|(end, _)| end).chain([text.len()]);
        let (name, namesakes) = ends
            .take_while(|&end| end <= self.longest)
            .filter_map(|end| Some((&text[..end], self.by_text.get(&text[..end])?)))
            .last()?;
        let scope = |&&(id, _): &&(NameId, Type)| self.body.names[id].scope;
        let visible = namesakes.iter().filter(|name| (scope(name).start..scope(name).end).contains(&position));
        let &(id, ty) = visible.max_by_key(|name| scope(name).start)?;
        Some((name, (ty == Type::Pointer).then(|| self.body.names[id].stride.max(1))))
    }

    /// Whether the name can only mean one object of a known size, which is in memory and in scope at this token.
    pub fn is_object(&self, text: &str, position: u32) -> bool {
        let Body { names, locals, globals, .. } = self.body;
        let mut namesakes = names.entries().filter(|(_, name)| name.declaration.is_some() && *name.text == *text);
        let mut globals = globals.iter().map(|global| &global.data).filter(|global| *global.name == *text);
        match (namesakes.next(), namesakes.next(), globals.next()) {
            (Some((id, name)), None, None) => {
                (name.scope.start..name.scope.end).contains(&position) && locals.iter().any(|one| one.name == Some(id))
            }
            (None, _, Some(global)) => global.symbol == global.name && global.initial.is_some(),
            _ => false,
        }
    }

    /// The fact or sum as it reads at this token of the function.
    pub fn translate(&self, text: &str, position: u32, subject: Option<Subject>) -> Option<Guarded> {
        let mut reader = Reader { names: self, position, subject, rest: text, guards: Vec::new() };
        let text = reader.fact()?;
        reader.rest.is_empty().then_some(Guarded { guards: reader.guards, text })
    }
}

struct Reader<'a> {
    names: &'a Names<'a>,
    position: u32,
    subject: Option<Subject<'a>>,
    rest: &'a str,
    guards: Vec<String>,
}

impl Reader<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn fact(&mut self) -> Option<String> {
        let is_grouped = self.names.at_start(self.rest, self.position).is_none() && self.eat("(");
        let mut left = self.sum()?;
        if (!is_grouped || self.eat(")")) && self.eat(" % ") {
            left = format!("({left}) % {}", self.number()?);
        }
        let mut links = Vec::new();
        while let Some(comparison) = COMPARISONS.into_iter().find(|comparison| self.eat(comparison)) {
            let right = self.sum()?;
            links.push(format!("{left}{comparison}{right}"));
            left = right;
        }
        Some(if links.is_empty() { left } else { links.join(" && ") })
    }

    /// What is added to a pointer counts its elements.
    fn sum(&mut self) -> Option<String> {
        let mut text = String::from(if self.eat("-") { "-" } else { "" });
        loop {
            match self.number() {
                Some(factor) if self.eat(" * ") => text += &format!("{factor} * {}", self.name()?.0),
                Some(constant) => text += &format!("(__bw_int){constant}"),
                None => {
                    let (value, stride) = self.name()?;
                    text += &value;
                    if let Some(stride) = stride
                        && let Some(sign) = self.sign()
                    {
                        text += &format!("{sign}{stride} * ");
                        continue;
                    }
                }
            }
            match self.sign() {
                Some(sign) => text += sign,
                None => return Some(text),
            }
        }
    }

    fn sign(&mut self) -> Option<&'static str> {
        [" + ", " - "].into_iter().find(|sign| self.eat(sign))
    }

    fn number(&mut self) -> Option<String> {
        let end = self.rest.find(|character: char| !character.is_ascii_digit()).unwrap_or(self.rest.len());
        let value = self.rest[..end].parse().ok()?;
        self.rest = &self.rest[end..];
        Some(literal(value))
    }

    fn name(&mut self) -> Option<(String, Option<u64>)> {
        let (name, stride) = self.names.at_start(self.rest, self.position)?;
        self.rest = &self.rest[name.len()..];
        let value = match self.subject {
            Some(subject) if subject.name == name => subject.variable,
            Some(subject) if !(subject.may_read)(name) => return None,
            _ => guard_path(name, &mut self.guards).map(|()| name)?,
        };
        Some((format!("(__bw_int){}({value})", if stride.is_some() { "(__UINTPTR_TYPE__)" } else { "" }), stride))
    }
}

pub fn readable(pointer: &str) -> String {
    format!("__bw_readable({pointer}, sizeof *({pointer}))")
}

/// `None` unless it is a name followed only by members, dereferences and constant offsets.
fn guard_path(path: &str, guards: &mut Vec<String>) -> Option<()> {
    let is_word = |character: char| character.is_alphanumeric() || "_$".contains(character);
    let base = path.trim_end_matches(is_word);
    let pointer = if base.is_empty() {
        return (!path.is_empty()).then_some(());
    } else if let Some(pointer) = base.strip_suffix(" + ").or(base.strip_suffix(" - ")) {
        return path[base.len()..].parse::<u64>().ok().and_then(|_| guard_path(pointer, guards));
    } else if let Some(pointer) = path.strip_prefix('*').or(base.strip_suffix("->")) {
        guard_path(pointer, guards)?;
        pointer.to_owned()
    } else if let Some((array, index)) = path.strip_suffix(']').and_then(|path| path.rsplit_once('[')) {
        index.parse::<i64>().ok()?;
        guard_path(array, guards)?;
        format!("&{path}")
    } else {
        return guard_path(base.strip_suffix('.').or_else(|| path.strip_prefix('(')?.strip_suffix(')'))?, guards);
    };
    let guard = readable(&pointer);
    if !guards.contains(&guard) {
        guards.push(guard);
    }
    Some(())
}

impl Planter<'_> {
    pub fn test_formula(&mut self, claim: ClaimId, formula: &str, subject: Option<Subject>) -> Option<String> {
        let condition = self.sites.names.translate(formula, self.position, subject)?;
        Some(condition.guard(&self.ledger.test(claim, &condition.text)))
    }
}
