gridlevel_library(zone CHECKED
  SOURCES accounts.cc booking.cc booking_table.cc bookings.cc catch_up.cc encoding.cc invariants.cc
          journal.cc ledger.cc plans.cc record.cc scheduling.cc series_set.cc settings.cc
          validation.cc views.cc zone.cc
          cancelling.cc endings.cc holdings.cc quotas.cc
  PUBLIC absl::btree absl::flat_hash_map gridlevel::messages gridlevel::online gridlevel::storage
  PRIVATE gridlevel::text)
