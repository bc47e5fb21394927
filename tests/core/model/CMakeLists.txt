gridlevel_test(model_test SOURCES billing_period_test.cc checker_test.cc circuit_tree_test.cc rounding_test.cc series_edits_test.cc
               LINK gridlevel::model gridlevel::text)
