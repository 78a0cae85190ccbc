//! Commands as core. The memory is one rib of assigned variables, and a `while` a loop that calls
//! itself. No value of `imp` is `#f`, so that stands for a variable that is unset.

use std::collections::BTreeSet;

use super::{Lowering, Scope};
use crate::ladder::imp::{Command, Memory, Test};
use crate::ladder::shared::{List, deep};
use crate::ladder::term::{Name, Names, Place, Term};
use crate::runtime::Value;
use crate::syntax::core::{Expr, NodeId};

/// Every variable of the memory that the program mentions.
pub fn variables(command: &Command, memory: &Memory) -> BTreeSet<Name> {
    let assigned = command.commands().filter_map(|command| match command {
        Command::Assign(name, ..) | Command::Let(name, ..) => Some(name),
        _ => None,
    });
    let read = command.terms().flat_map(Term::free_variables);
    memory.cells().map(|(name, _)| name).chain(assigned).chain(read).cloned().collect()
}

impl Lowering<'_> {
    pub fn imp(&mut self, command: &Command, memory: &Memory) -> NodeId {
        let names: Names = variables(command, memory).into_iter().collect();
        let first = |name| match memory.get(name) {
            Some(value) => self.term(value, &Scope::default()),
            None => self.constant(Value::FALSE),
        };
        let first: Vec<_> = names.iter().map(first).collect();
        let surely_set =
            Some(List::default().push_all(memory.cells().map(|(name, _)| name.clone())));
        let mut scope = Scope { surely_set, ..Scope::default().under(&names) };
        if let Command::Lone(test, _) = command {
            let value = self.test(test, &scope);
            return self.bind(&names, first, value);
        }
        let mut steps = Vec::new();
        self.command(command, &mut scope, &mut steps);
        let last: Vec<_> = (0..names.len() as u32).map(|index| self.local(0, index)).collect();
        steps.push(self.call_primitive("list", last));
        let body = self.add(Expr::Sequence(steps));
        self.bind(&names, first, body)
    }

    /// `command`, and then what `last` makes.
    fn block(
        &mut self,
        command: &Command,
        mut scope: Scope,
        last: impl FnOnce(&mut Self) -> NodeId,
    ) -> NodeId {
        let mut steps = Vec::new();
        self.command(command, &mut scope, &mut steps);
        steps.push(last(self));
        self.add(Expr::Sequence(steps))
    }

    /// Adds the command to `steps`, and to `scope` what it is sure to set.
    fn command(&mut self, command: &Command, scope: &mut Scope, steps: &mut Vec<NodeId>) {
        let cell = |name, scope: &Scope| scope.find(name).expect("the memory has every variable");
        let nothing = |this: &mut Self| this.constant(Value::UNSPECIFIED);
        deep(|| match command {
            Command::Lone(..) => unreachable!("it is a whole program"),
            Command::Skip(_) => {}
            Command::Sequence(first, second) => {
                self.command(first, scope, steps);
                self.command(second, scope, steps);
            }
            Command::Assign(name, term, place) => {
                let value = self.named(term, Some(name), scope);
                steps.push(
                    self.at(*place, |this| this.add(Expr::SetLocal(cell(name, scope), value))),
                );
                *scope = scope.setting(name);
            }
            Command::If(test, then, otherwise, place) => {
                let test = self.test(test, scope);
                let [then, otherwise] =
                    [then, otherwise].map(|arm| self.block(arm, scope.clone(), nothing));
                steps.push(self.at(*place, |this| this.add(Expr::If { test, then, otherwise })));
            }
            Command::While(test, body, place) => {
                let inner = scope.under_hidden().under_hidden();
                let again = |this: &mut Self, depth| {
                    let operator = this.local(depth, 0);
                    this.call(operator, [])
                };
                let (test, then) =
                    (self.test(test, &inner), self.block(body, inner, |this| again(this, 1)));
                let otherwise = nothing(self);
                let turn = self.at(*place, |this| this.add(Expr::If { test, then, otherwise }));
                let (procedures, body) =
                    (vec![self.lambda(Some("while"), &[], turn)], again(self, 0));
                steps.push(self.add(Expr::Fix { names: vec!["while".into()], procedures, body }));
            }
            Command::Let(name, term, body, _) => {
                let (earlier, inner) =
                    (self.add(Expr::Local(cell(name, scope))), scope.under_hidden());
                let address = cell(name, &inner);
                let restore = |this: &mut Self| {
                    let saved = this.local(0, 0);
                    this.add(Expr::SetLocal(address, saved))
                };
                let both = Command::Sequence(
                    Command::Assign(name.clone(), term.clone(), Place::default()).into(),
                    body.clone(),
                );
                let body = self.block(&both, inner, restore);
                steps.push(self.bind(&["earlier".into()], [earlier], body));
            }
        });
    }

    fn test(&mut self, test: &Test, scope: &Scope) -> NodeId {
        let part = |this: &mut Self, part: &Test| deep(|| this.test(part, scope));
        let [test, then, otherwise] = match test {
            Test::Simple(term) => return self.term(term, scope),
            Test::And(a, b) => [part(self, a), part(self, b), self.constant(Value::FALSE)],
            Test::Or(a, b) => [part(self, a), self.constant(Value::TRUE), part(self, b)],
            Test::Not(a) => {
                [part(self, a), self.constant(Value::FALSE), self.constant(Value::TRUE)]
            }
        };
        self.add(Expr::If { test, then, otherwise })
    }
}
