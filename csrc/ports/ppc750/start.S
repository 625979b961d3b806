/* The reset vector. The other vectors are zero, an illegal instruction, which leads nowhere else. */
    .section .start, "ax"
    .global port_start
port_start:
    lis 1, port_stack_top@ha /* the ABI lets a callee use the RAM just above, which is free */
    addi 1, 1, port_stack_top@l
    bl port_main
    b .
