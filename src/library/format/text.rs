//! The directives that print objects, characters and white space, and those that lay text out.

use super::control::Arguments;
use super::directive::Directive;
use super::{Flavour, Formatter};
use crate::runtime::port::Port;
use crate::runtime::primitive::FromValue;
use crate::runtime::print::{self, Style};
use crate::runtime::{Result, Value, unicode};

const HELP: &str = "\
(format [port] template argument ...)   port: #f for a string, #t for the current output port
~a  display               ~s  write                 ~w  write-shared      ~y  pretty-print
~d  decimal               ~x  hexadecimal           ~o  octal             ~b  binary
~W,Df  number or string in width W, with D decimals ~e  with an exponent  ~$  two decimals
~c  character             ~r  number in words       ~p  plural s          ~*  skip an argument
~%  newline               ~&  newline, unless at the start of a line
~t  tab                   ~_  space                 ~~  tilde             ~h  this text
~?  a template and a list of its arguments          ~{ ~^ ~}  repeat over a list
~[ ~; ~]  choose          ~( ~)  change case        ~< ~; ~>  spread over a width
";

/// What `~( ~)` does to letters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
    EachWord,
    FirstWord,
}

impl Case {
    pub fn of(directive: &Directive) -> Case {
        match (directive.colon, directive.at) {
            (false, false) => Case::Lower,
            (true, true) => Case::Upper,
            (true, false) => Case::EachWord,
            (false, true) => Case::FirstWord,
        }
    }
}

impl<'h> Formatter<'h> {
    /// Adds text of the template itself.
    pub fn literal(&mut self, text: &str) {
        match self.case_of_each_piece {
            None => self.text.push_str(text),
            Some(Case::Lower) => self.text.extend(text.chars().map(unicode::downcase)),
            Some(_) => self.text.extend(text.chars().map(unicode::upcase)),
        }
    }

    /// Carries out a directive that only adds text.
    pub fn print(
        &mut self,
        directive: &Directive,
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, ()> {
        let is_dialect = matches!(self.flavour, Flavour::Chez | Flavour::Guile);
        match directive.letter {
            'a' => self.object(directive, self.next(arguments)?, Style::Display),
            's' => self.object(directive, self.next(arguments)?, Style::Write),
            'w' => self.object(directive, self.next(arguments)?, Style::WriteShared),
            'y' => {
                self.field(&Directive::default(), &print::pretty(self.rt, self.next(arguments)?)?)
            }
            'c' => self.char(directive, arguments),
            'd' => self.in_radix(directive, self.next(arguments)?, 10),
            'x' => self.in_radix(directive, self.next(arguments)?, 16),
            'o' => self.in_radix(directive, self.next(arguments)?, 8),
            'b' => self.in_radix(directive, self.next(arguments)?, 2),
            'r' => self.numeral(directive, self.next(arguments)?),
            'f' | 'e' | 'g' | '$' | 'i' => self.real(directive, self.next(arguments)?),
            'p' => self.plural(directive, arguments),
            't' if !is_dialect && !directive.has_parameters() && !directive.at => {
                self.repeat('\t', 1)
            }
            't' => self.tabulate(directive),
            '%' | 'n' => self.repeat('\n', self.times(directive)?),
            '&' => {
                let is_fresh = self.is_at_line_start();
                self.repeat('\n', self.times(directive)?.saturating_sub(is_fresh.into()))
            }
            '_' => self.repeat(' ', self.times(directive)?),
            '/' => self.repeat('\t', self.times(directive)?),
            '|' => self.repeat('\x0c', self.times(directive)?),
            '~' => self.repeat('~', self.times(directive)?),
            '!' => {
                self.flushes = true;
                Ok(())
            }
            // Guile's number for the locale, which is always the C locale.
            'h' if self.flavour == Flavour::Guile => match self.count(directive, 1)? {
                None => self.in_radix(directive, self.next(arguments)?, 10),
                _ => self.real(&Directive { letter: 'f', ..*directive }, self.next(arguments)?),
            },
            'h' if !is_dialect => self.field(&Directive::default(), HELP),
            other => Err(self.fault(&format!("the unknown directive ~{other}"))),
        }
    }

    fn times(&self, directive: &Directive) -> Result<'h, usize> {
        Ok(self.count(directive, 0)?.unwrap_or(1))
    }

    /// Only Guile counts what is on the line from before this call.
    fn column(&self) -> usize {
        let port = self.port.filter(|_| self.flavour == Flavour::Guile);
        let line_start = self.text.rfind('\n').unwrap_or(0);
        port.map(Port::place).unwrap_or_default().after(&self.text.as_bytes()[line_start..]).column
    }

    /// In SRFI 48, a new string does not count as starting a line.
    fn is_at_line_start(&self) -> bool {
        match self.text.chars().next_back() {
            Some(last) => last == '\n',
            None => self.port.map_or(self.flavour != Flavour::Srfi48, Port::is_at_line_start),
        }
    }

    fn object(&mut self, directive: &Directive, object: Value<'h>, style: Style) -> Result<'h, ()> {
        print::writers::check_written(self.rt, object, style)?;
        if directive.has_parameters() {
            self.field(directive, &print::to_text(self.rt, object, style)?)
        } else {
            print::append(self.rt, object, style, &mut self.text)
        }
    }

    /// Pads `text` as `~width,step,least,padding@a` says.
    fn field(&mut self, directive: &Directive, text: &str) -> Result<'h, ()> {
        let padding = self.character(directive, 3)?.unwrap_or(' ');
        let least = self.count(directive, 2)?.unwrap_or(0);
        let count = match self.count(directive, 0)? {
            None => least,
            Some(width) => {
                let missing = width.saturating_sub(text.chars().count() + least);
                least.saturating_add(round_up(missing, self.count(directive, 1)?.unwrap_or(1)))
            }
        };
        let (before, after) = if directive.at { (count, 0) } else { (0, count) };
        self.repeat(padding, before)?;
        self.text.push_str(text);
        self.repeat(padding, after)
    }

