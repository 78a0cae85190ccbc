//! `include` and `cond-expand`, which serve as forms and as declarations of a library.

use std::path::{Path, PathBuf};

use super::Expansion;
use super::specials::{Special, Use};
use crate::runtime::{Dialect, ErrorKind, Span};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, SyntaxError, malformed};
use crate::syntax::libraries::Name;
use crate::syntax::reader::{declared_dialect, read_folding};

impl Expansion<'_> {
    /// The forms that a library's declaration stands for, when it is read as the form `name`.
    pub fn splice_as(&mut self, name: &str, declaration: &Syntax) -> Result<Vec<Syntax>> {
        let form = self.use_of(Special::standard(name), declaration)?;
        if form.is("cond-expand") { cond_expand(self, &form) } else { include(self, &form) }
    }

    /// Looks beside the including file, in the working folder, and then where libraries are.
    fn find_included(&self, name: &str, place: Span) -> Result<PathBuf> {
        let libraries = &self.world.libraries;
        libraries.check_files_allowed(place)?;
        let includer = self.world.sources.get(place.source);
        let beside =
            includer.and_then(|it| Some(self.world.sources.files().folders_of(it.path.as_ref()?)));
        let folders = beside
            .into_iter()
            .flatten()
            .chain([PathBuf::new()])
            .chain(libraries.folders(self.world.sources.files()));
        let candidates: Vec<_> = folders.map(|folder| folder.join(name)).collect();
        Ok(candidates
            .iter()
            .find(|path| self.world.sources.files().has(path))
            .unwrap_or(&candidates[0])
            .clone())
    }

    fn refuse_include_cycle(&self, path: &Path, place: Span) -> Result<()> {
        let files = self.world.sources.files();
        let Some(target) = files.canonical(path) else { return Ok(()) };
        let includers = self.world.includers.borrow();
        let chain =
            std::iter::successors(Some(place.source), |inner| includers.get(inner).copied());
        let mut paths =
            chain.filter_map(|id| files.canonical(self.world.sources.get(id)?.path.as_ref()?));
        if paths.any(|includer| includer == target) {
            let message = format!("{} includes itself", path.display());
            return Err(SyntaxError::new(ErrorKind::Syntax, place, message).into());
        }
        Ok(())
    }

    fn meets(&mut self, requirement: &Syntax) -> Result<bool> {
        self.spend(1, requirement.span)?;
        if let Some(feature) = requirement.as_identifier() {
            let of_dialect: &[&str] = match self.top.dialect.get() {
                Some(Dialect::Guile) => &["guile", "guile-2", "guile-2.2", "guile-3", "guile-3.0"],
                Some(Dialect::Mit) => &["mit"],
                Some(Dialect::Chez) => &["chezscheme", "r6rs"],
                Some(Dialect::R7rs | Dialect::Sicp) | None => &[],
            };
            let is_known = self.world.bundle.features().iter().any(|known| feature.is(known));
            return Ok(is_known || of_dialect.contains(&&**feature.name()));
        }
        let parts = requirement.as_list().unwrap_or_default();
        let count = |this: &mut Self, parts: &[&Syntax]| {
            this.nested(requirement.span, |this| {
                parts.iter().map(|part| this.meets(part).map(usize::from)).sum::<Result<usize>>()
            })
        };
        match (requirement.head().map(|head| &**head.name()), parts.get(1..)) {
            (Some("and"), Some(parts)) => Ok(count(self, parts)? == parts.len()),
            (Some("or"), Some(parts)) => Ok(count(self, parts)? > 0),
            (Some("not"), Some(part @ [_])) => Ok(count(self, part)? == 0),
            (Some("library"), Some([name])) => {
                Ok(self.world.libraries.has(self.world.sources.files(), &Name::parse(name)?))
            }
            _ => Err(malformed(requirement.span, "malformed requirement of `cond-expand`")
                .with_help("write a feature, (library name), (and ...), (or ...) or (not ...)")
                .into()),
        }
    }
}

/// `include` and `include-ci`.
pub(super) fn include(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let mut forms = Vec::new();
    for operand in &form.operands {
        let name =
            operand.as_string(this.rt()).ok_or_else(|| form.expected("a string", operand))?;
        let path = this.find_included(&name, operand.span)?;
        this.refuse_include_cycle(&path, operand.span)?;
        let source = this.world.sources.add_file(this.rt(), &path, operand.span)?;
        if this.world.includers.borrow_mut().insert(source.id, operand.span.source).is_none() {
            this.allow_for(source.text.len());
        }
        let folds_case = form.is("include-ci").then_some(true).into();
        let dialect = declared_dialect(&source.text).or(this.top.dialect.get());
        forms.extend(read_folding(this.rt(), &source, dialect, &folds_case)?);
    }
    Ok(forms)
}

pub(super) fn cond_expand(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    for clause in &form.operands {
        let parts = clause.as_list();
        let Some([requirement, forms @ ..]) = parts.as_deref() else {
            return Err(form.expected("a clause in parentheses", clause));
        };
        let is_else = requirement.is("else") || this.is_keyword(requirement, "else");
        if is_else || this.meets(requirement)? {
            return Ok(forms.iter().copied().cloned().collect());
        }
    }
    Ok(Vec::new())
}
