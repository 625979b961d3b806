/* The reset vector is at 0x100. The other vectors are left to branch to themselves. */
    .section .start, "ax"
    .org 0x100
    .global port_start
port_start:
    lis 1, port_stack_top@ha /* the ABI lets a callee use the RAM just above, which is free */
    addi 1, 1, port_stack_top@l
    bl port_main
    b .
    .irp vector, 0x200, 0x300, 0x400, 0x500, 0x600, 0x700, 0x800
    .org \vector
    b .
    .endr
