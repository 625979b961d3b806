# The command handler, slewplan::link.
file(STRINGS sources.txt link_sources)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sources.txt)

add_library(slewplan_link STATIC ${link_sources})
add_library(slewplan::link ALIAS slewplan_link)
target_link_libraries(slewplan_link PUBLIC slewplan_core)
set_target_properties(slewplan_link PROPERTIES
    C_STANDARD 99
    C_EXTENSIONS OFF
    EXPORT_NAME link
    ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
# The handler's time hardly counts beside the planner's, and its size does.
target_compile_options(slewplan_link PRIVATE $<$<C_COMPILER_ID:GNU,Clang>:-Os>)
