//! Error objects, which are also the compound conditions of R6RS.
//!
//! A simple condition is a record whose type descends from `&condition`. The bundled libraries
//! define those types, and only when a program uses them, so they are known here by their names.
//!
//! Invariant: every error object has a kind, a message and irritants. One that was made of simple
//! conditions takes them from those, and keeps its parts. Any other has no parts, and
//! `(kont internal conditions)` works out the simple conditions that it implies.

use super::{ErrorKind, Fields, Kind, RecordType, Runtime, SourceId, Span, Value, print};

/// How many irritants a description shows.
const MAX_IRRITANTS: usize = 20;

#[derive(Clone, Copy)]
pub struct Condition<'h>(Fields<'h>);

/// What a bundled procedure has found wrong, for hints. The message says the same in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Complaint {
    /// The first irritant is not this, which reads as "a pair" does.
    Expected(String),
    /// The first irritant is no index into something of this length.
    IndexBeyond(usize),
    /// A format has fewer directives than there are arguments.
    UnusedArguments,
    /// A local variable was read before its definition had run.
    Uninitialised,
    /// An exception handler has returned from a `raise`.
    HandlerReturned,
}

impl Complaint {
    /// Those that carry nothing. An error object holds the index of one of these as a character.
    const BARE: [Complaint; 3] =
        [Complaint::UnusedArguments, Complaint::Uninitialised, Complaint::HandlerReturned];
}

#[derive(Clone, Copy)]
enum Field {
    Kind,
    /// What R7RS calls the message. For a bundled procedure's error, it starts with that one's name.
    Message,
    Irritants,
    /// The procedure at fault, or `#f`.
    Who,
    /// What R6RS calls the message, which never starts with that name.
    Text,
    Detail,
    Parts,
    /// The place, as three fixnums.
    Source,
    Start,
    End,
    /// A [`Complaint`] or `#f`. Each sort has a type of its own.
    Complaint,
}

const PLACE: [Field; 3] = [Field::Source, Field::Start, Field::End];

impl<'h> Condition<'h> {
    pub fn new(rt: &'h Runtime, kind: ErrorKind, message: Value<'h>, irritants: Value<'h>) -> Self {
        let (kind, none) = (Value::small(kind as i32), Value::FALSE);
        let [source, start, end] = Self::encode(Span::NONE);
        let fields =
            [kind, message, irritants, none, message, none, none, source, start, end, none];
        Condition(rt.fields(Kind::Condition, &fields))
    }

    /// The compound of a list of simple conditions.
    pub fn of_parts(rt: &'h Runtime, parts: Value<'h>) -> Self {
        let first = |name| parts.cars().find_map(|part| simple_of_type(rt, part, name));
        let field = |name| first(name)?.iter().next();
        let kinds = [
            ("&i/o-filename", ErrorKind::File),
            ("&lexical", ErrorKind::Read),
            ("&syntax", ErrorKind::Syntax),
        ];
        let kind = kinds.into_iter().find_map(|(name, kind)| first(name).map(|_| kind));
        let message = field("&message").unwrap_or_else(|| rt.string("").into());
        let irritants = field("&irritants").unwrap_or(Value::NIL);
        Condition::new(rt, kind.unwrap_or(ErrorKind::User), message, irritants)
            .blaming(rt, field("&who").into())
            .with_parts(rt, parts)
    }

    /// Names the procedure at fault, and leaves the message as it is.
    pub fn blaming(self, rt: &'h Runtime, who: Value<'h>) -> Self {
        self.with(rt, Field::Who, who)
    }

    /// Names the procedure at fault, unless `who` is `#f`, and makes the message start with its name.
    pub fn signed(self, rt: &'h Runtime, who: Value<'h>) -> Self {
        if !who.is_true() {
            return self;
        }
        let message = self.blaming(rt, who).headline(rt);
        self.with(rt, Field::Message, rt.string(&message).into())
    }

    /// See [`super::Raise::with_detail`].
    pub fn with_detail(self, rt: &'h Runtime, detail: Value<'h>) -> Self {
        self.with(rt, Field::Detail, detail)
    }

    pub fn with_parts(self, rt: &'h Runtime, parts: Value<'h>) -> Self {
        self.with(rt, Field::Parts, parts)
    }

    pub fn with_complaint(self, rt: &'h Runtime, complaint: Complaint) -> Self {
        let encoded = match complaint {
            Complaint::Expected(expected) => rt.string(&expected).into(),
            Complaint::IndexBeyond(length) => length.into(),
            bare => {
                let index = Complaint::BARE.iter().position(|it| *it == bare);
                char::from(index.expect("all the others are listed") as u8).into()
            }
        };
        self.with(rt, Field::Complaint, encoded)
    }

    pub fn complaint(self) -> Option<Complaint> {
        let encoded = self.get(Field::Complaint);
        if let Some(expected) = encoded.as_string() {
            Some(Complaint::Expected(expected.to_string()))
        } else if let Some(length) = encoded.as_fixnum() {
            Some(Complaint::IndexBeyond(length as usize))
        } else {
            Complaint::BARE.get(encoded.as_char()? as usize).cloned()
        }
    }

    pub fn kind(self) -> ErrorKind {
        ErrorKind::ALL[self.number(Field::Kind) as usize].0
    }

