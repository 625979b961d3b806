# The command handler, slewplan::link.
file(STRINGS sources.txt link_sources)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sources.txt)
list(TRANSFORM link_sources PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/")

add_library(slewplan_link STATIC ${link_sources})
add_library(slewplan::link ALIAS slewplan_link)
target_link_libraries(slewplan_link PUBLIC slewplan_core)
target_include_directories(slewplan_link PRIVATE ..)
set_target_properties(slewplan_link PROPERTIES
  EXPORT_NAME link
  ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
# The handler's time hardly counts beside the planner's, and its size does.
if(gnu_like)
  target_compile_options(slewplan_link PRIVATE
    -ffreestanding -ffunction-sections -fdata-sections ${size_flags})
endif()
