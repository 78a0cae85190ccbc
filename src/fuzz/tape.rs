//! Core that has been taken out of one machine, so that others can run it without expanding it.
//!
//! Invariant: a piece holds nothing of the heap that it came from but the leases of its globals,
//! which keep their numbers apart. Each machine gets globals and constants of its own.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::runtime::heap::Lease;
use crate::runtime::print::{self, Style};
use crate::runtime::{Global, Runtime, SourceId, Span, Value};
use crate::syntax::core::{Expr, Node, NodeId, Program};
use crate::syntax::reader::{Lexer, Text, read_value};
use crate::syntax::source::{Source, SourceMap};

/// A constant, as it was before any run could change it.
enum Literal {
    Immediate(Value<'static>),
    Symbol(Box<str>),
    Written(Rc<Source>),
}

impl Literal {
    fn of(rt: &Runtime, value: Value) -> Option<Literal> {
        let named = [Value::NIL, Value::UNSPECIFIED, Value::UNBOUND, Value::EOF];
        let immediate = (value.as_fixnum().and_then(Value::fixnum))
            .or_else(|| value.as_boolean().map(Value::from))
            .or_else(|| value.as_char().map(Value::from))
            .or_else(|| named.into_iter().find(|it| it.bits() == value.bits()));
        if let Some(immediate) = immediate {
            return Some(Literal::Immediate(immediate));
        } else if let Some(symbol) = value.as_symbol() {
            let name = symbol.name(rt);
            return (rt.intern(name) == symbol).then(|| Literal::Symbol(name.into()));
        }
        // Each dialect prints in its own way.
        let dialect = rt.dialect.take();
        let text = print::to_text(rt, value, Style::WriteShared);
        rt.dialect.set(dialect);
        SourceMap::default().add_text("", text.ok()?.as_bytes()).ok().map(Literal::Written)
    }

    /// `None` for an object that cannot be read back.
    fn value<'h>(&self, rt: &'h Runtime) -> Option<Value<'h>> {
        match self {
            Literal::Immediate(value) => Some(*value),
            Literal::Symbol(name) => Some(rt.intern(name).into()),
            Literal::Written(source) => {
                let text = Text::new(source, 0..source.text.len());
                read_value(&mut Lexer::new(rt, text, None)).ok()?
            }
        }
    }
}

/// One expression. Its nodes count from zero, and the last is its root.
pub struct Piece {
    nodes: Vec<Node>,
    literals: Vec<Option<Literal>>,
    globals: FxHashMap<Global, (Rc<str>, Lease)>,
}

impl Piece {
    pub fn whole(rt: &Runtime, program: &Program) -> Piece {
        Piece::cut(rt, program, 0..program.root.0 + 1)
    }

    /// A piece for each expression of a sequence. The nodes of each lie together, before it.
    pub fn each_of(rt: &Runtime, program: &Program) -> Vec<Piece> {
        let Expr::Sequence(roots) = &program[program.root].expr else {
            return vec![Piece::whole(rt, program)];
        };
        let mut start = 0;
        let ranges = roots.iter().map(|root| std::mem::replace(&mut start, root.0 + 1)..root.0 + 1);
        ranges.map(|range| Piece::cut(rt, program, range)).collect()
    }

