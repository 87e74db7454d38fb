//! Chooses the integers in private globals that are worth tying to each other.

use std::collections::BTreeSet;

use boundwise_ir::{Access, BinaryOp, Operand, Rvalue, StatementKind, Terminator, Type};

use super::addresses::Addresses;
use super::outline::Outline;
use crate::context::Cell;
use crate::partition::Partition;
use crate::tuning;

/// Cells that are compared, added or copied to each other.
pub struct Group {
    pub cells: Vec<Cell>,
    /// Others that may be the state of a machine: they are set only to constants, and tested where the group is written.
    pub states: Vec<Cell>,
}

#[derive(Default)]
struct Uses {
    writers: BTreeSet<usize>,
    testers: BTreeSet<usize>,
    is_computed: bool,
}

#[derive(Default)]
struct Survey {
    cells: Vec<(Cell, Uses)>,
    links: Vec<(usize, usize)>,
}

const MOST_CELLS: usize = 400;

pub fn groups(outline: &Outline) -> Vec<Group> {
    let mut survey = Survey::default();
    let writers: BTreeSet<usize> = outline.private.values().flatten().copied().collect();
    writers.into_iter().for_each(|writer| _ = survey.read(outline, writer));
    let Survey { cells, links } = survey;
    let is_state = |index: usize| !cells[index].1.is_computed;
    let mut sets = Partition::new(cells.len());
    links.into_iter().filter(|link| !is_state(link.0) && !is_state(link.1)).for_each(|link| sets.merge(link.0, link.1));
    let roots: Vec<usize> = (0..cells.len()).map(|index| sets.find(index)).collect();
    let group = |root: usize| {
        let members: Vec<&(Cell, Uses)> =
            cells.iter().zip(&roots).filter(|one| *one.1 == root).map(|one| one.0).collect();
        let writers: BTreeSet<usize> = members.iter().flat_map(|member| &member.1.writers).copied().collect();
        let steers = |uses: &Uses| !uses.is_computed && !(&(&uses.testers & &uses.writers) & &writers).is_empty();
        Group {
            cells: members.into_iter().map(|member| member.0.clone()).collect(),
            states: cells.iter().filter(|one| steers(&one.1)).map(|one| one.0.clone()).collect(),
        }
    };
    let groups = (0..cells.len()).filter(|&index| roots[index] == index && !is_state(index)).map(group);
    groups.filter(|group| group.cells.len() <= tuning::CELLS_TIED).collect()
}

impl Survey {
    fn read(&mut self, outline: &Outline, function: usize) -> Option<()> {
        let body = outline.module.functions[function].body.as_ref().ok()?;
        let (addresses, variables) = (Addresses::new(body), body.variables.len());
        // The variables come first, and then the cells.
        let mut sets = Partition::new(variables + MOST_CELLS);
        let (mut seen, mut tested) = (BTreeSet::new(), Vec::new());
        let node = |operand: Operand| match operand {
            Operand::Variable(one) if matches!(body.variables[one].ty, Type::Int(_)) => Some(one.0 as usize),
            _ => None,
        };
        for block in body.blocks.iter() {
            if let Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } = block.terminator {
                tested.extend(node(value));
            }
            for kind in block.statements.iter().map(|statement| &statement.kind) {
                let mut cell = |address: Operand, access: Access| {
                    let targets = outline.targets(function, &addresses.of(address)?).filter(|all| all.len() == 1)?;
                    let (symbol, offset) = targets.into_iter().next()?;
                    let is_written = outline.private.get(&*symbol).is_some_and(|writers| !writers.is_empty());
                    (is_written && matches!(access.ty, Type::Int(_)) && !access.volatile).then_some(())?;
                    // A tie is restored only for the copy of the thread that writes it.
                    let global = Some(outline.globals[&*symbol].clone()).filter(|global| !global.data.per_thread)?;
                    let index = self.index(Cell { global, offset, access })?;
                    seen.insert(index);
                    Some(index)
                };
                let own = kind.target().and_then(|target| node(Operand::Variable(target)));
                let linked = match *kind {
                    StatementKind::Store { address, value, access } => {
                        let Some(index) = cell(address, access) else { continue };
                        let uses = &mut self.cells[index].1;
                        uses.writers.insert(function);
                        uses.is_computed |= !matches!(value, Operand::Constant(_));
                        [Some(variables + index), node(value), None]
                    }
                    StatementKind::Assign(_, Rvalue::Load { address, access }) => {
                        [own, cell(address, access).map(|index| variables + index), None]
                    }
                    StatementKind::Assign(_, Rvalue::Use(value) | Rvalue::Convert { value, .. }) => {
                        [own, node(value), None]
                    }
                    StatementKind::Assign(
                        _,
                        Rvalue::Binary { op: BinaryOp::Add | BinaryOp::Subtract, left, right, .. },
                    ) => [own, node(left), node(right)],
                    StatementKind::Assign(_, Rvalue::Compare { left, right, .. }) => {
                        tested.extend(node(left));
                        [node(left), node(right), None]
                    }
                    _ => continue,
                };
                linked.into_iter().flatten().reduce(|first, other| {
                    sets.merge(first, other);
                    first
                });
            }
        }
        let tested: BTreeSet<usize> = tested.into_iter().map(|node| sets.find(node)).collect();
        let roots: Vec<(usize, usize)> = seen.into_iter().map(|index| (index, sets.find(variables + index))).collect();
        for &(index, root) in &roots {
            self.cells[index].1.testers.extend(tested.contains(&root).then_some(function));
            self.links.extend(roots.iter().filter(|other| other.1 == root).map(|other| (index, other.0)));
        }
        Some(())
    }

    fn index(&mut self, cell: Cell) -> Option<usize> {
        let place = |cell: &Cell| (cell.global.data.symbol.clone(), cell.offset, cell.access);
        self.cells.iter().position(|known| place(&known.0) == place(&cell)).or_else(|| {
            self.cells.extend((self.cells.len() < MOST_CELLS).then(|| (cell, Uses::default())));
            (self.cells.len() < MOST_CELLS).then(|| self.cells.len() - 1)
        })
    }
}
