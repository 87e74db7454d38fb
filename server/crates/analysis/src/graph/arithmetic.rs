//! Emits values and conditions: folds constants, reuses what has been computed, and spells out C's operators.

use boundwise_domains::Scalar;
use boundwise_ir::Comparison::{Equal, GreaterOrEqual, LessOrEqual, NotEqual};
use boundwise_ir::{BinaryOp, CheckKind, Comparison, FloatType, IntType, Span, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Condition, Graph, Instruction, Node, Obligation, Op, Probe, Subject, Value};
use crate::expand::Origin;
use crate::flow::Block;
use crate::ranges::{binary, decide};
use crate::ssa::Cause;
use crate::value::{Range, int_limits, limits};

pub struct Emitter {
    pub graph: Graph,
    pub block: Block,
    pub origin: Origin,
    computed: FxHashMap<(Op, Type), Value>,
    constants: FxHashMap<i128, Value>,
}

impl Emitter {
    pub fn new(graph: Graph) -> Self {
        Self {
            graph,
            block: Block(0),
            origin: Origin::default(),
            computed: FxHashMap::default(),
            constants: FxHashMap::default(),
        }
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.graph.blocks[self.block].instructions.push(instruction);
    }

    pub fn probe(&mut self, probe: Probe) {
        let id = self.graph.probes.push((probe, self.origin.span));
        self.emit(Instruction::Probe(id));
    }

    pub fn constant(&mut self, value: i128) -> Value {
        let node = || Node { op: Op::Constant(value), ty: Type::Math, block: Block(0), origin: Origin::default() };
        *self.constants.entry(value).or_insert_with(|| self.graph.values.push(node()))
    }

    pub fn phi(&mut self, block: Block, ty: Type) -> Value {
        let inputs = SmallVec::from_elem(Value(0), self.graph.flow.predecessors[block].len());
        let phi = self.graph.values.push(Node { op: Op::Phi(inputs), ty, block, origin: Origin::default() });
        self.graph.blocks[block].phis.push(phi);
        phi
    }

    /// A value that is like no other.
    pub fn fresh(&mut self, op: Op, ty: Type) -> Value {
        let value = self.graph.values.push(Node { op, ty, block: self.block, origin: self.origin });
        self.emit(Instruction::Define(value));
        value
    }

    pub fn unknown(&mut self, ty: Type, range: Option<Range>) -> Value {
        self.fresh(Op::Unknown(Cause::Input, range.map(Box::new)), ty)
    }

    pub fn between(&mut self, low: i128, high: i128) -> Value {
        self.unknown(Type::Math, Some(Range::Int(Scalar::range(low, high))))
    }

    pub fn pure(&mut self, op: Op, ty: Type) -> Value {
        let key = (op, ty);
        let earlier = self.computed.get(&key).copied();
        if let Some(value) =
            earlier.filter(|&value| self.graph.flow.dominates(self.graph.values[value].block, self.block))
        {
            self.emit(Instruction::Again(value));
            return value;
        }
        let value = self.fresh(key.0.clone(), ty);
        self.computed.insert(key, value);
        value
    }

