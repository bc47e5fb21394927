gridlevel_test(model_test SOURCES checker_test.cc circuit_tree_test.cc rounding_test.cc series_edits_test.cc
               LINK gridlevel::model gridlevel::text)
