//! `syntax-rules`, and the patterns and templates that it shares with `syntax-case`. A macro's
//! rules are compiled once, where it is defined.

mod pattern;
mod template;
mod values;

use pattern::{Matcher, is_constant};
pub use pattern::{Pattern, PatternVariable, Variables};
use template::Builder;
pub use template::Template;
pub use values::{CasePattern, CaseTemplate};

use super::Expansion;
use crate::runtime::Span;
use crate::runtime::heap::{Census, Holder};
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Error, Result, malformed};
use crate::syntax::identifier::{Identifier, Origin};
use crate::syntax::scope::Scope;

/// How deep a pattern or a template may nest. Dropping one recurses this deep.
const MAX_DEPTH: usize = 500;

pub struct Rules(Vec<(Pattern, Template)>);

/// The identifiers that are special in the rules of one macro.
pub struct Keywords {
    /// `None` for `...`.
    pub ellipsis: Option<Identifier>,
    pub literals: Vec<Identifier>,
    pub is_syntax_case: bool,
}

impl Keywords {
    pub fn of_syntax_case() -> Keywords {
        Keywords { ellipsis: None, literals: Vec::new(), is_syntax_case: true }
    }

    fn is_ellipsis(&self, this: &Expansion, form: &Syntax) -> bool {
        match (form.as_identifier(), &self.ellipsis) {
            (Some(identifier), _) if self.literals.contains(identifier) => false,
            (identifier, Some(ellipsis)) => identifier == Some(ellipsis),
            (Some(name), None) if let Some(own) = chosen_ellipsis(this, name) => name == own,
            // The spelling is tested first, since that is quicker.
            (Some(name), None) => name.name().ends_with("...") && this.is_keyword(form, "..."),
            (None, None) => false,
        }
    }
}

/// The ellipsis of the innermost `with-ellipsis` that was written along with `name`.
fn chosen_ellipsis<'e>(this: &'e Expansion, name: &Identifier) -> Option<&'e Identifier> {
    let is_written = !matches!(name.origin(), Origin::Fixed(_));
    this.ellipses.iter().rfind(|it| is_written && it.sibling("...") == name.sibling("..."))
}

impl Holder for Rules {
    fn holdings(&self, census: &mut Census) {
        for (pattern, template) in &self.0 {
            census.add(pattern);
            census.add(template);
        }
    }
}

impl Rules {
    pub fn compile(this: &mut Expansion, spec: &Syntax) -> Result<Rules> {
        let parts = spec.as_list().unwrap_or_default();
        let ellipsis = parts.get(1).and_then(|part| part.as_identifier()).cloned();
        let Some([literals, forms @ ..]) = parts.get(1 + usize::from(ellipsis.is_some())..) else {
            return Err(misshapen(spec.span, "a list of literals"));
        };
        let identifiers =
            |list: Vec<&Syntax>| list.iter().map(|l| l.as_identifier().cloned()).collect();
        let Some(literals) = literals.as_list().and_then(identifiers) else {
            return Err(misshapen(literals.span, "a list of literals, which may be ()"));
        };
        let keywords = Keywords { ellipsis, literals, is_syntax_case: false };
        let mut rules = Vec::new();
        // Guile lets a documentation string come first.
        let has_text = forms.first().is_some_and(|form| form.as_string(this.rt()).is_some());
        for form in &forms[usize::from(has_text)..] {
            let [pattern, template] =
                form.as_array().ok_or_else(|| misshapen(form.span, "a rule"))?;
            let Some(pattern) = pattern.as_pair() else {
                return Err(misshapen(pattern.span, "a pattern in parentheses"));
            };
            let (pattern, variables) = Pattern::compile(this, &keywords, &pattern.cdr)?;
            rules.push((pattern, Template::compile(this, &keywords, &variables, template)?));
        }
        Ok(Rules(rules))
    }

    /// Whether a rule of the `syntax-rules` form has a test between its pattern and its template.
    pub fn have_fender(spec: &Syntax) -> bool {
        let has_ellipsis = spec.items().nth(1).is_some_and(|part| part.as_identifier().is_some());
        !has_ellipsis && spec.items().skip(2).any(|rule| rule.pair_count() == 3)
    }

    /// `scope` is where the macro was defined. It is `None` if no rule matches.
    pub fn rewrite(
        &self,
        this: &mut Expansion,
        scope: &Scope,
        form: &Syntax,
    ) -> Result<Option<Syntax>> {
        let operands = &form.as_pair().expect("a use is a pair").cdr;
        let (mut rewriting, mut matches) = (Rewriting { this, scope, span: form.span }, Vec::new());
        for (pattern, template) in &self.0 {
            if pattern.matches(&rewriting, operands, &mut matches) {
                let mark = rewriting.this.world.new_mark();
                let renamed = template.identifiers.iter().map(|name| name.renamed(&mark, scope));
                let renamed: Vec<_> = renamed.map(|it| Syntax::identifier(it, form.span)).collect();
                return template.instantiate(&mut rewriting, &matches, &renamed).map(Some);
            }
            matches.clear();
        }
        Ok(None)
    }
}

/// One use, at `span`, of a macro that was defined in `scope`.
struct Rewriting<'r, 'a> {
    this: &'r mut Expansion<'a>,
    scope: &'r Scope,
    span: Span,
}

impl<'s> Matcher<&'s Syntax> for Rewriting<'_, '_> {
    fn opened(&self, form: &'s Syntax) -> &'s Syntax {
        form.opened(self.this.rt())
    }

    fn elements(&self, form: &'s Syntax, is_box: bool) -> Option<&'s Syntax> {
        let Datum::Vector(vector) = &form.datum else { return None };
        (vector.is_box == is_box).then_some(&vector.elements)
    }

    fn is_literal(&self, form: &Syntax, literal: &Identifier) -> bool {
        let this = &*self.this;
        (form.as_identifier()).is_some_and(|it| {
            this.referent(it, &this.scope()).is_same(this.rt(), &this.referent(literal, self.scope))
        })
    }

    fn is_constant(&self, form: &Syntax, constant: &Syntax) -> bool {
        is_constant(self.this.rt(), form, constant)
    }
}

impl Builder<&Syntax> for Rewriting<'_, '_> {
    type Output = Syntax;

    fn place(&self) -> Span {
        self.span
    }

    fn step(&mut self) -> Result<()> {
        self.this.spend(1, self.span)
    }

    fn form(&self, form: &Syntax) -> Syntax {
        form.clone()
    }

    fn whole_list(&self, list: &Syntax) -> Option<Syntax> {
        Some(self.constant(list))
    }

    fn constant(&self, constant: &Syntax) -> Syntax {
        Syntax::new(constant.datum.clone(), self.span)
    }

    fn list(&self, items: Vec<Syntax>, tail: Syntax) -> Syntax {
        Syntax::chain(items.into_iter(), tail, self.span)
    }

    fn vector(&self, list: Syntax, is_box: bool) -> Syntax {
        Syntax::vector_or_box(list, is_box, self.span)
    }
}

fn misshapen(span: Span, expected: &str) -> Error {
    malformed(span, format!("malformed `syntax-rules`: expected {expected}"))
        .with_help("write (syntax-rules (literal ...) ((_ pattern ...) template) ...)")
        .into()
}

fn check_depth(depth: usize, span: Span) -> Result<()> {
    if depth > MAX_DEPTH {
        let message = format!("a macro's rule may nest at most {MAX_DEPTH} levels deep");
        return Err(malformed(span, message).into());
    }
    Ok(())
}
