//! The classes of tokens, and the other spellings that compilers have for keywords.

use boundwise_preprocess::{Flags, Standard, Token, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Identifier,
    /// An identifier that no scope gives a meaning: a member, a tag, a label, an attribute.
    Name,
    TypeName,
    /// An undeclared word among specifiers, such as `API` in `API int f(void)`: a macro that we have not seen.
    Stray,
    /// A keyword that acts as an attribute, such as `__interrupt`.
    Vendor,
    /// Means nothing to the analysis, as a calling convention.
    Ignored,
    Number,
    Character,
    String,
    LogicName,
    Invalid,
    AnnotationBegin,
    AnnotationEnd,

    Storage,
    Qualifier,
    Atomic,
    Primitive,
    Record,
    Enum,
    Typeof,
    Alignas,
    /// `__attribute__` or `__declspec`, until [`super::Source`] has turned the group into the next two.
    Attribute,
    AttributeOpen,
    AttributeClose,
    StaticAssert,
    Asm,
    /// A keyword that is an operator: `sizeof` and its kin.
    Operator,

    If,
    Else,
    Switch,
    Case,
    Default,
    While,
    Do,
    For,
    Goto,
    Break,
    Continue,
    Return,
    LocalLabels,

    OpenParenthesis,
    CloseParenthesis,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Semicolon,
    Comma,
    Colon,
    /// The colon of `enum e : long {`.
    UnderlyingColon,
    Question,
    Equals,
    Star,
    /// `.` or `->`.
    Select,
    Punctuator,
    /// Past the last token.
    End,
}

impl Word {
    pub fn starts_specifiers(self) -> bool {
        use Word::*;
        matches!(
            self,
            Storage | Qualifier | Atomic | Primitive | Record | Enum | Typeof | Alignas | AttributeOpen | Vendor
        )
    }

    /// It can only be the first word of a statement, or an `else`.
    pub fn starts_statement(self) -> bool {
        use Word::*;
        matches!(self, If | Else | Switch | Case | While | Do | For | Goto | Break | Continue | Return)
    }

    /// What stands for a token of this class in a skeleton.
    pub fn skeleton(self, token: Token) -> &'static str {
        match self {
            Self::Identifier | Self::Name => "x",
            Self::TypeName => "`t",
            Self::Stray | Self::Vendor => "__attribute__((x))",
            Self::AttributeOpen => "__attribute__((",
            Self::AttributeClose => "))",
            Self::Ignored => "",
            Self::Number => "0",
            Self::Character => "'c'",
            Self::String => "\"\"",
            Self::LogicName => "\\x",
            Self::Invalid | Self::Attribute => "@",
            Self::Storage => "auto",
            Self::Qualifier => "const",
            Self::Primitive => "int",
            Self::UnderlyingColon => "`:",
            Self::Typeof | Self::Alignas | Self::StaticAssert | Self::Asm | Self::Operator => canonical(token.text()),
            Self::OpenParenthesis => "(",
            Self::CloseParenthesis => ")",
            Self::CloseBrace => "}",
            Self::Semicolon => ";",
            Self::Comma => ",",
            _ => token.text(),
        }
    }
}

