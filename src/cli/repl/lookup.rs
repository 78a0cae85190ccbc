//! `,doc` and `,apropos`: the library reference at the prompt.

use std::collections::BTreeMap;

use super::session::Session;
use crate::cli::{Result, print, usage};
use crate::machine::Machine;
use crate::syntax::catalogue::{Export, LibraryInfo, Sort};

const WIDTH: usize = 79;

/// Describes each bundled meaning of the name, with the libraries that export it.
pub fn doc(session: &mut Session, name: &str) -> Result {
    let machine = session.machine();
    if name.starts_with('(') {
        return library(machine, name);
    }
    let libraries = catalogue(machine, |it| it == name)?;
    let visible = machine.expander.describe_visible(&machine.rt, name);
    let visible = visible.map_err(|error| machine.report(error))?;
    let mut meanings: Vec<(&Export, Vec<String>)> = Vec::new();
    for (library, export) in libraries.iter().filter_map(|it| Some((it, it.exports.get(name)?))) {
        match meanings.iter_mut().find(|(known, _)| *known == export) {
            Some((_, names)) => names.push(library.name()),
            None => meanings.push((export, vec![library.name()])),
        }
    }
    // An import may have given it another name.
    if let Some(export) = visible.as_ref().filter(|it| meanings.iter().all(|known| known.0 != *it))
    {
        meanings.push((export, Vec::new()));
    }
    meanings.sort_by_key(|(export, _)| Some(*export) != visible.as_ref());
    let is_own = visible.is_none() && machine.expander.is_users(&machine.rt, name);
    let mut parts =
        Vec::from_iter(is_own.then(|| format!("{name} is defined by your own code.\n")));
    for (export, libraries) in &meanings {
        let mut text = export.signatures(name).join("\n") + "\n" + &paragraph(&export.doc);
        if libraries.iter().any(|it| matches!(&**it, "(kont habits)" | "(kont lenient)")) {
            text += &paragraph("In the REPL, and in a file without `import`.");
        } else if !libraries.is_empty() {
            let unseen =
                if Some(*export) == visible.as_ref() { "From" } else { "After an import of" };
            text += &library_list(unseen, libraries.iter().cloned());
        }
        parts.push(text);
    }
    if parts.is_empty() {
        return usage(format!(
            "nothing is called {name}; `,apropos {name}` searches the reference"
        ));
    }
    print(&parts.join("\n"))
}

/// Describes a library, and lists its names but for those that it has from other libraries.
fn library(machine: &Machine, name: &str) -> Result {
    let libraries = catalogue(machine, |_| true)?;
    let path = name.trim_matches(['(', ')']).split_whitespace().collect::<Vec<_>>().join("/");
    let Some(library) = libraries.iter().find(|library| library.goes_by(&path)) else {
        return usage(format!("no bundled library is called {name}"));
    };
    let others: Vec<_> =
        libraries.iter().filter(|it| library.reexports.contains(&it.path)).collect();
    let own = library.exports.iter().filter(|&(name, export)| {
        others.iter().all(|other| other.exports.get(name) != Some(export))
    });
    let own: Vec<_> = own.map(|(name, _)| &**name).collect();
    let mut parts = vec![format!("{}\n{}", library.name(), paragraph(&library.summary))];
    parts.extend((!own.is_empty()).then(|| paragraph(&own.join(" "))));
    if !others.is_empty() {
        parts.push(library_list("With names of", others.iter().map(|it| it.name())));
    }
    print(&parts.join("\n"))
}

/// A sentence in which each library's name stays on one line.
fn library_list(start: &str, names: impl IntoIterator<Item = String>) -> String {
    let names: Vec<_> = names.into_iter().map(|name| name.replace(' ', "\0")).collect();
    paragraph(&format!("{start} {}.", names.join(", "))).replace('\0', " ")
}

/// Lists the names that have all the words in them, and then those whose descriptions have.
pub fn apropos(session: &mut Session, words: &str) -> Result {
    let machine = session.machine();
    let words = words.trim_matches('"').to_lowercase();
    let fits = |text: &str| {
        let text = text.to_lowercase();
        words.split_whitespace().all(|word| text.contains(word))
    };
    // By whether only the description fits, and then by name.
    let mut lines = BTreeMap::new();
    for library in catalogue(machine, |_| true)? {
        for (name, export) in &library.exports {
            if fits(&format!("{name} {}", export.doc)) {
                let line = || summary(name, export, &library);
                lines
                    .entry((!fits(name), name.clone(), export.origin.clone()))
                    .or_insert_with(line);
            }
        }
    }
    for name in machine.expander.interaction_names(&machine.rt) {
        if fits(&name) && machine.expander.is_users(&machine.rt, &name) {
            lines
                .insert((false, name.to_string(), String::new()), format!("{name:<27} your own\n"));
        }
    }
    if lines.is_empty() {
        return usage(format!("no name or description has \"{words}\" in it"));
    }
    let (described, named): (Vec<_>, Vec<_>) = lines.into_iter().partition(|(key, _)| key.0);
    let mut text: String = named.into_iter().map(|(_, line)| line).collect();
    if !described.is_empty() {
        text += if text.is_empty() { "" } else { "\nBy their descriptions:\n" };
        text.extend(described.into_iter().map(|(_, line)| line));
    }
    print(&text)
}

fn catalogue(machine: &Machine, wanted: impl Fn(&str) -> bool) -> Result<Vec<LibraryInfo>> {
    Ok(machine.expander.catalogue(&machine.rt, wanted).map_err(|error| machine.report(error))?)
}

/// One line: the name, its library, and the start of its description.
fn summary(name: &str, export: &Export, library: &LibraryInfo) -> String {
    // A macro's description starts with how it is written.
    let after_usage = export.doc.strip_prefix("`(").and_then(|doc| doc.split_once(")` "));
    let doc = after_usage.filter(|_| export.sort == Sort::Macro).map_or(&*export.doc, |it| it.1);
    let line = format!("{name:<27} {:<15} {}", library.name(), doc.replace('`', ""));
    match line.char_indices().nth(WIDTH) {
        Some((end, _)) => format!("{}…\n", line[..end].trim_end()),
        None => line + "\n",
    }
}

/// The words in indented lines.
fn paragraph(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|it| it.chars().count() + word.chars().count() < WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("  {word}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
