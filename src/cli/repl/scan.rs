//! Where the brackets are in text that is still being typed, and where its forms end.
//!
//! The reader cannot say, since it stops at the first fault. This scanner never fails, and judges
//! nothing: whatever it takes for a form goes to the reader.

/// What the text so far has left unfinished, apart from brackets.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Code,
    /// A string or a symbol, which this byte ends.
    Quotes(u8),
    /// So many nested block comments.
    Comments(usize),
    /// Guile's `#! … !#`.
    GuileComment,
}

/// Takes text in whole lines, and so needs no second look at a long form.
#[derive(Default)]
pub struct Scan {
    scanned: usize,
    within: Within,
    /// Whether a form has begun at top level, and has not ended.
    in_form: bool,
    /// How many data a `#;` inside that form, but outside all brackets, has yet to drop.
    dropped: usize,
    /// Where the first token stands that is no blank or comment.
    first: Option<usize>,
    /// The offsets of the brackets that are open, the innermost last.
    pub open: Vec<usize>,
    /// The offsets of brackets that match.
    pub pairs: Vec<[usize; 2]>,
    /// Where each top-level form ends.
    pub ends: Vec<usize>,
}

impl Scan {
    pub fn of(text: &str) -> Scan {
        let mut scan = Scan::default();
        scan.catch_up(text);
        scan
    }

    pub fn is_complete(&self) -> bool {
        self.is_in_code() && !self.in_form
    }

    pub fn is_in_code(&self) -> bool {
        self.within == Within::Code
    }

    /// Scans what has been added to `text` since the last call.
    pub fn catch_up(&mut self, text: &str) {
        while let rest @ [_, ..] = &text.as_bytes()[self.scanned..] {
            self.scanned += self.token(rest).min(rest.len());
        }
    }

    /// Takes note of what `rest` starts with, and gives its length.
    fn token(&mut self, rest: &[u8]) -> usize {
        let at = self.scanned;
        let up_to = |from: usize, ends: fn(u8) -> bool| {
            from + rest.iter().skip(from).take_while(|&&byte| !ends(byte)).count()
        };
        let (length, ends_datum) = match (self.within, rest) {
            (Within::Quotes(_), [b'\\', ..]) => return 2,
            (Within::Quotes(b'}'), [b'}', b'#', ..]) => {
                self.within = Within::Code;
                (2, true)
            }
            (Within::Quotes(end), [byte, ..]) if *byte == end => {
                self.within = Within::Code;
                (1, true)
            }
            (Within::Code, [b'#', b'|', ..]) => return self.enter(Within::Comments(1)),
            (Within::Comments(n), [b'#', b'|', ..]) => return self.enter(Within::Comments(n + 1)),
            (Within::Comments(1), [b'|', b'#', ..]) => return self.enter(Within::Code),
            (Within::Comments(n), [b'|', b'#', ..]) => return self.enter(Within::Comments(n - 1)),
            (Within::Code, [b'#', b'!', b' ' | b'\t' | b'\n', ..]) => {
                return self.enter(Within::GuileComment);
            }
            (Within::GuileComment, [b'!', b'#', ..]) => return self.enter(Within::Code),
            (Within::Quotes(_) | Within::Comments(_) | Within::GuileComment, _) => return 1,
            (_, [b';', ..]) => return up_to(1, |byte| byte == b'\n'),
            (_, [byte, ..]) if byte.is_ascii_whitespace() => return 1,
            (_, [quote @ (b'"' | b'|'), ..]) => {
                self.within = Within::Quotes(*quote);
                (1, false)
            }
            (_, [b'(' | b'[', ..]) => {
                self.open.push(at);
                (1, false)
            }
            (_, [b')' | b']', ..]) => {
                self.pairs.extend(self.open.pop().map(|opening| [opening, at]));
                (1, true)
            }
            (_, [b'#', b';', ..]) => {
                self.dropped += usize::from(self.in_form && self.open.is_empty());
                (2, false)
            }
            (_, [b'#', b'{', ..]) => {
                self.within = Within::Quotes(b'}');
                (2, false)
            }
            (_, [b'#', b',', b'@', ..]) => (3, false),
            (_, [b',', b'@', ..] | [b'#', b'\'' | b'`' | b',' | b'&', ..]) => (2, false),
            (_, [b'\'' | b'`' | b',', ..]) => (1, false),
            (_, [b'#', b'\\', ..]) => (up_to(3, is_delimiter), true),
            _ => {
                let length = up_to(1, is_delimiter);
                // `#(`, `#u8(` and `#0=` only begin a datum.
                let begins = rest.get(length) == Some(&b'(') || rest[length - 1] == b'=';
                (length, !(rest[0] == b'#' && begins))
            }
        };
        self.first.get_or_insert(at);
        self.in_form = true;
        if ends_datum && self.open.is_empty() && self.dropped > 0 {
            self.dropped -= 1;
        } else if ends_datum && self.open.is_empty() {
            self.in_form = false;
            self.ends.push(at + length.min(rest.len()));
        }
        length
    }

