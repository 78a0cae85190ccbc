//! Guile's modules: `define-module`, `use-modules`, `@` and `add-to-load-path`.
//!
//! Invariant: a module's file becomes an ordinary library, whose body has the looser rules and the
//! names of a file without `import`.

use std::path::PathBuf;

use super::Expansion;
use super::specials::{Special, Use};
use crate::runtime::Span;
use crate::syntax::binding::{Binding, Entry, Status};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, SyntaxError, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::libraries::Name;
use crate::syntax::passes::TermId;
use crate::syntax::scope::Scope;

impl Expansion<'_> {
    /// Whether this top level is that module. The REPL is each module that has been declared in it.
    fn is_inside(&self, module: &Syntax) -> Result<bool> {
        Ok(self.top.module_names.borrow().contains(&Name::parse(module)?))
    }
}

pub(super) fn use_modules(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let stand_ins = stand_ins(this);
    form.operands.iter().try_for_each(|spec| use_module(this, form, spec))?;
    let updates = stand_ins.into_iter().map(|(name, entry)| follow(this, &name, entry, form.span));
    updates.filter_map(Result::transpose).collect()
}

/// The entries of the variables through which earlier code reads bundled names that Guile would lack
/// there. That code cannot have run in Guile, so it means what is imported later.
fn stand_ins(this: &Expansion) -> Vec<(Identifier, Entry)> {
    let is_stand_in =
        |entry: &Entry| matches!(&entry.status, Status::Copied(it) if it.is_bundled_value());
    let table = this.top.table.borrow();
    let found = table.iter().filter(|(name, entry)| is_stand_in(entry) && is_foreign(this, name));
    found.map(|(name, entry)| (name.clone(), entry.clone())).collect()
}

fn is_foreign(this: &Expansion, name: &Identifier) -> bool {
    this.world.is_foreign(this.rt(), &this.top, name.name())
}

/// The form that gives `stand_in` the value of a user's variable, if an import has made `name` mean one.
fn follow(
    this: &Expansion,
    name: &Identifier,
    stand_in: Entry,
    span: Span,
) -> Result<Option<Syntax>> {
    let referent = this.referent(name, &Scope::of(this.top.clone()));
    let Some(imported @ Binding::Variable(variable)) = referent.binding() else { return Ok(None) };
    if variable.is_bundled {
        return Ok(None);
    } else if variable.is_set.get() || this.top.survey.borrow().only_assigns(name.name()) {
        return Err(late_import(name, span).into());
    }
    // The earlier code must also follow a definition that is still to come.
    if this.top.survey.borrow().defines(name.name()) {
        this.top.enter(name, stand_in.binding.clone(), Status::Copied(imported.clone()));
    }
    let fixed = |it: &Binding| Syntax::identifier(Identifier::fixed(name.name(), it.clone()), span);
    let parts = [Special::keyword("set!", span), fixed(&stand_in.binding), fixed(imported)];
    Ok(Some(Syntax::list(parts.into_iter(), span)))
}

fn late_import(name: &Identifier, span: Span) -> SyntaxError {
    malformed(span, format!("`{name}` is imported after earlier code has used kont's own `{name}`"))
        .with_help("move the import above that code")
}

/// `(name ...)`, or `((name ...) option ...)`.
fn use_module(this: &mut Expansion, form: &Use, spec: &Syntax) -> Result<()> {
    let (module, options) = match &form.list("the name of a module", spec)?[..] {
        [module, rest @ ..] if module.as_pair().is_some() => (*module, options(rest)?),
        _ => (spec, Vec::new()),
    };
    if options.is_empty()
        && (this.is_inside(module)? || this.import_open_module(&Name::parse(module)?, spec.span)?)
    {
        return Ok(());
    }
    this.world.libraries.searches_program_last.set(true);
    let mut set = module.clone();
    let mut wrap = |filter: &str, operands: Vec<Syntax>| {
        let start = [Syntax::identifier(Identifier::new(filter), spec.span), set.clone()];
        set = Syntax::list(start.into_iter().chain(operands), spec.span);
    };
    let mut prefix = None;
    for (option, value) in options {
        match (&*option, value.as_array()) {
            ("select", _) => {
                let names = form.list("a list of names", value)?;
                let old = names.iter().map(|&name| name.as_pair().map_or(name, |pair| &pair.car));
                wrap("only", old.cloned().collect());
                let renamed = names.iter().filter_map(|name| name.as_pair());
                let renaming = |it: [Syntax; 2]| Syntax::list(it.into_iter(), value.span);
                wrap(
                    "rename",
                    renamed.map(|it| renaming([it.car.clone(), it.cdr.clone()])).collect(),
                );
            }
            ("hide", _) => wrap("except", value.items().cloned().collect()),
            ("prefix", _) => prefix = Some(value),
            ("renamer", Some([maker, quoted])) if maker.is("symbol-prefix-proc") => {
                prefix = quoted.items().nth(1);
            }
            ("version", _) => {}
            _ => return Err(form.expected("#:select, #:hide or #:prefix, with its value", value)),
        }
    }
    if let Some(prefix) = prefix {
        wrap("prefix", vec![prefix.clone()]);
    }
    // A user's macros may assign any name, out of the survey's sight.
    let is_bundled =
        this.world.libraries.is_built_in(this.world.sources.files(), &Name::parse(module)?);
    this.top.survey.borrow_mut().is_open |= !is_bundled;
    let mut settled: Vec<(Identifier, Span)> =
        this.top.settled.borrow().clone().into_iter().collect();
    settled.retain(|(name, _)| !is_bundled && is_foreign(this, name));
    this.import_behind_definitions(&set)?;
    refuse_late_import(this, settled, module.span)
}

