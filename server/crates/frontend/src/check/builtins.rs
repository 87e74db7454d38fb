//! The built-in functions that are no call: each is rewritten into what it computes.

use boundwise_ir::{BinaryOp, BitCount, CheckKind, Comparison, Span};

use super::{Checker, Mode};
use crate::limits;
use crate::syntax::{Kind, Node, text};
use crate::typed::{Clause, Expression, Form};
use crate::types::{Qualifiers, Rank, Shape, Type};

impl<'a> Checker<'a> {
    /// `None` if it is none of them, or has the wrong number of arguments.
    pub(super) fn builtin(&mut self, name: &str, call: Node) -> Option<Expression<'a>> {
        let (span, arguments) = (call.span(), call.child(1).children().collect::<Vec<_>>());
        if matches!(name, "__boundwise_assert" | "assert") {
            return self.assertion(call, &arguments);
        }
        if let Some(operation) =
            ["__atomic_", "__c11_atomic_", "__sync_"].iter().find_map(|prefix| name.strip_prefix(prefix))
        {
            return Some(self.atomic(operation, &arguments, span));
        }
        let name = name.strip_prefix("__builtin_")?;
        (self.compile_time_builtin(name, &arguments, span))
            .or_else(|| self.control_builtin(name, &arguments, span))
            .or_else(|| self.variadic_builtin(name, &arguments, span))
            .or_else(|| self.overflow_builtin(name, &arguments, span))
            .or_else(|| self.counting_builtin(name, &arguments, span))
            .or_else(|| self.float_builtin(name, &arguments, span))
    }

    fn values(&mut self, arguments: &[Node]) -> Vec<Expression<'a>> {
        arguments
            .iter()
            .filter(|argument| argument.kind() != Kind::Type)
            .map(|&argument| self.value(argument))
            .collect()
    }

    fn assertion(&mut self, call: Node, arguments: &[Node]) -> Option<Expression<'a>> {
        let &[argument] = arguments else { return None };
        self.landmarks += 1;
        self.effects += u32::from(self.mode == Mode::Annotation);
        let value = self.in_mode(Mode::Code, |this| this.value(argument));
        let written = text::as_written(self.unit, call.token(), &call.source().tokens[argument.range()]);
        let clause = Clause {
            kind: CheckKind::Assert,
            condition: self.truth(value),
            text: self.text(written),
            span: Some(call.span()),
        };
        Some(self.term(Form::Assert(self.arena.alloc(clause)), Type::VOID, call.span()))
    }

    /// Through one of these another thread's writes come into view, so each does all that an unknown function may.
    fn atomic(&mut self, operation: &str, arguments: &[Node], span: Span) -> Expression<'a> {
        let values = self.values(arguments);
        let has = |words: &[&str]| words.iter().any(|word| operation.contains(word));
        let is_generic =
            matches!(operation, "load" | "exchange") && values.len() == if operation == "load" { 3 } else { 4 };
        let ty = if has(&["compare_exchange", "bool_compare", "lock_free"]) || operation == "test_and_set" {
            Type::BOOL
        } else if is_generic || has(&["store", "fence", "clear", "synchronize", "release", "init"]) {
            Type::VOID
        } else {
            values.first().map_or(Type::UNKNOWN, |object| self.types.pointee(object.ty).unqualified())
        };
        self.opaque(ty, span, &values, &[])
    }

    fn compile_time_builtin(&mut self, name: &str, arguments: &[Node], span: Span) -> Option<Expression<'a>> {
        let int = self.types.int();
        Some(match (name, arguments) {
            ("offsetof", &[ty, path]) if ty.kind() == Kind::Type => {
                let ty = self.type_name(ty);
                let pointer = self.types.pointer_to(ty);
                let record = self.term(Form::Dereference(self.integer(0, pointer, span)), ty, span);
                let member = self.designated(record, path);
                let address = self.address(member, span);
                match address.constant() {
                    Some(offset) => self.integer(offset, self.types.size_type(), span),
                    None => self.unknown(self.types.size_type(), span, &[address]),
                }
            }
            ("types_compatible_p", &[left, right]) if left.kind() == Kind::Type && right.kind() == Kind::Type => {
                let (left, right) = (self.type_name(left).unqualified(), self.type_name(right).unqualified());
                if left.is_unknown() || right.is_unknown() {
                    return Some(self.unknown(Type::BOOL, span, &[]));
                }
                self.integer(self.types.are_compatible(left, right).into(), int, span)
            }
            ("choose_expr", &[condition, then, otherwise]) => match self.constant(condition) {
                Some(condition) => self.expression(if condition != 0 { then } else { otherwise }),
                None => {
                    let effects = [self.unparsed(then), self.unparsed(otherwise)];
                    self.unknown(Type::UNKNOWN, span, &effects)
                }
            },
            // In code, the answer for a variable depends on the optimiser.
            ("constant_p", &[operand]) => match self.unevaluated(operand).form {
                Form::Int(_) | Form::Float(_) => self.integer(1, int, span),
                _ if self.mode == Mode::Constant => self.integer(0, int, span),
                _ => self.converted(self.unknown(Type::BOOL, span, &[]), int),
            },
            ("object_size" | "dynamic_object_size", _) => self.unknown(self.types.size_type(), span, &[]),
            ("classify_type" | "LINE", _) => self.unknown(int, span, &[]),
            _ => return None,
        })
    }

    /// The second argument of `offsetof`.
    fn designated(&mut self, record: Expression<'a>, path: Node) -> Expression<'a> {
        limits::deeper(|| match path.kind() {
            Kind::Identifier => self.member_of(record, path, path.span()),
            Kind::MemberExpression => {
                let base = self.designated(record, path.child(0));
                self.member_of(base, path.child(1), path.span())
            }
            Kind::IndexExpression => {
                let (base, index) = (self.designated(record, path.child(0)), self.value(path.child(1)));
                let (element, index) = (self.types.elements(base.ty), self.as_index(index));
                self.term(Form::Element(base, index), element.map_or(Type::UNKNOWN, |array| array.element), path.span())
            }
            _ => self.unknown_place(path.span(), &[]),
        })
    }

    fn control_builtin(&mut self, name: &str, arguments: &[Node], span: Span) -> Option<Expression<'a>> {
        let pointer = |this: &mut Self| this.types.pointer_to(Type::VOID);
        Some(match (name, arguments) {
            ("expect" | "expect_with_probability" | "unpredictable" | "assume_aligned", [first, rest @ ..]) => {
                let ty = if name == "assume_aligned" { pointer(self) } else { self.types.integer(Rank::Long, true) };
                let (value, mut hints) = (self.value(*first), self.values(rest));
                let value = self.converted_at(value, ty, span);
                hints.retain(|hint| !matches!(hint.form, Form::Int(_) | Form::Float(_)));
                if hints.is_empty() {
                    value
                } else {
                    self.term(Form::Comma(self.unknown(Type::VOID, span, &hints), value), ty, span)
                }
            }
            ("unreachable" | "trap", []) => self.term(Form::Stop, Type::VOID, span),
            ("assume", _) => self.unknown(Type::VOID, span, &[]),
            ("prefetch", _) => {
                let values = self.values(arguments);
                self.unknown(Type::VOID, span, &values)
            }
            ("frame_address" | "return_address" | "extract_return_addr" | "thread_pointer", _) => {
                let (ty, values) = (pointer(self), self.values(arguments));
                self.unknown(ty, span, &values)
            }
            ("alloca" | "alloca_with_align", [bytes, ..]) => {
                let bytes = self.value(*bytes);
                let (bytes, ty) = (self.converted(bytes, self.types.size_type()), pointer(self));
                self.term(Form::Allocate(bytes), ty, span)
            }
            _ => return None,
        })
    }

    /// A `va_list` is opaque bytes that nothing reads, so only the results matter.
    fn variadic_builtin(&mut self, name: &str, arguments: &[Node], span: Span) -> Option<Expression<'a>> {
        let (ty, lists) = match (name, arguments) {
            ("va_start" | "c23_va_start" | "va_end" | "va_copy", [_, ..]) => (Type::VOID, &arguments[..1]),
            ("va_arg", &[_, ty]) if ty.kind() == Kind::Type => (self.type_name(ty).unqualified(), &arguments[..1]),
            ("va_arg_pack" | "va_arg_pack_len", []) => (self.types.int(), arguments),
            _ => return None,
        };
        self.effects += 1;
        let values = self.values(lists);
        let evaluated = self.unknown(Type::VOID, span, &values);
        Some(self.term(Form::Comma(evaluated, self.unknown(ty, span, &[])), ty, span))
    }

    /// The exact result is computed, stored wrapped, and compared with what was stored.
    fn overflow_builtin(&mut self, name: &str, arguments: &[Node], span: Span) -> Option<Expression<'a>> {
        let (stem, only_tests) = name.strip_suffix("_p").map_or((name, false), |stem| (stem, true));
        let stem = stem.strip_suffix("_overflow")?;
        let operations = [("add", BinaryOp::Add), ("sub", BinaryOp::Subtract), ("mul", BinaryOp::Multiply)];
        let ((sign, suffix), op) = operations.into_iter().find_map(|(word, op)| Some((stem.split_once(word)?, op)))?;
        let &[left, right, result] = arguments else { return None };
        let mut values = [left, right, result].map(|argument| self.value(argument));
        if !sign.is_empty() {
            let ty = self.types.integer(rank_of_suffix(suffix)?, sign == "s");
            (values[0], values[1]) = (self.converted(values[0], ty), self.converted(values[1], ty));
        }
        let ty = if only_tests { values[2].ty } else { self.types.pointee(values[2].ty) };
        if !values[0].ty.is_integer()
            || !values[1].ty.is_integer()
            || !ty.is_integer()
            || ty.qualifiers != Qualifiers::default()
        {
            return Some(self.opaque(Type::BOOL, span, &values, &[]));
        }
        self.effects += 1;
        Some(self.bind(values, |this, [left, right, result]| {
            let (left, right) = (this.converted(left, Type::MATH), this.converted(right, Type::MATH));
            let exact = this.arithmetic(op, left, right, span);
            this.bind([exact], |this, [exact]| {
                let mut stored = this.converted(exact, ty);
                if !only_tests {
                    stored = this.assign(this.term(Form::Dereference(result), ty, span), stored, span);
                }
                let overflows = this.compare(Comparison::NotEqual, stored, exact, span);
                this.term(overflows.form, Type::BOOL, span)
            })
        }))
    }

    fn counting_builtin(&mut self, name: &str, arguments: &[Node], span: Span) -> Option<Expression<'a>> {
        let stems = ["clz", "ctz", "popcount", "parity", "ffs", "clrsb"];
        let (stem, suffix) = stems.into_iter().find_map(|stem| Some((stem, name.strip_prefix(stem)?)))?;
        let (ty, &[argument]) = (self.types.integer(rank_of_suffix(suffix)?, false), arguments) else { return None };
        let value = self.value(argument);
        let (value, int) = (self.converted(value, ty), self.types.int());
        let (zero, one) = (self.integer(0, int, span), self.integer(1, int, span));
        Some(match stem {
            "clz" => self.count(BitCount::LeadingZeros, value, span),
            "ctz" => self.count(BitCount::TrailingZeros, value, span),
            "popcount" => self.count(BitCount::Ones, value, span),
            "parity" => self.arithmetic(BinaryOp::And, self.count(BitCount::Ones, value, span), one, span),
            "ffs" => self.bind([value], |this, [value]| {
                let position =
                    this.arithmetic(BinaryOp::Add, this.count(BitCount::TrailingZeros, value, span), one, span);
                this.choice(value, position, zero, false, span)
            }),
            _ => self.unknown(int, span, &[value]),
        })
    }

    fn count(&self, bits: BitCount, value: Expression<'a>, span: Span) -> Expression<'a> {
        let width = value.ty.machine_integer().map_or(0, |ty| u32::from(ty.bits));
        let constant =
            value.constant().filter(|&constant| constant != 0 || bits == BitCount::Ones).map(|constant| match bits {
                BitCount::LeadingZeros => constant.leading_zeros() - (128 - width),
                BitCount::TrailingZeros => constant.trailing_zeros(),
                BitCount::Ones => constant.count_ones(),
            });
        let int = self.types.int();
        constant.map_or_else(
            || self.term(Form::Count(bits, value), int, span),
            |count| self.integer(count.into(), int, span),
        )
    }

    fn float_builtin(&mut self, name: &str, arguments: &[Node], span: Span) -> Option<Expression<'a>> {
        let constants = [("huge_val", f64::INFINITY), ("inf", f64::INFINITY), ("nans", f64::NAN), ("nan", f64::NAN)];
        if let Some((suffix, value)) =
            constants.into_iter().find_map(|(stem, value)| Some((name.strip_prefix(stem)?, value)))
        {
            return Some(self.term(Form::Float(value), self.float_of_suffix(suffix)?, span));
        }
        let op = match name {
            "isgreater" => Some(Comparison::Greater),
            "isgreaterequal" => Some(Comparison::GreaterOrEqual),
            "isless" => Some(Comparison::Less),
            "islessequal" => Some(Comparison::LessOrEqual),
            "isnan" => Some(Comparison::NotEqual),
            "isinf" | "isinf_sign" | "isfinite" | "isnormal" | "signbit" | "signbitf" | "signbitl" | "fpclassify"
            | "islessgreater" | "isunordered" | "complex" => None,
            _ => return None,
        };
        let values = self.values(arguments);
        Some(match (op, &values[..]) {
            (Some(op), &[left, right]) => self.compare(op, left, right, span),
            (Some(op), &[value]) => self.bind([value], |this, [value]| this.compare(op, value, value, span)),
            (_, [real, _]) if name == "complex" && matches!(real.ty.shape, Shape::Float(_)) => {
                let ty = self.complex(real.ty);
                self.unknown(ty, span, &values)
            }
            _ => self.unknown(self.types.int(), span, &values),
        })
    }
}

fn rank_of_suffix(suffix: &str) -> Option<Rank> {
    match suffix {
        "" => Some(Rank::Int),
        "l" => Some(Rank::Long),
        "ll" => Some(Rank::LongLong),
        _ => None,
    }
}
