//! `define-record-type`.
//!
//! Invariant: the procedures find their type in a variable that no program can name, so assigning
//! or shadowing the type's name changes nothing.

use kont_abi::object::MAX_RECORD_FIELDS;

use super::body::Init;
use super::specials::Use;
use super::{Body, Expansion};
use crate::runtime::ErrorKind;
use crate::syntax::binding::Variable;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, SyntaxError, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Known, RecordOperation};

pub(super) fn define_record_type(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let has_predicate = form.operands.get(2).is_some_and(|part| part.as_identifier().is_some());
    let mut clauses = form.operands.iter().skip(1).take(2);
    if !has_predicate && clauses.any(|part| part.starts_with("fields")) {
        return Err(
            form.fault(form.span, "this is a record of R6RS; kont has those of R7RS".into())
        );
    }
    let [name, constructor, predicate, ref specs @ ..] = form.operands[..] else {
        return Err(form.malformed());
    };
    if specs.len() > MAX_RECORD_FIELDS {
        let message = format!("a record type may have at most {MAX_RECORD_FIELDS} fields");
        return Err(SyntaxError::new(ErrorKind::Limit, form.span, message).into());
    }
    let (mut fields, mut described, mut procedures) = (Vec::new(), Vec::new(), Vec::new());
    for (at, &spec) in specs.iter().enumerate() {
        let parts = spec.as_list().unwrap_or_else(|| vec![spec]);
        if !(1..=3).contains(&parts.len()) {
            return Err(form.expected("(field accessor) or (field accessor modifier)", spec));
        }
        let field = form.identifier(parts[0])?;
        if fields.contains(&field) {
            return Err(malformed(parts[0].span, format!("there are two fields `{field}`")).into());
        }
        fields.push(field);
        let operations = [RecordOperation::Get(at), RecordOperation::Set(at)];
        procedures.extend(parts[1..].iter().copied().zip(operations));
        described.push(Syntax::list(parts.into_iter().cloned(), spec.span));
    }
    let is_wanted = |part: &Syntax| !matches!(part.datum, Datum::Boolean(false));
    if is_wanted(predicate) {
        procedures.insert(0, (predicate, RecordOperation::Test));
    }
    if is_wanted(constructor) {
        procedures.insert(0, construction(form, constructor, &fields)?);
    }

    let (type_name, may_read_old) = (form.identifier(name)?, !body.is_empty());
    let of = match this.depth {
        0 => this.new_global(&this.top, type_name, form.span)?,
        _ => Variable::local(type_name.name().clone()),
    };
    let fields = Syntax::list(described.into_iter(), form.span);
    body.define(of.clone(), Init::RecordType { name: name.clone(), fields }, form.span);
    // A constructor often has the name of its type.
    if procedures.iter().all(|(procedure, _)| procedure.as_identifier() != Some(type_name)) {
        let variable = this.define_variable(type_name, may_read_old, name.span, body)?;
        body.define(variable, Init::Variable(of.clone()), form.span);
    }
    for (procedure, operation) in procedures {
        let name = form.identifier(procedure)?;
        let variable = this.define_variable(name, may_read_old, procedure.span, body)?;
        if this.depth > 0 || !this.top.survey.borrow().may_change(name.name()) {
            variable.known.get_or_init(|| Known::Record(of.clone(), operation.clone()));
        }
        body.define(variable, Init::RecordProcedure(of.clone(), operation), procedure.span);
    }
    Ok(())
}

/// The constructor's name, and what it does. A bare name takes all the fields.
fn construction<'s>(
    form: &Use,
    spec: &'s Syntax,
    all: &[&Identifier],
) -> Result<(&'s Syntax, RecordOperation)> {
    let (parts, field_count) = (spec.as_list(), all.len());
    let Some([name, parameters @ ..]) = parts.as_deref() else {
        let fields = (0..field_count).collect();
        return Ok((spec, RecordOperation::Construct { fields, field_count }));
    };
    let mut fields = Vec::new();
    for parameter in parameters {
        let identifier = form.identifier(parameter)?;
        let fault = match all.iter().position(|field| *field == identifier) {
            None => "is not a field of this record type",
            Some(field) if fields.contains(&field) => "is given to the constructor twice",
            Some(field) => {
                fields.push(field);
                continue;
            }
        };
        return Err(malformed(parameter.span, format!("`{identifier}` {fault}")).into());
    }
    Ok((name, RecordOperation::Construct { fields, field_count }))
}
