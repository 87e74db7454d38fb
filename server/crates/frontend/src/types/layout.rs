//! Where the members of a struct or union lie, by the target's ABI.

use boundwise_preprocess::{BitFieldStyle, Spelling};

use super::{Bits, Footprint, Length, Member, Type, Types};

/// In bytes. Offsets in bits then fit 64 bits with room to spare.
pub const LARGEST_OBJECT: u64 = 1 << 56;

/// A member as it is declared.
pub struct Slot {
    pub name: Option<Spelling>,
    pub ty: Type,
    pub width: Option<u8>,
    pub is_packed: bool,
    pub alignment: Option<u64>,
}

/// What the record's own attributes and `#pragma pack` ask.
pub struct Rules {
    pub is_union: bool,
    pub is_packed: bool,
    pub alignment: Option<u64>,
    pub greatest_member_alignment: Option<u64>,
    pub bit_fields: BitFieldStyle,
}

/// Unnamed bit-fields take room, and are not among the members.
pub fn lay_out(types: &Types, slots: &[Slot], rules: &Rules) -> (Vec<Member>, Option<Footprint>) {
    let mut packer = Packer { rules, next: 0, size: 0, alignment: 1, unit: None };
    let mut members = Vec::with_capacity(slots.len());
    let mut is_known = true;
    for (position, slot) in slots.iter().enumerate() {
        let array = types.elements(slot.ty).filter(|_| slot.ty.is_array());
        let footprint = match array {
            Some(array) if array.length == Length::Omitted => {
                types.footprint(array.element).map(|element| Footprint { size: 0, ..element })
            }
            _ => types.footprint(slot.ty),
        };
        // Compilers differ on whether `#pragma pack` then prevails.
        let is_disputed = (slot.width.is_some() || rules.bit_fields == BitFieldStyle::Microsoft)
            && rules.greatest_member_alignment.is_some_and(|greatest| slot.alignment > Some(greatest));
        is_known &= footprint.is_some() && !is_disputed && packer.size / 8 <= LARGEST_OBJECT;
        let footprint = footprint.filter(|_| is_known).unwrap_or(Footprint { size: 0, alignment: 1 });
        let (bit, alignment) = packer.place(slot, footprint);
        let is_last = rules.is_union || position + 1 == slots.len();
        let is_flexible = array.is_some_and(|array| match array.length {
            Length::Fixed(1) => is_last,
            length => matches!(length, Length::Omitted | Length::Fixed(0)),
        });
        if slot.name.is_some() || slot.width.is_none() {
            let bits = slot.width.map(|width| Bits { offset: (bit % 8) as u8, width });
            members.push(Member { name: slot.name, ty: slot.ty, offset: bit / 8, alignment, bits, is_flexible });
        }
    }
    let alignment = packer.alignment.max(rules.alignment.unwrap_or(1));
    let size = packer.size.div_ceil(8).next_multiple_of(alignment);
    (members, is_known.then_some(Footprint { size, alignment }))
}

struct Packer<'a> {
    rules: &'a Rules,
    /// In bits, like `size`.
    next: u64,
    size: u64,
    alignment: u64,
    /// Under Microsoft's rules, the size in bytes of the unit that the last bit-field lies in, and the bit after it.
    unit: Option<(u64, u64)>,
}

impl Packer<'_> {
    /// The member's offset in bits, and its alignment.
    fn place(&mut self, slot: &Slot, footprint: Footprint) -> (u64, u64) {
        if self.rules.is_union {
            (self.next, self.unit) = (0, None);
        }
        // For a bit-field, `#pragma pack` prevails over the attribute.
        let is_overruled = slot.width.is_some()
            && self.rules.greatest_member_alignment.is_some()
            && self.rules.bit_fields != BitFieldStyle::Microsoft;
        let natural = if (slot.is_packed || self.rules.is_packed) && !is_overruled { 1 } else { footprint.alignment };
        let asked = natural.max(slot.alignment.unwrap_or(1));
        let alignment = asked.min(self.rules.greatest_member_alignment.unwrap_or(asked));
        let width = slot.width.map(u64::from);
        match width {
            None => {
                self.close_unit();
                self.align(alignment, true);
            }
            Some(width) if self.rules.bit_fields == BitFieldStyle::Microsoft => {
                self.microsoft_bit_field(width, footprint.size, alignment);
            }
            Some(width) => self.bit_field(slot, width, footprint, alignment),
        }
        let offset = self.next;
        self.next += width.unwrap_or(8 * footprint.size);
        self.size = self.size.max(self.next).max(self.unit.map_or(0, |(_, end)| end));
        (offset, alignment)
    }

    fn align(&mut self, alignment: u64, aligns_record: bool) {
        self.next = self.next.next_multiple_of(8 * alignment);
        if aligns_record {
            self.alignment = self.alignment.max(alignment);
        }
    }

    fn close_unit(&mut self) {
        if let Some((_, end)) = self.unit.take() {
            self.next = end;
        }
    }

    fn bit_field(&mut self, slot: &Slot, width: u64, footprint: Footprint, alignment: u64) {
        let style = self.rules.bit_fields;
        if width == 0 {
            return self.align(footprint.alignment, style == BitFieldStyle::Arm);
        }
        let is_tight = slot.is_packed
            || self.rules.is_packed
            || self.rules.greatest_member_alignment.is_some()
            || style == BitFieldStyle::Packed;
        if let Some(asked) = slot.alignment {
            self.align(asked.min(alignment), false);
        }
        if !is_tight && self.next % (8 * footprint.alignment) + width > 8 * footprint.size {
            self.align(footprint.alignment, false);
        }
        if slot.name.is_some() || style == BitFieldStyle::Arm {
            self.alignment = self.alignment.max(alignment);
        }
    }

    fn microsoft_bit_field(&mut self, width: u64, size: u64, alignment: u64) {
        let fits = self.unit.is_some_and(|(unit_size, end)| unit_size == size && self.next + width <= end);
        if (width > 0 && fits) || (width == 0 && self.unit.is_none()) {
            return;
        }
        self.close_unit();
        self.align(alignment, !self.rules.is_union);
        self.unit = (width > 0).then_some((size, self.next + 8 * size));
    }
}
