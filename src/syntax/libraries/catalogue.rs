//! What each public library exports, as the comments of its `.sld` files and the rows of the
//! primitive table describe it. The reference pages and the REPL's `,doc` are both made from this.
//!
//! Invariant: it follows a name to its definition just as an import does, and expands nothing.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::site::{Denotation, site};
use super::{Contents, Library, Name};
use crate::runtime::primitive::{Presence, Primitive};
use crate::runtime::{Arity, Runtime, Span};
use crate::syntax::binding::{Binding, TopKind};
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::expander::{Expander, World};
use crate::syntax::identifier::Identifier;

pub struct LibraryInfo {
    /// As `scheme/base`.
    pub path: String,
    /// The first paragraph of its file.
    pub summary: String,
    /// The public libraries that it exports again, in whole or in part.
    pub reexports: Vec<String>,
    pub exports: BTreeMap<String, Export>,
}

impl LibraryInfo {
    /// As `(scheme base)`.
    pub fn name(&self) -> String {
        format!("({})", self.path.replace('/', " "))
    }

    /// Whether `path` is its own, or that of another of its names, as `scheme/list` is.
    pub fn goes_by(&self, path: &str) -> bool {
        let meant = Name::from_path(path.to_owned()).unaliased();
        self.path == path || meant.is_some_and(|name| name.path() == self.path)
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Export {
    /// Where it is defined, and under what name. Only the same binding has the same origin.
    pub origin: String,
    pub sort: Sort,
    /// Each way to call it, where its definition shows them.
    pub clauses: Vec<Signature>,
    pub doc: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Primitive,
    /// Defined in Scheme: mostly a procedure.
    Variable,
    Macro,
    /// Syntax of the expander's own.
    Keyword,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Signature {
    /// As ` vector [start [end]]`.
    pub parameters: String,
    pub arity: Arity,
}

impl Export {
    /// How it is written when it has this name: each call, or else the name alone.
    pub fn signatures(&self, name: &str) -> Vec<String> {
        let call = |clause: &Signature| format!("({name}{})", clause.parameters);
        if self.clauses.is_empty() {
            vec![name.into()]
        } else {
            self.clauses.iter().map(call).collect()
        }
    }
}

impl Expander {
    /// The public libraries, in the order in which a file without `import` sees them, each with
    /// those of its exports that are `wanted`.
    pub fn catalogue(
        &self,
        rt: &Runtime,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<LibraryInfo>> {
        let world = &*self.0;
        let entry = |library: &Rc<Library>| {
            let mut exports = BTreeMap::new();
            for name in library.names(world, rt)?.iter().filter(|name| wanted(name)) {
                let Some(site) = library.site(world, rt, name)? else { continue };
                exports.extend(describe(world, rt, site)?.map(|it| (name.to_string(), it)));
            }
            let path = library.name.path();
            let text = world.bundle.libraries.iter().find(|it| it.0 == path).map_or("", |it| it.1);
            let summary: Vec<_> = text.lines().map_while(|it| it.strip_prefix(";;; ")).collect();
            let reexports = reexports(world, rt, library)?;
            Ok(LibraryInfo {
                path: path.to_owned(),
                summary: summary.join(" "),
                reexports,
                exports,
            })
        };
        world.libraries.public().map(entry).collect()
    }

    /// What `name` means in the interaction environment, if that is a bundled meaning.
    pub fn describe_visible(&self, rt: &Runtime, name: &str) -> Result<Option<Export>> {
        self.visible(rt, name)?.map_or(Ok(None), |site| describe(&self.0, rt, site))
    }

    /// Whether, in the interaction environment, `name` means something that the user has defined.
    pub fn is_users(&self, rt: &Runtime, name: &str) -> bool {
        matches!(self.visible(rt, name), Ok(Some(site)) if !site.is_bundled())
    }

    fn visible(&self, rt: &Runtime, name: &str) -> Result<Option<Denotation>> {
        let world = &*self.0;
        site(world, rt, &world.interaction, &Identifier::new(name), Span::NONE)
    }
}

fn reexports(world: &World, rt: &Runtime, library: &Library) -> Result<Vec<String>> {
    let Contents::Bundled(text) = &library.contents else { return Ok(Vec::new()) };
    let mut paths = Vec::new();
    for set in &text.interface(world, rt, &library.name)?.reexports {
        match set.library.name.is_internal() {
            true => paths.extend(reexports(world, rt, &set.library)?),
            false => paths.push(set.library.name.path().to_owned()),
        }
    }
    Ok(paths)
}

/// `None` for a definition of the user's.
fn describe(world: &World, rt: &Runtime, site: Denotation) -> Result<Option<Export>> {
    Ok(match site {
        Denotation::Bound(Binding::Primitive(primitive)) => Some(row(primitive)),
        Denotation::Bound(Binding::Special(special)) => Some(Export {
            origin: format!("{} {}", special.name, special.usage),
            sort: Sort::Keyword,
            clauses: Vec::new(),
            doc: match special.usage.starts_with('(') {
                true => format!("It is written `{}`.", special.usage.replace(") or (", ")` or `(")),
                false => format!("It may stand {}.", special.usage),
            },
        }),
        Denotation::Bound(_) => None,
        Denotation::In(top, identifier) => match &top.kind {
            TopKind::Bundled(definitions) => {
                let form = definitions.read(rt, identifier.name())?;
                form.map(|form| definition(world, &form, identifier.name()))
            }
            _ => None,
        },
    })
}

fn row(primitive: &Primitive) -> Export {
    let (mut parameters, mut closers) = (String::new(), String::new());
    for parameter in primitive.parameters {
        let name = parameter.name.trim_start_matches('_').replace('_', "-");
        parameters += &match parameter.presence {
            Presence::Required => format!(" {name}"),
            Presence::Rest => format!(" {name} …"),
            Presence::Optional => {
                closers += "]";
                format!(" [{name}")
            }
        };
    }
    Export {
        origin: primitive.name.to_owned(),
        sort: Sort::Primitive,
        clauses: vec![Signature { parameters: parameters + &closers, arity: primitive.arity }],
        doc: primitive.doc.trim().to_owned(),
    }
}

/// `form` defines `name`, and perhaps other names too.
fn definition(world: &World, form: &Syntax, name: &str) -> Export {
    let parts: Vec<&Syntax> = form.items().collect();
    let after_head = |list: &Syntax| list.as_pair().map(|pair| clause(&pair.cdr));
    let first_item = |list: &Syntax| list.as_pair().map(|pair| clause(&pair.car));
    let mut doc = comment_above(world, form.span);
    let (sort, clauses) = match parts[..] {
        [keyword, ..] if keyword.is("define-syntax") => (Sort::Macro, Vec::new()),
        [keyword, of, constructor, predicate, ref fields @ ..]
            if keyword.is("define-record-type") =>
        {
            let of = spelling(of).trim_matches(['<', '>']).to_owned();
            let has_role =
                |field: &&&Syntax, at| field.items().nth(at).is_some_and(|it| it.is(name));
            let role = |at| fields.iter().find(|field| has_role(field, at));
            let mut about = |field: &Syntax, verb: &str| {
                let (own, field) = (comment_above(world, field.span), field.head());
                let field = field.map(ToString::to_string).unwrap_or_default();
                doc =
                    if own.is_empty() { format!("{verb} the `{field}` of the {of}.") } else { own };
            };
            let clause = if let Some(field) = role(1) {
                about(field, "Returns");
                Some(plain_clause(&[&of]))
            } else if let Some(field) = role(2) {
                about(field, "Sets");
                Some(plain_clause(&[&of, "value"]))
            } else if predicate.is(name) {
                doc =
                    format!("Whether `object` is of the type `{of}`. {doc}").trim_end().to_owned();
                Some(plain_clause(&["object"]))
            } else {
                after_head(constructor).filter(|_| constructor.starts_with(name))
            };
            (Sort::Variable, clause.into_iter().collect())
        }
        [_, head, ..] if head.starts_with(name) && !form.starts_with("define-values") => {
            (Sort::Variable, after_head(head).into_iter().collect())
        }
        [_, _, value] if value.starts_with("case-lambda") => {
            (Sort::Variable, value.items().skip(1).filter_map(first_item).collect())
        }
        [_, _, value] if value.starts_with("lambda") => {
            (Sort::Variable, value.items().skip(1).take(1).map(clause).collect())
        }
        _ => (Sort::Variable, Vec::new()),
    };
    let file = world.sources.get(form.span.source).map(|source| source.name.clone());
    Export { origin: format!("{} {name}", file.unwrap_or_default()), sort, clauses, doc }
}

fn spelling(form: &Syntax) -> String {
    form.as_identifier().or(form.head()).map(ToString::to_string).unwrap_or_default()
}

fn plain_clause(names: &[&str]) -> Signature {
    let parameters = names.iter().flat_map(|name| [" ", name]).collect();
    Signature { parameters, arity: Arity { min: names.len(), max: Some(names.len()) } }
}

fn clause(formals: &Syntax) -> Signature {
    let names: Vec<String> = formals.items().map(spelling).collect();
    let mut clause = plain_clause(&names.iter().map(String::as_str).collect::<Vec<_>>());
    if let Some(rest) = formals.tail().as_identifier() {
        clause.parameters += &format!(" {rest} …");
        clause.arity.max = None;
    }
    clause
}

/// The `;;` lines right above a form that starts its line.
fn comment_above(world: &World, span: Span) -> String {
    let Some(source) = world.sources.get(span.source) else { return String::new() };
    let before = source.text[..span.start as usize].trim_end_matches(' ').strip_suffix('\n');
    let above = before.unwrap_or_default().rsplit('\n');
    let mut comment: Vec<_> = above.map_while(|line| line.trim().strip_prefix(";; ")).collect();
    comment.reverse();
    comment.join(" ")
}
