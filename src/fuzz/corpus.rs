//! Programs that are made by small edits of real ones.
//!
//! The edits keep most programs running. A number is replaced by one near a constant that the
//! program compares with, and an operator by a related one. An operand changes places with the
//! first, or is replaced by a number.
//!
//! Invariant: a seed's program depends only on the names and the texts of the folder's files.

use std::path::{Path, PathBuf};

use super::tree::Tree;
use crate::random::Random;

const EXTENSIONS: [&str; 4] = ["scm", "ss", "sps", "sls"];
const MAX_EDITS: usize = 4;
/// An edit does not fit every call, so it is tried on so many.
const MAX_TRIES: usize = 50;

const COMPARISONS: [&str; 5] = ["<", "<=", "=", ">=", ">"];
/// Each of these takes about the same operands as the others of its row.
const KIN: [&[&str]; 14] = [
    &COMPARISONS,
    &["fx<?", "fx<=?", "fx=?", "fx>=?", "fx>?"],
    &["fl<?", "fl<=?", "fl=?", "fl>=?", "fl>?"],
    &["char<?", "char<=?", "char=?", "char>=?", "char>?"],
    &["+", "-", "*", "min", "max"],
    &["fx+", "fx-", "fx*", "fxand", "fxior", "fxxor"],
    &["fl+", "fl-", "fl*", "fl/"],
    &["quotient", "remainder", "modulo"],
    &["bitwise-and", "bitwise-ior", "bitwise-xor"],
    &["zero?", "positive?", "negative?", "even?", "odd?"],
    &["floor", "ceiling", "round", "truncate"],
    &["eq?", "eqv?", "equal?"],
    &["and", "or"],
    &["when", "unless"],
];
const EDGES: [&str; 14] = [
    "0",
    "1",
    "-1",
    "255",
    "4294967296",
    "1152921504606846975",
    "-1152921504606846976",
    "18446744073709551616",
    "0.5",
    "-0.0",
    "1e100",
    "+nan.0",
    "+inf.0",
    "1/3",
];

#[derive(Clone, Copy)]
enum Edit {
    Number,
    Operator,
    Operand,
}

const EDITS: [Edit; 3] = [Edit::Number, Edit::Operator, Edit::Operand];

pub struct Corpus(Vec<Sample>);

struct Sample {
    /// A list of the top-level forms.
    program: Tree,
    /// The integers that it compares something with.
    bounds: Vec<i64>,
}

impl Corpus {
    /// Takes each Scheme file in the folder and below it, but for those that cannot be read as one.
    pub fn read(folder: &Path) -> Result<Corpus, String> {
        let mut paths = Vec::new();
        gather(folder, &mut paths)
            .map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
        paths.sort();
        let texts = paths.iter().filter_map(|path| std::fs::read_to_string(path).ok());
        let programs = texts.filter_map(|text| Tree::read(&text).ok());
        let samples: Vec<Sample> = programs.filter_map(Sample::of).collect();
        if samples.is_empty() {
            return Err(format!("{} holds no Scheme program", folder.display()));
        }
        Ok(Corpus(samples))
    }

    pub fn mutant(&self, mut random: Random) -> String {
        let sample = random.pick(&self.0);
        let mut program = sample.program.clone();
        for _ in 0..=random.below(MAX_EDITS) {
            let (edit, count) = (*random.pick(&EDITS), each_call(&mut program, &mut |_| {}));
            for _ in 0..MAX_TRIES {
                let (mut left, mut is_done) = (random.below(count.max(1)), false);
                each_call(&mut program, &mut |call| {
                    if left == 0 {
                        is_done = sample.edit(edit, call, &mut random).is_some();
                    }
                    left = left.wrapping_sub(1);
                });
                if is_done {
                    break;
                }
            }
        }
        program.program()
    }
}

impl Sample {
    fn of(mut program: Tree) -> Option<Sample> {
        let mut bounds = Vec::new();
        let count = each_call(&mut program, &mut |call| {
            let head = call[0].as_atom().unwrap_or_default();
            if COMPARISONS.contains(&head.trim_start_matches("fx").trim_end_matches('?')) {
                bounds.extend(call.iter().filter_map(integer));
            }
        });
        (count > 0).then_some(Sample { program, bounds })
    }

    /// `None` if the edit does not fit the call.
    fn edit(&self, edit: Edit, call: &mut [Tree], random: &mut Random) -> Option<()> {
        let at = 1 + random.below(call.len() - 1);
        let kin = call[0].as_atom().and_then(|head| KIN.iter().find(|kin| kin.contains(&head)));
        match edit {
            Edit::Number => call[at] = self.number_for(integer(&call[at])?, random),
            Edit::Operator => call[0] = Tree::atom(random.pick::<&str>(kin?)),
            // Only the operands of a known operator are surely expressions of one type and scope.
            Edit::Operand => match (random.percent(50), kin) {
                (true, Some(_)) if at > 1 => call.swap(1, at),
                (false, Some(_)) => call[at] = self.number_for(0, random),
                _ => return None,
            },
        }
        Some(())
    }

    /// An edge, or a neighbour of one of the program's bounds or of `old`.
    fn number_for(&self, old: i64, random: &mut Random) -> Tree {
        let near = match random.below(4) {
            0 => return Tree::atom(random.pick::<&str>(&EDGES)),
            1 | 2 if !self.bounds.is_empty() => *random.pick(&self.bounds),
            _ => old,
        };
        Tree::atom(&(i128::from(near) + random.below(3) as i128 - 1).to_string())
    }
}

fn integer(tree: &Tree) -> Option<i64> {
    tree.as_atom()?.parse().ok()
}

/// Visits each list that has operands, but for those that name libraries. Gives their number.
fn each_call(tree: &mut Tree, visit: &mut impl FnMut(&mut [Tree])) -> usize {
    if matches!(tree.head(), Some("import" | "use-modules")) {
        return 0;
    }
    let Tree::List(opening, items) = tree else { return 0 };
    // Only the list of the top-level forms has no opening.
    let is_call = !opening.is_empty() && items.len() > 1;
    let inner: usize = items.iter_mut().map(|item| each_call(item, visit)).sum();
    if is_call {
        visit(items);
    }
    inner + usize::from(is_call)
}

/// Links are not followed, so the search ends.
fn gather(folder: &Path, paths: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let (path, kind) = entry.and_then(|entry| Ok((entry.path(), entry.file_type()?)))?;
        if kind.is_dir() {
            gather(&path, paths)?;
        } else if kind.is_file()
            && path.extension().is_some_and(|it| EXTENSIONS.iter().any(|known| it == *known))
        {
            paths.push(path);
        }
    }
    Ok(())
}
