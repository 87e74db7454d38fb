//! Union-find, by which the relational domains split their variables into independent parts.

use smallvec::SmallVec;

pub(crate) type Members = SmallVec<[usize; 12]>;

/// A partition of `0..count`, in which the root of each class is its least member.
pub(crate) struct Partition {
    parents: SmallVec<[u32; 32]>,
    sizes: SmallVec<[u32; 32]>,
}

impl Partition {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect(), sizes: SmallVec::from_elem(1, count) }
    }

    #[inline]
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    /// Merges two classes unless the result would have more than `cap` members, and says whether they are now one.
    #[inline]
    pub fn unite(&mut self, left: usize, right: usize, cap: usize) -> bool {
        let (left, right) = (self.root(left), self.root(right));
        if left == right {
            return true;
        }
        let size = self.sizes[left] + self.sizes[right];
        if size as usize > cap {
            return false;
        }
        self.parents[left.max(right)] = left.min(right) as u32;
        self.sizes[left.min(right)] = size;
        true
    }

    /// Merges the classes of the positions at which a row is not zero.
    #[inline]
    pub fn unite_support<T: Default + PartialEq>(&mut self, row: &[T]) {
        let mut support = (0..row.len()).filter(|&column| row[column] != T::default());
        if let Some(first) = support.next() {
            support.for_each(|column| _ = self.unite(first, column, usize::MAX));
        }
    }

    pub fn is_connected(&self) -> bool {
        self.sizes.first().is_none_or(|&size| size as usize == self.parents.len())
    }

    /// The classes, each sorted, in the order of their least members.
    pub fn classes(&mut self) -> impl Iterator<Item = Members> + '_ {
        let count = self.parents.len();
        (0..count).filter_map(move |root| {
            let size = self.sizes[root] as usize;
            (self.root(root) == root)
                .then(|| (root..count).filter(|&member| self.root(member) == root).take(size).collect())
        })
    }
}
