find_package(CURL REQUIRED)

gridlevel_library(openadr_events UNITY SOURCES event.cc iso_time.cc spans.cc
  PUBLIC gridlevel::bridge_json gridlevel::model)
gridlevel_library(openadr UNITY
  SOURCES command.cc config.cc http_client.cc memory.cc poller.cc ven.cc vtn.cc
  PUBLIC gridlevel::bridge gridlevel::openadr_events PRIVATE CURL::libcurl gridlevel::auth gridlevel::text)
target_compile_options(gridlevel_openadr PRIVATE -O1)  # Its time goes to the network.
target_compile_definitions(gridlevel_openadr PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
