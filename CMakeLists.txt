cmake_minimum_required(VERSION 3.21)
file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(slewplan VERSION ${version} LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(SLEWPLAN_WERROR "Treat compiler warnings as errors" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)

set(gnu_like FALSE)
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  set(gnu_like TRUE)
  add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wvla -Wpedantic
                      $<$<BOOL:${SLEWPLAN_WERROR}>:-Werror>)
endif()

add_library(slewplan_core STATIC)
add_library(slewplan::core ALIAS slewplan_core)
set_target_properties(slewplan_core PROPERTIES EXPORT_NAME core OUTPUT_NAME slewplan)
target_include_directories(slewplan_core PRIVATE csrc PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/csrc/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
if(gnu_like)
  target_compile_options(slewplan_core PRIVATE -ffreestanding -ffunction-sections -fdata-sections)
endif()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS csrc/sources.txt)
file(STRINGS csrc/sources.txt source_lines REGEX "^[a-z]")
foreach(line IN LISTS source_lines)
  string(REGEX MATCH "^[^ ]+" source "${line}")
  target_sources(slewplan_core PRIVATE csrc/${source})
  if(gnu_like AND NOT line MATCHES " hot$")
    set_source_files_properties(csrc/${source} PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-Os>)
  endif()
endforeach()

add_subdirectory(csrc/link)
add_subdirectory(csrc/ports)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/slewplan)
install(TARGETS slewplan_core slewplan_link EXPORT slewplan)
install(DIRECTORY csrc/include/ TYPE INCLUDE)
install(EXPORT slewplan NAMESPACE slewplan:: FILE slewplanConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(slewplanConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/slewplanConfigVersion.cmake DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(csrc/example)
endif()
