//! The syntax of a template. Each function takes what it reads from the front of `text`.

/// `~e` has the most.
const MAX_PARAMETERS: usize = 7;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Parameter {
    #[default]
    Absent,
    Integer(i64),
    /// `'c`
    Char(char),
    /// `v`, which stands for the next argument.
    Next,
    /// `#`, which stands for the number of arguments that are left.
    Remaining,
}

/// `~parameter,parameter:@letter`, where all but the letter may be left out.
#[derive(Clone, Copy, Default)]
pub struct Directive {
    pub parameters: [Parameter; MAX_PARAMETERS],
    pub colon: bool,
    pub at: bool,
    /// In lower case.
    pub letter: char,
}

impl Directive {
    /// Reads what follows a tilde.
    pub fn parse(text: &mut &str) -> Option<Directive> {
        let mut directive = Directive::default();
        for at in 0.. {
            *directive.parameters.get_mut(at)? = parameter(text)?;
            let Some(rest) = text.strip_prefix(',') else { break };
            *text = rest;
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

    pub fn has_parameters(&self) -> bool {
        self.parameters.iter().any(|&parameter| parameter != Parameter::Absent)
    }
}

/// The letter of the directive that ends what `letter` opens.
pub fn closer(letter: char) -> Option<char> {
    "{[(<".find(letter).and_then(|at| "}])>"[at..].chars().next())
}

/// Reads up to the next `~;` or closing directive that belongs to no inner construct, and gives
/// the text before it, and that directive.
pub fn clause<'t>(text: &mut &'t str) -> Option<(&'t str, Directive)> {
    let (all, mut depth) = (*text, 0);
    loop {
        let tilde = all.len() - text.len() + text.find('~')?;
        *text = &all[tilde + 1..];
        let directive = Directive::parse(text)?;
        match directive.letter {
            '{' | '[' | '(' | '<' => depth += 1,
            '}' | ']' | ')' | '>' | ';' if depth == 0 => return Some((&all[..tilde], directive)),
            '}' | ']' | ')' | '>' => depth -= 1,
            _ => {}
        }
    }
}

fn parameter(text: &mut &str) -> Option<Parameter> {
    let all = *text;
    Some(match character(text)? {
        '\'' => Parameter::Char(character(text)?),
        'v' | 'V' => Parameter::Next,
        '#' => Parameter::Remaining,
        '0'..='9' | '+' | '-' => {
            *text = text.trim_start_matches(|c: char| c.is_ascii_digit());
            Parameter::Integer(all[..all.len() - text.len()].parse().ok()?)
        }
        _ => {
            *text = all;
            Parameter::Absent
        }
    })
}

fn character(text: &mut &str) -> Option<char> {
    let c = text.chars().next()?;
    *text = &text[c.len_utf8()..];
    Some(c)
}
