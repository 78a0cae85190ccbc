//! Chez Scheme's `print-length`, `print-level` and `print-graph`, which `display` ignores.

use super::labels::Endless;
use super::{Labels, Printer, Style};
use crate::runtime::{Result, Runtime, Value};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Settings {
    /// The most elements of a list or a vector.
    pub length: Option<usize>,
    /// The most objects around an element.
    pub level: Option<usize>,
    pub shows_sharing: bool,
}

impl Settings {
    pub(super) fn abridges(self) -> bool {
        self.length.is_some() || self.level.is_some()
    }

    /// Cycles need no labels where the limits cut them all.
    pub(super) fn labels<'h>(
        self,
        rt: &'h Runtime,
        value: Value<'h>,
        style: Style,
    ) -> Result<'h, Labels<'h>> {
        if style != Style::WriteShared && !self.shows_sharing {
            if !self.abridges() {
                return Ok(Labels::for_cycles(rt, value, None)?);
            }
            let mut endless = Endless::default();
            let labels = Labels::for_cycles(rt, value, Some(&mut endless))?;
            let is_endless =
                endless.along && self.length.is_none() || endless.within && self.level.is_none();
            return Ok(if is_endless { labels } else { Labels::default() });
        }
        let labels = Labels::for_sharing(rt, value)?;
        if labels.is_empty() || !self.abridges() {
            return Ok(labels);
        }
        // A trial shows which of the shared parts are met twice within the limits.
        let mut trial = Printer::new(rt, value, style, labels, self);
        trial.finish(|_| Ok(()))?;
        Ok(trial.labels.into_referenced())
    }
}
