//! What the debugger asks of the expander: the top level around a place, and a form as a procedure
//! of the variables that are in scope there.

use std::rc::Rc;

use super::{Environment, Expander, Host, Script};
use crate::runtime::{Runtime, Span};
use crate::syntax::binding::{TopKind, TopLevel};
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::expand::{Expansion, Special};
use crate::syntax::identifier::Identifier;
use crate::syntax::reader::read_folding;
use crate::syntax::source::Source;

/// The name under which the REPL keeps its last result. A form sees it in any frame.
pub const LAST_RESULT: &str = "$$";

impl Expander {
    /// The top level of the library or the program whose text holds `place`.
    pub fn environment_at(&self, place: Span) -> Environment {
        let (tops, includers) = (self.0.tops(), self.0.includers.borrow());
        let holds_place = |top: &&Rc<TopLevel>| {
            let text = top.text.get();
            // A Guile module goes on from its header to the end of its file.
            text.source == place.source
                && text.start <= place.start
                && (place.end <= text.end || top.is_interaction())
        };
        let includers =
            std::iter::successors(includers.get(&place.source), |inner| includers.get(inner));
        let includes_place =
            |top: &&Rc<TopLevel>| includers.clone().any(|&source| source == top.text.get().source);
        let top = tops.iter().rfind(holds_place).or_else(|| tops.iter().rfind(includes_place));
        Environment(top.unwrap_or(&self.0.interaction).clone())
    }

    /// A script whose value is `(lambda (parameter …) form …)`, for the forms of `source`. For
    /// `(define name form)` the body is that form, and the name is given too.
    pub fn open_procedure<'n>(
        &self,
        rt: &Runtime,
        source: &Rc<Source>,
        parameters: impl DoubleEndedIterator<Item = &'n str>,
        Environment(top): &Environment,
    ) -> Result<(Script, Option<Rc<str>>)> {
        let dialect = top.dialect.get();
        let (mut body, mut defined) =
            (read_folding(rt, source, dialect, &self.0.typed_text_folds_case)?, None);
        if let [form] = &body[..]
            && let Some([_, name, value]) = form.as_array().filter(|_| form.starts_with("define"))
            && let Some(name) = name.as_identifier()
        {
            (defined, body) = (Some(name.name().clone()), vec![value.clone()]);
        }
        let procedure = body.first().map(|first| first.span).map(|span| {
            let parameters = parameters.map(|name| Syntax::identifier(Identifier::new(name), span));
            let head = [Special::keyword("lambda", span), Syntax::list(parameters, span)];
            Syntax::list(head.into_iter().chain(body), span)
        });
        Ok((Script::new(self.widened(top), Vec::from_iter(procedure), dialect), defined))
    }

    /// A script whose value is that of an export of a bundled library, which may be internal.
    pub fn open_bundled(
        &self,
        host: &mut dyn Host,
        path: &'static str,
        name: &str,
    ) -> Result<Script> {
        let top = self.0.new_top(TopKind::Sealed);
        let binding = Expansion::new(&self.0, host, top.clone()).bundled(path, name)?;
        let form = Syntax::identifier(Identifier::fixed(name, binding), Span::NONE);
        Ok(Script::new(top, vec![form], None))
    }

    /// A top level with the bindings of `top`, which also sees every bundled library.
    fn widened(&self, top: &Rc<TopLevel>) -> Rc<TopLevel> {
        if top.is_interaction() {
            top.survey.borrow_mut().is_open = true;
            return top.clone();
        }
        let copy = self.0.new_top(TopKind::Interaction);
        copy.survey.borrow_mut().is_view = true;
        copy.dialect.set(top.dialect.get());
        copy.table.replace(top.table.borrow().clone());
        let name = Identifier::new(LAST_RESULT);
        if let Some(entry) = self.0.interaction.table.borrow().get(&name) {
            copy.table.borrow_mut().entry(name).or_insert_with(|| entry.clone());
        }
        copy.imports.replace(top.imports.borrow().clone());
        copy
    }
}
