//! The syntax of other Schemes that the REPL and files without `import` accept.

use rustc_hash::FxHashMap;

use super::body::name_and_value;
use super::macros::Transformer;
use super::procedural::CALL_COST;
use super::specials::{Special, Use};
use super::{Body, Expansion};
use crate::runtime::{Handle, Span};
use crate::syntax::binding::Binding;
use crate::syntax::convert::{ToSyntax, ToValue};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::scope::Scope;

pub(super) fn declare(_: &mut Expansion, _: &Use) -> Result<Vec<Syntax>> {
    Ok(Vec::new())
}

/// `define-macro` and `defmacro`. The procedure sees the top level only: locals have no values yet.
pub(super) fn define_macro(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let (keyword, value) = match form.operands[..] {
        [keyword, ref rest @ ..] if form.is("defmacro") => {
            let lambda = [Special::keyword("lambda", form.span)];
            (
                keyword,
                Syntax::list(lambda.into_iter().chain(rest.iter().copied().cloned()), form.span),
            )
        }
        _ => name_and_value(form, false)?,
    };
    let name = form.identifier(keyword)?;
    let here = this.scope();
    this.enter(&Scope::of(this.top.clone()));
    let procedure = this.evaluate_now(|this| this.expression(&value))?;
    this.enter(&here);
    if procedure.get(this.rt()).as_procedure().is_none() {
        return Err(form.fault(value.span, format!("macro `{name}` needs a procedure")));
    }
    let definition = this.new_macro(Transformer::Unhygienic(procedure), form.span);
    this.define_keyword(name, definition, keyword.span, body)
}

impl Expansion<'_> {
    /// Calls a macro's procedure with the operands as data. What it passes on keeps its place.
    pub(super) fn call_unhygienic(&mut self, procedure: &Handle, form: &Syntax) -> Result<Syntax> {
        let Some(parts) = form.as_list() else {
            return Err(malformed(form.span, "the use of this macro cannot have a dot").into());
        };
        let distinct = self.distinct_identifiers(&parts[1..])?;
        let rt = self.rt();
        let mut data = ToValue::new(rt);
        let mut stand_ins = Vec::new();
        for identifier in distinct {
            let symbol = rt.uninterned(identifier.name().clone()).into();
            data.stand_ins.insert(identifier.clone(), symbol);
            stand_ins.push((rt.handle(symbol), identifier));
        }
        let arguments: Vec<_> =
            parts[1..].iter().map(|part| rt.handle(data.convert(part))).collect();
        let places: Vec<(Handle, Span)> =
            data.converted.into_values().map(|(value, span)| (rt.handle(value), span)).collect();

        let result = self.call_now(procedure, &arguments, form.span)?;

        let rt = self.rt();
        let mut code = ToSyntax::new(rt, form.span);
        code.places.extend(places.iter().map(|(value, span)| (value.get(rt), *span)));
        code.stand_ins.extend(stand_ins.into_iter().map(|(symbol, name)| (symbol.get(rt), name)));
        let (expanded, size) = (code.convert(result.get(rt)), code.size());
        self.spend(CALL_COST + size, form.span)?;
        Ok(expanded)
    }

    /// The identifiers from a `syntax-rules` template that their bare symbols cannot stand for:
    /// they mean something else here, or share their name with another operand's identifier.
    fn distinct_identifiers(&mut self, operands: &[&Syntax]) -> Result<Vec<Identifier>> {
        let mut by_name = FxHashMap::<&Identifier, Vec<(&Identifier, Span)>>::default();
        for operand in operands {
            operand.walk(|part| {
                if let Some(identifier) = part.as_identifier() {
                    let namesakes = by_name.entry(identifier.root()).or_default();
                    if namesakes.iter().all(|(other, _)| *other != identifier) {
                        namesakes.push((identifier, part.span));
                    }
                }
                true
            });
        }
        let mut distinct = Vec::new();
        for (root, namesakes) in by_name {
            for &(identifier, span) in
                namesakes.iter().filter(|(identifier, _)| *identifier != root)
            {
                let binding = self.binding(identifier, span)?;
                let is_syntax = binding.as_ref().is_some_and(Binding::is_keyword);
                if binding != self.binding(root, span)? || (namesakes.len() > 1 && !is_syntax) {
                    distinct.push(identifier.clone());
                }
            }
        }
        Ok(distinct)
    }
}
