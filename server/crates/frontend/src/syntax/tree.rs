//! A compact copy of tree-sitter's tree: the named nodes in preorder, each with its range of tokens.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use boundwise_ir::Span;
use boundwise_preprocess::{Spelling, Token};
use tree_sitter::InputEdit;

use super::{Source, Word};
use crate::limits;

/// Declares an enum whose variants are the grammar's names in camel case.
macro_rules! named_in_grammar {
    ($name:ident { $($variant:ident),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),* }

        impl $name {
            fn named(name: &str) -> Option<Self> {
                let letters = name.replace('_', "");
                [$((stringify!($variant), Self::$variant)),*]
                    .into_iter()
                    .find_map(|(variant, value)| variant.eq_ignore_ascii_case(&letters).then_some(value))
            }
        }
    };
}

named_in_grammar! { Kind {
    TranslationUnit, FunctionDefinition, Declaration, InitDeclarator, AsmLabel, StaticAssertion, Specifiers,
    StorageClass, Qualifier, PrimitiveType, TypedefName, TypeofSpecifier, AtomicSpecifier, AlignmentSpecifier,
    RecordSpecifier, Members, MemberDeclaration, MemberDeclarator, EnumSpecifier, Enumerators, Enumerator, Attribute,
    Property, PointerDeclarator, ParenthesizedDeclarator, ArrayDeclarator, FunctionDeclarator, Parameters, Parameter,
    Ellipsis, ParameterNames, Type, InitializerList, DesignatedInitializer, MemberDesignator, IndexDesignator, Block,
    LocalLabels, Label, CaseLabel, DefaultLabel, LabeledStatement, ExpressionStatement, IfStatement, SwitchStatement,
    WhileStatement, DoStatement, ForStatement, GotoStatement, ComputedGotoStatement, BreakStatement, ContinueStatement,
    ReturnStatement, AsmStatement, AsmOperand, CommaExpression, ParenthesizedExpression, StatementExpression,
    CompoundLiteral, GenericSelection, Association, CallExpression, Arguments, IndexExpression, MemberExpression,
    PostfixExpression, PrefixExpression, LabelAddress, SizeExpression, CastExpression, BinaryExpression,
    ConditionalExpression, AssignmentExpression, Unparsed, Annotation, Clause, LogicName, Range, Identifier, Number,
    Character, String,
}}

named_in_grammar! { Field {
    Specifiers, Declarator, Body, Value, Condition, Name, Width, Arguments, Parameters, Length, Otherwise, Start, Step,
}}

pub static LANGUAGE: LazyLock<tree_sitter::Language> = LazyLock::new(|| boundwise_grammar::LANGUAGE.into());

static KINDS: LazyLock<Vec<Option<Kind>>> = LazyLock::new(|| {
    let kind = |id| LANGUAGE.node_kind_for_id(id).filter(|_| LANGUAGE.node_kind_is_named(id)).and_then(Kind::named);
    (0..LANGUAGE.node_kind_count() as u16).map(kind).collect()
});

static FIELDS: LazyLock<Vec<Option<Field>>> = LazyLock::new(|| {
    (0..=LANGUAGE.field_count() as u16).map(|id| LANGUAGE.field_name_for_id(id).and_then(Field::named)).collect()
});

#[derive(Clone, Copy)]
struct Entry {
    kind: Kind,
    field: Option<Field>,
    start: u32,
    end: u32,
    /// The index after its last descendant.
    after: u32,
}

pub struct Tree(Vec<Entry>);

/// The copy of a tree before an edit.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub tree: &'a Tree,
    pub edit: &'a InputEdit,
}

impl Earlier<'_> {
    /// Appends the statement that `entry` begins, if the edit left its tokens alone. The same tokens parse as the same
    /// kind of statement in only one way. Walking tree-sitter's tree costs far more than an incremental parse.
    fn append(self, entry: Entry, entries: &mut Vec<Entry>) -> Option<()> {
        let is_statement =
            matches!(entry.kind, Kind::Block | Kind::IfStatement | Kind::ExpressionStatement | Kind::Declaration);
        let [start, old_end, new_end] =
            [self.edit.start_position, self.edit.old_end_position, self.edit.new_end_position]
                .map(|point| point.row as u32);
        if !is_statement || entry.end - entry.start < 2 || (start < entry.end && entry.start <= new_end) {
            return None;
        }
        let shift = if entry.end <= start { 0 } else { new_end.wrapping_sub(old_end) };
        let old = &self.tree.0;
        let first = old.partition_point(|old| old.start < entry.start.wrapping_sub(shift));
        let mut candidates =
            (first..old.len()).take_while(|&index| old[index].start.wrapping_add(shift) == entry.start);
        let root = candidates
            .find(|&index| old[index].kind == entry.kind && old[index].end.wrapping_add(shift) == entry.end)?;
        let (position, moved) = (entries.len(), (entries.len() as u32).wrapping_sub(root as u32));
        entries.extend(old[root..old[root].after as usize].iter().map(|old| Entry {
            start: old.start.wrapping_add(shift),
            end: old.end.wrapping_add(shift),
            after: old.after.wrapping_add(moved),
            ..*old
        }));
        entries[position].field = entry.field;
        Some(())
    }
}

