//! `define-record-type`, and the forms of R6RS that ask about a record type or an enumeration.
//!
//! A constructor with a protocol comes from its type's *maker*. That takes a procedure which gets
//! all of the type's fields and returns a record, and gives the constructor. For a type with no
//! parent the maker is the protocol itself. A subtype's maker calls its parent's with a procedure
//! that adds the subtype's fields. The counts are written into this code, so the JIT inlines it
//! whole. Where only the run can tell the parent, `(kont internal records)` does the same.
//!
//! Invariant: the procedures find their type in a variable that no program can name, so assigning
//! or shadowing the type's name changes nothing.

use std::cell::RefCell;
use std::rc::Rc;

use kont_abi::object::MAX_RECORD_FIELDS;

use super::body::Init;
use super::specials::{Special, Use};
use super::{Body, Expansion};
use crate::runtime::{ErrorKind, Span};
use crate::syntax::binding::{Binding, Variable};
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, SyntaxError, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Known, Layout, RecordName, RecordOperation, TermId};
use crate::syntax::record_form::{Fault, Parent, RecordForm, Uid};

const PROCEDURAL: &str = "kont/internal/records";

pub(super) fn define_record_type(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    if form.operands.len() > MAX_RECORD_FIELDS + 3 {
        return Err(too_many_fields(form.span).into());
    }
    let mut unrename = |keyword: &Identifier, span| match this.binding(keyword, span) {
        Ok(Some(Binding::Special(special))) => Some(special.name),
        _ => None,
    };
    let record = RecordForm::read(&form.operands, &mut unrename).map_err(|fault| match fault {
        Fault::Malformed => form.malformed(),
        Fault::Expected(expected, part) => form.expected(expected, part),
        Fault::Other(span, message) => malformed(span, message).into(),
    })?;
    let (may_read_old, code) = (!body.is_empty(), Emitter(form.span));
    RecordExpansion { this, form, body, record: &record, may_read_old, code }.define()
}

/// `(record-type-descriptor name)`
pub(super) fn type_descriptor(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [name] = form.operands[..] else { return Err(form.malformed()) };
    let code = Emitter(form.span);
    let of = record_name(this, form, name)?.map(|known| code.variable(&known.of));
    this.expression(of.as_ref().unwrap_or(name))
}

/// `(record-constructor-descriptor name)`
pub(super) fn constructor_descriptor(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [name] = form.operands[..] else { return Err(form.malformed()) };
    let known = record_name(this, form, name)?;
    let [_, descriptor] = descriptors(this, Emitter(form.span), name, known.as_deref())?;
    this.expression(&descriptor)
}

/// `(%enumerated enumeration given symbol …)` quotes `given`, which must be spelt as one of the
/// symbols is. A literal of `syntax-rules` would compare bindings instead.
pub(super) fn enumerated(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [enumeration, given, ref symbols @ ..] = form.operands[..] else {
        return Err(form.malformed());
    };
    let (enumeration, symbol) = (form.identifier(enumeration)?, form.identifier(given)?);
    if !symbols.iter().any(|it| it.is(symbol.name())) {
        let message = format!("`{symbol}` is not a symbol of the enumeration `{enumeration}`");
        return Err(malformed(given.span, message).into());
    }
    Ok(this.tree.quote(given))
}

/// What the definition of `name` has told. Any other variable may still hold a record type.
fn record_name(this: &mut Expansion, form: &Use, name: &Syntax) -> Result<Option<Rc<RecordName>>> {
    match this.binding(form.identifier(name)?, name.span)? {
        Some(Binding::Variable(variable)) => Ok(match variable.known.get() {
            Some(Known::RecordName(known)) if !variable.is_set.get() => {
                known.borrow().clone().inspect(|known| known.is_relied_on.set(true))
            }
            _ => None,
        }),
        Some(_) => Err(form.expected("the name of a record type", name)),
        None => Ok(None),
    }
}

/// Expressions for the type that `name` stands for, and for its constructor descriptor.
fn descriptors(
    this: &mut Expansion,
    code: Emitter,
    name: &Syntax,
    known: Option<&RecordName>,
) -> Result<[Syntax; 2]> {
    let of = known.map_or_else(|| name.clone(), |known| code.variable(&known.of));
    let maker = match known.map(|known| &known.layout) {
        Some(Layout::Dynamic { descriptor }) => return Ok([of, code.variable(descriptor)]),
        Some(Layout::Static { maker: Some(maker), .. }) => code.variable(maker),
        _ => code.boolean(false),
    };
    Ok([of.clone(), code.call_bundled(this, "descriptor-with-maker", [of, maker])?])
}

