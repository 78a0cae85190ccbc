//! The shape of a text that may be faulty or unfinished, for the REPL and for hints.
//!
//! Invariant: its tokens begin and end where the reader's do, since the same lexer finds them. It
//! needs no heap, and never fails.

use std::ops::Range;

use super::declaration::header_length;
pub use super::lexer::Unclosed;
use super::lexer::{Atoms, Input, Lexer, Token};
use crate::runtime::{Dialect, Span, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    /// Its last character is the bracket.
    Open,
    Close,
    /// What only begins a datum, as a quote or a label does.
    Prefix,
    DatumComment,
    /// A symbol, a number without a `#`, a dot, or a directive.
    Word,
    /// Any other atom, or a token that the reader would refuse.
    Literal,
}

#[derive(Clone, Copy)]
struct NoAtoms;

impl Atoms<'static> for NoAtoms {
    const IS_TOLERANT: bool = true;

    fn make_string(self, _: &str) -> Value<'static> {
        Value::FALSE
    }

    fn make_number(self, _: &str) -> Option<Value<'static>> {
        None
    }

    fn make_gensym(self, _: &str, _: Option<&str>) -> Value<'static> {
        Value::FALSE
    }

    fn make_bit_vector(self, _: &str) -> Value<'static> {
        Value::FALSE
    }
}

/// A text that is in no source map.
struct Draft<'t> {
    text: &'t str,
    at: usize,
}

impl Input for Draft<'_> {
    const IS_SOURCE: bool = false;

    fn peek(&mut self) -> Option<char> {
        self.text[self.at..].chars().next()
    }

    fn advance(&mut self, c: char) {
        self.at += c.len_utf8();
    }

    fn take_ascii(&mut self, mut takes: impl FnMut(u8) -> bool) {
        let rest = self.text[self.at..].bytes();
        self.at += rest.take_while(|&byte| byte.is_ascii() && takes(byte)).count();
    }

    fn offset(&self) -> usize {
        self.at
    }

    fn span_from(&self, _: usize) -> Span {
        Span::NONE
    }
}

/// The tokens of a text, each with its extent.
pub struct Lexemes<'t>(Lexer<'static, Draft<'t>, NoAtoms>);

impl<'t> Lexemes<'t> {
    pub fn new(text: &'t str, dialect: Option<Dialect>) -> Self {
        Lexemes::resume(text, 0, None, dialect)
    }

    /// Goes on at the start of a line, inside whatever the text before it has left unclosed.
    pub fn resume(
        text: &'t str,
        at: usize,
        unclosed: Option<Unclosed>,
        dialect: Option<Dialect>,
    ) -> Self {
        let mut lexer = Lexer::with_atoms(NoAtoms, Draft { text, at }, dialect);
        (lexer.start, lexer.unclosed) = (at, unclosed);
        Lexemes(lexer)
    }

    /// What the text has ended in, once all tokens have been taken.
    pub fn unclosed(&self) -> Option<Unclosed> {
        self.0.unclosed
    }
}

impl Iterator for Lexemes<'_> {
    type Item = (Lexeme, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        let lexer = &mut self.0;
        let token = match lexer.unclosed.take() {
            None => lexer.token(),
            Some(Unclosed::Quotes('"')) => lexer.quoted('"').map(|()| Token::Atom(Value::FALSE)),
            // Only in Chez does a word go on after its closing bar.
            Some(Unclosed::Quotes(bar)) if lexer.dialect == Some(Dialect::Chez) => {
                lexer.quoted(bar).and_then(|()| lexer.rest_of_word()).map(|_| Token::Symbol)
            }
            Some(Unclosed::Quotes(bar)) => lexer.quoted(bar).map(|()| Token::Symbol),
            Some(Unclosed::Braces) => lexer.braced_symbol(),
            Some(Unclosed::Comments(n)) => lexer.block_comment(n).and_then(|()| lexer.token()),
            Some(Unclosed::GuileComment) => lexer.guile_comment().and_then(|()| lexer.token()),
        };
        let lexeme = match token {
            Err(_) if lexer.unclosed.is_some() => return None,
            Ok(Token::End) => return None,
            Ok(Token::Open(..)) => Lexeme::Open,
            Ok(Token::Close(_)) => Lexeme::Close,
            Ok(Token::Abbreviation(_) | Token::Box | Token::Primitive(_) | Token::Label(_)) => {
                Lexeme::Prefix
            }
            Ok(Token::DatumComment) => Lexeme::DatumComment,
            Ok(Token::Symbol | Token::Dot) => Lexeme::Word,
            Ok(Token::Atom(_) | Token::LabelReference(_)) | Err(_) => Lexeme::Literal,
        };
        Some((lexeme, lexer.start..lexer.input.offset()))
    }
}

/// The data of a text and how they nest, in the order in which they begin.
pub struct Outline<'t> {
    text: &'t str,
    nodes: Vec<Node>,
}

struct Node {
    /// The token that begins it.
    first: Lexeme,
    range: Range<usize>,
    parent: Option<usize>,
    /// The first node that is not inside it.
    after: usize,
}

