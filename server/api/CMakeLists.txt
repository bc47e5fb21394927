# What server/rpc offers to server/http, so that neither depends on the other.
add_library(gridlevel_api INTERFACE)
add_library(gridlevel::api ALIAS gridlevel_api)
target_link_libraries(gridlevel_api INTERFACE gridlevel::messages)
