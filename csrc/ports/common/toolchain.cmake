# What all ports share. A port's toolchain file sets SLEWPLAN_TOOL_PREFIX, SLEWPLAN_CPU_FLAGS
# and SLEWPLAN_PORT_DIR, then includes this one. It may also set SLEWPLAN_CHIP_FLAGS for flags that
# depend on an option, SLEWPLAN_PORT_SIZE_FLAGS for the code that is built for size, and
# SLEWPLAN_ALL_FOR_SIZE to build the inner loops that way too.

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER ${SLEWPLAN_TOOL_PREFIX}gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

# -fcallgraph-info changes no code; `slewplan budgets` takes the worst-case stack from its output.
set(CMAKE_C_FLAGS_INIT "${SLEWPLAN_CPU_FLAGS} -ffreestanding -fno-pic -fno-pie \
-fno-stack-protector -fno-asynchronous-unwind-tables -ffunction-sections -fdata-sections \
-fcallgraph-info=su")
set(CMAKE_ASM_FLAGS_INIT "${SLEWPLAN_CPU_FLAGS} -fno-pic -fno-pie")
set(CMAKE_C_FLAGS_RELEASE "-O2 -freorder-blocks-algorithm=simple -fno-schedule-insns -DNDEBUG"
    CACHE STRING "Flags of the Release build")

# Even -Os turns && into arithmetic, hoists from loops and copies code to save a jump.
set(SLEWPLAN_SIZE_FLAGS --param=logical-op-non-short-circuit=0 -fno-move-loop-invariants
    --param=max-jump-thread-duplication-stmts=0 ${SLEWPLAN_PORT_SIZE_FLAGS})
