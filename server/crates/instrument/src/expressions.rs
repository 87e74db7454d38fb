//! Tests of the values that expressions read, write and compute.

use boundwise_frontend::{Field, Kind, Node};
use boundwise_ir::{Role, Rvalue, Span, StatementKind};

use crate::planter::{Planter, deeper, is_place};
use crate::sites::Observed;
use crate::values::Subject;

impl<'a> Planter<'a> {
    /// With `is_raced`, an operand that may come before or after this one has an effect. A fact over other names then
    /// holds in the order that the analysis shows, which need not be the compiler's.
    pub fn expression(&mut self, node: Node, is_raced: bool) {
        match node.kind() {
            Kind::StatementExpression => return self.block(node.child(0)),
            Kind::Type | Kind::SizeExpression => return,
            _ => {}
        }
        let (is_unordered, effects) = (is_unordered(node), node.children().map(|child| self.effects_in(child)).sum());
        // The first argument of `va_arg` and its kin must stay a place.
        if !(node.kind() == Kind::CallExpression && node.text().starts_with("__builtin_va_")) {
            for child in node.children() {
                let is_raced = is_raced || (is_unordered && self.effects_in(child) < effects);
                deeper(|| self.expression(child, is_raced));
            }
        }
        if !self.may_enclose(node) || matches!(node.kind(), Kind::Arguments | Kind::ParenthesizedExpression) {
            return;
        }
        self.check_operands(node);
        self.position = node.span().start;
        if is_write(node) {
            self.written(node, is_raced);
        }
        let read = self.take_observed(node.span(), |role| role == Role::Read && is_place(node));
        let computed = self.gives_first_operation(node).then(|| self.sites.computed.remove(&node.span())).flatten();
        self.with_value(node, |this, variable| {
            let subject = Subject { name: "", variable, may_read: &|_| !is_raced };
            let mut tests = String::new();
            tests.extend(
                read.map(|read| this.test_properties(&read.properties, Subject { name: read.name, ..subject })),
            );
            tests += &this.check_result(node, variable);
            tests.extend(computed.map(|properties| this.test_properties(&properties, subject)));
            tests
        });
    }

    pub fn take_observed(&mut self, span: Span, is_wanted: impl Fn(Role) -> bool) -> Option<Observed<'a>> {
        self.sites.named.get(&span).filter(|observed| is_wanted(observed.role))?;
        self.sites.named.remove(&span)
    }

    /// Whether the first operation at the node's span gives or converts the node's value. That of `i++` does neither.
    fn gives_first_operation(&self, node: Node) -> bool {
        let span = node.span();
        let is_conversion = matches!(self.sites.operations(span).next(), Some((Rvalue::Convert { .. }, _)));
        let is_offset = |statement| matches!(statement, &StatementKind::Assign(_, Rvalue::Offset { .. }));
        match node.kind() {
            _ if is_write(node) => false,
            Kind::BinaryExpression => !self.sites.statements(span).any(is_offset),
            Kind::CastExpression => true,
            Kind::PrefixExpression if matches!(node.text(), "-" | "~") => true,
            // The target of `+=` is converted at its own span, and must stay a place.
            _ if is_place(node) => is_conversion && self.is_read(span),
            _ => is_conversion,
        }
    }

    fn is_read(&self, span: Span) -> bool {
        self.sites
            .statements(span)
            .any(|statement| matches!(statement, StatementKind::Observe { role: Role::Read, .. }))
    }

    fn written(&mut self, node: Node, is_raced: bool) {
        let (span, target) = (node.span(), node.child(0));
        let observed = self.take_observed(target.without_parentheses().span(), |role| role != Role::Read);
        // With no conversion after it, the result of an update's operator is what is stored.
        let is_stored = matches!(self.sites.operations(span).collect::<Vec<_>>()[..], [(Rvalue::Binary { .. }, _)]);
        let computed = is_stored.then(|| self.sites.computed.remove(&span)).flatten();
        self.with_value(node, |this, variable| {
            let is_postfix = node.kind() == Kind::PostfixExpression;
            let stored = &if is_postfix { this.variable() } else { variable.into() };
            let subject = Subject { name: "", variable: stored, may_read: &|_| !is_raced };
            let mut tests = String::new();
            tests.extend(computed.map(|properties| this.test_properties(&properties, subject)));
            tests.extend(
                observed.map(|one| this.test_properties(&one.properties, Subject { name: one.name, ..subject })),
            );
            if is_postfix && !tests.is_empty() {
                tests = format!("__bw_let {stored} = {variable}; {stored}{}; {tests}", target.text_after());
            }
            tests
        });
    }

    pub fn declaration(&mut self, node: Node) {
        let is_inferred = node.field(Field::Specifiers).children().any(|specifier| specifier.text() == "__auto_type");
        for declarator in node.children_of(Kind::InitDeclarator) {
            let Some(value) = declarator.optional(Field::Value) else { continue };
            self.expression(value, false);
            let name = declared_name(declarator);
            if is_inferred || value.kind() == Kind::InitializerList || !self.may_enclose(value) {
                continue;
            }
            let Some(observed) = self.take_observed(name.span(), |_| true) else { continue };
            let variable = &self.variable();
            self.position = value.span().start;
            // The variable has not been given its value yet.
            let may_read = &|other: &str| !other.contains(observed.name);
            let tests = self.test_properties(&observed.properties, Subject { name: observed.name, variable, may_read });
            if !tests.is_empty() {
                let open = format!("({{ register __typeof__(((void)0, {})) {variable} = ", name.text());
                self.wrap(value.span(), open, &format!("; {tests} {variable}; }})"));
            }
        }
    }
}

pub fn declared_name(mut declarator: Node) -> Node {
    while let Some(inner) = declarator.optional(Field::Declarator) {
        declarator = inner;
    }
    declarator
}

pub fn is_write(node: Node) -> bool {
    matches!(node.kind(), Kind::AssignmentExpression | Kind::PostfixExpression)
        || (node.kind() == Kind::PrefixExpression && matches!(node.text(), "++" | "--"))
}

fn is_unordered(node: Node) -> bool {
    match node.kind() {
        Kind::BinaryExpression => !matches!(node.child(0).text_after(), "&&" | "||"),
        Kind::CommaExpression | Kind::ConditionalExpression => false,
        _ => true,
    }
}
