//! Every claim about the unit, and which of them have a test.

use std::fmt::Write;

use boundwise_ir::{IndexVec, index_type};

index_type!(ClaimId, "claim");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// The analysis says that it holds.
    Claimed,
    /// A check that the analysis left open. Nothing is claimed of a run after it fails.
    Open,
}

struct Claim {
    line: usize,
    text: String,
    standing: Standing,
    /// Its row in the program's table, once it has a test.
    row: Option<usize>,
}

#[derive(Default)]
pub struct Ledger {
    claims: IndexVec<ClaimId, Claim>,
    rows: Vec<ClaimId>,
}

impl Ledger {
    pub fn enter(&mut self, line: usize, text: String, standing: Standing) -> ClaimId {
        self.claims.push(Claim { line, text, standing, row: None })
    }

    /// The number by which a test names the claim.
    pub fn plant(&mut self, id: ClaimId) -> usize {
        *self.claims[id].row.get_or_insert_with(|| {
            self.rows.push(id);
            self.rows.len() - 1
        })
    }

    pub fn test(&mut self, id: ClaimId, condition: &str) -> String {
        format!("__bw_test({}, {condition});", self.plant(id))
    }

    pub fn test_range(&mut self, id: ClaimId, value: &str, low: i128, high: i128) -> String {
        format!("__bw_range({}, {value}, {}, {});", self.plant(id), literal(low), literal(high))
    }

    /// What the run-time support needs to know.
    pub fn table(&self, path: &str) -> String {
        let mut out = format!("static const char __bw_file[] = {};\n", quoted(path));
        _ = writeln!(out, "enum {{ __bw_rows = {}, __bw_untested = {} }};", self.rows.len(), self.left().count());
        out += "static const struct { unsigned line, is_open; const char *text; } __bw_claims[] = {\n";
        for claim in self.rows.iter().map(|&id| &self.claims[id]) {
            let is_open = u8::from(claim.standing == Standing::Open);
            _ = writeln!(out, "{{{}, {is_open}, {}}},", claim.line, quoted(&claim.text));
        }
        out + "{0}};\n"
    }

    /// A comment for each claim that has no test.
    pub fn untested(&self) -> String {
        self.left().map(|claim| format!("// no test for line {}: {}\n", claim.line, quoted(&claim.text))).collect()
    }

    fn left(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(|claim| claim.row.is_none() && claim.standing == Standing::Claimed)
    }
}

/// A constant of a signed type.
pub fn literal(value: i128) -> String {
    if value.unsigned_abs() <= i64::MAX as u128 {
        value.to_string()
    } else {
        format!("__bw_wide({:#x}, {:#x})", (value >> 64) as u64, value as u64)
    }
}

fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '?' => out.extend(['\\', character]),
            _ if character.is_ascii_control() => _ = write!(out, "\\{:03o}", character as u32),
            _ => out.push(character),
        }
    }
    out + "\""
}
