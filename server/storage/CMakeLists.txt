find_package(SQLite3 REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(ZLIB REQUIRED)
find_library(SQLITECPP_LIBRARY SQLiteCpp REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
gridlevel_protoc(stored_sources ${PROJECT_SOURCE_DIR} ${generated} FILES server/storage/stored.proto)

gridlevel_library(storage UNITY
  SOURCES ${stored_sources} directory_lock.cc leases.cc postgres.cc postgres_database.cc
          postgres_pool.cc postgres_schema.cc postgres_store.cc sqlite_store.cc store.cc
  PUBLIC absl::function_ref absl::statusor absl::time gridlevel::sync protobuf::libprotobuf
  PRIVATE ${SQLITECPP_LIBRARY} PostgreSQL::PostgreSQL SQLite::SQLite3 ZLIB::ZLIB absl::strings
          gridlevel::log gridlevel::model)
target_include_directories(gridlevel_storage SYSTEM PUBLIC ${generated})
