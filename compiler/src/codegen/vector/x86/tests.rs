//! Holds every encoding against `iced-x86`, which decodes independently.

use iced_x86::{Decoder, DecoderOptions, Instruction, OpKind};

use super::super::Width::{self, Bits256, Bits512};
use super::assembler::*;

const GENERAL: [&str; 8] = ["RAX", "RCX", "RDX", "RBX", "RSP", "RBP", "RSI", "RDI"];
/// Where the label of an operand is bound.
const TARGET: usize = 64;

fn general(register: Register) -> String {
    GENERAL
        .get(usize::from(register))
        .map_or(format!("R{register}"), |&it| it.into())
}

fn vector(width: Width, register: Register) -> String {
    format!("{}MM{register}", if width == Bits512 { 'Z' } else { 'Y' })
}

/// An instruction as the decoder reads it.
fn describe(inst: &Instruction) -> String {
    let operand = |at| match inst.op_kind(at) {
        OpKind::Register => format!("{:?}", inst.op_register(at)),
        OpKind::NearBranch64 => format!("@{}", inst.near_branch64()),
        OpKind::Memory if inst.is_ip_rel_memory_operand() => {
            let broadcast = if inst.is_broadcast() { " each" } else { "" };
            format!("[@{}]{broadcast}", inst.ip_rel_memory_address())
        }
        OpKind::Memory => {
            assert_eq!((inst.memory_index_scale(), inst.is_broadcast()), (1, false));
            let displacement = inst.memory_displacement64() as i64;
            format!(
                "[{:?} {displacement} {:?}]",
                inst.memory_base(),
                inst.memory_index()
            )
        }
        _ => (inst.immediate(at) as i64).to_string(),
    };
    let operands: Vec<_> = (0..inst.op_count()).map(operand).collect();
    let mask = inst
        .has_op_mask()
        .then(|| format!(" {{{:?}}}", inst.op_mask()));
    let zeroing = if inst.zeroing_masking() { "z" } else { "" };
    format!(
        "{:?} {}{}{zeroing}",
        inst.mnemonic(),
        operands.join(", "),
        mask.unwrap_or_default()
    )
}

/// Checks that `write` makes one instruction, the `expected` one. It is given a label.
#[track_caller]
fn check(expected: &str, write: impl FnOnce(&mut Assembler, Label)) {
    let mut asm = Assembler::default();
    let label = asm.label();
    write(&mut asm, label);
    asm.data(&[0x90]);
    asm.align(TARGET);
    asm.bind(label);
    let code = asm.finish();
    let mut decoder = Decoder::new(64, &code, DecoderOptions::NONE);
    let found = [(); 3].map(|()| describe(&decoder.decode()));
    assert_eq!(found, [expected, "Nop ", "Int3 "]);
}

/// Makes an operand, given a label.
type Maker = Box<dyn Fn(Label) -> Operand>;

/// Each form of address, and how it should read.
fn addresses() -> Vec<(Maker, String)> {
    let mut all: Vec<(Maker, _)> = vec![(Box::new(Operand::At), format!("[@{TARGET}]"))];
    for (base, displacement) in (0..16).zip([0, 64, -256, 1 << 20].into_iter().cycle()) {
        for index in [None, Some(RSI), Some(12)] {
            let name = index.map_or("None".into(), general);
            let text = format!("[{} {displacement} {name}]", general(base));
            all.push((
                Box::new(move |_| Operand::Memory(base, displacement, index)),
                text,
            ));
        }
    }
    all
}

fn registers(numbers: &[Register], name: impl Fn(Register) -> String) -> Vec<(Maker, String)> {
    let each = |&it: &Register| (Box::new(move |_| Operand::Register(it)) as Maker, name(it));
    numbers.iter().map(each).collect()
}

/// Each instruction, and how it should read: `r` is the register, `s` the source, `o` the operand
/// (`m` if only memory will do, and `v` if only a register), `k` a mask register in place of `r`,
/// `i` an immediate, and `x` a register in the immediate.
fn vector_instructions(width: Width) -> Vec<(Vector, String, &'static str)> {
    use Vector::*;
    let is_512 = width == Bits512;
    let plain = [
        Vaddpd, Vsubpd, Vmulpd, Vdivpd, Vminpd, Vmaxpd, Vandpd, Vorpd, Vxorpd, Vpaddq,
    ];
    let mut all = Vec::from_iter(plain.map(|op| (op, format!("{op:?}"), "rso")));
    let mut add = |op, name: &str, pattern| all.push((op, name.into(), pattern));
    add(Vsqrtpd, "Vsqrtpd", "ro");
    add(
        Vroundpd,
        if is_512 { "Vrndscalepd" } else { "Vroundpd" },
        "roi",
    );
    add(Vcmppd, "Vcmppd", if is_512 { "ksoi" } else { "rsoi" });
    add(Load, "Vmovupd", "ro");
    add(Store, "Vmovupd", "mr");
    add(Vbroadcastsd, "Vbroadcastsd", "rm");
    add(Shift, "Vpsllq", "svi");
    add(Shift, "Vpsrlq", "svi");
    if is_512 {
        add(Vblendmpd, "Vblendmpd", "rso");
    } else {
        add(Vblendvpd, "Vblendvpd", "rsox");
        add(MaskedLoad, "Vmaskmovpd", "rsm");
        add(MaskedStore, "Vmaskmovpd", "msr");
        add(Vtestpd, "Vtestpd", "ro");
    }
    for (order, digits) in [(Order::O132, 132), (Order::O213, 213), (Order::O231, 231)] {
        for (signs, name) in ["Vfmadd", "Vfmsub", "Vfnmadd", "Vfnmsub"]
            .into_iter()
            .enumerate()
        {
            let fused = super::assembler::Fused {
                order,
                negates_product: signs & 2 != 0,
                negates_addend: signs & 1 != 0,
            };
            add(Fused(fused), &format!("{name}{digits}pd"), "rso");
        }
    }
    all
}

