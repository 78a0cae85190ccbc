//! Values, the primitives on them (δ), and the ways in which a run can get stuck.
//!
//! Machines differ in what a function is and in nothing else about a value, so δ is written once.

use std::fmt;
use std::ops::RangeInclusive;

use dashu_base::BitTest;
use dashu_int::IBig;

use super::integer::Integer;
use super::term::{Name, Term};
use super::text::ROOM;

#[derive(Clone)]
pub enum Value<F> {
    Int(Integer),
    Bool(bool),
    Function(F),
}

impl<F> Value<F> {
    /// The value as the test of an `if`.
    pub fn truth(&self) -> Result<bool, Fault> {
        match self {
            Value::Bool(truth) => Ok(*truth),
            other => Err(Fault::NotBoolean(other.brief())),
        }
    }

    /// The value as the operator of a call.
    pub fn function(&self) -> Result<&F, Fault> {
        match self {
            Value::Function(function) => Ok(function),
            other => Err(Fault::NotFunction(other.brief())),
        }
    }

    /// The value in a trace, where a function shows what it is made of.
    pub fn show(&self, show_function: impl FnOnce(&F) -> String) -> String {
        match self {
            Value::Function(function) => show_function(function),
            Value::Int(n) => n.show(ROOM),
            other => other.to_string(),
        }
    }

    /// The value in a message: as it prints, if there is room.
    pub fn brief(&self) -> String {
        self.show(|_| self.to_string())
    }
}

impl<F> fmt::Display for Value<F> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(n) => write!(out, "{n}"),
            Value::Bool(truth) => write!(out, "{truth}"),
            Value::Function(_) => out.write_str("#<procedure>"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prim {
    Add,
    Sub,
    Mul,
    Div,
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
    Add1,
    Sub1,
    IsZero,
}

/// Repeated squaring would exhaust the memory in a few dozen steps, before any limit noticed.
const MAX_PRODUCT_BITS: usize = 1 << 27;

impl Prim {
    pub const ALL: [Prim; 12] = {
        use Prim::*;
        [Add, Sub, Mul, Div, Less, AtMost, Equal, AtLeast, Greater, Add1, Sub1, IsZero]
    };

    pub fn name(self) -> &'static str {
        match self {
            Prim::Add => "+",
            Prim::Sub => "-",
            Prim::Mul => "*",
            Prim::Div => "/",
            Prim::Less => "<",
            Prim::AtMost => "<=",
            Prim::Equal => "=",
            Prim::AtLeast => ">=",
            Prim::Greater => ">",
            Prim::Add1 => "add1",
            Prim::Sub1 => "sub1",
            Prim::IsZero => "zero?",
        }
    }

    pub fn named(name: &str) -> Option<Prim> {
        match name {
            "≤" => Some(Prim::AtMost),
            "≥" => Some(Prim::AtLeast),
            _ => Prim::ALL.into_iter().find(|prim| prim.name() == name),
        }
    }

    /// How many operands it takes.
    pub fn counts(self) -> RangeInclusive<usize> {
        match self {
            Prim::Add | Prim::Mul => 0..=usize::MAX,
            Prim::Sub => 1..=2,
            Prim::Add1 | Prim::Sub1 | Prim::IsZero => 1..=1,
            _ => 2..=2,
        }
    }

    /// Its number of operands, if it has just one.
    pub fn fixed_count(self) -> Option<usize> {
        let (least, most) = self.counts().into_inner();
        (least == most).then_some(least)
    }

    /// For a primitive of one operand: the one of two that it abbreviates, and the second operand.
    pub fn abbreviates(self) -> Option<(Prim, u8)> {
        match self {
            Prim::Add1 => Some((Prim::Add, 1)),
            Prim::Sub1 => Some((Prim::Sub, 1)),
            Prim::IsZero => Some((Prim::Equal, 0)),
            _ => None,
        }
    }

    pub fn is_comparison(self) -> bool {
        use Prim::*;
        matches!(self, Less | AtMost | Equal | AtLeast | Greater | IsZero)
    }

    /// δ.
    pub fn apply<F>(self, operands: &[Value<F>]) -> Result<Value<F>, Fault> {
        if !self.counts().contains(&operands.len()) {
            return Err(Fault::Count { expected: self.counts(), got: operands.len() });
        }
        let integers = operands.iter().map(|operand| match operand {
            Value::Int(n) => Ok(&**n),
            other => Err(Fault::NotInteger(self, other.brief())),
        });
        let int = |n: IBig| Value::Int(Integer::new(n));
        Ok(match (self, integers.collect::<Result<Vec<_>, _>>()?.as_slice()) {
            (Prim::Add, all) => int(all.iter().copied().sum()),
            (Prim::Mul, all) => {
                if all.iter().map(|n| n.bit_len()).sum::<usize>() > MAX_PRODUCT_BITS {
                    return Err(Fault::ProductTooLarge);
                }
                int(all.iter().copied().product())
            }
            (Prim::Sub, &[a]) => int(-a),
            (Prim::Sub, &[a, b]) => int(a - b),
            (Prim::Div, &[_, b]) if b.is_zero() => return Err(Fault::DivisionByZero),
            (Prim::Div, &[a, b]) => int(a / b),
            (Prim::Less, &[a, b]) => Value::Bool(a < b),
            (Prim::AtMost, &[a, b]) => Value::Bool(a <= b),
            (Prim::Equal, &[a, b]) => Value::Bool(a == b),
            (Prim::AtLeast, &[a, b]) => Value::Bool(a >= b),
            (Prim::Greater, &[a, b]) => Value::Bool(a > b),
            (Prim::Add1, &[a]) => int(a + IBig::ONE),
            (Prim::Sub1, &[a]) => int(a - IBig::ONE),
            (Prim::IsZero, &[a]) => Value::Bool(a.is_zero()),
            _ => unreachable!("the operands have been counted"),
        })
    }

    /// δ for the machines whose values are terms.
    pub fn apply_to_terms(self, operands: &[Term]) -> Result<Term, Fault> {
        let values: Vec<_> = operands.iter().map(Term::to_value).collect();
        self.apply(&values).map(Term::from)
    }
}

