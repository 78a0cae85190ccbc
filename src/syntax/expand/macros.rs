//! Defining macros, and using them.
//!
//! Invariant: what a macro adds to its operands stands at the place of its use, so an error in an
//! expansion points there.

use std::rc::Rc;

use super::binders::bindings_and_body;
use super::rules::Rules;
use super::specials::Use;
use super::{Body, Expansion};
use crate::runtime::{Handle, Span, print};
use crate::syntax::binding::Binding;
use crate::syntax::convert::to_value;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::passes::TermId;
use crate::syntax::source::Source;

pub struct Macro {
    transformer: Transformer,
    /// Where it was defined, and the text that this points into.
    span: Span,
    _source: Option<Rc<Source>>,
}

pub(super) enum Transformer {
    Rules(Rules),
    /// From `define-macro`.
    Procedure(Handle),
}

impl Expansion<'_> {
    pub(super) fn new_macro(&self, transformer: Transformer, span: Span) -> Binding {
        let _source = self.world.sources.get(span.source);
        Binding::Macro(Rc::new(Macro { transformer, span, _source }))
    }

    /// One step of expansion. `form` starts with the keyword.
    pub(super) fn transform(&mut self, definition: &Macro, form: &Syntax) -> Result<Syntax> {
        let keyword = form.head().expect("a use starts with its keyword").name();
        let is_elsewhere = self.latest_macro.as_ref().is_none_or(|(_, place)| *place != form.span);
        if definition.span.is_users() || is_elsewhere {
            self.latest_macro = Some((keyword.clone(), form.span));
        }
        self.spend(1, form.span)?;
        let rules = match &definition.transformer {
            Transformer::Rules(rules) => rules,
            Transformer::Procedure(procedure) => return self.call_transformer(procedure, form),
        };
        rules.rewrite(self, form)?.ok_or_else(|| {
            let error =
                malformed(form.span, format!("no rule of macro `{keyword}` matches this use"));
            if definition.span.is_users() {
                error.with_note(definition.span, "its rules are here").into()
            } else {
                error.into()
            }
        })
    }

    /// What the right side of a keyword's binding means.
    fn transformer(&mut self, form: &Use, spec: &Syntax) -> Result<Binding> {
        let (spec, special) = self.expand_head(spec.clone())?;
        match special.map(|special| special.name) {
            Some("syntax-rules") => {
                let transformer = Transformer::Rules(Rules::compile(self, &spec)?);
                return Ok(self.new_macro(transformer, spec.span));
            }
            Some("lambda" | "λ") => {
                let error = malformed(
                    spec.span,
                    "a macro as a procedure needs syntax-case, which kont lacks",
                );
                return Err(error.with_help("write it with syntax-rules or define-macro").into());
            }
            _ => {}
        }
        let other = spec.as_identifier().map(|other| self.binding(other, spec.span)).transpose()?;
        other
            .flatten()
            .filter(Binding::is_keyword)
            .ok_or_else(|| form.expected("`syntax-rules`", &spec))
    }
}

pub(super) fn define_syntax(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let [keyword, spec] = form.operands[..] else { return Err(form.malformed()) };
    let (name, binding) = (form.identifier(keyword)?, this.transformer(form, spec)?);
    this.define_keyword(name, binding, keyword.span, body)
}

/// `let-syntax` and `letrec-syntax`, which differ only in the scope that their macros close over.
pub(super) fn let_syntax(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (bindings, body) = bindings_and_body(form, &form.operands)?;
    let mark = this.mark();
    if form.is("letrec-syntax") {
        this.open_scope();
    }
    let macros: Vec<_> =
        bindings.iter().map(|[_, spec]| this.transformer(form, spec)).collect::<Result<_>>()?;
    if form.is("let-syntax") {
        this.open_scope();
    }
    for ([keyword, _], binding) in bindings.into_iter().zip(macros) {
        this.bind(form.identifier(keyword)?, binding, keyword.span)?;
    }
    let body = this.body(form, body)?;
    this.close_scopes(mark);
    Ok(body)
}

pub(super) fn syntax_error(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let [message, ref forms @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let rt = this.rt();
    let message = message.as_string(rt).ok_or_else(|| form.expected("a string", message))?;
    let forms = forms.iter().map(|form| print::brief(rt, to_value(rt, form)));
    let words: Vec<String> = std::iter::once(message).chain(forms).collect();
    Err(malformed(form.span, words.join(" ")).into())
}
