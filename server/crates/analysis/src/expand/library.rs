//! What the functions of ISO C, POSIX and GCC return, write and require. None of these calls back.

use std::sync::Arc;

use boundwise_ir::Comparison::{GreaterOrEqual, Less, LessOrEqual, NotEqual};
use boundwise_ir::{
    BinaryOp, Constant, Global, GlobalData, Initial, Linkage, Operand, Rvalue, StatementKind, Storage, Terminator,
    Test, Type, VariableId,
};

use super::builder::{Builder, number};

/// The number of an argument.
type At = usize;

/// One part of what a function does. Parts take effect in order.
#[derive(Clone, Copy)]
enum Part {
    /// It reads or writes as many bytes at the first argument as the second says, which is checked.
    Accesses(At, At),
    /// The same, for the product of two arguments.
    AccessesItems(At, At, At),
    /// It may write the bytes at the first argument, up to as many as the second says.
    WritesUpTo(At, At),
    /// It may write from the argument to the end of its object.
    WritesFrom(At),
    /// It stores an unknown pointer through the first argument. The second escapes.
    StoresPointer(At, At),
    /// It follows a `printf` format, which writes through the later arguments only with `%n`.
    Formats(At),
    /// It may write through this argument and all the later ones.
    WritesThroughRest(At),
    Copies {
        to: At,
        from: At,
        bytes: At,
    },
    Fills {
        to: At,
        byte: Option<At>,
        bytes: At,
    },
    /// It returns a new object whose size is the product of these arguments.
    Allocates {
        factors: &'static [At],
        zeroed: bool,
    },
    ReturnsArgument(At),
    ReturnsBetween(i128, i128),
    /// It returns from this number up to the argument.
    ReturnsUpTo(i128, At),
    /// It returns the offset of a byte in the argument's object.
    ReturnsLength(At),
    /// It returns null, or the address of a byte at or after the argument.
    Finds(At),
    ReturnsMagnitude,
    ReturnsErrno,
    Exits,
}

use Part::*;

const ANY_COUNT: i128 = i64::MAX as i128;

