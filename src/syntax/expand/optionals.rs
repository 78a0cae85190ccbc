//! The `#!optional` and `#!rest` of MIT Scheme's parameter lists.
//!
//! The body is expanded as if every parameter were required. The procedure then takes the optional
//! ones off a rest list, and one that has no argument holds `#!default`.

use super::Expansion;
use crate::runtime::Span;
use crate::syntax::binding::Variable;
use crate::syntax::datum::Syntax;
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Clause, Formals, TermId};

/// The parameters without their markers, and how many of them are optional. `None` if they have no
/// marker, or one that is out of place.
pub(super) fn without_markers(formals: &Syntax) -> Option<(Syntax, usize)> {
    let is_marker = |part: &Syntax| part.is("#!optional") || part.is("#!rest");
    formals.items().find(|part| is_marker(part))?;
    let items: Vec<&Syntax> = formals.items().collect();
    let (named, rest) = match items[..] {
        [ref named @ .., marker, rest] if marker.is("#!rest") && formals.is_list() => (named, rest),
        _ => (&items[..], formals.tail()),
    };
    let mut runs = named.splitn(2, |part| part.is("#!optional"));
    let (required, optional) = (runs.next()?, runs.next().unwrap_or_default());
    let plain = || required.iter().chain(optional).copied();
    let parameters = Syntax::chain(plain().cloned(), rest.clone(), formals.span);
    (!plain().any(is_marker)).then_some((parameters, optional.len()))
}

impl Expansion<'_> {
    /// Makes the last `count` named parameters of the clause optional.
    pub(super) fn with_optionals(&mut self, clause: Clause, count: usize, span: Span) -> Clause {
        let Clause { formals: Formals { mut variables, has_rest }, mut body } = clause;
        let mut rest = variables.pop_if(|_| has_rest).unwrap_or_else(|| {
            let surplus = Variable::local("surplus");
            body = self.unless_surplus(&surplus, body, span);
            surplus
        });
        for optional in variables.split_off(variables.len() - count).into_iter().rev() {
            let given = Variable::local("given");
            let absent =
                [Syntax::identifier(Identifier::new("#!default"), span), Syntax::nil(span)];
            let values = ["car", "cdr"].into_iter().zip(absent).map(|(part, absent)| {
                let [test, present] = ["pair?", part].map(|name| self.call_on(name, &given, span));
                let absent = self.tree.quote(&absent);
                self.tree.branch(test, present, absent, span)
            });
            let values = values.collect();
            (body, rest) = (self.tree.bind(vec![optional, rest], values, body, span), given);
        }
        variables.push(rest);
        Clause { formals: Formals { variables, has_rest: true }, body }
    }

    fn unless_surplus(&mut self, surplus: &Variable, body: TermId, span: Span) -> TermId {
        let [test, refusal] = ["null?", "%surplus"].map(|name| self.call_on(name, surplus, span));
        self.tree.branch(test, body, refusal, span)
    }

    fn call_on(&mut self, primitive: &str, variable: &Variable, span: Span) -> TermId {
        let operand = self.tree.reference(variable, span);
        self.tree.call_primitive(primitive, vec![operand], span)
    }
}
