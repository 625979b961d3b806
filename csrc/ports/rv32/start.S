    .section .start, "ax"
    .global port_start
port_start:
    la sp, port_stack_top
    call port_main
    j .
