//! Encodes the x86-64 instructions that vector loops use.

use super::super::Width;

/// The number of a register. The instruction says whether it is general, vector or mask.
pub(super) type Register = u8;

pub(super) const RAX: Register = 0;
pub(super) const RCX: Register = 1;
pub(super) const RDX: Register = 2;
pub(super) const RBX: Register = 3;
pub(super) const RSP: Register = 4;
pub(super) const RBP: Register = 5;
pub(super) const RSI: Register = 6;
pub(super) const RDI: Register = 7;

/// A place in the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label(usize);

/// The operand that may be in memory: what the manuals call r/m.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register(Register),
    /// A base, a displacement, and perhaps an index, which cannot be `RSP`.
    Memory(Register, i32, Option<Register>),
    At(Label),
    /// The double at a label, in every lane. Only AVX-512 has this.
    Broadcast(Label),
}

/// The vector instructions, by their mnemonics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Vector {
    Vaddpd,
    Vsubpd,
    Vmulpd,
    Vdivpd,
    Vminpd,
    Vmaxpd,
    Vandpd,
    Vorpd,
    Vxorpd,
    Vpaddq,
    Vsqrtpd,
    /// `vrndscalepd` in AVX-512.
    Vroundpd,
    Vcmppd,
    /// A multiply-add.
    Fused(Fused),
    /// `vpsllq` and `vpsrlq`. [`Form::register`] says which, and [`Form::source`] is the
    /// destination.
    Shift,
    /// `vmovupd` to a register.
    Load,
    /// `vmovupd` to memory.
    Store,
    Vbroadcastsd,
    /// Only in AVX-512.
    Vblendmpd,
    /// The rest are only in AVX2. The top half of this one's immediate is its mask.
    Vblendvpd,
    MaskedLoad,
    MaskedStore,
    Vtestpd,
}

pub(super) const SHIFT_LEFT: Register = 6;
pub(super) const SHIFT_RIGHT: Register = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fused {
    pub order: Order,
    pub negates_product: bool,
    pub negates_addend: bool,
}

/// Which operands of a multiply-add are its two factors, and then its addend. The first operand is
/// also the result, and the third may be in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    O132 = 0x98,
    O213 = 0xA8,
    O231 = 0xB8,
}

/// The operands of a vector instruction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub register: Register,
    /// The middle one of three, or else zero.
    pub source: Register,
    pub operand: Operand,
    /// In AVX-512, the mask register that picks the lanes, or zero for all. A load clears the
    /// others.
    pub mask: Register,
    pub immediate: Option<u8>,
}

impl Form {
    pub fn new(register: Register, source: Register, operand: Operand) -> Self {
        Self {
            register,
            source,
            operand,
            mask: 0,
            immediate: None,
        }
    }

    pub fn masked(self, mask: Register) -> Self {
        Self { mask, ..self }
    }

    pub fn with(self, immediate: u8) -> Self {
        let immediate = Some(immediate);
        Self { immediate, ..self }
    }
}

/// The instructions on AVX-512's masks, with their opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mask {
    Kandb = 0x41,
    Knotb = 0x44,
    Korb = 0x45,
    Kxorb = 0x47,
    /// `kmovb` to a register.
    Load = 0x90,
    /// `kmovb` to memory.
    Store = 0x91,
    Kortestb = 0x98,
}

/// The instructions on a general register and an operand, with their opcodes. All take 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Integer {
    Add = 0x03,
    And = 0x23,
    Sub = 0x2B,
    Cmp = 0x3B,
    Mov = 0x8B,
    Lea = 0x8D,
    Cmovb = 0x0F42,
}

/// The conditions of jumps, with their codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Below = 2,
    Equal = 4,
    NotEqual = 5,
    Less = 12,
    GreaterOrEqual = 13,
    LessOrEqual = 14,
    Greater = 15,
}

/// The instructions without operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plain {
    Ret,
    Vzeroupper,
    Cpuid,
    Xgetbv,
}

