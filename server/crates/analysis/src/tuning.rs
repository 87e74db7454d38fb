//! Every budget and size that trades time for precision. Budgets count work, so results are the same on every machine.

/// An allowance that grows with the size of what it is for.
#[derive(Clone, Copy)]
pub struct Budget {
    base: u64,
    each: u64,
}

impl Budget {
    pub fn for_size(self, size: usize) -> u64 {
        self.base + self.each * size as u64
    }
}

/// In statements, with the callee's own inlined callees counted.
pub const LARGEST_INLINED: usize = 80;
pub const INLINED_PER_FUNCTION: usize = 1500;

/// Writes looked at while resolving loads, by the size of the function.
pub const MEMORY_STEPS: Budget = Budget { base: 100_000, each: 60 };
pub const MEMORY_ROUNDS: usize = 4;
/// Where more paths meet, what lies behind a pointer is taken as unknown.
pub const WIDEST_MEMORY_MERGE: usize = 16;
/// A larger array has one range for all its elements.
pub const CELLS_READ_ONE_BY_ONE: usize = 16;
/// In bytes. The pointers in a larger global may point to anything that has escaped.
pub const LARGEST_WITH_POINTEES: u64 = 1024;
/// A summary that would list more globals says that anything may be written.
pub const WRITES_LISTED: usize = 16;

/// Instructions run by the first layer, by the size of the graph.
pub const RANGE_STEPS: Budget = Budget { base: 200_000, each: 60 };
/// How many definitions back a test narrows.
pub const REFINEMENT_DEPTH: usize = 6;
pub const PATHS_TOLD_APART: usize = 8;
pub const LOOPS_SOLVED_AFRESH: usize = 3;
pub const WIDENINGS_WITH_THRESHOLDS: usize = 4;
pub const MOST_WIDENINGS: usize = 100;
pub const NARROWINGS: usize = 2;

/// The rest is in the relational domains' units of work, of a few nanoseconds each. For one pack, by its size:
pub const PACK_WORK: Budget = Budget { base: 2_000_000, each: 8_000 };
/// In instructions.
pub const LARGEST_RELATED_TWICE: usize = 400;
/// In a larger graph, what the relations have taught does not change the invariants of loops unless it speaks of them.
pub const LARGEST_ITERATED_TWICE: usize = 3000;
/// For one rung on one slice. A goal that depends on memory gets a small part of it.
pub const RUNG_WORK: u64 = 10_000_000;
/// For the deep pass on a function's asserts and contracts, by their number.
pub const CLAIM_WORK: Budget = Budget { base: 40_000_000, each: 100_000 };
/// For the deep pass on a function's run-time checks, by their number.
pub const CHECK_WORK: Budget = Budget { base: 1_500_000, each: 20_000 };
/// What cutting out a slice is charged, by its size.
pub const SLICING_WORK: Budget = Budget { base: 5_000, each: 300 };
/// For finding a precondition, a recursive summary or a hint's invariant.
pub const RELATE_WORK: u64 = 3_000_000;
/// The most atoms in a slice, at the first and second try.
pub const SLICE_SIZES: [usize; 2] = [12, 48];
pub const ROUNDS_UNROLLED: usize = 130;

/// For one run of abstract execution: from the start of the program, from another function, and for no check that is shown.
pub const PROGRAM_EXECUTION_WORK: u64 = 60_000_000;
pub const EXECUTION_WORK: u64 = 6_000_000;
pub const QUIET_EXECUTION_WORK: u64 = 600_000;
/// A function that more roots lead to is run on its own.
pub const ROOTS_EXECUTED: usize = 4;
/// How many statements of callees a run may follow, and how deeply calls and loops may nest in it.
pub const STATEMENTS_EXECUTED: usize = 20_000;
pub const CALLS_EXECUTED: usize = 24;
pub const LOOPS_EXECUTED: usize = 16;
/// The most elements that an initialiser, or an access with an unknown index, is followed for.
pub const CELLS_EXECUTED: usize = 1024;

/// Statements run in search of counterexamples: for a function, and in one run.
pub const WITNESS_STEPS: u64 = 150_000;
pub const WITNESS_RUN_STEPS: u64 = 20_000;
/// Preconditions are inferred for so many checks of a function, if its graph is no larger than this.
pub const PRECONDITIONS: usize = 4;
pub const LARGEST_WITH_PRECONDITIONS: usize = 600;

/// In a larger graph, a loop's bound is sought only from counters that move on their own.
pub const LARGEST_WITH_GAPS: usize = 1500;

/// Passes over the writers of private globals, and over a recursive function, before what still changes is given up.
pub const INVARIANT_ROUNDS: usize = 9;
/// In statements. With more in its callers, a function that writes a private global is taken to get any arguments.
pub const CALLERS_OF_A_SETTER: usize = 2000;
/// The most globals that a parameter stands for, and the most choices among them that a function is run for one by one.
pub const TARGETS_OF_A_PARAMETER: usize = 4;
pub const VARIANTS: usize = 8;
/// The most ties in a file, cells in a tie, and states of its machine.
pub const TIES: usize = 16;
pub const CELLS_TIED: usize = 5;
pub const STATES_TIED: i128 = 12;
/// For one tie, and what each run of a writer is charged besides its relations, by its size.
pub const TIE_WORK: u64 = 12_000_000;
pub const WRITER_WORK: Budget = Budget { base: 20_000, each: 500 };
/// In statements.
pub const LARGEST_WRITER_OF_A_TIE: usize = 800;
/// How often a function assumes a tie again after a call.
pub const TIES_ASSUMED: usize = 8;
/// Relations between a function's arguments are kept if it has no more numbers to relate.
pub const RELATED_ARGUMENTS: usize = 8;
/// The most out-parameters and globals in a summary.
pub const OUTPUTS: usize = 3;

/// The hints of a function with more checks come from the fast layers alone.
pub const MOST_CHECKS_WITH_DEEP_HINTS: usize = 100;
pub const NAMES_AT_A_LOOP: usize = 10;
pub const USES_BEHIND_A_LOOP: usize = 4;
pub const NAMES_AT_A_HOVER: usize = 6;
pub const USES_BEHIND_A_HOVER: usize = 24;
pub const TOKENS_AHEAD_OF_A_HOVER: u32 = 6;
/// How many steps a path such as `s->window.pos` may have.
pub const PATH_DEPTH: usize = 8;
