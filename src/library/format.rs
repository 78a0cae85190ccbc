//! `format`: the directives of SRFI 48, with the widths, `~:d` and `~{ ~}` that Chez and Guile add.
//!
//! Invariant: the whole text is made before any is written, so a faulty call prints nothing.

use std::iter::Peekable;
use std::str::Chars;

use super::ports::output;
use super::walk;
use crate::runtime::number::{Rational, Rounding};
use crate::runtime::port::Port;
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::print::Style;
use crate::runtime::{ErrorKind, Kind, Raise, Result, Runtime, Str, Value, number, print};

/// How deep `~?` and `~{` may nest. They recurse on the host stack.
const MAX_NESTING: usize = 16;
/// More decimals than any double has.
const MAX_DECIMALS: usize = 1100;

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

/// `~width,second:@letter`, where all but the letter may be left out.
#[derive(Default)]
struct Directive {
    width: Option<usize>,
    decimals: Option<usize>,
    /// The second parameter, where it is a quoted character, as in `~5,'0d`.
    padding: Option<char>,
    colon: bool,
    at: bool,
    letter: char,
}

impl Directive {
    /// Reads what follows a tilde.
    fn parse(chars: &mut Peekable<Chars>) -> Option<Directive> {
        fn count(chars: &mut Peekable<Chars>) -> Option<usize> {
            let digits = std::iter::from_fn(|| chars.next_if(char::is_ascii_digit)?.to_digit(10));
            digits.map(|digit| digit as usize).reduce(|n, d| n.saturating_mul(10).saturating_add(d))
        }
        let mut directive = Directive { width: count(chars), ..Directive::default() };
        if chars.next_if_eq(&',').is_some() {
            directive.padding = chars.next_if_eq(&'\'').and_then(|_| chars.next());
            directive.decimals = count(chars);
        }
        loop {
            match chars.next()? {
                ':' => directive.colon = true,
                '@' => directive.at = true,
                letter => {
                    return Some(Directive { letter: letter.to_ascii_lowercase(), ..directive });
                }
            }
        }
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
    fn part(&mut self, template: &str, arguments: &mut &[Value<'h>]) -> Result<'h, ()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.fault("directives nested too deeply"));
        }
        let mut chars = template.chars().peekable();
        while let Some(c) = chars.next() {
            if c != '~' {
                self.text.push(c);
                continue;
            }
            let directive = Directive::parse(&mut chars);
            let directive = directive.ok_or_else(|| self.fault("an unfinished directive"))?;
            self.rt.check_interrupt()?;
            self.rt.check_room(self.text.len().saturating_add(directive.width.unwrap_or(0)), 1)?;
            match directive.letter {
                '^' if arguments.is_empty() => break,
                '^' => {}
                '\n' => while chars.next_if(|&c| c == ' ' || c == '\t').is_some() {},
                '{' => self.repeat(&mut chars, arguments)?,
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

    /// Applies the text up to the matching `~}` until a list is used up.
    fn repeat(
        &mut self,
        chars: &mut Peekable<Chars>,
        arguments: &mut &[Value<'h>],
    ) -> Result<'h, ()> {
        let (mut body, mut open, mut escaped) = (String::new(), 1, false);
        while open > 0 {
            let c = chars.next().ok_or_else(|| self.fault("~{ without ~}"))?;
            open += i32::from(escaped && c == '{') - i32::from(escaped && c == '}');
            escaped = !escaped && c == '~';
            body.push(c);
        }
        let items = self.next_list(arguments)?;
        let mut items = items.as_slice();
        while let before @ 1.. = items.len() {
            self.part(&body[..body.len() - "~}".len()], &mut items)?;
            if items.len() == before {
                return Err(self.fault("~{ ~} that takes no argument"));
            }
        }
        Ok(())
    }

    fn directive(&mut self, directive: &Directive, arguments: &mut &[Value<'h>]) -> Result<'h, ()> {
        let (rt, times) = (self.rt, directive.width.unwrap_or(1));
        let text = match directive.letter {
            'a' => print::to_text(rt, self.next(arguments)?, Style::Display)?,
            's' => print::to_text(rt, self.next(arguments)?, Style::Write)?,
            'w' => print::to_text(rt, self.next(arguments)?, Style::WriteShared)?,
            'y' => print::pretty(rt, self.next(arguments)?)?,
            'c' => char::check(self.next(arguments)?)?.into(),
            'd' => in_radix(self.next(arguments)?, 10, directive)?,
            'x' => in_radix(self.next(arguments)?, 16, directive)?,
            'o' => in_radix(self.next(arguments)?, 8, directive)?,
            'b' => in_radix(self.next(arguments)?, 2, directive)?,
            'f' => fixed(self.rt, self.next(arguments)?, directive)?,
            '%' | 'n' => "\n".repeat(times),
            't' => "\t".repeat(times),
            '_' => " ".repeat(times),
            '~' => "~".repeat(times),
            '&' if self.text.chars().last().map_or(self.starts_line, |c| c == '\n') => {
                return Ok(());
            }
            '&' => "\n".into(),
            'h' => HELP.into(),
            '?' | 'k' => {
                let template = Str::check(self.next(arguments)?)?;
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

fn in_radix<'h>(value: Value<'h>, radix: u32, directive: &Directive) -> Result<'h, String> {
    if !number::is_number(value) {
        return Err(Raise::wrong_type("a number", value));
    }
    let mut text = String::new();
    number::format(value, radix, &mut text);
    let digits = text.trim_start_matches('-');
    if directive.colon && digits.chars().all(|c| c.is_digit(radix)) {
        let groups: Vec<_> =
            digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        text = text[..text.len() - digits.len()].to_owned() + &groups.join(",");
    }
    Ok(signed(text, directive.at))
}

fn signed(text: String, with_plus: bool) -> String {
    if with_plus && !text.starts_with(['+', '-']) { format!("+{text}") } else { text }
}

fn fixed<'h>(rt: &'h Runtime, value: Value<'h>, directive: &Directive) -> Result<'h, String> {
    if let Some(string) = value.as_string() {
        return Ok(string.to_string());
    }
    let plain = in_radix(value, 10, directive)?;
    Ok(match (directive.decimals, value.as_fields(Kind::Complex)) {
        (None, _) => plain,
        (Some(decimals), None) => signed(rounded(rt, value, decimals), directive.at),
        (Some(decimals), Some(parts)) => {
            let imaginary = signed(rounded(rt, parts.get(1), decimals), true);
            signed(format!("{}{imaginary}i", rounded(rt, parts.get(0), decimals)), directive.at)
        }
    })
}

/// A real number with so many decimals. One that is usually written with a positive exponent
/// keeps it.
fn rounded<'h>(rt: &'h Runtime, real: Value<'h>, decimals: usize) -> String {
    let decimals = decimals.min(MAX_DECIMALS);
    if let Some(exact) = Rational::of(real) {
        return rounded_exactly(rt, exact, decimals);
    }
    let x = number::to_f64(real).expect("a real number");
    let mut plain = String::new();
    number::format(real, 10, &mut plain);
    match plain.split_once('e') {
        _ if !x.is_finite() => plain,
        Some((_, exponent)) if !exponent.starts_with('-') => format!("{x:.decimals$e}"),
        _ if decimals == 0 => format!("{x:.0}."),
        _ => format!("{x:.decimals$}"),
    }
}

/// A double might not hold all the digits.
fn rounded_exactly<'h>(rt: &'h Runtime, exact: Rational<'h>, decimals: usize) -> String {
    let scale = number::parse(rt, &format!("1{}", "0".repeat(decimals)), 10);
    let scale = scale.and_then(Rational::of).expect("a power of ten");
    let mut text = String::new();
    number::format(exact.multiply(rt, scale).round(rt, Rounding::Nearest).into(), 10, &mut text);
    let digits = format!("{:0>width$}", text.trim_start_matches('-'), width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    format!("{}{whole}.{fraction}", if exact.is_negative() { "-" } else { "" })
}
