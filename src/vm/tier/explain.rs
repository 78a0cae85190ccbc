//! Profiles and failed guards, in words.
//!
//! Invariant: nothing here follows the parts of a value, so it is quick, and it cannot take an
//! interrupt that is meant for the program.

use kont_abi::bytecode::Slot;
use kont_abi::instruction::Instr;
use kont_abi::object::Kind;
use kont_abi::op::Op;
use kont_abi::profile::seen;
use kont_jit::Expectation;

use crate::runtime::heap::Body;
use crate::runtime::{Runtime, Value, print};
use crate::vm::clause::{Clause, Live};
use crate::vm::listing::ANONYMOUS;

/// So many targets of a call are named.
const MAX_TARGETS: usize = 8;

/// What the interpreter has seen at a slot. It is empty where nothing is recorded.
pub(super) fn profile(rt: &Runtime, live: &Live, clause: &Clause, slot: &Slot) -> String {
    let name = |address: usize| match live.code(rt, address).map(|code| &code.body) {
        Some(Body::Primitive(primitive)) => primitive.shown_name().to_owned(),
        Some(Body::Bytecode { name, .. }) => name.as_deref().unwrap_or(ANONYMOUS).to_owned(),
        Some(Body::Oracle) | None => "a procedure that has died".to_owned(),
    };
    let [first, second] = slot.profile.counts.each_ref().map(|count| count.get());
    let counted = match slot.instr {
        Instr::Repeat { .. } => format!("{first} turns"),
        Instr::Jump { .. } => String::new(),
        Instr::Call { .. } | Instr::TailCall { .. } => match slot.link.get() {
            Slot::NO_CALLEE => "never ran".to_owned(),
            Slot::MANY_CALLEES => {
                let shares = clause.targets.shares(slot);
                let share =
                    |&(code, share): &(usize, f32)| format!("{} {:.0}%", name(code), share * 100.0);
                let named: Vec<String> = shares.iter().take(MAX_TARGETS).map(share).collect();
                let more = if shares.len() > MAX_TARGETS { ", …" } else { "" };
                format!("calls {}{more}", named.join(", "))
            }
            only => format!("calls {}", name(only)),
        },
        instr if instr.label().is_none() => String::new(),
        _ if (first, second) == (0, 0) => "never ran".to_owned(),
        _ => format!("jumped {second} of {}", u64::from(first) + u64::from(second)),
    };
    let parts = [sorts(slot), counted];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
}

/// As `fixnum, fixnum|flonum → flonum`, or as one word if all are alike.
fn sorts(slot: &Slot) -> String {
    // Its profile holds tags, and no sorts.
    if let Instr::IfImmediate { .. } = slot.instr {
        return String::new();
    }
    let is_about_records = matches!(
        slot.instr,
        Instr::RecordRef { .. }
            | Instr::RecordSet { .. }
            | Instr::Binary { op: Op::IsRecord, .. }
            | Instr::Ternary { op: Op::RecordRef, .. }
    );
    let [first, later, result] = slot.profile.sorts().map(|sorts| {
        let (object, sorts) = match sorts & seen::EXACT_NUMBER {
            0 => ("object", sorts),
            _ if sorts & seen::LONG_NUMBER == 0 => ("short bignum", sorts & !seen::TWO_LIMBS),
            _ => ("exact number", sorts & !(seen::TWO_LIMBS | seen::LONG_NUMBER)),
        };
        let names = [
            (seen::FIXNUM, "fixnum"),
            (seen::FLONUM, "flonum"),
            (seen::BOXED_FLONUM, "boxed flonum"),
            (seen::COMPLEX, if is_about_records { "subtype" } else { "complex" }),
            (seen::WIDE_STRING, "wide string"),
            (seen::OBJECT, object),
            (seen::OTHER, "other"),
        ];
        let present = names.iter().filter(|(bit, _)| sorts & bit != 0).map(|&(_, name)| name);
        present.collect::<Vec<_>>().join("|")
    });
    let mut operands = vec![first, later];
    operands.truncate(if matches!(slot.instr, Instr::Unary { .. }) { 1 } else { 2 });
    operands.retain(|sorts| !sorts.is_empty());
    operands.dedup();
    let is_plain = slot.instr.label().is_some() || result.is_empty() || operands == [&*result];
    let operands = operands.join(", ");
    if is_plain { operands } else { format!("{operands} → {result}").trim_start().to_owned() }
}

/// Why a guard has failed.
pub(super) fn failure(rt: &Runtime, expects: &Expectation, operand: Option<Value>) -> String {
    let met = operand.map_or("something else".to_owned(), |value| describe(rt, value));
    match expects {
        Expectation::Type(ty, true) => format!("The guard expected `{ty:?}`, and met {met}."),
        Expectation::Type(ty, false) => format!("The guard ruled out `{ty:?}`, and met {met}."),
        Expectation::NoOverflow => "The result did not fit in a fixnum.".to_owned(),
        Expectation::ShortInteger => {
            format!(
                "The guard expected an integer of the size and sign seen so far, and met {met}."
            )
        }
        Expectation::NoBox => "The result was a flonum that needs a box.".to_owned(),
        Expectation::FlonumElement => "The element was no flonum, or one with a box.".to_owned(),
        Expectation::PlainVector => "A loop had made the vector flat.".to_owned(),
        Expectation::SameCallee => {
            format!("The call had always reached one procedure, and now reached {met}.")
        }
        Expectation::SameBranch => "The branch went a way that it had never gone.".to_owned(),
        Expectation::InRange if operand.is_some() => {
            format!("The guard expected a number within bounds, and met {met}.")
        }
        Expectation::InRange => "A number was out of the bounds of the fast path.".to_owned(),
        Expectation::SameLayout => {
            format!("The guard expected another kind of object, and met {met}.")
        }
        Expectation::Unreached => "Control reached a case that has no machine code.".to_owned(),
        Expectation::Countdown => "`--stress deopt` has forced the exit.".to_owned(),
        Expectation::Other => "An operand was outside what the fast path handles.".to_owned(),
    }
}

fn describe(rt: &Runtime, value: Value) -> String {
    let written = |sort: &str| format!("the {sort} {}", print::brief(rt, value));
    if let Some(procedure) = value.as_procedure() {
        return format!("`{}`", procedure.name(rt).unwrap_or(ANONYMOUS));
    } else if let Some((of, _)) = value.as_record() {
        return format!("a record of type `{}`", rt.record_shape(of).name);
    }
    let sort = match value.kind() {
        _ if value.as_fixnum().is_some() => return written("fixnum"),
        Some(Kind::Flonum) => return written("boxed flonum"),
        _ if value.as_flonum().is_some() => return written("flonum"),
        None if value.is_pointer() => "a pair",
        None => return written("value"),
        Some(Kind::NarrowString) => "a string",
        Some(Kind::WideString) => "a string with a character beyond Latin-1",
        Some(Kind::Vector) => "a vector",
        Some(Kind::Box) => "a box",
        Some(Kind::Values) => "multiple values",
        Some(Kind::Condition) => "an error object",
        Some(Kind::HashTable) => "a hash table",
        Some(Kind::Ratio) => "a ratio",
        Some(Kind::Complex) => "a complex number",
        Some(Kind::PositiveBignum | Kind::NegativeBignum) => "a bignum",
        Some(Kind::U8Vector) => "a bytevector",
        Some(kind) if kind > Kind::U8Vector => "a numeric vector",
        Some(_) => "an object",
    };
    sort.to_owned()
}
