//! Initialisers, flattened to values at offsets: designators, ranges and left-out braces (C17 6.7.9).

use rustc_hash::FxHashMap;

use super::Checker;
use crate::limits;
use crate::problem::Fault;
use crate::syntax::{Field, Kind, Node};
use crate::typed::{Entry, Expression, Form, Initializer};
use crate::types::layout::LARGEST_OBJECT;
use crate::types::{Bits, Length, RecordId, Shape, Type};

/// A part of the object being initialised.
#[derive(Clone, Copy)]
struct Part {
    ty: Type,
    offset: u64,
    bits: Option<Bits>,
}

/// An aggregate that values are going into, and the position of the next.
struct Level {
    aggregate: Part,
    next: u64,
}

#[derive(Default)]
struct Flat<'a> {
    entries: Vec<Entry<'a>>,
    is_unknown: bool,
    /// The byte after all that has a value.
    end: u64,
    has_whole_aggregates: bool,
    /// The member that each union has a value in.
    chosen: FxHashMap<(u64, RecordId), u64>,
}

impl<'a> Checker<'a> {
    /// Also gives the type with the length that the initialiser implies.
    pub(super) fn initializer(&mut self, node: Node, mut ty: Type) -> (&'a Initializer<'a>, Type) {
        let mut flat = Flat::default();
        let whole = Part { ty, offset: 0, bits: None };
        let length = if node.kind() == Kind::InitializerList {
            self.braces(node, whole, &mut flat)
        } else {
            let value = self.expression(node);
            self.put(value, whole, &mut flat)
        };
        if let Some(array) = self.types.elements(ty).filter(|array| array.length == Length::Omitted) {
            ty = self.types.array_of(array.element, length.map_or(Length::Unknown, Length::Fixed));
        }
        let is_open = self.types.size(ty).is_none() && !self.types.has_variable_size(ty);
        let entries = self.arena.alloc_slice_copy(&flat.entries);
        (self.arena.alloc(Initializer { entries, is_known: !flat.is_unknown && !is_open }), ty)
    }

    /// One value for the start of the object.
    pub(super) fn whole_initializer(
        &mut self,
        value: Expression<'a>,
        ty: Type,
        bits: Option<Bits>,
    ) -> &'a Initializer<'a> {
        let entry = Entry { offset: 0, bits, ty, value: Some(self.converted(value, ty)) };
        self.arena.alloc(Initializer { entries: self.arena.alloc([entry]), is_known: !ty.is_unknown() })
    }

    fn is_string_for(&self, value: Expression, ty: Type) -> bool {
        let element = |ty: Type| {
            self.types.elements(ty).filter(|_| ty.is_array())?.element.machine_integer().map(|unit| unit.bits)
        };
        matches!(value.form, Form::Static(id) if self.statics[id].is_literal)
            && element(ty).is_some()
            && element(ty) == element(value.ty)
    }

    /// Gives the length of a string.
    fn put(&mut self, value: Expression<'a>, part: Part, flat: &mut Flat<'a>) -> Option<u64> {
        if !part.ty.is_array() {
            let value = self.value_of(value);
            let value = Some(self.converted(value, part.ty));
            flat.has_whole_aggregates |= !part.ty.is_scalar();
            flat.is_unknown |= part.ty.is_unknown();
            self.add(Entry { offset: part.offset, bits: part.bits, ty: part.ty, value }, flat);
            return None;
        }
        let (own, array) = (self.types.elements(value.ty).map(|own| own.length), self.types.elements(part.ty)?);
        let (Some(Length::Fixed(length)), true) = (own, self.is_string_for(value, part.ty)) else {
            if !value.ty.is_unknown() && own != Some(Length::Unknown) && !array.element.is_unknown() {
                self.report(Fault::syntax(value.span, "an array needs a list in braces, or a string"));
            }
            self.give_up_on(value, flat);
            return None;
        };
        self.uses.pop_if(|last| matches!(value.form, Form::Static(id) if id == *last));
        self.clear(part, flat);
        let copied = if let Length::Fixed(room) = array.length { room.min(length) } else { length };
        let ty = self.types.array_of(array.element, Length::Fixed(copied));
        self.add(Entry { offset: part.offset, bits: None, ty, value: Some(value) }, flat);
        Some(length)
    }

    fn add(&self, entry: Entry<'a>, flat: &mut Flat<'a>) {
        flat.end = flat.end.max(entry.offset + self.types.size(entry.ty).unwrap_or(0));
        flat.entries.push(entry);
    }