fn too_many_fields(span: Span) -> SyntaxError {
    let message = format!("a record type may have at most {MAX_RECORD_FIELDS} fields");
    SyntaxError::new(ErrorKind::Limit, span, message)
}

struct RecordExpansion<'a, 'e> {
    this: &'a mut Expansion<'e>,
    form: &'a Use<'a>,
    body: &'a mut Body,
    record: &'a RecordForm<'a>,
    may_read_old: bool,
    code: Emitter,
}

impl RecordExpansion<'_, '_> {
    fn define(mut self) -> Result<()> {
        let (record, code) = (self.record, self.code);
        let known = match &record.parent {
            None => self.with_layout(code.boolean(false), &[], None)?,
            Some(Parent::Computed(parts)) => self.without_layout(parts.map(Syntax::clone))?,
            Some(Parent::Named(name)) => {
                match record_name(self.this, self.form, name)?.as_deref() {
                    Some(RecordName { of, layout: Layout::Static { fields, maker }, .. }) => {
                        let maker = maker.as_ref().filter(|_| record.is_r6rs);
                        self.with_layout(code.variable(of), fields, maker)?
                    }
                    _ if record.parameters.is_some() => {
                        return Err(self.form.expected("the name of a record type", name));
                    }
                    known => {
                        let parent = descriptors(self.this, code, name, known)?;
                        self.without_layout(parent)?
                    }
                }
            }
        };
        if let Some(predicate) = &record.predicate {
            self.operation(predicate, &known.of, RecordOperation::Test)?;
        }
        if record.binds_name() {
            let variable = self.bind(record.name, Init::Variable(known.of.clone()))?;
            let first = || Known::RecordName(RefCell::default());
            // At top level a name may be defined again.
            if let Known::RecordName(latest) = variable.known.get_or_init(first) {
                latest.replace(Some(Rc::new(known)));
            }
        }
        Ok(())
    }

    /// Defines the type, the constructor and the fields' procedures, given the inherited fields.
    fn with_layout(
        &mut self,
        parent: Syntax,
        inherited: &[Identifier],
        parent_maker: Option<&Variable>,
    ) -> Result<RecordName> {
        let (record, code) = (self.record, self.code);
        let own = record.fields.iter().filter_map(|field| field.name.as_identifier());
        let fields: Vec<Identifier> = inherited.iter().chain(own).cloned().collect();
        if fields.len() > MAX_RECORD_FIELDS {
            return Err(too_many_fields(self.form.span).into());
        }
        let of = self.make_type(parent)?;
        let maker = self.maker(inherited.len(), fields.len(), parent_maker)?;
        match (&record.constructor, &maker) {
            (None, _) => {}
            (Some(name), None) => {
                let operation = RecordOperation::Construct {
                    fields: self.initialised(&fields, inherited.len())?,
                    field_count: fields.len(),
                };
                self.operation(name, &of, operation)?;
            }
            (Some(name), Some(maker)) => {
                let (make, all) =
                    (code.primitive(self.this, "%make-record"), code.names(fields.len()));
                let finish = code.finisher(&all, code.call(make, &[&[code.variable(&of)], &all]));
                self.bind(name, Init::Expression(code.list([code.variable(maker), finish])))?;
            }
        }
        for (at, field) in (inherited.len()..).zip(&record.fields) {
            let (get, set) = (RecordOperation::Get(at), RecordOperation::Set(at));
            for (name, operation) in [(&field.accessor, get), (&field.modifier, set)] {
                name.iter().try_for_each(|name| self.operation(name, &of, operation.clone()))?;
            }
        }
        Ok(RecordName::new(of, Layout::Static { fields, maker }))
    }

