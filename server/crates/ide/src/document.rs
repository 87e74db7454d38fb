//! One file through its edits, and the passes that bring its results up to date.
//!
//! Whatever edits and cancelled passes came before, the snapshot of [`Stage::Deep`] equals that of a fresh document.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use boundwise_analysis::{Analyzer, Cancel, Cancelled, Depth, ModuleResult, Options};
use boundwise_frontend::{ProblemKind, Unit};
use boundwise_ir::Symbol;
use boundwise_preprocess::{FileId, Setup, TokenKind};
use rustc_hash::FxHashSet;

use crate::severity::Policy;
use crate::snapshot::{Basis, bytes, touches};
use crate::{Edit, Linked, Member, Settings, Snapshot, Text, Workspace};

/// A file of fewer bytes is opened with the deep pass, so that no squiggle comes only to go.
const SMALL_FILE: usize = 8 << 10;
/// A file of more bytes is opened with a preview of what is on screen.
const LARGE_FILE: usize = 48 << 10;
/// More edits at once are merged into one.
const MOST_SEPARATE_EDITS: usize = 32;

/// Gets the steps done and their total.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// The passes, in the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The functions that an edit changed.
    Refresh,
    /// The functions on screen, in a large file that has no results yet.
    Preview,
    Fast,
    Deep,
}

pub struct Document {
    path: PathBuf,
    settings: Settings,
    setup: Arc<Setup>,
    unit: Unit,
    analyzer: Arc<Analyzer>,
    results: Option<Arc<ModuleResult>>,
    /// While the results are only a preview, the functions that it covers.
    previewed: Option<FxHashSet<Symbol>>,
    focus: Range<usize>,
    next: Option<Stage>,
    linked: Option<Linked>,
    latest: Option<Arc<Snapshot>>,
    outdated: Cancel,
    /// The functions that some pass has analysed since the last change.
    analyzed: FxHashSet<Symbol>,
}

impl Document {
    /// Fails, with the reason, for a file that is not C.
    pub fn open(workspace: &Workspace, path: &Path, text: &Text, settings: Settings) -> Result<Self, String> {
        let extension = path.extension().unwrap_or_default();
        let refusal = || "it is C++, and only C is analysed".to_owned();
        if boundwise_preprocess::is_named_as_c_plus_plus(path) {
            return Err(refusal());
        }
        let setup = Arc::new(workspace.projects.setup(&workspace.files, path, &settings.flags));
        let unit = Unit::build(&workspace.files, path, &text.into(), &setup.flags);
        workspace.builds.add(1);
        if extension != "c" && is_cplusplus(&unit) {
            return Err(refusal());
        }
        let first = match text.length() {
            ..SMALL_FILE => Stage::Deep,
            SMALL_FILE..LARGE_FILE => Stage::Fast,
            _ => Stage::Preview,
        };
        Ok(Self {
            path: path.into(),
            settings,
            setup,
            unit,
            analyzer: Arc::default(),
            results: None,
            previewed: (first == Stage::Preview).then(FxHashSet::default),
            focus: 0..text.line_range(100).end,
            next: Some(first),
            linked: None,
            latest: None,
            outdated: Cancel::default(),
            analyzed: FxHashSet::default(),
        })
    }

    /// Each edit refers to the text that the one before it left, and `text` is what the last one left.
    pub fn edit(&mut self, workspace: &Workspace, edits: &[Edit], text: &Text) {
        self.unit = if edits.len() > MOST_SEPARATE_EDITS {
            self.unit.update(&workspace.files, &text.into())
        } else {
            let edits: Vec<_> =
                edits.iter().map(|Edit { range, text }| (range.start as u32..range.end as u32, &**text)).collect();
            self.unit.edit_all(&workspace.files, &edits)
        };
        let counter = if self.unit.work().preprocessed { &workspace.builds } else { &workspace.updates };
        counter.add(1);
        self.restart();
    }

    /// Reads the flags and the headers again.
    pub fn reload(&mut self, workspace: &Workspace, text: &Text, settings: Settings) {
        self.setup = Arc::new(workspace.projects.setup(&workspace.files, &self.path, &settings.flags));
        self.unit = self.unit.rebuild(&workspace.files, &text.into(), &self.setup.flags);
        workspace.builds.add(1);
        self.linked.take_if(|_| settings.entries(&self.setup.config).is_none());
        self.settings = settings;
        self.restart();
    }

    fn restart(&mut self) {
        std::mem::take(&mut self.outdated).raise();
        self.analyzed.clear();
        self.next = Some(match (&self.results, &self.previewed) {
            (Some(_), _) => Stage::Refresh,
            (None, Some(_)) => Stage::Preview,
            (None, None) => Stage::Fast,
        });
    }

