//! The flags that choose a target or change its data model.

use boundwise_ir::IntType;

use super::command::program_name;
use crate::{Architecture, BitFieldStyle, Layout, System, Target, UnknownTarget};

/// Processors that compilers are named after, and that no target here stands for.
const OTHER_PROCESSORS: [&str; 16] = [
    "xtensa",
    "mips",
    "powerpc",
    "ppc",
    "sparc",
    "s390",
    "m68k",
    "loongarch",
    "microblaze",
    "nios",
    "tricore",
    "armeb",
    "aarch64_be",
    "xc8",
    "xc16",
    "sdcc",
];

/// A later flag overrides an earlier one. The adjustments apply to whichever target is chosen in the end.
#[derive(Default)]
pub(super) struct Machine {
    base: Option<Target>,
    /// The name of a compiler or target that is not known, unless a later one is.
    pub unknown: Option<String>,
    is_clang: bool,
    is_mingw: bool,
    is_64_bit: Option<bool>,
    char_is_signed: Option<bool>,
    short_enums: Option<bool>,
    microsoft_bit_fields: Option<bool>,
    short_wchar: bool,
    aligns_double: bool,
    double_size: Option<u8>,
    long_double_size: Option<u8>,
    /// What the choice of a processor defines, as arguments of `-D`.
    pub macros: Vec<String>,
}

impl Machine {
    pub fn choose(&mut self, target: Target) {
        (self.base, self.unknown, self.is_mingw) = (Some(target), None, false);
    }

    /// By the name of a target, a triple, or a compiler that begins with one.
    pub fn choose_named(&mut self, name: &str) -> Result<(), UnknownTarget> {
        self.choose(Target::named(name)?);
        self.is_mingw = name.contains("mingw") || name.contains("windows-gnu");
        Ok(())
    }

    /// A stronger source names a target, so what weaker ones said of the processor no longer holds.
    pub fn forget_processor(&mut self) {
        self.is_64_bit = None;
    }

    /// Says whether the name tells the target, as `arm-none-eabi-gcc` does.
    pub fn read_compiler(&mut self, word: &str) -> bool {
        let name = program_name(word);
        self.is_clang = name.contains("clang");
        let triple = match &*name {
            "iccarm" => "arm",
            "iccavr" => "avr",
            "icc430" | "cl430" => "msp430",
            other => other,
        };
        if matches!(&*name, "cl" | "clang-cl") {
            let architecture = match word.to_ascii_lowercase().rsplit(['/', '\\']).nth(1) {
                Some("x86") => Architecture::X86,
                Some("arm64") => Architecture::AArch64,
                _ => Architecture::X86_64,
            };
            self.choose(Target::new(architecture, System::Windows));
        } else if self.choose_named(triple).is_err() && OTHER_PROCESSORS.iter().any(|other| name.starts_with(other)) {
            self.unknown = Some(name);
        }
        self.base.is_some()
    }