    /// The same, given expressions for the parent's type and its constructor descriptor.
    fn without_layout(&mut self, [parent, parent_descriptor]: [Syntax; 2]) -> Result<RecordName> {
        let (record, code) = (self.record, self.code);
        let of = self.make_type(parent)?;
        let protocol = record.protocol.map_or_else(|| code.boolean(false), Syntax::clone);
        let operands = [code.variable(&of), parent_descriptor, protocol];
        let value = code.call_bundled(self.this, "make-record-constructor-descriptor", operands)?;
        let descriptor = self.hidden(value)?;
        if let Some(name) = &record.constructor {
            let value =
                code.call_bundled(self.this, "record-constructor", [code.variable(&descriptor)])?;
            self.bind(name, Init::Expression(value))?;
        }
        for (at, field) in (0..).zip(&record.fields) {
            let procedures =
                [("record-accessor", &field.accessor), ("record-mutator", &field.modifier)];
            for (maker, name) in procedures {
                let Some(name) = name else { continue };
                let operands = [code.variable(&of), Syntax::new(Datum::Fixnum(at), code.0)];
                let value = code.call_bundled(self.this, maker, operands)?;
                self.bind(name, Init::Expression(value))?;
            }
        }
        Ok(RecordName::new(of, Layout::Dynamic { descriptor }))
    }

    fn make_type(&mut self, parent: Syntax) -> Result<Variable> {
        let (record, code, rt) = (self.record, self.code, self.this.rt());
        let uid = match record.uid {
            Uid::Generative => code.boolean(false),
            Uid::Named(uid) => uid.clone(),
            Uid::Anonymous => {
                let name = self.form.identifier(record.name)?.name().clone();
                Syntax::atom(rt, rt.uninterned(name).into(), code.0)
            }
        };
        let fields = record.fields.iter().map(|field| {
            let accessor = field.accessor.clone().unwrap_or_else(|| code.boolean(false));
            code.list([field.name.clone(), accessor].into_iter().chain(field.modifier.clone()))
        });
        let value = code.list([
            code.primitive(self.this, "%define-record-type"),
            code.quote(record.name.clone()),
            parent,
            code.quote(uid),
            // No program can name a bundled type of R7RS, and the test of a sealed type is shorter.
            code.boolean(record.is_sealed || self.this.top.is_bundled() && !record.is_r6rs),
            code.boolean(record.is_opaque),
            code.quote(code.list(fields)),
        ]);
        // The fields of a bundled type are not printed, unless it is a type of condition.
        if self.this.top.is_bundled() && !self.form.identifier(record.name)?.name().starts_with('&')
        {
            return self.hidden(code.list([code.primitive(self.this, "%hide-fields"), value]));
        }
        self.hidden(value)
    }

    /// `None` if neither the type nor an ancestor has a protocol.
    fn maker(
        &mut self,
        inherited: usize,
        count: usize,
        parent_maker: Option<&Variable>,
    ) -> Result<Option<Variable>> {
        let (code, all) = (self.code, self.code.names(count));
        let (theirs, own) = all.split_at(inherited);
        let [finish, next, arguments] = ["finish", "next", "arguments"].map(|it| code.name(it));
        let default = || {
            let constructor = match self.record.parent {
                None => next.clone(),
                Some(_) => code.lambda(&all, code.call(code.call(next.clone(), &[theirs]), &[own])),
            };
            code.lambda(std::slice::from_ref(&next), constructor)
        };
        let protocol = match (self.record.protocol, parent_maker) {
            (None, None) => return Ok(None),
            (None, Some(_)) => default(),
            (Some(protocol), _) if protocol.starts_with("lambda") => protocol.clone(),
            (Some(protocol), _) => code.special("or", [protocol.clone(), default()]),
        };
        let protocol = self.hidden(protocol)?;
        if self.record.parent.is_none() {
            return Ok(Some(protocol));
        }
        let finished = code.call(finish.clone(), &[&all]);
        let next = match parent_maker {
            None => code.finisher(theirs, code.finisher(own, finished)),
            Some(maker) => {
                let parent = code.list([code.variable(maker), code.finisher(theirs, finished)]);
                let record = [code.primitive(self.this, "apply"), parent, arguments.clone()];
                code.special("lambda", [arguments, code.finisher(own, code.list(record))])
            }
        };
        self.hidden(code.lambda(&[finish], code.list([code.variable(&protocol), next]))).map(Some)
    }

