gridlevel_library(zone CHECKED
  SOURCES booking.cc booking_table.cc catch_up.cc encoding.cc journal.cc ledger.cc plans.cc settings.cc
          validation.cc views.cc zone.cc zone_storage.cc zone_time.cc
  PUBLIC absl::btree absl::flat_hash_map gridlevel::messages gridlevel::online gridlevel::storage
  PRIVATE gridlevel::text)
