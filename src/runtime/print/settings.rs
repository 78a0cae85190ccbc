//! Chez Scheme's `print-length`, `print-level`, `print-graph` and `print-gensym`, which `display`
//! ignores.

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

/// How a symbol that is not interned is written.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum GensymStyle {
    /// `#{name unique}`
    #[default]
    Unique,
    /// `#:name`
    Pretty,
    /// `name.1`, with the end of its unique name
    Suffix,
    /// `name`
    Plain,
}

impl GensymStyle {
    const CHOSEN: [GensymStyle; 3] = [GensymStyle::Pretty, GensymStyle::Suffix, GensymStyle::Plain];

    pub fn of<'h>(rt: &'h Runtime, value: Value<'h>) -> GensymStyle {
        Self::CHOSEN.into_iter().find(|style| style.to_value(rt) == value).unwrap_or_default()
    }

    /// What `print-gensym` holds for it.
    pub fn to_value(self, rt: &Runtime) -> Value<'_> {
        match self {
            GensymStyle::Unique => Value::TRUE,
            GensymStyle::Pretty => rt.intern("pretty").into(),
            GensymStyle::Suffix => rt.intern("pretty/suffix").into(),
            GensymStyle::Plain => Value::FALSE,
        }
    }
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
