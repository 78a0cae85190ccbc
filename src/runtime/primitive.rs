//! The shape of a primitive, and the macro that defines one.
//!
//! Invariant: a primitive never calls Scheme code, never collects, and never recurses as deep as
//! its data. So compiled code calls it as it would call a C function.

pub use kont_abi::Effect;
use kont_abi::op::Op;
use rustc_hash::FxHashMap;

pub use super::heap::{Arguments, Definition, Function, Returned};
use super::{Arity, Condition, Handle, Pair, Procedure, Raise, RecordType, Result, Runtime};
use super::{Register, Str, Symbol, Value, Vector};

/// One row of the primitive table.
pub struct Primitive {
    /// A name that starts with `%` is for the bundled libraries only.
    pub name: &'static str,
    pub doc: &'static str,
    pub parameters: &'static [Parameter],
    pub arity: Arity,
    pub effect: Effect,
    pub action: Action,
    pub properties: &'static [Property],
}

/// What a row may say of its primitive, after the effect. The compilers know a primitive only by
/// these, and never by its name.
#[derive(Clone, Copy)]
pub enum Property {
    /// A call with as many arguments as the operation takes has this fast path.
    Inline(Op),
    /// The JIT calls it while compiling, if the arguments are constants that are no bignums or other
    /// objects with a header. It must be pure, and quick on those.
    Folds,
    /// The same, for the arguments that pass this test.
    FoldsIf(fn(&[Value]) -> bool),
    /// It only gives the contents of this register.
    Loads(Register),
    /// It only puts its argument in this register.
    Stores(Register),
    /// It makes a custom port or a record writer. Until a program names such a primitive, none
    /// [diverts](Primitive::may_divert).
    EnablesDiversion,
    /// A worker may call it, although its effect is `Io`. It only raises, makes an object, or uses a
    /// port: a worker cannot reach a frozen port, and can open none but in memory.
    Confined,
    /// A worker may not call it, although its effect is not `Io`.
    Unconfined,
}

/// The names that a row's properties may use.
pub mod vocabulary {
    pub use kont_abi::object::Kind;
    pub use kont_abi::op::{Arithmetic::*, CharOp, Domain::*, Op, Predicate, Relation::*};
    pub use kont_abi::port::Access;

    pub use super::Property::*;
}

#[derive(Clone, Copy)]
pub enum Action {
    /// Called only with a count that the arity accepts.
    Call(Function),
    /// A request that only the engine can meet.
    Control(Control),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// `(apply procedure argument… list)`, as a tail call.
    Apply,
    /// `(%apply-values procedure values)`: tail-calls with the values that one result stands for.
    ApplyValues,
    /// `(%call/cc (lambda (frames) …))`: tail-calls with the bare continuation, which knows
    /// nothing of winds or handlers. It must stand in tail position with a literal `lambda`.
    Capture,
    /// `(%throw frames value)`: returns the value to a bare continuation.
    Throw,
    /// `(%host argument…)`: suspends the engine, and returns what its driver answers.
    Host,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    /// What it takes, as "a pair".
    pub expects: &'static str,
    pub is_port: bool,
    pub presence: Presence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Required,
    Optional,
    Rest,
}

impl Primitive {
    pub const fn arity_of(parameters: &[Parameter]) -> Arity {
        let mut arity = Arity { min: 0, max: Some(parameters.len()) };
        let mut at = 0;
        while at < parameters.len() {
            match parameters[at].presence {
                Presence::Required => arity.min += 1,
                Presence::Optional => {}
                Presence::Rest => arity.max = None,
            }
            at += 1;
        }
        arity
    }

    #[inline]
    pub fn check_count<'h>(&self, count: usize) -> Result<'h, ()> {
        if self.arity.accepts(count) {
            Ok(())
        } else {
            Err(Raise::arity(Some(self.shown_name()), [self.arity], count))
        }
    }

    /// Whether it may meet a custom port, and have Scheme code called in its place.
    pub const fn may_divert(effect: Effect, parameters: &[Parameter]) -> bool {
        match parameters {
            [first, rest @ ..] => first.is_port || Self::may_divert(effect, rest),
            [] => matches!(effect, Effect::Io),
        }
    }

    /// Whether it may run [in a worker](super::confinement).
    pub const fn is_confined(effect: Effect, properties: &[Property]) -> bool {
        match properties {
            [Property::Confined, ..] => true,
            [Property::Unconfined, ..] => false,
            [_, rest @ ..] => Self::is_confined(effect, rest),
            [] => !matches!(effect, Effect::Io),
        }
    }

    /// The fast path of a call with `count` arguments.
    pub fn op(&self, count: usize) -> Option<Op> {
        self.properties.iter().find_map(|property| match *property {
            Property::Inline(op) if op.takes(count) => Some(op),
            _ => None,
        })
    }