    /// `~c`. In Guile a parameter is the character's code point, and elsewhere a width.
    fn char(&mut self, directive: &Directive, arguments: &mut Arguments<'_, 'h>) -> Result<'h, ()> {
        let is_guile = self.flavour == Flavour::Guile;
        let (c, width) = match self.count(directive, 0)? {
            Some(_) if is_guile => (self.character(directive, 0)?.expect("it is given"), None),
            width => (char::check(self.next(arguments)?)?, width),
        };
        let written = || print::write(self.rt, c.into());
        let text = match c {
            _ if !directive.colon && directive.at => written(),
            _ if !directive.colon => c.into(),
            '\0' if !is_guile => "<nul>".into(),
            '\x1b' if !is_guile => "<esc>".into(),
            '\x0b' if !is_guile => "<vtab>".into(),
            '\x0c' if !is_guile => "<page>".into(),
            '\x07'..='\r' | ' ' | '\x7f' if !is_guile => format!("<{}>", &written()[2..]),
            ..' ' => format!("^{}", char::from(c as u8 + b'@')),
            '\x7f'.. if is_guile => format!("#\\{:o}", u32::from(c)),
            _ => c.into(),
        };
        self.right_aligned(&text, width.unwrap_or(0), ' ')
    }

    /// `~p`
    fn plural(
        &mut self,
        directive: &Directive,
        arguments: &mut Arguments<'_, 'h>,
    ) -> Result<'h, ()> {
        self.back_up(arguments, directive.colon.into())?;
        let count = self.next(arguments)?;
        let is_one = count == Value::small(1)
            || self.flavour == Flavour::Guile && count.as_flonum() == Some(1.0);
        let (singular, plural) = if directive.at { ("y", "ies") } else { ("", "s") };
        self.text.push_str(if is_one { singular } else { plural });
        Ok(())
    }

    /// `~column,step,paddingt`. With `@`, the column counts from the current one.
    fn tabulate(&mut self, directive: &Directive) -> Result<'h, ()> {
        let (wanted, step) = (self.times(directive)?, self.count(directive, 1)?.unwrap_or(1));
        let column = self.column();
        let target = match step {
            _ if directive.at => round_up(column + wanted, step),
            _ if column < wanted => wanted,
            0 => column,
            // Only Guile stays at a stop that it has reached.
            _ if self.flavour == Flavour::Guile => wanted + round_up(column - wanted, step),
            _ => wanted.saturating_add(round_up(column + 1 - wanted, step)),
        };
        self.repeat(self.character(directive, 2)?.unwrap_or(' '), target - column)
    }

    /// Changes the case of all text from the byte `start` on.
    pub fn convert_from(&mut self, start: usize, case: Case) {
        let is_in_word = match self.flavour {
            Flavour::Guile => char::is_alphabetic,
            _ => char::is_alphanumeric,
        };
        let (mut follows_word, mut had_word) = (false, false);
        for (at, c) in self.text.split_off(start).char_indices() {
            let is_upper = match case {
                Case::Lower => false,
                Case::Upper => true,
                Case::EachWord => !follows_word,
                Case::FirstWord if self.flavour == Flavour::Chez => at == 0,
                Case::FirstWord => !had_word,
            };
            self.text.push(if is_upper { unicode::upcase(c) } else { unicode::downcase(c) });
            follows_word = is_in_word(c);
            had_word |= follows_word;
        }
    }

    /// Shares out the padding of `~width,step,least,padding<` between the segments. A colon puts
    /// some before the first, and `@` some after the last.
    pub fn spread(&mut self, directive: &Directive, mut segments: Vec<String>) -> Result<'h, ()> {
        let [width, step, least] = [0, 1, 2].map(|at| self.count(directive, at));
        let (width, step, least) = (width?.unwrap_or(0), step?.unwrap_or(1), least?.unwrap_or(0));
        let padding = self.character(directive, 3)?.unwrap_or(' ');
        segments.extend(directive.at.then(String::new));
        if directive.colon {
            segments.insert(0, String::new());
        }
        let length: usize = segments.iter().map(|segment| segment.chars().count()).sum();
        let needed = least.saturating_mul(segments.len().saturating_sub(1)).saturating_add(length);
        let spare = width.saturating_add(round_up(needed.saturating_sub(width), step)) - length;
        while segments.len() < 2 {
            segments.insert(0, String::new());
        }
        let gaps = segments.len() - 1;
        let (each, wider) = (spare / gaps, spare % gaps);
        // The gaps that are one wider lie evenly apart, from the first on.
        let is_wider = |gap: usize| {
            wider > 0 && gap.is_multiple_of(gaps / wider) && gap / (gaps / wider) < wider
        };
        self.text.push_str(&segments[0]);
        for (gap, segment) in segments[1..].iter().enumerate() {
            self.repeat(padding, each + usize::from(is_wider(gap)))?;
            self.text.push_str(segment);
        }
        Ok(())
    }
}

/// The first multiple of `step` from `count` on. A step of 0 counts as 1.
fn round_up(count: usize, step: usize) -> usize {
    count.checked_next_multiple_of(step.max(1)).unwrap_or(usize::MAX)
}
