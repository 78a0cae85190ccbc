//! Each pass alone, on a few instructions. `tests/optimiser` shows them on whole programs.

use bumpalo::Bump;
use kont_abi::context::CellId;

use super::{
    Run, barriers, captures, dead, dead_stores, escape, loops, polls, ranges, redundancy, strides,
    switch, types, unbox,
};
use crate::ir::{
    BlockId, Field, FloatOp, Function, Inst, IntOp, Op, Shape, State, Test, Type, Value,
};
use crate::{ClauseRef, Entry, Options, Place};

const CAR: Field = Field::Pair(0);
const SET_CAR: Op = Op::Store { field: CAR, barrier: true };
const POLL: Op = Op::Poll { heap: true };

/// A function of two arguments that is being written.
struct Sketch {
    function: Function,
    block: BlockId,
    args: [Value; 2],
}

impl Sketch {
    fn new() -> Sketch {
        let start = Place { clause: ClauseRef(0), pc: 0 };
        let mut function = Function::new(start, Entry::Call, Options::default());
        let args = [(); 2].map(|()| function.add_parameter(Function::ENTRY, Type::ANY));
        Sketch { function, block: Function::ENTRY, args }
    }

    fn emit(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        use crate::ir::Control::{Calls, Checks};
        let needs_state = matches!(op.row().control, Checks | Calls);
        let state =
            needs_state.then(|| self.function.add_state(State::bare(None, self.function.start)));
        self.function.append(self.block, Inst { state, ..Inst::new(op, args, ty) })
    }

    fn run(&mut self, op: Op, args: &[Value]) {
        self.emit(op, args, Type::NONE);
    }

    fn jump(&mut self, to: BlockId, args: &[Value]) {
        self.run(Op::Jump, args);
        self.function[self.block].targets.push(to);
    }

    /// Starts a loop that carries one value, and gives its head and that parameter.
    fn enter_loop(&mut self, initial: Value, ty: Type) -> (BlockId, Value) {
        let head = self.function.add_block(8.0);
        self.jump(head, &[initial]);
        self.block = head;
        (head, self.function.add_parameter(head, ty))
    }

    /// Returns `result` where the test holds, and goes on where it does not.
    fn return_if(&mut self, test: Test, args: &[Value], result: Value) {
        let frequency = self.function[self.block].frequency;
        let sides = [0.1, 0.9].map(|share| self.function.add_block(share * frequency));
        self.run(Op::Branch(test), args);
        self.function[self.block].targets = sides.into();
        self.block = sides[0];
        self.run(Op::Return, &[result]);
        self.block = sides[1];
    }

    /// The lines of the listing, without their states.
    fn after(mut self, pass: Run) -> Vec<String> {
        let scratch = &Bump::new();
        self.function.tidy(scratch);
        self.function.validate("sketching");
        assert!(pass(&mut self.function, scratch), "the pass has found nothing to do");
        self.function.tidy(scratch);
        self.function.validate("the pass");
        dead::run(&mut self.function, scratch);
        self.function
            .lines(&mut Default::default())
            .into_iter()
            .skip(1)
            .map(|line| line.text)
            .collect()
    }
}

#[test]
fn a_load_is_reused_until_a_store_that_may_reach_its_slot() {
    let mut it = Sketch::new();
    let [p, q] = it.args;
    let loads = [(); 2].map(|()| it.emit(Op::Load(CAR), &[p], Type::ANY));
    it.run(SET_CAR, &[q, loads[1]]);
    let [again, stored] = [p, q].map(|pair| it.emit(Op::Load(CAR), &[pair], Type::ANY));
    let both = it.emit(Op::Allocate(Shape::Pair), &[again, stored], Type::PAIR);
    it.run(Op::Return, &[both]);
    let expected = [
        "v2 = load car v0",
        "store+barrier car v1, v2",
        "v3 = load car v0",
        "v4 = new pair v3, v2",
        "return v4",
    ];
    assert_eq!(it.after(redundancy::run), expected);
}

#[test]
fn a_global_that_a_loop_assigns_is_loaded_only_before_it() {
    let (mut it, cell) = (Sketch::new(), CellId(0));
    let first = it.emit(Op::LoadCell(cell), &[], Type::ANY);
    let (head, last) = it.enter_loop(first, Type::ANY);
    let list = it.emit(Op::LoadCell(cell), &[], Type::ANY);
    it.return_if(Test::Same, &[list, it.args[0]], last);
    let rest = it.emit(Op::Load(CAR), &[list], Type::ANY);
    it.run(Op::StoreCell(cell), &[rest]);
    it.jump(head, &[list]);
    let lines = it.after(redundancy::run);
    assert_eq!(lines[..2], ["v2 = load cell", "jump b1(v2, v2)"]);
    assert!(!lines[2..].iter().any(|line| line.contains("load cell")), "{lines:?}");
}

