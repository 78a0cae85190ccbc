//! Stack code as bytes: an opcode, then operands of seven bits a byte, low bits first (LEB128).
//!
//! Names are gone, so the assembler must know the environment at each instruction. Invariant: it
//! accepts only code in which every way to an instruction binds the same names, and no function or
//! skip reaches beyond the function around it. The machine relies on both.

use std::fmt;
use std::ops::Range;

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use super::debruijn::Scope;
use super::stack::{Instruction, Listing, OPERATORS};
use crate::ladder::problem::Problem;
use crate::ladder::shared::deep;
use crate::ladder::term::Place;
use crate::ladder::value::Prim;

// The opcodes between these belong to `OPERATORS`.
const PUSH: u8 = 0;
const ASSIGN: u8 = 5;
const PUSH_NEGATIVE: u8 = 6;
const FUN: u8 = 7;
const CALL: u8 = 8;
const RETURN: u8 = 9;
const LOOKUP: u8 = 10;
const PUSH_BOOL: u8 = 16;
const PRIM: u8 = 17;
const FUNN: u8 = 18;
const CALLN: u8 = 19;
const REC: u8 = 20;
const SKIP: u8 = 21;
const UNLESS: u8 = 22;
const UNBOUND: u8 = 23;

#[derive(Clone)]
pub struct Bytecode {
    bytes: Vec<u8>,
    /// Where each instruction starts, since lengths count instructions.
    starts: Vec<usize>,
    /// The source, for traces and messages only.
    listing: Listing,
}

/// A decoded instruction.
pub enum Operation {
    Push(IBig),
    PushBool(bool),
    Prim(Prim),
    /// A row of [`OPERATORS`].
    Operator(usize),
    Assign,
    Lookup(usize),
    Unbound,
    Fun {
        length: usize,
        parameters: usize,
    },
    Rec(usize),
    Call(usize),
    Return,
    Skip(usize),
    Unless(usize),
}

impl Operation {
    /// Takes an instruction off the front of `bytes`, or says what was expected there.
    pub fn read(bytes: &mut &[u8]) -> Result<Operation, &'static str> {
        let opcode = *bytes.split_off_first().ok_or("an opcode")?;
        let mut count = || {
            u32::try_from(read_number(bytes)?).map(|n| n as usize).map_err(|_| "a smaller operand")
        };
        Ok(match opcode {
            PUSH => Operation::Push(read_number(bytes)?.into()),
            PUSH_NEGATIVE => Operation::Push(-IBig::from(read_number(bytes)?)),
            PUSH_BOOL => Operation::PushBool(*[false, true].get(count()?).ok_or("0 or 1")?),
            PRIM => Operation::Prim(*Prim::ALL.get(count()?).ok_or("the number of a primitive")?),
            ASSIGN => Operation::Assign,
            LOOKUP => Operation::Lookup(count()?),
            FUN => Operation::Fun { length: count()?, parameters: 1 },
            FUNN => Operation::Fun { length: count()?, parameters: count()? },
            REC => Operation::Rec(count()?),
            CALL => Operation::Call(1),
            CALLN => Operation::Call(count()?),
            RETURN => Operation::Return,
            SKIP => Operation::Skip(count()?),
            UNLESS => Operation::Unless(count()?),
            UNBOUND => Operation::Unbound,
            _ => Operation::Operator(
                OPERATORS.iter().position(|row| row.2 == opcode).ok_or("an opcode")?,
            ),
        })
    }
}

impl Bytecode {
    pub fn assemble(listing: Listing) -> Result<Bytecode, Problem> {
        let scopes = scopes(&listing)?;
        let (mut bytes, mut starts) = (Vec::new(), Vec::new());
        for ((instruction, _), scope) in listing.iter().zip(&scopes) {
            starts.push(bytes.len());
            let (opcode, operands) = encode(instruction, scope);
            bytes.push(opcode);
            operands.iter().for_each(|operand| write_number(operand, &mut bytes));
        }
        Ok(Bytecode { bytes, starts, listing })
    }

    pub fn listing(&self) -> &[(Instruction, Place)] {
        &self.listing
    }

    /// Reads instruction `number` from the bytes.
    pub fn decode(&self, number: usize) -> Operation {
        Operation::read(&mut &self.bytes[self.starts[number]..]).expect("the assembler wrote it")
    }
}

/// The bytes, in decimal.
impl fmt::Display for Bytecode {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(" "))
    }
}

