gridlevel_test(page_test SOURCES page_test.cc LINK gridlevel::e2e_support)
add_dependencies(page_test gridleveld)
