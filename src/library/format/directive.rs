//! The syntax of a template. Each function takes what it reads from the front of `text`.

/// `~width,second:@letter`, where all but the letter may be left out.
#[derive(Default)]
pub struct Directive {
    pub width: Option<usize>,
    pub decimals: Option<usize>,
    /// The second parameter, where it is a quoted character, as in `~5,'0d`.
    pub padding: Option<char>,
    pub colon: bool,
    pub at: bool,
    pub letter: char,
}

impl Directive {
    /// Reads what follows a tilde.
    pub fn parse(text: &mut &str) -> Option<Directive> {
        let mut directive = Directive { width: count(text), ..Directive::default() };
        if let Some(second) = text.strip_prefix(',') {
            *text = second;
            if let Some(quoted) = text.strip_prefix('\'') {
                *text = quoted;
                directive.padding = character(text);
            }
            directive.decimals = count(text);
        }
        loop {
            match character(text)? {
                ':' => directive.colon = true,
                '@' => directive.at = true,
                letter => {
                    return Some(Directive { letter: letter.to_ascii_lowercase(), ..directive });
                }
            }
        }
    }
}

/// Reads what follows a `~{`, and gives the part before the matching `~}`.
pub fn repeated<'t>(text: &mut &'t str) -> Option<&'t str> {
    let (all, mut open) = (*text, 1);
    loop {
        let tilde = all.len() - text.len() + text.find('~')?;
        *text = &all[tilde + 1..];
        match Directive::parse(text)?.letter {
            '{' => open += 1,
            '}' if open == 1 => return Some(&all[..tilde]),
            '}' => open -= 1,
            _ => {}
        }
    }
}

fn character(text: &mut &str) -> Option<char> {
    let c = text.chars().next()?;
    *text = &text[c.len_utf8()..];
    Some(c)
}

fn count(text: &mut &str) -> Option<usize> {
    let digits;
    (digits, *text) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
}
