//! The conditions of annotations, as C over 128-bit integers.
//!
//! A clause may read through any pointer and divide by anything. It is tested only when all of that can be done.

use boundwise_frontend::{Clause, Kind, Node};
use boundwise_ir::CheckKind;
use boundwise_preprocess::Spelling;

use crate::facts::{Guarded, readable};
use crate::planter::{Planter, deeper, is_place, plain};

/// Operands are repeated in guards and chains, so the text of a deep clause could grow without bound.
const LONGEST_TEXT: usize = 1 << 16;

/// What the names of a contract stand for.
#[derive(Default)]
pub struct Scope<'a> {
    pub parameters: Vec<(Spelling, &'a str)>,
    pub result: Option<&'a str>,
}

struct Translator<'a, 'b> {
    planter: &'a mut Planter<'b>,
    scope: &'a Scope<'a>,
    guards: Vec<String>,
}

impl Planter<'_> {
    pub fn translate_clause(&mut self, clause: &Clause, scope: &Scope) -> Option<Guarded> {
        let mut translator = Translator { planter: self, scope, guards: Vec::new() };
        let text = translator.value(clause.condition())?;
        Some(Guarded { guards: translator.guards, text })
    }

    /// Of the clauses of this kind that stand before a token.
    pub fn test_clauses_before(&mut self, token: u32, kind: CheckKind) -> String {
        let clauses = &self.syntax.clauses;
        let here = clauses[clauses.partition_point(|&(next, _)| next < token)..].iter();
        let mut tests = String::new();
        for (_, clause) in here.take_while(|&&(next, _)| next == token).filter(|(_, clause)| clause.kind == kind) {
            let checks = self.sites.checks.remove(&(clause.span, kind));
            if let Some(&[check]) = checks.as_deref()
                && let Some(condition) = self.translate_clause(clause, &Scope::default())
            {
                tests += &condition.guard(&self.test_check(check, &condition.text));
            }
        }
        tests
    }
}

impl Translator<'_, '_> {
    fn value(&mut self, node: Node) -> Option<String> {
        deeper(|| self.value_here(node.without_parentheses())).filter(|text| text.len() < LONGEST_TEXT)
    }

    fn value_here(&mut self, node: Node) -> Option<String> {
        Some(match (node.kind(), node.text()) {
            _ if is_place(node) => format!("__bw_exact({})", self.place(node)?),
            (Kind::Number | Kind::Character | Kind::SizeExpression, _) => format!("__bw_exact({})", plain(node)),
            (Kind::LogicName, "\\true") => "1".into(),
            (Kind::LogicName, "\\false") => "0".into(),
            (Kind::LogicName, "\\null") => "(void *)0".into(),
            (Kind::LogicName, "\\result") => format!("__bw_exact({})", self.scope.result?),
            (Kind::CallExpression, "\\old") => self.old(node.child(1).children().next()?)?,
            (Kind::PrefixExpression, "&") => format!("(&{})", self.place(node.child(0))?),
            (Kind::PrefixExpression, sign @ ("+" | "-" | "!" | "~")) => {
                format!("({sign}{})", self.value(node.child(0))?)
            }
            (Kind::CastExpression, _) => {
                format!("__bw_exact(({}){})", plain(node.child(0)), self.value(node.child(1))?)
            }
            (Kind::ConditionalExpression, _) => {
                let parts: Vec<String> = node.children().map(|part| self.value(part)).collect::<Option<_>>()?;
                format!("({} ? {} : {})", parts[0], parts[1], parts.get(2)?)
            }
            (Kind::BinaryExpression, _) if is_comparison(node) => self.chain(node)?,
            (Kind::BinaryExpression, _) => self.binary(node)?,
            _ => return None,
        })
    }

    fn place(&mut self, node: Node) -> Option<String> {
        let node = node.without_parentheses();
        let pointer = match node.kind() {
            Kind::Identifier => {
                let parameter = self.scope.parameters.iter().find(|(name, _)| *name == node.spelling());
                return Some(parameter.map_or(node.text(), |&(_, copy)| copy).into());
            }
            Kind::LogicName if node.text() == "\\result" => return Some(self.scope.result?.into()),
            Kind::MemberExpression if node.child(0).text_after() == "." => {
                return Some(format!("{}.{}", deeper(|| self.place(node.child(0)))?, node.child(1).text()));
            }
            Kind::IndexExpression => format!("({} + {})", self.value(node.child(0))?, self.value(node.child(1))?),
            _ if is_place(node) => self.value(node.child(0))?,
            _ => return None,
        };
        self.guards.push(readable(&pointer));
        Some(match node.kind() {
            Kind::MemberExpression => format!("(*{pointer}).{}", node.child(1).text()),
            _ => format!("(*{pointer})"),
        })
    }

    /// Keeps the operand's value from the function's entry.
    fn old(&mut self, operand: Node) -> Option<String> {
        let outer = std::mem::take(&mut self.guards);
        let text = self.value(operand)?;
        let value = Guarded { guards: std::mem::replace(&mut self.guards, outer), text };
        let (copy, is_kept) = (self.planter.variable(), self.planter.variable());
        let keep = value.guard(&format!("{copy} = {}, {is_kept} = 1;", value.text));
        self.planter.prologue +=
            &format!("__typeof__(((void)0, {})) {copy} = 0; _Bool {is_kept} = 0; {keep}", value.text);
        self.guards.push(is_kept);
        Some(copy)
    }

    fn binary(&mut self, node: Node) -> Option<String> {
        let (left, right) = (self.value(node.child(0))?, self.value(node.child(1))?);
        let operator = node.child(0).text_after();
        match operator {
            "==>" => return Some(format!("(!{left} || {right})")),
            "<==>" => return Some(format!("(!{left} == !{right})")),
            "^^" => return Some(format!("(!{left} != !{right})")),
            "/" | "%" => self.guards.push(format!("{right} != 0")),
            "<<" | ">>" => self.guards.push(format!("{right} >= 0 && {right} < 64")),
            "*" => self.guards.push(format!("__builtin_fabs((double){left} * (double){right}) < 0x1p120")),
            _ => {}
        }
        Some(format!("({left} {operator} {right})"))
    }

    /// `a < b == c` means `a < b && b == c`.
    fn chain(&mut self, node: Node) -> Option<String> {
        let (mut operands, mut pending) = (Vec::new(), vec![node]);
        while let Some(part) = pending.pop() {
            if is_comparison(part) {
                pending.extend([part.child(1), part.child(0)]);
            } else {
                operands.push((self.value(part)?, part.text_after()));
            }
        }
        let links: Vec<_> =
            operands.windows(2).map(|pair| format!("{} {} {}", pair[0].0, pair[0].1, pair[1].0)).collect();
        Some(format!("({})", links.join(" && ")))
    }
}

fn is_comparison(node: Node) -> bool {
    node.kind() == Kind::BinaryExpression && matches!(node.child(0).text_after(), "==" | "!=" | "<" | "<=" | ">" | ">=")
}
