//! Syntax objects as Scheme values: what a transformer takes apart and puts together.
//!
//! A syntax object wraps a piece of syntax whole, so handing a form to a transformer and getting it
//! back costs nothing, and keeps its spans. Lists and vectors of the heap may hold syntax objects.
//!
//! Invariant: an object knows whether it came from a macro's input or from a template. When the
//! transformer returns, the first kind comes back as it was, and the second is renamed with the
//! mark of that use.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::convert::{ToSyntax, ToValue, map_leaves};
use super::core::deeper;
use super::datum::{Datum, Original, Syntax};
use super::identifier::{Identifier, Mark, Origin};
use super::scope::{Referent, Scope};
use crate::runtime::primitive::from_value;
use crate::runtime::{Runtime, Span, Value};

pub struct Object {
    pub(super) syntax: Syntax,
    pub(super) context: Context,
}

/// Where the identifiers of a syntax object get their meanings.
#[derive(Clone)]
pub enum Context {
    Input(Rc<Invocation>),
    Template(Scope),
}

/// One use of a procedural macro, or one call of `eval`.
pub struct Invocation {
    pub mark: Mark,
    /// Where the use stands.
    pub scope: Scope,
    /// Where the macro was defined. It is `None` for `eval`.
    pub home: Option<Scope>,
}

/// A syntax object that is an identifier.
#[derive(Clone, Copy)]
pub struct Name<'h>(&'h Identifier, &'h Object);

from_value! { 'h;
    &'h Object, "a syntax object" => Value::as_external;
    Name<'h>,   "an identifier"   => |value| {
        let object: &Object = value.as_external()?;
        Some(Name(object.syntax.as_identifier()?, object))
    };
}

impl Context {
    pub fn scope(&self) -> &Scope {
        match self {
            Context::Input(invocation) => &invocation.scope,
            Context::Template(scope) => scope,
        }
    }

    /// The empty list is never wrapped, so that `null?` finds the end of a list.
    pub fn wrap<'h>(&self, rt: &'h Runtime, syntax: Syntax) -> Value<'h> {
        match syntax.datum {
            Datum::Nil => Value::NIL,
            _ => rt.external(Object { syntax, context: self.clone() }, 0),
        }
    }

    fn wrap_datum<'h>(
        &self,
        rt: &'h Runtime,
        mut code: ToSyntax<'h>,
        datum: Value<'h>,
    ) -> Value<'h> {
        let whole = code.convert(datum);
        if code.objects_seen == 0 {
            return self.wrap(rt, whole);
        }
        map_leaves(rt, datum, |leaf| match leaf.as_external::<Object>() {
            Some(_) => leaf,
            None => self.wrap(rt, code.convert(leaf)),
        })
    }
}

impl Object {
    pub fn span(&self) -> Span {
        self.syntax.span
    }

    /// The name of its file, and how many characters come before its start and its end.
    pub fn place(&self) -> Option<(String, [usize; 2])> {
        let (span, world) = (self.span(), self.context.scope().top.world.upgrade()?);
        let source = world.sources.containing(span).filter(|source| source.path.is_some())?;
        let count = |offset: u32| source.text[..offset as usize].chars().count();
        Some((source.name.clone(), [span.start, span.end].map(count)))
    }

    /// The identifier that `name` would be if the user had written it where this stands.
    pub fn beside<'h>(&self, rt: &'h Runtime, name: Value<'h>) -> Value<'h> {
        self.context.wrap(rt, ToSyntax::new(rt, self.span()).convert(name))
    }

    /// The identifier that `name` would be in a template of the macro whose input this is. If it
    /// `is_unique`, a binding of it captures no other.
    pub fn introduce<'h>(
        &self,
        rt: &'h Runtime,
        name: Value<'h>,
        is_unique: bool,
    ) -> Option<Value<'h>> {
        let home = self.invocation()?.home.clone()?;
        let mut identifier = ToSyntax::new(rt, self.span()).convert(name).as_identifier()?.clone();
        if is_unique {
            identifier = identifier.renamed(&home.top.world.upgrade()?.new_mark(), &home);
        }
        Some(Context::Template(home).wrap(rt, Syntax::identifier(identifier, self.span())))
    }

    /// `datum->syntax`. A syntax object inside `datum` keeps its own context.
    pub fn give_context<'h>(&'h self, rt: &'h Runtime, datum: Value<'h>) -> Value<'h> {
        let mut code = ToSyntax::new(rt, self.span());
        code.marks_of = self.syntax.as_identifier();
        self.context.wrap_datum(rt, code, datum)
    }

    /// `datum` as a template at the top level of the macro's use, or else of the program.
    pub fn at_top_level<'h>(&self, rt: &'h Runtime, datum: Value<'h>) -> Value<'h> {
        let Some(world) = self.context.scope().top.world.upgrade() else { return datum };
        let top = world.top_in_use.borrow().clone().unwrap_or_else(|| world.interaction.clone());
        Context::Template(Scope::of(top)).wrap_datum(rt, ToSyntax::new(rt, Span::NONE), datum)
    }

    /// The use of a macro whose input this is.
    pub fn invocation(&self) -> Option<&Invocation> {
        if let Context::Input(invocation) = &self.context { Some(invocation) } else { None }
    }
}

