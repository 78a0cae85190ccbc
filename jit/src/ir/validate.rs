//! Checks the invariants of the ir. A fault is the compiler's own, and a panic.

use bumpalo::Bump;

use super::{BlockId, Class, Control, Function, Op, Rep, Takes, Test, Type, Value};

impl Function {
    pub(crate) fn validate(&self, after: &str) {
        if let Err(fault) = self.find_fault(&Bump::new()) {
            panic!("the ir is broken after {after}: {fault}\n{self}");
        }
    }

    fn find_fault(&self, scratch: &Bump) -> Result<(), String> {
        let (dominators, predecessors, ranks) =
            (self.dominators(scratch), self.predecessors(scratch), self.ranks(scratch));
        let mut defined_in = vec![None; self.insts.len()];
        for (rank, &block) in self.order.iter().enumerate() {
            self[block]
                .parameters
                .iter()
                .for_each(|value| defined_in[value.0 as usize] = Some(block));
            for &value in &self[block].body {
                let mut sound = true;
                self.each_use(value, |used| {
                    sound &= self[used].op.floats()
                        || defined_in[used.0 as usize]
                            .is_some_and(|at| dominators.dominates(at, block));
                });
                let fault = if sound {
                    self.check_inst(block, value)
                } else {
                    Err("uses what does not dominate it")
                };
                fault.map_err(|fault| format!("{:?} in b{rank} {fault}", self[value].op))?;
                if defined_in[value.0 as usize].replace(block).is_some() {
                    return Err(format!("{:?} stands twice", self[value].op));
                }
            }
            for target in &self[block].targets {
                let to = ranks[target.0 as usize];
                if self[block].targets.len() > 1 && predecessors[target.0 as usize].len() > 1 {
                    return Err(format!("b{rank} branches into a join"));
                }
                if to <= rank && !dominators.dominates(*target, block) {
                    return Err(format!("b{rank} jumps into the middle of a loop"));
                }
            }
        }
        Ok(())
    }

    fn check_inst(&self, block: BlockId, value: Value) -> Result<(), &'static str> {
        let (inst, row) = (&self[value], self[value].op.row());
        let reps: Vec<Rep> = inst.args.iter().map(|&arg| self[arg].ty.rep()).collect();
        let fit = |classes: &[Class], reps: &[Rep]| {
            classes.len() == reps.len() && classes.iter().zip(reps).all(|(it, &rep)| it.allows(rep))
        };
        let operands_fit = match row.takes {
            Takes::Each(classes) => fit(classes, &reps),
            Takes::All(class) => reps.iter().all(|&rep| class.allows(rep)),
            // The flag of an overflow does not last until a selection.
            Takes::Tested(Test::Overflows(_), 1..) => false,
            Takes::Tested(test, more) => {
                reps.split_at_checked(test.operands()).is_some_and(|(tested, arms)| {
                    let arm = if inst.ty.rep() == Rep::Float { Class::Double } else { Class::Word };
                    fit(test.takes(), tested) && fit(&vec![arm; more], arms)
                })
            }
            Takes::Headed => reps.split_last().is_some_and(|(&header, fields)| {
                header == Rep::Integer && fields.iter().all(|&rep| rep == Rep::Tagged)
            }),
            Takes::Passed => {
                let parameters = &self[self[block].targets[0]].parameters;
                parameters.iter().map(|&parameter| self[parameter].ty.rep()).eq(reps)
            }
        };
        let result_fits = match row.gives {
            Class::Void => inst.ty == Type::NONE,
            class => class.allows(inst.ty.rep()),
        };
        let ends = (self.end(block) == value).then(|| self[block].targets.len());
        let (is_in_place, state_fits) = match row.control {
            Control::Floats | Control::Parameter => (false, true),
            Control::Continues => (ends.is_none(), inst.state.is_none()),
            Control::MayExit => (ends.is_none(), true),
            Control::Checks | Control::Calls => (ends.is_none(), inst.state.is_some()),
            Control::Ends(targets) => (ends == Some(targets), true),
            Control::Exits => (ends == Some(0), inst.state.is_some()),
        };
        match () {
            () if !operands_fit => Err("has operands of the wrong representation"),
            () if !result_fits => Err("has a result of the wrong representation"),
            () if !is_in_place => Err("is out of place"),
            () if !state_fits => Err("lacks a state, or has one that it cannot use"),
            () if inst.args.iter().any(|&arg| matches!(self[arg].op, Op::Virtual(_))) => {
                Err("uses a virtual object")
            }
            () => Ok(()),
        }
    }
}
