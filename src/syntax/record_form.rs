//! The two shapes of `define-record-type`, read into one description.
//!
//! Invariant: the shape is told by the third operand alone. In R7RS that is the predicate, and in
//! R6RS it is a clause or absent.

use std::rc::Rc;

use super::datum::{Datum, Syntax};
use super::identifier::Identifier;
use crate::runtime::Span;

const KEYWORDS: [&str; 9] = [
    "fields",
    "mutable",
    "immutable",
    "parent",
    "parent-rtd",
    "protocol",
    "sealed",
    "opaque",
    "nongenerative",
];

/// Each name in it is an identifier, whether it was written or is implied.
pub struct RecordForm<'s> {
    pub name: &'s Syntax,
    pub parent: Option<Parent<'s>>,
    pub constructor: Option<Syntax>,
    /// The fields that the constructor takes, unless it takes them all.
    pub parameters: Option<Vec<&'s Syntax>>,
    pub predicate: Option<Syntax>,
    pub fields: Vec<Field<'s>>,
    pub protocol: Option<&'s Syntax>,
    pub uid: Uid<'s>,
    pub is_sealed: bool,
    pub is_opaque: bool,
    pub is_r6rs: bool,
}

pub struct Field<'s> {
    pub name: &'s Syntax,
    pub accessor: Option<Syntax>,
    pub modifier: Option<Syntax>,
}

