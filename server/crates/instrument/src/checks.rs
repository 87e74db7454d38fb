//! Tests of run-time checks and asserts, placed before the operation that they guard.
//!
//! Several checks of one kind may share a span: `*p` in `(*p)->next` must have a pointer and must give one. The
//! statements of the IR at that span tell which is which.

use boundwise_analysis::Verdict;
use boundwise_frontend::{Kind, Node};
use boundwise_ir::{BinaryOp, CheckKind, Constant, IntType, Operand, Rvalue, Span, StatementKind, Test, Type};

use crate::expressions::is_write;
use crate::ledger::literal;
use crate::planter::{Planter, is_place, plain};
use crate::sites::Check;

impl Planter<'_> {
    fn first_check(&mut self, span: Span, kind: CheckKind) -> Option<Check> {
        self.sites.checks.get_mut(&(span, kind)).filter(|checks| !checks.is_empty()).map(|checks| checks.remove(0))
    }

    fn last_check(&mut self, span: Span, kind: CheckKind) -> Option<Check> {
        self.sites.checks.get_mut(&(span, kind))?.pop()
    }

    /// A check that is called unreachable breaks by being reached.
    pub fn test_check(&mut self, check: Check, condition: &str) -> String {
        self.ledger.test(check.claim, if check.verdict == Verdict::Unreachable { "0" } else { condition })
    }

    fn test_check_range(&mut self, check: Check, value: &str, low: i128, high: i128) -> String {
        match check.verdict {
            Verdict::Unreachable => self.ledger.test(check.claim, "0"),
            _ => self.ledger.test_range(check.claim, value, low, high),
        }
    }

    /// The checks that the node's own operator makes.
    pub fn check_operands(&mut self, node: Node) {
        match node.kind() {
            Kind::CallExpression => self.check_call(node),
            Kind::CastExpression => {
                if let Some((Rvalue::Convert { checked: true, .. }, Type::Int(ty))) =
                    { self.sites.operations(node.span()).next() }
                {
                    self.with_value(node.child(1), |this, value| this.check_truncation(node.span(), value, ty));
                }
            }
            Kind::Identifier => {}
            _ if is_place(node) => self.check_access(node),
            _ => self.check_arithmetic(node),
        }
    }

    /// The checks that the node's value meets where it is used: as a pointer, or in an implicit conversion.
    pub fn check_result(&mut self, node: Node, value: &str) -> String {
        let span = node.span();
        // A built-in function that is no call has checks of its arguments at its own span.
        let is_call = |statement: &StatementKind| matches!(statement, StatementKind::Call { .. });
        let is_built_in = node.kind() == Kind::CallExpression && !self.sites.statements(span).any(is_call);
        let is_dereferenced = !is_built_in && self.sites.statements(span).any(is_null_check);
        if let Some(check) = is_dereferenced.then(|| self.last_check(span, CheckKind::NullDereference)).flatten() {
            return self.test_check(check, &format!("!!{value}"));
        }
        let is_target = |statement: &StatementKind| matches!(statement, StatementKind::Store { .. });
        match self.sites.operations(span).last() {
            Some((Rvalue::Convert { checked: true, .. }, Type::Int(ty)))
                if !is_write(node) && !self.sites.statements(span).any(is_target) =>
            {
                self.check_truncation(span, value, ty)
            }
            _ => String::new(),
        }
    }

    fn check_truncation(&mut self, span: Span, value: &str, ty: IntType) -> String {
        let Some(check) = (ty.bits <= 64).then(|| self.last_check(span, CheckKind::Overflow)).flatten() else {
            return String::new();
        };
        let (low, high) = (literal(ty.min()), literal(ty.max()));
        let fits = format!("{low} <= (__bw_int){value} && (__bw_int){value} <= {high}");
        self.test_check(check, &format!("{value} > -0x1p100 && {value} < 0x1p100 && {fits}"))
    }

    fn check_call(&mut self, node: Node) {
        if let Some(check) = self.first_check(node.span(), CheckKind::Assert) {
            let (row, condition) = (self.ledger.plant(check.claim), node.child(1).child(0).span());
            match check.verdict {
                Verdict::Unreachable => self.wrap(condition, format!("(__bw_test({row}, 0), "), ")"),
                _ => self.wrap(condition, format!("__bw_test({row}, "), ")"),
            }
        }
        self.check_memory_function(node);
        self.check_preconditions(node);
    }

    /// `memcpy` and its kin have a check of each kind for each pointer, in order, unless there are no bytes.
    fn check_memory_function(&mut self, call: Node) {
        let pointers = match call.text().trim_start_matches("__builtin_") {
            _ if call.child(0).kind() != Kind::Identifier => return,
            "memcpy" | "memmove" | "memcmp" => 2,
            "memset" | "strncpy" => 1,
            _ => return,
        };
        let arguments: Vec<Node> = call.child(1).children().collect();
        if arguments.len() != 3 || self.sites.statements(call.span()).any(is_null_check) {
            return;
        }
        let variables = [(); 3].map(|()| self.variable());
        let (bytes, mut tests) = (format!("(__SIZE_TYPE__){}", variables[2]), String::new());
        for kind in [CheckKind::NullDereference, CheckKind::OutOfBounds] {
            let checks = self.sites.checks.remove(&(call.span(), kind)).filter(|checks| checks.len() == pointers);
            for (check, pointer) in checks.into_iter().flatten().zip(&variables) {
                tests += &match (kind, check.verdict) {
                    (CheckKind::NullDereference, _) | (_, Verdict::Unreachable) => {
                        format!("if ({bytes}) {}", self.test_check(check, &format!("!!{pointer}")))
                    }
                    _ => format!("if ({bytes}) __bw_within({}, {pointer}, {bytes});", self.ledger.plant(check.claim)),
                };
            }
        }
        if !tests.is_empty() {
            let bind = |position: usize| format!("__bw_let {} = ((void)0, ", variables[position]);
            self.replace(call.span().start, "({".into());
            self.replace_after(call.child(0), bind(0));
            self.replace_after(arguments[0], format!("); {}", bind(1)));
            self.replace_after(arguments[1], format!("); {}", bind(2)));
            self.replace_after(arguments[2], format!("); {tests} {}({}); }})", call.text(), variables.join(", ")));
        }
    }

    fn check_access(&mut self, node: Node) {
        let span = node.span();
        let is_load = |statement: &&StatementKind| matches!(statement, StatementKind::Assign(_, Rvalue::Load { .. }));
        let tests = self.sites.statements(span).take_while(|statement| !is_load(statement));
        let tests: Vec<Test> =
            tests.filter_map(|one| if let StatementKind::Check(test) = one { Some(*test) } else { None }).collect();
        for test in tests {
            match test {
                // In `index[pointer]` the operands are the other way round, and the tests of them never run.
                Test::NotNull(_) if node.kind() != Kind::MemberExpression => {
                    let Some(check) = self.first_check(span, CheckKind::NullDereference) else { continue };
                    self.with_value(node.child(0), |this, value| {
                        format!("if (__bw_is_pointer({value})) {}", this.test_check(check, &format!("!!{value}")))
                    });
                }
                Test::NotNull(_) => {}
                Test::Index { length, .. } => self.check_index(node, length),
                Test::Within { .. } => self.check_within(node),
            }
        }
    }

    fn check_index(&mut self, node: Node, length: Operand) {
        let Some(check) = self.first_check(node.span(), CheckKind::OutOfBounds) else { return };
        if node.kind() != Kind::IndexExpression {
            return;
        }
        let array = node.child(0);
        self.with_value(node.child(1), |this, index| {
            let test = match length {
                Operand::Constant(Constant::Int(length, _)) => {
                    this.test_check_range(check, &format!("(__bw_int){index}"), 0, length - 1)
                }
                _ if this.effects_in(array) > 0 => return String::new(),
                _ => {
                    let length = format!("sizeof({0}) / sizeof({0})[0]", plain(array));
                    this.test_check(check, &format!("{index} >= 0 && (__bw_int){index} < {length}"))
                }
            };
            format!("if (!__bw_is_pointer({index})) {test}")
        });
    }

    /// Open checks of this kind are too many to test, and AddressSanitizer itself finds those that fail.
    fn check_within(&mut self, node: Node) {
        let Some(check) = self.first_check(node.span(), CheckKind::OutOfBounds) else { return };
        let has_address =
            node.kind() != Kind::MemberExpression || !self.shared.bit_fields.contains(&node.child(1).spelling());
        if check.verdict.holds() && has_address {
            let address = self.variable();
            let test = match check.verdict {
                Verdict::Unreachable => self.ledger.test(check.claim, "0"),
                _ => format!("__bw_within({}, {address}, sizeof *{address});", self.ledger.plant(check.claim)),
            };
            self.wrap(node.span(), format!("(*({{ __bw_let {address} = &"), &format!("; {test} {address}; }}))"));
        }
    }

    fn check_arithmetic(&mut self, node: Node) {
        let span = node.span();
        let operation = self.sites.operations(span).find_map(|operation| match operation {
            (&Rvalue::Binary { op, checked: true, .. }, Type::Int(ty)) if ty.bits <= 64 => Some((op, ty)),
            _ => None,
        });
        let (Some(operation), Some(first)) = (operation, node.children().next()) else { return };
        // The target of an update is read a second time, if that does no harm.
        let is_volatile = |statement: &StatementKind| matches!(statement, StatementKind::Assign(_, Rvalue::Load { access, .. }) if access.volatile);
        let is_steady =
            self.effects_in(first) == 0 && !self.sites.statements(first.without_parentheses().span()).any(is_volatile);
        let target = (is_write(node) && is_steady).then(|| format!("({})", plain(first)));
        match node.kind() {
            Kind::BinaryExpression => {
                let (left, right) = (self.variable(), self.variable());
                let tests = self.test_operation(span, operation, Some(&left), &right);
                self.replace_after(first, format!("); __bw_let {right} = +("));
                let close = format!("); {tests} {left} {} {right}; }})", first.text_after());
                self.wrap(span, format!("({{ __bw_let {left} = +("), &close);
            }
            Kind::AssignmentExpression => self.with_value(node.child(1), |this, right| {
                this.test_operation(span, operation, target.as_deref(), right)
            }),
            _ if is_write(node) => {
                let tests = self.test_operation(span, operation, target.as_deref(), "1");
                self.wrap(span, format!("({{ {tests} "), "; })");
            }
            Kind::PrefixExpression => {
                self.with_value(first, |this, right| this.test_operation(span, operation, Some("0"), right))
            }
            _ => {}
        }
    }

    fn test_operation(&mut self, span: Span, (op, ty): (BinaryOp, IntType), left: Option<&str>, right: &str) -> String {
        let mut tests = String::new();
        if let Some(check) = self.first_check(span, CheckKind::Shift) {
            tests += &self.test_check_range(check, right, 0, i128::from(ty.bits) - 1);
        }
        if let Some(check) = self.first_check(span, CheckKind::DivisionByZero) {
            tests += &self.test_check(check, &format!("{right} != 0"));
        }
        let sign = match op {
            BinaryOp::Add => '+',
            BinaryOp::Subtract => '-',
            BinaryOp::Multiply => '*',
            BinaryOp::Divide | BinaryOp::Remainder => '/',
            _ => return tests,
        };
        if ty.signed
            && let (Some(check), Some(left)) = (self.first_check(span, CheckKind::Overflow), left)
        {
            tests.extend((sign == '/').then(|| format!("if ({right}) ")));
            tests += &self.test_check_range(check, &format!("(__bw_int){left} {sign} {right}"), ty.min(), ty.max());
        }
        tests
    }
}

fn is_null_check(statement: &StatementKind) -> bool {
    matches!(statement, StatementKind::Check(Test::NotNull(_)))
}
