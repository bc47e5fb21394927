gridlevel_library(text
  SOURCES moment.cc quantities.cc
  PUBLIC absl::statusor absl::time
  PRIVATE absl::str_format absl::strings gridlevel::model)
