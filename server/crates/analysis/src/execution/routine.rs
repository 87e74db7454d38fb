//! A function made ready to run: library calls are replaced by their models, and each other call ends its block.

use boundwise_domains::work;
use boundwise_ir::{
    BlockId, Body, Constant, GlobalId, Index, IndexVec, LocalId, Operand, StatementKind, Terminator, Type, VariableId,
};
use smallvec::SmallVec;

use super::Scope;
use super::datum::Pointer;
use super::objects::{ObjectId, Objects, Traits};
use crate::expand::{Action, Origin, Tables, with_models};
use crate::flow::{Block, Flow};

pub struct Routine<'a> {
    /// Among the functions of the scope.
    pub number: usize,
    pub body: &'a Body,
    pub flow: Flow,
    pub blocks: IndexVec<Block, Code>,
    pub block_of: IndexVec<BlockId, Block>,
    pub types: IndexVec<VariableId, Type>,
    pub tables: Tables,
    pub globals: IndexVec<GlobalId, Pointer>,
    pub locals: IndexVec<LocalId, ObjectId>,
    /// Sorted. Where widening stops.
    pub constants: Vec<i128>,
}

#[derive(Clone)]
pub struct Code {
    /// The variables that are read before they are assigned again, from its start on. Sorted.
    pub live: Vec<VariableId>,
    pub statements: Vec<(StatementKind, Origin)>,
    pub terminator: Terminator,
    pub foreign: bool,
}

impl<'a> Routine<'a> {
    pub fn new(scope: &Scope, number: usize, body: &'a Body, objects: &mut Objects) -> Self {
        let expanded = with_models(body, scope.machine, scope.custom_streams, &scope.defined);
        let blank =
            Code { live: Vec::new(), statements: Vec::new(), terminator: Terminator::Unreachable, foreign: true };
        let mut codes: IndexVec<BlockId, Code> = IndexVec::filled(blank.clone(), expanded.blocks.len());
        for (mut id, block) in expanded.blocks.entries() {
            for (action, origin) in &block.actions {
                let Action::Statement(kind) = action else { continue };
                if !matches!(kind, StatementKind::Observe { .. } | StatementKind::Mark(_)) {
                    codes[id].statements.push((kind.clone(), *origin));
                }
                if matches!(kind, StatementKind::Call { .. }) {
                    let rest = codes.push(blank.clone());
                    codes[std::mem::replace(&mut id, rest)].terminator = Terminator::Jump(rest);
                }
            }
            (codes[id].terminator, codes[id].foreign) = (block.terminator.clone(), block.foreign);
            work::charge(100 + 50 * block.actions.len());
        }
        let edges = |code: &Code| code.terminator.successors().into_iter().map(Index::index).collect();
        let (flow, order) = Flow::new(&codes.iter().map(edges).collect::<Vec<SmallVec<_>>>());
        let mut block_of = IndexVec::filled(Block(0), codes.len());
        order.entries().for_each(|(block, &node)| block_of[BlockId::new(node)] = block);
        let tables = expanded.tables;
        let local = |volatile: bool| Traits { is_volatile: volatile, ..Traits::default() };
        let mut routine = Self {
            number,
            body,
            flow,
            blocks: order
                .iter()
                .map(|&node| std::mem::replace(&mut codes[BlockId::new(node)], blank.clone()))
                .collect(),
            block_of,
            types: expanded.variables.iter().map(|variable| variable.ty).collect(),
            globals: tables.globals.iter().map(|global| objects.global(&global.data)).collect(),
            locals: tables.locals.iter().map(|one| objects.traits.push(local(!one.volatile.is_empty()))).collect(),
            tables,
            constants: vec![0],
        };
        routine.scan();
        routine
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        if let Operand::Variable(variable) = operand { self.types[variable] } else { self.body.type_of(operand) }
    }

    /// Finds the constants, and the live variables.
    fn scan(&mut self) {
        let none = || IndexVec::<VariableId, SmallVec<[Block; 2]>>::filled(SmallVec::new(), self.types.len());
        let (mut readers, mut writers) = (none(), none());
        for block in self.flow.blocks() {
            let mut read = |operand: Operand, writers: &IndexVec<VariableId, SmallVec<[Block; 2]>>| match operand {
                Operand::Variable(variable) if writers[variable].last() != Some(&block) => {
                    readers[variable].push(block)
                }
                Operand::Constant(Constant::Int(value, _)) => self.constants.push(value),
                _ => {}
            };
            let code = &mut self.blocks[block];
            for (kind, _) in &mut code.statements {
                kind.for_each_operand(|operand| read(*operand, &writers));
                kind.target().into_iter().for_each(|target| writers[target].push(block));
            }
            code.terminator.operand().into_iter().for_each(|operand| read(operand, &writers));
        }
        for variable in self.types.ids() {
            let pending = &mut readers[variable];
            while let Some(block) = pending.pop() {
                if self.blocks[block].live.last() != Some(&variable) {
                    work::charge(4);
                    self.blocks[block].live.push(variable);
                    let sources = self.flow.predecessors[block].iter().copied();
                    pending.extend(sources.filter(|from| writers[variable].binary_search(from).is_err()));
                }
            }
        }
        self.constants.sort_unstable();
        self.constants.dedup();
    }
}
