gridlevel_program(example_meter SOURCES meter.cc LINK gridlevel::meter)
