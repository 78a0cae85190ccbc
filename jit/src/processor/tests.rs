//! The patches, on what Cranelift emits today, and the encodings of branches.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::FunctionBuilder;

use super::RelocationKind::{ArmCall, ArmJump, X86Distance};
use super::*;
use crate::lower::{Convention, import_function};

const ARM: Architecture = Architecture::Aarch64(Aarch64Architecture::Aarch64);

/// Both with the feature `cross`, which a test of the whole workspace has, and else the host's.
fn isas() -> Vec<Isa> {
    let isas: Vec<Isa> = [Architecture::X86_64, ARM].into_iter().filter_map(Isa::typical).collect();
    assert!(isas.len() == 2 || !cfg!(feature = "cross"));
    isas
}

fn words(instructions: &[u32]) -> Vec<u8> {
    instructions.iter().flat_map(|it| it.to_le_bytes()).collect()
}

type Operation = fn(&mut FunctionBuilder, clif::Value, clif::Value) -> (clif::Value, clif::Value);

/// A function that branches on overflow, to one side or the other, while `live` more values wait.
fn overflowing(isa: &Isa, operation: Operation, live: i64, is_reversed: bool) -> Vec<u8> {
    let routine = isa.compile(2, |builder, args| {
        let waiting: Vec<_> = (1..=live).map(|n| builder.ins().rotl_imm_u(args[0], n)).collect();
        // A load keeps Cranelift from sinking them past the branch.
        let flags = clif::MemFlagsData::new();
        let load = |&it| builder.ins().load(clif::types::I64, flags, it, 0);
        let waiting: Vec<_> = waiting.iter().map(load).collect();
        let (result, overflowed) = operation(builder, args[0], args[1]);
        let [cold, hot] = [(); 2].map(|()| builder.create_block());
        let [yes, no] = if is_reversed { [hot, cold] } else { [cold, hot] };
        builder.ins().brif(overflowed, yes, &[], no, &[]);
        builder.switch_to_block(hot);
        let sum = waiting.iter().fold(result, |sum, &it| builder.ins().bxor(sum, it));
        builder.ins().return_(&[sum]);
        builder.switch_to_block(cold);
        builder.set_cold_block(cold);
        builder.ins().return_(&[args[1]]);
    });
    routine.bytes
}

fn fusions(isa: &Isa, mut code: Vec<u8>) -> usize {
    (0..=code.len()).filter(|&end| isa.processor.fuse_overflow_branch(&mut code[..end])).count()
}

#[test]
fn each_branch_on_overflow_that_cranelift_emits_is_fused() {
    let operations: [Operation; 3] = [
        |builder, a, b| builder.ins().sadd_overflow(a, b),
        |builder, a, b| builder.ins().ssub_overflow(a, b),
        |builder, a, b| builder.ins().smul_overflow(a, b),
    ];
    for isa in isas() {
        for (at, operation) in operations.into_iter().enumerate() {
            // The more values wait, the higher is the number of the flag's register.
            for (live, is_reversed) in (0..8).flat_map(|live| [(live, false), (live, true)]) {
                let code = overflowing(&isa, operation, live, is_reversed);
                assert_eq!(fusions(&isa, code), 1, "{}: {at}, {live}", isa.architecture);
            }
        }
    }
}

#[test]
fn no_other_branch_is_fused() {
    let compare: Operation = |builder, a, b| (a, builder.ins().icmp(IntCC::SignedLessThan, a, b));
    for isa in isas() {
        assert_eq!(fusions(&isa, overflowing(&isa, compare, 0, false)), 0);
    }
}

#[test]
fn a_fused_branch_keeps_its_sense_and_its_target() {
    // seto cl; test cl, cl; jne or je
    for (branch, fused) in [(0x85, 0x80), (0x84, 0x81)] {
        let mut code = [0x0f, 0x90, 0xc1, 0x84, 0xc9, 0x0f, branch, 1, 2, 3, 4];
        assert!(x86_64::X86_64.fuse_overflow_branch(&mut code));
        assert_eq!(code, [0x0f, 0x1f, 0x44, 0, 0, 0x0f, fused, 1, 2, 3, 4]);
    }
    // adds x0, x2, x3; cset x5, vs; tst w5, #255; b.ne or b.eq, which become b.vs or b.vc
    for (branch, fused) in [(0x5400_0121, 0x5400_0126), (0x5400_0120, 0x5400_0127)] {
        let mut code = words(&[0xab03_0040, 0x9a9f_77e5, 0x7200_1cbf, branch]);
        assert!(aarch64::Aarch64.fuse_overflow_branch(&mut code));
        assert_eq!(code, words(&[0xab03_0040, 0xd503_201f, 0xd503_201f, fused]));
    }
}