    /// For the two bytes that open or close a block comment.
    fn enter(&mut self, within: Within) -> usize {
        self.within = within;
        2
    }
}

pub fn is_delimiter(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b"()[]\";|".contains(&byte)
}

/// The forms of a text. What is unfinished comes last, for the reader to complain of.
pub fn forms(text: &str) -> Vec<&str> {
    let mut start = 0;
    let ends = Scan::of(text).ends.into_iter().chain([text.len()]);
    let forms = ends.map(|end| text[std::mem::replace(&mut start, end)..end].trim_start());
    forms.filter(|form| !form.is_empty()).collect()
}

/// Whether the form is `#!eof`, which ends a text.
pub fn is_end(form: &str) -> bool {
    form.ends_with("#!eof") && Scan::of(form).first.is_some_and(|at| &form[at..] == "#!eof")
}

/// The word that follows the opening bracket of a form, whatever comments stand before that.
pub fn keyword(form: &str) -> Option<&str> {
    let inside = form[Scan::of(form).first?..].strip_prefix(['(', '['])?.trim_start();
    Some(&inside[..inside.bytes().position(is_delimiter).unwrap_or(inside.len())])
}

/// The column at which a line should start, after `text`.
pub fn indentation(text: &str) -> usize {
    const WITH_BODY: [&str; 9] = [
        "define",
        "let",
        "lambda",
        "case",
        "when",
        "unless",
        "guard",
        "parameterize",
        "syntax-rules",
    ];
    let scan = Scan::of(text);
    let Some(&opening) = scan.open.last().filter(|_| scan.is_in_code()) else { return 0 };
    let column = text[..opening].rsplit('\n').next().unwrap_or_default().chars().count();
    let line = text[opening + 1..].lines().next().unwrap_or_default();
    let (head, operands) = line.split_at(line.bytes().position(is_delimiter).unwrap_or(line.len()));
    column
        + match head {
            "" => 1,
            _ if head == "do" || WITH_BODY.iter().any(|keyword| head.starts_with(keyword)) => 2,
            _ if operands.trim().is_empty() => 2,
            _ => 1 + line[..line.len() - operands.trim_start().len()].chars().count(),
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forms_end_where_the_reader_would_end_them() {
        let expected = [
            "(a \")\\\"\" #\\) |)|)",
            "'x",
            "#(1)",
            "#u8(1)",
            "#\\λ",
            "#; (a)",
            "#; #; a (#; b)",
            "' #; a b",
            "#0= (a)",
            "#| ( #| ) |# |# \"s\"",
            ",@ b",
            "#`(#,@ a)",
            "#' a",
            "#& 1",
            "#{a )}#",
            "#! ( !# a",
            ")",
            "(open ; )",
        ];
        assert_eq!(forms(&expected.join(" ")), expected);
    }

    #[test]
    fn more_lines_are_awaited_inside_anything() {
        for text in ["(a", "\"a", "#| a", "'", "#;", "(a ; )", "\"\\"] {
            assert!(!Scan::of(text).is_complete(), "{text}");
        }
        for text in ["", "a", "(a))", "; (", "#\\(", "#\\", "#| ( |#"] {
            assert!(Scan::of(text).is_complete(), "{text}");
        }
    }

    #[test]
    fn a_body_is_indented_and_operands_line_up() {
        let cases = [("(define (f x)", 2), ("(define (f x)\n  (if x", 6), ("(let ((a 1)", 6)];
        for (text, column) in cases.into_iter().chain([("(λλ  1", 5), ("(f \"a", 0), ("(f)", 0)])
        {
            assert_eq!(indentation(text), column, "{text}");
        }
    }
}
