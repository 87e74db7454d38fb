//! A function in static single assignment form, still with C's types, pointers and memory.
//!
//! A value can be replaced by another, as when a load is found to read what was stored. Read every operand through
//! [`Ssa::find`].

mod build;
mod layout;

use std::sync::Arc;

use boundwise_ir::{
    Access, BinaryOp, BitCount, ClaimId, Comparison, Constant, GlobalId, IndexVec, IntType, Linkage, LocalId, Mark,
    NameId, PrototypeId, Role, Span, Storage, Type, index_type,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use self::build::build;
use crate::Source;
use crate::expand::{Occasion, Origin, Tables};
use crate::flow::{Block, Flow, Point};
use crate::value::Range;

index_type!(Term, "t");

pub struct Ssa {
    pub flow: Flow,
    pub blocks: IndexVec<Block, Vec<(Act, Origin)>>,
    pub terms: IndexVec<Term, Definition>,
    pub parameters: Vec<Term>,
    pub tables: Tables,
    /// It calls `setjmp` or the like.
    pub returns_twice: bool,
    pub pointer_bits: u8,
    /// Addresses that only name a cell. No act computes them.
    pub floating: FxHashSet<Term>,
    /// All that some pointers read from globals may point to.
    pub pointees: FxHashMap<Term, Vec<Leaf>>,
    replacements: IndexVec<Term, Term>,
    leaves: FxHashMap<Leaf, Term>,
}

pub struct Definition {
    pub def: Def,
    pub ty: Type,
    /// From where on it has its value.
    pub at: Point,
    pub origin: Origin,
}

/// A value that is the same throughout the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    Constant(Constant),
    Local(LocalId),
    Global(GlobalId),
    Function(PrototypeId),
    Parameter(usize),
}

/// Why a value is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Input,
    /// What memory held before anything that the function does.
    Memory,
    Call,
    /// A call may have written it.
    WrittenByCall,
    /// A write through a pointer may have changed it.
    WrittenThroughPointer,
    Volatile,
}

#[derive(Clone, Debug)]
pub enum Def {
    Leaf(Leaf),
    /// Any value of the type, or of the range.
    Unknown(Cause, Option<Range>),
    /// One input for each predecessor.
    Phi(SmallVec<[Term; 2]>),
    /// Some value within the ranges of these.
    Any(SmallVec<[Term; 2]>),
    /// What memory holds at the definition's point. The address need not have been computed there.
    Load {
        address: Term,
        access: Access,
        cause: Cause,
    },
    /// An element of a global that is never written.
    Element {
        global: GlobalId,
        address: Term,
        access: Access,
    },
    /// `kept`, unless a write of so many bytes goes on past an offset from `root`. Then any value.
    Unless {
        kept: Term,
        to: Term,
        bytes: Term,
        root: Term,
        offset: i128,
    },
    /// The result of the call just before.
    Result,
    Binary {
        op: BinaryOp,
        left: Term,
        right: Term,
        checked: bool,
    },
    Compare {
        op: Comparison,
        left: Term,
        right: Term,
    },
    Convert {
        value: Term,
        checked: bool,
    },
    Offset {
        pointer: Term,
        index: Term,
        scale: i64,
        length: Option<u64>,
    },
    Difference {
        left: Term,
        right: Term,
        scale: u64,
    },
    Allocate {
        bytes: Term,
        storage: Storage,
    },
    Valid {
        pointer: Term,
        bytes: Term,
    },
    Count {
        bits: BitCount,
        value: Term,
        ty: IntType,
    },
}

#[derive(Clone, Debug)]
pub enum Act {
    Define(Term),
    Store {
        address: Term,
        value: Term,
        access: Access,
    },
    Copy {
        to: Term,
        from: Term,
        bytes: Term,
    },
    Fill {
        to: Term,
        byte: Option<Term>,
        bytes: Term,
    },
    Declare(LocalId),
    /// The callee is a pointer to a function, or `None` for code that is not understood.
    Call {
        result: Option<Term>,
        callee: Option<Term>,
        arguments: Vec<Term>,
    },
    Guard(Guard<Term>),
    NotNull(Term),
    Index {
        index: Term,
        length: Term,
        array: Option<NameId>,
    },
    Within {
        address: Term,
        bytes: Term,
        only_if_known: bool,
    },
    AssumeValid {
        pointer: Term,
        bytes: Term,
    },
    Pass(ClaimId),
    Fail(ClaimId),
    Mark(Mark),
    Observe {
        name: NameId,
        value: Term,
        role: Role,
    },
    Snapshot(Occasion, Vec<(NameId, Term)>),
    Arguments(PrototypeId, Vec<Term>),
    Outputs(Vec<Term>),
    Gives(Source, Term),
    Return(Option<Term>),
}

