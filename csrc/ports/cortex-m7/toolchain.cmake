set(CMAKE_SYSTEM_PROCESSOR arm)
set(SLEWPLAN_TOOL_PREFIX arm-none-eabi-)
set(SLEWPLAN_CPU_FLAGS "-mthumb -mcpu=cortex-m7")

# The core has no floating point, but the linker refuses to mix the two calling conventions. This
# build still touches no FPU register, and links with single- and double-precision firmware.
option(SLEWPLAN_HARD_FLOAT "Build for firmware that uses -mfloat-abi=hard" OFF)
if(SLEWPLAN_HARD_FLOAT)
  set(SLEWPLAN_CHIP_FLAGS -mfloat-abi=hard -mfpu=fpv5-sp-d16 -mgeneral-regs-only)
endif()

set(SLEWPLAN_HELPER_LIBRARY gcc)
set(SLEWPLAN_PORT_DIR "${CMAKE_CURRENT_LIST_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/../common/toolchain.cmake")
