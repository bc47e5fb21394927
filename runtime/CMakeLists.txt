# What the programs that run as services share. None of it is installed.
foreach(part IN ITEMS log net auth tls monitoring http settings process)
  add_subdirectory(${part})
endforeach()
