/* Traps stay off, so a fault halts the processor. -mflat needs no register-window handlers. */
    .section .start, "ax"
    .global port_start
port_start:
    set port_stack_top, %sp /* the ABI lets a callee use the RAM just above, which is free */
    call port_main
    nop
    ta 0