    pub fn message(self) -> Value<'h> {
        self.get(Field::Message)
    }

    pub fn irritants(self) -> Value<'h> {
        self.get(Field::Irritants)
    }

    pub fn who(self) -> Value<'h> {
        self.get(Field::Who)
    }

    /// The message without the name of the procedure at fault.
    pub fn text(self) -> Value<'h> {
        self.get(Field::Text)
    }

    pub fn detail(self) -> Value<'h> {
        self.get(Field::Detail)
    }

    /// The procedure that gets it if no handler does, as for Guile's `exit`. Its detail is then a
    /// list of `quit`, that procedure, and more.
    pub fn last_resort(self, rt: &'h Runtime) -> Option<Value<'h>> {
        let mut detail = self.detail().cars();
        (detail.next()?.as_symbol()?.name(rt) == "quit").then(|| detail.next())?
    }

    /// The list of simple conditions that it was made of, or `#f`.
    pub fn parts(self) -> Value<'h> {
        self.get(Field::Parts)
    }

    /// Whether a program may go on after it, though no handler has taken it.
    pub fn is_warning(self, rt: &'h Runtime) -> bool {
        let has = |name| self.parts().cars().any(|part| simple_of_type(rt, part, name).is_some());
        has("&warning") && !has("&serious")
    }

    /// Where the object was first raised, or [`Span::NONE`].
    pub fn place(self) -> Span {
        let [source, start, end] = PLACE.map(|field| self.number(field));
        Span { source: SourceId(source), start, end }
    }

    pub fn set_place(self, rt: &'h Runtime, place: Span) {
        for (field, number) in PLACE.into_iter().zip(Self::encode(place)) {
            self.with(rt, field, number);
        }
    }

    /// The procedure at fault, the message, each irritant, and what any other part has to tell.
    pub fn describe(self, rt: &'h Runtime) -> String {
        let mut text = self.headline(rt);
        let has_message = self.text().as_string().is_none_or(|text| text.len() > 0);
        let irritants = self.irritants().cars().map(|irritant| print::brief(rt, irritant));
        let particulars = self.parts().cars().filter_map(|part| particulars(rt, part, has_message));
        for (at, item) in irritants.chain(particulars).take(MAX_IRRITANTS + 1).enumerate() {
            text += if text.is_empty() || text.ends_with(' ') { "" } else { " " };
            text += if at < MAX_IRRITANTS { &item } else { "..." };
        }
        text
    }

    fn headline(self, rt: &'h Runtime) -> String {
        let plain = |value: Value<'h>| {
            value.as_string().map_or_else(|| print::brief(rt, value), |text| text.to_string())
        };
        let who = match self.who().as_symbol() {
            Some(who) => who.name(rt).to_owned(),
            None if self.who().is_true() => plain(self.who()),
            None => return plain(self.text()),
        };
        who + ": " + &plain(self.text())
    }

    fn encode(place: Span) -> [Value<'h>; 3] {
        [place.source.0, place.start, place.end].map(|number| Value::small(number as i32))
    }

    fn get(self, field: Field) -> Value<'h> {
        self.0.get(field as usize)
    }

    fn with(self, rt: &'h Runtime, field: Field, value: Value<'h>) -> Self {
        self.0.set(rt, field as usize, value);
        self
    }

    fn number(self, field: Field) -> u32 {
        self.get(field).as_fixnum().expect("this field holds a fixnum") as u32
    }
}

fn is_named(rt: &Runtime, of: RecordType, name: &str) -> bool {
    rt.record_shape(of).name == name
}

/// The fields of `value`, if its type or an ancestor has this name.
fn simple_of_type<'h>(rt: &Runtime, value: Value<'h>, name: &str) -> Option<Fields<'h>> {
    let (of, fields) = value.as_record()?;
    rt.lineage(of).any(|of| is_named(rt, of, name)).then_some(fields)
}

/// What a simple condition adds to the message and the irritants. Beside a message, a type with no
/// fields adds nothing.
fn particulars<'h>(rt: &'h Runtime, part: Value<'h>, has_message: bool) -> Option<String> {
    let (of, fields) = part.as_record()?;
    let (shape, show) =
        (rt.record_shape(of), |value| print::brief(rt, (rt.strip_syntax)(rt, value)));
    match (&*shape.name, &fields.iter().collect::<Vec<_>>()[..]) {
        ("&who" | "&message" | "&irritants", _) => None,
        ("&syntax", &[form, Value::FALSE]) if has_message => form.is_true().then(|| show(form)),
        ("&syntax", &[form, subform]) if has_message => {
            Some(format!("{} in {}", show(subform), show(form)))
        }
        (name, []) => (!has_message).then(|| name.to_owned()),
        (name, values) => {
            let field = |(names, &value): (&super::FieldNames, _)| {
                format!(" {}: {}", names.field, show(value))
            };
            Some(format!(
                "({name}{})",
                shape.fields.iter().zip(values).map(field).collect::<String>()
            ))
        }
    }
}

impl<'h> From<Condition<'h>> for Value<'h> {
    fn from(condition: Condition<'h>) -> Self {
        condition.0.into()
    }
}

impl<'h> Value<'h> {
    pub fn as_condition(self) -> Option<Condition<'h>> {
        self.as_fields(Kind::Condition).map(Condition)
    }
}

impl Runtime {
    /// `value` if it is an error object, and for a simple condition, the compound of that alone.
    pub fn error_object<'h>(&'h self, value: Value<'h>) -> Option<Condition<'h>> {
        value.as_condition().or_else(|| {
            let root = self.lineage(value.as_record()?.0).last()?;
            let is_simple = self.record_uid(root)?.as_symbol()?.name(self) == "&condition";
            is_simple.then(|| Condition::of_parts(self, self.list([value])))
        })
    }
}