impl<'t> Outline<'t> {
    pub fn of(text: &'t str, dialect: Option<Dialect>) -> Self {
        let (mut nodes, mut open) = (Vec::<Node>::new(), None::<usize>);
        for (first, range) in Lexemes::resume(text, header_length(text), None, dialect) {
            let (end, mut closes_list) = (range.end, first == Lexeme::Close);
            if !closes_list {
                // What is never closed reaches to the end.
                let range = range.start..text.len();
                nodes.push(Node { first, range, parent: open, after: usize::MAX });
                open = Some(nodes.len() - 1);
            }
            if matches!(first, Lexeme::Open | Lexeme::Prefix | Lexeme::DatumComment) {
                continue;
            }
            // A datum ends here, and with it each prefix before it.
            let after = nodes.len();
            while let Some(node) = open.map(|at| &mut nodes[at])
                && (node.first != Lexeme::Open || std::mem::take(&mut closes_list))
            {
                (node.range.end, node.after, open) = (end, after, node.parent);
                if node.first == Lexeme::DatumComment && !closes_list {
                    break;
                }
            }
        }
        Outline { text, nodes }
    }

    pub fn forms(&self) -> impl Iterator<Item = Form<'_>> {
        (0..self.nodes.len()).map(|at| Form { outline: self, at })
    }

    /// The datum that starts where `span` does.
    pub fn at(&self, span: Span) -> Option<Form<'_>> {
        let at = self.nodes.binary_search_by_key(&(span.start as usize), |node| node.range.start);
        Some(Form { outline: self, at: at.ok()? })
    }
}

#[derive(Clone, Copy)]
pub struct Form<'o> {
    outline: &'o Outline<'o>,
    at: usize,
}

impl<'o> Form<'o> {
    fn node(self) -> &'o Node {
        &self.outline.nodes[self.at]
    }

    pub fn text(self) -> &'o str {
        &self.outline.text[self.node().range.clone()]
    }

    pub fn word(self) -> Option<&'o str> {
        (self.node().first == Lexeme::Word).then(|| self.text())
    }

    /// Whether it is a list, and no vector.
    pub fn is_list(self) -> bool {
        self.node().first == Lexeme::Open && !self.text().starts_with('#')
    }

    /// The elements of a list. Anything else has none.
    pub fn parts(self) -> impl Iterator<Item = Form<'o>> {
        let end = if self.is_list() { self.node().after.min(self.outline.nodes.len()) } else { 0 };
        let part = move |at: usize| (at < end).then_some(Form { at, ..self });
        std::iter::successors(part(self.at + 1), move |form| part(form.node().after))
            .filter(|form| form.node().first != Lexeme::DatumComment)
    }

    /// The word that a list starts with.
    pub fn head(self) -> Option<&'o str> {
        self.parts().next()?.word()
    }

    /// The list that holds it, and its index there.
    pub fn within(self) -> Option<(Form<'o>, usize)> {
        let list = Form { at: self.node().parent?, ..self };
        Some((list, list.parts().position(|part| part.at == self.at)?))
    }

    /// The word that ends just where it starts, as the `f` of `f(x)` does.
    pub fn word_before(self) -> Option<&'o str> {
        let before = Form { at: self.at.checked_sub(1)?, ..self };
        before.word().filter(|_| before.node().range.end == self.node().range.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(text: &str) -> Vec<String> {
        let outline = Outline::of(text, None);
        outline.forms().next().unwrap().parts().map(|part| part.text().to_owned()).collect()
    }

    #[test]
    fn a_list_has_the_parts_that_the_reader_would_find() {
        let text = r#"(a '(b) #;(c) "(\q)" #| ( |# #\) #u8(1) #nonsense |)|) d"#;
        assert_eq!(parts(text), ["a", "'(b)", r#""(\q)""#, "#\\)", "#u8(1)", "#nonsense", "|)|"]);
        assert_eq!(parts("(a ' #; b c ') d"), ["a", "' #; b c", "')"]);
        assert_eq!(parts("(a (b c"), ["a", "(b c"]);
    }

    #[test]
    fn line_by_line_the_tokens_end_where_they_do_in_the_whole_text() {
        let text = "\"a\n\\\"\n\" #| #|\n|#\n|# |a\n|b #{\n}# #! \n!# c\n";
        for dialect in [None, Some(Dialect::Chez)] {
            let (mut at, mut unclosed, mut ends) = (0, None, Vec::new());
            for line in text.split_inclusive('\n') {
                let mut lexemes = Lexemes::resume(&text[..at + line.len()], at, unclosed, dialect);
                ends.extend(lexemes.by_ref().map(|(_, range)| range.end));
                (at, unclosed) = (at + line.len(), lexemes.unclosed());
            }
            assert_eq!(ends.len(), 5);
            assert_eq!(ends, Vec::from_iter(Lexemes::new(text, dialect).map(|(_, it)| it.end)));
        }
    }
}
