//! Whether two types are compatible, as C defines it, qualifiers included.

use rustc_hash::FxHashSet;

use super::{Length, Shape, SignatureId, Type, Types};
use crate::limits;

impl Types {
    pub fn are_compatible(&self, left: Type, right: Type) -> bool {
        self.agree(left, right, &mut FxHashSet::default())
    }

    /// Typedefs can lead to one pair of signatures by exponentially many ways. A pair in `seen` is not compared again:
    /// had it differed, the answer would be known.
    fn agree(&self, left: Type, right: Type, seen: &mut FxHashSet<(SignatureId, SignatureId)>) -> bool {
        let is_repeated = match (left.shape, right.shape) {
            (Shape::Function(left), Shape::Function(right)) => !seen.insert((left, right)),
            _ => false,
        };
        let mut deeper = |left, right| limits::deeper(|| self.agree(left, right, seen));
        left.qualifiers == right.qualifiers
            && match (left.shape, right.shape) {
                (left, right) if left == right || is_repeated => true,
                (Shape::Pointer(left), Shape::Pointer(right)) => deeper(self.pointees[left], self.pointees[right]),
                (Shape::Array(left), Shape::Array(right))
                | (Shape::Vector(left), Shape::Vector(right))
                | (Shape::Complex(left), Shape::Complex(right)) => {
                    let (left, right) = (self.arrays[left], self.arrays[right]);
                    let differ = matches!((left.length, right.length), (Length::Fixed(a), Length::Fixed(b)) if a != b);
                    !differ && deeper(left.element, right.element)
                }
                (Shape::Function(left), Shape::Function(right)) => {
                    let (left, right) = (&self.signatures[left], &self.signatures[right]);
                    let mut pairs = left.parameters.iter().zip(&right.parameters);
                    deeper(left.result, right.result)
                        && (!(left.is_prototype && right.is_prototype)
                            || left.parameters.len() == right.parameters.len()
                                && left.is_variadic == right.is_variadic
                                && pairs.all(|(left, right)| deeper(left.unqualified(), right.unqualified())))
                }
                _ => false,
            }
    }
}
