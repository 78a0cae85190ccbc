//! Collects the instructions of one clause, and turns labels into offsets.
//!
//! The generator jumps wherever control goes next, without looking where that is. This step
//! follows jumps to jumps, and drops what cannot be reached and the jumps that lead nowhere new.

use kont_abi::instruction::{Instr, Offset, Operand};
use kont_abi::locals::Scope;

use super::LinkTarget;
use crate::runtime::Span;

/// Until assembly, the offset of a jump is the number of its label.
pub type Label = Offset;

#[derive(Clone, Copy)]
pub struct Line {
    pub instr: Instr,
    pub span: Span,
    pub link: LinkTarget,
    pub scope: Scope,
}

#[derive(Default)]
pub struct Assembler {
    pub lines: Vec<Line>,
    labels: Vec<usize>,
    /// Where a label was last placed.
    pub last_label: usize,
}

fn set_label(instr: &mut Instr, label: Offset) {
    instr.operands(|operand| {
        if let Operand::Label(to) = operand {
            *to = label;
        }
    });
}

impl Assembler {
    pub fn label(&mut self) -> Label {
        self.labels.push(usize::MAX);
        Offset(self.labels.len() as i32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.last_label = self.lines.len();
        self.labels[label.0 as usize] = self.lines.len();
    }

    fn target(&self, at: usize) -> Option<usize> {
        self.lines[at].instr.label().map(|label| self.labels[label.0 as usize])
    }

    /// The lines that stay, with offsets in their jumps.
    pub fn finish(mut self) -> Vec<Line> {
        self.thread_jumps();
        let kept = self.prune();
        let mut position = vec![0; self.lines.len() + 1];
        for at in 0..self.lines.len() {
            position[at + 1] = position[at] + i32::from(kept[at]);
        }
        let mut lines = Vec::with_capacity(position[self.lines.len()] as usize);
        for at in (0..self.lines.len()).filter(|&at| kept[at]) {
            let mut line = self.lines[at];
            if let Some(target) = self.target(at) {
                set_label(&mut line.instr, Offset(position[target] - position[at]));
            }
            lines.push(line);
        }
        lines
    }

    /// Goes backwards, so that the jump that a jump leads to is already threaded.
    fn thread_jumps(&mut self) {
        for at in (0..self.lines.len()).rev() {
            if let Some(target) = self.target(at).filter(|&target| target > at)
                && let Instr::Jump { to } = self.lines[target].instr
            {
                set_label(&mut self.lines[at].instr, to);
            }
        }
    }

    /// Which lines stay.
    fn prune(&mut self) -> Vec<bool> {
        let count = self.lines.len();
        let (mut kept, mut is_target) = (vec![false; count + 1], vec![false; count + 1]);
        let mut work = vec![0];
        while let Some(at) = work.pop() {
            if !std::mem::replace(&mut kept[at], true) {
                work.extend(self.target(at).inspect(|&target| is_target[target] = true));
                work.extend(self.lines[at].instr.falls_through().then_some(at + 1));
            }
        }
        // The first line that stays at or after each line.
        let mut next = vec![count; count + 1];
        for at in (0..count).rev() {
            let leads_on = |from: usize, to: Option<usize>| {
                to.is_some_and(|to| to > from && next[to] == next[at + 1])
            };
            if let (true, Instr::Jump { to }) = (kept[at], self.lines[at].instr) {
                if leads_on(at, self.target(at)) {
                    kept[at] = false;
                } else if at > 0
                    && kept[at - 1]
                    && !is_target[at]
                    && self.lines[at - 1].instr.falls_through()
                    && leads_on(at, self.target(at - 1))
                {
                    // A branch over a jump becomes the opposite branch.
                    self.lines[at - 1].instr.operands(|operand| match operand {
                        Operand::When(when) => *when = !*when,
                        Operand::Label(label) => *label = to,
                        _ => {}
                    });
                    kept[at] = false;
                }
            }
            next[at] = if kept[at] { at } else { next[at + 1] };
        }
        kept
    }
}
