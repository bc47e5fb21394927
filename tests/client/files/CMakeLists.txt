gridlevel_test(files_test SOURCES request_file_test.cc series_file_test.cc LINK gridlevel::files)
