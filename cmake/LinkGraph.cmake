# Writes link_graph.txt for scripts/check_layers.py. Each line is a target:
#   NAME|FOLDER|SOURCES|WHAT IT LINKS|WHAT IT PASSES ON TO THOSE THAT LINK IT

include(${CMAKE_CURRENT_LIST_DIR}/TargetsUnder.cmake)

function(gridlevel_write_link_graph)
  gridlevel_targets_under(${PROJECT_SOURCE_DIR} all_targets)
  set(graph "")
  foreach(target IN LISTS all_targets)
    string(APPEND graph ${target})
    foreach(property IN ITEMS SOURCE_DIR SOURCES LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
      get_property(value TARGET ${target} PROPERTY ${property})
      string(APPEND graph "|${value}")
    endforeach()
    string(APPEND graph "\n")
  endforeach()
  file(WRITE ${PROJECT_BINARY_DIR}/link_graph.txt "${graph}")
endfunction()

gridlevel_write_link_graph()
