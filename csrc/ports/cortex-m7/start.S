/* The processor takes its stack pointer and first instruction from this table. */
    .syntax unified
    .section .start, "ax"
    .word port_stack_top
    .word port_start
    .word halt /* NMI */
    .word halt /* hard fault */

    .global port_start
    .thumb_func
port_start:
    bl port_main
    .thumb_func
halt:
    b halt