    /// Undoes what earlier values gave this part.
    fn clear(&self, part: Part, flat: &mut Flat<'a>) {
        if part.offset < flat.end {
            flat.entries.push(Entry { offset: part.offset, bits: None, ty: part.ty, value: None });
        }
    }

    fn give_up_on(&mut self, value: Expression<'a>, flat: &mut Flat<'a>) {
        let value = self.value_of(value);
        flat.is_unknown = true;
        flat.entries.push(Entry { offset: 0, bits: None, ty: value.ty, value: Some(value) });
    }

    /// Only checks the values.
    fn give_up(&mut self, node: Node, flat: &mut Flat<'a>) {
        flat.is_unknown = true;
        match node.kind() {
            Kind::InitializerList => node.children().for_each(|child| limits::deeper(|| self.give_up(child, flat))),
            Kind::DesignatedInitializer => self.give_up(node.field(Field::Value), flat),
            _ => {
                let value = self.expression(node);
                self.give_up_on(value, flat);
            }
        }
    }

    /// Gives the number of elements that an array needs for it, if that is known.
    fn braces(&mut self, list: Node, whole: Part, flat: &mut Flat<'a>) -> Option<u64> {
        let first = list.children().next();
        let is_lone_string = first.is_some_and(|first| first.without_parentheses().kind() == Kind::String)
            && self.types.elements(whole.ty).is_some_and(|array| array.element.is_integer());
        if whole.ty.is_scalar() || is_lone_string {
            let value = match first {
                Some(first) if first.kind() == Kind::InitializerList => {
                    return limits::deeper(|| self.braces(first, whole, flat));
                }
                Some(first) => self.expression(first),
                None => self.integer(0, self.types.int(), list.span()),
            };
            return self.put(value, whole, flat);
        }
        self.clear(whole, flat);
        let mut levels = vec![Level { aggregate: whole, next: 0 }];
        let mut length = Some(0);
        for element in list.children() {
            if length.is_some() && limits::deeper(|| self.element(element, &mut levels, flat)).is_some() {
                length = length.max(Some(levels[0].next.saturating_add(u64::from(levels.len() > 1))));
            } else {
                self.give_up(element, flat);
                length = None;
            }
        }
        length
    }

    /// `None`, with its value not checked, if it is not known where it goes.
    fn element(&mut self, node: Node, levels: &mut Vec<Level>, flat: &mut Flat<'a>) -> Option<()> {
        let is_designated = node.kind() == Kind::DesignatedInitializer;
        let ranges = if is_designated { self.designate(node, levels, flat)? } else { Vec::new() };
        while levels.len() > 1 && self.next_part(levels.last()?).is_none() {
            levels.pop();
            self.advance(levels.last_mut()?);
        }
        if levels[0].aggregate.ty.is_unknown() {
            return None;
        }
        // Compilers drop a value that is left over, with a warning.
        let Some(mut part) = self.enter(levels.last()?, flat) else { return Some(()) };
        let (node, first_entry) = (if is_designated { node.field(Field::Value) } else { node }, flat.entries.len());
        if node.kind() == Kind::InitializerList {
            self.braces(node, part, flat);
        } else {
            let value = self.expression(node);
            while !self.takes_whole(part.ty, value) {
                let level = Level { aggregate: part, next: 0 };
                let Some(inner) = self.enter(&level, flat).filter(|_| !value.ty.is_unknown()) else { break };
                levels.push(level);
                part = inner;
            }
            self.put(value, part, flat);
        }
        for (level, last) in ranges.into_iter().rev() {
            self.repeat(first_entry, &mut levels[level..], last, node, flat);
        }
        self.advance(levels.last_mut()?);
        Some(())
    }

    fn takes_whole(&self, ty: Type, value: Expression) -> bool {
        match ty.shape {
            Shape::Array(_) => self.is_string_for(value, ty),
            Shape::Record(_) => ty.shape == value.ty.shape,
            Shape::Vector(_) => value.ty.is_opaque(),
            _ => true,
        }
    }

