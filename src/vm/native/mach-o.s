// How a stub gets its name in a Mach-O file.
//
// The linker may move or drop what lies between two symbols. Stubs run on into each other, so they
// are all marked as further entries of one piece.
.macro stub name
    .globl _\name
    .private_extern _\name
    .alt_entry _\name
_\name:
.endm

.text
.p2align 4
kont_stubs:
