//! The one macro of kont that `macro_rules!` cannot express.

use proc_macro::{Ident, TokenStream, TokenTree};

/// `named_after!("char<?" tokens…)` gives the tokens, with the identifier `scheme_char_lt_p` for each
/// `NAME` that stands outside all brackets.
///
/// A profiler or a debugger knows a function only by its symbol, so this is how a primitive's
/// function gets to be called after the primitive.
#[proc_macro]
pub fn named_after(input: TokenStream) -> TokenStream {
    let mut tokens = input.into_iter();
    let name = identifier(tokens.next().expect("a name comes first").to_string().trim_matches('"'));
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident.to_string() == "NAME" => {
            Ident::new(&name, ident.span()).into()
        }
        token => token,
    };
    tokens.map(replace).collect()
}

fn identifier(name: &str) -> String {
    let spelt = |character: char| match character {
        '?' => " p ".to_owned(),
        '!' => " x ".to_owned(),
        '<' => " lt ".to_owned(),
        '>' => " gt ".to_owned(),
        '=' => " eq ".to_owned(),
        '+' => " plus ".to_owned(),
        '*' => " star ".to_owned(),
        '/' => " slash ".to_owned(),
        _ if character.is_ascii_alphanumeric() => character.to_ascii_lowercase().to_string(),
        _ => " ".to_owned(),
    };
    let name = match name.strip_suffix('-') {
        Some(rest) => format!("{rest} minus"),
        None => name.replace("->", " to "),
    };
    let words = format!("scheme {}", name.chars().map(spelt).collect::<String>());
    words.split_whitespace().collect::<Vec<_>>().join("_")
}
