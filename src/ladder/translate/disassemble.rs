//! From bytes back to stack code. Bytes have no names, so a variable is named after the number of
//! bindings around its own: `x0` is the outermost.

use super::bytes::{Operation, scopes};
use super::stack::{Instruction, Listing};
use crate::ladder::problem::Problem;
use crate::ladder::term::{Name, Names, Place};

/// A few bytes could otherwise ask for billions of names.
const MAX_BINDERS: usize = 1 << 20;

/// Each byte comes with its place in the text.
pub fn disassemble(placed: &[(u8, Place)]) -> Result<Listing, Problem> {
    let bytes: Vec<u8> = placed.iter().map(|(byte, _)| *byte).collect();
    let (mut rest, mut operations, mut binders) = (&bytes[..], Vec::new(), 0);
    while !rest.is_empty() {
        let start = placed[bytes.len() - rest.len()].1.start;
        let operation = Operation::read(&mut rest);
        let place = Place { start, end: placed[bytes.len() - rest.len() - 1].1.end };
        let expected = |wanted: &str| Problem::new(format!("expected {wanted}"), place);
        if let Ok(Operation::Fun { parameters: count, .. } | Operation::Rec(count)) = operation {
            binders += count;
        }
        if binders > MAX_BINDERS {
            return Err(expected(&format!("at most {MAX_BINDERS} variables in a program")));
        }
        operations.push((operation.map_err(expected)?, place));
    }
    // With one name for all variables, two scopes are the same if they are equally deep.
    let any = Name::from("x");
    let unnamed = operations.iter().map(|(it, place)| (named(it, 0, |_| any.clone()), *place));
    let scopes = scopes(&unnamed.collect())?;
    let name = |((operation, place), depth): (&(Operation, Place), usize)| match operation {
        Operation::Lookup(index) if *index >= depth => {
            let message = format!("expected an index below {depth}, found {index}");
            Err(Problem::new(message, *place)
                .with_help("an index counts the bindings around it, from 0"))
        }
        _ => Ok((named(operation, depth, |level| format!("x{level}").into()), *place)),
    };
    operations.iter().zip(scopes.iter().map(|scope| scope.depth())).map(name).collect()
}

/// The instruction for an operation that has `depth` bindings around it.
fn named(operation: &Operation, depth: usize, name: impl Fn(usize) -> Name) -> Instruction {
    let next = |count: usize| (depth..depth + count).map(&name).collect::<Names>();
    match *operation {
        Operation::Push(ref n) => Instruction::Push(n.clone()),
        Operation::PushBool(truth) => Instruction::PushBool(truth),
        Operation::Prim(prim) => Instruction::Prim(prim),
        Operation::Operator(row) => Instruction::Operator(row),
        Operation::Assign => Instruction::Assign(name(depth)),
        Operation::Lookup(index) => Instruction::Lookup(name(depth.saturating_sub(index + 1))),
        Operation::Unbound => Instruction::Lookup("?".into()),
        Operation::Fun { length, parameters } => Instruction::Fun(length, next(parameters)),
        Operation::Rec(count) => Instruction::Rec(next(count)),
        Operation::Call(count) => Instruction::Call(count),
        Operation::Return => Instruction::Return,
        Operation::Skip(length) => Instruction::Skip(length),
        Operation::Unless(length) => Instruction::Unless(length),
    }
}