    /// Says whether the flag is one of these.
    pub fn read_flag(&mut self, flag: &str) -> bool {
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("-m32" | "-m64", _) => self.is_64_bit = Some(flag == "-m64"),
            ("-march", name) if name.starts_with("rv") => {
                self.assume(Architecture::RiscV32);
                self.is_64_bit = Some(name.starts_with("rv64"));
            }
            ("-mthumb", _) => {
                self.assume(Architecture::Arm);
                self.macros.push("__thumb__".to_owned());
            }
            ("-mcpu", name) if name.starts_with("cortex-m") => self.read_cortex(&name["cortex-m".len()..]),
            ("-mmcu", name) => self.read_microcontroller(name),
            ("-funsigned-char" | "-fno-signed-char" | "/J", _) => self.char_is_signed = Some(false),
            ("-fsigned-char" | "-fno-unsigned-char", _) => self.char_is_signed = Some(true),
            ("-fshort-enums" | "-fno-short-enums", _) => self.short_enums = Some(flag == "-fshort-enums"),
            ("-fshort-wchar" | "-fno-short-wchar", _) => self.short_wchar = flag == "-fshort-wchar",
            ("-mms-bitfields" | "-mno-ms-bitfields", _) => self.microsoft_bit_fields = Some(flag == "-mms-bitfields"),
            ("-malign-double", _) => self.aligns_double = true,
            ("-mdouble", "32" | "64") => self.double_size = Some(if flag.ends_with("32") { 4 } else { 8 }),
            ("-mlong-double", "32") => self.long_double_size = Some(4),
            ("-mlong-double", "64") | ("-mlong-double-64", _) => self.long_double_size = Some(8),
            ("-mbig-endian" | "-mint8" | "-mlarge" | "-mx32", _) => self.unknown = Some(flag.to_owned()),
            _ => return false,
        }
        true
    }

    /// A flag that only one processor's compiler takes names the target, if nothing else does.
    fn assume(&mut self, architecture: Architecture) {
        if self.base.is_none() && Target::host().architecture != architecture {
            self.base = Some(Target::new(architecture, System::BareMetal));
        }
    }

    /// CMSIS chooses its intrinsics by these macros.
    fn read_cortex(&mut self, model: &str) {
        self.assume(Architecture::Arm);
        let (version, profile) = match model.split(|character: char| !character.is_ascii_digit()).next() {
            Some("0" | "1") => (6, "6M"),
            Some("3") => (7, "7M"),
            Some("4" | "7") => (7, "7EM"),
            Some("23") => (8, "8M_BASE"),
            _ => (8, "8M_MAIN"),
        };
        let own = [format!("__ARM_ARCH={version}"), format!("__ARM_ARCH_{profile}__")];
        self.macros.extend(own.into_iter().chain(["__ARM_ARCH_PROFILE=77".to_owned(), "__thumb__".to_owned()]));
    }

    /// The vendors' headers choose a device's registers by these macros.
    fn read_microcontroller(&mut self, name: &str) {
        let upper = name.to_ascii_uppercase();
        if !upper.chars().all(|character| character.is_ascii_alphanumeric()) {
            return;
        }
        let is_msp430 = upper.starts_with("MSP430");
        self.assume(if is_msp430 { Architecture::Msp430 } else { Architecture::Avr });
        self.macros.push(if is_msp430 {
            format!("__{upper}__")
        } else {
            let name = upper.replace("ATMEGA", "ATmega").replace("ATTINY", "ATtiny").replace("ATXMEGA", "ATxmega");
            format!("__AVR_{name}__")
        });
    }

    pub fn target(&self) -> Target {
        use Architecture::*;
        let base = self.base.unwrap_or_default();
        let architecture = match (base.architecture, self.is_64_bit) {
            (X86_64, Some(false)) => X86,
            (X86, Some(true)) => X86_64,
            (RiscV64, Some(false)) => RiscV32,
            (RiscV32, Some(true)) => RiscV64,
            (AArch64, Some(false)) => Arm,
            (same, _) => same,
        };
        let mut target = Target::new(architecture, base.system);
        // A target's defaults are those of GCC, and on Windows those of Microsoft.
        if self.is_clang {
            target.short_enums = false;
            target.char_is_signed |= architecture == Msp430;
        }
        if self.is_mingw && matches!(architecture, X86 | X86_64) {
            target.long_double = Target::new(architecture, System::Linux).long_double;
        }
        target.char_is_signed = self.char_is_signed.unwrap_or(target.char_is_signed);
        target.short_enums = self.short_enums.unwrap_or(target.short_enums);
        target.bit_fields = match (self.microsoft_bit_fields, target.bit_fields) {
            (Some(true), _) => BitFieldStyle::Microsoft,
            (Some(false), BitFieldStyle::Microsoft) => BitFieldStyle::SystemV,
            (_, style) => style,
        };
        if self.short_wchar {
            target.wchar = IntType { bits: 16, signed: false };
        }
        if self.aligns_double && architecture == X86 {
            (target.double.align, target.long_long.align) = (8, 8);
        }
        if let Some(size) = self.double_size.filter(|_| architecture == Avr) {
            (target.double.size, target.long_double.size) = (size, size);
        }
        if let Some(size) = self.long_double_size.filter(|&size| size >= target.double.size) {
            target.long_double = Layout { size, align: target.double.align };
        }
        target
    }
}
