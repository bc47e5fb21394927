find_package(OpenSSL REQUIRED)
gridlevel_library(auth UNITY SOURCES identity.cc secrets.cc token_file.cc
                  PUBLIC absl::flat_hash_map absl::statusor gridlevel::sync
                  PRIVATE OpenSSL::Crypto absl::strings gridlevel::log gridlevel::model)
