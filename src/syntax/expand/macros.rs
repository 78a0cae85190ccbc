//! Defining macros, and using them.
//!
//! Invariant: what a macro adds to its operands stands at the place of its use, so an error in an
//! expansion points there.

use std::rc::Rc;

use super::binders::bindings_and_body;
use super::body::{Ending, name_and_value};
use super::rules::Rules;
use super::specials::{Role, Use};
use super::{Body, Expansion};
use crate::runtime::heap::{Census, Holder};
use crate::runtime::{Handle, Span, print};
use crate::syntax::binding::Binding;
use crate::syntax::convert::to_value;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::TermId;
use crate::syntax::scope::{RibKind, Scope};
use crate::syntax::source::Source;

/// Roughly what a piece of a compiled rule takes outside the heap.
const PIECE_BYTES: usize = 128;

pub struct Macro {
    pub(super) transformer: Transformer,
    /// Where it was defined, and the text that this points into.
    pub scope: Scope,
    span: Span,
    _source: Option<Rc<Source>>,
}

pub(super) enum Transformer {
    Rules(Rules),
    /// From a syntax object to another.
    Procedure(Handle),
    /// The same, and it also gets each `set!` of its keyword.
    Variable(Handle),
    /// From `define-macro`: it takes the operands as data.
    Unhygienic(Handle),
    /// No transformer at all, but a value that other transformers can look up.
    Value(Handle),
}

impl Macro {
    /// Whether its keyword alone is a use of it.
    pub(super) fn may_stand_alone(&self) -> bool {
        matches!(self.transformer, Transformer::Procedure(_) | Transformer::Variable(_))
    }
}

impl Holder for Macro {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.scope);
        match &self.transformer {
            Transformer::Rules(rules) => census.add(rules),
            Transformer::Procedure(value)
            | Transformer::Variable(value)
            | Transformer::Unhygienic(value)
            | Transformer::Value(value) => census.add(value),
        }
    }
}

