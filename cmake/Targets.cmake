# How every target of the project is compiled.

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

if(GRIDLEVEL_FUZZ)
  set(GRIDLEVEL_SANITIZE address,undefined)
  add_compile_options(-fsanitize=fuzzer-no-link -gline-tables-only)
endif()

if(GRIDLEVEL_SANITIZE)
  add_compile_options(-fsanitize=${GRIDLEVEL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${GRIDLEVEL_SANITIZE})
endif()

function(gridlevel_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                                           $<$<BOOL:${GRIDLEVEL_WERROR}>:-Werror>)
endfunction()

# gridlevel_library(name SOURCES ... PUBLIC ... PRIVATE ...) defines gridlevel::name.
function(gridlevel_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(gridlevel_${name} STATIC ${ARG_SOURCES})
  add_library(gridlevel::${name} ALIAS gridlevel_${name})
  set_target_properties(gridlevel_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_compile_features(gridlevel_${name} PUBLIC cxx_std_20)
  # Lets position-independent code inline its own functions.
  target_compile_options(gridlevel_${name} PRIVATE -fno-semantic-interposition)
  target_include_directories(gridlevel_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                                      $<INSTALL_INTERFACE:include/gridlevel>)
  target_link_libraries(gridlevel_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  gridlevel_warnings(gridlevel_${name})
endfunction()

# gridlevel_program(name SOURCES ... LINK ...)
function(gridlevel_program name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LINK})
  gridlevel_warnings(${name})
endfunction()

# gridlevel_test(name SOURCES ... LINK ...). Test code is not optimized, which halves its build time.
function(gridlevel_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  gridlevel_program(${name} SOURCES ${ARG_SOURCES}
                    LINK ${ARG_LINK} gridlevel::test_support GTest::gmock GTest::gtest_main)
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300 LABELS ${name})
endfunction()