#[derive(Default)]
pub(super) struct Assembler {
    code: Vec<u8>,
    labels: Vec<Option<usize>>,
    /// Where a 32-bit distance goes, where its instruction ends, and what it leads to.
    references: Vec<(usize, usize, Label)>,
}

/// Bit `index` of a register's number, inverted as the VEX and EVEX prefixes hold it.
fn inverted(register: Register, index: u8) -> u8 {
    !register >> index & 1
}

impl Operand {
    /// The registers whose upper bits go into a prefix's X and B.
    fn index_and_base(self) -> (Register, Register) {
        match self {
            // EVEX keeps a register's fifth bit where an index has its fourth.
            Self::Register(register) => (register >> 1, register),
            Self::Memory(base, _, index) => (index.unwrap_or(0), base),
            Self::At(_) | Self::Broadcast(_) => (0, 0),
        }
    }
}

impl Vector {
    /// Its opcode map and its opcode. All have the prefix 66.
    fn opcode(self) -> (u8, u8) {
        match self {
            Self::Load => (1, 0x10),
            Self::Store => (1, 0x11),
            Self::Vsqrtpd => (1, 0x51),
            Self::Vandpd => (1, 0x54),
            Self::Vorpd => (1, 0x56),
            Self::Vxorpd => (1, 0x57),
            Self::Vaddpd => (1, 0x58),
            Self::Vmulpd => (1, 0x59),
            Self::Vsubpd => (1, 0x5C),
            Self::Vminpd => (1, 0x5D),
            Self::Vdivpd => (1, 0x5E),
            Self::Vmaxpd => (1, 0x5F),
            Self::Shift => (1, 0x73),
            Self::Vcmppd => (1, 0xC2),
            Self::Vpaddq => (1, 0xD4),
            Self::Vtestpd => (2, 0x0F),
            Self::Vbroadcastsd => (2, 0x19),
            Self::MaskedLoad => (2, 0x2D),
            Self::MaskedStore => (2, 0x2F),
            Self::Vblendmpd => (2, 0x65),
            Self::Fused(it) => {
                let signs = 4 * u8::from(it.negates_product) + 2 * u8::from(it.negates_addend);
                (2, it.order as u8 + signs)
            }
            Self::Vroundpd => (3, 0x09),
            Self::Vblendvpd => (3, 0x4B),
        }
    }
}

