//! The macros whose replacement is computed: `__LINE__`, `_Pragma`, `__has_include` and their kin.

use std::sync::Arc;

use super::substitute::{Call, push_escaped};
use super::{Engine, Step};
use crate::macros::Macro;
use crate::{FileId, Spelling, Token, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    /// A time of the build: the right number of characters, none of them known.
    Time(&'static str),
    Pragma,
    HasInclude,
    HasIncludeNext,
    HasAttribute,
    HasStandardAttribute,
    HasFunction,
    HasFeature,
}

const BUILTINS: [(&str, Builtin); 19] = [
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__DATE__", Builtin::Time("??? ?? ????")),
    ("__TIME__", Builtin::Time("??:??:??")),
    ("__TIMESTAMP__", Builtin::Time("??? ??? ?? ??:??:?? ????")),
    ("_Pragma", Builtin::Pragma),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_attribute", Builtin::HasAttribute),
    ("__has_declspec_attribute", Builtin::HasFeature),
    ("__has_c_attribute", Builtin::HasStandardAttribute),
    ("__has_cpp_attribute", Builtin::HasStandardAttribute),
    ("__has_builtin", Builtin::HasFunction),
    ("__has_feature", Builtin::HasFeature),
    ("__has_extension", Builtin::HasFeature),
];

/// The attributes that GCC and Clang share, with those of GCC alone that glibc asks for.
const ATTRIBUTES: &str = "access alias aligned alloc_align alloc_size always_inline artificial assume_aligned cleanup \
    cold common const constructor copy deprecated designated_init destructor error externally_visible fallthrough \
    flatten format format_arg gnu_inline hot ifunc interrupt leaf malloc may_alias mode naked no_instrument_function \
    no_sanitize no_sanitize_address no_sanitize_thread no_sanitize_undefined no_stack_protector noclone nocommon \
    noinline noipa nonnull nonstring noreturn nothrow optimize packed pure retain returns_nonnull returns_twice section \
    sentinel target tls_model transparent_union unavailable unused used vector_size visibility warn_unused_result \
    warning weak weakref";

const STANDARD_ATTRIBUTES: [(&str, u32); 6] = [
    ("deprecated", 201904),
    ("fallthrough", 201904),
    ("maybe_unused", 201904),
    ("nodiscard", 202003),
    ("noreturn", 202202),
    ("_Noreturn", 202202),
];

/// Each follows `__builtin_`.
const BUILTIN_FUNCTIONS: &str = "FILE FUNCTION LINE abort abs add_overflow alloca assume_aligned bswap16 bswap32 \
    bswap64 choose_expr classify_type clrsb clrsbl clrsbll clz clzl clzll constant_p copysign ctz ctzl ctzll \
    dynamic_object_size expect expect_with_probability fabs fabsf fabsl ffs ffsl ffsll fpclassify frame_address free \
    huge_val huge_valf huge_vall inf inff infl isfinite isinf isinf_sign isnan isnormal labs llabs malloc memchr memcmp \
    memcpy memmove memset mul_overflow nan nanf nanl object_size offsetof parity parityl parityll popcount popcountl \
    popcountll prefetch return_address sadd_overflow saddl_overflow saddll_overflow signbit smul_overflow \
    smull_overflow smulll_overflow sqrt ssub_overflow ssubl_overflow ssubll_overflow strchr strcmp strcpy strlen \
    strncmp strncpy sub_overflow trap types_compatible_p uadd_overflow uaddl_overflow uaddll_overflow umul_overflow \
    umull_overflow umulll_overflow unreachable usub_overflow usubl_overflow usubll_overflow va_arg va_copy va_end \
    va_start";

const FEATURES: &str = "attribute_deprecated_with_message c_alignas c_alignof c_atomic c_generic_selections \
    c_static_assert c_thread_local";

impl Builtin {
    pub(super) fn takes_operand(self) -> bool {
        use Builtin::*;
        !matches!(self, Line | File | FileName | BaseFile | IncludeLevel | Counter | Time(_))
    }
}

impl Engine<'_> {
    pub(super) fn define_builtins(&mut self) -> Step {
        BUILTINS.iter().try_for_each(|&(name, builtin)| {
            self.set_macro(Spelling::new(name), Some(Arc::new(Macro::Builtin(builtin))))
        })
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, call: &Call) -> Step<Option<Token>> {
        let (place, operand) = (call.place, call.argument(0));
        let token = match builtin {
            Builtin::Line => number(self.line_of(place)?),
            Builtin::File | Builtin::FileName => {
                let path = self.presumed_path()?;
                let name = path.rsplit(['/', '\\']).next().filter(|_| builtin == Builtin::FileName);
                self.varying_string(name.unwrap_or(&path))?
            }
            Builtin::BaseFile => self.varying_string(&escaped(&self.main.path))?,
            Builtin::Time(text) => self.varying_string(text)?,
            Builtin::IncludeLevel => number(self.includers.len() as i64),
            Builtin::Counter => {
                self.state.counter += 1;
                number(self.state.counter - 1)
            }
            Builtin::Pragma => return self.pragma_operator(place, operand).map(|()| None),
            Builtin::HasInclude => number(self.has_include(place, operand, false)?),
            Builtin::HasIncludeNext => number(self.has_include(place, operand, true)?),
            Builtin::HasAttribute => number(is_listed(ATTRIBUTES, bare(self.queried_name(operand)?))),
            Builtin::HasFeature => number(is_listed(FEATURES, bare(self.queried_name(operand)?))),
            Builtin::HasFunction => {
                let name = self.queried_name(operand)?.strip_prefix("__builtin_");
                number(name.is_some_and(|name| is_listed(BUILTIN_FUNCTIONS, name)))
            }
            Builtin::HasStandardAttribute => {
                let name = bare(self.queried_name(operand)?);
                number(STANDARD_ATTRIBUTES.iter().find(|(known, _)| *known == name).map_or(0, |&(_, date)| date))
            }
        };
        Ok(Some(token.placed_at(place).with(Token::FROM_MACRO_BODY)))
    }

    /// In a macro's body, `__LINE__` is the line of the name of the outermost use, as in GCC.
    fn line_of(&mut self, place: Token) -> Step<i64> {
        self.pin_if_renumbered()?;
        self.chunk.uses_line |= place.file == FileId::MAIN;
        let line = self.source_file(place.file).content.text().position(place.start).line;
        Ok((i64::from(line) + self.frame.line_shift).max(0))
    }

    /// As it stands between the quotes of a string.
    fn presumed_path(&mut self) -> Step<String> {
        self.pin_if_renumbered()?;
        let presumed = self.frame.presumed_name.and_then(|name| name.as_str().split_once('"')?.1.strip_suffix('"'));
        Ok(presumed.map_or_else(|| escaped(&self.source_file(self.frame.file).path), str::to_owned))
    }

    /// A replay does not know what an earlier `#line` said.
    fn pin_if_renumbered(&mut self) -> Step {
        if self.record.is_renumbered { self.pin() } else { Ok(()) }
    }

    fn varying_string(&mut self, content: &str) -> Step<Token> {
        self.spend_spelling(content.len())?;
        Ok(Token::new(TokenKind::String, Spelling::new(&format!("\"{content}\"")), 0..0).with(Token::VARIES_BY_BUILD))
    }

    /// Empty unless the operand is one name.
    fn queried_name(&mut self, operand: &[Token]) -> Step<&'static str> {
        Ok(if let [name] = self.expand_all(operand, false)?[..] { name.text() } else { "" })
    }
}

fn number(value: impl Into<i64>) -> Token {
    Token::new(TokenKind::Number, Spelling::new(&value.into().to_string()), 0..0)
}

fn escaped(path: &std::path::Path) -> String {
    let mut text = String::new();
    push_escaped(&mut text, &path.to_string_lossy());
    text.replace('\n', "\\n").replace('\r', "\\r")
}

/// `__packed__` is `packed`.
fn bare(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}
