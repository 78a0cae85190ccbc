//! The front end: from text to core.

#![forbid(unsafe_code)]

mod advice;
mod binding;
mod convert;
pub mod core;
mod datum;
mod error;
mod expand;
mod expander;
pub mod files;
mod identifier;
mod libraries;
mod passes;
pub mod reader;
mod record_form;
pub mod source;
mod survey;
pub mod unparse;

pub use error::{Error, Result, SyntaxError};
pub use expander::{Bundle, Environment, Expander, Host, Script};
#[cfg(feature = "cli")]
#[cfg(feature = "cli")]
pub use libraries::catalogue;
pub use passes::Components;
