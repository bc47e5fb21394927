gridlevel_library(text
  SOURCES quantities.cc
  PUBLIC absl::statusor absl::time
  PRIVATE absl::str_format absl::strings)

gridlevel_library(moment SOURCES moment.cc PUBLIC absl::statusor absl::time PRIVATE gridlevel::model gridlevel::text)