impl Expansion<'_> {
    pub(super) fn new_macro(&self, transformer: Transformer, span: Span) -> Binding {
        let _source = self.world.sources.get(span.source);
        Binding::Macro(Rc::new(Macro { transformer, scope: self.scope(), span, _source }))
    }

    /// One step of expansion. `form` is a use of `keyword`.
    pub(super) fn transform(
        &mut self,
        definition: &Macro,
        keyword: &Identifier,
        form: &Syntax,
    ) -> Result<Syntax> {
        let is_elsewhere = self.latest_macro.as_ref().is_none_or(|(_, place)| *place != form.span);
        if definition.span.is_users() || is_elsewhere {
            self.latest_macro = Some((keyword.name().clone(), form.span));
        }
        self.spend(1, form.span)?;
        let is_own = Rc::ptr_eq(&definition.scope.top, &self.top);
        if is_own && !matches!(definition.transformer, Transformer::Rules(_)) {
            self.early.note_run();
        }
        let (fault, note) = match &definition.transformer {
            Transformer::Rules(rules) => match rules.rewrite(self, &definition.scope, form)? {
                Some(rewritten) => return Ok(rewritten),
                None => (format!("no rule of macro `{keyword}` matches this use"), "its rules are"),
            },
            Transformer::Procedure(procedure) | Transformer::Variable(procedure) => {
                return self.call_transformer(procedure, &definition.scope, form);
            }
            Transformer::Unhygienic(procedure) => return self.call_unhygienic(procedure, form),
            Transformer::Value(_) => {
                (format!("`{keyword}` names a compile-time value, not a macro"), "it is defined")
            }
        };
        let error = malformed(form.span, fault);
        let error = match definition.span.is_users() {
            true => error.with_note(definition.span, format!("{note} here")),
            false => error,
        };
        Err(Error::from(error).or_about(self.rt(), form))
    }

    /// What `form`, a `set!` of `name`, stands for if that is a macro which takes assignments.
    pub(super) fn transform_assignment(
        &mut self,
        name: &Identifier,
        form: &Syntax,
    ) -> Result<Option<Syntax>> {
        let place = form.items().nth(1).map_or(form.span, |target| target.span);
        match self.binding(name, place)? {
            Some(Binding::Macro(it)) if matches!(it.transformer, Transformer::Variable(_)) => {
                self.transform(&it, name, form).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// What the right side of a keyword's binding means.
    fn transformer(&mut self, form: &Use, spec: &Syntax) -> Result<Binding> {
        if let Some(other) = spec.as_identifier()
            && let Some(keyword) = self.binding(other, spec.span)?.filter(Binding::is_keyword)
        {
            return Ok(keyword);
        }
        let (spec, special) = self.expand_head(spec.clone())?;
        let transformer = match special.map(|special| special.name) {
            Some("syntax-rules") if !(self.is_beyond_r7rs() && Rules::have_fender(&spec)) => {
                let (before, rules) = (self.budget, Rules::compile(self, &spec)?);
                // If they end up in a cycle, only a collection frees them.
                if !self.top.is_bundled() {
                    self.rt().charge((before - self.budget) * PIECE_BYTES);
                }
                Transformer::Rules(rules)
            }
            _ => {
                let value = self.evaluate_now(|this| this.expression(&spec))?;
                let found = Transformer::of(self.rt(), value);
                found.ok_or_else(|| form.expected("`syntax-rules` or a procedure", &spec))?
            }
        };
        Ok(self.new_macro(transformer, spec.span))
    }

    /// Opens a rib with the keywords of a `let-syntax` or a `letrec-syntax`, and gives its body.
    /// The two differ only in the scope that their macros close over.
    fn bind_keywords<'f, 's>(&mut self, form: &'f Use<'s>) -> Result<&'f [&'s Syntax]> {
        let (bindings, body) = bindings_and_body(form, &form.operands)?;
        let mut macros = Vec::new();
        if !form.special.name.contains("letrec") {
            for [_, spec] in &bindings {
                macros.push(self.transformer(form, spec)?);
            }
        }
        self.open_rib(RibKind::Keywords);
        let mut macros = macros.into_iter();
        for [keyword, spec] in bindings {
            let binding = macros.next().map_or_else(|| self.transformer(form, spec), Ok)?;
            self.bind(form.identifier(keyword)?, binding, keyword.span)?;
        }
        Ok(body)
    }

    /// Whether the last form of a `let-syntax` or a `begin` is a definition.
    fn ends_with_definition(&mut self, form: &Use) -> Result<bool> {
        let forms = if form.is("begin") { &form.operands } else { self.bind_keywords(form)? };
        let Some(&last) = forms.last() else { return Ok(false) };
        let (last, Some(special)) = self.expand_head(last.clone())? else { return Ok(false) };
        if special.name == "begin" || matches!(special.role, Role::Either(..)) {
            let inner = self.use_of(special, &last)?;
            return self.nested(last.span, |this| this.ends_with_definition(&inner));
        }
        Ok(matches!(special.role, Role::Definition(_)))
    }
}

pub(super) fn define_syntax(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let (keyword, spec) = name_and_value(form, false)?;
    let (name, binding) = (form.identifier(keyword)?, this.transformer(form, &spec)?);
    this.define_keyword(name, binding, keyword.span, body)
}

/// `let-syntax` and `letrec-syntax`, as an expression with a body of its own.
pub(super) fn let_syntax(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let depth = this.depth();
    this.open_scope();
    let forms = this.bind_keywords(form)?;
    let body = this.body(form, forms)?;
    this.close_scopes(depth);
    Ok(body)
}

/// R7RS keeps the definitions inside to the form itself. Then one that ends with a definition has
/// no meaning, so a file without `import` gets that of R6RS for it.
pub(super) fn let_syntax_in_body(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    if this.is_lenient() && body.ending == Ending::Unknown {
        let depth = this.open_scope();
        let splices = this.ends_with_definition(form);
        this.close_scopes(depth);
        match splices {
            Ok(true) => body.ending = Ending::Definition,
            // An earlier form may define the macro that this look lacked.
            Ok(false) | Err(Error::Syntax(_)) => {}
            Err(failure) => return Err(failure),
        }
    }
    if body.ending == Ending::Definition {
        return splice_let_syntax(this, form, body);
    }
    body.evaluate(form.whole.clone());
    Ok(())
}

/// The same two forms as R6RS has them: their definitions belong to the body around them.
pub(super) fn splice_let_syntax(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let depth = this.depth();
    let forms = this.bind_keywords(form)?;
    this.scan_inside(form, forms, body.ending, body)?;
    this.close_scopes(depth);
    Ok(())
}

/// Changes what keywords mean for all the code that its body expands into.
pub(super) fn syntax_parameterize(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (bindings, body) = bindings_and_body(form, &form.operands)?;
    let mut overrides = Vec::new();
    for [keyword, spec] in bindings {
        let old = this.declared(form.identifier(keyword)?, keyword.span)?;
        overrides.push([old, this.transformer(form, spec)?]);
    }
    let before = this.overrides.len();
    this.overrides.extend(overrides);
    let body = this.body(form, body);
    this.overrides.truncate(before);
    body
}

pub(super) fn syntax_error(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let [message, ref forms @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let rt = this.rt();
    let message = message.as_string(rt).ok_or_else(|| form.expected("a string", message))?;
    let forms = forms.iter().map(|form| print::brief(rt, to_value(rt, form)));
    let words: Vec<String> = std::iter::once(message).chain(forms).collect();
    Err(malformed(form.span, words.join(" ")).into())
}