    /// Whether a compiler may make this call itself, and use the result.
    pub fn folds(&self, args: &[Value]) -> bool {
        self.properties.iter().any(|property| match property {
            Property::Folds => true,
            Property::FoldsIf(test) => test(args),
            _ => false,
        }) && args.iter().all(|arg| arg.kind().is_none())
    }

    pub fn enables_diversion(&self) -> bool {
        self.properties.iter().any(|property| matches!(property, Property::EnablesDiversion))
    }

    /// What users see it called.
    pub fn shown_name(&self) -> &'static str {
        self.name.trim_start_matches('%')
    }

    /// Whether a call with so many arguments only needs its function to be called.
    #[inline]
    pub fn is_plain_call(&self, count: usize) -> bool {
        matches!(self.action, Action::Call(_)) && self.arity.accepts(count)
    }

    /// Calls `function`, which is this primitive's, and signs its errors.
    #[inline(always)]
    pub fn call<'h>(&self, function: Function, rt: &'h Runtime, args: &[Value<'h>]) -> Result<'h> {
        function.call(rt, args).map_err(|raise| self.sign(raise))
    }

    #[cold]
    pub fn sign<'h>(&self, raise: Raise<'h>) -> Raise<'h> {
        raise.by(self.shown_name())
    }
}

impl std::fmt::Debug for Primitive {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

/// The one procedure that stands for each primitive that has been used as a value.
pub(super) type Procedures = FxHashMap<&'static str, Handle>;

impl Runtime {
    pub fn primitive_procedure(&self, primitive: &'static Primitive) -> Value<'_> {
        let mut procedures = self.primitives.borrow_mut();
        let make = || self.handle(self.lasting_procedure(primitive).into());
        procedures.entry(primitive.name).or_insert_with(make).get(self)
    }
}

/// A Rust type that one argument is checked against and converted to.
pub trait FromValue<'h>: Sized {
    /// What is accepted, as "a pair".
    const EXPECTS: &'static str;
    const IS_PORT: bool = false;

    fn from_value(value: Value<'h>) -> Option<Self>;

    #[inline(always)]
    fn check(value: Value<'h>) -> Result<'h, Self> {
        Self::from_value(value).ok_or_else(|| Raise::wrong_type(Self::EXPECTS, value))
    }
}

/// The type of a parameter: `T`, `Option<T>` for an optional one, or [`Rest`].
pub trait Argument<'a, 'h>: Sized {
    const DESCRIPTION: &'static str;
    const IS_PORT: bool = false;
    const PRESENCE: Presence;

    /// Takes this parameter's share from the front of `args`.
    fn take(args: &mut &'a [Value<'h>]) -> Result<'h, Self>;
}

/// All remaining arguments.
pub type Rest<'a, 'h> = &'a [Value<'h>];

impl<'a, 'h, T: FromValue<'h>> Argument<'a, 'h> for T {
    const DESCRIPTION: &'static str = T::EXPECTS;
    const IS_PORT: bool = T::IS_PORT;
    const PRESENCE: Presence = Presence::Required;

    #[inline(always)]
    fn take(args: &mut &'a [Value<'h>]) -> Result<'h, T> {
        T::check(*args.split_off_first().expect("the engine has checked the count"))
    }
}

impl<'a, 'h, T: FromValue<'h>> Argument<'a, 'h> for Option<T> {
    const DESCRIPTION: &'static str = T::EXPECTS;
    const IS_PORT: bool = T::IS_PORT;
    const PRESENCE: Presence = Presence::Optional;

    #[inline(always)]
    fn take(args: &mut &'a [Value<'h>]) -> Result<'h, Self> {
        args.split_off_first().map(|&value| T::check(value)).transpose()
    }
}

impl<'a, 'h> Argument<'a, 'h> for Rest<'a, 'h> {
    const DESCRIPTION: &'static str = Value::EXPECTS;
    const PRESENCE: Presence = Presence::Rest;

    #[inline(always)]
    fn take(args: &mut &'a [Value<'h>]) -> Result<'h, Self> {
        Ok(std::mem::take(args))
    }
}

/// Implements [`FromValue`], a row for each type.
macro_rules! from_value {
    ($h:lifetime; $($type:ty, $expects:literal => $convert:expr;)*) => {$(
        impl<$h> $crate::runtime::primitive::FromValue<$h> for $type {
            const EXPECTS: &'static str = $expects;

            #[inline(always)]
            fn from_value(value: $crate::runtime::Value<$h>) -> Option<Self> {
                let convert: fn($crate::runtime::Value<$h>) -> Option<Self> = $convert;
                convert(value)
            }
        }
    )*};
}
pub(crate) use from_value;

