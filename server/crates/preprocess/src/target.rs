//! The data models of the machines that code can be checked for. Every one is little-endian, with 8-bit bytes.

use std::fmt;

use boundwise_ir::IntType;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Architecture {
    X86_64,
    X86,
    AArch64,
    Arm,
    RiscV32,
    RiscV64,
    Avr,
    Msp430,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum System {
    Linux,
    MacOs,
    Windows,
    BareMetal,
}

/// In bytes. The alignment is that of a member of a struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub size: u8,
    pub align: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitFieldStyle {
    /// A field never crosses a unit of its declared type. Only named fields align the struct.
    SystemV,
    /// As System V, but unnamed fields, of zero width too, also align the struct.
    Arm,
    /// Neighbours share a unit only if their declared types have the same size.
    Microsoft,
    /// Fields follow each other bit by bit, whatever their declared types.
    Packed,
}

/// A data model, with the flags that change it already applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub architecture: Architecture,
    pub system: System,
    pub short: Layout,
    pub int: Layout,
    pub long: Layout,
    pub long_long: Layout,
    /// `size_t` and `ptrdiff_t` have this size too.
    pub pointer: Layout,
    pub float: Layout,
    /// Four bytes on AVR.
    pub double: Layout,
    pub long_double: Layout,
    /// Of `__builtin_va_list`, which is an array if `va_list_is_array`.
    pub va_list: Layout,
    pub va_list_is_array: bool,
    /// What `__attribute__((aligned))` gives.
    pub biggest_alignment: u8,
    pub char_is_signed: bool,
    pub wchar: IntType,
    pub has_int128: bool,
    /// An enum has the smallest type that holds its values.
    pub short_enums: bool,
    pub bit_fields: BitFieldStyle,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownTarget(pub String);

impl Target {
    /// One name for each target. [`Self::named`] also takes compilers' triples and common short forms.
    pub const NAMES: [&'static str; 15] = [
        "x86_64-linux",
        "x86_64-macos",
        "x86_64-windows",
        "aarch64-linux",
        "aarch64-macos",
        "aarch64-windows",
        "aarch64-none",
        "x86-linux",
        "x86-windows",
        "arm-linux",
        "arm-none",
        "riscv32",
        "riscv64",
        "avr",
        "msp430",
    ];

    pub fn host() -> Self {
        let architecture = Architecture::named(std::env::consts::ARCH).unwrap_or(Architecture::X86_64);
        Self::new(architecture, System::host())
    }

    pub fn named(name: &str) -> Result<Self, UnknownTarget> {
        let lower = name.to_ascii_lowercase().replace("x86-64", "x86_64");
        let (first, rest) = lower.split_once('-').unwrap_or((&lower, ""));
        if lower == "host" {
            return Ok(Self::host());
        }
        match (Architecture::named(first), System::named(&lower)) {
            (Some(architecture), Some(system)) => Ok(Self::new(architecture, system)),
            (Some(architecture), None) => {
                let hosted = matches!(architecture, Architecture::X86_64 | Architecture::X86 | Architecture::AArch64);
                Ok(Self::new(architecture, if hosted && rest.is_empty() { System::Linux } else { System::BareMetal }))
            }
            (None, Some(System::MacOs)) if rest.is_empty() => Ok(Self::new(Architecture::AArch64, System::MacOs)),
            (None, Some(system)) if rest.is_empty() => Ok(Self::new(Architecture::X86_64, system)),
            _ => Err(UnknownTarget(name.to_owned())),
        }
    }

    pub fn new(architecture: Architecture, system: System) -> Self {
        use Architecture::*;
        let (windows, apple) = (system == System::Windows, system == System::MacOs);
        let (pointer, int, biggest_alignment) = match architecture {
            X86_64 | AArch64 | RiscV64 => (8, 4, 16),
            X86 | RiscV32 => (4, 4, 16),
            Arm => (4, 4, 8),
            Avr => (2, 2, 1),
            Msp430 => (2, 2, 2),
        };
        let alignment_cap = if architecture == X86 && !windows { 4 } else { biggest_alignment };
        let layout = |size: u8| Layout { size, align: size.min(alignment_cap) };
        let double = if architecture == Avr { 4 } else { 8 };
        let long_double = match architecture {
            _ if windows => 8,
            AArch64 if apple => 8,
            X86_64 | AArch64 | RiscV32 | RiscV64 => 16,
            X86 => 12,
            Arm | Avr | Msp430 => double,
        };
        let va_list = match architecture {
            X86_64 if !windows => 24,
            AArch64 if !windows && !apple => 32,
            _ => pointer,
        };
        let arm_standard = matches!(architecture, Arm | AArch64) && !windows && !apple;
        Self {
            architecture,
            system,
            short: layout(2),
            int: layout(int),
            long: layout(if windows { 4 } else { pointer.max(4) }),
            long_long: layout(8),
            pointer: layout(pointer),
            float: layout(4),
            double: layout(double),
            long_double: layout(long_double),
            va_list: Layout { size: va_list, ..layout(pointer) },
            va_list_is_array: architecture == X86_64 && !windows,
            biggest_alignment,
            char_is_signed: !arm_standard && !matches!(architecture, RiscV32 | RiscV64 | Msp430),
            wchar: match architecture {
                _ if windows => IntType { bits: 16, signed: false },
                Avr => IntType { bits: 16, signed: true },
                _ => IntType { bits: 32, signed: !arm_standard },
            },
            has_int128: pointer == 8,
            short_enums: architecture == Arm && system == System::BareMetal,
            bit_fields: match architecture {
                _ if windows => BitFieldStyle::Microsoft,
                _ if arm_standard => BitFieldStyle::Arm,
                Avr => BitFieldStyle::Packed,
                _ => BitFieldStyle::SystemV,
            },
        }
    }
}

impl Default for Target {
    fn default() -> Self {
        Self::host()
    }
}

impl Architecture {
    fn named(name: &str) -> Option<Self> {
        let is_arm = name.starts_with("arm") || name.starts_with("thumb");
        Some(match name {
            "x86_64" | "amd64" | "x64" => Self::X86_64,
            "x86" | "i386" | "i486" | "i586" | "i686" => Self::X86,
            "aarch64" | "arm64" | "arm64e" => Self::AArch64,
            "avr" => Self::Avr,
            "msp430" => Self::Msp430,
            _ if is_arm && !name.contains("eb") => Self::Arm,
            _ if name.starts_with("riscv64") => Self::RiscV64,
            _ if name == "riscv" || name.starts_with("riscv32") => Self::RiscV32,
            _ => return None,
        })
    }
}

impl System {
    fn host() -> Self {
        Self::named(std::env::consts::OS).unwrap_or(Self::Linux)
    }

    fn named(triple: &str) -> Option<Self> {
        let has = |words: &[&str]| words.iter().any(|word| triple.contains(word));
        if has(&["linux", "bsd"]) {
            Some(Self::Linux)
        } else if has(&["macos", "darwin", "apple"]) {
            Some(Self::MacOs)
        } else {
            has(&["windows", "mingw", "win32", "win64"]).then_some(Self::Windows)
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let architecture = match self.architecture {
            Architecture::X86_64 => "x86_64",
            Architecture::X86 => "x86",
            Architecture::AArch64 => "aarch64",
            Architecture::Arm => "arm",
            Architecture::RiscV32 => "riscv32",
            Architecture::RiscV64 => "riscv64",
            Architecture::Avr => "avr",
            Architecture::Msp430 => "msp430",
        };
        let system = match self.system {
            System::Linux => "linux",
            System::MacOs => "macos",
            System::Windows => "windows",
            System::BareMetal => "none",
        };
        write!(formatter, "{architecture}-{system}")
    }
}

impl fmt::Display for UnknownTarget {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "unknown target `{}`; the targets are {}", self.0, Target::NAMES.join(", "))
    }
}

impl std::error::Error for UnknownTarget {}
