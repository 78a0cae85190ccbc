//! The front end: from text to core.

#![forbid(unsafe_code)]

mod advice;
mod binders;
mod binding;
mod bundle;
mod convert;
pub mod core;
mod datum;
mod declaration;
mod dialects;
mod error;
mod expand;
mod expander;
pub mod files;
mod holdings;
mod identifier;
mod libraries;
pub mod objects;
mod passes;
pub mod reader;
mod record_form;
mod scope;
pub mod source;
mod survey;
pub mod unparse;

pub use bundle::Bundle;
pub use error::{Error, Result, SyntaxError, Topic};
pub use expand::{CasePattern, CaseTemplate, Tagged};
pub use expander::debugging::LAST_RESULT;
pub use expander::variables::{Setter, Store, TopValue};
pub use expander::{Environment, Expander, Host, Script};
#[cfg(feature = "cli")]
pub use libraries::catalogue;
pub use passes::Components;
