//! The claims about one function, entered in the ledger and sorted by the span that they speak of.

use boundwise_analysis::{Hint, HintKind, Hover, Source, Verdict};
use boundwise_frontend::Unit;
use boundwise_ir::{Body, CheckKind, Role, Rvalue, Span, Statement, StatementKind, Type};
use rustc_hash::FxHashMap;

use crate::Analysed;
use crate::facts::Names;
use crate::ledger::{ClaimId, Ledger, Standing};
use crate::values::{self, Property};

pub struct Sites<'a> {
    pub body: &'a Body,
    pub names: Names<'a>,
    /// In the order in which they run.
    statements: FxHashMap<Span, Vec<&'a Statement>>,
    /// Of a variable, field or element that is read or written.
    pub named: FxHashMap<Span, Observed<'a>>,
    /// Of the result of an operator.
    pub computed: FxHashMap<Span, Vec<(ClaimId, Property)>>,
    /// In the order in which they run.
    pub checks: FxHashMap<(Span, CheckKind), Vec<Check>>,
    /// By the start of the statement.
    pub loops: FxHashMap<u32, Loop<'a>>,
    /// By the start of the arm.
    pub dead: FxHashMap<u32, ClaimId>,
}

pub struct Observed<'a> {
    pub name: &'a str,
    pub role: Role,
    pub properties: Vec<(ClaimId, Property)>,
}

#[derive(Clone, Copy)]
pub struct Check {
    pub claim: ClaimId,
    pub verdict: Verdict,
}

