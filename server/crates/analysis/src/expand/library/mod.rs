//! Models of library functions, and which calls they apply to.
//!
//! A name is not enough: a project may have a `close` or a `log` of its own. Everything that relies on a model asks
//! [`Model::of`], so all agree on which calls have one.

mod build;
mod table;

use boundwise_ir::{Linkage, Operand, Prototype, Type};

use self::table::Part;

/// The symbol of the global that the models set. No read of it is taken to be known.
pub const ERRNO: &str = "errno";

#[derive(Clone, Copy)]
pub struct Model(&'static [Part]);

impl Model {
    /// The model of a call with arguments of these types, unless the module defines the function.
    pub fn of(prototype: &Prototype, arguments: impl Iterator<Item = Type>) -> Option<Self> {
        let (signature, parts) = entry(&prototype.name, prototype.from_system)?;
        let (parameters, result) = signature.split_once('>')?;
        let mut arguments = arguments.map(letter);
        let takes = parameters.trim_end_matches('.').bytes().all(|wanted| arguments.next() == Some(wanted))
            && (parameters.ends_with('.') || arguments.next().is_none());
        // The front end does not know the result of every builtin.
        let gives = prototype.result.map(letter) == result.bytes().next()
            || (prototype.result.is_none() && prototype.name.starts_with("__builtin_"));
        (takes && gives && prototype.linkage == Linkage::External).then_some(Self(parts))
    }

    /// Whether a pointer passed to the function can come out of it only as its result.
    pub fn keeps_nothing(self) -> bool {
        !self.0.iter().any(|part| matches!(part, Part::StoresPointer(..)))
    }

    pub fn uses_stream(self) -> bool {
        self.0.iter().any(|part| matches!(part, Part::UsesStream))
    }
}

fn entry(name: &str, from_system: bool) -> Option<table::Entry> {
    match name.strip_prefix("__builtin_") {
        Some(name) => table::builtin(name).or_else(|| entry(name, true)),
        None => table::reserved(name.strip_prefix("__isoc99_").unwrap_or(name))
            .or_else(|| table::unreserved(name).filter(|_| from_system)),
    }
}

fn letter(ty: Type) -> u8 {
    match ty {
        Type::Int(_) | Type::Math => b'i',
        Type::Pointer => b'p',
        Type::Float(_) => b'f',
    }
}

/// Whether a function of this name may be the library's, even where no model applies.
pub fn is_library_name(name: &str) -> bool {
    entry(name, true).is_some()
}

/// Whether the call gives a stream some memory of the program to write, or some of its functions to call.
pub fn customises_stream(name: &str, arguments: &[Operand]) -> bool {
    match name {
        "setvbuf" | "setbuf" | "setbuffer" => {
            !matches!(arguments.get(1), Some(Operand::Constant(boundwise_ir::Constant::Int(0, _))))
        }
        "fmemopen" | "open_memstream" | "open_wmemstream" | "fopencookie" | "funopen" | "fdevopen" => true,
        _ => false,
    }
}

/// Whether the stream functions of some C library for firmware call the program's function of this name.
pub fn is_stream_hook(name: &str) -> bool {
    let is_system_call = name.starts_with('_')
        && matches!(name.trim_start_matches('_').trim_end_matches("_r"), "write" | "read" | "open" | "close" | "lseek");
    is_system_call
        || matches!(name, "fputc" | "fgetc" | "putchar" | "getchar" | "putch" | "getch" | "_putchar")
        || matches!(name, "__io_putchar" | "__io_getchar" | "_sys_write" | "_sys_read" | "_mon_putc")
}
