# A program as it was written against release 0.1. It must go on building and passing as it is: if
# it fails, mend the library or cmake/public_headers.txt. scripts/check-libraries builds it.
cmake_minimum_required(VERSION 3.25)
project(released LANGUAGES CXX)

if(GRIDLEVEL_URL)
  include(FetchContent)
  FetchContent_Declare(gridlevel GIT_REPOSITORY ${GRIDLEVEL_URL} GIT_TAG ${GRIDLEVEL_TAG})
  FetchContent_MakeAvailable(gridlevel)
else()
  find_package(gridlevel 0.1 REQUIRED)
endif()

add_executable(released release_0_1.cc)
target_link_libraries(released PRIVATE gridlevel::meter gridlevel::model gridlevel::offline
                      gridlevel::online gridlevel::speed gridlevel::synthetic gridlevel::text)
