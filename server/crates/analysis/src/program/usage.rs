//! What a function's text does with the symbols of its module, found with no analysis of values.

use std::collections::BTreeSet;

use boundwise_ir::{
    Body, Callee, IndexVec, Initial, InitialValue, Operand, Rvalue, StatementKind, Symbol, Terminator, Type, VariableId,
};
use smallvec::{SmallVec, smallvec};

use super::addresses::{Address, Addresses, Base};
use crate::expand::{Model, customises_stream};

#[derive(Default)]
pub struct Usage {
    /// One entry for each direct call.
    pub calls: Vec<Symbol>,
    /// The functions of those calls that no model applies to.
    pub unmodelled: BTreeSet<Symbol>,
    pub uses_stream: bool,
    pub customises_stream: bool,
    /// The functions whose addresses it takes.
    pub taken: BTreeSet<Symbol>,
    pub calls_indirectly: bool,
    pub written: BTreeSet<Base>,
    /// It lets go of these addresses, other than as the arguments that are `passed`.
    pub escaping: BTreeSet<Base>,
    /// The arguments that its text shows the address of, in order, each with the number of its call and its position.
    pub passed: Vec<(usize, usize, Address)>,
    /// Library functions are given these, which they may write. If the module defines the function, they escape.
    pub lent: Vec<(Symbol, Base)>,
    pub writes_memory: bool,
    /// Statements that the analysis has to follow.
    pub size: usize,
    pub returns_twice: bool,
}

impl Usage {
    pub fn of(body: &Body) -> Self {
        let returns_twice = body.prototypes.iter().any(|prototype| prototype.returns_twice);
        let mut usage = Self { returns_twice, ..Self::default() };
        let (pointing, addresses) = (pointing(body), Addresses::new(body));
        let bases = |operand: Operand| -> Bases {
            match operand {
                Operand::Global(id) => smallvec![Base::Global(body.globals[id].data.symbol.clone())],
                Operand::Variable(variable) => pointing[variable].clone(),
                _ => Bases::new(),
            }
        };
        let mut take = |operand: &Operand| {
            if let Operand::Function(id) = *operand {
                usage.taken.insert(body.prototypes[id].name.clone());
            }
        };
        for block in body.blocks.iter() {
            block.terminator.operand().iter().for_each(&mut take);
            block
                .statements
                .iter()
                .for_each(|statement| statement.kind.clone().for_each_operand(|operand| take(operand)));
        }
        for block in body.blocks.iter() {
            usage.size += 1;
            if let Terminator::Return(Some(value)) = block.terminator {
                usage.escaping.extend(bases(value));
            }
            for kind in block.statements.iter().map(|statement| &statement.kind) {
                usage.size += usize::from(!matches!(
                    kind,
                    StatementKind::Observe { .. } | StatementKind::Mark(_) | StatementKind::Pass(_)
                ));
                match *kind {
                    StatementKind::Assign(target, Rvalue::Convert { value, .. } | Rvalue::Use(value))
                        if body.variables[target].ty != Type::Pointer =>
                    {
                        usage.escaping.extend(bases(value))
                    }
                    StatementKind::Store { address: to, .. }
                    | StatementKind::Copy { to, .. }
                    | StatementKind::Fill { to, .. } => {
                        usage.writes_memory |= !matches!(to, Operand::Local(_));
                        usage.written.extend(bases(to));
                        if let StatementKind::Store { value, .. } = *kind {
                            usage.escaping.extend(bases(value));
                        }
                    }
                    StatementKind::Call { callee, ref arguments, .. } => {
                        usage.call(body, callee, arguments, &addresses, &bases)
                    }
                    _ => {}
                }
            }
        }
        if body.broken || returns_twice {
            usage.escaping.extend(body.globals.iter().map(|global| Base::Global(global.data.symbol.clone())));
            usage.escaping.extend((0..body.parameters.len()).map(Base::Parameter));
        }
        if body.broken {
            usage.taken.extend(body.prototypes.iter().map(|prototype| prototype.name.clone()));
        }
        usage
    }

    fn call(
        &mut self,
        body: &Body,
        callee: Callee,
        arguments: &[Operand],
        addresses: &Addresses,
        bases: &dyn Fn(Operand) -> Bases,
    ) {
        let passed = arguments.iter().flat_map(|&argument| bases(argument));
        let Callee::Direct(id) = callee else {
            self.calls_indirectly = true;
            return self.escaping.extend(passed);
        };
        let name = &body.prototypes[id].name;
        let model = Model::of(&body.prototypes[id], arguments.iter().map(|&argument| body.type_of(argument)));
        self.calls.push(name.clone());
        self.unmodelled.extend(model.is_none().then(|| name.clone()));
        self.uses_stream |= model.is_some_and(Model::uses_stream);
        self.customises_stream |= customises_stream(name, arguments);
        if model.is_some_and(Model::keeps_nothing) {
            return self.lent.extend(passed.map(|base| (name.clone(), base)));
        }
        for (position, &argument) in arguments.iter().enumerate() {
            match addresses.of(argument) {
                Some(address) => self.passed.push((self.calls.len() - 1, position, address)),
                None => self.escaping.extend(bases(argument)),
            }
        }
    }
}

type Bases = SmallVec<[Base; 1]>;

/// What each variable may point into.
fn pointing(body: &Body) -> IndexVec<VariableId, Bases> {
    let mut flows: IndexVec<VariableId, SmallVec<[VariableId; 2]>> =
        IndexVec::filled(SmallVec::new(), body.variables.len());
    let pointers = body.parameters.iter().enumerate().filter(|(_, one)| body.variables[**one].ty == Type::Pointer);
    let mut work: Vec<(VariableId, Base)> = pointers.map(|(position, &one)| (one, Base::Parameter(position))).collect();
    for kind in body.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.kind) {
        let Some(target) = kind.target().filter(|&target| body.variables[target].ty == Type::Pointer) else { continue };
        let sources = match kind {
            StatementKind::Assign(
                _,
                Rvalue::Use(source) | Rvalue::Convert { value: source, .. } | Rvalue::Offset { pointer: source, .. },
            ) => std::slice::from_ref(source),
            StatementKind::Call { arguments, .. } => arguments,
            _ => &[],
        };
        for source in sources {
            match *source {
                Operand::Global(id) => work.push((target, Base::Global(body.globals[id].data.symbol.clone()))),
                Operand::Variable(variable) => flows[variable].push(target),
                _ => {}
            }
        }
    }
    let mut pointing = IndexVec::filled(Bases::new(), body.variables.len());
    while let Some((variable, base)) = work.pop() {
        if !pointing[variable].contains(&base) {
            work.extend(flows[variable].iter().map(|&next| (next, base.clone())));
            pointing[variable].push(base);
        }
    }
    pointing
}

/// The globals and functions whose addresses an initialiser holds.
pub fn addresses(initial: Option<&Initial>) -> impl Iterator<Item = &Symbol> {
    let fields = if let Some(Initial::Fields(fields)) = initial { &fields[..] } else { &[] };
    fields.iter().flat_map(|field| match &field.value {
        InitialValue::Constant(_) => &[],
        InitialValue::Global(symbol, _) | InitialValue::Function(symbol) => std::slice::from_ref(symbol),
        InitialValue::Unknown(symbols) => &symbols[..],
    })
}
