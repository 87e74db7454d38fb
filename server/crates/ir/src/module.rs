//! A translation unit: its functions, and the symbols that they share.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use crate::{Access, Body, Constant, Fingerprint, IntType, Type};

/// Names a function or global within a module, and stays the same across edits. A `static` local is `function.name`,
/// with `.2` and so on for namesakes. A string or compound literal has a name that no C identifier can have.
pub type Symbol = Arc<str>;

#[derive(Clone, Debug)]
pub struct Module {
    /// In source order: each function of the main file, and each one from a header that is not `static` or that these
    /// functions or the globals' initialisers can reach.
    pub functions: Vec<Arc<Function>>,
    /// Each file-scope object that the unit defines. The others are found through the bodies that use them.
    pub globals: Arc<[Arc<Global>]>,
    pub machine: Machine,
    /// Some text was not understood or not found (a missing header, a broken declaration, a function that could not be
    /// lowered, top-level assembly). It may call any `static` function and write any `static` variable.
    pub incomplete: bool,
}

/// What the analysis needs to know of the target and the flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Machine {
    pub pointer_bits: u8,
    pub int_bits: u8,
    pub long_bits: u8,
    pub char_is_signed: bool,
}

impl Machine {
    pub fn size_type(self) -> IntType {
        IntType { bits: self.pointer_bits, signed: false }
    }

    pub fn difference_type(self) -> IntType {
        IntType { bits: self.pointer_bits, signed: true }
    }
}

#[derive(Debug)]
pub struct Function {
    pub prototype: Arc<Prototype>,
    /// The body, or why it could not be lowered.
    pub body: Result<Body, String>,
    /// Defined in the main file, so that its results are reported.
    pub listed: bool,
    pub fingerprint: Fingerprint,
}

impl Function {
    pub fn new(prototype: Arc<Prototype>, body: Result<Body, String>, listed: bool) -> Self {
        let fingerprint = Fingerprint::of(&(&prototype, &body, listed));
        Self { prototype, body, listed, fingerprint }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Linkage {
    /// `static`, and reached only by the code that names it.
    Internal,
    /// `static`, but the linker or the hardware may reach it, as `used`, `alias`, `section` or `interrupt` says.
    Exposed,
    External,
    /// Another definition may take its place, and its address may be null.
    Weak,
}

impl Linkage {
    /// Whether its name means something else in another unit.
    pub fn is_static(self) -> bool {
        matches!(self, Self::Internal | Self::Exposed)
    }
}

/// What the declarations of a function say. Its contract is lowered into its body and its callers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Prototype {
    pub name: Symbol,
    pub linkage: Linkage,
    pub result: Option<Type>,
    pub variadic: bool,
    pub no_return: bool,
    /// `setjmp`, `vfork` and their kin.
    pub returns_twice: bool,
    /// `__attribute__((const))` or `((pure))`.
    pub writes_nothing: bool,
    /// `__attribute__((constructor))`: it runs before `main`.
    pub runs_at_start: bool,
    /// A system header declares it, or the compiler does.
    pub from_system: bool,
}

/// An object with static storage. It hashes as its fingerprint, so a large table costs its users nothing.
#[derive(Debug)]
pub struct Global {
    pub data: GlobalData,
    pub fingerprint: Fingerprint,
}

impl Global {
    pub fn new(data: GlobalData) -> Self {
        Self { fingerprint: Fingerprint::of(&data), data }
    }
}

impl Hash for Global {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}

#[derive(Clone, Debug, Hash)]
pub struct GlobalData {
    pub symbol: Symbol,
    /// As the user would write it.
    pub name: Arc<str>,
    pub linkage: Linkage,
    /// In bytes. `None` for an incomplete type.
    pub size: Option<u64>,
    /// Never written: a string literal, or defined `const` and not `volatile`.
    pub read_only: bool,
    /// It may share its storage with another global: a literal, or one with an `alias` or `asm` name.
    pub may_overlap: bool,
    pub per_thread: bool,
    /// An attribute gives it a section or an address, where start-up code may look for it.
    pub placed: bool,
    pub volatile: VolatileBytes,
    /// `None` when the unit does not define it.
    pub initial: Option<Initial>,
}

/// The offsets in an object that are declared `volatile` or `_Atomic`, and so may hold anything however they are read.
pub type VolatileBytes = Vec<Range<u64>>;

/// Initial contents. Bits that nothing here covers are zero.
#[derive(Clone, Debug, Hash)]
pub enum Initial {
    Bytes(Arc<[u8]>),
    /// In order of offset, without overlap.
    Fields(Vec<InitialField>),
}

#[derive(Clone, Debug, Hash)]
pub struct InitialField {
    pub offset: u64,
    pub access: Access,
    pub value: InitialValue,
}

#[derive(Clone, Debug, Hash)]
pub enum InitialValue {
    Constant(Constant),
    /// The address of a global, plus bytes.
    Global(Symbol, i64),
    Function(Symbol),
    /// Not worked out. It may hold the address of any of these globals and functions.
    Unknown(Vec<Symbol>),
}