#[derive(Default)]
pub struct Loop<'a> {
    pub invariant: Vec<(ClaimId, &'a str)>,
    pub on_exit: Vec<(ClaimId, &'a str)>,
    /// Each is a sum over the values at entry.
    pub bounds: Vec<(ClaimId, String)>,
}

/// Enters a claim at a span.
type Enter<'a> = dyn FnMut(Span, String, Standing) -> ClaimId + 'a;

impl<'a> Sites<'a> {
    pub fn new(unit: &Unit, function: &'a Analysed, body: &'a Body, ledger: &mut Ledger) -> Self {
        let enter = &mut |span, text, standing| {
            let location = function.definition.locate(span);
            let line = unit.preprocessed().text(location.file).rope().byte_to_line(location.range.start as usize);
            ledger.enter(line + 1, text, standing)
        };
        let mut statements: FxHashMap<Span, Vec<&Statement>> = FxHashMap::default();
        for statement in body.blocks.iter().flat_map(|block| &block.statements) {
            statements.entry(statement.span).or_default().push(statement);
        }
        statements.values_mut().for_each(|list| list.sort_by_key(|statement| statement.step));
        let mut sites = Self {
            body,
            names: Names::new(body),
            statements,
            named: FxHashMap::default(),
            computed: FxHashMap::default(),
            checks: FxHashMap::default(),
            loops: FxHashMap::default(),
            dead: FxHashMap::default(),
        };
        sites.add_hovers(&function.views.hovers, enter);
        function.views.hints.iter().for_each(|hint| sites.add_hint(hint, enter));
        for check in &function.findings.checks {
            let (text, standing) = match check.verdict {
                Verdict::Proved => (format!("{} is proved", check.kind.name()), Standing::Claimed),
                Verdict::Unreachable => (format!("{} is unreachable", check.kind.name()), Standing::Claimed),
                Verdict::Unproved | Verdict::Fails => (check.kind.name().into(), Standing::Open),
            };
            let entered = Check { claim: enter(check.span, text, standing), verdict: check.verdict };
            sites.checks.entry((check.span, check.kind)).or_default().push(entered);
        }
        for (span, most) in function.findings.loops.iter().filter_map(|one| Some((one.span, one.max_iterations?))) {
            let claim = enter(span, format!("max_iterations is {most}"), Standing::Claimed);
            sites.loops.entry(span.start).or_default().bounds.push((claim, most.to_string()));
        }
        for &span in &function.findings.dead {
            sites.dead.insert(span.start, enter(span, "this branch never runs".into(), Standing::Claimed));
        }
        sites
    }

    pub fn statements(&self, span: Span) -> impl Iterator<Item = &'a StatementKind> + use<'a, '_> {
        self.statements.get(&span).into_iter().flatten().map(|statement| &statement.kind)
    }

    /// The operators and conversions at a span that give a number, with the type of each.
    pub fn operations(&self, span: Span) -> impl Iterator<Item = (&'a Rvalue, Type)> + use<'a, '_> {
        let operations = self.statements(span).filter_map(|statement| match statement {
            StatementKind::Assign(
                result,
                value @ (Rvalue::Binary { .. }
                | Rvalue::Convert { .. }
                | Rvalue::Difference { .. }
                | Rvalue::Count { .. }),
            ) => Some((value, self.body.variables[*result].ty)),
            _ => None,
        });
        operations.filter(|&(_, ty)| ty != Type::Pointer)
    }

    fn observed(&mut self, span: Span) -> Option<(&mut Observed<'a>, Type)> {
        let (name, ty, role) = self.statements(span).find_map(|statement| match *statement {
            StatementKind::Observe { name, value, role } => Some((name, self.body.type_of(value), role)),
            _ => None,
        })?;
        let name = &*self.body.names[name].text;
        Some((self.named.entry(span).or_insert(Observed { name, role, properties: Vec::new() }), ty))
    }

    fn add_hovers(&mut self, hovers: &'a [Hover], enter: &mut Enter) {
        let mut entered = |hover: &Hover, ty| -> Vec<_> {
            let subject = hover.name.as_deref().unwrap_or("the result");
            let properties = values::of_hover(hover, subject, ty).into_iter();
            properties.map(|(text, property)| (enter(hover.span, text, Standing::Claimed), property)).collect()
        };
        let mut unnamed: Vec<&Hover> =
            hovers.iter().filter(|hover| hover.name.is_none() && hover.source == Source::Operation).collect();
        unnamed.sort_by_key(|hover| hover.span);
        for hover in hovers.iter().filter(|hover| hover.name.is_some()) {
            match self.observed(hover.span) {
                Some((observed, ty)) => observed.properties.extend(entered(hover, Some(ty))),
                None => _ = entered(hover, None),
            }
        }
        // An implicit conversion has the span of its operand, and only their order tells the hovers apart.
        for group in unnamed.chunk_by(|first, second| first.span == second.span) {
            let types: Vec<Type> = self.operations(group[0].span).map(|(_, ty)| ty).collect();
            if types.len() == group.len() {
                let mut properties = Vec::new();
                for (step, hover) in group.iter().enumerate() {
                    let through =
                        |(claim, property)| (claim, Property::Converted(types[..=step].into(), Box::new(property)));
                    properties.extend(entered(hover, Some(types[step])).into_iter().map(through));
                }
                self.computed.insert(group[0].span, properties);
            } else {
                group.iter().for_each(|hover| _ = entered(hover, None));
            }
        }
    }

    fn add_hint(&mut self, hint: &'a Hint, enter: &mut Enter) {
        let occasion = match hint.kind {
            HintKind::LoopInvariant => "loop invariant",
            HintKind::LoopExit => "after the loop,",
            HintKind::Assignment => "hint",
        };
        let mut claimed = |text| enter(hint.span, text, Standing::Claimed);
        let facts: Vec<_> =
            hint.facts.iter().map(|fact| (claimed(format!("{occasion} {}", fact.text)), fact)).collect();
        let formulas = facts.iter().map(|&(claim, fact)| (claim, fact.acsl.as_str()));
        match hint.kind {
            HintKind::LoopInvariant => {
                let entry = self.loops.entry(hint.span.start).or_default();
                entry.invariant.extend(formulas);
                entry.bounds.extend(hint.bound.iter().map(|bound| (claimed(format!("loop: {bound}")), count(bound))));
            }
            // Where nested loops end in one token, the hint does not say which it is about.
            HintKind::LoopExit => {
                let mut ending = self.body.loops.iter().filter(|one| one.span.end == hint.span.end);
                if let (Some(only), None) = (ending.next(), ending.next()) {
                    self.loops.entry(only.span.start).or_default().on_exit.extend(formulas);
                }
            }
            HintKind::Assignment => {
                let Some((observed, _)) = self.observed(hint.span) else { return };
                let name = observed.name;
                observed.properties.extend(facts.iter().map(|&(claim, fact)| (claim, values::of_fact(fact, name))));
            }
        }
    }
}

/// The sum in `at most n − i times`.
fn count(bound: &str) -> String {
    match bound {
        "never runs" => "0".into(),
        "at most once" => "1".into(),
        _ => bound.trim_start_matches("at most ").trim_end_matches(" times").replace('−', "-"),
    }
}
