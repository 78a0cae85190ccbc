//! Lists laid out over several lines.
//!
//! Invariant: the text differs from `write`'s only in white space and abbreviations. Each level indents further, and
//! past a margin nothing is broken, which bounds the recursion.

use super::{Labels, Printer, Settings, Style, to_text};
use crate::runtime::{Result, Runtime, Value};

const WIDTH: usize = 79;
/// A list that starts beyond this column stays on one line.
const MARGIN: usize = 60;
/// The forms whose first operand stays beside the keyword, with the others as a body below.
const HEADED_FORMS: [&str; 12] = [
    "case",
    "define",
    "define-syntax",
    "do",
    "lambda",
    "let",
    "let*",
    "letrec",
    "letrec*",
    "syntax-rules",
    "unless",
    "when",
];

pub fn pretty<'h>(rt: &'h Runtime, value: Value<'h>) -> Result<'h, String> {
    let mut text = String::new();
    if rt.print_settings.get() == Settings::default()
        && Labels::for_cycles(rt, value, None)?.is_empty()
    {
        lay_out(rt, value, 0, &mut text)?;
    } else {
        text = to_text(rt, value, Style::Pretty)?;
    }
    Ok(text + "\n")
}

fn lay_out<'h>(
    rt: &'h Runtime,
    value: Value<'h>,
    column: usize,
    out: &mut String,
) -> Result<'h, ()> {
    rt.check_interrupt()?;
    rt.check_growing::<u8>(out.capacity())?;
    // The value has no cycle, so there is no need to look for labels again.
    let fits = |value, column| {
        let printer =
            Printer::new(rt, value, Style::Pretty, Labels::default(), Settings::default());
        column + printer.text_up_to(WIDTH).len() <= WIDTH
    };
    let list = value.as_pair().filter(|_| column < MARGIN && value.list_length().is_some());
    let Some(list) = list.filter(|_| !fits(value, column)) else {
        out.push_str(&to_text(rt, value, Style::Pretty)?);
        return Ok(());
    };
    out.push('(');
    lay_out(rt, list.car(), column + 1, out)?;
    let mut rest = list.cdr().cars();
    let mut indent = column + 1;
    if let Some(name) = list.car().as_symbol().map(|head| head.name(rt))
        && let Some(first) = rest.next()
    {
        let beside = column + name.chars().count() + 2;
        indent = if HEADED_FORMS.contains(&name) { column + 2 } else { beside.min(MARGIN) };
        out.push(' ');
        lay_out(rt, first, beside, out)?;
    }
    // A list of atoms fills its lines, so that a hundred numbers do not take a hundred.
    let fills = value.cars().all(|item| item.as_pair().is_none() && item.as_vector().is_none());
    for item in rest {
        let end = out.bytes().rev().take(WIDTH).take_while(|&byte| byte != b'\n').count();
        if fills && fits(item, end + 2) {
            out.push(' ');
            lay_out(rt, item, end + 1, out)?;
            continue;
        }
        out.push('\n');
        out.extend(std::iter::repeat_n(' ', indent));
        lay_out(rt, item, indent, out)?;
    }
    out.push(')');
    Ok(())
}
