gridlevel_library(replay SOURCES replay.cc PUBLIC gridlevel::operator
                  PRIVATE absl::flat_hash_map absl::flat_hash_set gridlevel::online gridlevel::sync)
