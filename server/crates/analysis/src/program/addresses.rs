//! The pointers in a function that its text alone shows to be a global's address, or a parameter, plus a constant.

use boundwise_ir::{Body, Constant, IndexVec, Operand, Rvalue, StatementKind, Symbol, Type, VariableId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Base {
    Global(Symbol),
    /// What the parameter at this position holds on entry.
    Parameter(usize),
}

#[derive(Clone)]
pub struct Address {
    pub base: Base,
    pub offset: i128,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    None,
    Parameter(usize),
    Once(&'a Rvalue),
    Several,
}

pub struct Addresses<'a> {
    body: &'a Body,
    sources: IndexVec<VariableId, Source<'a>>,
}

const LONGEST_CHAIN: usize = 12;

impl<'a> Addresses<'a> {
    pub fn new(body: &'a Body) -> Self {
        let mut sources = IndexVec::filled(Source::None, body.variables.len());
        body.parameters.iter().enumerate().for_each(|(position, &one)| sources[one] = Source::Parameter(position));
        for kind in body.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.kind) {
            if let Some(target) = kind.target() {
                sources[target] = match (sources[target], kind) {
                    (Source::None, StatementKind::Assign(_, rvalue)) => Source::Once(rvalue),
                    _ => Source::Several,
                };
            }
        }
        Self { body, sources }
    }

    /// `None` also for a global that cannot be written.
    pub fn of(&self, mut operand: Operand) -> Option<Address> {
        let mut offset = 0i128;
        for _ in 0..LONGEST_CHAIN {
            let variable = match operand {
                Operand::Global(id) => {
                    let data = &self.body.globals[id].data;
                    return (!data.read_only).then(|| Address { base: Base::Global(data.symbol.clone()), offset });
                }
                Operand::Variable(variable) if self.body.variables[variable].ty == Type::Pointer => variable,
                _ => return None,
            };
            operand = match self.sources[variable] {
                Source::Parameter(position) => return Some(Address { base: Base::Parameter(position), offset }),
                Source::Once(&(Rvalue::Use(value) | Rvalue::Convert { value, .. })) => value,
                Source::Once(&Rvalue::Offset {
                    pointer,
                    index: Operand::Constant(Constant::Int(index, _)),
                    scale,
                    ..
                }) => {
                    offset += i128::from(u32::try_from(index).ok()?) * i128::from(scale);
                    pointer
                }
                _ => return None,
            };
        }
        None
    }
}
