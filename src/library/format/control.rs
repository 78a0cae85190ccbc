//! Walking a template: which of its parts are filled in, how often, and with which arguments.

use smallvec::SmallVec;

use super::directive::{self, Directive, Parameter};
use super::text::Case;
use super::{Flavour, Formatter};
use crate::runtime::primitive::FromValue;
use crate::runtime::walk;
use crate::runtime::{Complaint, Raise, Result, Str, Value};

/// How deep `~?` and the directives that come in pairs may nest. They recurse on the host's stack.
const MAX_NESTING: usize = 16;

pub struct Arguments<'a, 'h> {
    all: &'a [Value<'h>],
    next: usize,
    /// In a turn of `~:{`, whether it is the last.
    is_last_sublist: bool,
}

impl<'a, 'h> Arguments<'a, 'h> {
    fn new(all: &'a [Value<'h>]) -> Self {
        Arguments { all, next: 0, is_last_sublist: true }
    }

    fn remaining(&self) -> usize {
        self.all.len() - self.next
    }
}

/// How the filling in of a part has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    End,
    /// By `~^`, which leaves the innermost `~{`, `~<` or template, or a turn of `~:{`.
    Escape,
    /// By `~:^`, which leaves the whole of a `~:{`.
    EscapeAll,
}

/// The parts between an opening and a closing directive, each with the directive that ends it.
type Clauses<'t> = [(&'t str, Directive)];

impl<'h> Formatter<'h> {
    /// Fills in the outermost template.
    pub fn whole(&mut self, arguments: &[Value<'h>]) -> Result<'h, ()> {
        let mut arguments = Arguments::new(arguments);
        self.part(&self.template.to_string(), &mut arguments)?;
        if arguments.remaining() > 0 && !self.may_skip_arguments {
            let fault = self.fault("more arguments than directives");
            return Err(fault.with_complaint(Complaint::UnusedArguments));
        }
        Ok(())
    }

    pub fn next(&self, arguments: &mut Arguments<'_, 'h>) -> Result<'h> {
        let argument = arguments.all.get(arguments.next).copied();
        arguments.next += 1;
        argument.ok_or_else(|| self.fault("more directives than arguments"))
    }

    pub fn back_up(&self, arguments: &mut Arguments<'_, 'h>, count: usize) -> Result<'h, ()> {
        let position = arguments.next.checked_sub(count);
        arguments.next = position.ok_or_else(|| self.fault("a jump before the first argument"))?;
        Ok(())
    }

    fn next_list(&self, arguments: &mut Arguments<'_, 'h>) -> Result<'h, Vec<Value<'h>>> {
        let list = self.next(arguments)?;
        walk::length(list)?;
        Ok(list.cars().collect())
    }