    /// Arithmetic on unbounded integers.
    pub fn exact(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        use BinaryOp::*;
        let commutes = matches!(op, Add | Multiply | And | Or | Xor);
        match (op, self.graph.constant(left), self.graph.constant(right)) {
            (_, Some(first), Some(second)) => {
                match binary(op, Scalar::constant(first), Scalar::constant(second)).as_constant() {
                    Some(result) => self.constant(result),
                    None => self.pure(Op::Binary(op, left, right), Type::Math),
                }
            }
            (_, Some(_), None) if commutes => self.exact(op, right, left),
            (_, None, None) if commutes && left > right => self.exact(op, right, left),
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, _, Some(0)) | (Multiply | Divide, _, Some(1)) => left,
            (Multiply | And, _, Some(0)) => right,
            (Subtract | Xor, ..) if left == right => self.constant(0),
            (Subtract, _, Some(amount)) if amount != i128::MIN => self.with(Add, left, -amount),
            (ShiftLeft, _, Some(count @ 0..100)) => self.with(Multiply, left, 1 << count),
            (Xor, _, Some(-1)) => self.pure(Op::Binary(Subtract, right, left), Type::Math),
            _ => self.pure(Op::Binary(op, left, right), Type::Math),
        }
    }

    pub fn with(&mut self, op: BinaryOp, left: Value, right: i128) -> Value {
        let right = self.constant(right);
        self.exact(op, left, right)
    }

    pub fn wrap(&mut self, value: Value, ty: IntType) -> Value {
        if int_limits(ty).includes(limits(self.graph.values[value].ty, self.graph.machine)) {
            return value;
        }
        match self
            .graph
            .constant(value)
            .and_then(|constant| Scalar::constant(constant).wrap(ty.bits, ty.signed).as_constant())
        {
            Some(constant) => self.constant(constant),
            None => self.pure(Op::Wrap(value, ty), Type::Int(ty)),
        }
    }

    pub fn compare(&mut self, condition: Condition) -> Value {
        match self.truth(condition) {
            Some(truth) => self.constant(truth.into()),
            None => self.pure(Op::Compare(condition.op, condition.left, condition.right), Type::BOOL),
        }
    }

    fn truth(&self, Condition { left, op, right }: Condition) -> Option<bool> {
        let values = if left == right { (0, 0) } else { (self.graph.constant(left)?, self.graph.constant(right)?) };
        decide(op, Scalar::constant(values.0), Scalar::constant(values.1))
    }

    pub fn against(&mut self, left: Value, op: Comparison, right: i128) -> Condition {
        Condition::new(left, op, self.constant(right))
    }

    /// A test of the result of a comparison is that comparison.
    pub fn assume(&mut self, condition: Condition, guard: Option<Span>) {
        if let Op::Compare(op, left, right) = *self.graph.op(condition.left)
            && let (Equal | NotEqual, Some(constant @ (0 | 1))) = (condition.op, self.graph.constant(condition.right))
        {
            let (inner, truth) = (Condition::new(left, op, right), (condition.op == Equal) == (constant == 1));
            self.assume(if truth { inner } else { inner.negated() }, guard);
            self.emit(Instruction::Know(condition.left, truth.into()));
        } else if self.truth(condition) != Some(true) {
            self.emit(Instruction::Assume(condition, guard));
        }
    }

    pub fn assume_false(&mut self) {
        let zero = self.constant(0);
        self.assume(Condition::new(zero, NotEqual, zero), None);
    }

    pub fn check(&mut self, kind: CheckKind, conditions: &[Condition], subject: Subject) {
        let conditions: SmallVec<_> = conditions.iter().copied().filter(|&one| self.truth(one) != Some(true)).collect();
        if !(self.origin.foreign && conditions.is_empty()) {
            let id = self.graph.checks.push(Obligation {
                kind,
                span: self.origin.span,
                listed: !self.origin.foreign,
                conditions,
                subject,
            });
            self.emit(Instruction::Check(id));
        }
    }

    pub fn check_fits(&mut self, value: Value, ty: IntType) {
        let conditions = [self.against(value, GreaterOrEqual, ty.min()), self.against(value, LessOrEqual, ty.max())];
        // The limits of a 128-bit type stand for the infinities, so nothing can be shown to fit.
        if ty.bits >= 128 && self.graph.constant(value).is_none() {
            let narrower = IntType { bits: 127, ..ty };
            let (low, high) =
                (self.against(value, GreaterOrEqual, narrower.min()), self.against(value, LessOrEqual, narrower.max()));
            let (low, high, luck) = (self.compare(low), self.compare(high), self.between(0, 1));
            let inside = self.exact(BinaryOp::And, low, high);
            let fits = self.exact(BinaryOp::Or, inside, luck);
            let fits = self.against(fits, NotEqual, 0);
            return self.check(CheckKind::Overflow, &[fits], Subject::Fits(value, ty));
        }
        self.check(CheckKind::Overflow, &conditions, Subject::Fits(value, ty));
    }

    /// An operator of C on a machine integer.
    pub fn machine(&mut self, op: BinaryOp, left: Value, right: Value, ty: IntType, checked: bool) -> Value {
        use BinaryOp::*;
        match op {
            Divide | Remainder if checked => {
                let nonzero = self.against(right, NotEqual, 0);
                self.check(CheckKind::DivisionByZero, &[nonzero], Subject::Divisor(right));
                if ty.signed && self.graph.constant(right).is_none_or(|divisor| divisor == -1) {
                    let quotient = self.exact(Divide, left, right);
                    self.check_fits(quotient, ty);
                } else if ty.signed {
                    self.check(CheckKind::Overflow, &[], Subject::Fits(left, ty));
                }
                self.exact(op, left, right)
            }
            ShiftLeft | ShiftRight => {
                let last = i128::from(ty.bits) - 1;
                if checked {
                    let conditions = [self.against(right, GreaterOrEqual, 0), self.against(right, LessOrEqual, last)];
                    self.check(CheckKind::Shift, &conditions, Subject::Count(right, ty.bits));
                } else if !self.graph.constant(right).is_some_and(|count| (0..=last).contains(&count)) {
                    return self.unknown(Type::Int(ty), None);
                }
                let shifted = self.exact(op, left, right);
                if op == ShiftLeft { self.wrap(shifted, ty) } else { shifted }
            }
            Xor if !ty.signed && ty.bits < 127 && self.graph.constant(right) == Some(ty.max()) => {
                self.exact(Subtract, right, left)
            }
            And | Or | Xor => self.exact(op, left, right),
            _ => {
                let result = self.exact(op, left, right);
                if !(checked && ty.signed) {
                    return self.wrap(result, ty);
                }
                self.check_fits(result, ty);
                result
            }
        }
    }

    pub fn float(&mut self, op: Op, ty: FloatType) -> Value {
        if ty == FloatType::Other { self.unknown(Type::Float(ty), None) } else { self.pure(op, Type::Float(ty)) }
    }
}
