find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)

# gridlevel_protoc(sources root output [GRPC] FILES ...) generates the messages, or with GRPC the
# service stubs, of .proto files under `root`, and sets `sources` to the generated files. They may
# import the API's.
function(gridlevel_protoc sources root output)
  cmake_parse_arguments(ARG "GRPC" "" "FILES" ${ARGN})
  if(ARG_GRPC)
    set(suffix grpc.pb)
    set(flags --grpc_out=${output} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  else()
    set(suffix pb)
    set(flags --cpp_out=${output})
  endif()
  set(files)
  foreach(proto IN LISTS ARG_FILES)
    string(REGEX REPLACE "proto$" ${suffix} stem ${output}/${proto})
    list(APPEND files ${stem}.cc ${stem}.h)
  endforeach()
  list(TRANSFORM ARG_FILES PREPEND ${root}/)
  file(MAKE_DIRECTORY ${output})
  add_custom_command(OUTPUT ${files} DEPENDS ${ARG_FILES} VERBATIM
                     COMMAND protobuf::protoc -I ${root} -I ${PROJECT_SOURCE_DIR}/proto ${flags} ${ARG_FILES})
  # Their internal names collide, and the linter is not to see them.
  set_source_files_properties(${files} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  set(${sources} ${files} PARENT_SCOPE)
endfunction()
