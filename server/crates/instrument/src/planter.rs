//! The walk over one function's syntax. Inner nodes are rewritten first, and each test wraps what is there by then.

use boundwise_frontend::{Kind, Node, Syntax, Unit};
use boundwise_ir::{Span, Symbol};
use boundwise_preprocess::{Spelling, TokenKind};
use rustc_hash::FxHashSet;

use crate::Analysed;
use crate::contracts::Promise;
use crate::edits::Edits;
use crate::ledger::Ledger;
use crate::sites::Sites;

/// What is known of the whole unit.
pub struct Shared {
    /// Every bit-field has one of these names.
    pub bit_fields: FxHashSet<Spelling>,
    /// The functions that test their preconditions on entry.
    pub with_preconditions: FxHashSet<Symbol>,
}

impl Shared {
    pub fn new(unit: &Unit, functions: &[Analysed]) -> Self {
        let tokens: Vec<_> = unit.preprocessed().tokens(0..unit.preprocessed().token_count()).collect();
        let declarators = tokens.windows(3).filter(|tokens| {
            tokens[2].text() == ":"
                && tokens[1].kind() == TokenKind::Identifier
                && !matches!(tokens[0].text(), "?" | "." | "->" | ";" | "case")
        });
        let names = functions.iter().map(|function| &function.definition.function().prototype.name);
        let has_precondition = |name: &&Symbol| unit.contract(name).iter().any(|clause| clause.starts_with("requires"));
        Self {
            bit_fields: declarators.map(|tokens| tokens[1].spelling).collect(),
            with_preconditions: names.filter(has_precondition).cloned().collect(),
        }
    }
}

pub struct Planter<'a> {
    pub shared: &'a Shared,
    pub syntax: &'a Syntax,
    pub sites: Sites<'a>,
    pub ledger: &'a mut Ledger,
    edits: &'a mut Edits,
    /// The token at which the names of a fact are looked up.
    pub position: u32,
    /// What goes at the start of the function.
    pub prologue: String,
    pub promise: Option<Promise>,
    /// A token of each expression that may write, in order.
    effects: Vec<u32>,
    /// A token of each expression that makes an object which a block around it would end the life of, in order.
    temporaries: Vec<u32>,
    variables: usize,
}

impl<'a> Planter<'a> {
    pub fn new(
        shared: &'a Shared,
        syntax: &'a Syntax,
        sites: Sites<'a>,
        ledger: &'a mut Ledger,
        edits: &'a mut Edits,
    ) -> Self {
        let (mut effects, mut temporaries, mut pending) = (Vec::new(), Vec::new(), vec![syntax.root()]);
        while let Some(node) = pending.pop() {
            pending.extend(node.children());
            match node.kind() {
                Kind::CallExpression | Kind::AssignmentExpression | Kind::PostfixExpression => {
                    effects.push(node.child(0).span().end)
                }
                Kind::PrefixExpression if matches!(node.text(), "++" | "--") => effects.push(node.span().start),
                Kind::StatementExpression => effects.push(node.span().start),
                Kind::CompoundLiteral => temporaries.push(node.span().start),
                Kind::MemberExpression if node.child(0).text_after() == "." && !is_place(node.child(0)) => {
                    temporaries.push(node.span().end - 1)
                }
                _ => {}
            }
        }
        effects.sort_unstable();
        temporaries.sort_unstable();
        let (position, prologue, promise, variables) = (0, String::new(), None, 0);
        Self { shared, syntax, sites, ledger, edits, position, prologue, promise, effects, temporaries, variables }
    }

    pub fn variable(&mut self) -> String {
        self.variables += 1;
        format!("__bw_{}", self.variables)
    }

    pub fn wrap(&mut self, span: Span, open: String, close: &str) {
        self.edits.wrap(self.syntax.first_token + span.start..self.syntax.first_token + span.end, open, close);
    }

    /// Prints `text` in place of the token that follows the node.
    pub fn replace_after(&mut self, node: Node, text: String) {
        self.replace(node.source().offsets[node.range().end], text);
    }

    pub fn replace(&mut self, token: u32, text: String) {
        self.edits.replace(self.syntax.first_token + token, text);
    }

    /// Runs the statements that `tests` writes once the node's value is in the variable that it is given.
    pub fn with_value(&mut self, node: Node, tests: impl FnOnce(&mut Self, &str) -> String) {
        let variable = self.variable();
        let tests = tests(self, &variable);
        if !tests.is_empty() {
            // `__auto_type` takes no bit-field, but it does take the result of a comma.
            let open = format!("({{ __bw_let {variable} = ((void)0, ");
            self.wrap(node.span(), open, &format!("); {tests} {variable}; }})"));
        }
    }

    pub fn effects_in(&self, node: Node) -> usize {
        count_within(&self.effects, node.span())
    }

    pub fn may_enclose(&self, node: Node) -> bool {
        count_within(&self.temporaries, node.span()) == 0
    }
}

fn count_within(tokens: &[u32], span: Span) -> usize {
    tokens.partition_point(|&token| token < span.end) - tokens.partition_point(|&token| token < span.start)
}

/// Whether it has the form of a variable, field or element.
pub fn is_place(node: Node) -> bool {
    let node = node.without_parentheses();
    matches!(node.kind(), Kind::Identifier | Kind::MemberExpression | Kind::IndexExpression)
        || (node.kind() == Kind::PrefixExpression && node.text() == "*")
}

/// The node's own tokens, with no tests.
pub fn plain(node: Node) -> String {
    node.source().tokens[node.range()].iter().map(|token| token.text()).collect::<Vec<_>>().join(" ")
}

/// Runs `inside` with enough stack for one more level of syntax.
pub fn deeper<T>(inside: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, inside)
}
