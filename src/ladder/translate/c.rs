//! A program and a CK machine to run it, as one C file.
//!
//! The program becomes calls of the constructors in `ck.c`. A free variable has a constructor of
//! its own, so every value that the machine substitutes is closed, and nothing can be captured.

use super::debruijn::Scope;
use crate::ladder::shared::deep;
use crate::ladder::term::{Kind, Name, Term};

/// A term of more nodes is broken into lines, which are indented no further than `DEEPEST`.
const LARGE: usize = 4;
const DEEPEST: usize = 60;

/// `program` has none of `eopl`'s own primitives.
pub fn file(program: &Term) -> String {
    let mut out = [include_str!("integers.c"), include_str!("ck.c")].join("\n");
    out += "\nstatic Expr *program(void) {\n    return ";
    write(program, &Scope::default(), 8, &mut out);
    out + ";\n}\n"
}

/// A string of C. An octal escape has three digits, so it cannot run into the next character.
fn quoted(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}

fn write(term: &Term, scope: &Scope, indent: usize, out: &mut String) {
    let binders = |names: &[Name]| {
        let variables = names.iter().map(|name| format!(", var({})", quoted(name)));
        format!("{}{}", names.len(), variables.collect::<String>())
    };
    let (constructor, first) = match term.kind() {
        Kind::Int(n) => ("num", quoted(&n.to_string())),
        Kind::Bool(truth) => ("boolean", truth.to_string()),
        Kind::Prim(prim) => ("prim", quoted(prim.name())),
        Kind::CallCc => ("prim", quoted("call/cc")),
        Kind::Var(name) if scope.index(name).is_none() => ("unbound", quoted(name)),
        Kind::Var(name) => ("var", quoted(name)),
        Kind::If(..) => ("cond", String::new()),
        Kind::App(_, operands) => ("app", operands.len().to_string()),
        Kind::Lambda(names, _) => ("lambda", binders(names)),
        Kind::Letrec(names, ..) => ("letrec", binders(names)),
        Kind::Let(names, sides, body) => {
            return write(&Term::let_as_call(names, sides, body, term.place()), scope, indent, out);
        }
        Kind::Defined(..) | Kind::Continuation(_) | Kind::Thunk(_) | Kind::Hole => {
            unreachable!("no program holds these")
        }
    };
    *out += &format!("{constructor}({first}");
    for (index, child) in term.children().into_iter().enumerate() {
        if index > 0 || !first.is_empty() {
            let is_large = term.size() > LARGE && (index > 0 || child.size() > 1);
            *out += &if is_large { format!(",\n{:indent$}", "") } else { ", ".to_string() };
        }
        let inner = scope.under(term.bound_in(index));
        deep(|| write(child, &inner, (indent + 4).min(DEEPEST), out));
    }
    *out += ")";
}