from_value! { 'h;
    Value<'h>,     "any value"                    => Some;
    bool,          "a boolean"                    => Value::as_boolean;
    char,          "a character"                  => Value::as_char;
    i64,           "a fixnum"                     => Value::as_fixnum;
    usize,         "a nonnegative fixnum"         => |value| value.as_fixnum()?.try_into().ok();
    u8,            "a byte"                       => |value| value.as_fixnum()?.try_into().ok();
    f64,           "a flonum"                     => Value::as_flonum;
    Symbol<'h>,    "a symbol"                     => Value::as_symbol;
    Pair<'h>,      "a pair"                       => Value::as_pair;
    Vector<'h>,    "a vector"                     => Value::as_vector;
    Str<'h>,       "a string"                     => Value::as_string;
    Procedure<'h>, "a procedure"                  => Value::as_procedure;
    Condition<'h>, "an error object"              => Value::as_condition;
    RecordType,    "a record type"                => Value::as_record_type;
}

/// A Rust type that a primitive may return.
pub trait IntoValue<'h> {
    fn into_value(self, rt: &'h Runtime) -> Value<'h>;
}

impl<'h, T: Into<Value<'h>>> IntoValue<'h> for T {
    #[inline(always)]
    fn into_value(self, _: &'h Runtime) -> Value<'h> {
        self.into()
    }
}

impl<'h> IntoValue<'h> for f64 {
    #[inline(always)]
    fn into_value(self, rt: &'h Runtime) -> Value<'h> {
        rt.flonum(self)
    }
}

#[cold]
pub fn row_named(rows: &'static [Primitive], name: &str) -> Option<&'static Primitive> {
    rows.iter().find(|row| row.name == name)
}

/// Defines `PRIMITIVES`, a module's rows of the primitive table.
///
/// ```text
/// primitives! { rt;
///     /// The element of `vector` at `index`.
///     "vector-ref" (vector: Vector, index: usize) [Reads, Inline(Op::Ref(Kind::Vector))]
///         => vector_ref(vector, index)?;
/// }
/// ```
///
/// The parameters give the arity and the type checks. The brackets hold the [`Effect`], and then
/// each [`Property`]. The expression may use `?` and the runtime, under the name given first, and
/// its result is converted by [`IntoValue`].
macro_rules! primitives {
    ($rt:ident; $(
        $(#[doc = $doc:literal])*
        $name:literal ($($parameter:ident: $type:ty),*)
            [$effect:ident $(, $property:expr)*] => $body:expr;
    )*) => {
        pub(crate) static PRIMITIVES: &[$crate::runtime::primitive::Primitive] = &[$({
            use $crate::runtime::primitive as table;
            const PARAMETERS: &[table::Parameter] = &[$(table::Parameter {
                name: stringify!($parameter),
                expects: <$type as table::Argument>::DESCRIPTION,
                is_port: <$type as table::Argument>::IS_PORT,
                presence: <$type as table::Argument>::PRESENCE,
            }),*];
            const PROPERTIES: &[table::Property] = &[$({
                use table::vocabulary::*;
                $property
            }),*];
            struct Row;
            impl table::Definition for Row {
                const UNCONFINED: Option<&'static str> =
                    match table::Primitive::is_confined(table::Effect::$effect, PROPERTIES) {
                        true => None,
                        false => Some($name),
                    };

                #[inline(always)]
                fn run<'h>(
                    $rt: &'h $crate::runtime::Runtime,
                    mut _args: &[$crate::runtime::Value<'h>],
                ) -> $crate::runtime::Result<'h> {
                    $(let $parameter: $type = table::Argument::take(&mut _args)?;)*
                    Ok(table::IntoValue::into_value($body, $rt))
                }

                #[inline(always)]
                fn primitive() -> Option<&'static table::Primitive> {
                    let may_divert =
                        const { table::Primitive::may_divert(table::Effect::$effect, PARAMETERS) };
                    may_divert.then(|| table::row_named(PRIMITIVES, $name))?
                }
            }
            table::Primitive {
                name: $name,
                doc: concat!($($doc),*),
                parameters: PARAMETERS,
                arity: table::Primitive::arity_of(PARAMETERS),
                effect: table::Effect::$effect,
                properties: PROPERTIES,
                action: table::Action::Call({
                    kont_macros::named_after! { $name
                        extern "C-unwind" fn NAME<'h>(
                            rt: &'h $crate::runtime::Runtime,
                            args: table::Arguments<'_, 'h>,
                        ) -> table::Returned<'h> {
                            args.pass_to::<Row>(rt)
                        }
                    }
                    table::Function(kont_macros::named_after!($name NAME))
                }),
            }
        }),*];
    };
}
pub(crate) use primitives;