impl<'h> Name<'h> {
    pub(super) fn referent(self, rt: &Runtime) -> Referent {
        self.scope().referent(rt, self.0)
    }

    pub(super) fn identifier(self) -> &'h Identifier {
        self.0
    }

    pub(super) fn scope(self) -> &'h Scope {
        self.1.context.scope()
    }

    fn is_from_input(self) -> bool {
        matches!(self.1.context, Context::Input(_))
    }

    pub fn is_guile_keyword(self) -> bool {
        self.0.is_guile_keyword()
    }

    /// `bound-identifier=?`.
    pub fn would_capture(self, other: Name) -> bool {
        self.is_from_input() == other.is_from_input() && self.0 == other.0
    }

    /// `free-identifier=?`.
    pub fn means_the_same(self, rt: &Runtime, other: Name) -> bool {
        self.referent(rt).is_same(rt, &other.referent(rt))
    }

    /// Whether it is in a macro's input as the user wrote it, so that its symbol can stand for it.
    pub fn is_as_written(self) -> bool {
        self.is_from_input()
            && !matches!(self.0.origin(), Origin::Renamed { .. } | Origin::Fixed(_))
    }
}

/// `syntax->datum`. What holds no syntax object is returned as it is.
pub fn strip<'h>(rt: &'h Runtime, value: Value<'h>) -> Value<'h> {
    let (mut data, mut has_objects) = (ToValue::new(rt), false);
    let copy = map_leaves(rt, value, |leaf| {
        let object = leaf.as_external::<Object>();
        has_objects |= object.is_some();
        object.map_or(leaf, |object| data.convert(&object.syntax))
    });
    if has_objects { copy } else { value }
}

/// Turns the syntax objects in a transformer's output back into syntax.
pub(super) struct Unwrapper<'h> {
    rt: &'h Runtime,
    invocation: Rc<Invocation>,
    /// The place of the use, which is also that of all that a template has added.
    place: Span,
    /// How many pieces it has made.
    pub size: usize,
    /// The copies of the shared parts of the object in hand.
    copies: FxHashMap<*const Original, Syntax>,
}

impl<'h> Unwrapper<'h> {
    pub fn new(rt: &'h Runtime, invocation: Rc<Invocation>, place: Span) -> Self {
        Unwrapper { rt, invocation, place, size: 0, copies: FxHashMap::default() }
    }

    pub fn unwrap(&mut self, Object { syntax, context }: &Object) -> Syntax {
        if matches!(context, Context::Input(from) if Rc::ptr_eq(from, &self.invocation)) {
            return syntax.clone();
        }
        self.copies.clear();
        self.copy(syntax, context)
    }

    fn copy(&mut self, syntax: &Syntax, context: &Context) -> Syntax {
        self.size += 1;
        let span = if matches!(context, Context::Input(_)) { syntax.span } else { self.place };
        let Some(original) = syntax.original() else {
            return match syntax.as_identifier() {
                Some(identifier) => Syntax::identifier(self.rename(identifier, context), span),
                None => Syntax::new(syntax.datum.clone(), span),
            };
        };
        if let Some(copy) = self.copies.get(&std::ptr::from_ref(original)) {
            return copy.clone();
        }
        let copy = deeper(|| match &syntax.datum {
            Datum::Vector(vector) => {
                Syntax::vector_or_box(self.copy(&vector.elements, context), vector.is_box, span)
            }
            _ => {
                let items: Vec<_> = syntax.items().map(|item| self.copy(item, context)).collect();
                Syntax::chain(items.into_iter(), self.copy(syntax.tail(), context), span)
            }
        });
        if let Some(value) = original.get() {
            copy.pin(self.rt, value.get(self.rt));
        }
        if syntax.is_shared() {
            self.copies.insert(original, copy.clone());
        }
        copy
    }

    /// What a macro introduces is always renamed. What was kept from an earlier input, or is given
    /// to `eval`, is renamed only if it would otherwise lose its meaning.
    fn rename(&self, identifier: &Identifier, context: &Context) -> Identifier {
        let (Invocation { mark, scope, home }, from) = (&*self.invocation, context.scope());
        let is_introduced = home.is_some() && matches!(context, Context::Template(_));
        if is_introduced
            || !from
                .referent(self.rt, identifier)
                .is_same(self.rt, &scope.referent(self.rt, identifier))
        {
            return identifier.marked(mark, from, matches!(context, Context::Input(_)));
        }
        identifier.clone()
    }
}
