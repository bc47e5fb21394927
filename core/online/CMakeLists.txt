gridlevel_library(online CHECKED
  SOURCES admission.cc audit.cc capacity.cc other_starts.cc overloads.cc paid_peak.cc plan.cc
          policy.cc policy_options.cc
          scheduler.cc scheduler_released.cc simulate.cc start_finder.cc start_sampler.cc timeline.cc
          adaptive/day_weights.cc adaptive/demand_history.cc adaptive/forecast.cc adaptive/guard.cc
          adaptive/forced_load.cc adaptive/pacer.cc adaptive/replan.cc adaptive/stand_ins.cc
          best_effort/habits.cc best_effort/kept_room.cc best_effort/outlook.cc best_effort/passes.cc
          best_effort/planner.cc best_effort/run_fitter.cc best_effort/start_choice.cc
          metered/load_forecast.cc metered/load_history.cc metered/measured_feed.cc
          metered/metered_place.cc metered/reading_cells.cc
          outliers.cc simulate_visits.cc usual_rule.cc
          paper/ad.cc paper/adversary.cc paper/block_queue.cc paper/g.cc paper/machines.cc
  PUBLIC gridlevel::model gridlevel::speed)
