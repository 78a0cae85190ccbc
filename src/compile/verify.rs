//! The bytecode verifier. It checks what the interpreter and the JIT take on trust.
//!
//! It knows registers, jumps, cells and links. It does not know types, and so cannot see that the
//! operand of an `Unbox` is a box, or that of a `Throw` a continuation.

use kont_abi::instruction::{Instr, Links, Operand, Reg, Window};
use kont_abi::object;
use kont_abi::word::{self, Word};

use super::{Clause, Compiled, Lambda, LinkTarget};
use crate::runtime::Runtime;
use crate::runtime::primitive::Action;

type Verdict = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(fault) }
}

/// The error names the first fault, with its procedure and its instruction.
pub fn verify(rt: &Runtime, program: &Compiled) -> Result<(), String> {
    for lambda in &program.lambdas {
        for clause in &lambda.clauses {
            Verifier { rt, program, lambda, clause }.run().map_err(|(pc, fault)| {
                let name = lambda.name.as_deref().unwrap_or("an anonymous procedure");
                let instr = clause.bytecode.slots.get(pc).map(|slot| slot.instr);
                format!("{fault}, in {name} at {pc}: {instr:?}")
            })?;
        }
    }
    Ok(())
}

struct Verifier<'a> {
    rt: &'a Runtime,
    program: &'a Compiled,
    lambda: &'a Lambda,
    clause: &'a Clause,
}

impl Verifier<'_> {
    fn run(&self) -> Result<(), (usize, &'static str)> {
        let code = &self.clause.bytecode;
        let each = |check: &dyn Fn(usize, Instr) -> Verdict| {
            let mut slots = code.slots.iter().enumerate();
            slots.try_for_each(|(pc, slot)| check(pc, slot.instr).map_err(|fault| (pc, fault)))
        };
        self.frame().map_err(|fault| (0, fault))?;
        each(&|pc, instr| {
            self.operands(instr).and(self.flow(pc, instr)).and(self.link(pc, instr))
        })?;
        // Liveness can be worked out only now that the registers and the jumps are in range.
        each(&|pc, instr| self.call(pc, instr))?;
        let is_given = code.live_at(0).iter().all(|reg| reg.index() <= code.parameters);
        require(is_given, "a register may be read before it is written").map_err(|fault| (0, fault))
    }

    fn instr(&self, pc: usize) -> Option<Instr> {
        self.clause.bytecode.slots.get(pc).map(|slot| slot.instr)
    }

    fn frame(&self) -> Verdict {
        let Clause { bytecode: code, spans, links, .. } = self.clause;
        require(!code.slots.is_empty(), "a clause is empty")?;
        let is_described = spans.len() == code.slots.len() && links.len() == code.slots.len();
        require(is_described, "a slot lacks its place or its link")?;
        require(code.parameters < code.registers, "the frame has no room for the parameters")?;
        require(code.registers <= Reg::LIMIT, "the frame is too large")
    }

    fn operands(&self, mut instr: Instr) -> Verdict {
        let registers = self.clause.bytecode.registers;
        let in_frame = |first: Reg, count: u16| {
            let fits = count == 0 || first.index().saturating_add(count.into()) <= registers;
            require(fits, "a register is outside the frame")
        };
        let mut verdict = Ok(());
        instr.operands(|operand| {
            verdict = verdict.and(match operand {
                Operand::Def(reg) | Operand::Use(reg) => in_frame(*reg, 1),
                Operand::Defs(all) | Operand::Uses(all) => in_frame(all.first, all.count),
                Operand::Cell(cell) => require(self.rt.has_cell(*cell), "there is no such cell"),
                Operand::Bits(&mut bits) => {
                    let bits = bits as Word;
                    require(!word::is_pointer(bits) && !object::is_header(bits), "no immediate")
                }
                Operand::Label(_) | Operand::Small(_) | Operand::Index(_) => Ok(()),
                Operand::When(_) | Operand::Order(_) | Operand::Operation(_) => Ok(()),
            });
        });
        if let Instr::Captured { closure: Reg::CLOSURE, index, .. } = instr {
            require(usize::from(index) < self.lambda.captured.len(), "nothing is captured there")?;
        }
        verdict
    }

    fn flow(&self, pc: usize, instr: Instr) -> Verdict {
        let is_call = |instr| matches!(instr, Some(Instr::Call { .. } | Instr::CallKnown { .. }));
        let is_result = |instr| matches!(instr, Some(Instr::Result { .. }));
        let next = self.instr(pc + 1);
        require(next.is_some() || !instr.falls_through(), "control runs off the end")?;
        let is_paired = is_call(Some(instr)) == is_result(next) && !is_result(self.instr(0));
        require(is_paired, "a call and its `Result` do not stand together")?;
        let Some(to) = instr.label().map(|to| to.from(pc)) else { return Ok(()) };
        require(self.instr(to).is_some(), "a jump leaves the clause")?;
        require(!is_result(self.instr(to)), "a jump leads to a `Result`")?;
        // Every cycle must poll.
        require(to > pc || matches!(instr, Instr::Repeat { .. }), "only `Repeat` may jump back")
    }

    fn link(&self, pc: usize, instr: Instr) -> Verdict {
        let (lambdas, mut uses) = (&self.program.lambdas, 0);
        instr.each_use(|_| uses += 1);
        let fits = match (instr.links(), self.clause.links[pc]) {
            // A call's link is its profile, and starts empty.
            (Links::Nothing, link) => {
                matches!(link, LinkTarget::None)
                    || !matches!(instr, Instr::Call { .. } | Instr::TailCall { .. })
            }
            (Links::Primitive, LinkTarget::Primitive(primitive)) => match instr {
                Instr::Unary { op, .. } | Instr::Binary { op, .. } | Instr::Ternary { op, .. } => {
                    primitive.is_plain_call(uses) && primitive.op(uses) == Some(op)
                }
                Instr::Primitive { .. } => primitive.is_plain_call(uses),
                _ => matches!(primitive.action, Action::Call(_)),
            },
            (Links::Code, LinkTarget::Lambda(at)) => {
                lambdas.get(at).is_some_and(|lambda| lambda.captured.len() == uses)
            }
            (Links::Clause, LinkTarget::Clause { lambda, clause }) => {
                let callee = lambdas.get(lambda).and_then(|lambda| lambda.clauses.get(clause));
                // The closure is the first use.
                callee.is_some_and(|it| !it.bytecode.has_rest && 1 + it.bytecode.parameters == uses)
            }
            (Links::Primitive | Links::Code | Links::Clause, _) => false,
        };
        require(fits, "the link does not fit the instruction")
    }

    /// The callee's frame starts among the caller's registers.
    fn call(&self, pc: usize, instr: Instr) -> Verdict {
        let (Instr::Call { args, .. } | Instr::CallKnown { args, .. }) = instr else {
            return Ok(());
        };
        let (Window { first, .. }, code) = (args, &self.clause.bytecode);
        let start = first.index().checked_sub(Reg::BEFORE_ARGUMENTS);
        let start = start.filter(|_| first.index() <= code.registers);
        let start = start.ok_or("the callee's frame does not start in this one")?;
        require(first.index() % 2 == 1, "the callee's frame is not aligned")?;
        let survives = code.live_at(pc + 1).iter().all(|reg| reg.index() < start);
        require(survives, "the callee's frame overwrites a live register")
    }
}