fn model(name: &str) -> Option<&'static [Part]> {
    Some(match name.strip_prefix("__builtin_").or_else(|| name.strip_prefix("__isoc99_")).unwrap_or(name) {
        "malloc" => &[Allocates { factors: &[0], zeroed: false }],
        "calloc" => &[Allocates { factors: &[0, 1], zeroed: true }],
        "realloc" | "aligned_alloc" => &[Allocates { factors: &[1], zeroed: false }],
        "memcpy" | "memmove" => {
            &[Accesses(0, 2), Accesses(1, 2), Copies { to: 0, from: 1, bytes: 2 }, ReturnsArgument(0)]
        }
        "memset" => &[Accesses(0, 2), Fills { to: 0, byte: Some(1), bytes: 2 }, ReturnsArgument(0)],
        "bzero" | "explicit_bzero" => &[Accesses(0, 1), Fills { to: 0, byte: None, bytes: 1 }],
        "memcmp" | "bcmp" => &[Accesses(0, 2), Accesses(1, 2)],
        "memchr" | "memrchr" | "strchr" | "strrchr" | "strstr" | "strpbrk" => &[Finds(0)],
        "strlen" | "strspn" | "strcspn" => &[ReturnsLength(0)],
        "strnlen" => &[ReturnsUpTo(0, 1)],
        "strcpy" | "strcat" | "strncat" => &[WritesFrom(0), ReturnsArgument(0)],
        "strncpy" => &[Accesses(0, 2), WritesUpTo(0, 2), ReturnsArgument(0)],
        "snprintf" => &[WritesUpTo(0, 1), Formats(2)],
        "sprintf" => &[WritesFrom(0), Formats(1)],
        "printf" => &[Formats(0)],
        "fprintf" => &[Formats(1)],
        "scanf" => &[WritesThroughRest(1)],
        "sscanf" | "fscanf" => &[WritesThroughRest(2)],
        "fgets" => &[WritesUpTo(0, 1), Finds(0)],
        "fread" => &[AccessesItems(0, 1, 2), WritesFrom(0), ReturnsUpTo(0, 2)],
        "fwrite" => &[AccessesItems(0, 1, 2), ReturnsUpTo(0, 2)],
        "read" | "pread" => &[Accesses(1, 2), WritesUpTo(1, 2), ReturnsUpTo(-1, 2)],
        "write" | "pwrite" | "send" => &[Accesses(1, 2), ReturnsUpTo(-1, 2)],
        "getc" | "fgetc" | "getchar" | "putc" | "fputc" | "putchar" | "ungetc" => &[ReturnsBetween(-1, 255)],
        "strtol" | "strtoul" | "strtoll" | "strtoull" | "strtod" | "strtof" => &[StoresPointer(1, 0)],
        "abs" | "labs" | "llabs" | "imaxabs" => &[ReturnsMagnitude],
        "rand" | "random" | "lrand48" => &[ReturnsBetween(0, ANY_COUNT)],
        "ffs" | "ffsl" | "ffsll" => &[ReturnsBetween(0, 64)],
        "parity" | "parityl" | "parityll" => &[ReturnsBetween(0, 1)],
        "__errno_location" | "__errno" | "__error" | "_errno" => &[ReturnsErrno],
        "abort" | "_Exit" | "_exit" => &[Exits],
        "free"
        | "strcmp"
        | "strncmp"
        | "strcasecmp"
        | "strncasecmp"
        | "strcoll"
        | "strdup"
        | "strndup"
        | "atoi"
        | "atol"
        | "atoll"
        | "atof"
        | "srand"
        | "puts"
        | "fputs"
        | "fflush"
        | "fclose"
        | "fopen"
        | "feof"
        | "ferror"
        | "ftell"
        | "fseek"
        | "perror"
        | "close"
        | "lseek"
        | "clock"
        | "isalnum"
        | "isalpha"
        | "isblank"
        | "iscntrl"
        | "isdigit"
        | "isgraph"
        | "islower"
        | "isprint"
        | "ispunct"
        | "isspace"
        | "isupper"
        | "isxdigit"
        | "tolower"
        | "toupper"
        | "__ctype_b_loc"
        | "__ctype_tolower_loc"
        | "__ctype_toupper_loc"
        | "htons"
        | "htonl"
        | "ntohs"
        | "ntohl"
        | "bswap16"
        | "bswap32"
        | "bswap64"
        | "prefetch"
        | "sqrt"
        | "sqrtf"
        | "fabs"
        | "fabsf"
        | "floor"
        | "floorf"
        | "ceil"
        | "ceilf"
        | "round"
        | "roundf"
        | "trunc"
        | "fmod"
        | "pow"
        | "powf"
        | "exp"
        | "expf"
        | "log"
        | "logf"
        | "log2"
        | "log10"
        | "sin"
        | "sinf"
        | "cos"
        | "cosf"
        | "tan"
        | "asin"
        | "acos"
        | "atan"
        | "atan2"
        | "ldexp" => &[],
        _ => return None,
    })
}

pub fn is_modelled(name: &str) -> bool {
    model(name).is_some()
}

/// Whether a pointer passed to the function can come out of it only as its result.
pub fn keeps_nothing(name: &str) -> bool {
    model(name).is_some_and(|parts| !parts.iter().any(|part| matches!(part, StoresPointer(..))))
}

/// Builds the model of a call. Says so if there is none, or if the call does not have its shape.
pub fn expand(name: &str, builder: &mut Builder, arguments: &[Operand], result: Option<VariableId>) -> bool {
    let mut call = Call { builder, arguments, result };
    let Some(parts) = model(name) else { return false };
    if !parts.iter().all(|&part| call.fits(part)) {
        call.build(WritesThroughRest(0));
        return false;
    }
    // The arguments are read before the result is assigned, as its variable may be one of them.
    call.result = result.map(|result| call.builder.variable(call.builder.out.variables[result].ty));
    if let Some(held) = call.result {
        call.builder.push(StatementKind::Assign(held, Rvalue::Unknown));
    }
    parts.iter().for_each(|&part| call.build(part));
    if let (Some(result), Some(held)) = (result, call.result) {
        call.builder.push(StatementKind::Assign(result, Rvalue::Use(Operand::Variable(held))));
    }
    true
}