#[test]
fn a_test_of_another_register_is_left_alone() {
    // seto cl; test dl, dl; jne
    let mut code = [0x0f, 0x90, 0xc1, 0x84, 0xd2, 0x0f, 0x85, 1, 2, 3, 4];
    assert!(!x86_64::X86_64.fuse_overflow_branch(&mut code));
    // adds x0, x2, x3; cset x5, vs; tst w4, #255; b.ne
    let mut code = words(&[0xab03_0040, 0x9a9f_77e5, 0x7200_1c9f, 0x5400_0121]);
    assert!(!aarch64::Aarch64.fuse_overflow_branch(&mut code));
}

/// What has become of a call that Cranelift has emitted, from its start, and its new relocation.
fn as_jump(isa: &Isa, jump: Jump) -> (Vec<u8>, Option<(usize, RelocationKind)>) {
    let Routine { mut bytes, relocations } = isa.compile(2, |builder, args| {
        let signature = builder.import_signature(Convention::Scheme.signature(2));
        let callee = import_function(builder.func, 0, signature);
        builder.ins().call(callee, args);
        (0..isa.processor.jump_padding()).for_each(|_| _ = builder.ins().debugtrap());
        builder.ins().trap(clif::TrapCode::unwrap_user(1));
    });
    let [Relocation { offset, kind, .. }] = relocations[..] else { panic!("{relocations:?}") };
    let relocation = isa.processor.make_jump(&mut bytes, offset, jump);
    let start = offset - usize::from(kind == X86Distance);
    (bytes.split_off(start), relocation.map(|(offset, kind)| (offset - start, kind)))
}

#[test]
fn a_call_that_never_returns_becomes_a_jump() {
    for isa in isas() {
        let cases = match isa.architecture {
            ARM => vec![(Jump::Throw, words(&[0x1400_0000]), Some((0, ArmJump)))],
            _ => vec![
                (Jump::Throw, vec![0xe9, 0, 0, 0, 0], Some((1, X86Distance))),
                (Jump::TailCall, vec![0xc9, 0xe9, 0, 0, 0, 0], Some((2, X86Distance))),
            ],
        };
        for (jump, start, relocation) in cases {
            let (bytes, actual) = as_jump(&isa, jump);
            assert_eq!((&bytes[..start.len()], actual), (&start[..], relocation));
        }
        if !isa.processor.convention().supports_tail_calls() {
            let (bytes, relocation) = as_jump(&isa, Jump::TailCallUnknown(16));
            assert_eq!((&bytes[4..8], relocation), (&[0xc9, 0xff, 0x60, 16][..], None));
        }
    }
}

#[test]
fn a_branch_is_encoded_as_far_as_it_reaches() {
    let at = 1 << 40;
    assert_eq!(ArmCall.encode(at, at - 4), Some(0x97ff_ffff_u32.to_le_bytes()));
    assert_eq!(ArmJump.encode(at, at + (1 << 27) - 4), Some(0x15ff_ffff_u32.to_le_bytes()));
    assert_eq!(ArmJump.encode(at, at - (1 << 27)), Some(0x1600_0000_u32.to_le_bytes()));
    assert_eq!(ArmJump.encode(at, at + (1 << 27)), None);
    assert_eq!(ArmCall.encode(at, at - (1 << 27) - 4), None);
    assert_eq!(X86Distance.encode(at, at), Some((-4_i32).to_le_bytes()));
    assert_eq!(X86Distance.encode(at, at + (1 << 31) + 3), Some(i32::MAX.to_le_bytes()));
    assert_eq!(X86Distance.encode(at, at + (1 << 31) + 4), None);
}

#[test]
fn an_entry_stub_names_its_clause_and_jumps_to_its_stub() {
    for isa in isas() {
        let found: Vec<_> =
            isa.entry_stub(1000, 2000).relocations.iter().map(|it| (it.kind, it.target)).collect();
        let jump = if isa.architecture == ARM { ArmJump } else { X86Distance };
        assert_eq!(found, [(RelocationKind::Address, 2000), (jump, 1000)]);
    }
}

#[test]
fn a_target_is_named_by_its_architecture_or_its_triple() {
    for name in ["aarch64", "arm64", "aarch64-apple-darwin"] {
        assert_eq!(architecture_named(name), Some(ARM), "{name}");
    }
    for name in ["x86_64", "x86-64", "x86_64-unknown-linux-gnu"] {
        assert_eq!(architecture_named(name), Some(Architecture::X86_64), "{name}");
    }
    for name in ["", "riscv64", "i686", "aarch64_be", "x86_64-unknown-linux-gnux32", "nonsense"] {
        assert_eq!(architecture_named(name), None, "{name}");
    }
}
