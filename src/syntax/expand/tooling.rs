//! Forms that only the bundled tools for testing and debugging need.

use super::Expansion;
use super::specials::Use;
use crate::runtime::Value;
use crate::syntax::binding::Binding;
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::passes::{Term, TermId};

/// `(%place)` is `(file . line)` of the macro use that has led to it, or `#f` outside the user's text.
pub(super) fn place(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (rt, span) = (this.rt(), form.span);
    let source = this.world.sources.containing(span).filter(|_| span.is_users());
    let place = source.map_or(Value::FALSE, |source| {
        rt.cons(rt.string(&source.name).into(), source.position(span.start).line.into())
    });
    let place = Syntax::atom(rt, place, span);
    Ok(this.tree.quote(&place))
}

/// `(%replace! name value)` is a `set!` that may also assign a variable of a user's library.
pub(super) fn replace(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [name, value] = form.operands[..] else { return Err(form.malformed()) };
    let identifier = form.identifier(name)?;
    let variable = match this.binding(identifier, name.span)? {
        Some(Binding::Variable(it))
            if it.global.is_some() && !it.is_bundled && !it.is_relied_on.get() =>
        {
            it.is_assigned.set(true);
            it
        }
        _ => this.assignable(identifier, name.span)?,
    };
    let value = this.expression(value)?;
    Ok(this.tree.add(Term::Assign(variable, value), form.span))
}