    fn next_template(&self, arguments: &mut Arguments<'_, 'h>) -> Result<'h, String> {
        Ok(Str::check(self.next(arguments)?)?.to_string())
    }

    fn part(&mut self, template: &str, arguments: &mut Arguments<'_, 'h>) -> Result<'h, Exit> {
        if self.nesting == MAX_NESTING {
            return Err(self.fault("directives nested too deeply"));
        }
        self.nesting += 1;
        let exit = self.pieces(template, arguments);
        self.nesting -= 1;
        exit
    }

    fn pieces(&mut self, mut rest: &str, arguments: &mut Arguments<'_, 'h>) -> Result<'h, Exit> {
        loop {
            self.rt.check_interrupt()?;
            self.rt.check_scratch(self.text.len())?;
            let is_guile = self.flavour == Flavour::Guile;
            // In Guile, a tilde at the very end stands for itself.
            let split = rest.split_once('~').filter(|(_, after)| !(is_guile && after.is_empty()));
            let Some((literal, after)) = split else {
                self.literal(rest);
                return Ok(Exit::End);
            };
            self.literal(literal);
            rest = after;
            let directive = Directive::parse(&mut rest);
            let mut directive = directive.ok_or_else(|| self.fault("an unfinished directive"))?;
            self.resolve(&mut directive, arguments)?;
            let exit = self.directive(&directive, &mut rest, arguments)?;
            if exit != Exit::End {
                return Ok(exit);
            }
        }
    }

    /// Replaces the parameters `v` and `#` by what they stand for.
    fn resolve(
        &self,
        directive: &mut Directive,
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, ()> {
        for parameter in &mut directive.parameters {
            *parameter = match *parameter {
                Parameter::Remaining => Parameter::Integer(arguments.remaining() as i64),
                Parameter::Next => match self.next(arguments)? {
                    Value::FALSE => Parameter::Absent,
                    value => (value.as_fixnum().map(Parameter::Integer))
                        .or(value.as_char().map(Parameter::Char))
                        .ok_or_else(|| Raise::wrong_type("a fixnum or a character", value))?,
                },
                _ => continue,
            };
        }
        Ok(())
    }

    /// `rest` is what follows the directive in the template.
    fn directive(
        &mut self,
        directive: &Directive,
        rest: &mut &str,
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, Exit> {
        match directive.letter {
            '^' => return self.escape(directive, arguments),
            '[' => return self.choose(directive, &self.clauses('[', rest)?, arguments),
            '(' => return self.convert(directive, self.clauses('(', rest)?[0].0, arguments),
            '{' => self.iterate(directive, self.clauses('{', rest)?[0], arguments)?,
            '<' => self.justify(directive, &self.clauses('<', rest)?, arguments)?,
            '*' => self.jump(directive, arguments)?,
            '?' | 'k' => {
                let template = self.next_template(arguments)?;
                match directive.at {
                    true => self.part(&template, arguments)?,
                    false => {
                        self.part(&template, &mut Arguments::new(&self.next_list(arguments)?))?
                    }
                };
            }
            '\n' => {
                self.repeat('\n', directive.at.into())?;
                let is_blank =
                    |c: char| c.is_whitespace() && (c != '\n' || self.flavour == Flavour::Guile);
                if !directive.colon {
                    *rest = rest.trim_start_matches(is_blank);
                }
            }
            '}' | ']' | ')' | '>' | ';' => {
                return Err(self.fault(&format!("a misplaced ~{}", directive.letter)));
            }
            _ => {
                let start = self.text.len();
                self.print(directive, arguments)?;
                if let Some(case) = self.case_of_each_piece {
                    self.convert_from(start, case);
                }
            }
        }
        Ok(Exit::End)
    }

    /// Reads up to the directive that closes `opener`.
    fn clauses<'t>(
        &self,
        opener: char,
        rest: &mut &'t str,
    ) -> Result<'h, SmallVec<[(&'t str, Directive); 2]>> {
        let closer = directive::closer(opener).expect("it opens a construct");
        let mut clauses = SmallVec::new();
        while let Some((text, end)) = directive::clause(rest) {
            clauses.push((text, end));
            match end.letter {
                letter if letter == closer => return Ok(clauses),
                ';' if matches!(opener, '[' | '<') => {}
                _ => break,
            }
        }
        Err(self.fault(&format!("~{opener} without ~{closer}")))
    }

    /// `~^`
    fn escape(&mut self, directive: &Directive, arguments: &Arguments) -> Result<'h, Exit> {
        let leaves_all = directive.colon && self.flavour != Flavour::Guile;
        let leaves = match [0, 1, 2].map(|at| directive.parameters[at]) {
            [Parameter::Absent, ..] if leaves_all => arguments.is_last_sublist,
            [Parameter::Absent, ..] => arguments.remaining() == 0,
            [only, Parameter::Absent, _] => only == Parameter::Integer(0),
            [first, second, Parameter::Absent] => first == second,
            _ => {
                let bound = |at| self.integer(directive, at);
                [bound(0)?, bound(1)?, bound(2)?].is_sorted()
            }
        };
        self.may_skip_arguments |= directive.has_parameters();
        Ok(match (leaves, leaves_all) {
            (false, _) => Exit::End,
            (true, false) => Exit::Escape,
            (true, true) => Exit::EscapeAll,
        })
    }

    /// `~*`
    fn jump(&mut self, directive: &Directive, arguments: &mut Arguments<'_, 'h>) -> Result<'h, ()> {
        self.may_skip_arguments = true;
        let count = self.count(directive, 0)?;
        let position = match (directive.at, directive.colon) {
            (true, _) => count.unwrap_or(0),
            (false, true) => return self.back_up(arguments, count.unwrap_or(1)),
            (false, false) => arguments.next + count.unwrap_or(1),
        };
        if position > arguments.all.len() {
            return Err(self.fault("a jump past the last argument"));
        }
        arguments.next = position;
        Ok(())
    }

    /// `~[ ~; ~]`
    fn choose(
        &mut self,
        directive: &Directive,
        clauses: &Clauses,
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, Exit> {
        self.may_skip_arguments = true;
        let chosen = match (directive.colon, directive.at, clauses) {
            (true, false, [_, _]) => clauses.get(usize::from(self.next(arguments)?.is_true())),
            (true, ..) => return Err(self.fault("~:[ ~] without exactly two clauses")),
            (_, true, [(text, _)]) => match self.next(arguments)? {
                Value::FALSE => None,
                tested if self.flavour == Flavour::Guile => {
                    return self.part(text, &mut Arguments::new(&[tested]));
                }
                _ => self.back_up(arguments, 1).map(|()| clauses.first())?,
            },
            (_, true, _) => return Err(self.fault("~@[ ~] with more than one clause")),
            _ => {
                let index = match self.integer(directive, 0)? {
                    None => self.next(arguments)?.as_fixnum(),
                    given => given,
                };
                let has_default = matches!(clauses, [.., (_, separator), _] if separator.colon);
                let numbered = index.and_then(|index| clauses.get(usize::try_from(index).ok()?));
                numbered.or(clauses.last().filter(|_| has_default))
            }
        };
        chosen.map_or(Ok(Exit::End), |(text, _)| self.part(text, arguments))
    }

    /// `~( ~)`
    fn convert(
        &mut self,
        directive: &Directive,
        body: &str,
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, Exit> {
        let (case, start) = (Case::of(directive), self.text.len());
        if self.flavour == Flavour::Guile {
            let outer = self.case_of_each_piece.replace(case);
            let exit = self.part(body, arguments);
            self.case_of_each_piece = outer;
            return exit;
        }
        let exit = self.part(body, arguments)?;
        self.convert_from(start, case);
        Ok(exit)
    }

    /// `~{ ~}`. An empty body stands for a template that is the next argument.
    fn iterate(
        &mut self,
        directive: &Directive,
        (body, closer): (&str, Directive),
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, ()> {
        let given = body.is_empty().then(|| self.next_template(arguments)).transpose()?;
        let body = given.as_deref().unwrap_or(body);
        let (least, most) = match self.count(directive, 0)? {
            None if closer.colon && self.flavour == Flavour::Guile => (0, Some(1)),
            most => (usize::from(closer.colon && self.flavour != Flavour::Guile), most),
        };
        let turns = |formatter: &mut Self, items: &mut Arguments<'_, 'h>| {
            for turn in 0..most.unwrap_or(usize::MAX) {
                let before = items.remaining();
                if before == 0 && turn >= least || !formatter.turn(directive, body, items)? {
                    break;
                }
                if most.is_none() && before > 0 && items.remaining() == before {
                    return Err(formatter.fault("~{ ~} that takes no argument"));
                }
            }
            Ok(())
        };
        if directive.at {
            self.may_skip_arguments = true;
            return turns(self, arguments);
        }
        let items = self.next_list(arguments)?;
        turns(self, &mut Arguments::new(&items))
    }

    /// Fills in the body of a `~{` once, and says whether to go on. With a colon, the next item is
    /// the list of the turn's arguments.
    fn turn(
        &mut self,
        directive: &Directive,
        body: &str,
        items: &mut Arguments<'_, 'h>,
    ) -> Result<'h, bool> {
        if !directive.colon {
            return Ok(self.part(body, items)? == Exit::End);
        }
        let sublist = if items.remaining() > 0 { self.next_list(items)? } else { Vec::new() };
        let is_last_sublist = items.remaining() == 0;
        let exit = self.part(body, &mut Arguments { all: &sublist, next: 0, is_last_sublist })?;
        Ok(exit != Exit::EscapeAll)
    }

    /// `~< ~; ~>`
    fn justify(
        &mut self,
        directive: &Directive,
        clauses: &Clauses,
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, ()> {
        if clauses[0].1.colon {
            return Err(self.fault("kont does not break lines by ~:; or ~:> after ~<"));
        }
        let (start, mut segments) = (self.text.len(), Vec::new());
        for (text, _) in clauses {
            let (exit, segment) = (self.part(text, arguments)?, self.text.split_off(start));
            if exit != Exit::End {
                break;
            }
            segments.push(segment);
        }
        self.spread(directive, segments)
    }
}
