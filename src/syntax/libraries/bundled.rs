//! The bundled libraries, of which a program pays only for what it uses.
//!
//! A library's text is opened when it may export a name that is wanted. Its body is then only
//! skimmed for where each definition lies. A definition is read and scanned when its name is first
//! looked up, which makes it a demand. Before the program runs, the demands are expanded, which
//! makes further ones, and all become one program.
//!
//! Invariant: a bundled body holds only definitions, so they may run in any order in which each
//! comes after those that it reaches.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::define::export;
use super::{ImportSet, Interface, Name};
use crate::runtime::{Runtime, Span};
use crate::syntax::binding::{Binding, TopKind, TopLevel, Variable};
use crate::syntax::core::Program;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::{Body, Expansion, Item};
use crate::syntax::expander::{Host, World};
use crate::syntax::passes::{Components, Step, Term, to_core};
use crate::syntax::reader::{read_range, skim_lists};
use crate::syntax::source::Source;
use crate::syntax::survey::defined_names;

pub(super) struct Text {
    /// Its position in the bundle.
    position: usize,
    text: &'static str,
    interface: OnceCell<Interface>,
}

impl Text {
    pub fn new(position: usize, text: &'static str) -> Text {
        Text { position, text, interface: OnceCell::new() }
    }

    /// False only if it does not. It reads nothing.
    pub fn may_export(&self, world: &World, name: &str) -> bool {
        world.bundle.exporters(name).any(|position| position == self.position)
    }

    pub fn interface(&self, world: &World, rt: &Runtime, name: &Name) -> Result<&Interface> {
        if let Some(interface) = self.interface.get() {
            return Ok(interface);
        }
        let interface = self.open(world, rt, name)?;
        Ok(self.interface.get_or_init(|| interface))
    }

    fn open(&self, world: &World, rt: &Runtime, name: &Name) -> Result<Interface> {
        let source = world.sources.add_bundled(format!("{}.sld", name.path()), self.text);
        let mut exported = FxHashMap::default();
        let (mut imports, mut reexports, mut bodies) = (Vec::new(), Vec::new(), Vec::new());
        let import_set = |set: &Syntax| {
            let (name, span, layers) = ImportSet::peel(set)?;
            let missing = || malformed(span, format!("{name} is not bundled"));
            let library = world.libraries.built_in(&name).ok_or_else(missing)?;
            ImportSet::parse(world, rt, library, &layers)
        };
        let start = self.text.find("(define-library").unwrap_or(0);
        for range in skim_lists(self.text, start + 1..self.text.len()).skip(1) {
            if self.text[range.clone()].starts_with("(begin") {
                bodies.push(range.start + 1..range.end);
                continue;
            }
            let declaration = read_range(rt, &source, range)?;
            match declaration.head().map(|head| &**head.name()) {
                Some("export") => {
                    exported.reserve(declaration.pair_count());
                    for spec in declaration.items().skip(1) {
                        if spec.starts_with("import") {
                            for set in spec.items().skip(1) {
                                reexports.push(import_set(set)?);
                            }
                        } else {
                            let export = export(spec)?;
                            exported.insert(export.outer, export.inner);
                        }
                    }
                }
                Some("import") => {
                    for set in declaration.items().skip(1) {
                        imports.push(import_set(set)?);
                    }
                }
                _ => {
                    return Err(
                        malformed(declaration.span, "expected export, import or begin").into()
                    );
                }
            }
        }
        let top =
            world.new_top(TopKind::Bundled(Definitions { source, bodies, index: OnceCell::new() }));
        top.imports.replace(imports);
        Ok(Interface { top, exports: exported, reexports })
    }
}

/// The body of a bundled library.
pub struct Definitions {
    source: Rc<Source>,
    bodies: Vec<Range<usize>>,
    /// Where the form that defines each name lies.
    index: OnceCell<FxHashMap<Rc<str>, Range<usize>>>,
}

impl Definitions {
    pub(super) fn find(&self, rt: &Runtime, name: &str) -> Result<Option<Range<usize>>> {
        Ok(self.index(rt)?.get(name).cloned())
    }

    /// The form that defines `name`.
    pub(super) fn read(&self, rt: &Runtime, name: &str) -> Result<Option<Syntax>> {
        self.find(rt, name)?.map(|range| Ok(read_range(rt, &self.source, range)?)).transpose()
    }

