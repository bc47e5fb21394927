gridlevel_test(online_test
  SOURCES audit_test.cc best_effort_test.cc capacity_test.cc circuits_test.cc guard_test.cc metered_test.cc
          paper_test.cc peak_test.cc ratios_test.cc
          replan_test.cc scheduler_test.cc large_jobs_test.cc speed_test.cc
  LINK gridlevel::online_checked gridlevel::synthetic)
