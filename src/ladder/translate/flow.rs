//! With how many operands is a primitive called, when it is passed around as a value?
//!
//! `+` takes any number, and a λ just one number, so a translation that turns `+` into a λ has to
//! ask. The answer comes from a flow analysis (0-CFA), which may find calls that never happen, but
//! misses none.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ladder::problem::Problem;
use crate::ladder::shared::{List, deep};
use crate::ladder::term::{Kind, Name, Term};
use crate::ladder::value::Prim;

/// The operand count of each mention of a primitive as a value.
pub struct Counts(FxHashMap<usize, usize>);

impl Counts {
    pub fn of(program: &Term) -> Result<Counts, Problem> {
        let mut flow = Flow::default();
        flow.visit(program, &List::default());
        if !flow.primitives.is_empty() {
            flow.solve();
        }
        let mut counts = FxHashMap::default();
        for (mention, prim, mut seen) in flow.primitives {
            seen.retain(|count| prim.counts().contains(count));
            seen.sort_unstable();
            seen.dedup();
            if let [one, other, ..] = seen[..] {
                let message = format!(
                    "no single λ can stand for this `{}`: it may be called with {one} operands and with {other}",
                    prim.name()
                );
                return Err(Problem::new(message, mention.place()));
            }
            counts.extend(seen.first().map(|count| (mention.identity(), *count)));
        }
        Ok(Counts(counts))
    }

    pub fn at(&self, mention: &Term, prim: Prim) -> usize {
        prim.fixed_count().or(self.0.get(&mention.identity()).copied()).unwrap_or(2)
    }
}

/// A variable or an expression, as a set of the functions that it may be.
type Node = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Function {
    /// By number in `Flow::lambdas`.
    Lambda(usize),
    /// By number in `Flow::primitives`.
    Prim(usize),
    CallCc,
    /// With the node that it delivers to.
    Continuation(Node),
}

/// Something that happens to each function that reaches a node.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Use {
    FlowsTo(Node),
    Called { operands: Vec<Node>, result: Node },
}

#[derive(Default)]
struct Flow {
    nodes: Vec<(FxHashSet<Function>, FxHashSet<Use>)>,
    /// Parameters and body.
    lambdas: Vec<(Vec<Node>, Node)>,
    /// Each mention of a primitive with no fixed count, and the counts of the calls that it reaches.
    primitives: Vec<(Term, Prim, Vec<usize>)>,
    continuations: FxHashMap<Node, Node>,
    /// Meetings of a function and a use whose consequences are still to be drawn.
    waiting: Vec<(Function, Use)>,
}

impl Flow {
    fn node(&mut self) -> Node {
        self.nodes.push(Default::default());
        self.nodes.len() - 1
    }

    fn reach(&mut self, node: Node, function: Function) {
        let (functions, uses) = &mut self.nodes[node];
        if functions.insert(function) {
            self.waiting.extend(uses.iter().map(|usage| (function, usage.clone())));
        }
    }

    fn add_use(&mut self, node: Node, usage: Use) {
        let (functions, uses) = &mut self.nodes[node];
        if uses.insert(usage.clone()) {
            self.waiting.extend(functions.iter().map(|function| (*function, usage.clone())));
        }
    }

    fn visit(&mut self, term: &Term, scope: &List<(Name, Node)>) -> Node {
        let result = self.node();
        let names = term.binders().map_or(&[][..], |names| names);
        let variables: Vec<_> = names.iter().map(|_| self.node()).collect();
        let inner = scope.push_all(names.iter().cloned().zip(variables.iter().copied()));
        let visit_part = |(index, part): (usize, &Term)| match (term.kind(), part.kind()) {
            (Kind::App(..), Kind::Prim(_)) if index == 0 => self.node(),
            _ => deep(|| {
                self.visit(part, if term.bound_in(index).is_empty() { scope } else { &inner })
            }),
        };
        let parts: Vec<_> = term.children().into_iter().enumerate().map(visit_part).collect();
        match term.kind() {
            Kind::Var(name) => {
                return scope.iter().find(|(x, _)| x == name).map_or(result, |(_, node)| *node);
            }
            Kind::CallCc => self.reach(result, Function::CallCc),
            Kind::Prim(prim) if prim.fixed_count().is_none() => {
                self.reach(result, Function::Prim(self.primitives.len()));
                self.primitives.push((term.clone(), *prim, Vec::new()));
            }
            Kind::Lambda(..) => {
                self.reach(result, Function::Lambda(self.lambdas.len()));
                self.lambdas.push((variables, parts[0]));
            }
            Kind::App(..) => {
                self.add_use(parts[0], Use::Called { operands: parts[1..].to_vec(), result })
            }
            Kind::If(..) => {
                parts[1..].iter().for_each(|branch| self.add_use(*branch, Use::FlowsTo(result)))
            }
            Kind::Let(..) | Kind::Letrec(..) => {
                for (part, target) in parts.into_iter().zip(variables.into_iter().chain([result])) {
                    self.add_use(part, Use::FlowsTo(target));
                }
            }
            _ => {}
        }
        result
    }

    fn solve(&mut self) {
        while let Some((function, usage)) = self.waiting.pop() {
            let (operands, result) = match usage {
                Use::FlowsTo(node) => {
                    self.reach(node, function);
                    continue;
                }
                Use::Called { operands, result } => (operands, result),
            };
            match (function, &operands[..]) {
                (Function::Prim(number), _) => self.primitives[number].2.push(operands.len()),
                (Function::Lambda(number), _) if self.lambdas[number].0.len() == operands.len() => {
                    let (parameters, body) = self.lambdas[number].clone();
                    for (from, to) in operands.into_iter().zip(parameters).chain([(body, result)]) {
                        self.add_use(from, Use::FlowsTo(to));
                    }
                }
                (Function::CallCc, &[receiver]) => {
                    let captured =
                        self.continuations.get(&result).copied().unwrap_or_else(|| self.node());
                    self.continuations.insert(result, captured);
                    self.reach(captured, Function::Continuation(result));
                    self.add_use(receiver, Use::Called { operands: vec![captured], result });
                }
                (Function::Continuation(target), &[value]) => {
                    self.add_use(value, Use::FlowsTo(target))
                }
                _ => {}
            }
        }
    }
}
