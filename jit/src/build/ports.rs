//! Reading and writing in a port's buffer, by the rule that [`kont_abi::port`] states.

use std::mem::offset_of;

use kont_abi::object::{Kind, WORD_BYTES};
use kont_abi::port::{self, Access, PortCursors};
use kont_abi::word;

use super::Builder;
use crate::Speculation;
use crate::ir::{Field, IntOp, Op, Test, Type, Value};

const AT: usize = offset_of!(PortCursors, at);

impl Builder<'_, '_> {
    /// Reads a byte or an ASCII character, or writes the first operand. The port is the last.
    pub(super) fn transfer_byte(
        &mut self,
        access: Access,
        args: &[Value],
        advances: bool,
    ) -> Value {
        let (port, header) = (args[args.len() - 1], self.function.integer(port::HEADER as i64));
        let is_text = matches!(access, Access::ReadText | Access::WriteText);
        let limit = self.function.integer(if is_text { 0x80 } else { 0x100 });
        // As guards, the tests of the port can leave a loop.
        if self.frame().speculation != Speculation::Full {
            self.expect_misses();
        }
        self.require_type(port, Type::OBJECT);
        self.require(Test::Header, &[port, header], true);
        self.expect_misses();
        let cursors = self.emit(Op::Load(Field::Object(Kind::External, 1)), &[port], Type::INTEGER);
        let end = offset_of!(PortCursors, ends) + access as usize * WORD_BYTES;
        let [at, end, buffer] = [AT, end, offset_of!(PortCursors, buffer)].map(|offset| {
            self.emit(Op::Load(Field::Cursor(offset as u8)), &[cursors], Type::INTEGER)
        });
        self.require(Test::Below, &[at, end], true);
        let address = self.int(IntOp::Add, buffer, at, Type::INTEGER);

        let result = if let [written, _] = *args {
            let fixnum = if is_text { self.char_to_fixnum(written) } else { written };
            self.require_type(fixnum, Type::FIXNUM);
            let byte = self.untag(fixnum);
            self.require(Test::Below, &[byte, limit], true);
            self.store(Op::Store { field: Field::Byte, barrier: false }, &[address, byte]);
            self.function.immediate(word::UNSPECIFIED)
        } else {
            let byte = self.emit(Op::Load(Field::Byte), &[address], Type::INTEGER);
            if is_text {
                self.require(Test::Below, &[byte, limit], true);
                self.make_char(byte, word::PAYLOAD_SHIFT)
            } else {
                self.tag(byte)
            }
        };
        if advances {
            let next = self.int_by(IntOp::Add, at, 1, Type::INTEGER);
            self.store(
                Op::Store { field: Field::Cursor(AT as u8), barrier: false },
                &[cursors, next],
            );
        }
        result
    }
}