    fn cut(rt: &Runtime, program: &Program, range: Range<u32>) -> Piece {
        let mut nodes = program.nodes[range.start as usize..range.end as usize].to_vec();
        let (mut literals, mut indices, mut globals) =
            (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for Node { expr, .. } in &mut nodes {
            each_child(expr, |child| child.0 -= range.start);
            if let Expr::Constant(index) = expr {
                *index = *indices.entry(*index).or_insert_with_key(|&index| {
                    literals.push(Literal::of(rt, program.constants[index as usize].get(rt)));
                    literals.len() as u32 - 1
                });
            } else if let Some(&mut global) = global_of(expr) {
                globals.entry(global).or_insert_with(|| {
                    let lease = program.globals.iter().find(|lease| lease.cell() == global.0);
                    (rt.global_name(global), lease.expect("a program keeps its globals").clone())
                });
            }
        }
        Piece { nodes, literals, globals }
    }

    pub fn globals(&self) -> impl Iterator<Item = Global> {
        self.globals.keys().copied()
    }

    pub fn definitions(&self) -> impl Iterator<Item = Global> {
        self.nodes.iter().filter_map(|node| match node.expr {
            Expr::Define(global, _) => Some(global),
            _ => None,
        })
    }
}

/// Makes programs for one machine out of pieces.
pub struct Linker<'a> {
    rt: &'a Runtime,
    /// What that machine calls the user's text.
    source: SourceId,
    globals: FxHashMap<Global, Lease>,
}

impl<'a> Linker<'a> {
    pub fn new(rt: &'a Runtime, source: SourceId) -> Self {
        Linker { rt, source, globals: FxHashMap::default() }
    }

    /// One program that evaluates the pieces in turn. `None` if a constant cannot be made again.
    pub fn link(&mut self, pieces: &[Rc<Piece>]) -> Option<Program> {
        let nodes = Vec::with_capacity(pieces.iter().map(|it| it.nodes.len()).sum::<usize>() + 1);
        let mut program = Program::new(nodes, Vec::new(), Vec::new(), NodeId(0));
        let (mut roots, mut leases) = (Vec::new(), FxHashMap::default());
        for piece in pieces {
            let (first_node, first_constant) =
                (program.nodes.len() as u32, program.constants.len() as u32);
            for literal in &piece.literals {
                program.constants.push(self.rt.handle(literal.as_ref()?.value(self.rt)?));
            }
            for Node { mut expr, mut span } in piece.nodes.iter().cloned() {
                each_child(&mut expr, |child| child.0 += first_node);
                if let Expr::Constant(index) = &mut expr {
                    *index += first_constant;
                } else if let Some(global) = global_of(&mut expr) {
                    let lease = self.lease(*global, &piece.globals[global].0)?;
                    *global = Global(lease.cell());
                    leases.insert(*global, lease);
                }
                span.source = if span.is_users() { self.source } else { span.source };
                program.nodes.push(Node { expr, span });
            }
            roots.push(NodeId(program.nodes.len() as u32 - 1));
        }
        if roots.len() > 1 {
            program.nodes.push(Node { expr: Expr::Sequence(roots), span: Span::NONE });
        }
        program.root = NodeId(program.nodes.len() as u32 - 1);
        program.globals = leases.into_values().collect();
        Some(program)
    }

    fn lease(&mut self, global: Global, name: &Rc<str>) -> Option<Lease> {
        if !self.globals.contains_key(&global) {
            self.globals.insert(global, self.rt.new_global(name.clone()).ok()?);
        }
        self.globals.get(&global).cloned()
    }
}

fn global_of(expr: &mut Expr) -> Option<&mut Global> {
    match expr {
        Expr::Global(global) | Expr::SetGlobal(global, _) | Expr::Define(global, _) => Some(global),
        _ => None,
    }
}

fn each_child(expr: &mut Expr, mut visit: impl FnMut(&mut NodeId)) {
    match expr {
        Expr::Constant(_) | Expr::Primitive(_) | Expr::Local(_) | Expr::Global(_) => {}
        Expr::SetLocal(_, value) | Expr::SetGlobal(_, value) | Expr::Define(_, value) => {
            visit(value)
        }
        Expr::If { test, then, otherwise } => [test, then, otherwise].into_iter().for_each(visit),
        Expr::Lambda(lambda) => lambda.clauses.iter_mut().for_each(|it| visit(&mut it.body)),
        Expr::Sequence(nodes) => nodes.iter_mut().for_each(visit),
        Expr::Fix { procedures: nodes, body: node, .. }
        | Expr::Call { operands: nodes, operator: node } => {
            nodes.iter_mut().chain([node]).for_each(visit)
        }
    }
}
