set(CMAKE_SYSTEM_PROCESSOR sparc)
set(SLEWPLAN_TOOL_PREFIX sparc64-linux-gnu-)
set(SLEWPLAN_CPU_FLAGS "-m32 -mcpu=leon3 -msoft-float")
# Tuned so, GCC multiplies with one instruction where it would shift and add with several.
set(SLEWPLAN_PORT_SIZE_FLAGS -mtune=cypress -fno-guess-branch-probability
    -fno-inline-small-functions -fno-forward-propagate -fno-tree-loop-im)
set(SLEWPLAN_PORT_DIR "${CMAKE_CURRENT_LIST_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/../common/toolchain.cmake")
