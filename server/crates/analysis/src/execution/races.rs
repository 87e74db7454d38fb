//! Finds out whether the order of unordered operands could have mattered.
//!
//! A run takes them from left to right. Every other order does the same if no operand writes what another one touches
//! (Bernstein's conditions). Where a call that comes early may not return, the run also goes on without it.

use std::collections::BTreeMap;

use boundwise_domains::work;
use rustc_hash::FxHashSet;

use super::cells::Bits;
use super::objects::{ObjectId, Objects};

/// An operand that is being evaluated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Operand {
    /// The function, and the number of the group in it.
    pub group: (usize, u32),
    pub number: u32,
    /// How many functions are running while the group's own is the innermost.
    pub depth: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Touch {
    Read(ObjectId, Bits),
    Write(ObjectId, Bits),
    /// Of any exposed object, and any that a function which is called back may write.
    WriteOutside,
}

#[derive(Default)]
pub struct Races {
    pub operands: Vec<Operand>,
    /// How often a path has ended the program, or come back to a state that it had been in.
    pub stalls: usize,
    touches: FxHashSet<(Operand, Touch)>,
}

impl Races {
    /// The locals of a function that an operand calls are that call's own.
    pub fn touch(&mut self, objects: &Objects, id: ObjectId, bits: Bits, writes: bool) {
        let traits = &objects.traits[id];
        if !traits.is_constant && !traits.is_volatile {
            self.add(traits.depth, if writes { Touch::Write(id, bits) } else { Touch::Read(id, bits) });
        }
    }

    /// What unknown code in another operand does to the object depends on which comes first.
    pub fn expose(&mut self, objects: &Objects, id: ObjectId) {
        self.add(objects.traits[id].depth, Touch::Read(id, 0..0));
    }

    pub fn write_outside(&mut self) {
        self.add(0, Touch::WriteOutside);
    }

    fn add(&mut self, depth: usize, touch: Touch) {
        work::charge(10 * self.operands.len());
        let operands = self.operands.iter().filter(|operand| operand.depth >= depth);
        self.touches.extend(operands.map(|&operand| (Operand { depth: 0, ..operand }, touch.clone())));
    }

    /// What unknown code does is arbitrary in any order, so two such writes are no conflict.
    pub fn has_conflict(&self, objects: &Objects) -> bool {
        let mut outside: BTreeMap<_, Vec<u32>> = BTreeMap::new();
        let mut touched: BTreeMap<_, Vec<(&Bits, u32, bool)>> = BTreeMap::new();
        for (Operand { group, number, .. }, touch) in &self.touches {
            match touch {
                Touch::Read(id, bits) | Touch::Write(id, bits) => {
                    touched.entry((group, *id)).or_default().push((bits, *number, matches!(touch, Touch::Write(..))));
                }
                Touch::WriteOutside => outside.entry(group).or_default().push(*number),
            }
        }
        touched.into_iter().any(|((group, id), mut touches)| {
            let traits = &objects.traits[id];
            let is_reached = traits.is_ever_exposed || traits.is_called_back;
            let mut rivals = outside.get(group).filter(|_| is_reached).into_iter().flatten();
            touches.sort_unstable_by_key(|touch| touch.0.start);
            rivals.any(|rival| touches.iter().any(|touch| touch.1 != *rival))
                || touches.iter().enumerate().any(|(index, &(bits, number, writes))| {
                    let mut overlapping = touches[index + 1..].iter().take_while(|other| other.0.start < bits.end);
                    overlapping.any(|other| other.1 != number && (writes || other.2))
                })
        })
    }
}
