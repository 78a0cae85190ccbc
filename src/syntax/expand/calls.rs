//! Calls of procedures, and what the dialects make of them.

use kont_abi::op::Op;

use super::Expansion;
use crate::runtime::{Dialect, ErrorKind};
use crate::syntax::binding::{Binding, Variable};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, SyntaxError, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Term, TermId};

impl Expansion<'_> {
    pub(super) fn call(&mut self, form: &Syntax) -> Result<TermId> {
        let Some(pair) = form.as_pair().filter(|_| form.is_list()) else {
            self.refuse_cycle(form.tail())?;
            let error = malformed(form.span, "a call cannot have a dot");
            return Err(error.with_help("`apply` passes a list as arguments").into());
        };
        let operator = match pair.car.as_identifier().filter(|it| !it.is_guile_keyword()) {
            Some(name) => self.variable_use(name, &pair.car, Some(pair.cdr.pair_count()))?,
            None => self.expression(&pair.car)?,
        };
        let (mut operands, depth) = (Vec::with_capacity(pair.cdr.pair_count()), self.depth());
        for operand in pair.cdr.items() {
            match self.expression(operand) {
                Ok(term) => operands.push(term),
                Err(error) => {
                    self.close_scopes(depth);
                    return Err(self.blame_operator(&pair.car, error));
                }
            }
        }
        if operands.len() != 2
            && self.top.dialect.get() == Some(Dialect::Guile)
            && let Some(chain) = self.chain_of(&pair.car)?
        {
            operands.insert(0, operator);
            return Ok(self.tree.call(chain, operands, form.span));
        }
        Ok(self.in_order(operands, |this, operands| this.tree.call(operator, operands, form.span)))
    }

    /// Guile's `eq?`, `eqv?` and `equal?` take any number of operands. If `operator` is one of them,
    /// this gives the procedure that applies it to each two neighbours.
    fn chain_of(&mut self, operator: &Syntax) -> Result<Option<TermId>> {
        let Some(name) = operator.as_identifier() else { return Ok(None) };
        let is_equivalence = matches!(
            self.binding(name, operator.span)?,
            Some(Binding::Primitive(it)) if matches!(it.op(2), Some(Op::Eqv | Op::Equal))
        );
        if !is_equivalence {
            return Ok(None);
        }
        let chain = self.bundled("kont/internal/guile-procedures", "all-same?")?;
        let chain = Syntax::identifier(Identifier::fixed("all-same?", chain), operator.span);
        self.expression(&chain).map(Some)
    }

    /// The term that `consume` makes of operands, which it evaluates from the left. MIT Scheme goes
    /// from the right and its programs show that, so there they are bound to variables first.
    pub(super) fn in_order(
        &mut self,
        mut operands: Vec<TermId>,
        consume: impl FnOnce(&mut Self, Vec<TermId>) -> TermId,
    ) -> TermId {
        let mut early = Vec::new();
        let is_constant =
            |term: &Term| matches!(term, Term::Quote(_) | Term::Primitive(_) | Term::Lambda { .. });
        let acts = |term: &Term| !is_constant(term) && !matches!(term, Term::Reference(_));
        if self.top.dialect.get() == Some(Dialect::Mit)
            && operands.iter().any(|&operand| acts(&self.tree[operand]))
        {
            let first = operands.iter().take_while(|&&it| is_constant(&self.tree[it])).count();
            for operand in &mut operands[first + 1..] {
                if !is_constant(&self.tree[*operand]) {
                    let (variable, span) = (Variable::local("operand"), self.tree.span(*operand));
                    let value = std::mem::replace(operand, self.tree.reference(&variable, span));
                    early.push((variable, value));
                }
            }
        }
        let whole = consume(self, operands);
        let (span, (variables, values)) = (self.tree.span(whole), early.into_iter().rev().unzip());
        self.tree.bind(variables, values, whole, span)
    }

    /// `count` is that of the operands, if `form` is the operator of a call.
    pub(super) fn variable_use(
        &mut self,
        name: &Identifier,
        form: &Syntax,
        count: Option<usize>,
    ) -> Result<TermId> {
        let term = self.reference(name, form)?;
        self.check_one_reading(name, count, form.span).map(|()| term)
    }

    /// An operator that nothing defines may be a macro that kont lacks. Then the fault is not in
    /// its operands, which were never meant as expressions.
    #[cold]
    fn blame_operator(&self, operator: &Syntax, error: Error) -> Error {
        let (Error::Syntax(inner), Some(name)) = (&error, operator.as_identifier()) else {
            return error;
        };
        if !matches!(inner.kind, ErrorKind::Syntax | ErrorKind::Unbound)
            || !self.referent(name, &self.scope()).is_unbound()
            || self.world.will_define(self.rt(), &self.top, name.name())
        {
            return error;
        }
        SyntaxError::unbound(name.name(), operator.span)
            .with_note(
                inner.span,
                format!("if it is a procedure, there is a fault here: {}", inner.message),
            )
            .into()
    }
}