struct Call<'a> {
    builder: &'a mut Builder,
    arguments: &'a [Operand],
    result: Option<VariableId>,
}

impl Call<'_> {
    fn fits(&self, part: Part) -> bool {
        let ty = |at: At| self.arguments.get(at).map(|&argument| self.builder.type_of(argument));
        let pointer = |at: At| ty(at) == Some(Type::Pointer);
        let integer = |at: At| matches!(ty(at), Some(Type::Int(_)));
        let result = self.result.map(|result| self.builder.out.variables[result].ty);
        let gives_pointer = matches!(result, None | Some(Type::Pointer));
        let gives_integer = matches!(result, None | Some(Type::Int(_)));
        match part {
            Accesses(at, bytes) | WritesUpTo(at, bytes) | Fills { to: at, bytes, .. } => pointer(at) && integer(bytes),
            AccessesItems(at, size, count) => pointer(at) && integer(size) && integer(count),
            WritesFrom(at) | Formats(at) => pointer(at),
            StoresPointer(first, second) | Copies { to: first, from: second, .. } => pointer(first) && pointer(second),
            Allocates { factors, .. } => gives_pointer && factors.iter().all(|&at| integer(at)),
            ReturnsArgument(at) | Finds(at) => gives_pointer && pointer(at),
            ReturnsBetween(..) => gives_integer,
            ReturnsUpTo(_, at) => gives_integer && integer(at),
            ReturnsLength(at) => gives_integer && pointer(at),
            ReturnsMagnitude => integer(0) && result.is_none_or(|result| ty(0) == Some(result)),
            ReturnsErrno => gives_pointer,
            WritesThroughRest(_) | Exits => true,
        }
    }

    fn build(&mut self, part: Part) {
        let arguments = self.arguments;
        let result = self.result.map(Operand::Variable);
        match (part, result) {
            (Accesses(at, bytes), _) => self.check(arguments[at], arguments[bytes]),
            (AccessesItems(at, size, count), _) => {
                let bytes = self.builder.exact(BinaryOp::Multiply, arguments[size], arguments[count]);
                self.check(arguments[at], bytes);
            }
            (WritesUpTo(at, bytes), _) => {
                self.builder.push(StatementKind::Fill { to: arguments[at], byte: None, bytes: arguments[bytes] });
            }
            (WritesFrom(at), _) => self.write_from(arguments[at]),
            (StoresPointer(at, kept), _) => {
                self.builder.convert(arguments[kept], Type::Math);
                let bytes = number(i128::from(self.builder.machine.pointer_bits / 8));
                self.builder.push(StatementKind::Fill { to: arguments[at], byte: None, bytes });
            }
            (Formats(at), _) if self.is_harmless_format(arguments[at]) => {}
            (Formats(at), _) => self.build(WritesThroughRest(at + 1)),
            (WritesThroughRest(at), _) => arguments.iter().skip(at).for_each(|&argument| self.write_from(argument)),
            (Copies { to, from, bytes }, _) => {
                self.builder.push(StatementKind::Copy {
                    to: arguments[to],
                    from: arguments[from],
                    bytes: arguments[bytes],
                });
            }
            (Fills { to, byte, bytes }, _) => {
                let byte = byte.map(|at| arguments[at]);
                self.builder.push(StatementKind::Fill { to: arguments[to], byte, bytes: arguments[bytes] });
            }
            (Exits, _) => {
                self.builder.finish(Terminator::Unreachable);
                self.builder.block = self.builder.new_block();
            }
            (_, None) => {}
            (Allocates { factors, zeroed }, Some(to)) => {
                let factors = factors.iter().map(|&at| arguments[at]);
                let bytes =
                    factors.fold(number(1), |bytes, factor| self.builder.exact(BinaryOp::Multiply, factor, bytes));
                self.give(Rvalue::Allocate { bytes, storage: Storage::Heap });
                if zeroed {
                    self.builder.push(StatementKind::Fill { to, byte: Some(number(0)), bytes });
                }
            }
            (ReturnsArgument(at), _) => self.give(Rvalue::Use(arguments[at])),
            (ReturnsBetween(low, high), Some(result)) => self.bound(result, number(low), number(high)),
            (ReturnsUpTo(low, at), Some(result)) => {
                let size = self.builder.convert(arguments[at], Type::Int(self.builder.machine.size_type()));
                self.bound(result, number(low), size);
            }
            (ReturnsLength(at), Some(result)) => self.assume_offset(arguments[at], result),
            (Finds(at), _) => {
                let not_found = self.builder.choose();
                let index = self.builder.compute(Type::Math, Rvalue::Unknown);
                self.assume_offset(arguments[at], index);
                self.give(Rvalue::Offset { pointer: arguments[at], index, scale: 1, length: None });
                let null = Rvalue::Use(Operand::Constant(Constant::Int(0, Type::Pointer)));
                self.give_otherwise(not_found, null);
            }
            (ReturnsMagnitude, _) => {
                let (right, zero) = (arguments[0], Constant::Int(0, self.builder.type_of(arguments[0])));
                let not_negative = self.builder.test(right, Less, number(0));
                self.give(Rvalue::Binary {
                    op: BinaryOp::Subtract,
                    left: Operand::Constant(zero),
                    right,
                    checked: true,
                });
                self.give_otherwise(not_negative, Rvalue::Use(right));
            }
            (ReturnsErrno, _) => {
                let errno = self.builder.out.tables.global(&errno(self.builder.machine.int_bits));
                self.give(Rvalue::Use(Operand::Global(errno)));
            }
        }
    }

    fn give(&mut self, rvalue: Rvalue) {
        if let Some(result) = self.result {
            self.builder.push(StatementKind::Assign(result, rvalue));
        }
    }

    fn give_otherwise(&mut self, other: boundwise_ir::BlockId, rvalue: Rvalue) {
        let assignment = self.result.map(|result| StatementKind::Assign(result, rvalue));
        self.builder.otherwise(other, |builder| assignment.into_iter().for_each(|kind| builder.push(kind)));
    }

    fn bound(&mut self, value: Operand, low: Operand, high: Operand) {
        self.builder.assume(value, GreaterOrEqual, low);
        self.builder.assume(value, LessOrEqual, high);
    }

    fn check(&mut self, address: Operand, bytes: Operand) {
        let nothing = self.builder.test(bytes, NotEqual, number(0));
        self.builder.push(StatementKind::Check(Test::NotNull(address)));
        self.builder.otherwise(nothing, |_| ());
        self.builder.push(StatementKind::Check(Test::Within { address, bytes, only_if_known: false }));
    }

    fn write_from(&mut self, to: Operand) {
        if self.builder.type_of(to) == Type::Pointer {
            self.builder.push(StatementKind::Fill { to, byte: None, bytes: number(ANY_COUNT) });
        }
    }

    fn assume_offset(&mut self, address: Operand, offset: Operand) {
        self.bound(offset, number(0), number(self.builder.machine.difference_type().max() - 1));
        let bytes = self.builder.exact(BinaryOp::Add, offset, number(1));
        self.builder.quietly(|builder| {
            builder.push(StatementKind::Check(Test::NotNull(address)));
            builder.push(StatementKind::Check(Test::Within { address, bytes, only_if_known: false }));
        });
    }

    /// Whether the format is a literal without `%n`.
    fn is_harmless_format(&self, format: Operand) -> bool {
        let Operand::Global(id) = format else { return false };
        let data = &self.builder.out.tables.globals[id].data;
        let Some(Initial::Bytes(text)) = data.initial.as_ref().filter(|_| data.read_only) else { return false };
        let mut conversions = text.split(|&byte| byte == b'%').skip(1);
        conversions.all(|rest| rest.iter().find(|byte| !b"0123456789$-+ #.*'IhlLqjztZwf".contains(byte)) != Some(&b'n'))
    }
}

/// No read of a global of this name is taken to be known, so no model has to say that it sets it.
fn errno(int_bits: u8) -> Arc<Global> {
    Arc::new(Global::new(GlobalData {
        symbol: "errno".into(),
        name: "errno".into(),
        linkage: Linkage::External,
        size: Some(u64::from(int_bits / 8)),
        read_only: false,
        may_overlap: false,
        initial: None,
    }))
}
