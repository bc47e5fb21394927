gridlevel_program(example_meter SOURCES meter.cc LINK gridlevel::meter)
gridlevel_program(example_charger SOURCES charger.cc LINK gridlevel::meter)
