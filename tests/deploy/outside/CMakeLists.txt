# Another project's use of gridlevel. scripts/check-libraries builds it.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES CXX)

if(GRIDLEVEL_URL)
  include(FetchContent)
  FetchContent_Declare(gridlevel GIT_REPOSITORY ${GRIDLEVEL_URL} GIT_TAG ${GRIDLEVEL_TAG})
  FetchContent_MakeAvailable(gridlevel)
else()
  find_package(gridlevel CONFIG REQUIRED)
endif()

add_executable(outside main.cc)
target_link_libraries(outside PRIVATE gridlevel::meter gridlevel::offline gridlevel::online gridlevel::operator)
