gridlevel_library(offline CHECKED
  SOURCES annealing.cc budget.cc decomposition.cc dynamic_program.cc instance.cc lower_bound.cc
          merging.cc neighbourhoods.cc overload_search.cc relaxation.cc rounds.cc solver.cc
          sparse_search.cc timeline.cc windows.cc
  PUBLIC gridlevel::model
  PRIVATE absl::flat_hash_map absl::function_ref absl::hash Threads::Threads)
