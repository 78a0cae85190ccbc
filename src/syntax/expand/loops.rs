//! Guile's `while`, which binds `break` and `continue` in its body.
//!
//! This only finds out which of the two the body uses, so that a loop without them is a plain loop.
//! `(kont internal loops)` has the code.

use super::Expansion;
use super::specials::Use;
use crate::runtime::Dialect;
use crate::syntax::binding::Binding;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::Result;
use crate::syntax::identifier::Identifier;

pub(super) fn while_(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let Some(keyword) = form.whole.head().filter(|_| !form.operands.is_empty()) else {
        return Err(form.malformed());
    };
    let helper = Identifier::fixed("while", this.bundled("kont/internal/loops", "repeat-while")?);
    let mut parts = vec![Syntax::identifier(helper, form.span)];
    for name in ["break", "continue"] {
        // The witness is bound beside the name, and tells an inner loop that a loop has bound that.
        let pair = [keyword.sibling(name), keyword.sibling(&format!("{name} of while"))];
        parts.push(match binds(this, form, &pair)? {
            true => Syntax::list(
                pair.map(|it| Syntax::identifier(it, form.span)).into_iter(),
                form.span,
            ),
            false => Syntax::new(Datum::Boolean(false), form.span),
        });
    }
    parts.extend(form.operands.iter().copied().cloned());
    Ok(vec![Syntax::list(parts.into_iter(), form.span)])
}

/// Outside a file for Guile, the name keeps a meaning that the program has given it, and a `break`
/// with two operands is SRFI 1's.
fn binds(this: &mut Expansion, form: &Use, [name, witness]: &[Identifier; 2]) -> Result<bool> {
    let (mut is_used, mut has_two_operands) = (false, false);
    form.whole.walk(|part| {
        is_used |= part.as_identifier() == Some(name);
        has_two_operands |= part.head() == Some(name) && part.pair_count() == 3;
        true
    });
    if !is_used || this.top.dialect.get() == Some(Dialect::Guile) {
        return Ok(is_used);
    }
    let is_programs = match (this.binding(name, form.span)?, this.binding(witness, form.span)?) {
        (Some(Binding::Variable(a)), Some(Binding::Variable(b))) => {
            !a.home.get().zip(b.home.get()).is_some_and(|(a, b)| a.ptr_eq(b))
        }
        (Some(binding), _) if !binding.is_bundled() => true,
        _ => this.world.will_define(this.rt(), &this.top, name.name()),
    };
    Ok(!is_programs && !has_two_operands)
}