    pub(super) fn index(&self, rt: &Runtime) -> Result<&FxHashMap<Rc<str>, Range<usize>>> {
        if let Some(index) = self.index.get() {
            return Ok(index);
        }
        let (text, mut index) = (&self.source.text, FxHashMap::default());
        for range in self.bodies.iter().flat_map(|body| skim_lists(text, body.clone())) {
            let mut words =
                text[range.clone()].split(['(', ')', ' ', '\n']).filter(|w| !w.is_empty());
            if let (Some("define" | "define-syntax"), Some(name)) = (words.next(), words.next()) {
                index.insert(name.into(), range);
                continue;
            }
            let form = read_range(rt, &self.source, range.clone())?;
            let names = defined_names(&form);
            if names.is_empty() {
                return Err(malformed(form.span, "a bundled library holds only definitions").into());
            }
            index.extend(names.into_iter().map(|name| (name.clone(), range.clone())));
        }
        Ok(self.index.get_or_init(|| index))
    }
}

/// A bundled definition that has been scanned, and its library.
struct Demand(Rc<TopLevel>, Item);

/// What must run before the code that has been expanded so far.
#[derive(Default)]
pub struct Demands {
    definitions: RefCell<Vec<Rc<Demand>>>,
    /// Each variable that starts out with the value of a bundled one.
    copies: RefCell<Vec<(Variable, Binding)>>,
}

impl Expansion<'_> {
    /// Binds `name`, which a bundled library defines, and asks for its definition to be run.
    pub fn demand(&mut self, top: &Rc<TopLevel>, name: &str) -> Result<()> {
        let TopKind::Bundled(definitions) = &top.kind else { unreachable!("only these are lazy") };
        let form = definitions.read(self.rt(), name)?.expect("its site was found in the index");
        let mut body = Body::default();
        Expansion::new(self.world, self.host, top.clone()).scan(form, &mut body)?;
        let demands = body.items.into_iter().map(|item| Rc::new(Demand(top.clone(), item)));
        self.world.demands.definitions.borrow_mut().extend(demands);
        Ok(())
    }
}

impl Demands {
    pub fn copy(&self, variable: Variable, bundled: Binding) {
        self.copies.borrow_mut().push((variable, bundled));
    }

    /// One program that meets all demands. They stay if it fails, as on an interrupt.
    pub fn program(&self, world: &World, host: &mut dyn Host) -> Result<Option<Program>> {
        if self.definitions.borrow().is_empty() && self.copies.borrow().is_empty() {
            return Ok(None);
        }
        let mut this = Expansion::new(world, host, world.interaction.clone());
        let (mut steps, mut mentions) = (Vec::new(), Vec::new());
        let demand = |at: usize| self.definitions.borrow().get(at).cloned();
        while let Some(Demand(top, item)) = demand(steps.len()).as_deref() {
            this.top = top.clone();
            let before = this.tree.size();
            steps.push(this.finish(item)?);
            let globals = this.tree.since(before).filter_map(|term| match &this.tree[term] {
                Term::Reference(variable) if variable.global.is_some() => Some(variable.clone()),
                _ => None,
            });
            mentions.push(globals.collect());
        }
        self.definitions.take();

        let mut tree = this.tree;
        let mut steps = in_dependency_order(steps, mentions);
        steps.sort_by_key(|step| !matches!(tree[step.value], Term::Lambda { .. }));
        let mut terms: Vec<_> =
            steps.into_iter().map(|step| tree.store(step, Term::Define)).collect();
        for (variable, bundled) in self.copies.take() {
            let value = match bundled {
                Binding::Primitive(primitive) => Term::Primitive(primitive),
                Binding::Variable(bundled) => Term::Reference(bundled),
                Binding::Special(_) | Binding::Macro(_) => unreachable!("syntax has no value"),
            };
            let value = tree.add(value, Span::NONE);
            terms.push(tree.add(Term::Define(variable, value), Span::NONE));
        }
        let root = tree.sequence(terms, Span::NONE);
        Ok(Some(to_core(host.runtime(), tree, root)))
    }
}

/// Steps that reach each other keep the order of their text.
fn in_dependency_order(steps: Vec<Step>, mentions: Vec<Vec<Variable>>) -> Vec<Step> {
    let mut definers = FxHashMap::default();
    for (at, step) in steps.iter().enumerate() {
        definers.extend(step.receiver.variables().iter().map(|variable| (variable, at)));
    }
    let edges =
        |names: Vec<Variable>| names.iter().filter_map(|v| definers.get(v).copied()).collect();
    let mut components = Components::new(mentions.into_iter().map(edges).collect());
    let mut order = Vec::new();
    for mut group in (0..steps.len()).flat_map(|root| components.reach(root)) {
        group.sort_by_key(|&at| steps[at].span.start);
        order.extend(group);
    }
    order.into_iter().map(|at| steps[at].clone()).collect()
}
