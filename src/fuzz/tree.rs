//! A program as nested brackets, which the shrinker can cut without knowing what they mean.
//!
//! Invariant: printing gives back the tokens that were read, spelt as they were. Only comments and
//! spacing are lost.

use std::sync::Arc;

use crate::runtime::{Runtime, heap};
use crate::syntax::reader::{Lexer, Text, Token};
use crate::syntax::source::SourceMap;

const WIDTH: usize = 100;
/// The walks over a tree recurse.
const MAX_DEPTH: usize = 500;

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Atom(Arc<str>),
    /// What opens it, with any quotation marks and labels before that, and its items.
    List(Arc<str>, Vec<Tree>),
}

impl Tree {
    pub fn atom(text: &str) -> Tree {
        Tree::Atom(text.into())
    }

    /// A list of the top-level forms.
    pub fn read(text: &str) -> Result<Tree, String> {
        let settings = heap::Settings { max_bytes: 1 << 30, stress: None };
        let rt = Runtime::new(settings).map_err(|error| error.to_string())?;
        let source = SourceMap::default()
            .add_text("the program", text.as_bytes())
            .map_err(|it| it.message.clone())?;
        let mut lexer = Lexer::new(&rt, Text::new(&source, 0..source.text.len()), None);
        let (mut outer, mut items, mut prefix) = (Vec::new(), Vec::new(), String::new());
        // The lexer passes over a line such as `#!r6rs`, which may declare the dialect.
        if let Some(start) =
            Some(text.trim_start()).filter(|it| it.starts_with("#!") || it.starts_with("#lang"))
        {
            items.extend(start.split(['\n', '(']).next().map(|line| Tree::atom(line.trim_end())));
        }
        loop {
            let token = lexer.token().map_err(|error| error.message.clone())?;
            let span = lexer.span();
            prefix += &source.text[span.start as usize..span.end as usize];
            match token {
                Token::Abbreviation(_) | Token::DatumComment | Token::Label(_) => continue,
                Token::Box | Token::Primitive(_) => continue,
                Token::Open(..) if outer.len() == MAX_DEPTH => {
                    return Err(format!("lists are nested over {MAX_DEPTH} deep"));
                }
                Token::Open(..) => outer.push((Arc::from(&*prefix), std::mem::take(&mut items))),
                Token::Close(_) => {
                    let (opening, earlier) = outer.pop().ok_or("a parenthesis closes nothing")?;
                    let list = Tree::List(opening, std::mem::replace(&mut items, earlier));
                    items.push(list);
                }
                Token::End if outer.is_empty() => return Ok(Tree::List("".into(), items)),
                Token::End => return Err("a parenthesis is never closed".to_owned()),
                _ => items.push(Tree::atom(&prefix)),
            }
            prefix.clear();
        }
    }

    pub fn items(&self) -> &[Tree] {
        if let Tree::List(_, items) = self { items } else { &[] }
    }

    pub fn as_atom(&self) -> Option<&str> {
        if let Tree::Atom(text) = self { Some(text) } else { None }
    }

    /// The atom that a list starts with.
    pub fn head(&self) -> Option<&str> {
        self.items().first()?.as_atom()
    }

    /// The count of nodes, then of characters. Every step of shrinking lowers it.
    pub fn size(&self) -> (usize, usize) {
        let (Tree::Atom(text) | Tree::List(text, _)) = self;
        let sizes = self.items().iter().map(Tree::size);
        sizes.fold((1, text.len()), |sum, size| (sum.0 + size.0, sum.1 + size.1))
    }

    /// The text of a list of top-level forms.
    pub fn program(&self) -> String {
        let mut text = String::new();
        for form in self.items() {
            form.print(0, &mut text);
            text.push('\n');
        }
        text
    }

    /// About how many columns it takes on one line.
    fn width(&self) -> usize {
        let (nodes, characters) = self.size();
        nodes + characters
    }

    /// Whether an item belongs on the operator's line: the first operand does, and the bindings of a
    /// named `let`.
    fn leads_with(&self, at: usize) -> bool {
        match self.head() {
            Some("let") if at == 2 => self.items()[1].as_atom().is_some(),
            head => head.is_some() && at == 1,
        }
    }

    fn print(&self, column: usize, text: &mut String) {
        let (Tree::Atom(start) | Tree::List(start, _)) = self;
        *text += start;
        let Tree::List(_, items) = self else { return };
        let (fits, is_data) = (column + self.width() <= WIDTH, start.len() > 1);
        let indent = column + start.len() + usize::from(!is_data && self.head().is_some());
        for (at, item) in items.iter().enumerate() {
            let here = text.len() - text.rfind('\n').map_or(0, |at| at + 1);
            let has_room = here + item.width() < WIDTH;
            // Data and runs of atoms fill their lines.
            let fills = || is_data || item.as_atom().and(items[at - 1].as_atom()).is_some();
            if at == 0 {
                item.print(here, text);
            } else if fits
                || fills() && has_room
                || self.leads_with(at) && (has_room || here < WIDTH / 2)
            {
                text.push(' ');
                item.print(here + 1, text);
            } else {
                *text += &format!("\n{:indent$}", "");
                item.print(indent, text);
            }
        }
        text.push(if start.ends_with('[') { ']' } else { ')' });
    }
}
