//! The versions that R6RS puts at the end of a library's name.

use super::{Contents, Library};
use crate::syntax::core::deeper;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};

/// The version, or the reference to one, that ends `name`.
pub(super) fn version_in(name: &Syntax) -> Option<&Syntax> {
    name.items().skip(1).last().filter(|last| last.is_list())
}

pub(super) fn declared_version(name: &Syntax) -> Result<Vec<i64>> {
    let parts = version_in(name).into_iter().flat_map(Syntax::items);
    let not_a_number =
        |part: &Syntax| malformed(part.span, "a version is a list of numbers").into();
    parts.map(|part| number(part).ok_or_else(|| not_a_number(part))).collect()
}

impl Library {
    /// Refuses an import of it by `name`, if that asks for another version.
    pub(super) fn check_version(&self, name: &Syntax) -> Result<()> {
        let Some(reference) = version_in(name) else { return Ok(()) };
        let version = match &self.contents {
            Contents::User { version, .. } => &version[..],
            _ if self.name.family() == "rnrs" => &[6],
            _ => return Ok(()),
        };
        let fits = |reference: &Syntax| {
            let mut parts = reference.items().zip(version);
            reference.pair_count() <= version.len()
                && parts.all(|(wanted, &part)| holds(wanted, &|wanted| part_fits(wanted, part)))
        };
        if holds(reference, &fits) {
            return Ok(());
        }
        let parts: Vec<_> = version.iter().map(i64::to_string).collect();
        let message = format!("{} has version ({}), which is not this", self.name, parts.join(" "));
        Err(malformed(reference.span, message).into())
    }
}

/// Evaluates `and`, `or` and `not`, and gives anything else to `test`.
fn holds(reference: &Syntax, test: &dyn Fn(&Syntax) -> bool) -> bool {
    let mut operands = reference.items().skip(1).map(|operand| deeper(|| holds(operand, test)));
    match reference.head().map(|head| &**head.name()) {
        Some("and") => operands.all(|truth| truth),
        Some("or") => operands.any(|truth| truth),
        Some("not") => operands.next() == Some(false),
        _ => test(reference),
    }
}

fn part_fits(wanted: &Syntax, part: i64) -> bool {
    match wanted.as_array() {
        Some([order, bound]) if order.is(">=") => number(bound).is_some_and(|it| part >= it),
        Some([order, bound]) if order.is("<=") => number(bound).is_some_and(|it| part <= it),
        _ => number(wanted) == Some(part),
    }
}

fn number(form: &Syntax) -> Option<i64> {
    if let Datum::Fixnum(number @ 0..) = form.datum { Some(number) } else { None }
}
