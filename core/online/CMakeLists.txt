gridlevel_library(online
  SOURCES ad.cc adversary.cc block_queue.cc capacity.cc g.cc machines.cc plan.cc policy.cc
          policy_options.cc replan.cc scheduler.cc simulate.cc start_finder.cc timeline.cc
  PUBLIC gridlevel::model gridlevel::speed)
