gridlevel_library(speed SOURCES avr.cc bkp.cc oa.cc yds.cc)