    /// Copies the entries from `first` on to each further element of a range, up to `last`.
    fn repeat(&mut self, first: usize, levels: &mut [Level], last: u64, node: Node, flat: &mut Flat<'a>) {
        let stride =
            self.types.elements(levels[0].aggregate.ty).and_then(|array| self.types.size(array.element)).unwrap_or(0);
        let (copies, entries) = (last - levels[0].next, first..flat.entries.len());
        if copies.saturating_mul(entries.len().max(1) as u64).saturating_add(flat.entries.len() as u64)
            > limits::INITIAL_VALUES as u64
        {
            let message = format!("this initialiser has more values than the limit of {}", limits::INITIAL_VALUES);
            self.report(Fault::limit(node.span(), message));
            flat.is_unknown = true;
        } else {
            for copy in 1..=copies {
                for position in entries.clone() {
                    let entry = flat.entries[position];
                    self.add(Entry { offset: entry.offset + copy * stride, ..entry }, flat);
                }
            }
        }
        levels[0].next = last;
        for inner in &mut levels[1..] {
            inner.aggregate.offset += copies * stride;
        }
    }

    /// Moves to the part that the designators name. Gives the level and the last index of each range among them.
    fn designate(&mut self, node: Node, levels: &mut Vec<Level>, flat: &mut Flat<'a>) -> Option<Vec<(usize, u64)>> {
        let mut ranges = Vec::new();
        let mut is_first = true;
        levels.truncate(1);
        let mut descend = |this: &Self, levels: &mut Vec<Level>, flat: &mut Flat<'a>| {
            if !std::mem::take(&mut is_first) {
                let aggregate = this.enter(levels.last()?, flat)?;
                // Compilers differ on what is left of a struct when a part of it gets another value.
                flat.is_unknown |= flat.has_whole_aggregates && aggregate.offset < flat.end;
                levels.push(Level { aggregate, next: 0 });
            }
            Some(())
        };
        for designator in
            node.children().filter(|child| matches!(child.kind(), Kind::MemberDesignator | Kind::IndexDesignator))
        {
            descend(self, levels, flat)?;
            let ty = levels.last()?.aggregate.ty;
            if designator.kind() == Kind::MemberDesignator {
                let mut path = Vec::new();
                if !self.types.find_member(ty, designator.child(0).spelling(), &mut path) {
                    self.report_missing_member(ty, designator.child(0));
                    return None;
                }
                while let Some((position, _)) = path.pop() {
                    levels.last_mut()?.next = position as u64;
                    if !path.is_empty() {
                        descend(self, levels, flat)?;
                    }
                }
                continue;
            }
            let mut bounds =
                designator.children().map(|bound| self.constant(bound).and_then(|index| u64::try_from(index).ok()));
            let first = bounds.next()??;
            let last = bounds.next().unwrap_or(Some(first))?;
            let aggregate = levels.last()?.aggregate;
            if last < first
                || self.types.elements(ty).is_none()
                || self.next_part(&Level { aggregate, next: last }).is_none()
            {
                if !ty.is_unknown() {
                    self.report(Fault::syntax(designator.span(), "there is no such element"));
                }
                return None;
            }
            levels.last_mut()?.next = first;
            ranges.extend((last > first).then_some((levels.len() - 1, last)));
        }
        Some(ranges)
    }

    fn next_part(&self, level: &Level) -> Option<Part> {
        let Part { ty, offset, .. } = level.aggregate;
        if let Some(record) = self.types.record(ty) {
            let member = record.members.as_ref()?.get(usize::try_from(level.next).ok()?)?;
            return Some(Part { ty: member.ty, offset: offset + member.offset, bits: member.bits });
        }
        let array = self.types.elements(ty)?;
        let start = level
            .next
            .checked_mul(self.types.size(array.element).unwrap_or(0))
            .filter(|&start| start <= LARGEST_OBJECT)?;
        let is_within = !matches!(array.length, Length::Fixed(length) if level.next >= length);
        is_within.then_some(Part { ty: array.element, offset: offset + start, bits: None })
    }

    /// The next part. A union forgets its value if that was in another member.
    fn enter(&self, level: &Level, flat: &mut Flat<'a>) -> Option<Part> {
        let part = self.next_part(level)?;
        if let Shape::Record(id) = level.aggregate.ty.shape
            && self.types.records[id].is_union
            && flat.chosen.insert((level.aggregate.offset, id), level.next).is_some_and(|before| before != level.next)
        {
            self.clear(level.aggregate, flat);
        }
        Some(part)
    }

    fn advance(&self, level: &mut Level) {
        let is_union = self.types.record(level.aggregate.ty).is_some_and(|record| record.is_union);
        level.next = if is_union { u64::MAX } else { level.next.saturating_add(1) };
    }
}