/// Why no rule applies.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Unbound(Name),
    DivisionByZero,
    ProductTooLarge,
    NotInteger(Prim, String),
    NotBoolean(String),
    NotFunction(String),
    Count {
        expected: RangeInclusive<usize>,
        got: usize,
    },
    /// Only a program written directly for the stack machine can misuse the stack.
    Stack(&'static str),
}

/// Fails unless a function of `expected` parameters got as many operands.
pub fn check_count(expected: usize, got: usize) -> Result<(), Fault> {
    if expected == got { Ok(()) } else { Err(Fault::Count { expected: expected..=expected, got }) }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Fault::Unbound(name) => write!(out, "unbound variable: {name}"),
            Fault::DivisionByZero => write!(out, "division by zero"),
            Fault::ProductTooLarge => {
                write!(out, "out of memory: a product of more than {MAX_PRODUCT_BITS} bits")
            }
            Fault::NotInteger(prim, got) => {
                write!(out, "{}: expected an integer, got {got}", prim.name())
            }
            Fault::NotBoolean(got) => write!(out, "if: expected a boolean, got {got}"),
            Fault::NotFunction(got) => write!(out, "expected a function to call, got {got}"),
            Fault::Count { expected, got } => {
                write!(out, "wrong number of operands: expected {}", expected.start())?;
                if expected.start() != expected.end() {
                    write!(out, " or {}", expected.end())?;
                }
                write!(out, ", got {got}")
            }
            Fault::Stack(expected) => write!(out, "expected {expected} on the stack"),
        }
    }
}
