/* The trap table, start-up, and the two traps that move register windows to and from the stack.
 * Every other entry of the table is zero, an illegal instruction, which halts the processor.
 *
 * The compiler's -mfix flags do not reach this file, so it always avoids the two LEON3FT errata
 * that apply to it: Gaisler's GRLIB-TN-0009 and GRLIB-TN-0018. That is harmless on other chips. */
#define WINDOWS 8
#define PSR_START 0xFA0 /* window 0, supervisor, traps on, interrupts masked */
#define CACHE_CONTROL 2 /* the address space of the cache control register */
#define FLUSH_PENDING_BIT 15
#define INSTRUCTION_CACHE_ON 3

    .section .start, "ax"
    .global port_start
port_start:
    ba reset
    nop
    .org 5 * 16
    ba window_overflow
    rd %wim, %l3
    .org 6 * 16
    ba window_underflow
    rd %wim, %l3

    .macro each_pair operation
    \operation %l0, 0
    \operation %l2, 8
    \operation %l4, 16
    \operation %l6, 24
    \operation %i0, 32
    \operation %i2, 40
    \operation %i4, 48
    \operation %i6, 56
    .endm
    .macro spill register, offset
    std \register, [%sp + \offset]
    nop /* TN-0009: no store may come straight after a double-word store */
    .endm
    .macro fill register, offset
    ldd [%sp + \offset], \register
    .endm
    .macro settle /* a write to a state register takes three instructions to show */
    nop
    nop
    nop
    .endm

    .text
reset:
    set port_start, %g1
    wr %g1, %tbr
    wr %g0, 2, %wim
    wr %g0, PSR_START, %psr
    settle
    set port_stack_top, %sp /* the ABI lets a callee use the RAM just above, which is free */
    call port_main
    nop
    unimp 0

window_overflow:
    mov %g1, %l7
    srl %l3, 1, %g1
    sll %l3, WINDOWS - 1, %l4
    or %g1, %l4, %g1
    save
    wr %g1, %wim
    each_pair spill
    restore
    ba return_from_trap
    mov %l7, %g1

window_underflow:
    sll %l3, 1, %l4
    srl %l3, WINDOWS - 1, %l5
    wr %l4, %l5, %wim
    settle
    restore
    restore
    each_pair fill
    save
    save

/* TN-0018: a corrected error in the cached `rett`, or in %l1 or %l2, restarts the pipeline wrongly.
 * So both registers are read first, and `rett` is fetched with the instruction cache off. The
 * distances between the last instructions are part of the remedy. */
return_from_trap:
    rd %psr, %l0 /* the wait changes the condition codes */
wait_for_flush:
    lda [%g0] CACHE_CONTROL, %l3
    srl %l3, FLUSH_PENDING_BIT, %l4
    btst 1, %l4
    bnz wait_for_flush
    andn %l3, INSTRUCTION_CACHE_ON, %l4
    wr %l0, %psr
    settle
    .balign 32 /* the rest fills one cache line */
    sta %l4, [%g0] CACHE_CONTROL
    nop
    mov %l1, %l1
    mov %l2, %l2
    sta %l3, [%g0] CACHE_CONTROL
    nop
    jmp %l1
    rett %l2
