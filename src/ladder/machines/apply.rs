//! The last step of a call, for the machines whose values are terms and that keep a context.

use crate::ladder::context::{Context, Frame};
use crate::ladder::run::Rule;
use crate::ladder::substitute::{callee, substitute};
use crate::ladder::term::{Kind, Term};
use crate::ladder::value::{Fault, check_count};

/// Makes the call whose `last` value has come back to its `frame`, in the context `k`. Gives the
/// rule, and the control and the context that come next.
pub fn apply(frame: &Frame, last: &Term, k: &Context) -> Result<(Rule, Term, Context), Fault> {
    let (values, place) = (frame.up_to(last), frame.form.place());
    let (operator, operands) = (&values[0], &values[1..]);
    Ok(match operator.kind() {
        Kind::Prim(prim) => ("δ", prim.apply_to_terms(operands)?, k.clone()),
        _ if let Some((rule, parameters, body)) = callee(operator) => {
            check_count(parameters.len(), operands.len())?;
            (rule, substitute(&body, &parameters, operands), k.clone())
        }
        Kind::CallCc => {
            check_count(1, operands.len())?;
            let captured = Kind::Continuation(k.clone()).at(place);
            ("call/cc", Kind::App(last.clone(), vec![captured]).at(place), k.clone())
        }
        Kind::Continuation(captured) => {
            check_count(1, operands.len())?;
            ("throw", last.clone(), captured.clone())
        }
        _ => return Err(Fault::NotFunction(operator.to_value().brief())),
    })
}
