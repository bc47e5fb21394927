# cmake -DFILES=... -DOUTPUT=... -P embed.cmake writes a C++ initializer {"name", "bytes"} for each file.

set(initializers "")
foreach(file IN LISTS FILES)
  cmake_path(GET file FILENAME name)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
  string(APPEND initializers "{\"${name}\", \"${bytes}\"},\n")
endforeach()
file(WRITE ${OUTPUT} "${initializers}")
