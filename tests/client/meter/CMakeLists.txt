gridlevel_test(meter_test SOURCES session_test.cc LINK gridlevel::meter gridlevel::messages)
