add_subdirectory(model)
add_subdirectory(online)
add_subdirectory(speed)
add_subdirectory(text)
