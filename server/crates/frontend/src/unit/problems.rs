//! Gives the faults of the items their places, and lists them with the preprocessor's problems.

use boundwise_preprocess::{FileId, Problem, ProblemKind, Severity, shortened};
use rustc_hash::FxHashSet;

use super::Unit;
use crate::problem::Fault;
use crate::statics::ItemId;

impl Unit {
    /// Those of the preprocessor too, in order of place.
    pub fn problems(&self) -> Vec<Problem> {
        let (version, frame) = (&self.0, &self.0.frame);
        let of_bodies = version
            .selected
            .iter()
            .flat_map(|&head| version.bodies[head].faults.iter().map(move |fault| (frame.heads[head].item, fault)));
        let mut faults: Vec<_> =
            frame.file.faults.iter().map(|(item, fault)| (*item, fault)).chain(of_bodies).collect();
        faults.sort_by_key(|&(item, fault)| (item, fault.span));
        // A name that has no declaration is reported where it is first used.
        let mut undeclared = FxHashSet::default();
        faults.retain(|(_, fault)| fault.kind != ProblemKind::Undeclared || undeclared.insert(&fault.message));
        faults.dedup_by_key(|&mut (item, fault)| (item, fault.span, &fault.message));
        let mut problems = Problem::listed(faults.into_iter().filter_map(|(item, fault)| self.placed(item, fault)));
        problems.extend(version.preprocessed.problems());
        problems.sort_by_key(|problem| (problem.range.start, problem.range.end));
        problems
    }

    /// `None` for a mere remark on a header.
    fn placed(&self, item: ItemId, fault: &Fault) -> Option<Problem> {
        let (preprocessed, location) = (self.preprocessed(), self.0.locate(item, fault.span));
        let mut problem = Problem {
            severity: fault.severity,
            kind: fault.kind.clone(),
            range: location.range,
            message: shortened(&fault.message),
        };
        if location.file != FileId::MAIN {
            let name = preprocessed.file(location.file).path.file_name().unwrap_or_default().display();
            let line = preprocessed.text(location.file).position(problem.range.start).line;
            problem.message = format!("{name}:{line}: {}", problem.message);
            problem.range = preprocessed.include_site(self.0.indices(item, fault.span).start);
        }
        (location.file == FileId::MAIN || fault.severity > Severity::Info).then_some(problem)
    }
}
