//! `format`: the directives of SRFI 48, with the widths, `~:d` and `~{ ~}` that Chez and Guile add.
//!
//! Invariant: the whole text is made before any is written, so a faulty call prints nothing.

mod directive;
mod numbers;

use directive::{Directive, repeated};
use numbers::{fixed, in_radix};

use super::ports::output;
use super::walk;
use crate::runtime::port::Port;
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::print::Style;
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Str, Value, print};

/// How deep `~?` and `~{` may nest. They recurse on the host stack.
const MAX_NESTING: usize = 16;

const HELP: &str = "\
(format [port] template argument ...)   port: #f for a string, #t for the current output port
~a  display               ~s  write                 ~w  write-shared      ~y  pretty-print
~d  decimal               ~x  hexadecimal           ~o  octal             ~b  binary
~c  character             ~W,Df  number or string in width W, with D decimals
~%  newline               ~&  newline, unless at the start of a line
~t  tab                   ~_  space                 ~~  tilde             ~h  this text
~?  a template and a list of its arguments          ~{ ~^ ~}  repeat over a list
";

primitives! { rt;
    /// Fills in the `~` directives of a template with the arguments; `~h` lists them. Before the
    /// template may stand a port to print on, `#t` for the current one, or `#f` for a string.
    "format" (first: Value, more: Rest) [Io] => format(rt, first, more)?;
}

fn format<'h>(rt: &'h Runtime, first: Value<'h>, more: &[Value<'h>]) -> Result<'h> {
    let (port, template, arguments) = match (first.as_string(), more.split_first()) {
        (Some(template), _) => (None, template, more),
        (None, None) => return Err(Raise::wrong_type(Str::EXPECTS, first)),
        (None, Some((&template, arguments))) => {
            (destination(rt, first)?, Str::check(template)?, arguments)
        }
    };
    let starts_line = port.is_none_or(Port::is_at_line_start);
    let mut formatter = Formatter { rt, text: String::new(), starts_line, template, nesting: 0 };
    formatter.whole(template, arguments)?;
    match port {
        Some(port) => Ok(port.write_str(rt, &formatter.text)?.into()),
        None => Ok(rt.string(&formatter.text).into()),
    }
}

fn destination<'h>(rt: &'h Runtime, value: Value<'h>) -> Result<'h, Option<&'h Port>> {
    match (value.as_boolean(), value.as_port()) {
        (Some(false), _) => Ok(None),
        (None, None) => Err(Raise::wrong_type("a string, a port or a boolean", value)),
        (_, port) => output(rt, port).map(Some),
    }
}

struct Formatter<'h> {
    rt: &'h Runtime,
    text: String,
    /// Whether `text` begins at the start of a line.
    starts_line: bool,
    /// The outermost template, for messages.
    template: Str<'h>,
    nesting: usize,
}

