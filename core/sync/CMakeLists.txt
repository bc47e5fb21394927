add_library(gridlevel_sync INTERFACE)
add_library(gridlevel::sync ALIAS gridlevel_sync)
set_target_properties(gridlevel_sync PROPERTIES EXPORT_NAME sync)
target_link_libraries(gridlevel_sync INTERFACE absl::core_headers Threads::Threads)
