//! Traces as a LaTeX document that `pdflatex` compiles with the base packages alone.
//!
//! A run is a table. A derivation is a proof tree, from which subtrees are lifted out and named
//! until each piece fits on a page.

use super::{Entry, Recording, Text};

const ROOM: usize = 1_500;
/// What fits on a page, in characters and in lines.
const WIDTH: usize = 150;
const HEIGHT: usize = 24;
/// A longer judgment is set as a paragraph.
const JUDGMENT_WIDTH: usize = 120;
const NAME_WIDTH: usize = 5;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{longtable}
\usepackage{color}
\setlength{\parindent}{0pt}
\newcommand{\code}[1]{{\ttfamily #1}}
\newcommand{\redex}[1]{{\color[rgb]{0.7,0.15,0.12}#1}}
% \infer{rule}{premises}{conclusion}
\newcommand{\infer}[3]{\begin{tabular}[b]{@{}c@{}}#2\\\hline\rule{0pt}{2.4ex}#3\end{tabular}%
  \,\raisebox{1.9ex}{\tiny\textsf{#1}}}
\begin{document}
\footnotesize
";

fn escape(text: &str) -> String {
    let mut out = String::new();
    let mut since_break = 0;
    for c in text.chars() {
        since_break = if c == ' ' { 0 } else { since_break + 1 };
        if since_break > 30 {
            out += r"\allowbreak{}";
            since_break = 0;
        }
        let math = match c {
            '⟨' => r"\langle",
            '⟩' => r"\rangle",
            '⟦' => r"[\![",
            '⟧' => r"]\!]",
            '⇓' => r"\Downarrow",
            '↦' => r"\mapsto",
            '→' => r"\rightarrow",
            '…' => r"\ldots",
            '∅' => r"\emptyset",
            'β' => r"\beta",
            'δ' => r"\delta",
            'Δ' => r"\Delta",
            'ε' => r"\epsilon",
            'κ' => r"\kappa",
            'λ' => r"\lambda",
            _ => "",
        };
        match c {
            _ if !math.is_empty() => out += &format!(r"\ensuremath{{{math}}}"),
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '~' | '%' | '"' | '`' => {
                out += &format!(r"\symbol{{{}}}", u32::from(c));
            }
            ' '..='~' => out.push(c),
            _ if c.is_control() => out.push(' '),
            // The base fonts have no more: give the code point.
            _ => out += &format!("<U+{:04X}>", u32::from(c)),
        }
    }
    out
}

fn code(text: Text) -> String {
    match text.shortened(ROOM).pieces().map(escape) {
        [before, mark, _] if mark.is_empty() => format!(r"\code{{{before}}}"),
        [before, mark, after] => format!(r"\code{{{before}\redex{{{mark}}}{after}}}"),
    }
}

pub fn page(recordings: &[Recording]) -> String {
    let mut out = PREAMBLE.to_string();
    for recording in recordings {
        out += &format!("\\section*{{{}}}\n", escape(&recording.engine));
        let derivation = recording.derivation();
        out += &if derivation.is_empty() { table(&recording.entries) } else { trees(&derivation) };
        out += &format!("\\par\\medskip\\noindent{}\n", code(recording.last_words().into()));
    }
    out + "\\end{document}\n"
}

fn table(entries: &[Entry]) -> String {
    let mut out = "\\begin{longtable}{rlp{0.82\\linewidth}}\n".to_string();
    for entry in entries {
        let lines = entry.state.lines().map(code).collect::<Vec<_>>().join("\\newline\n");
        let (step, rule) = (entry.step, escape(entry.rule));
        out += &format!("{step} & \\textsf{{{rule}}} & \\raggedright{lines}\\tabularnewline\n");
    }
    out + "\\end{longtable}\n"
}

/// A typeset subtree, and its size in characters and lines.
struct Tree {
    latex: String,
    width: usize,
    height: usize,
}

fn trees(derivation: &[(&Entry, Vec<usize>)]) -> String {
    let display =
        |name: &str, tree: &Tree| format!("\\begin{{center}}{name}{}\\end{{center}}\n", tree.latex);
    let (mut out, mut lifted) = (String::new(), 0);
    let mut unclaimed: Vec<Tree> = Vec::new();
    for (entry, premises) in derivation {
        let mut premises = unclaimed.split_off(unclaimed.len() - premises.len());
        let row_width =
            |premises: &[Tree]| premises.iter().map(|tree| tree.width + 2).sum::<usize>();
        let rule_width = entry.rule.chars().count();
        loop {
            let too_wide = row_width(&premises) + rule_width > WIDTH;
            let liftable =
                |tree: &&mut Tree| tree.height > HEIGHT || (too_wide && tree.width > NAME_WIDTH);
            let Some(widest) = premises.iter_mut().filter(liftable).max_by_key(|tree| tree.width)
            else {
                break;
            };
            lifted += 1;
            let name = format!("$\\mathcal{{D}}_{{{lifted}}}$");
            out += &display(&format!("{name}: \\quad "), widest);
            *widest = Tree { latex: name, width: NAME_WIDTH, height: 1 };
        }
        let line = entry.state.line().shortened(ROOM);
        let length = line.string.chars().count();
        let conclusion = match length > JUDGMENT_WIDTH {
            true => format!("\\parbox[t]{{0.75\\linewidth}}{{\\raggedright{}\\strut}}", code(line)),
            false => code(line),
        };
        let rows = premises.chunks(WIDTH / (NAME_WIDTH + 2)).map(|row| {
            row.iter().map(|tree| tree.latex.as_str()).collect::<Vec<_>>().join("\\quad\n")
        });
        let above = rows.collect::<Vec<_>>().join("\\\\\n");
        unclaimed.push(Tree {
            latex: format!("\\infer{{{}}}{{{above}}}{{{conclusion}}}", escape(entry.rule)),
            width: row_width(&premises).max(length.min(JUDGMENT_WIDTH)) + rule_width,
            height: premises.iter().map(|tree| tree.height).max().unwrap_or(1)
                + length.div_ceil(JUDGMENT_WIDTH),
        });
    }
    out + &unclaimed.iter().map(|tree| display("", tree)).collect::<String>()
}