#[test]
fn a_store_is_dead_only_if_no_exit_comes_before_the_next() {
    let mut it = Sketch::new();
    let ([p, q], store) = (it.args, Op::StoreCell(CellId(0)));
    it.run(store, &[p]);
    it.run(store, &[q]);
    it.run(Op::Guard(Test::Is(Type::PAIR), true), &[p]);
    it.run(store, &[p]);
    it.run(Op::Return, &[p]);
    assert_eq!(
        it.after(dead_stores::run),
        ["store cell v1", "guard pair v0", "store cell v0", "return v0"]
    );
}

#[test]
fn an_object_that_stays_here_is_never_made() {
    let mut it = Sketch::new();
    let [p, q] = it.args;
    let pair = it.emit(Op::Allocate(Shape::Pair), &[p, p], Type::PAIR);
    it.run(SET_CAR, &[pair, q]);
    let car = it.emit(Op::Load(CAR), &[pair], Type::ANY);
    it.run(Op::Return, &[car]);
    assert_eq!(it.after(escape::run), ["return v1"]);
}

#[test]
fn a_guard_decides_later_tests_and_spares_a_barrier() {
    let mut it = Sketch::new();
    let [p, q] = it.args;
    it.run(Op::Guard(Test::Is(Type::FIXNUM), true), &[q]);
    it.return_if(Test::Is(Type::PAIR), &[q], q);
    it.run(SET_CAR, &[p, q]);
    it.run(Op::Return, &[p]);
    assert_eq!(it.after(types::run), ["guard fixnum v1", "store car v0, v1", "return v0"]);
}

#[test]
fn a_flonum_goes_round_a_loop_without_its_box() {
    let mut it = Sketch::new();
    let one = it.function.double(1.0);
    let initial = it.emit(Op::Box, &[one], Type::FLONUM);
    let (head, sum) = it.enter_loop(initial, Type::FLONUM);
    it.return_if(Test::Same, &it.args.clone(), sum);
    let double = it.emit(Op::Unbox { boxed: true }, &[sum], Type::DOUBLE);
    let more = it.emit(Op::Float(FloatOp::Add), &[double, one], Type::DOUBLE);
    let boxed = it.emit(Op::Box, &[more], Type::FLONUM);
    it.jump(head, &[boxed]);
    let lines = it.after(unbox::flonums);
    assert_eq!(lines[1], "b1(v2: double):");
    assert_eq!(
        lines[4..],
        ["v3 = add.float v2, 1.0d", "jump b1(v3)", "b3():", "v4 = box v2", "return v4"]
    );
}

/// What the head of a loop takes after `pass`, if it is given what `op` makes of `parts`.
fn carried_after(pass: Run, op: Op, ty: Type, parts: impl Fn(&mut Sketch) -> [Value; 2]) -> String {
    let mut it = Sketch::new();
    let first = parts(&mut it);
    let initial = it.emit(op, &first, ty);
    let (head, whole) = it.enter_loop(initial, ty);
    it.return_if(Test::Same, &it.args.clone(), whole);
    let later = parts(&mut it);
    let next = it.emit(op, &later, ty);
    it.jump(head, &[next]);
    it.after(pass).into_iter().find(|line| line.starts_with("b1")).expect("the head")
}

#[test]
fn a_complex_number_goes_round_a_loop_in_its_parts() {
    let shape = Shape::Object(kont_abi::object::Kind::Complex);
    let parts =
        |it: &mut Sketch| [0, 1].map(|at| it.emit(Op::LoadCell(CellId(at)), &[], Type::ANY));
    assert_eq!(
        carried_after(unbox::complexes, Op::Allocate(shape), shape.ty(), parts),
        "b1(v4: any, v5: any):"
    );
}

#[test]
fn a_natural_number_of_one_limb_goes_round_a_loop_as_a_word() {
    let parts = |it: &mut Sketch| {
        [it.emit(Op::Int(IntOp::Add), &it.args.clone(), Type::INTEGER), it.function.integer(0)]
    };
    assert_eq!(
        carried_after(unbox::integers, Op::BoxInteger(64), Type::EXACT_INTEGER, parts),
        "b1(v3: integer):"
    );
}

#[test]
fn a_mask_bounds_an_index_and_a_sum() {
    let mut it = Sketch::new();
    let [mask, length] = [7, 8].map(|n| it.function.fixnum(n));
    let index = it.emit(Op::Int(IntOp::And), &[it.args[0], mask], Type::FIXNUM);
    it.run(Op::Guard(Test::Below, true), &[index, length]);
    it.run(Op::Guard(Test::Below, true), &[index, mask]);
    let sum = it.emit(Op::Checked(IntOp::Add), &[index, length], Type::FIXNUM);
    it.run(Op::Return, &[sum]);
    assert_eq!(
        it.after(ranges::run),
        ["v2 = and v0, 7", "guard below v2, 7", "v3 = add v2, 8", "return v3"]
    );
}

