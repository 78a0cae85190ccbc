//! Makes a program smaller for as long as it keeps failing.
//!
//! The edits know little of Scheme, and most give nonsense, which the test refuses. Invariant: the
//! tree at hand has passed the test, and each that replaces it is smaller, so shrinking ends.

use rustc_hash::FxHashSet;

use super::tree::Tree;

/// What is tried in the place of any expression.
const PLAIN_VALUES: [&str; 3] = ["0", "1", "#f"];
/// So many of a node's descendants are tried in its place, the nearest first.
const MAX_DESCENDANTS: usize = 14;

/// Whether a program still fails. `None` ends the search.
pub type Test<'a> = &'a mut dyn FnMut(&str) -> Option<bool>;

pub fn shrink(program: Tree, test: Test) -> Tree {
    let mut shrinker = Shrinker { program, test, refused: FxHashSet::default() };
    // Large subtrees go first, in one round each. The last rounds try every node, until none helps.
    for least in [30, 8, 1] {
        loop {
            let before = shrinker.program.size();
            if shrinker.visit(&mut Vec::new(), least).is_none() {
                return shrinker.program;
            } else if shrinker.program.size() == before || least > 1 {
                break;
            }
        }
    }
    shrinker.program
}

struct Shrinker<'a> {
    program: Tree,
    test: Test<'a>,
    refused: FxHashSet<String>,
}

impl Shrinker<'_> {
    fn node(&self, path: &[usize]) -> &Tree {
        path.iter().fold(&self.program, |tree, &at| &tree.items()[at])
    }

    /// Tries `new` at `path`, and keeps it if the test passes.
    fn attempt(&mut self, path: &[usize], new: Tree) -> Option<bool> {
        if new.size() >= self.node(path).size() {
            return Some(false);
        }
        let candidate = replaced(&self.program, path, new);
        let text = candidate.program();
        let is_kept = !self.refused.contains(&text) && (self.test)(&text)?;
        if is_kept {
            self.program = candidate;
        } else {
            self.refused.insert(text);
        }
        Some(is_kept)
    }

    /// Shrinks the node at `path` and those below it, if they have at least so many nodes.
    fn visit(&mut self, path: &mut Vec<usize>, least: usize) -> Option<()> {
        'again: while self.node(path).size().0 >= least {
            for new in replacements(self.node(path), path.is_empty()) {
                if self.attempt(path, new)? {
                    continue 'again;
                }
            }
            self.drop_items(path)?;
            for at in (0..self.node(path).items().len()).rev() {
                // An operator is no value.
                if at > 0 || self.node(path).head().is_none_or(|head| !is_name(head)) {
                    path.push(at);
                    self.visit(path, least)?;
                    path.pop();
                }
            }
            break;
        }
        Some(())
    }

    /// Drops runs of items, from halves down to single ones, the later first.
    fn drop_items(&mut self, path: &[usize]) -> Option<()> {
        let first = usize::from(self.node(path).head().is_some_and(is_name));
        let count = self.node(path).items().len();
        let mut run = if count > 5 { count / 2 } else { 1 };
        while run > 0 {
            let mut end = self.node(path).items().len();
            while let Tree::List(opening, items) = self.node(path)
                && end > first
            {
                let start = end.saturating_sub(run).max(first);
                let rest = [&items[..start], &items[end..]].concat();
                self.attempt(path, Tree::List(opening.clone(), rest))?;
                end = start;
            }
            run /= 2;
        }
        Some(())
    }
}

fn is_name(atom: &str) -> bool {
    let digits = atom.trim_start_matches(['+', '-']);
    !digits.starts_with(|c: char| c.is_ascii_digit() || "#\"'.".contains(c))
        && !["+inf.0", "-inf.0", "+nan.0"].contains(&atom)
}

fn replaced(tree: &Tree, path: &[usize], new: Tree) -> Tree {
    let (Tree::List(opening, items), [at, rest @ ..]) = (tree, path) else { return new };
    let mut items = items.clone();
    items[*at] = replaced(&items[*at], rest, new);
    Tree::List(opening.clone(), items)
}

fn replacements(node: &Tree, is_root: bool) -> Vec<Tree> {
    let mut candidates = Vec::new();
    if !is_root {
        candidates.extend(PLAIN_VALUES.map(Tree::atom));
        candidates.extend(descendants(node));
    }
    if let Some(number) = node.as_atom().and_then(|atom| atom.parse::<i128>().ok()) {
        candidates.extend([number / 10, number / 2].map(|it| Tree::atom(&it.to_string())));
    }
    candidates.extend(without_variables(node));
    candidates
}

/// The descendants that might be expressions.
fn descendants(node: &Tree) -> Vec<Tree> {
    let (mut found, mut level) = (Vec::new(), vec![node]);
    while !level.is_empty() && found.len() < MAX_DESCENDANTS {
        let operands = |tree: &&'_ Tree| usize::from(tree.head().is_some());
        level = level.iter().flat_map(|tree| &tree.items()[operands(tree)..]).collect();
        let is_near = found.is_empty();
        found.extend(
            level.iter().rev().filter(|it| is_near || it.head().is_some()).copied().cloned(),
        );
    }
    found.truncate(MAX_DESCENDANTS);
    found
}

/// For a `let` and its kin, and for a body with definitions: each variable replaced by its value.
fn without_variables(node: &Tree) -> Vec<Tree> {
    let Tree::List(opening, items) = node else { return Vec::new() };
    let bindings = items.get(1).filter(|_| node.head().is_some_and(|it| it.starts_with("let")));
    let mut candidates = Vec::new();
    for (at, binding) in bindings.map_or(&[][..], Tree::items).iter().enumerate() {
        if let [name @ Tree::Atom(_), value] = binding.items() {
            let (mut items, mut others) = (items.clone(), items[1].items().to_vec());
            others.remove(at);
            items[1] = Tree::List("(".into(), others);
            candidates.push(substituted(&Tree::List(opening.clone(), items), name, value));
        }
    }
    for (at, item) in items.iter().enumerate().filter(|it| it.1.head() == Some("define")) {
        if let [_, name @ Tree::Atom(_), value] = item.items() {
            let others = [&items[..at], &items[at + 1..]].concat();
            candidates.push(substituted(&Tree::List(opening.clone(), others), name, value));
        }
    }
    candidates
}

fn substituted(tree: &Tree, name: &Tree, value: &Tree) -> Tree {
    let Tree::List(opening, items) = tree else {
        return if tree == name { value } else { tree }.clone();
    };
    Tree::List(opening.clone(), items.iter().map(|item| substituted(item, name, value)).collect())
}
