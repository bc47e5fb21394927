gridlevel_library(meter UNITY SOURCES channel.cc client.cc ids.cc known_bookings.cc session.cc stream.cc wire.cc
                  PUBLIC gridlevel::model absl::statusor absl::time
                  PRIVATE gridlevel::services gridlevel::sync absl::flat_hash_map absl::flat_hash_set
                          Threads::Threads)