    /// The field that each argument of the constructor is for.
    fn initialised(&self, all: &[Identifier], inherited: usize) -> Result<Vec<usize>> {
        let Some(parameters) = &self.record.parameters else { return Ok((0..all.len()).collect()) };
        let mut fields = Vec::new();
        for parameter in parameters {
            let identifier = self.form.identifier(parameter)?;
            let of_parent = || all[..inherited].iter().rposition(|it| it.is(identifier.name()));
            let fault = match all.iter().rposition(|it| it == identifier).or_else(of_parent) {
                None => "is not a field of this record type",
                Some(field) if fields.contains(&field) => "is given to the constructor twice",
                Some(field) => {
                    fields.push(field);
                    continue;
                }
            };
            return Err(malformed(parameter.span, format!("`{identifier}` {fault}")).into());
        }
        Ok(fields)
    }

    /// Defines a variable that no program can name.
    fn hidden(&mut self, value: Syntax) -> Result<Variable> {
        let (name, span) = (self.form.identifier(self.record.name)?, self.form.span);
        let variable = if self.this.is_at_top() {
            self.this.new_global(&self.this.top, name, span)?
        } else {
            Variable::local(name.name().clone())
        };
        self.body.define(variable.clone(), Init::Expression(value), span);
        Ok(variable)
    }

    fn bind(&mut self, name: &Syntax, value: Init) -> Result<Variable> {
        let identifier = self.form.identifier(name)?;
        let variable =
            self.this.define_variable(identifier, self.may_read_old, name.span, self.body)?;
        self.body.define(variable.clone(), value, name.span);
        Ok(variable)
    }

    /// Defines a procedure whose calls become the operation itself, unless it may be replaced.
    fn operation(
        &mut self,
        name: &Syntax,
        of: &Variable,
        operation: RecordOperation,
    ) -> Result<()> {
        let variable = self.bind(name, Init::RecordProcedure(of.clone(), operation.clone()))?;
        if variable.global.is_none() || !self.this.top.survey.borrow().may_replace(&variable.name) {
            variable.known.get_or_init(|| Known::Record(of.clone(), operation));
        }
        Ok(())
    }
}

/// Writes code that stands at one place. The names that it binds hide nothing from the program,
/// since none of the program's code is put within their scope.
#[derive(Clone, Copy)]
struct Emitter(Span);

impl Emitter {
    fn list(
        self,
        items: impl IntoIterator<Item = Syntax, IntoIter: DoubleEndedIterator>,
    ) -> Syntax {
        Syntax::list(items.into_iter(), self.0)
    }

    fn boolean(self, truth: bool) -> Syntax {
        Syntax::new(Datum::Boolean(truth), self.0)
    }

    fn name(self, name: &str) -> Syntax {
        Syntax::identifier(Identifier::new(name), self.0)
    }

    fn names(self, count: usize) -> Vec<Syntax> {
        (1..=count).map(|at| self.name(&format!("x{at}"))).collect()
    }

    fn fixed(self, name: &str, binding: Binding) -> Syntax {
        Syntax::identifier(Identifier::fixed(name, binding), self.0)
    }

    fn variable(self, variable: &Variable) -> Syntax {
        self.fixed(&variable.name, Binding::Variable(variable.clone()))
    }

    fn primitive(self, this: &Expansion, name: &str) -> Syntax {
        let primitive = (this.world.bundle.primitive)(name).expect("a primitive of this name");
        self.fixed(name, Binding::Primitive(primitive))
    }

    fn special<const N: usize>(self, keyword: &str, operands: [Syntax; N]) -> Syntax {
        Syntax::cons(Special::keyword(keyword, self.0), self.list(operands), self.0)
    }

    fn quote(self, datum: Syntax) -> Syntax {
        self.special("quote", [datum])
    }

    fn lambda(self, parameters: &[Syntax], body: Syntax) -> Syntax {
        self.special("lambda", [self.list(parameters.iter().cloned()), body])
    }

    /// A procedure that a protocol is given. Its name is for the error of a wrong count.
    fn finisher(self, parameters: &[Syntax], body: Syntax) -> Syntax {
        let name = self.name("record constructor");
        let binding = self.list([name.clone(), self.lambda(parameters, body)]);
        self.special("let", [self.list([binding]), name])
    }

    fn call(self, operator: Syntax, operands: &[&[Syntax]]) -> Syntax {
        Syntax::cons(operator, self.list(operands.concat()), self.0)
    }

    fn call_bundled<const N: usize>(
        self,
        this: &mut Expansion,
        name: &str,
        operands: [Syntax; N],
    ) -> Result<Syntax> {
        Ok(self.call(self.fixed(name, this.bundled(PROCEDURAL, name)?), &[&operands]))
    }
}