/// The spelling that the grammar has for a keyword.
pub fn canonical(text: &'static str) -> &'static str {
    match text {
        "__const" | "__const__" => "const",
        "__volatile" | "__volatile__" => "volatile",
        "__signed" | "__signed__" => "signed",
        "__inline" | "__inline__" | "__forceinline" => "inline",
        "__complex" | "__complex__" => "_Complex",
        "__thread" | "thread_local" => "_Thread_local",
        "__typeof" | "__typeof__" => "typeof",
        "__typeof_unqual" | "__typeof_unqual__" => "typeof_unqual",
        "__asm" | "__asm__" => "asm",
        "alignas" => "_Alignas",
        "alignof" | "__alignof" | "__alignof__" => "_Alignof",
        "static_assert" => "_Static_assert",
        "__real" => "__real__",
        "__imag" => "__imag__",
        other => other,
    }
}

pub fn classify(tokens: &[Token], flags: &Flags) -> Vec<Word> {
    let class = |(index, token): (usize, &Token)| match token.kind() {
        TokenKind::Identifier => keyword(token.text(), tokens.get(index + 1).copied(), flags),
        TokenKind::Number => Word::Number,
        TokenKind::Character => Word::Character,
        TokenKind::String => Word::String,
        TokenKind::Punctuator => punctuator(token.text()),
        TokenKind::BackslashWord => Word::LogicName,
        TokenKind::AnnotationBegin => Word::AnnotationBegin,
        TokenKind::AnnotationEnd => Word::AnnotationEnd,
        TokenKind::Other => Word::Invalid,
    };
    tokens.iter().enumerate().map(class).collect()
}

fn punctuator(text: &str) -> Word {
    match text.as_bytes() {
        b"(" => Word::OpenParenthesis,
        b")" => Word::CloseParenthesis,
        b"[" => Word::OpenBracket,
        b"]" => Word::CloseBracket,
        b"{" => Word::OpenBrace,
        b"}" => Word::CloseBrace,
        b";" => Word::Semicolon,
        b"," => Word::Comma,
        b":" => Word::Colon,
        b"?" => Word::Question,
        b"=" => Word::Equals,
        b"*" => Word::Star,
        b"." | b"->" => Word::Select,
        _ => Word::Punctuator,
    }
}

/// Words that older code may use as names are keywords only where the next token shows it.
fn keyword(text: &'static str, next: Option<Token>, flags: &Flags) -> Word {
    let before_parenthesis = || next.is_some_and(|next| next.text() == "(");
    let before_word = || next.is_some_and(|next| next.kind() == TokenKind::Identifier);
    let is_free = flags.strict_iso && !text.starts_with('_');
    match canonical(text) {
        "typedef" | "extern" | "static" | "auto" | "register" | "inline" | "_Noreturn" => Word::Storage,
        "_Thread_local" | "constexpr" if before_word() => Word::Storage,
        "const" | "volatile" => Word::Qualifier,
        "_Atomic" => Word::Atomic,
        "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned" | "_Bool"
        | "_Complex" | "__int128" | "__auto_type" | "__int8" | "__int16" | "__int32" | "__int64" => Word::Primitive,
        "struct" | "union" => Word::Record,
        "enum" => Word::Enum,
        "typeof" | "typeof_unqual" if before_parenthesis() && (!is_free || flags.standard == Standard::C23) => {
            Word::Typeof
        }
        "_Alignas" if before_parenthesis() => Word::Alignas,
        "_Static_assert" if before_parenthesis() => Word::StaticAssert,
        "asm" if !is_free && (before_parenthesis() || before_word()) => Word::Asm,
        "_Alignof" if before_parenthesis() || text.starts_with('_') => Word::Operator,
        "sizeof" | "_Generic" | "__real__" | "__imag__" => Word::Operator,
        "__attribute__" | "__attribute" | "__declspec" => Word::Attribute,
        "if" => Word::If,
        "else" => Word::Else,
        "switch" => Word::Switch,
        "case" => Word::Case,
        "default" => Word::Default,
        "while" => Word::While,
        "do" => Word::Do,
        "for" => Word::For,
        "goto" => Word::Goto,
        "break" => Word::Break,
        "continue" => Word::Continue,
        "return" => Word::Return,
        "__label__" => Word::LocalLabels,
        "restrict" if flags.standard > Standard::C89 => Word::Ignored,
        other if other.starts_with('_') => reserved_word(other),
        _ => Word::Identifier,
    }
}

fn reserved_word(text: &str) -> Word {
    match text {
        "__packed" | "__weak" | "__interrupt" | "__irq" | "__fiq" | "__root" | "__no_init" | "__persistent"
        | "__noreturn" | "__task" => Word::Vendor,
        "__extension__" | "__restrict" | "__restrict__" | "__cdecl" | "_cdecl" | "__stdcall" | "_stdcall"
        | "__fastcall" | "__thiscall" | "__vectorcall" | "__pascal" | "__unaligned" | "__w64" | "__ptr64"
        | "_Nullable" | "_Nonnull" | "_Null_unspecified" | "__far" | "__near" | "__huge" | "__tiny" | "__flash"
        | "__farflash" | "__memx" | "__eeprom" | "__xdata" | "__idata" | "__pdata" | "__ramfunc" | "__monitor"
        | "__intrinsic" | "__reentrant" | "__arm" | "__thumb" | "__nounwind" | "__stackless" => Word::Ignored,
        _ => Word::Identifier,
    }
}
