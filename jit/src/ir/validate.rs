//! Checks the invariants of the ir. A fault is the compiler's own, and a panic.

use super::{BlockId, Field, Function, Op, Rep, Shape, Test, Value};

impl Function {
    pub(crate) fn validate(&self, after: &str) {
        if let Err(fault) = self.find_fault() {
            panic!("the ir is broken after {after}: {fault}\n{self}");
        }
    }

    /// The immediate dominator of each block, as ranks.
    fn dominators(&self) -> Vec<usize> {
        let (predecessors, ranks) = (self.predecessors(), self.ranks());
        let mut dominators = vec![0; self.order.len()];
        for (rank, block) in self.order.iter().enumerate().skip(1) {
            let earlier = predecessors[block.0 as usize].iter().map(|from| ranks[from.0 as usize]);
            let common = earlier.filter(|&from| from < rank).reduce(|mut a, mut b| {
                while a != b {
                    (a, b) = (a.min(b), dominators[a.max(b)]);
                }
                a
            });
            dominators[rank] = common.unwrap_or(0);
        }
        dominators
    }

    fn find_fault(&self) -> Result<(), String> {
        let (dominators, predecessors, ranks) =
            (self.dominators(), self.predecessors(), self.ranks());
        let dominates = |a: usize, mut b: usize| {
            while b > a {
                b = dominators[b];
            }
            a == b
        };
        let mut defined_in = vec![None; self.insts.len()];
        for (rank, &block) in self.order.iter().enumerate() {
            self[block]
                .parameters
                .iter()
                .for_each(|value| defined_in[value.0 as usize] = Some(rank));
            for &value in &self[block].body {
                let mut sound = true;
                self.each_use(value, |used| {
                    sound &= self[used].op.floats()
                        || defined_in[used.0 as usize].is_some_and(|at| dominates(at, rank));
                });
                let fault = if sound {
                    self.check_inst(block, value)
                } else {
                    Err("uses what does not dominate it")
                };
                fault.map_err(|fault| format!("{:?} in b{rank} {fault}", self[value].op))?;
                if defined_in[value.0 as usize].replace(rank).is_some() {
                    return Err(format!("{:?} stands twice", self[value].op));
                }
            }
            for target in &self[block].targets {
                let to = ranks[target.0 as usize];
                if self[block].targets.len() > 1 && predecessors[target.0 as usize].len() > 1 {
                    return Err(format!("b{rank} branches into a join"));
                }
                if to <= rank && !dominates(to, rank) {
                    return Err(format!("b{rank} jumps into the middle of a loop"));
                }
            }
        }
        Ok(())
    }

    fn check_inst(&self, block: BlockId, value: Value) -> Result<(), &'static str> {
        let inst = &self[value];
        let reps: Vec<Rep> = inst.args.iter().map(|&arg| self[arg].ty.rep()).collect();
        let all = |rep: Rep| reps.iter().all(|&actual| actual == rep);
        let tests = |test: Test| {
            let on_floats = matches!(test, Test::FloatLess | Test::FloatAtMost | Test::FloatEqual);
            reps.iter().take(test.operands()).all(|&rep| (rep == Rep::Float) == on_floats)
        };
        let reps_fit = match inst.op {
            Op::Int(_) | Op::Checked(_) | Op::Count(_) | Op::IntToFloat => {
                !reps.contains(&Rep::Float)
            }
            Op::Float(_) | Op::FloatToInt | Op::Box | Op::Tag => all(Rep::Float),
            Op::BoxInteger(_) => all(Rep::Integer),
            Op::Select(Test::Overflows(_)) => false,
            Op::Select(test) | Op::Guard(test, _) | Op::Branch(test) => tests(test),
            Op::Load(Field::Cursor(_) | Field::Byte)
            | Op::Store { field: Field::Cursor(_) | Field::Byte, .. } => all(Rep::Integer),
            Op::Allocate(Shape::Instance) => reps.split_last().is_some_and(|(&last, fields)| {
                last == Rep::Integer && fields.iter().all(|&rep| rep == Rep::Tagged)
            }),
            Op::StoreElement { .. } | Op::StorePacked(_) => reps[..2] == [Rep::Tagged; 2],
            Op::Jump => {
                let parameters = &self[self[block].targets[0]].parameters;
                parameters
                    .iter()
                    .map(|&parameter| self[parameter].ty.rep())
                    .eq(reps.iter().copied())
            }
            _ => all(Rep::Tagged),
        };
        let targets = match inst.op {
            Op::Jump => Some(1),
            Op::Branch(_) => Some(2),
            Op::Return | Op::TailCall(_) | Op::Throw | Op::Exit => Some(0),
            _ => None,
        };
        let needs_state = matches!(
            inst.op,
            Op::Checked(_)
                | Op::Tag
                | Op::Guard(..)
                | Op::Exit
                | Op::Primitive { .. }
                | Op::Capture
        ) || inst.op.is_safepoint();
        match () {
            () if !reps_fit => Err("has operands of the wrong representation"),
            () if targets != (self.end(block) == value).then(|| self[block].targets.len()) => {
                Err("is out of place")
            }
            () if needs_state && inst.state.is_none() => Err("lacks a state"),
            () if inst.args.iter().any(|&arg| matches!(self[arg].op, Op::Virtual(_))) => {
                Err("uses a virtual object")
            }
            () => Ok(()),
        }
    }
}
