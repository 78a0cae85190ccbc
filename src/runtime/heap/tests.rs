//! Misuse of the heap's safe functions ends in a panic, before it can corrupt anything.

use kont_abi::object::Kind;

use super::{DefaultEntries, Heap, NoRoots, Settings, Value};

fn heap() -> Heap {
    Heap::new(Settings { max_bytes: 16 << 20, stress: None }).unwrap()
}

#[test]
fn a_heap_owns_its_young_old_and_large_objects_and_no_others() {
    let (mut own, other) = (heap(), heap());
    let old = own.handle(own.cons(Value::NIL, Value::NIL));
    own.request_minor();
    own.poll(&mut NoRoots).unwrap();
    assert!(!own.is_young(old.get(&own)));
    let large = own.vector(super::large::WORDS, Value::NIL).unwrap().into();
    for value in [own.cons(Value::NIL, Value::NIL), old.get(&own), large] {
        assert!(own.owns(value) && !other.owns(value));
    }
}

#[test]
#[should_panic(expected = "a value of another heap")]
fn a_new_handle_refuses_a_value_of_another_heap() {
    heap().handle(heap().cons(Value::NIL, Value::NIL));
}

#[test]
#[should_panic(expected = "a value of another heap")]
fn an_old_handle_refuses_one_too() {
    let (own, other) = (heap(), heap());
    own.handle(Value::NIL).set(&other, other.cons(Value::NIL, Value::NIL));
}

#[test]
#[should_panic(expected = "a value of another heap")]
fn a_cell_refuses_one_too() {
    _ = heap().root_cell(heap().cons(Value::NIL, Value::NIL));
}

#[test]
#[should_panic(expected = "field_count")]
fn a_box_cannot_lack_its_field() {
    heap().fields(Kind::Box, &[]);
}

#[test]
#[should_panic(expected = "takes_any_values")]
fn a_wide_string_cannot_be_made_of_any_value() {
    heap().fields(Kind::WideString, &[Value::small(1)]);
}

#[test]
#[should_panic(expected = "the roots of another engine")]
fn a_collection_cannot_leave_out_the_frames_of_a_vm() {
    let mut heap = heap();
    // SAFETY: no machine code runs.
    unsafe { heap.attach_vm(DefaultEntries::default()) };
    heap.request_minor();
    _ = heap.poll(&mut NoRoots);
}
