gridlevel_library(model
  SOURCES billing_period.cc checker.cc circuit_loads.cc circuit_tree.cc cost.cc delivery.cc grid.cc invariant.cc job.cc
          outlet.cc partial_runs.cc problem.cc reading.cc rejection.cc series_edits.cc
          time_zones.cc timed_request.cc timed_series.cc wiring.cc
  PUBLIC absl::function_ref absl::inlined_vector absl::status absl::statusor absl::strings absl::time
  PRIVATE absl::str_format gridlevel::text)