fn check_vector(width: Width, op: Vector, name: &str, pattern: &str, numbers: &[Register]) {
    let is_512 = width == Bits512;
    let mut operands = if pattern.contains('v') {
        Vec::new()
    } else {
        addresses()
    };
    if !pattern.contains('m') {
        operands.extend(registers(numbers, |it| vector(width, it)));
    }
    if is_512 && pattern.contains('o') && op != Vector::Load {
        operands.push((Box::new(Operand::Broadcast), format!("[@{TARGET}] each")));
    }
    let masks = is_512 && matches!(op, Vector::Load | Vector::Store | Vector::Vblendmpd);
    let pairs = numbers
        .iter()
        .flat_map(|&a| numbers.iter().map(move |&b| (a, b)));
    for ((register, source), (operand, text)) in
        pairs.flat_map(|it| operands.iter().map(move |o| (it, o)))
    {
        let register = match name {
            "Vpsllq" => SHIFT_LEFT,
            "Vpsrlq" => SHIFT_RIGHT,
            _ if pattern.contains('k') => register % 8,
            _ => register,
        };
        let part = |letter| match letter {
            'r' => vector(width, register),
            's' => vector(width, source),
            'k' => format!("K{register}"),
            'i' => "30".into(),
            'x' => vector(width, 9),
            _ => text.clone(),
        };
        let mask = if masks { source % 8 } else { 0 };
        let suffix = match (mask, op) {
            (0, _) => String::new(),
            (_, Vector::Load) => format!(" {{K{mask}}}z"),
            _ => format!(" {{K{mask}}}"),
        };
        let parts: Vec<_> = pattern.chars().map(part).collect();
        check(
            &format!("{name} {}{suffix}", parts.join(", ")),
            |asm, label| {
                let source = if pattern.contains('s') { source } else { 0 };
                let form = Form::new(register, source, operand(label)).masked(mask);
                let form = match pattern.chars().last() {
                    Some('i') => form.with(30),
                    Some('x') => form.with(9 << 4),
                    _ => form,
                };
                asm.vector(width, op, form);
            },
        );
    }
}

#[test]
fn vector_instructions_decode_as_they_were_meant() {
    for (width, numbers) in [
        (Bits256, &[0, 5, 10, 15][..]),
        (Bits512, &[0, 7, 9, 18, 28]),
    ] {
        for (op, name, pattern) in vector_instructions(width) {
            check_vector(width, op, &name, pattern, numbers);
        }
    }
}

#[test]
fn mask_instructions_decode_as_they_were_meant() {
    for (a, b, c) in (0..8).map(|it| (it, (it + 3) % 8, 7 - it)) {
        let form = |source| Form::new(a, source, Operand::Register(c));
        for op in [Mask::Kandb, Mask::Korb, Mask::Kxorb] {
            check(&format!("{op:?} K{a}, K{b}, K{c}"), |asm, _| {
                asm.mask(op, form(b))
            });
        }
        for op in [Mask::Knotb, Mask::Kortestb] {
            check(&format!("{op:?} K{a}, K{c}"), |asm, _| {
                asm.mask(op, form(0))
            });
        }
        for (address, text) in addresses() {
            let form = |label| Form::new(a, 0, address(label));
            check(&format!("Kmovb K{a}, {text}"), |asm, it| {
                asm.mask(Mask::Load, form(it))
            });
            check(&format!("Kmovb {text}, K{a}"), |asm, it| {
                asm.mask(Mask::Store, form(it))
            });
        }
    }
}

#[test]
fn general_instructions_decode_as_they_were_meant() {
    use Integer::*;
    let all = Vec::from_iter(0..16);
    for (register, name) in all.iter().map(|&it| (it, general(it))) {
        for op in [Add, And, Sub, Cmp, Mov, Lea, Cmovb] {
            let others = registers(if op == Lea { &[] } else { &all }, general);
            for (operand, text) in addresses().into_iter().chain(others) {
                let expected = format!("{op:?} {name}, {text}");
                check(&expected, |asm, label| {
                    asm.integer(op, register, operand(label))
                });
            }
        }
        for (op, constant) in [(Add, 8), (And, -64), (Sub, 2048), (Cmp, 1 << 28), (Mov, -8)] {
            let expected = format!("{op:?} {name}, {constant}");
            check(&expected, |asm, _| asm.immediate(op, register, constant));
        }
        check(&format!("Push {name}"), |asm, _| asm.push(register));
        check(&format!("Pop {name}"), |asm, _| asm.pop(register));
    }
    for op in [Plain::Ret, Plain::Vzeroupper, Plain::Cpuid, Plain::Xgetbv] {
        check(&format!("{op:?} "), |asm, _| asm.plain(op));
    }
}

#[test]
fn jumps_decode_as_they_were_meant() {
    use Condition::*;
    check(&format!("Jmp @{TARGET}"), |asm, label| asm.jump(label));
    let conditions = [
        Below,
        Equal,
        NotEqual,
        Less,
        GreaterOrEqual,
        LessOrEqual,
        Greater,
    ];
    for (condition, name) in conditions
        .into_iter()
        .zip(["b", "e", "ne", "l", "ge", "le", "g"])
    {
        check(&format!("J{name} @{TARGET}"), |asm, label| {
            asm.jump_if(condition, label)
        });
    }
}
