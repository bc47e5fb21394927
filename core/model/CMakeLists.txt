gridlevel_library(model
  SOURCES checker.cc cost.cc delivery.cc grid.cc invariant.cc job.cc partial_runs.cc problem.cc
          rejection.cc timed_request.cc timed_series.cc
  PUBLIC absl::inlined_vector absl::status absl::statusor absl::strings absl::time
  PRIVATE absl::str_format gridlevel::text)
