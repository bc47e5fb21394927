find_package(OpenSSL REQUIRED)
gridlevel_library(tls UNITY SOURCES pem.cc server_context.cc tls_files.cc
                  PUBLIC absl::statusor absl::time gridlevel::sync
                  PRIVATE OpenSSL::SSL gridlevel::log gridlevel::model)