    /// Whether a change of this other file calls for [`Self::reload`].
    pub fn depends_on(&self, path: &Path) -> bool {
        self.unit.preprocessed().depends_on(path) || self.setup.dependencies.iter().any(|file| file == path)
    }

    /// Asks for the functions in these bytes ahead of the others, if they have no results yet.
    pub fn focus(&mut self, range: Range<usize>) {
        self.focus = range;
        if self.previewed.is_some() {
            self.next = Some(Stage::Preview);
        }
    }

    /// `None` when all passes are done.
    pub fn next_stage(&self) -> Option<Stage> {
        self.next
    }

    /// Runs the next pass.
    pub fn advance(
        &mut self,
        workspace: &Workspace,
        cancel: &Cancel,
        progress: Progress,
    ) -> Result<Arc<Snapshot>, Cancelled> {
        let options = Options { domains: self.settings.domains, entries: None };
        let module = self.unit.module();
        let stage = self.next.unwrap_or(Stage::Deep);
        let outcome = match (stage, &self.results) {
            (Stage::Refresh, Some(previous)) => self.analyzer.refresh(module, &options, previous, cancel),
            (Stage::Preview, _) => {
                let (chosen, names): (Vec<usize>, FxHashSet<Symbol>) = self.in_preview().unzip();
                self.analyzer.preview(module, &options, &chosen, cancel).inspect(|_| self.previewed = Some(names))
            }
            (Stage::Deep, _) => self.analyzer.analyze(module, &options, Depth::Deep, cancel, progress),
            _ => self.analyzer.analyze(module, &options, Depth::Fast, cancel, progress),
        };
        let analyzed = self.analyzer.take_counters().analyzed.into_iter();
        workspace.analyzed_functions.add(analyzed.filter(|name| self.analyzed.insert(name.clone())).count());
        self.results = Some(Arc::new(outcome?));
        self.previewed.take_if(|_| stage >= Stage::Fast);
        self.next = match stage {
            Stage::Deep => None,
            _ if self.previewed.is_some() => Some(Stage::Fast),
            _ => Some(Stage::Deep),
        };
        Ok(self.snapshot())
    }

    /// Goes straight to the last pass.
    pub fn finish(&mut self, workspace: &Workspace, progress: Progress) -> Arc<Snapshot> {
        self.next = Some(Stage::Deep);
        self.advance(workspace, &Cancel::default(), progress).expect("nobody else holds the flag")
    }

    fn in_preview(&self) -> impl Iterator<Item = (usize, Symbol)> {
        self.unit.definitions().enumerate().filter_map(|(index, definition)| {
            let function = definition.function();
            let name = &function.prototype.name;
            let was_shown = self.previewed.as_ref().is_some_and(|names| names.contains(name));
            (function.listed && (was_shown || touches(&bytes(definition.whole()), &self.focus)))
                .then(|| (index, name.clone()))
        })
    }

    /// Where the whole program is entered, or `None` if the file stands alone.
    pub fn entries(&self) -> Option<Vec<String>> {
        self.settings.entries(&self.setup.config)
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The file as a part of a whole program.
    pub fn member(&self) -> Member {
        Member { path: self.path.clone(), unit: self.unit.clone(), setup: self.setup.clone() }
    }

    /// Shows the whole program's results in place of the file's own. After an edit they stay, until the next call, for
    /// the functions that it did not change.
    pub fn link(&mut self, linked: Option<Linked>) -> Arc<Snapshot> {
        self.linked = linked.map(|linked| linked.beside(self.unit.module(), self.results.as_deref()));
        self.snapshot()
    }

    fn snapshot(&mut self) -> Arc<Snapshot> {
        let basis = Basis {
            unit: self.unit.clone(),
            setup: self.setup.clone(),
            policy: Policy::new(self.settings.severities, &self.setup.config),
            analyzer: self.analyzer.clone(),
            own: self.results.clone(),
            linked: self.linked.clone(),
            outdated: self.outdated.clone(),
        };
        let snapshot = Snapshot::new(basis, self.previewed.as_ref(), self.latest.as_deref());
        self.latest.insert(Arc::new(snapshot)).clone()
    }
}

/// A header has the same extension in both languages. It is C++ if it is not valid C and uses what only C++ has.
fn is_cplusplus(unit: &Unit) -> bool {
    if unit.problems().iter().all(|problem| !matches!(problem.kind, ProblemKind::Syntax | ProblemKind::Undeclared)) {
        return false;
    }
    let preprocessed = unit.preprocessed();
    let tokens = || preprocessed.tokens(0..preprocessed.token_count()).filter(|token| token.file == FileId::MAIN);
    tokens().zip(tokens().skip(1)).any(|(first, second)| match (first.text(), second.text()) {
        ("class" | "namespace", _) => second.kind() == TokenKind::Identifier,
        ("template", "<") | ("std", "::" | ":") | ("extern", "\"C\"") => true,
        _ => false,
    })
}
