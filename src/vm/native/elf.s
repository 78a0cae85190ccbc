// How a stub gets its name in an ELF file.
.macro stub name
    .globl \name
    .hidden \name
    // `perf` takes no name from a hidden symbol that has no type.
    .type \name, %function
\name:
.endm

.text
