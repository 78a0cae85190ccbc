//! Reading SRFI 115's syntax, in which a pattern is a list.

use regex_syntax::hir::{Capture, ClassUnicode, Hir, Look};

use super::classes::{self, named, ranges, union, without};
use super::{Pattern, check_size, class};
use crate::runtime::print::brief;
use crate::runtime::{ErrorKind, Fields, Raise, Result, Runtime, Value};

/// The pattern, and the name of each submatch or `#f`.
pub fn parse<'h>(rt: &'h Runtime, sre: Value<'h>) -> Result<'h, (Pattern, Vec<Value<'h>>)> {
    let mut parser =
        Parser { rt, names: Vec::new(), parts: 0, boundaries_are_ascii: None, is_ordered: false };
    let context =
        Context { folds_case: false, is_ascii: false, captures: true, nesting: 0, outer: None };
    let tree = parser.sre(sre, context)?;
    let Parser { names, boundaries_are_ascii, is_ordered, .. } = parser;
    let has_unicode_boundary = boundaries_are_ascii == Some(false);
    Ok((Pattern { tree, submatch_count: names.len(), has_unicode_boundary, is_ordered }, names))
}

struct Parser<'h> {
    rt: &'h Runtime,
    names: Vec<Value<'h>>,
    parts: usize,
    /// `None` until a word boundary has been met.
    boundaries_are_ascii: Option<bool>,
    is_ordered: bool,
}

/// What the forms around a part say about it.
#[derive(Clone, Copy)]
struct Context<'h> {
    folds_case: bool,
    is_ascii: bool,
    captures: bool,
    nesting: usize,
    /// The innermost of them, for messages.
    outer: Option<Value<'h>>,
}

impl Context<'_> {
    /// The context within a form that starts with `head`, if that is one which only changes it.
    fn changed_by(self, head: &str) -> Option<Self> {
        Some(match head {
            "w/case" | "w/nocase" => Context { folds_case: head == "w/nocase", ..self },
            "w/unicode" | "w/ascii" => Context { is_ascii: head == "w/ascii", ..self },
            "w/nocapture" => Context { captures: false, ..self },
            _ => return None,
        })
    }

    fn everything(self) -> ClassUnicode {
        if self.is_ascii { classes::ascii() } else { classes::everything() }
    }

    fn in_its_cases(self, members: ClassUnicode) -> ClassUnicode {
        if !self.folds_case {
            return members;
        }
        let beyond = without(classes::everything(), &self.everything());
        let others = classes::in_any_case(&without(members.clone(), &beyond));
        union([members, without(others, &beyond)])
    }
}

impl<'h> Parser<'h> {
    fn refusal(&self, problem: &str, part: Value<'h>, context: Context<'h>) -> Raise<'h> {
        let place = context.outer.filter(|&outer| outer != part);
        let place = place.map(|outer| format!(" in {}", brief(self.rt, outer))).unwrap_or_default();
        Raise::error(ErrorKind::Other, format!("{problem}{place}:"), [part])
    }

    fn count_parts(&mut self, count: usize, context: Context) -> Result<'h, ()> {
        self.parts += count;
        self.rt.check_interrupt()?;
        check_size(context.nesting, self.parts)
    }

    /// The fields of a record of the bundled type `name`.
    fn record(&self, value: Value<'h>, name: &str) -> Option<Fields<'h>> {
        let (of, fields) = value.as_record()?;
        (self.rt.is_bundled_type(of) && self.rt.record_shape(of).name == name).then_some(fields)
    }

    /// The name at the front of a list, the operands, and the context of these.
    fn form(
        &self,
        sre: Value<'h>,
        context: Context<'h>,
    ) -> Option<(&'h str, Vec<Value<'h>>, Context<'h>)> {
        let (pair, _) = (sre.as_pair()?, sre.list_length()?);
        let context = Context { nesting: context.nesting + 1, outer: Some(sre), ..context };
        match pair.car().as_symbol() {
            Some(head) => Some((head.name(self.rt), pair.cdr().cars().collect(), context)),
            None => pair.car().as_string().map(|_| ("char-set", sre.cars().collect(), context)),
        }
    }

    fn sre(&mut self, sre: Value<'h>, context: Context<'h>) -> Result<'h, Hir> {
        self.count_parts(1, context)?;
        if let Some(string) = sre.as_string() {
            self.count_parts(string.len(), context)?;
            if !context.folds_case {
                return Ok(Hir::literal(string.to_string().into_bytes()));
            }
            let one = |c| class(context.in_its_cases(classes::of_chars([c])));
            return Ok(Hir::concat(string.chars().map(one).collect()));
        }
        // The first field of a compiled regular expression is its source.
        if let Some(regexp) = self.record(sre, "regexp") {
            return self.sre(regexp.get(0), Context { nesting: context.nesting + 1, ..context });
        }
        let tree = match (sre.as_symbol(), self.form(sre, context)) {
            (Some(name), _) => self.keyword(name.name(self.rt), sre, context)?,
            (_, Some((head, operands, inner))) => self.compound(head, &operands, inner)?,
            _ => None,
        };
        tree.map_or_else(|| self.set(sre, context, "a regular expression").map(class), Ok)
    }

    fn sequence(&mut self, parts: &[Value<'h>], context: Context<'h>) -> Result<'h, Hir> {
        Ok(Hir::concat(self.each(parts, context)?))
    }

    fn each(&mut self, parts: &[Value<'h>], context: Context<'h>) -> Result<'h, Vec<Hir>> {
        parts.iter().map(|&part| self.sre(part, context)).collect()
    }

    /// A name that is no set of characters.
    fn keyword(
        &mut self,
        name: &str,
        sre: Value<'h>,
        context: Context<'h>,
    ) -> Result<'h, Option<Hir>> {
        Ok(Some(match name {
            "bos" => Hir::look(Look::Start),
            "eos" => Hir::look(Look::End),
            "bol" => Hir::look(Look::StartCRLF),
            "eol" => Hir::look(Look::EndCRLF),
            "bow" => self.boundary(Look::WordStartAscii, context)?,
            "eow" => self.boundary(Look::WordEndAscii, context)?,
            "nwb" => self.boundary(Look::WordAsciiNegate, context)?,
            "word" => self.word_of(context.everything(), context)?,
            "grapheme" if context.is_ascii => class(context.everything()),
            "grapheme" => {
                self.count_parts(4000, context)?;
                classes::grapheme()
            }
            "bog" | "eog" if context.is_ascii => Hir::empty(),
            "bog" | "eog" => {
                let problem = "kont's regular expressions have no boundaries of graphemes";
                return Err(self.refusal(problem, sre, context));
            }
            _ => return Ok(None),
        }))
    }

    fn boundary(&mut self, look: Look, context: Context) -> Result<'h, Hir> {
        if *self.boundaries_are_ascii.get_or_insert(context.is_ascii) != context.is_ascii {
            let message = "a pattern cannot have word boundaries both inside and outside w/ascii";
            return Err(Raise::error(ErrorKind::Other, message, []));
        }
        Ok(Hir::look(look))
    }

    fn word(&mut self, tree: Hir, context: Context) -> Result<'h, Hir> {
        let start = self.boundary(Look::WordStartAscii, context)?;
        Ok(Hir::concat(vec![start, tree, self.boundary(Look::WordEndAscii, context)?]))
    }

    fn word_of(&mut self, mut members: ClassUnicode, context: Context) -> Result<'h, Hir> {
        members.intersect(&classes::word());
        members.intersect(&context.everything());
        self.count_parts(members.ranges().len(), context)?;
        self.word(classes::repeated(class(members), 1, None, true), context)
    }

    /// A list that is no set of characters.
    fn compound(
        &mut self,
        head: &str,
        operands: &[Value<'h>],
        context: Context<'h>,
    ) -> Result<'h, Option<Hir>> {
        let form = context.outer.expect("it is within the list");
        if let Some(changed) = context.changed_by(head) {
            return self.sequence(operands, changed).map(Some);
        }
        let count = |at: usize| {
            let count = operands.get(at).and_then(|count| count.as_fixnum()?.try_into().ok());
            count.ok_or_else(|| self.refusal("expected a count below 2^32", form, context))
        };
        let (counts, min, max) = match head {
            "*" | "zero-or-more" | "*?" | "non-greedy-zero-or-more" => (0, 0, None),
            "+" | "one-or-more" => (0, 1, None),
            "?" | "optional" | "??" | "non-greedy-optional" => (0, 0, Some(1)),
            "=" | "exactly" => (1, count(0)?, Some(count(0)?)),
            ">=" | "at-least" => (1, count(0)?, None),
            "**" | "repeated" | "**?" | "non-greedy-repeated" => match operands.get(1) {
                Some(&Value::FALSE) => (2, count(0)?, None),
                _ => (2, count(0)?, Some(count(1)?)),
            },
            _ => return self.grouping(head, operands, context),
        };
        if max.is_some_and(|max| max < min) {
            return Err(self.refusal("the least count is above the greatest", form, context));
        }
        let is_greedy = !(head.starts_with("non-greedy") || head.len() > 1 && head.ends_with('?'));
        self.is_ordered |= !is_greedy;
        let tree = self.sequence(&operands[counts..], context)?;
        Ok(Some(classes::repeated(tree, min, max, is_greedy)))
    }

    /// A list that is neither a set of characters nor a repetition.
    fn grouping(
        &mut self,
        head: &str,
        operands: &[Value<'h>],
        context: Context<'h>,
    ) -> Result<'h, Option<Hir>> {
        let form = context.outer.expect("it is within the list");
        Ok(Some(match head {
            ":" | "seq" => self.sequence(operands, context)?,
            "or" | "|" => Hir::alternation(self.each(operands, context)?),
            "$" | "submatch" => self.submatch(Value::FALSE, operands, context)?,
            "->" | "=>" | "submatch-named" => match operands {
                [name, parts @ ..] if name.as_symbol().is_some() => {
                    self.submatch(*name, parts, context)?
                }
                _ => return Err(self.refusal("expected a symbol as the name", form, context)),
            },
            "word" => {
                let tree = self.sequence(operands, context)?;
                self.word(tree, context)?
            }
            "word+" => {
                let members = union(self.sets(operands, context)?);
                self.word_of(members, context)?
            }
            "look-ahead" | "look-behind" | "neg-look-ahead" | "neg-look-behind" | "backref" => {
                let problem = format!("kont's regular expressions have no {head}");
                return Err(self.refusal(&problem, form, context));
            }
            _ => return Ok(None),
        }))
    }

    fn submatch(
        &mut self,
        name: Value<'h>,
        parts: &[Value<'h>],
        context: Context<'h>,
    ) -> Result<'h, Hir> {
        if !context.captures {
            return self.sequence(parts, context);
        }
        self.names.push(name);
        let index = self.names.len() as u32;
        Ok(Hir::capture(Capture {
            index,
            name: None,
            sub: Box::new(self.sequence(parts, context)?),
        }))
    }

    fn sets(&mut self, parts: &[Value<'h>], context: Context<'h>) -> Result<'h, Vec<ClassUnicode>> {
        parts.iter().map(|&part| self.set(part, context, "a set of characters")).collect()
    }

    /// `expected` says what may stand at this place, for the error if `sre` is no set.
    fn set(
        &mut self,
        sre: Value<'h>,
        context: Context<'h>,
        expected: &str,
    ) -> Result<'h, ClassUnicode> {
        self.count_parts(1, context)?;
        let members = match self.form(sre, context) {
            Some((head, operands, inner)) => self.combination(head, &operands, inner)?,
            None => self.simple_set(sre, context),
        };
        let problem = || self.refusal(&format!("this is not {expected}"), sre, context);
        let members = members.ok_or_else(problem)?;
        self.count_parts(members.ranges().len(), context)?;
        Ok(members)
    }

    fn simple_set(&self, sre: Value<'h>, context: Context) -> Option<ClassUnicode> {
        if let Some(name) = sre.as_symbol() {
            return named_set(name.name(self.rt), context);
        }
        let members = match self.record(sre, "char-set") {
            // Its bounds are the first code point of each range, and the one past its last.
            Some(set) => {
                let bounds =
                    set.get(0).as_vector()?.iter(self.rt).map(|it| it.as_fixnum()?.try_into().ok());
                let bounds: Vec<u32> = bounds.collect::<Option<_>>()?;
                classes::of_points(bounds.chunks_exact(2).map(|it| it[0]..=it[1].saturating_sub(1)))
            }
            None => {
                let only = || sre.as_string().filter(|it| it.len() == 1).map(|it| it.get(0));
                classes::of_chars([sre.as_char().or_else(only)?])
            }
        };
        Some(context.in_its_cases(members))
    }

    fn combination(
        &mut self,
        head: &str,
        operands: &[Value<'h>],
        context: Context<'h>,
    ) -> Result<'h, Option<ClassUnicode>> {
        let text = || {
            let text = |it: &Value| match it.as_char() {
                Some(c) => Some(c.to_string()),
                None => it.as_string().map(|string| string.to_string()),
            };
            operands.iter().map(text).collect::<Option<String>>()
        };
        Ok(match (head, operands, context.changed_by(head)) {
            (_, [_], Some(changed)) => self.sets(operands, changed)?.pop(),
            ("char-set", [_], _) => {
                text().map(|text| context.in_its_cases(classes::of_chars(text.chars())))
            }
            ("/" | "char-range", ..) => {
                let is_in_order = |ends: &[char]| ends.len() == 2 && ends[0] <= ends[1];
                let is_paired =
                    |text: &String| Vec::from_iter(text.chars()).chunks(2).all(is_in_order);
                text().filter(is_paired).map(|text| context.in_its_cases(ranges(&text)))
            }
            ("or" | "|", ..) => Some(union(self.sets(operands, context)?)),
            ("~" | "complement", ..) => {
                Some(without(context.everything(), &union(self.sets(operands, context)?)))
            }
            ("-" | "difference", [_, ..], _) => {
                let mut sets = self.sets(operands, context)?.into_iter();
                sets.next().map(|base| without(base, &union(sets)))
            }
            ("&" | "and", ..) => {
                let mut members = context.everything();
                self.sets(operands, context)?.iter().for_each(|set| members.intersect(set));
                Some(members)
            }
            _ => None,
        })
    }
}