/// Refuses the latest import if it brings one of these names, which procedures have taken to be kont's own.
fn refuse_late_import(
    this: &Expansion,
    settled: Vec<(Identifier, Span)>,
    span: Span,
) -> Result<()> {
    let imports = this.top.imports.borrow();
    let set = imports.last().expect("it has just been added");
    let late =
        settled.into_iter().filter(|(name, _)| set.has_own(this.world, this.rt(), name.name()));
    let Some((name, used)) = late.min_by_key(|(_, used)| used.start) else { return Ok(()) };
    Err(late_import(&name, span).with_note(used, "it cannot follow this import").into())
}

/// Each keyword, without its `#:`, and the value that follows it.
fn options<'s>(parts: &[&'s Syntax]) -> Result<Vec<(String, &'s Syntax)>> {
    let (mut rest, mut options) = (parts.iter().copied(), Vec::new());
    while let Some(keyword) = rest.next() {
        let spelling = |form: &Syntax| form.as_identifier().map(Identifier::to_string);
        let text = spelling(keyword).unwrap_or_default();
        let name = match text.trim_start_matches('#').strip_prefix(':') {
            // Guile lets white space follow the colon.
            Some("") => rest.next().and_then(spelling),
            Some("pure" | "no-backtrace") => continue,
            name => name.map(str::to_owned),
        };
        let (Some(name), Some(value)) = (name, rest.next()) else {
            let message = "expected a keyword and its value, as in #:export (name ...)";
            return Err(malformed(keyword.span, message).into());
        };
        if name == "autoload" {
            rest.next();
        }
        options.push((name, value));
    }
    Ok(options)
}

pub(super) fn define_module(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let [name, ref rest @ ..] = form.operands[..] else { return Err(form.malformed()) };
    this.top.module_names.borrow_mut().push(Name::parse(name)?);
    for (option, value) in options(rest)? {
        match &*option {
            "use-module" | "use-syntax" | "autoload" => use_module(this, form, value)?,
            "export"
            | "export-syntax"
            | "replace"
            | "re-export"
            | "re-export-syntax"
            | "re-export-and-replace" => {
                form.list("a list of names", value)?;
                this.export(&Syntax::cons(name.clone(), value.clone(), value.span))?;
            }
            "declarative?" | "duplicates" | "version" | "filename" => {}
            _ => return Err(form.fault(value.span, format!("`define-module` has no #:{option}"))),
        }
    }
    Ok(Vec::new())
}

/// `(@ module name)` is an export of the module, and `(@@ module name)` any of its names.
pub(super) fn from_module(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [module, name] = form.operands[..] else { return Err(form.malformed()) };
    let scope = if this.is_inside(module)? {
        Scope::of(this.top.clone())
    } else {
        let outside = this.imported_apart(module)?;
        let running = this.world.libraries.running_top(&Name::parse(module)?);
        let inside = running.or_else(|| outside.top.imports.borrow()[0].library.users_top());
        inside.filter(|_| form.is("@@")).map_or(outside, Scope::of)
    };
    this.expression(&this.seen_in(&scope, form.identifier(name)?, name.span))
}

pub(super) fn add_to_load_path(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let [folder] = form.operands[..] else { return Err(form.malformed()) };
    let value = this.evaluate_now(|this| this.expression(folder))?;
    let path = value.get(this.rt()).as_string().ok_or_else(|| form.expected("a string", folder))?;
    this.world.libraries.search_folders.borrow_mut().insert(0, PathBuf::from(path.to_string()));
    Ok(Vec::new())
}

/// The name of the file in which it stands, or `#f`.
pub(super) fn current_filename(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let path = this.world.sources.get(form.span.source).and_then(|source| source.path.clone());
    let Some(path) = path else { return Ok(this.tree.boolean(false, form.span)) };
    let whole = this.world.sources.files().canonical(&path).unwrap_or(path);
    let name = this.rt().string(&whole.to_string_lossy());
    Ok(this.tree.quote(&Syntax::atom(this.rt(), name.into(), form.span)))
}