impl Assembler {
    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0] = Some(self.code.len());
    }

    pub fn data(&mut self, bytes: &[u8]) {
        self.code.extend(bytes);
    }

    /// Pads with breakpoints, so it is for what is never run.
    pub fn align(&mut self, bytes: usize) {
        self.code
            .resize(self.code.len().next_multiple_of(bytes), 0xCC);
    }

    pub fn finish(mut self) -> Vec<u8> {
        for (at, end, label) in self.references {
            let target = self.labels[label.0].expect("each label is bound");
            let distance = (target as isize - end as isize) as i32;
            self.code[at..at + 4].copy_from_slice(&distance.to_le_bytes());
        }
        self.code
    }

    /// A distance to `label`, which `following` more bytes of the instruction come after.
    fn reference(&mut self, label: Label, following: usize) {
        let at = self.code.len();
        self.references.push((at, at + 4 + following, label));
        self.code.extend([0; 4]);
    }

    /// The ModR/M byte and all that follows it. A displacement always has 32 bits, since EVEX would
    /// scale a shorter one.
    fn operands(&mut self, register: Register, operand: Operand, immediate: &[u8]) {
        let first = |mode: u8, low: u8| mode << 6 | (register & 7) << 3 | low & 7;
        match operand {
            Operand::Register(other) => self.code.push(first(3, other)),
            Operand::Memory(base, displacement, index) => {
                // `RSP` in the first byte calls for a second, and as the index there it means none.
                let address = (index.unwrap_or(RSP) & 7) << 3 | base & 7;
                self.code.extend([first(2, RSP), address]);
                self.code.extend(displacement.to_le_bytes());
            }
            Operand::At(label) | Operand::Broadcast(label) => {
                self.code.push(first(0, RBP));
                self.reference(label, immediate.len());
            }
        }
        self.code.extend(immediate);
    }

    fn vex(&mut self, (map, opcode): (u8, u8), is_wide: bool, is_long: bool, form: Form) {
        let (index, base) = form.operand.index_and_base();
        let upper = inverted(form.register, 3) << 2 | inverted(index, 3) << 1 | inverted(base, 3);
        let last = u8::from(is_wide) << 7 | (!form.source & 15) << 3 | u8::from(is_long) << 2 | 1;
        self.code.extend([0xC4, upper << 5 | map, last, opcode]);
        self.operands(form.register, form.operand, form.immediate.as_slice());
    }

    fn evex(&mut self, (map, opcode): (u8, u8), zeroes: bool, form: Form) {
        let (index, base) = form.operand.index_and_base();
        let upper = inverted(form.register, 3) << 2 | inverted(index, 3) << 1 | inverted(base, 3);
        let broadcasts = u8::from(matches!(form.operand, Operand::Broadcast(_)));
        let lanes = u8::from(zeroes) << 7 | 0b10 << 5 | broadcasts << 4 | form.mask;
        self.code.extend([
            0x62,
            upper << 5 | inverted(form.register, 4) << 4 | map,
            1 << 7 | (!form.source & 15) << 3 | 0b101,
            lanes | inverted(form.source, 4) << 3,
            opcode,
        ]);
        self.operands(form.register, form.operand, form.immediate.as_slice());
    }

    pub fn vector(&mut self, width: Width, op: Vector, form: Form) {
        match width {
            Width::Bits512 => self.evex(op.opcode(), op == Vector::Load && form.mask != 0, form),
            _ => self.vex(op.opcode(), matches!(op, Vector::Fused(_)), true, form),
        }
    }

    pub fn mask(&mut self, op: Mask, form: Form) {
        let has_source = matches!(op, Mask::Kandb | Mask::Korb | Mask::Kxorb);
        self.vex((1, op as u8), false, has_source, form);
    }

    fn wide(&mut self, opcode: u16, register: Register, operand: Operand, immediate: &[u8]) {
        let (index, base) = operand.index_and_base();
        (self.code).push(0x48 | (register >> 3) << 2 | (index >> 3) << 1 | base >> 3);
        (self.code).extend(opcode.to_be_bytes().iter().skip_while(|&&byte| byte == 0));
        self.operands(register, operand, immediate);
    }

    pub fn integer(&mut self, op: Integer, register: Register, operand: Operand) {
        self.wide(op as u16, register, operand, &[]);
    }

    /// `Add`, `And`, `Sub`, `Cmp` or `Mov`, with a constant.
    pub fn immediate(&mut self, op: Integer, register: Register, constant: i32) {
        let (opcode, extension) = match op {
            Integer::Mov => (0xC7, 0),
            _ => (0x81, op as u8 >> 3),
        };
        self.wide(
            opcode,
            extension,
            Operand::Register(register),
            &constant.to_le_bytes(),
        );
    }

    pub fn push(&mut self, register: Register) {
        self.code
            .extend([0x40 | register >> 3, 0x50 | register & 7]);
    }

    pub fn pop(&mut self, register: Register) {
        self.code
            .extend([0x40 | register >> 3, 0x58 | register & 7]);
    }

    pub fn jump(&mut self, label: Label) {
        self.code.push(0xE9);
        self.reference(label, 0);
    }

    pub fn jump_if(&mut self, condition: Condition, label: Label) {
        self.code.extend([0x0F, 0x80 | condition as u8]);
        self.reference(label, 0);
    }

    pub fn plain(&mut self, op: Plain) {
        self.data(match op {
            Plain::Ret => &[0xC3],
            Plain::Vzeroupper => &[0xC5, 0xF8, 0x77],
            Plain::Cpuid => &[0x0F, 0xA2],
            Plain::Xgetbv => &[0x0F, 0x01, 0xD0],
        });
    }
}
