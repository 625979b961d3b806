/* The trap table, start-up, and the two traps that move register windows to and from the stack.
 * Every other entry of the table is zero, an illegal instruction, which halts the processor. */
#define WINDOWS 8
#define PSR_START 0xFA0 /* window 0, supervisor, traps on, interrupts masked */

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
    mov %l7, %g1
    jmp %l1
    rett %l2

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
    jmp %l1
    rett %l2
