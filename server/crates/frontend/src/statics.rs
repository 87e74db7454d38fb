//! Functions, and objects with static storage: what all their declarations together say.

use std::sync::{Arc, OnceLock};

use boundwise_ir::{Global, GlobalData, Initial, Linkage, Prototype, Span, Symbol, index_type};
use boundwise_preprocess::Spelling;

use crate::check::Attributes;
use crate::layered::Layered;
use crate::syntax::annotation::Clause;
use crate::types::{Type, Types};

index_type!(StaticId, "static");
index_type!(
    /// A top-level item, by its position in the unit.
    ItemId,
    "item"
);

pub type Statics = Layered<StaticId, Static>;

pub struct Static {
    pub symbol: Symbol,
    pub name: Arc<str>,
    pub ty: Type,
    pub is_internal: bool,
    pub is_literal: bool,
    /// A system header declares it, or the compiler does.
    pub is_from_system: bool,
    pub attributes: Attributes,
    /// It has a body, or storage in this unit.
    pub is_defined: bool,
    /// `None` if its contents are not known.
    pub initial: Option<Initial>,
    /// The value of a constant integer, which compilers accept where C asks for a constant.
    pub constant: Option<i128>,
    /// What its initialiser mentions.
    pub uses: Vec<StaticId>,
    /// Its name in its definition, or else in its first declaration.
    pub place: (ItemId, Span),
    pub contracts: Vec<WrittenContract>,
    global: OnceLock<Arc<Global>>,
    prototype: OnceLock<Arc<Prototype>>,
}

/// The clauses on one declaration of a function. Each user checks them anew, in its own tables.
#[derive(Clone)]
pub struct WrittenContract {
    pub item: ItemId,
    pub parameters: Vec<Option<Spelling>>,
    pub clauses: Vec<Arc<Clause>>,
}

const RETURN_TWICE: &[&str] = &["setjmp", "sigsetjmp", "setjmpex", "savectx", "vfork", "getcontext"];

impl Static {
    pub fn new(symbol: Symbol, ty: Type, place: (ItemId, Span)) -> Self {
        Self {
            name: symbol.clone(),
            symbol,
            ty,
            is_internal: false,
            is_literal: false,
            is_from_system: false,
            attributes: Attributes::default(),
            is_defined: false,
            initial: None,
            constant: None,
            uses: Vec::new(),
            place,
            contracts: Vec::new(),
            global: OnceLock::new(),
            prototype: OnceLock::new(),
        }
    }

    fn linkage(&self) -> Linkage {
        match self.attributes {
            Attributes { is_weak: true, .. } => Linkage::Weak,
            _ if !self.is_internal => Linkage::External,
            Attributes { is_exposed: true, .. } => Linkage::Exposed,
            _ => Linkage::Internal,
        }
    }

    /// To be asked only once all declarations are in.
    pub fn global(&self, types: &Types) -> &Arc<Global> {
        self.global.get_or_init(|| {
            let qualifiers = self.ty.qualifiers;
            let is_constant =
                qualifiers.is_const && (self.initial.is_some() || self.is_literal) && !qualifiers.is_unsteady();
            Arc::new(Global::new(GlobalData {
                symbol: self.symbol.clone(),
                name: self.name.clone(),
                linkage: self.linkage(),
                size: self.size(types),
                read_only: is_constant,
                may_overlap: self.is_literal || self.attributes.may_overlap,
                per_thread: self.attributes.is_per_thread,
                placed: self.attributes.is_placed,
                volatile: types.volatile_bytes(self.ty),
                initial: self.initial.clone(),
            }))
        })
    }

    /// An object that ends in a flexible array may be longer than its type, and `extern char end[0]` names a place.
    fn size(&self, types: &Types) -> Option<u64> {
        let last = types.record(self.ty).and_then(|record| record.members.as_ref()?.last());
        let is_open_ended = last.is_some_and(|last| last.is_flexible && types.size(last.ty).is_none());
        types.size(self.ty).filter(|&size| !is_open_ended && !self.ty.is_void() && (size > 0 || self.is_defined))
    }

    /// To be asked only once all declarations are in.
    pub fn prototype(&self, types: &Types) -> &Arc<Prototype> {
        self.prototype.get_or_init(|| {
            let signature = types.signature(self.ty);
            let plain_name = self.symbol.trim_start_matches("__builtin").trim_start_matches('_');
            Arc::new(Prototype {
                name: self.symbol.clone(),
                linkage: self.linkage(),
                result: signature.and_then(|signature| signature.result.scalar()),
                variadic: signature.is_some_and(|signature| signature.is_variadic),
                no_return: self.attributes.never_returns,
                returns_twice: self.attributes.returns_twice || RETURN_TWICE.contains(&plain_name),
                // An aggregate result is written through the hidden parameter.
                writes_nothing: self.attributes.writes_nothing
                    && signature.is_some_and(|signature| !signature.result.is_aggregate()),
                runs_at_start: self.attributes.runs_at_start,
                from_system: self.is_from_system,
            })
        })
    }
}
