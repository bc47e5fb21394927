gridlevel_library(offline CHECKED
  SOURCES attempt.cc budget.cc decomposition.cc instance.cc lanes.cc lower_bound.cc recount.cc
          rounds.cc shortened_horizon.cc solver.cc start_scanner.cc stepped_load.cc working_schedule.cc
          bounds/ascent.cc bounds/peak_bound.cc bounds/pricing.cc bounds/relaxation.cc
          bounds/sparse_bound.cc bounds/task_prices.cc
          exact/algorithm_e.cc exact/algorithm_e_plus.cc exact/algorithm_e_v.cc exact/clique.cc
          exact/configuration.cc exact/dominance.cc exact/dynamic_program.cc exact/limits.cc
          exact/list_configurations.cc exact/reduced_costs.cc exact/tables.cc exact/task_groups.cc
          exact/windows.cc
          search/annealing.cc search/descent.cc search/merging.cc search/neighbourhoods.cc
          search/overload_search.cc search/sparse_search.cc
  PUBLIC gridlevel::model
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::function_ref absl::hash Threads::Threads)