fn named_set(name: &str, context: Context) -> Option<ClassUnicode> {
    let mut members = match name {
        "any" => classes::everything(),
        "nonl" => without(classes::everything(), &classes::of_chars(['\n', '\r'])),
        "ascii" => classes::ascii(),
        "lower-case" | "lower" | "upper-case" | "upper" if context.folds_case => {
            named("lower-case upper-case title-case")
        }
        "lower-case" | "lower" => named("lower-case"),
        "upper-case" | "upper" => named("upper-case"),
        "title-case" | "title" => named("title-case"),
        "alphabetic" | "alpha" => named("letter"),
        "numeric" | "num" | "digit" => named("digit"),
        "alphanumeric" | "alphanum" | "alnum" => named("letter digit"),
        "punctuation" | "punct" => named("punctuation"),
        "symbol" => named("symbol"),
        "graphic" | "graph" => named("letter digit punctuation symbol"),
        "whitespace" | "white" | "space" => named("whitespace"),
        "printing" | "print" => named("letter digit punctuation symbol whitespace"),
        "control" | "cntrl" if context.is_ascii => ranges("\0\x1f"),
        "control" | "cntrl" => {
            let separators = without(named("whitespace"), &named("control"));
            without(classes::everything(), &union([named("graphic"), separators]))
        }
        "hex-digit" | "xdigit" => ranges("09AFaf"),
        _ => return None,
    };
    members.intersect(&context.everything());
    Some(members)
}
