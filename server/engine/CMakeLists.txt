gridlevel_library(engine
  SOURCES engine.cc low_priority.cc meter_feed.cc solving.cc zone_report.cc
  PUBLIC absl::flat_hash_map absl::synchronization gridlevel::auth gridlevel::metrics gridlevel::sync
         gridlevel::zone
  PRIVATE gridlevel::log gridlevel::offline gridlevel::text)