#[test]
fn an_object_is_young_only_until_a_poll() {
    let mut it = Sketch::new();
    let pair = it.emit(Op::Allocate(Shape::Pair), &it.args.clone(), Type::PAIR);
    it.run(SET_CAR, &[pair, pair]);
    it.run(POLL, &[]);
    it.run(SET_CAR, &[pair, pair]);
    it.run(Op::Return, &[pair]);
    assert_eq!(
        it.after(barriers::run)[1..4],
        ["store car v2, v2", "poll", "store+barrier car v2, v2"]
    );
}

#[test]
fn what_allocates_after_a_call_polls_before_it_returns() {
    let mut it = Sketch::new();
    let result = it.emit(Op::Call(crate::ir::Callee::Unknown(0)), &it.args.clone(), Type::ANY);
    let pair = it.emit(Op::Allocate(Shape::Pair), &[result, result], Type::PAIR);
    it.run(Op::Return, &[pair]);
    let lines = it.after(|function, scratch| {
        polls::run(function, scratch);
        function.checks.heap && function.checks.stack
    });
    assert_eq!(lines[2..], ["poll", "return v3"]);
}

#[test]
fn only_the_original_of_a_counted_loop_checks_its_counter() {
    let mut it = Sketch::new();
    let [zero, one] = [0, 1].map(|n| it.function.fixnum(n));
    let (head, counter) = it.enter_loop(zero, Type::FIXNUM);
    it.function[head].loops_long = true;
    it.return_if(Test::Same, &[counter, it.args[0]], counter);
    it.run(Op::StoreCell(CellId(0)), &[counter]);
    let next = it.emit(Op::Checked(IntOp::Add), &[counter, one], Type::FIXNUM);
    it.run(POLL, &[]);
    it.jump(head, &[next]);
    let lines = it.after(loops::run);
    let count = |text: &str| lines.iter().filter(|line| line.contains(text)).count();
    assert_eq!([count("store cell"), count("add.checked"), count("poll")], [5, 1, 2]);
}

#[test]
fn a_long_chain_of_cases_is_one_switch() {
    let mut it = Sketch::new();
    for key in 0..8 {
        let key = it.function.fixnum(key);
        it.return_if(Test::Same, &[it.args[0], key], key);
    }
    it.run(Op::Return, &[it.args[1]]);
    let lines = it.after(switch::run);
    assert!(lines[0].starts_with("switch v0, 0, 1, 2, 3, 4, 5, 6, 7 to "), "{lines:?}");
    assert_eq!(lines.iter().filter(|line| line.starts_with("return")).count(), 9);
}

#[test]
fn a_continuation_is_captured_only_on_the_path_that_stores_it() {
    let mut it = Sketch::new();
    let frames = it.emit(Op::Capture, &[], Shape::CALLERS.ty());
    let [throws, stores] = [(); 2].map(|()| it.function.add_block(0.5));
    it.run(Op::Branch(Test::Same), &it.args.clone());
    it.function[it.block].targets = [throws, stores].into();
    it.block = throws;
    it.run(Op::Throw, &[frames, it.args[0]]);
    it.block = stores;
    it.run(Op::StoreCell(CellId(0)), &[frames]);
    it.run(Op::Return, &[it.args[1]]);
    let lines = it.after(captures::run).join("; ");
    assert!(lines.starts_with("if same v0, v1"), "{lines}");
    assert!(lines.contains("():; return v0"), "{lines}");
    assert!(lines.contains("v2 = capture; store cell v2; return v1"), "{lines}");
}

#[test]
fn only_a_cdr_with_a_stride_is_guessed_and_not_across_a_call() {
    let mut it = Sketch::new();
    let next = |it: &mut Sketch, stride| {
        let cdr = it.emit(Op::Load(Field::Pair(1)), &[it.args[0]], Type::ANY);
        it.function[cdr].stride = stride;
        cdr
    };
    let [late, plain, even] = [Some(0), None, Some(0)].map(|stride| next(&mut it, stride));
    [plain, even].into_iter().for_each(|cdr| it.run(Op::Guard(Test::Is(Type::PAIR), true), &[cdr]));
    it.emit(Op::Call(crate::ir::Callee::Unknown(0)), &it.args.clone(), Type::ANY);
    it.run(Op::Guard(Test::Is(Type::PAIR), true), &[late]);
    it.run(Op::Return, &[late]);
    let mut guards = it.after(strides::run);
    guards.retain(|line| line.starts_with("guard"));
    assert_eq!(guards, ["guard pair v3", "guard pair after v4, v0", "guard pair v2"]);
}
