//! Tests at the entry of a function, in loops, in dead branches and for asserts in comments.

use boundwise_frontend::{Field, Kind, Node};
use boundwise_ir::{CheckKind, Role};

use crate::expressions::declared_name;
use crate::ledger::ClaimId;
use crate::planter::{Planter, deeper};
use crate::values::Subject;

impl Planter<'_> {
    pub fn function(mut self) {
        let root = self.syntax.root();
        let (body, parameters) = (root.field(Field::Body), parameters(root));
        self.enter_contract(&parameters);
        self.position = body.span().start;
        for name in parameters {
            if let Some(observed) = self.take_observed(name.span(), |role| role == Role::Declare) {
                let subject = Subject { name: observed.name, variable: observed.name, may_read: &|_| true };
                let tests = self.test_properties(&observed.properties, subject);
                self.prologue += &tests;
            }
        }
        self.block(body);
        let (open, close) = (format!("{{ {} ", self.prologue), format!(" {} }}", self.test_falling_off()));
        self.wrap(body.span(), open, &close);
    }

    pub fn block(&mut self, block: Node) {
        for item in block.children() {
            let before = self.statement(item);
            if !before.is_empty() {
                self.wrap(item.span(), before, "");
            }
        }
        let end = block.span().end - 1;
        let tests = self.test_clauses_before(end, CheckKind::Assert);
        if !tests.is_empty() {
            self.replace(end, format!("{tests} }}"));
        }
    }

    /// A statement that is part of another, which runs `first` before it.
    fn arm(&mut self, node: Node, first: &str) {
        let before = self.statement(node);
        let after = match node.text_after() {
            "else" => self.test_clauses_before(node.source().offsets[node.range().end], CheckKind::Assert),
            _ => String::new(),
        };
        if [first, &before, &after].iter().any(|tests| !tests.is_empty()) {
            self.wrap(node.span(), format!("{{ {first} {before} "), &format!(" {after} }}"));
        }
    }

    /// Gives the tests that go before it.
    fn statement(&mut self, node: Node) -> String {
        let start = node.span().start;
        let mut before: String =
            self.sites.dead.remove(&start).iter().map(|&dead| self.ledger.test(dead, "0")).collect();
        before += &self.test_clauses_before(start, CheckKind::Assert);
        deeper(|| match node.kind() {
            Kind::Block => self.block(node),
            Kind::Declaration => self.declaration(node),
            Kind::WhileStatement | Kind::DoStatement | Kind::ForStatement => self.iteration(node),
            Kind::LabeledStatement => self.arm(node.child(1), ""),
            Kind::IfStatement | Kind::SwitchStatement => {
                self.expression(node.field(Field::Condition), false);
                self.arm(node.field(Field::Body), "");
                node.optional(Field::Otherwise).into_iter().for_each(|otherwise| self.arm(otherwise, ""));
            }
            Kind::ExpressionStatement | Kind::ComputedGotoStatement | Kind::ReturnStatement => {
                node.children().for_each(|value| self.expression(value, false));
                if node.kind() == Kind::ReturnStatement {
                    self.test_return(node);
                }
            }
            _ => {}
        });
        before
    }

    fn iteration(&mut self, node: Node) {
        let (span, body, condition) = (node.span(), node.field(Field::Body), node.optional(Field::Condition));
        node.optional(Field::Start).map(|start| self.statement(start));
        condition.into_iter().chain(node.optional(Field::Step)).for_each(|part| self.expression(part, false));

        let claims = self.sites.loops.remove(&span.start).unwrap_or_default();
        self.position = body.span().start - 1;
        let [enter, mut head, round] = self.count_rounds(&claims.bounds);
        head.extend(claims.invariant.iter().filter_map(|&(claim, fact)| self.test_formula(claim, fact, None)));
        head += &self.test_clauses_before(span.start, CheckKind::LoopInvariant);
        self.position = span.end;
        let exit: String =
            claims.on_exit.iter().filter_map(|&(claim, fact)| self.test_formula(claim, fact, None)).collect();

        match condition.filter(|_| node.kind() != Kind::DoStatement && !head.is_empty()) {
            Some(condition) => {
                self.wrap(condition.span(), format!("({{ {head} }}), ("), ")");
                self.arm(body, &round);
            }
            None => self.arm(body, &(head + &round)),
        }
        if !enter.is_empty() || !exit.is_empty() {
            self.wrap(span, format!("{{ {enter} "), &format!(" {exit} }}"));
        }
    }

    /// The statements for before the loop, for its head, and for the start of its body.
    fn count_rounds(&mut self, bounds: &[(ClaimId, String)]) -> [String; 3] {
        let (rounds, mut head, mut round) = (self.variable(), String::new(), String::new());
        for (claim, bound) in bounds {
            let Some(most) = self.sites.names.translate(bound, self.position, None) else { continue };
            let limit = self.variable();
            self.prologue += &format!("__bw_int {limit} = ~0ull;");
            let measure = most.guard(&format!("{limit} = {};", most.text));
            head += &format!("if (!{rounds}) {{ {limit} = ~0ull; {measure} }}");
            round += &format!("__bw_range({}, {rounds}, 0, {limit});", self.ledger.plant(*claim));
        }
        if round.is_empty() {
            return Default::default();
        }
        self.prologue += &format!("unsigned long long {rounds} = 0;");
        [format!("{rounds} = 0;"), head, format!("{rounds}++; {round}")]
    }
}

/// The names in the list that is nearest to the function's name.
fn parameters(definition: Node) -> Vec<Node> {
    let declarators = std::iter::successors(Some(definition), |node| node.optional(Field::Declarator));
    let list = declarators.filter_map(|declarator| declarator.optional(Field::Parameters)).last();
    list.iter()
        .flat_map(|list| list.children())
        .map(declared_name)
        .filter(|name| name.kind() == Kind::Identifier)
        .collect()
}
