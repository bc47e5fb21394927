gridlevel_library(online
  SOURCES ad.cc adversary.cc block_queue.cc capacity.cc day_weights.cc demand_history.cc forecast.cc g.cc machines.cc plan.cc policy.cc
          policy_options.cc replan.cc scheduler.cc simulate.cc stand_ins.cc start_finder.cc timeline.cc
  PUBLIC gridlevel::model gridlevel::speed)