pub enum Parent<'s> {
    Named(&'s Syntax),
    /// Expressions for its type and for its constructor descriptor.
    Computed([&'s Syntax; 2]),
}

pub enum Uid<'s> {
    Generative,
    Anonymous,
    Named(&'s Syntax),
}

pub enum Fault<'s> {
    /// It has neither shape.
    Malformed,
    /// What was expected, and the part that stands there.
    Expected(&'static str, &'s Syntax),
    Other(Span, String),
}

type Result<'s, T> = std::result::Result<T, Fault<'s>>;

/// Gives the name under which a keyword was exported, for one that an import has renamed.
pub type Unrename<'a> = &'a mut dyn FnMut(&Identifier, Span) -> Option<&'static str>;

impl<'s> RecordForm<'s> {
    pub fn read(operands: &[&'s Syntax], unrename: Unrename) -> Result<'s, Self> {
        match *operands {
            [name, constructor, predicate, ref fields @ ..] if predicate.as_pair().is_none() => {
                Self::of_r7rs(name, [constructor, predicate], fields)
            }
            [names, ref clauses @ ..] => Self::of_r6rs(names, clauses, unrename),
            [] => Err(Fault::Malformed),
        }
    }

    /// The procedures that it defines.
    pub fn procedures(&self) -> impl Iterator<Item = &Syntax> {
        let of_fields = self.fields.iter().flat_map(|field| [&field.accessor, &field.modifier]);
        [&self.constructor, &self.predicate].into_iter().chain(of_fields).flatten()
    }

    /// Whether the type's name is bound. A constructor often takes that name for itself.
    pub fn binds_name(&self) -> bool {
        self.procedures().all(|procedure| procedure.as_identifier() != self.name.as_identifier())
    }

    pub fn defined_names(&self) -> Vec<Rc<str>> {
        let names = self.binds_name().then_some(self.name).into_iter().chain(self.procedures());
        names.filter_map(Syntax::as_identifier).map(|it| it.name().clone()).collect()
    }

    fn named(name: &'s Syntax, is_r6rs: bool) -> Result<'s, Self> {
        let (parent, constructor, parameters, predicate, fields, protocol) = Default::default();
        Ok(RecordForm {
            name: identifier(name)?,
            parent,
            constructor,
            parameters,
            predicate,
            fields,
            protocol,
            uid: Uid::Generative,
            is_sealed: false,
            is_opaque: false,
            is_r6rs,
        })
    }

    /// The type's name between `before` and `after`, as if it had been written at `place`.
    fn implied(&self, before: &str, after: &str, place: &Syntax) -> Syntax {
        let name = self.name.as_identifier().expect("`named` has checked it");
        let bare = name.name().strip_prefix('<').and_then(|name| name.strip_suffix('>'));
        let stem = bare.filter(|_| !self.is_r6rs).unwrap_or(name.name());
        Syntax::identifier(name.sibling(&format!("{before}{stem}{after}")), place.span)
    }

    /// A procedure's name: an identifier, `#t` for the usual name, or `#f` for no procedure.
    fn procedure(&self, part: &'s Syntax, before: &str, after: &str) -> Result<'s, Option<Syntax>> {
        match part.datum {
            Datum::Boolean(wanted) => Ok(wanted.then(|| self.implied(before, after, part))),
            _ => Ok(Some(identifier(part)?.clone())),
        }
    }

    fn of_r7rs(
        name: &'s Syntax,
        [constructor, predicate]: [&'s Syntax; 2],
        fields: &[&'s Syntax],
    ) -> Result<'s, Self> {
        let mut form = Self::named(name.as_array().map_or(name, |[name, _]| name), false)?;
        form.parent = name.as_array().map(|[_, parent]| Parent::Named(parent));
        let parts = constructor.as_list();
        let (constructor, parameters) = match parts.as_deref() {
            Some([name, parameters @ ..]) => (*name, Some(parameters.to_vec())),
            _ => (constructor, None),
        };
        (form.constructor, form.parameters) =
            (form.procedure(constructor, "make-", "")?, parameters);
        form.predicate = form.procedure(predicate, "", "?")?;
        for &spec in fields {
            let parts = spec.as_list().unwrap_or_else(|| vec![spec]);
            if !(1..=3).contains(&parts.len()) {
                return Err(Fault::Expected("(field accessor) or (field accessor modifier)", spec));
            }
            let name = identifier(parts[0])?;
            if let Some(field) = name.as_identifier()
                && form.fields.iter().any(|other| other.name.as_identifier() == Some(field))
            {
                return Err(Fault::Other(name.span, format!("there are two fields `{field}`")));
            }
            let given = |at: usize| parts.get(at).map(|part| identifier(part).cloned()).transpose();
            form.fields.push(Field { name, accessor: given(1)?, modifier: given(2)? });
        }
        Ok(form)
    }

    fn of_r6rs(names: &'s Syntax, clauses: &[&'s Syntax], unrename: Unrename) -> Result<'s, Self> {
        let mut form = Self::named(names.as_array().map_or(names, |[name, _, _]| name), true)?;
        (form.constructor, form.predicate) = match names.as_array() {
            Some([_, make, test]) => {
                (form.procedure(make, "make-", "")?, form.procedure(test, "", "?")?)
            }
            None => (Some(form.implied("make-", "", names)), Some(form.implied("", "?", names))),
        };
        let mut seen = Vec::new();
        for &clause in clauses {
            let Some((keyword, parts)) = keyword_and_parts(clause, unrename) else {
                let expected = Fault::Expected("a clause of R6RS, as (fields x y)", clause);
                // Most likely it is one of R7RS that lacks a part.
                return Err(if seen.is_empty() { Fault::Malformed } else { expected });
            };
            let sort = if keyword == "parent-rtd" { "parent" } else { keyword };
            if seen.contains(&sort) {
                return Err(Fault::Other(clause.span, format!("there are two `{sort}` clauses")));
            }
            seen.push(sort);
            form.add_clause(clause, keyword, &parts, unrename)?;
        }
        Ok(form)
    }

    fn add_clause(
        &mut self,
        clause: &'s Syntax,
        keyword: &str,
        parts: &[&'s Syntax],
        unrename: Unrename,
    ) -> Result<'s, ()> {
        let flag = |part: &'s Syntax| match part.datum {
            Datum::Boolean(truth) => Ok(truth),
            _ => Err(Fault::Expected("#t or #f", part)),
        };
        match (keyword, parts) {
            ("fields", _) => {
                let fields = parts.iter().map(|spec| self.field(spec, unrename));
                self.fields = fields.collect::<Result<_>>()?;
            }
            ("parent", [name]) => self.parent = Some(Parent::Named(identifier(name)?)),
            ("parent-rtd", &[of, descriptor]) => {
                self.parent = Some(Parent::Computed([of, descriptor]));
            }
            ("protocol", [protocol]) => self.protocol = Some(protocol),
            ("sealed", [part]) => self.is_sealed = flag(part)?,
            ("opaque", [part]) => self.is_opaque = flag(part)?,
            ("nongenerative", []) => self.uid = Uid::Anonymous,
            ("nongenerative", [Syntax { datum: Datum::Boolean(false), .. }]) => {}
            ("nongenerative", [uid]) => self.uid = Uid::Named(identifier(uid)?),
            _ => return Err(Fault::Other(clause.span, format!("malformed `{keyword}` clause"))),
        }
        Ok(())
    }

    fn field(&self, spec: &'s Syntax, unrename: Unrename) -> Result<'s, Field<'s>> {
        let shapes = "a name, (immutable name accessor) or (mutable name accessor modifier)";
        let bare = spec.as_identifier().map(|_| ("immutable", vec![spec]));
        let Some((keyword, parts)) = bare.or_else(|| keyword_and_parts(spec, unrename)) else {
            return Err(Fault::Expected(shapes, spec));
        };
        let name = match (keyword, &parts[..]) {
            ("immutable", [name] | [name, _]) | ("mutable", [name] | [name, _, _]) => *name,
            _ => return Err(Fault::Expected(shapes, spec)),
        };
        let field = name.as_identifier().ok_or(Fault::Expected("an identifier", name))?;
        let procedure = |at: usize, suffix: &str| {
            let after = format!("-{field}{suffix}");
            let implied = || Ok(Some(self.implied("", &after, name)));
            parts.get(at).map_or_else(implied, |part| self.procedure(part, "", &after))
        };
        let modifier = if keyword == "mutable" { procedure(2, "-set!")? } else { None };
        Ok(Field { name, accessor: procedure(1, "")?, modifier })
    }
}

fn identifier(part: &Syntax) -> Result<'_, &Syntax> {
    part.as_identifier().map(|_| part).ok_or(Fault::Expected("an identifier", part))
}

/// A keyword counts by its spelling, so a variable that is called `parent` does not hide it.
fn keyword_and_parts<'s>(
    list: &'s Syntax,
    unrename: Unrename,
) -> Option<(&'static str, Vec<&'s Syntax>)> {
    let (head, parts) = (list.head()?, list.as_pair()?.cdr.as_list()?);
    let known = |name: &str| KEYWORDS.into_iter().find(|&keyword| keyword == name);
    Some((known(head.name()).or_else(|| known(unrename(head, list.span)?))?, parts))
}
