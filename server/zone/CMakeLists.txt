gridlevel_library(zone CHECKED
  SOURCES accounts.cc best_effort.cc billed_peak.cc booking.cc booking_table.cc bookings.cc
          cancelling.cc catch_up.cc change_notes.cc encoding.cc endings.cc holdings.cc invariants.cc journal.cc ledger.cc
          load_check.cc
          meter_commands.cc metered_places.cc outlets.cc plans.cc quotas.cc record.cc runs.cc
          scheduling.cc series_set.cc service.cc settings.cc site.cc site_commands.cc site_encoding.cc
          site_views.cc starts.cc time.cc validation.cc views.cc zone.cc
  PUBLIC absl::btree absl::flat_hash_map absl::node_hash_map gridlevel::messages gridlevel::online gridlevel::storage
  PRIVATE gridlevel::text)
