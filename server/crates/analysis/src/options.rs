//! What a caller chooses about an analysis.

use boundwise_ir::Symbol;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub domains: Domains,
    /// With `Some`, the module is the whole program, and is entered only at these functions.
    pub entries: Option<Vec<Symbol>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Sign,
    Parity,
    Constant,
    Interval,
    Congruence,
    Bits,
    Zone,
    Octagon,
    Affine,
    LinearCongruence,
    Polyhedra,
}

impl Domain {
    /// Each domain under the name that `--domains` takes.
    pub const NAMED: [(&'static str, Self); 11] = [
        ("sign", Self::Sign),
        ("parity", Self::Parity),
        ("constant", Self::Constant),
        ("interval", Self::Interval),
        ("congruence", Self::Congruence),
        ("bits", Self::Bits),
        ("zone", Self::Zone),
        ("octagon", Self::Octagon),
        ("affine", Self::Affine),
        ("linear-congruence", Self::LinearCongruence),
        ("polyhedra", Self::Polyhedra),
    ];
}

/// A set of domains. The default is all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Domains(u16);

impl Domains {
    pub fn has(self, domain: Domain) -> bool {
        self.0 & (1 << domain as u16) != 0
    }
}

impl Default for Domains {
    fn default() -> Self {
        Domain::NAMED.into_iter().map(|(_, domain)| domain).collect()
    }
}

impl FromIterator<Domain> for Domains {
    fn from_iter<I: IntoIterator<Item = Domain>>(domains: I) -> Self {
        Self(domains.into_iter().fold(0, |set, domain| set | 1 << domain as u16))
    }
}
