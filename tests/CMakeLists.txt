find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

add_subdirectory(support)
add_subdirectory(server)
add_subdirectory(core/model)
add_subdirectory(core/online)
add_subdirectory(client/meter)
add_subdirectory(e2e)
