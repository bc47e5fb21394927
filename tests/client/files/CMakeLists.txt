gridlevel_test(files_test SOURCES circuit_file_test.cc request_file_test.cc series_file_test.cc LINK gridlevel::files)
