//! The bundled libraries are loaded lazily and on trust, so these tests load all of them.

use std::collections::BTreeSet;

use super::site::site;
use super::{Contents, Interface, Name};
use crate::library::BUNDLE;
use crate::runtime::{Handle, Runtime, Span, heap};
use crate::syntax::binding::{Status, TopKind};
use crate::syntax::core::{Expr, Program};
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::Identifier;
use crate::syntax::reader::read_source;
use crate::syntax::survey::defined_names;
use crate::syntax::{Expander, Host, Result};

struct Idle(Runtime);

impl Host for Idle {
    fn runtime(&self) -> &Runtime {
        &self.0
    }

    fn run(&mut self, _: Program) -> Result<Handle> {
        panic!("the expander ran a program")
    }

    fn call(&mut self, _: &Handle, _: &[Handle]) -> Result<Handle> {
        panic!("the expander called a procedure")
    }
}

fn start() -> (Expander, Idle) {
    let settings = heap::Settings { max_bytes: 1 << 28, stress: None };
    (Expander::new(&BUNDLE), Idle(Runtime::new(settings).unwrap()))
}

fn interfaces<'e>(expander: &'e Expander, rt: &Runtime) -> Vec<(&'e Name, &'e Interface)> {
    let libraries = expander.0.libraries.all_built_in();
    let opened = libraries.filter_map(|library| match &library.contents {
        Contents::Bundled(text) => {
            Some((&library.name, text.interface(&expander.0, rt, &library.name).unwrap()))
        }
        _ => None,
    });
    opened.collect()
}

#[test]
fn every_export_is_defined_and_is_in_the_index() {
    let (expander, Idle(rt)) = start();
    for (library, Interface { top, exports, .. }) in interfaces(&expander, &rt) {
        let number = BUNDLE.libraries.iter().position(|(path, _)| *path == library.path()).unwrap();
        for (outer, inner) in exports {
            let site = site(&expander.0, &rt, top, inner, Span::NONE).unwrap();
            assert!(site.is_some(), "{library} exports {outer}, which is not defined");
            assert!(BUNDLE.exporters(outer).any(|it| it == number), "{library} hides {outer}");
        }
    }
}

#[test]
fn every_definition_is_found_by_skimming_and_expands_with_nothing_unbound() {
    // Some definitions use procedural macros, which must run.
    let mut host = crate::library::tests::machine();
    let expander = host.expander.clone();
    let interfaces = interfaces(&expander, &host.rt);
    for (library, Interface { top, .. }) in &interfaces {
        let TopKind::Bundled(definitions) = &top.kind else { unreachable!() };
        let skimmed: BTreeSet<_> = definitions.index(&host.rt).unwrap().keys().cloned().collect();

        let (_, text) = BUNDLE.libraries.iter().find(|(path, _)| *path == library.path()).unwrap();
        let source = expander.sources().add_text("library", text.as_bytes()).unwrap();
        let forms = read_source(&host.rt, &source, None).unwrap();
        let bodies = forms[0].items().filter(|part| part.starts_with("begin"));
        let mut read = Vec::new();
        for form in bodies.flat_map(|body| body.items().skip(1)) {
            let keyword = form.items().nth(1).filter(|_| form.starts_with("define-syntax"));
            read.extend(keyword.map(|keyword| keyword.as_identifier().unwrap().name().clone()));
            read.extend(defined_names(form));
        }
        read.sort();
        assert_eq!(Vec::from_iter(skimmed), read, "{library}");

        for name in read {
            let mut expansion = Expansion::new(&expander.0, &mut host, top.clone());
            expansion.fetch(top, &Identifier::new(&name), Span::NONE).unwrap();
        }
    }
    expander.0.demands.program(&expander.0, &mut host, None).unwrap();
    let mut unbound = Vec::new();
    for (library, Interface { top, .. }) in &interfaces {
        let table = top.table.borrow();
        let awaited = table.iter().filter(|(_, entry)| entry.status == Status::Awaited);
        unbound.extend(awaited.map(|(identifier, _)| format!("{identifier} in {library}")));
    }
    assert_eq!(unbound, [""; 0]);
}

#[test]
fn a_program_gets_only_the_bundled_definitions_that_it_reaches() {
    let defined = |text: &str| {
        let (expander, mut host) = start();
        let source = expander.sources().add_text("program", text.as_bytes()).unwrap();
        let mut script = expander.open_program(&host.0, &source).unwrap();
        let mut names = Vec::new();
        while let Some(program) = expander.next(&mut host, &mut script).unwrap() {
            names.extend(program.nodes.iter().filter_map(|node| match node.expr {
                Expr::Define(global, _) => Some(host.0.global_name(global).to_string()),
                _ => None,
            }));
        }
        names
    };
    assert!(defined("(import (scheme base) (scheme write) (srfi 1)) (display (+ 1 2))").is_empty());
    assert!(defined("(display (+ 1 2))").is_empty());
    let names = defined("(import (scheme base)) (for-each car '())");
    assert!(names.contains(&"for-each".to_owned()) && !names.contains(&"assoc".to_owned()));
}
