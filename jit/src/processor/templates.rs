//! The small routines that Cranelift can make, written once for all processors.
//!
//! Each is compiled once in a process, as a template whose relocations are numbered holes. A copy
//! with the holes filled then costs no more than one written by hand.

use std::mem::offset_of;
use std::sync::OnceLock;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use kont_abi::context::{Context, REGISTER_ARGUMENTS};

use super::{Isa, Routine};
use crate::lower::{Convention, import_function, name, routine_of};

#[derive(Default)]
pub struct Templates {
    entry_stub: OnceLock<Routine<usize>>,
    sampled_thunk: OnceLock<Routine<usize>>,
}

/// The word that fills a hole.
fn word(builder: &mut FunctionBuilder, hole: usize) -> clif::Value {
    let name = name(builder.func, hole);
    let symbol =
        clif::GlobalValueData::Symbol { name, offset: 0.into(), colocated: false, tls: false };
    let symbol = builder.create_global_value(symbol);
    builder.ins().symbol_value(types::I64, symbol)
}

/// Ends a routine with a jump to the code that fills hole 0.
fn go_on(builder: &mut FunctionBuilder, args: &[clif::Value]) {
    let signature = builder.import_signature(Convention::Scheme.signature(args.len()));
    let stub = import_function(builder.func, 0, signature);
    builder.ins().return_call(stub, args);
}

impl Isa {
    /// Code that hands a direct call of `clause` to the runtime's `stub`, which finds the clause
    /// in the context.
    pub fn entry_stub(&self, stub: usize, clause: usize) -> Routine<usize> {
        self.entry_stub_template().clone().resolve(|hole| [stub, clause][hole.target])
    }

    pub(crate) fn entry_stub_template(&self) -> &Routine<usize> {
        self.templates.entry_stub.get_or_init(|| {
            self.compile(1 + REGISTER_ARGUMENTS, |builder, args| {
                let (clause, context) =
                    (word(builder, 1), builder.ins().get_pinned_reg(types::I64));
                let field = offset_of!(Context, switch.value) as i32;
                builder.ins().store(MemFlagsData::trusted(), clause, context, field);
                go_on(builder, args);
            })
        })
    }

    /// What stands for a [`Thunk`](super::Thunk) under the profiler, which must see the call. It
    /// gives `stub` the primitive and the count.
    pub fn sampled_thunk(&self, stub: usize, primitive: usize, count: usize) -> Routine<usize> {
        let template = self.templates.sampled_thunk.get_or_init(|| {
            self.compile(0, |builder, _| {
                let args = [word(builder, 1), word(builder, 2)];
                go_on(builder, &args);
            })
        });
        template.clone().resolve(|hole| [stub, primitive, count][hole.target])
    }

    /// A function with the convention of Scheme calls. `body` starts in its first block.
    pub(super) fn compile(
        &self,
        parameters: usize,
        body: impl FnOnce(&mut FunctionBuilder, &[clif::Value]),
    ) -> Routine<usize> {
        let (mut context, mut scratch) =
            (cranelift_codegen::Context::new(), FunctionBuilderContext::new());
        context.func.signature = Convention::Scheme.signature(parameters);
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        let parameters = builder.block_params(block).to_vec();
        body(&mut builder, &parameters);
        builder.seal_all_blocks();
        builder.finalize(self.cranelift.frontend_config());
        context.compile(&*self.cranelift, &mut ControlPlane::default()).expect("a small function");
        routine_of(&context)
    }
}
