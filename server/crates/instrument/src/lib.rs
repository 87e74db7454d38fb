//! Prints a translation unit as GNU C that tests the claims of the analysis when it runs.
//!
//! The unit's expanded tokens are printed with tests around them. Each of the user's operands is still evaluated once,
//! in an order that C allows. Values and types are the compiler's, so a mistake of the front end shows too. A claim that
//! has no safe test is listed as such, never dropped.

mod checks;
mod contracts;
mod edits;
mod expressions;
mod facts;
mod ledger;
mod logic;
mod planter;
mod sites;
mod statements;
mod values;

use std::sync::Arc;

use boundwise_analysis::{Findings, Views};
use boundwise_frontend::{Definition, Unit};

use crate::edits::Edits;
use crate::ledger::Ledger;
use crate::planter::{Planter, Shared};
use crate::sites::Sites;

/// A function with all that is claimed of it.
pub struct Analysed<'a> {
    pub definition: Definition<'a>,
    pub findings: Arc<Findings>,
    pub views: Arc<Views>,
}

/// The program's messages call the file `path`.
pub fn instrument(unit: &Unit, path: &str, functions: &[Analysed]) -> String {
    let (mut ledger, mut edits) = (Ledger::default(), Edits::default());
    let shared = Shared::new(unit, functions);
    for function in functions {
        let Ok(body) = &function.definition.function().body else { continue };
        let sites = Sites::new(unit, function, body, &mut ledger);
        if let Some(syntax) = function.definition.syntax() {
            Planter::new(&shared, &syntax, sites, &mut ledger, &mut edits).function();
        }
    }
    [&ledger.table(path), include_str!("runtime.c"), &edits.print(unit.preprocessed()), &ledger.untested()].concat()
}
