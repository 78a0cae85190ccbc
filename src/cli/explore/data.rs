//! A recording as the JSON that the page reads.
//!
//! What is numerous is a row, that is an array, and its texts are indices into `strings`, of which
//! the first is empty. `page/model.js` gives the columns their names.

use std::hash::Hash;

use kont_jit::{Entry, Item, Line, Pass, Speculation, Stage};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::runtime::{SourceId, Span};
use crate::syntax::source::SourceMap;
use crate::vm::recording::{Code, Compilation, Event, EventKind, RecordedClause, Recording};

/// Gives each distinct item an index.
struct Table<T> {
    items: Vec<T>,
    indices: FxHashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Table<T> {
    fn new() -> Self {
        Table { items: Vec::new(), indices: FxHashMap::default() }
    }

    fn index(&mut self, item: T) -> usize {
        *self.indices.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

struct Writer<'a> {
    recording: &'a Recording,
    source_map: &'a SourceMap,
    strings: Table<&'a str>,
    sources: Table<SourceId>,
}

/// `failure` is the message with which the run has ended.
pub fn json(
    title: &str,
    failure: Option<&str>,
    recording: &Recording,
    source_map: &SourceMap,
) -> String {
    let mut writer = Writer { recording, source_map, strings: Table::new(), sources: Table::new() };
    writer.strings.index("");
    let clauses: Value = recording.clauses.iter().map(|it| writer.clause(it)).collect();
    let compilations = recording.compilations.iter();
    let compilations: Value = compilations.map(|it| writer.compilation(it)).collect();
    let events: Value = recording.events.iter().map(|it| writer.event(it)).collect();
    let collections = recording.collections.iter().map(|it| {
        json!([
            micros(it.started),
            micros(it.ended),
            micros(it.seconds),
            it.minor,
            it.major,
            it.bytes
        ])
    });
    let sources = writer.sources.items.iter().filter_map(|&id| source_map.get(id)).map(|source| {
        json!({"name": source.name, "text": source.text, "isUsers": source.span(0, 0).is_users()})
    });
    let mut data = json!({
        "title": title,
        "failure": failure,
        "duration": micros(recording.seconds),
        "omitted": recording.omitted,
        "strings": writer.strings.items,
    });
    data["sources"] = sources.collect();
    data["collections"] = collections.collect();
    (data["clauses"], data["compilations"], data["events"]) = (clauses, compilations, events);
    data.to_string()
}

fn micros(seconds: f64) -> u64 {
    (seconds * 1e6).round() as u64
}

/// Instructions count up from 0, and blocks down from −1.
fn key(item: Item) -> i64 {
    match item {
        Item::Instruction(number) => number.into(),
        Item::Block(number) => -1 - i64::from(number),
    }
}

impl<'a> Writer<'a> {
    /// The source, and a range of its bytes.
    fn span(&mut self, span: Span) -> Value {
        let source = self.source_map.containing(span).map(|it| self.sources.index(it.id));
        source.map_or(Value::Null, |source| json!([source, span.start, span.end]))
    }

    fn text(&mut self, text: impl Into<Option<&'a String>>) -> usize {
        self.strings.index(text.into().map_or("", String::as_str))
    }

    fn clause(&mut self, clause: &'a RecordedClause) -> Value {
        let span = self.span(clause.span);
        let slots = clause.text.instructions.iter().zip(&clause.spans);
        let slots = slots.map(|((name, operands, link), &span)| {
            json!([self.strings.index(name), self.text(operands), self.text(link), self.span(span)])
        });
        let mut json = json!({"name": &*clause.name, "span": span, "remarks": clause.text.remarks});
        json["slots"] = slots.collect();
        json
    }

    fn compilation(&mut self, compilation: &'a Compilation) -> Value {
        let Compilation { start: (clause, pc), entry, speculation, .. } = *compilation;
        let mut json = match &compilation.code {
            Ok(code) => self.code(code),
            Err(refusal) => json!({"refusal": refusal}),
        };
        json["clause"] = clause.into();
        json["entry"] = match entry {
            Entry::Call => json!({}),
            Entry::Rest(count) => json!({"arguments": count}),
            Entry::Resume(_) => json!({"loop": pc}),
        };
        json["speculation"] = json!(match speculation {
            Speculation::Full => None,
            Speculation::TypesOnly => Some("It keeps the branches that have never run."),
            Speculation::None => Some("It is general code, which leaves only for an error."),
        });
        json["started"] = micros(compilation.started).into();
        json["duration"] = micros(compilation.seconds).into();
        json["constants"] = compilation.constants.iter().map(|name| &**name).collect();
        let profiles = compilation.profiles.iter().map(|(clause, profile)| {
            json!([clause, profile.iter().map(|seen| self.text(seen)).collect::<Vec<_>>()])
        });
        json["profiles"] = profiles.collect();
        json
    }

    fn code(&mut self, code: &'a Code) -> Value {
        // Most lines stand in several stages, and are written once.
        let mut lines: Table<&Line> = Table::new();
        let stages = code.dump.stages.iter().map(|Stage { step, lines: own }| {
            let own: Vec<usize> = own.iter().map(|line| lines.index(line)).collect();
            json!([step.name(), self.strings.index(step.description()), own])
        });
        let mut json = json!({"bytes": code.bytes});
        json["stages"] = stages.collect();
        let lines = lines.items.iter().map(|Line { item, text, state, is_check, is_in_loop }| {
            let origin = match *item {
                Item::Instruction(number) => code.dump.origin_of(number),
                Item::Block(_) => None,
            };
            let flags = [*is_check, *is_in_loop].map(u8::from);
            json!([key(*item), self.text(text), self.text(state), origin, flags[0], flags[1]])
        });
        json["lines"] = lines.collect();
        let origins = code.dump.origins.iter().map(|origin| {
            json!([
                self.recording.clause_indices[&origin.place.clause],
                origin.place.pc,
                origin.caller
            ])
        });
        json["origins"] = origins.collect();
        let asm = code.asm.iter().map(|line| {
            let (label, comment) = (self.text(&line.label), self.text(&line.comment));
            json!([line.offset, label, self.text(&line.text), comment, line.instruction])
        });
        json["asm"] = asm.collect();
        json["applied"] = code.applied.iter().map(Pass::name).collect();
        json
    }

    fn event(&mut self, event: &Event) -> Value {
        json!({
            "compilation": event.compilation,
            "kind": match event.kind {
                EventKind::Entry => "entry",
                EventKind::Deoptimisation => "deoptimisation",
                EventKind::Retirement => "retirement",
                EventKind::Invalidation => "invalidation",
            },
            "reason": event.reason,
            "key": event.instruction,
            "cause": event.cause.map(|span| self.span(span)),
            "count": event.count,
            "times": event.times.iter().map(|&time| micros(time)).collect::<Vec<_>>(),
        })
    }
}
