//! `export`, in the spellings of R7RS, R6RS, Chez and Guile.

use std::rc::Rc;

use super::ImportSet;
use crate::runtime::{Runtime, Span};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::{Identifier, Origin};

#[derive(Default)]
pub struct Exports {
    pub names: Vec<Export>,
    /// From `(export (import set ...))`.
    pub sets: Vec<ImportSet>,
    /// The positions in `names` whose outer names are gensyms that are still to be spelt out.
    gensyms: Vec<(usize, Identifier)>,
}

pub struct Export {
    pub outer: Rc<str>,
    pub inner: Identifier,
    pub span: Span,
}

impl Identifier {
    /// The text by which exports and imports know it. A gensym's is `#{name unique}`.
    pub fn external_name(&self, rt: &Runtime) -> Rc<str> {
        let Origin::Uninterned { symbol, .. } = self.root().origin() else {
            return self.name().clone();
        };
        let unique = symbol.get(rt).as_symbol().and_then(|it| it.unique_name(rt));
        let name = self.name().replace(' ', ESCAPED_SPACE);
        format!("#{{{name} {}}}", unique.expect("it is not interned")).into()
    }

    /// The inverse of [`Identifier::external_name`].
    pub fn from_external_name(rt: &Runtime, text: &str) -> Identifier {
        match gensym_parts(text) {
            Some((name, unique)) => {
                Identifier::from_symbol(rt, rt.gensym(&name.replace(ESCAPED_SPACE, " "), unique))
            }
            None => Identifier::new(text),
        }
    }
}

const ESCAPED_SPACE: &str = "\\x20;";

/// The name and the unique name in the external name of a gensym.
pub(super) fn gensym_parts(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix("#{")?.strip_suffix('}')?.split_once(' ')
}

impl Exports {
    /// Notes what an `export` form names. `open` finds the library of an import set.
    pub(super) fn add(
        &mut self,
        declaration: &Syntax,
        mut open: impl FnMut(&Syntax) -> Result<ImportSet>,
    ) -> Result<()> {
        self.names.reserve(declaration.pair_count());
        for spec in declaration.items().skip(1) {
            let mut operands = spec.items().skip(1);
            match (spec.as_pair(), spec.as_array()) {
                (None, _) => self.add_name([spec, spec])?,
                (Some(pair), _) if !spec.is_list() => self.add_name([&pair.car, &pair.cdr])?,
                _ if spec.starts_with("import") => {
                    operands.try_for_each(|set| open(set).map(|set| self.sets.push(set)))?;
                }
                _ if !spec.starts_with("rename") => self.add_name([spec, spec])?,
                (_, Some([_, inner, outer])) if inner.as_pair().is_none() => {
                    self.add_name([inner, outer])?;
                }
                _ => {
                    operands.try_for_each(|it| self.add_name(it.as_array().unwrap_or([spec; 2])))?
                }
            }
        }
        Ok(())
    }

    fn add_name(&mut self, [inner, outer]: [&Syntax; 2]) -> Result<()> {
        let span = inner.span;
        let (Some(inner), Some(outer)) = (inner.as_identifier(), outer.as_identifier()) else {
            return Err(
                malformed(span, "expected a name to export, or (rename inner outer)").into()
            );
        };
        if let Origin::Uninterned { .. } = outer.root().origin() {
            self.gensyms.push((self.names.len(), outer.clone()));
        }
        self.names.push(Export { outer: outer.name().clone(), inner: inner.clone(), span });
        Ok(())
    }
}

impl Expansion<'_> {
    pub fn export(&mut self, declaration: &Syntax) -> Result<()> {
        let mut exports = std::mem::take(&mut self.exports);
        let added = exports.add(declaration, |set| self.open_set(set));
        for (at, gensym) in exports.gensyms.drain(..) {
            exports.names[at].outer = gensym.external_name(self.rt());
        }
        self.exports = exports;
        added
    }
}