fn encode(instruction: &Instruction, scope: &Scope) -> (u8, Vec<UBig>) {
    let (opcode, operands) = match instruction {
        Instruction::Push(n) => {
            return (
                if n.sign() == Sign::Negative { PUSH_NEGATIVE } else { PUSH },
                vec![n.unsigned_abs()],
            );
        }
        Instruction::PushBool(truth) => (PUSH_BOOL, vec![usize::from(*truth)]),
        Instruction::Prim(prim) => (PRIM, Vec::from_iter(Prim::ALL.iter().position(|p| p == prim))),
        Instruction::Operator(row) => (OPERATORS[*row].2, vec![]),
        Instruction::Assign(_) => (ASSIGN, vec![]),
        Instruction::Lookup(name) => {
            scope.index(name).map_or((UNBOUND, vec![]), |index| (LOOKUP, vec![index]))
        }
        Instruction::Fun(length, names) if names.len() == 1 => (FUN, vec![*length]),
        Instruction::Fun(length, names) => (FUNN, vec![*length, names.len()]),
        Instruction::Rec(names) => (REC, vec![names.len()]),
        Instruction::Call(1) => (CALL, vec![]),
        Instruction::Call(count) => (CALLN, vec![*count]),
        Instruction::Return => (RETURN, vec![]),
        Instruction::Skip(length) => (SKIP, vec![*length]),
        Instruction::Unless(length) => (UNLESS, vec![*length]),
    };
    (opcode, operands.into_iter().map(UBig::from).collect())
}

fn write_number(n: &UBig, bytes: &mut Vec<u8>) {
    let groups = n.bit_len().div_ceil(7).max(1);
    bytes.extend((0..groups).map(|group| {
        let bits: u8 = (0..7).map(|bit| u8::from(n.bit(7 * group + bit)) << bit).sum();
        if group + 1 < groups { bits | 0x80 } else { bits }
    }));
}

fn read_number(bytes: &mut &[u8]) -> Result<UBig, &'static str> {
    let length = 1 + bytes.iter().take_while(|byte| **byte >= 0x80).count();
    let number = bytes.split_off(..length).ok_or("an operand before the end of the code")?;
    Ok(number.iter().rfold(UBig::ZERO, |high, byte| (high << 7) + UBig::from(byte & 0x7f)))
}

/// The names that are bound at each instruction.
pub fn scopes(code: &Listing) -> Result<Vec<Scope>, Problem> {
    let mut scopes = Vec::new();
    find_scopes(code, 0..code.len(), Scope::default(), &mut scopes).map(|()| scopes)
}

/// Adds to `scopes` the names that are bound at each instruction of one function's `body`.
fn find_scopes(
    code: &Listing,
    body: Range<usize>,
    entry: Scope,
    scopes: &mut Vec<Scope>,
) -> Result<(), Problem> {
    // Skips only go forward, so every way to an instruction is known when it is reached.
    let mut skips: FxHashMap<usize, Vec<(Scope, Place)>> = FxHashMap::default();
    let (mut scope, mut falls_through, mut functions_due) = (entry, true, 0);
    let mut number = body.start;
    while number < body.end {
        let (instruction, place) = &code[number];
        let fail = |message: &str| Err(Problem::new(message, *place));
        if functions_due > 0 {
            functions_due -= 1;
            if !matches!(instruction, Instruction::Fun(..)) {
                return fail("expected a FUN for each name of the REC before");
            }
        } else {
            for (arriving, skip) in skips.remove(&number).unwrap_or_default() {
                if falls_through && !arriving.same_as(&scope) {
                    return Err(Problem::new(
                        "expected the same names to be bound with this skip as without it",
                        skip,
                    ));
                }
                (scope, falls_through) = (arriving, true);
            }
        }
        scopes.push(scope.clone());
        number += 1;
        match instruction {
            Instruction::Fun(length, _)
            | Instruction::Skip(length)
            | Instruction::Unless(length)
                if *length > body.end - number =>
            {
                return fail(&format!(
                    "expected {length} instructions after this one, found {}",
                    body.end - number
                ));
            }
            Instruction::Fun(length, names) => {
                deep(|| find_scopes(code, number..number + length, scope.under(names), scopes))?;
                number += length;
            }
            Instruction::Skip(length) | Instruction::Unless(length) => {
                skips.entry(number + length).or_default().push((scope.clone(), *place));
                falls_through &= matches!(instruction, Instruction::Unless(_));
            }
            Instruction::Assign(name) => scope = scope.under(std::slice::from_ref(name)),
            Instruction::Rec(names) => (scope, functions_due) = (scope.under(names), names.len()),
            Instruction::Return => falls_through = false,
            _ => {}
        }
        if functions_due > 0 && number == body.end {
            return fail("expected a FUN for each name of a REC, found the end of the code");
        }
    }
    skips.remove(&body.end);
    match skips.into_values().flatten().map(|(_, place)| place).min_by_key(|place| place.start) {
        Some(place) => Err(Problem::new(
            "expected a skip over whole functions, found one into a function",
            place,
        )),
        None => Ok(()),
    }
}
