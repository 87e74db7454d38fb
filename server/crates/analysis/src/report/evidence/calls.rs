//! Evidence that a call passes what its callee cannot take: too small an object, or a bad constant.
//!
//! An inlined callee's checks are its own to report. But it cannot know one caller's buffer, so such a check is
//! reported at the call when the caller's text is part of the evidence.

use boundwise_ir::CheckKind;

use super::{Inquiry, note};
use crate::Note;
use crate::graph::{Condition, Subject};

impl Inquiry<'_> {
    pub(super) fn at_call(&self, condition: Condition) -> Option<Vec<Note>> {
        let (graph, body) = (self.tracer.graph, self.solved.body);
        let has_own_object = match &self.check.subject {
            Subject::Bytes { exact: true, object: Some(name), .. } => {
                body.globals.iter().any(|global| global.data.name == *name)
                    || body.locals.iter().filter_map(|local| local.name).any(|local| body.names[local].text == *name)
            }
            Subject::Bytes { .. } => return None,
            _ => false,
        };
        (self.check.kind != CheckKind::Overflow).then_some(())?;
        let notes = match graph.constant(condition.left) {
            Some(_) => (self.cursor.decide(condition) == Some(false) && !self.is_optional()).then(Vec::new)?,
            None => self.against_limit(condition).filter(|notes| has_own_object || !notes.is_empty())?,
        };
        Some(
            [notes, vec![note(self.check.span, "the operation is in the function that is called here".into())]]
                .concat(),
        )
    }

    /// The callee has chosen to come here by a test that could go either way, such as that of a length.
    fn is_optional(&self) -> bool {
        let (flow, ranges) = (&self.tracer.graph.flow, self.tracer.ranges);
        self.tracer.guards(self.at).take_while(|guard| guard.span.is_none()).any(|guard| {
            let arms = &flow.successors[flow.dominator[guard.at.block]];
            arms.iter().any(|&arm| arm != guard.at.block && ranges.is_left(arm) && !flow.successors[arm].is_empty())
        })
    }
}