#[cfg(test)]
mod tests {
    use kont_abi::bytecode::{Bytecode, Slot};
    use kont_abi::context::CellId;
    use kont_abi::instruction::Instr::*;
    use kont_abi::instruction::Offset;
    use kont_abi::op::Op;

    use super::*;
    use crate::runtime::{Span, heap};

    const R: fn(usize) -> Reg = Reg::new;

    /// The verdict on a clause with one parameter and ten registers, whose first slot has this link.
    fn verdict(code: &[Instr], link: LinkTarget) -> String {
        let rt = Runtime::new(heap::Settings { max_bytes: 1 << 20, stress: None }).unwrap();
        let mut links = vec![LinkTarget::None; code.len()];
        links[0] = link;
        let clause = Clause {
            bytecode: Bytecode::new(code.iter().copied().map(Slot::new).collect(), 10, 1, false),
            spans: vec![Span::NONE; code.len()],
            links,
            parameters: vec!["x".into()],
            span: Span::NONE,
        };
        let lambdas = vec![Lambda { clauses: vec![clause], ..Lambda::default() }];
        let verdict = verify(&rt, &Compiled { lambdas, closures: Vec::new() });
        verdict.err().unwrap_or_else(|| "sound".to_owned())
    }

    fn call(first: usize) -> Instr {
        Call { callee: R(1), args: Window { first: R(first), count: 0 } }
    }

    #[test]
    fn each_fault_of_registers_and_flow_is_found() {
        let (end, result) = (Return { src: R(1) }, Result { dst: R(2) });
        let skip = If { when: true, test: R(1), to: Offset(2) };
        let cases: [(&[Instr], &str); 14] = [
            (&[call(7), result, end], "sound"),
            (&[Return { src: R(10) }], "outside the frame"),
            (&[skip, Move { dst: R(2), src: R(1) }, Return { src: R(2) }], "before it is written"),
            (&[Move { dst: R(2), src: R(1) }], "runs off the end"),
            (&[skip, end], "leaves the clause"),
            (&[Jump { to: Offset(0) }], "may jump back"),
            (&[call(7), end], "do not stand together"),
            (&[skip, call(7), result, end], "leads to a `Result`"),
            (&[call(8), result, end], "not aligned"),
            (&[call(3), result, end], "does not start in this one"),
            (&[call(5), result, end], "overwrites a live register"),
            (&[Global { dst: R(2), cell: CellId(9999) }, end], "no such cell"),
            (&[Immediate { dst: R(2), bits: word::PAIR as i32 }, end], "no immediate"),
            (&[Captured { dst: R(2), closure: R(0), index: 0 }, end], "nothing is captured"),
        ];
        for (code, expected) in cases {
            let verdict = verdict(code, LinkTarget::None);
            assert!(verdict.contains(expected), "{code:?}: {verdict}");
        }
    }

    #[test]
    fn a_link_must_fit_its_instruction() {
        let primitive = |name| LinkTarget::Primitive(crate::library::primitive(name).unwrap());
        let unbox = Unary { op: Op::Unbox, dst: R(1), a: R(1) };
        let [none, one] = [0, 1].map(|count| Window { first: R(1), count });
        let own = LinkTarget::Clause { lambda: 0, clause: 0 };
        let cases = [
            (unbox, primitive("unbox"), true),
            (unbox, primitive("car"), false),
            (unbox, LinkTarget::None, false),
            (Primitive { dst: R(1), args: one }, primitive("cons"), false),
            (Closure { dst: R(1), captured: none }, LinkTarget::Lambda(0), true),
            (Closure { dst: R(1), captured: one }, LinkTarget::Lambda(0), false),
            (TailCallKnown { closure: R(0), args: one }, own, true),
            (TailCallKnown { closure: R(0), args: none }, own, false),
        ];
        for (instr, link, is_sound) in cases {
            let verdict = verdict(&[instr, Return { src: R(1) }], link);
            let expected = if is_sound { "sound" } else { "the link does not fit" };
            assert!(verdict.starts_with(expected), "{instr:?}: {verdict}");
        }
    }
}