impl Tree {
    /// `None` if it is deeper than the limit. The tree has no error.
    pub fn copy_of(tree: &tree_sitter::Tree, earlier: Option<Earlier>) -> Option<Self> {
        let mut entries: Vec<Entry> = Vec::with_capacity(earlier.map_or(0, |earlier| earlier.tree.0.len() + 64));
        let mut open = Vec::new();
        let mut cursor = tree.walk();
        let (kinds, fields) = (&*KINDS, &*FIELDS);
        loop {
            let node = cursor.node();
            if let Some(kind) = kinds[usize::from(node.kind_id())] {
                let has_fields = open.last().is_some_and(|&parent: &usize| entries[parent].kind.has_fields());
                let field =
                    has_fields.then(|| cursor.field_id()).flatten().and_then(|id| fields[usize::from(id.get())]);
                let (start, end) = (node.start_position().row as u32, node.end_position().row as u32 + 1);
                let entry = Entry { kind, field, start, end, after: entries.len() as u32 + 1 };
                if earlier.and_then(|earlier| earlier.append(entry, &mut entries)).is_none() {
                    entries.push(entry);
                    if cursor.goto_first_child() {
                        open.push(entries.len() - 1);
                        continue;
                    }
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else {
                    entries.shrink_to_fit();
                    return Some(Self(entries)).filter(Self::is_within_limit);
                };
                entries[parent].after = entries.len() as u32;
                cursor.goto_parent();
            }
        }
    }

    fn is_within_limit(&self) -> bool {
        let mut ends = Vec::new();
        let is_shallow = |(index, entry): (u32, &Entry)| {
            while ends.pop_if(|end| *end <= index).is_some() {}
            ends.push(entry.after);
            ends.len() <= limits::NESTING
        };
        self.0.len() <= limits::NESTING || (0..).zip(&self.0).all(is_shallow)
    }
}

impl Kind {
    /// Asking tree-sitter for a field is slow, and the most frequent nodes have none.
    fn has_fields(self) -> bool {
        use Kind::*;
        !matches!(
            self,
            Block
                | ExpressionStatement
                | ParenthesizedExpression
                | BinaryExpression
                | MemberExpression
                | AssignmentExpression
                | PrefixExpression
                | CastExpression
                | CallExpression
                | Arguments
                | InitializerList
                | Specifiers
        )
    }
}

/// A source with the tree of its skeleton.
pub struct Parsed {
    pub source: Source,
    pub tree: Arc<Tree>,
}

impl Parsed {
    /// What the translation unit holds: nothing for a lone `;`, and never more than one node.
    pub fn root(&self) -> Option<Node<'_>> {
        Node { parsed: self, index: 0 }.children().next()
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    parsed: &'a Parsed,
    index: u32,
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.parsed.tree.0[self.index as usize]
    }

    pub fn source(self) -> &'a Source {
        &self.parsed.source
    }

    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    /// Indices in the source.
    pub fn range(self) -> Range<usize> {
        let length = self.source().tokens.len();
        (self.entry().start as usize).min(length - 1)..(self.entry().end as usize).min(length)
    }

    pub fn span(self) -> Span {
        self.source().span(self.range())
    }

    pub fn token(self) -> Token {
        self.source().tokens[self.range().start]
    }

    pub fn word(self) -> Word {
        self.source().words[self.range().start]
    }

    /// Of its first token.
    pub fn spelling(self) -> Spelling {
        self.token().spelling
    }

    /// Of its first token.
    pub fn text(self) -> &'static str {
        self.token().text()
    }

    /// The token that follows it: for a left operand, the operator.
    pub fn text_after(self) -> &'static str {
        self.source().text(self.range().end)
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone + use<'a> {
        let after = self.entry().after;
        let at = move |index| (index < after).then_some(Self { index, ..self });
        std::iter::successors(at(self.index + 1), move |child| at(child.entry().after))
    }

    pub fn children_of(self, kind: Kind) -> impl Iterator<Item = Self> + Clone + use<'a> {
        self.children().filter(move |child| child.kind() == kind)
    }

    /// A child that the grammar demands.
    pub fn child(self, position: usize) -> Self {
        self.children().nth(position).expect("the grammar has this child")
    }

    pub fn optional(self, field: Field) -> Option<Self> {
        self.children().find(|child| child.entry().field == Some(field))
    }

    /// A field that the grammar demands.
    pub fn field(self, field: Field) -> Self {
        self.optional(field).expect("the grammar has this field")
    }

    pub fn without_parentheses(mut self) -> Self {
        while self.kind() == Kind::ParenthesizedExpression {
            self = self.child(0);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_node_and_field_of_the_grammar_has_a_variant() {
        for id in (0..LANGUAGE.node_kind_count() as u16).filter(|&id| LANGUAGE.node_kind_is_named(id)) {
            assert!(KINDS[usize::from(id)].is_some(), "{:?}", LANGUAGE.node_kind_for_id(id));
        }
        assert!(FIELDS[1..].iter().all(Option::is_some));
    }
}