/// What is known on entering a block from a branch.
#[derive(Clone, Debug)]
pub enum Guard<T> {
    Never,
    Truth(T, bool),
    Between(T, i128, i128),
    /// Sorted, inclusive ranges.
    Outside(T, Arc<[(i128, i128)]>),
}

impl Act {
    pub fn writes_memory(&self) -> bool {
        matches!(
            self,
            Self::Store { .. } | Self::Copy { .. } | Self::Fill { .. } | Self::Declare(_) | Self::Call { .. }
        )
    }
}

impl Def {
    /// The terms that its value is computed from.
    pub fn operands(&self) -> SmallVec<[Term; 2]> {
        match *self {
            Self::Leaf(_) | Self::Unknown(..) | Self::Load { .. } | Self::Result => SmallVec::new(),
            Self::Phi(ref inputs) | Self::Any(ref inputs) => inputs.clone(),
            Self::Element { address: value, .. }
            | Self::Convert { value, .. }
            | Self::Allocate { bytes: value, .. }
            | Self::Count { value, .. } => SmallVec::from_slice(&[value]),
            Self::Unless { kept, to, bytes, root, .. } => SmallVec::from_slice(&[kept, to, bytes, root]),
            Self::Binary { left, right, .. }
            | Self::Compare { left, right, .. }
            | Self::Difference { left, right, .. }
            | Self::Offset { pointer: left, index: right, .. }
            | Self::Valid { pointer: left, bytes: right } => SmallVec::from_buf([left, right]),
        }
    }
}

impl Ssa {
    pub fn find(&self, mut term: Term) -> Term {
        while self.replacements[term] != term {
            term = self.replacements[term];
        }
        term
    }

    pub fn def(&self, term: Term) -> &Def {
        &self.terms[self.find(term)].def
    }

    pub fn integer(&self, term: Term) -> Option<i128> {
        match *self.def(term) {
            Def::Leaf(Leaf::Constant(Constant::Int(value, _))) => Some(value),
            _ => None,
        }
    }

    pub fn add(&mut self, def: Def, ty: Type, at: Point, origin: Origin) -> Term {
        let term = self.terms.push(Definition { def, ty, at, origin });
        self.replacements.push(term)
    }

    pub fn leaf(&mut self, leaf: Leaf, ty: Type) -> Term {
        if let Some(&term) = self.leaves.get(&leaf) {
            return term;
        }
        let term =
            self.add(Def::Leaf(leaf), ty, Point::ENTRY, Origin { span: Span::default(), foreign: true, race: 0 });
        self.leaves.insert(leaf, term);
        term
    }

    pub fn existing(&self, leaf: Leaf) -> Option<Term> {
        self.leaves.get(&leaf).copied()
    }

    /// The size of the local or global that a term is the address of. The declared size of a global that is defined
    /// elsewhere is not trusted: linker symbols are declared as one byte.
    pub fn size_of(&self, term: Term) -> Option<u64> {
        match *self.def(term) {
            Def::Leaf(Leaf::Local(local)) => self.tables.locals[local].size,
            Def::Leaf(Leaf::Global(global)) => {
                let data = &self.tables.globals[global].data;
                data.size.filter(|_| data.initial.is_some() && data.linkage != Linkage::Weak)
            }
            _ => None,
        }
    }

    pub fn constant(&mut self, constant: Constant) -> Term {
        self.leaf(Leaf::Constant(constant), constant.ty())
    }

    pub fn replace(&mut self, old: Term, new: Term) {
        self.replacements[old] = self.find(new);
    }

    /// The terms that have not been replaced.
    pub fn current(&self) -> impl Iterator<Item = (Term, &Definition)> {
        self.terms.entries().filter(|&(term, _)| self.replacements[term] == term)
    }

    /// Replaces each of these phis that has only one input besides itself.
    pub fn remove_trivial_phis(&mut self, mut phis: Vec<Term>) {
        phis.sort_by_key(|&phi| self.terms[phi].at);
        loop {
            let before = phis.len();
            phis.retain(|&phi| {
                let Def::Phi(inputs) = &self.terms[phi].def else { return false };
                let mut others = inputs.iter().map(|&input| self.find(input)).filter(|&input| input != phi);
                let only = others.next().filter(|&first| others.all(|other| other == first));
                only.inspect(|&only| self.replace(phi, only)).is_none()
            });
            if phis.len() == before {
                return;
            }
        }
    }

    pub fn acts(&self) -> impl Iterator<Item = (Point, &Act, Origin)> {
        self.blocks.entries().flat_map(|(block, acts)| {
            acts.iter()
                .enumerate()
                .map(move |(index, (act, origin))| (Point { block, index: index as u32 }, act, *origin))
        })
    }
}