impl<'h> Formatter<'h> {
    fn fault(&self, problem: &str) -> Raise<'h> {
        Raise::error(ErrorKind::Other, format!("{problem} in"), [self.template.into()])
    }

    /// Fills in a template, which must use all the arguments.
    fn whole(&mut self, template: Str<'h>, mut arguments: &[Value<'h>]) -> Result<'h, ()> {
        self.part(&template.to_string(), &mut arguments)?;
        if arguments.is_empty() {
            Ok(())
        } else {
            Err(self.fault("more arguments than directives"))
        }
    }

    /// Fills in a template, taking from the front of `arguments`.
    fn part(&mut self, mut template: &str, arguments: &mut &[Value<'h>]) -> Result<'h, ()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.fault("directives nested too deeply"));
        }
        loop {
            let Some((literal, rest)) = template.split_once('~') else {
                self.text.push_str(template);
                break;
            };
            self.text.push_str(literal);
            template = rest;
            let directive = Directive::parse(&mut template);
            let directive = directive.ok_or_else(|| self.fault("an unfinished directive"))?;
            self.rt.check_interrupt()?;
            self.rt.check_room(self.text.len().saturating_add(directive.width.unwrap_or(0)), 1)?;
            match directive.letter {
                '^' if arguments.is_empty() => break,
                '^' => {}
                '\n' => template = template.trim_start_matches([' ', '\t']),
                '{' => {
                    let body =
                        repeated(&mut template).ok_or_else(|| self.fault("~{ without ~}"))?;
                    match directive.at {
                        true => self.repeat(&directive, body, arguments)?,
                        false => {
                            self.repeat(&directive, body, &mut &*self.next_list(arguments)?)?
                        }
                    }
                }
                _ => self.directive(&directive, arguments)?,
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    fn next(&self, arguments: &mut &[Value<'h>]) -> Result<'h> {
        let argument = arguments.split_off_first().copied();
        argument.ok_or_else(|| self.fault("more directives than arguments"))
    }

    fn next_list(&self, arguments: &mut &[Value<'h>]) -> Result<'h, Vec<Value<'h>>> {
        let list = self.next(arguments)?;
        walk::length(list)?;
        Ok(list.cars().collect())
    }

    /// Fills in `body` until the items are used up, or as often as the width says. With a colon,
    /// each item is the list of arguments for one turn.
    fn repeat(
        &mut self,
        directive: &Directive,
        body: &str,
        items: &mut &[Value<'h>],
    ) -> Result<'h, ()> {
        for _ in 0..directive.width.unwrap_or(usize::MAX) {
            let before @ 1.. = items.len() else { break };
            match directive.colon {
                true => self.part(body, &mut &*self.next_list(items)?)?,
                false => self.part(body, items)?,
            }
            if items.len() == before {
                return Err(self.fault("~{ ~} that takes no argument"));
            }
        }
        Ok(())
    }

    /// Never fails: [`Formatter::part`] has checked that there is room for a directive's width.
    fn put(&mut self, c: char, count: usize) -> Result<'h, ()> {
        self.text.extend(std::iter::repeat_n(c, count));
        Ok(())
    }

    fn directive(&mut self, directive: &Directive, arguments: &mut &[Value<'h>]) -> Result<'h, ()> {
        let (rt, times) = (self.rt, directive.width.unwrap_or(1));
        let text = match directive.letter {
            'a' => print::to_text(rt, self.next(arguments)?, Style::Display)?,
            's' => print::to_text(rt, self.next(arguments)?, Style::Write)?,
            'w' => print::to_text(rt, self.next(arguments)?, Style::WriteShared)?,
            'y' => print::pretty(rt, self.next(arguments)?)?,
            'c' if directive.at => {
                print::to_text(rt, char::check(self.next(arguments)?)?.into(), Style::Write)?
            }
            'c' => char::check(self.next(arguments)?)?.into(),
            'd' => in_radix(rt, self.next(arguments)?, 10, directive)?,
            'x' => in_radix(rt, self.next(arguments)?, 16, directive)?,
            'o' => in_radix(rt, self.next(arguments)?, 8, directive)?,
            'b' => in_radix(rt, self.next(arguments)?, 2, directive)?,
            'f' => fixed(self.rt, self.next(arguments)?, directive)?,
            '%' | 'n' => return self.put('\n', times),
            't' if directive.width.is_none() => "\t".into(),
            't' => {
                let column = self.text.chars().rev().take_while(|&c| c != '\n').count();
                return self.put(' ', times.saturating_sub(column).max(1));
            }
            '_' => return self.put(' ', times),
            '~' => return self.put('~', times),
            '&' => {
                let is_fresh = self.text.chars().last().map_or(self.starts_line, |c| c == '\n');
                return self.put('\n', times.saturating_sub(is_fresh.into()));
            }
            'h' => HELP.into(),
            '?' | 'k' => {
                let template = Str::check(self.next(arguments)?)?;
                if directive.at {
                    return self.part(&template.to_string(), arguments);
                }
                let arguments = self.next_list(arguments)?;
                return self.whole(template, &arguments);
            }
            other => return Err(self.fault(&format!("the unknown directive ~{other}"))),
        };
        let missing = directive.width.map_or(0, |width| width.saturating_sub(text.chars().count()));
        let padding = std::iter::repeat_n(directive.padding.unwrap_or(' '), missing);
        if matches!(directive.letter, 'a' | 's') && !directive.at {
            self.text.push_str(&text);
            self.text.extend(padding);
        } else {
            self.text.extend(padding);
            self.text.push_str(&text);
        }
        Ok(())
    }
}
