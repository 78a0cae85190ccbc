//! Trampolines: small functions that move values between an array of words and the places where the
//! C convention wants them. Every engine calls C through these, and C calls Scheme through them.
//!
//! Invariant: a trampoline leaves the pinned register alone, since the runtime keeps its context there.

use cranelift_codegen::ir::{
    self as clif, AbiParam, ArgumentExtension, InstBuilder, MemFlagsData, types,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use kont_abi::foreign::{Class, Signature, Type};
use kont_abi::object::WORD_BYTES;

/// Each method that compiles gives the address of the code, or why there is none.
pub struct Trampolines(JITModule);

/// The type of a register that carries this class.
pub(crate) fn register_type(class: Class) -> clif::Type {
    match class {
        Class::Integer => types::I64,
        Class::Float => types::F32,
        Class::Double => types::F64,
    }
}

/// A narrow integer has its own width, since some conventions pack the arguments on the stack.
fn parameter(ty: Type) -> AbiParam {
    let integer = |bytes: usize| {
        AbiParam::new(
            clif::Type::int(8 * bytes.next_power_of_two() as u16).expect("at most a word"),
        )
    };
    match (ty, ty.class(), ty.size()) {
        (Type::Integer { is_signed: true, .. }, _, Some(bytes @ ..=4)) => integer(bytes).sext(),
        (_, Class::Integer, Some(bytes @ ..=4)) => integer(bytes).uext(),
        (_, class, _) => AbiParam::new(register_type(class)),
    }
}

impl Trampolines {
    pub fn new() -> Result<Trampolines, String> {
        let flags = [("enable_pinned_reg", "true"), ("preserve_frame_pointers", "true")];
        let builder = JITBuilder::with_flags(&flags, default_libcall_names());
        Ok(Trampolines(JITModule::new(builder.map_err(|error| error.to_string())?)))
    }

    /// The module that holds the code. Its memory lasts until it is freed through this.
    pub fn into_module(self) -> JITModule {
        self.0
    }

    /// A function that takes the address of an array of arguments, calls `callee` with them, and
    /// returns its result.
    pub fn call(&mut self, signature: &Signature, callee: usize) -> Result<usize, String> {
        let mut of_c = self.of_c(signature);
        let own = clif::Signature { params: vec![AbiParam::new(types::I64)], ..of_c.clone() };
        let packs = of_c.call_conv == CallConv::AppleAarch64;
        self.define(own, |builder, parameters| {
            let mut arguments = Vec::new();
            for (at, parameter) in of_c.params.iter_mut().enumerate() {
                let (flags, offset) = (MemFlagsData::trusted(), (at * WORD_BYTES) as i32);
                let value = builder.ins().load(parameter.value_type, flags, parameters[0], offset);
                // A convention may leave the upper bits open. Compiled code fills them, so that an
                // `int` does for a `long`, and all engines must agree on that.
                let value = match parameter.extension {
                    ArgumentExtension::Sext if !packs => builder.ins().sextend(types::I64, value),
                    ArgumentExtension::Uext if !packs => builder.ins().uextend(types::I64, value),
                    _ => value,
                };
                parameter.value_type = builder.func.dfg.value_type(value);
                arguments.push(value);
            }
            call_address(builder, of_c, callee, &arguments)
        })
    }

    /// A function with this signature, for C to call. It returns what `handler` gives for the two
    /// words of `data` and the address of an array of its arguments.
    pub fn callback(
        &mut self,
        signature: &Signature,
        handler: usize,
        data: [usize; 2],
    ) -> Result<usize, String> {
        let (own, word) = (self.of_c(signature), AbiParam::new(types::I64));
        let of_handler =
            clif::Signature { params: vec![word; 3], returns: vec![word], ..own.clone() };
        self.define(own, |builder, parameters| {
            let bytes = (parameters.len().max(1) * WORD_BYTES) as u32;
            let slot = clif::StackSlotData::new(clif::StackSlotKind::ExplicitSlot, bytes, 3);
            let slot = builder.create_sized_stack_slot(slot);
            let array = builder.ins().stack_addr(types::I64, slot, 0);
            for (at, &parameter) in parameters.iter().enumerate() {
                let word = to_word(builder, parameter);
                builder.ins().store(MemFlagsData::trusted(), word, array, (at * WORD_BYTES) as i32);
            }
            let [first, second] = data.map(|word| builder.ins().iconst(types::I64, word as i64));
            let answer = call_address(builder, of_handler, handler, &[first, second, array]);
            from_word(builder, answer, signature.result.class())
        })
    }

    /// Even `void` has a result here: the register is read or written in vain.
    fn of_c(&self, signature: &Signature) -> clif::Signature {
        clif::Signature {
            params: signature.parameters.iter().copied().map(parameter).collect(),
            returns: vec![AbiParam::new(register_type(signature.result.class()))],
            call_conv: self.0.isa().default_call_conv(),
        }
    }

    /// Compiles a function of one block. `body` gets its parameters, and gives its result.
    fn define(
        &mut self,
        signature: clif::Signature,
        body: impl FnOnce(&mut FunctionBuilder, &[clif::Value]) -> clif::Value,
    ) -> Result<usize, String> {
        let explain = |error: cranelift_module::ModuleError| error.to_string();
        let id = self.0.declare_anonymous_function(&signature).map_err(explain)?;
        let (mut context, mut scratch) = (self.0.make_context(), FunctionBuilderContext::new());
        context.func.signature = signature;
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        builder.seal_block(block);
        let parameters = builder.block_params(block).to_vec();
        let result = body(&mut builder, &parameters);
        builder.ins().return_(&[result]);
        builder.finalize(self.0.target_config());
        self.0.define_function(id, &mut context).map_err(explain)?;
        self.0.finalize_definitions().map_err(explain)?;
        Ok(self.0.get_finalized_function(id) as usize)
    }
}

/// Calls a function that has one result, at any distance.
pub(crate) fn call_address(
    builder: &mut FunctionBuilder,
    signature: clif::Signature,
    address: usize,
    arguments: &[clif::Value],
) -> clif::Value {
    let signature = builder.import_signature(signature);
    let address = builder.ins().iconst(types::I64, address as i64);
    let call = builder.ins().call_indirect(signature, address, arguments);
    builder.inst_results(call)[0]
}

/// The bits of a number, with zeros above them.
fn to_word(builder: &mut FunctionBuilder, mut number: clif::Value) -> clif::Value {
    let ty = builder.func.dfg.value_type(number);
    if ty.is_float() {
        number = builder.ins().bitcast(ty.as_int(), MemFlagsData::new(), number);
    }
    if ty.bits() < 64 { builder.ins().uextend(types::I64, number) } else { number }
}

fn from_word(builder: &mut FunctionBuilder, word: clif::Value, class: Class) -> clif::Value {
    let bits = match class {
        Class::Integer => return word,
        Class::Float => builder.ins().ireduce(types::I32, word),
        Class::Double => word,
    };
    builder.ins().bitcast(register_type(class), MemFlagsData::new(), bits)
}
