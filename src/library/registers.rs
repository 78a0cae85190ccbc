//! How the bundled libraries read and write the registers of the dynamic state.

use crate::runtime::Register::*;
use crate::runtime::Value;
use crate::runtime::primitive::primitives;

primitives! { rt;
    "%handlers" () [Reads, Loads(Handlers)] => rt.register(Handlers);
    "%set-handlers!" (value: Value) [Writes, Stores(Handlers)] => rt.set_register(Handlers, value);
    "%winds" () [Reads, Loads(Winds)] => rt.register(Winds);
    "%set-winds!" (value: Value) [Writes, Stores(Winds)] => rt.set_register(Winds, value);
    "%prompts" () [Reads, Loads(Prompts)] => rt.register(Prompts);
    "%set-prompts!" (value: Value) [Writes, Stores(Prompts)] => rt.set_register(Prompts, value);
    "%prompt-crosser" () [Reads, Loads(CrossPrompts)] => rt.register(CrossPrompts);
    "%set-prompt-crosser!" (value: Value) [Writes, Stores(CrossPrompts)]
        => rt.set_register(CrossPrompts, value);
    "%capture-count" () [Reads, Loads(Captures)] => rt.register(Captures);
    "%set-capture-count!" (value: Value) [Writes, Stores(Captures)]
        => rt.set_register(Captures, value);
    "%input-port" () [Reads, Loads(InputPort)] => rt.register(InputPort);
    "%set-input-port!" (value: Value) [Writes, Stores(InputPort)]
        => rt.set_register(InputPort, value);
    "%output-port" () [Reads, Loads(OutputPort)] => rt.register(OutputPort);
    "%set-output-port!" (value: Value) [Writes, Stores(OutputPort)]
        => rt.set_register(OutputPort, value);
    "%error-port" () [Reads, Loads(ErrorPort)] => rt.register(ErrorPort);
    "%set-error-port!" (value: Value) [Writes, Stores(ErrorPort)]
        => rt.set_register(ErrorPort, value);
    "%set-raise!" (value: Value) [Writes, Stores(Raise)] => rt.set_register(Raise, value);
    "%set-abandon!" (value: Value) [Writes, Stores(Abandon)] => rt.set_register(Abandon, value);
}
