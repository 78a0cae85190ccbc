//! The precedence of the forms of `ml`, which its parser and its printer must agree on.

use dashu_int::IBig;

use super::term::{Kind, Term};
use super::value::Prim;

/// How tightly a form of `ml` holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    /// `fun`, `let` and `if`, which reach as far to the right as they can.
    Open,
    Comparison,
    Sum,
    Product,
    Negation,
    Application,
    Atom,
}

impl Level {
    pub fn of(operator: Prim) -> Level {
        match operator {
            Prim::Add | Prim::Sub => Level::Sum,
            Prim::Mul | Prim::Div => Level::Product,
            _ => Level::Comparison,
        }
    }

    /// The level of an infix operator's right operand.
    pub fn tighter(self) -> Level {
        match self {
            Level::Comparison => Level::Sum,
            Level::Sum => Level::Product,
            _ => Level::Negation,
        }
    }

    pub fn of_term(term: &Term) -> Level {
        match term.kind() {
            Kind::Int(n) if **n < IBig::ZERO => Level::Negation,
            Kind::Lambda(..) | Kind::If(..) | Kind::Let(..) | Kind::Letrec(..) => Level::Open,
            Kind::App(operator, operands) => match (operator.kind(), operands.len()) {
                (Kind::Prim(Prim::Sub), 1) => Level::Negation,
                (Kind::Prim(prim), 2) => Level::of(*prim),
                _ => Level::Application,
            },
            _ => Level::Atom,
        }
    }
}
