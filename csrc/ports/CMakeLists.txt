# The bare-metal image, slewplan.elf, of the port whose toolchain file is in use.
if(NOT SLEWPLAN_PORT_DIR)
  return()
endif()

enable_language(ASM)
file(GLOB port_sources CONFIGURE_DEPENDS "${SLEWPLAN_PORT_DIR}/*.c" "${SLEWPLAN_PORT_DIR}/*.S")
set(scripts "${SLEWPLAN_PORT_DIR}/memory.ld" "${CMAKE_CURRENT_SOURCE_DIR}/common/image.ld")

add_executable(slewplan_image common/main.c common/memory.c ${port_sources})
target_include_directories(slewplan_image PRIVATE common)
set_source_files_properties(common/main.c common/memory.c PROPERTIES COMPILE_OPTIONS -Os)
target_link_libraries(slewplan_image PRIVATE slewplan_link slewplan_core ${SLEWPLAN_HELPER_LIBRARY})
target_link_options(slewplan_image PRIVATE
  -nostdlib -static -no-pie LINKER:--gc-sections,--build-id=none,-z,noexecstack)
foreach(script IN LISTS scripts)
  target_link_options(slewplan_image PRIVATE "-T${script}")
endforeach()
set_target_properties(slewplan_image PROPERTIES
  OUTPUT_NAME slewplan
  SUFFIX .elf
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}"
  LINK_DEPENDS "${scripts}")
