//! The pending calls with their variables, for the debugger.
//!
//! The machine keeps no record of calls. But the frames of one call are neighbours, and their
//! environments share the rib of that call's parameters. The innermost of them stands for the call.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Env, Term};
use crate::compile::frameless_lambdas;
use crate::engine::{ANONYMOUS, BothEnds, Contents, Frame, TOP_LEVEL};
use crate::runtime::Runtime;
use crate::syntax::core::{Address, Expr, NodeId, Program};

/// The variables that one `lambda` clause or recursive group binds.
#[derive(Clone, Copy)]
struct Rib<'h> {
    names: &'h [Rc<str>],
    body: NodeId,
    /// The name of the procedure, if these are the parameters of one that is called.
    procedure: Option<&'h str>,
    outer: Option<usize>,
}

/// The ribs of one program, and the innermost one around each node.
struct Scopes<'h> {
    ribs: Vec<Rib<'h>>,
    around: Vec<Option<usize>>,
    made_up: FxHashSet<(NodeId, u32)>,
}

impl<'h> Scopes<'h> {
    fn of(program: &'h Program) -> Scopes<'h> {
        let (frameless, mut pending) = (frameless_lambdas(program), vec![(program.root, None)]);
        let (mut ribs, mut around) = (Vec::new(), vec![None; program.nodes.len()]);
        while let Some((node, outer)) = pending.pop() {
            around[node.0 as usize] = outer;
            let mut open = |names, body, procedure| {
                ribs.push(Rib { names, body, procedure, outer });
                Some(ribs.len() - 1)
            };
            let mut visit =
                |parts: &[NodeId], rib| pending.extend(parts.iter().map(|&it| (it, rib)));
            match &program[node].expr {
                Expr::Constant(_) | Expr::Primitive(_) | Expr::Local(_) | Expr::Global(_) => {}
                Expr::SetLocal(_, part) | Expr::SetGlobal(_, part) | Expr::Define(_, part) => {
                    visit(&[*part], outer);
                }
                Expr::If { test, then, otherwise } => visit(&[*test, *then, *otherwise], outer),
                Expr::Sequence(parts) => visit(parts, outer),
                Expr::Call { operator, operands } => {
                    visit(&[*operator], outer);
                    visit(operands, outer);
                }
                Expr::Lambda(lambda) => {
                    let name = lambda.name.as_deref().unwrap_or(ANONYMOUS);
                    let procedure = Some(name).filter(|_| !frameless.contains(&node));
                    for clause in &lambda.clauses {
                        visit(&[clause.body], open(&clause.parameters, clause.body, procedure));
                    }
                }
                Expr::Fix { names, procedures, body } => {
                    let rib = open(names, *body, None);
                    visit(procedures, rib);
                    visit(&[*body], rib);
                }
            }
        }
        Scopes { ribs, around, made_up: program.made_up.iter().copied().collect() }
    }

    /// Each with its depth, the innermost first.
    fn ribs_around(&self, node: NodeId) -> impl Iterator<Item = (u32, Rib<'h>)> {
        let rib = |at: Option<usize>| at.map(|at| self.ribs[at]);
        (0..).zip(std::iter::successors(rib(self.around[node.0 as usize]), move |it| rib(it.outer)))
    }

    fn variables(&self, rt: &Runtime, node: NodeId, env: Env) -> Vec<(Rc<str>, Contents)> {
        let (mut variables, mut is_own) = (Vec::new(), true);
        for (depth, rib) in self.ribs_around(node) {
            for (index, name) in (0..rib.names.len() as u32).zip(rib.names).rev() {
                let contents = match env.find(Address { depth, index }) {
                    _ if self.made_up.contains(&(rib.body, index)) => continue,
                    Some(value) => Contents::of(rt, value),
                    None if is_own => Contents::Undefined,
                    None => Contents::NotKept,
                };
                variables.push((name.clone(), contents));
            }
            is_own &= rib.procedure.is_none();
        }
        variables
    }
}

/// The calls that these terms, each of which is being evaluated in its environment, belong to.
pub fn frames<'h>(rt: &Runtime, terms: impl Iterator<Item = (Term<'h>, Env<'h>)>) -> Vec<Frame> {
    let mut programs: FxHashMap<*const Program, Scopes> = FxHashMap::default();
    let (mut calls, mut last) = (BothEnds::default(), None);
    for (term, env) in terms.filter(|(term, _)| term.span().is_users()) {
        let program = std::ptr::from_ref(term.program);
        let scopes = programs.entry(program).or_insert_with(|| Scopes::of(term.program));
        let called = scopes.ribs_around(term.id).find_map(|(at, rib)| Some((at, rib.procedure?)));
        let call = (program, called.map(|(depth, _)| env.outer(depth)));
        if last.replace(call) != Some(call) {
            calls.push((term, env, called.map_or(TOP_LEVEL, |(_, name)| name)));
        }
    }
    let frame = |(number, (term, env, procedure)): (usize, (Term, Env, &str))| Frame {
        number,
        procedure: procedure.into(),
        place: term.span(),
        variables: Some(programs[&std::ptr::from_ref(term.program)].variables(rt, term.id, env)),
    };
    calls.numbered().map(frame).collect()
}
