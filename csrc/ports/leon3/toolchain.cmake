set(CMAKE_SYSTEM_PROCESSOR sparc)
set(SLEWPLAN_TOOL_PREFIX sparc64-linux-gnu-)
set(SLEWPLAN_CPU_FLAGS "-m32 -mcpu=leon3 -msoft-float")

set(chips gr712rc ut699 ut700 none)
set(SLEWPLAN_LEON3_CHIP gr712rc CACHE STRING "The LEON3FT chip whose errata are avoided: ${chips}")
if(NOT SLEWPLAN_LEON3_CHIP IN_LIST chips)
  message(FATAL_ERROR "SLEWPLAN_LEON3_CHIP is '${SLEWPLAN_LEON3_CHIP}'; choose from ${chips}")
elseif(NOT SLEWPLAN_LEON3_CHIP STREQUAL "none")
  set(SLEWPLAN_CHIP_FLAGS -mfix-${SLEWPLAN_LEON3_CHIP})
endif()

# Tuned so, GCC multiplies with one instruction where it would shift and add with several.
set(SLEWPLAN_PORT_SIZE_FLAGS -mtune=cypress -fno-guess-branch-probability
    -fno-inline-small-functions -fno-forward-propagate -fno-tree-loop-im
    -fno-schedule-insns2 -fno-caller-saves -fno-tree-ter -fipa-pta)
set(SLEWPLAN_PORT_DIR "${CMAKE_CURRENT_LIST_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/../common/toolchain.cmake")
