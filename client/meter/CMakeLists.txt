gridlevel_library(meter SOURCES channel.cc client.cc ids.cc known_bookings.cc session.cc wire.cc
                  PUBLIC gridlevel::model absl::statusor absl::time
                  PRIVATE gridlevel::services gridlevel::sync absl::flat_hash_map absl::flat_hash_set
                          Threads::Threads)
