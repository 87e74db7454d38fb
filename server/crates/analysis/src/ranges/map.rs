//! A persistent map from values to ranges. Maps share what they have in common, so a join costs their difference.

use std::rc::Rc;

use crate::graph::Value;
use crate::value::Range;

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

type Link = Option<Rc<Node>>;

#[derive(Clone)]
enum Node {
    Branch([Link; WIDTH]),
    Leaf(Range),
}

#[derive(Clone)]
pub struct RangeMap {
    root: Link,
    levels: u32,
}

fn digit(value: Value, level: u32) -> usize {
    (value.0 >> (level * BITS)) as usize % WIDTH
}

impl RangeMap {
    /// An empty map for so many values.
    pub fn new(values: usize) -> Self {
        Self { root: None, levels: (values.max(1).ilog2() + 1).div_ceil(BITS) }
    }

    pub fn get(&self, value: Value) -> Option<&Range> {
        let (mut node, mut level) = (self.root.as_deref()?, self.levels);
        loop {
            match node {
                Node::Leaf(range) => return Some(range),
                Node::Branch(children) => {
                    level -= 1;
                    node = children[digit(value, level)].as_deref()?;
                }
            }
        }
    }

    pub fn set(&mut self, value: Value, range: Range) {
        let mut link = &mut self.root;
        for level in (0..self.levels).rev() {
            match Rc::make_mut(link.get_or_insert_with(|| Rc::new(Node::Branch(Default::default())))) {
                Node::Branch(children) => link = &mut children[digit(value, level)],
                Node::Leaf(_) => return,
            }
        }
        *link = Some(Rc::new(Node::Leaf(range)));
    }

    /// Joins the ranges of the values that both maps have, and keeps those that still say something.
    pub fn join(&self, other: &Self, is_news: &impl Fn(Value, Range) -> bool) -> Self {
        Self { root: join(&self.root, &other.root, 0, is_news), levels: self.levels }
    }

    /// Visits the entries that this map does not share with the other.
    pub fn differences(&self, other: &Self, visit: &mut impl FnMut(Value, Range)) {
        differences(&self.root, &other.root, 0, visit);
    }
}

fn join(left: &Link, right: &Link, prefix: u32, is_news: &impl Fn(Value, Range) -> bool) -> Link {
    let (left, right) = (left.as_ref()?, right.as_ref()?);
    if Rc::ptr_eq(left, right) {
        return Some(left.clone());
    }
    match (&**left, &**right) {
        (Node::Leaf(first), Node::Leaf(second)) if second.leq(*first) => Some(left.clone()),
        (Node::Leaf(first), Node::Leaf(second)) => {
            let joined = first.join(*second);
            is_news(Value(prefix), joined).then(|| Rc::new(Node::Leaf(joined)))
        }
        (Node::Branch(first), Node::Branch(second)) => {
            let children: [Link; WIDTH] = std::array::from_fn(|index| {
                join(&first[index], &second[index], prefix << BITS | index as u32, is_news)
            });
            let same = |old: &[Link; WIDTH]| {
                children.iter().zip(old).all(|(new, old)| new.as_ref().map(Rc::as_ptr) == old.as_ref().map(Rc::as_ptr))
            };
            match () {
                () if children.iter().all(Option::is_none) => None,
                () if same(first) => Some(left.clone()),
                () if same(second) => Some(right.clone()),
                () => Some(Rc::new(Node::Branch(children))),
            }
        }
        _ => None,
    }
}

fn differences(own: &Link, other: &Link, prefix: u32, visit: &mut impl FnMut(Value, Range)) {
    let Some(node) = own.as_ref().filter(|&node| !other.as_ref().is_some_and(|other| Rc::ptr_eq(node, other))) else {
        return;
    };
    match &**node {
        Node::Leaf(range) => visit(Value(prefix), *range),
        Node::Branch(children) => {
            for (index, child) in children.iter().enumerate() {
                let counterpart = match other.as_deref() {
                    Some(Node::Branch(others)) => &others[index],
                    _ => &None,
                };
                differences(child, counterpart, prefix << BITS | index as u32, visit);
            }
        }
    }
}
