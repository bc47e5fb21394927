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
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)  # All of a target's sources.

if(GRIDLEVEL_FUZZ)
  set(GRIDLEVEL_SANITIZE address,undefined)
  add_compile_options(-fsanitize=fuzzer-no-link -gline-tables-only)
endif()

if(GRIDLEVEL_SANITIZE)
  add_compile_options(-fsanitize=${GRIDLEVEL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${GRIDLEVEL_SANITIZE})
endif()

if(GRIDLEVEL_SANITIZE OR GRIDLEVEL_CHECK_INVARIANTS)
  add_compile_definitions(GRIDLEVEL_CHECK_INVARIANTS)
endif()

# What all of the project's own code is compiled with. It sees the source tree, and so no old name.
function(gridlevel_own_code target)
  target_include_directories(${target} BEFORE PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                                           $<$<BOOL:${GRIDLEVEL_WERROR}>:-Werror>)
endfunction()

# gridlevel_library(name [CHECKED] [UNITY] SOURCES ... PUBLIC ... PRIVATE ...) defines gridlevel::name.
#
# UNITY compiles the sources as one file, so that their heavy headers are read once. The scheduler,
# the solver, the zone and the readers go without, since it would change what the compiler inlines.
#
# CHECKED is for a library with invariants (core/model/invariant.h). With the tests, it also defines
# gridlevel::name_checked: the same code with the checks on, as objects. A test that links those
# gets them in place of the library's, while the programs and benchmarks of that build stay fast.
function(gridlevel_library name)
  cmake_parse_arguments(ARG "CHECKED;UNITY" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(gridlevel_${name} STATIC ${ARG_SOURCES})
  add_library(gridlevel::${name} ALIAS gridlevel_${name})
  set_target_properties(gridlevel_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON
                                                     UNITY_BUILD ${ARG_UNITY})
  target_compile_features(gridlevel_${name} PUBLIC cxx_std_20)
  # Lets position-independent code inline its own functions.
  target_compile_options(gridlevel_${name} PRIVATE -fno-semantic-interposition)
  add_dependencies(gridlevel_${name} gridlevel_public_headers)
  if(NOT PROJECT_IS_TOP_LEVEL)
    target_include_directories(gridlevel_${name} INTERFACE $<BUILD_INTERFACE:${GRIDLEVEL_PUBLIC_HEADERS}>)
  endif()
  target_include_directories(gridlevel_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                                      $<INSTALL_INTERFACE:include/gridlevel>)
  target_link_libraries(gridlevel_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  gridlevel_own_code(gridlevel_${name})

  if(NOT ARG_CHECKED OR NOT GRIDLEVEL_BUILD_TESTS)
    return()
  elseif(GRIDLEVEL_SANITIZE OR GRIDLEVEL_CHECK_INVARIANTS)
    add_library(gridlevel::${name}_checked ALIAS gridlevel_${name})
    return()
  endif()
  set(checked gridlevel_${name}_checked)
  add_library(${checked} OBJECT ${ARG_SOURCES})
  add_library(gridlevel::${name}_checked ALIAS ${checked})
  target_compile_definitions(${checked} PRIVATE GRIDLEVEL_CHECK_INVARIANTS)
  target_link_libraries(${checked} PUBLIC gridlevel::${name} PRIVATE ${ARG_PRIVATE})
  set_target_properties(${checked} PROPERTIES UNITY_BUILD ON EXPORT_COMPILE_COMMANDS OFF)  # Linted once is enough.
  gridlevel_own_code(${checked})
endfunction()

# gridlevel_program(name [UNITY] SOURCES ... LINK ...)
function(gridlevel_program name)
  cmake_parse_arguments(ARG "UNITY" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${ARG_UNITY})
  target_link_libraries(${name} PRIVATE ${ARG_LINK})
  gridlevel_own_code(${name})
endfunction()

# gridlevel_test(name SOURCES ... LINK ...). Test code is not optimized, which halves its build time.
function(gridlevel_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  gridlevel_program(${name} UNITY SOURCES ${ARG_SOURCES}
                    LINK ${ARG_LINK} gridlevel::test_support GTest::gmock GTest::gtest_main)
  target_compile_options(${name} PRIVATE -O0)
  # Not $<BOOL:...>, which takes the comma in "address,undefined" for a second argument.
  set(sanitized 0)
  if(GRIDLEVEL_SANITIZE)
    set(sanitized 1)
  endif()
  target_compile_definitions(${name} PRIVATE GRIDLEVEL_SANITIZED=${sanitized})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300 LABELS ${name})
endfunction()
