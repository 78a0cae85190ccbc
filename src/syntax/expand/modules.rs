//! Guile's modules: `define-module`, `use-modules` and `add-to-load-path`.
//!
//! Invariant: a module's file becomes an ordinary library, whose body has the looser rules and the
//! names of a file without `import`.

use std::path::PathBuf;

use super::Expansion;
use super::specials::{Special, Use};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::libraries::Name;

/// The modules of Guile whose names are in sight already, beside the bundled SRFIs.
const GUILE_MODULES: [&str; 5] =
    ["ice-9/format", "ice-9/match", "ice-9/pretty-print", "ice-9/rdelim", "ice-9/receive"];

/// The SRFIs that R7RS has taken in.
const STANDARD_SRFIS: [&str; 12] =
    ["0", "6", "9", "11", "16", "23", "30", "34", "39", "62", "87", "98"];

pub(super) fn use_modules(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    form.operands.iter().try_for_each(|spec| use_module(this, form, spec))?;
    Ok(Vec::new())
}

fn use_module(this: &mut Expansion, form: &Use, spec: &Syntax) -> Result<()> {
    let parts = form.list("the name of a module", spec)?;
    let (module, selected) = match parts[..] {
        [module] if module.as_pair().is_some() => (module, None),
        [module, option, names]
            if option.is("#:select") && names.items().all(|n| n.as_identifier().is_some()) =>
        {
            (module, Some(form.list("a list of names", names)?))
        }
        [module, ..] if module.as_pair().is_some() => {
            let error = malformed(spec.span, "kont's `use-modules` cannot rename");
            return Err(error
                .with_help("write (import (prefix (srfi 1) list:)), or `rename`")
                .into());
        }
        _ => (spec, None),
    };
    let name = Name::parse(module)?;
    let is_in_sight = match name.path().strip_prefix("srfi/srfi-") {
        Some(number) => {
            STANDARD_SRFIS.contains(&number) || this.world.bundle.has(&format!("srfi/{number}"))
        }
        None => GUILE_MODULES.contains(&name.path()),
    };
    if is_in_sight {
        return Ok(());
    }
    if !this.world.libraries.has(this.world.sources.files(), &name) {
        let message = format!("{name} is a module of Guile that kont lacks");
        let help = format!(
            "remove it, as a file without `import` sees every bundled library; \
             if it is your own, give the folder of {}.scm with -I",
            name.path()
        );
        return Err(malformed(module.span, message).with_help(help).into());
    }
    // Its macros may assign any name, out of the survey's sight.
    this.top.survey.borrow_mut().is_open = true;
    let Some(names) = selected else { return this.import_set(module) };
    let only = [Syntax::identifier(Identifier::new("only"), spec.span), module.clone()];
    this.import_set(&Syntax::list(only.into_iter().chain(names.into_iter().cloned()), spec.span))
}

/// The options of a `define-module`, each a keyword without its `#:` and a value.
fn options(operands: &[&Syntax]) -> Result<Vec<(String, Syntax)>> {
    let (mut rest, mut options) = (operands.iter().skip(1), Vec::new());
    while let Some(keyword) = rest.next() {
        let spelling = |form: &Syntax| form.as_identifier().map(Identifier::to_string);
        let name = match spelling(keyword).as_deref().and_then(|name| name.strip_prefix("#:")) {
            // Guile lets white space follow the colon.
            Some("") => rest.next().and_then(|name| spelling(name)),
            name => name.map(str::to_owned),
        };
        match (name, rest.next()) {
            (Some(name), Some(&value))
                if value.is_list() && (name == "use-module" || name == "export") =>
            {
                options.push((name, value.clone()));
            }
            _ => {
                let message =
                    "kont's `define-module` takes #:use-module and #:export, each with a list";
                return Err(malformed(keyword.span, message).into());
            }
        }
    }
    Ok(options)
}

/// Only brings in the modules that it uses: the exports matter to `module_parts` alone.
pub(super) fn define_module(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    Name::parse(form.operands.first().ok_or_else(|| form.malformed())?)?;
    for (_, spec) in options(&form.operands)?.iter().filter(|(name, _)| name == "use-module") {
        use_module(this, form, spec)?;
    }
    Ok(Vec::new())
}

/// Splits the forms of a module's file into its body and the names that it exports.
pub fn module_parts(forms: Vec<Syntax>) -> Result<(Vec<Syntax>, Vec<Syntax>)> {
    let (mut body, mut exported) = (Vec::new(), Vec::new());
    for form in forms {
        let operands: Vec<_> = form.items().skip(1).collect();
        match form.head().map(|head| &**head.name()) {
            Some("export") => {
                exported.extend(operands.into_iter().cloned());
                continue;
            }
            Some("define-module") => {
                for (_, names) in options(&operands)?.iter().filter(|(name, _)| name == "export") {
                    exported.extend(names.items().cloned());
                }
            }
            Some("define-public") => {
                let heads = std::iter::successors(operands.first().copied(), |target| {
                    target.as_pair().map(|pair| &pair.car)
                });
                exported.extend(heads.last().cloned());
                body.extend(as_definition(&form));
                continue;
            }
            _ => {}
        }
        body.push(form);
    }
    Ok((body, exported))
}

/// `form` with `define` for its keyword.
fn as_definition(form: &Syntax) -> Option<Syntax> {
    Some(Syntax::cons(
        Special::keyword("define", form.span),
        form.as_pair()?.cdr.clone(),
        form.span,
    ))
}

/// The folder is needed before any code runs, so only the two usual ways to give it are understood.
pub(super) fn add_to_load_path(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let [folder] = form.operands[..] else { return Err(form.malformed()) };
    let folder = match folder.as_array() {
        Some([dirname, call])
            if dirname.is("dirname")
                && call.as_array().is_some_and(|[name]| name.is("current-filename")) =>
        {
            let source = this.world.sources.get(form.span.source);
            source.and_then(|source| source.folder().map(PathBuf::from)).unwrap_or_default()
        }
        _ => PathBuf::from(folder.as_string(this.rt()).ok_or_else(|| form.malformed())?),
    };
    this.world.libraries.search_folders.borrow_mut().insert(0, folder);
    Ok(Vec::new())
}
