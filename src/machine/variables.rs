//! The requests that read and assign a top-level variable by its symbol.
//!
//! Invariant: the driver never stores into a variable. It hands out a procedure that does, so the
//! engine learns of the store as of any other.

use rustc_hash::FxHashMap;

use super::Machine;
use crate::runtime::primitive::FromValue;
use crate::runtime::{ErrorKind, Handle, Raise, Symbol, Value};
use crate::syntax::{self, Environment, Host, Setter, Store, TopValue};

/// Each setter keeps its variable and its code alive, so after this many they are all dropped.
const MAX_SETTERS: usize = 1 << 10;

pub type Setters = FxHashMap<Setter, Handle>;

impl Machine {
    pub(super) fn is_top_bound(
        &mut self,
        symbol: &Handle,
        held: &Handle,
    ) -> syntax::Result<Handle> {
        let found = self.find_top_value("top-level-bound?", symbol, held)?;
        let is_bound = !matches!(found, TopValue::Unbound | TopValue::Keyword { is_bound: false });
        Ok(self.rt.handle(is_bound.into()))
    }

    /// A list of the variable's value, which is empty if only `eval` can give that.
    pub(super) fn top_value(&mut self, symbol: &Handle, held: &Handle) -> syntax::Result<Handle> {
        let who = "top-level-value";
        let found = self.find_top_value(who, symbol, held)?;
        let refuse = |kind, message| {
            Err(self.raised(Raise::error(kind, message, [symbol.get(&self.rt)]).by(who)))
        };
        match found {
            TopValue::Held(value) => Ok(self.rt.handle(self.rt.list([value.get(&self.rt)]))),
            TopValue::Pending => Ok(self.rt.handle(Value::NIL)),
            TopValue::Unbound => refuse(ErrorKind::Unbound, "unbound variable:"),
            TopValue::Keyword { .. } => refuse(ErrorKind::Other, "this is syntax, not a variable:"),
        }
    }

    /// A procedure that stores its argument in the variable, or else whether to evaluate a `set!`
    /// rather than a definition.
    pub(super) fn top_setter(
        &mut self,
        symbol: &Handle,
        held: &Handle,
        defines: bool,
    ) -> syntax::Result<Handle> {
        let who = if defines { "define-top-level-value" } else { "set-top-level-value!" };
        let environment = self.check_operands(who, symbol, held)?;
        let setter = match self.expander.top_store(&self.rt, symbol, environment, defines) {
            Store::Direct(setter) => setter,
            other => return Ok(self.rt.handle(matches!(other, Store::Assignment).into())),
        };
        if let Some(procedure) = self.setters.get(&setter) {
            return Ok(procedure.clone());
        }
        let thunk = self.load(setter.program())?;
        let procedure = self.call(&thunk, &[])?;
        if self.setters.len() == MAX_SETTERS {
            self.setters.clear();
        }
        self.setters.insert(setter, procedure.clone());
        Ok(procedure)
    }

    fn find_top_value(
        &mut self,
        who: &str,
        symbol: &Handle,
        held: &Handle,
    ) -> syntax::Result<TopValue> {
        let environment = self.check_operands(who, symbol, held)?.clone();
        self.expander.clone().top_value(self, symbol, &environment)
    }

    fn check_operands(
        &self,
        who: &str,
        symbol: &Handle,
        held: &Handle,
    ) -> syntax::Result<&Environment> {
        Symbol::check(symbol.get(&self.rt)).map_err(|raise| self.raised(raise.by(who)))?;
        self.environment(held, who)
    }
}
