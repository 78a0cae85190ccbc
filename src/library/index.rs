//! Finds the bundled libraries, and what each may export. The build script runs this, and so it
//! cannot use kont's own reader.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Where two libraries export one name, a file without `import` sees the one that comes first
/// here. An entry that ends in `/` stands for the rest of its folder.
const ORDER: &str = "\
    kont/lenient scheme/base scheme/write scheme/ kont \
    srfi/1 srfi/4 srfi/2 srfi/8 srfi/13 srfi/14 srfi/26 srfi/27 srfi/42 srfi/48 srfi/64 srfi/69 \
    srfi/132 srfi/133 srfi/143 srfi/144 srfi/151 kont/arrays kont/match kont/compat \
    kont/renaming rnrs/ chezscheme guile mit kont/ ice-9/ srfi/";

/// Each library's name, as `scheme/base`, with its text.
pub fn libraries(folder: &Path) -> Vec<(String, String)> {
    let (mut pending, mut found) = (vec![folder.to_owned()], Vec::new());
    while let Some(path) = pending.pop() {
        if let Ok(entries) = fs::read_dir(&path) {
            pending.extend(entries.map(|entry| entry.expect("an entry").path()));
        } else if path.extension().is_some_and(|extension| extension == "sld") {
            let name = path.strip_prefix(folder).expect("it was found there").with_extension("");
            let text = fs::read_to_string(&path).expect("a library is text");
            found.extend(instances(&name.display().to_string(), &text));
        }
    }
    found.sort_by_cached_key(|(name, _)| {
        let place = |fits: &dyn Fn(&str) -> bool| ORDER.split(' ').position(fits);
        let rank = place(&|entry| entry == name)
            .or_else(|| place(&|entry| entry.ends_with('/') && name.starts_with(entry)));
        // The later of two SRFIs is the one that replaces the other.
        let number = name.split('/').nth(1).and_then(|part| part.parse::<u32>().ok());
        (rank.unwrap_or(usize::MAX), std::cmp::Reverse(number), name.clone())
    });
    found
}

/// A file with `@` in its name is a template. It makes a library for each word of its line
/// `;;; @ stands for: …`, with that word in the place of every `@`.
fn instances(name: &str, text: &str) -> Vec<(String, String)> {
    let Some((before, rest)) =
        name.contains('@').then(|| text.split_once(";;; @ stands for: ")).flatten()
    else {
        return vec![(name.to_owned(), text.to_owned())];
    };
    let (words, after) = rest.split_once('\n').expect("a library follows");
    let text = format!("{before}{after}");
    words.split(' ').map(|word| (name.replace('@', word), text.replace('@', word))).collect()
}

/// Sorted lines, each of a name and the positions of the libraries that may export it.
pub fn exports(libraries: &[(String, String)]) -> String {
    let headers: Headers = libraries.iter().map(|(name, text)| (&**name, header(text))).collect();
    let mut lines = BTreeMap::<String, String>::new();
    for (position, (library, _)) in libraries.iter().enumerate() {
        for name in exported(&headers, library) {
            *lines.entry(name).or_default() += &format!(" {position}");
        }
    }
    lines.into_iter().map(|(name, positions)| name + &positions + "\n").collect()
}

/// The declarations of each library that come before its body.
type Headers<'t> = BTreeMap<&'t str, Vec<Form<'t>>>;

/// A word has no parts, and a list has no word.
#[derive(Default)]
struct Form<'t> {
    word: &'t str,
    parts: Vec<Form<'t>>,
}

impl<'t> Form<'t> {
    fn operands(&self, keyword: &str) -> Option<&[Form<'t>]> {
        self.parts.split_first().filter(|(head, _)| head.word == keyword).map(|(_, rest)| rest)
    }

    /// The `b` of `b`, of `(a b)` and of `(rename a b)`.
    fn outer_name(&self) -> String {
        self.parts.last().unwrap_or(self).word.to_owned()
    }
}

fn header(text: &str) -> Vec<Form<'_>> {
    let lines = text.lines().take_while(|line| !line.starts_with("  (begin"));
    let code = lines.flat_map(|line| line.split(';').next());
    let (mut open, mut declarations) = (Vec::<Form>::new(), Vec::new());
    for piece in code.flat_map(|line| line.split_inclusive(['(', ')', ' '])) {
        let word = piece.trim_end_matches(['(', ')', ' ']);
        if let Some(list) = open.last_mut().filter(|_| !word.is_empty()) {
            list.parts.push(Form { word, parts: Vec::new() });
        }
        if piece.ends_with('(') {
            open.push(Form::default());
        } else if piece.ends_with(')') {
            match (open.pop(), &mut open[..]) {
                (Some(list), [_, .., outer]) => outer.parts.push(list),
                (list, _) => declarations.extend(list),
            }
        }
    }
    declarations
}

fn exported(headers: &Headers, library: &str) -> BTreeSet<String> {
    let header = headers.get(library).unwrap_or_else(|| panic!("{library} is not bundled"));
    let specs = header.iter().filter_map(|declaration| declaration.operands("export")).flatten();
    let names = |spec: &Form| match spec.operands("import") {
        Some(sets) => sets.iter().flat_map(|set| imported(headers, set)).collect(),
        None => vec![spec.outer_name()],
    };
    specs.flat_map(names).collect()
}

/// The names that an import set brings in, and those that it leaves out or renames.
fn imported(headers: &Headers, set: &Form) -> Vec<String> {
    match &set.parts[..] {
        [filter, inner, operands @ ..] if !inner.parts.is_empty() => {
            let (inner, named) =
                (|| imported(headers, inner), operands.iter().map(Form::outer_name));
            match filter.word {
                "only" => named.collect(),
                "prefix" => inner().iter().map(|name| operands[0].outer_name() + name).collect(),
                _ => named.chain(inner()).collect(),
            }
        }
        parts => {
            let words: Vec<&str> = parts.iter().map(|part| part.word).collect();
            exported(headers, &words.join("/")).into_iter().collect()
        }
    }
}
