# What `cmake --install` copies, and the Debian packages that `cpack` makes of it.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
include(${CMAKE_CURRENT_LIST_DIR}/TargetsUnder.cmake)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME libraries)
foreach(directory IN ITEMS core proto client/meter client/operator)
  gridlevel_targets_under(${PROJECT_SOURCE_DIR}/${directory} public_libraries)
endforeach()
list(FILTER public_libraries EXCLUDE REGEX _checked$)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/gridlevel)
install(TARGETS ${public_libraries} EXPORT gridlevel-targets)
install(EXPORT gridlevel-targets NAMESPACE gridlevel:: DESTINATION ${package_directory})
# No release breaks a program written against an earlier one.
write_basic_package_version_file(gridlevel-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/gridlevel-config.cmake ${PROJECT_BINARY_DIR}/gridlevel-config-version.cmake
        DESTINATION ${package_directory})
install(DIRECTORY ${GRIDLEVEL_PUBLIC_HEADERS}/ DESTINATION include/gridlevel)
install(FILES ${GRIDLEVEL_MESSAGE_HEADERS} DESTINATION include/gridlevel/gridlevel/v1)

if(NOT GRIDLEVEL_BUILD_PROGRAMS)
  return()
endif()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)
install(TARGETS gridleveld gridlevel gridlevel-bridge)
set(configuration_files deploy/debian/gridleveld.toml deploy/debian/gridlevel-bridge.toml)
install(DIRECTORY deploy/grafana deploy/prometheus DESTINATION ${CMAKE_INSTALL_DATADIR}/gridlevel)
install(DIRECTORY proto/gridlevel DESTINATION ${CMAKE_INSTALL_DATADIR}/gridlevel/proto)
install(FILES ${configuration_files} DESTINATION ${CMAKE_INSTALL_DATADIR}/gridlevel)
install(DIRECTORY docs/ TYPE DOC)

# The licence, then those of what is compiled in. One file, since slim images keep no other.
file(READ LICENSE copyright)
foreach(package IN ITEMS libboost1.81-dev libjs-chart.js libcli11-dev libsqlitecpp-dev nlohmann-json3-dev)
  if(EXISTS /usr/share/doc/${package}/copyright)
    file(READ /usr/share/doc/${package}/copyright terms)
    string(APPEND copyright "\n\nThe programs contain code from ${package}, under these terms:\n\n${terms}")
  endif()
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/copyright "${copyright}")
install(FILES ${PROJECT_BINARY_DIR}/copyright TYPE DOC)

# These lie outside the prefix, so only the package has them.
install(FILES ${configuration_files} DESTINATION /etc/gridlevel COMPONENT service EXCLUDE_FROM_ALL)
install(FILES deploy/debian/gridleveld.service deploy/debian/gridlevel-bridge@.service
        DESTINATION /lib/systemd/system COMPONENT service EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gridlevel project")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_COMPONENT_PROGRAMS_GROUP controller)
set(CPACK_COMPONENT_SERVICE_GROUP controller)
set(CPACK_DEBIAN_CONTROLLER_PACKAGE_NAME gridlevel)
set(CPACK_DEBIAN_CONTROLLER_PACKAGE_SECTION net)
set(CPACK_DEBIAN_CONTROLLER_DESCRIPTION "The gridleveld service, the gridlevel command and gridlevel-bridge.")
set(CPACK_DEBIAN_CONTROLLER_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_CONTROLLER_PACKAGE_DEPENDS "adduser, ca-certificates, init-system-helpers, tzdata")
set(CPACK_DEBIAN_CONTROLLER_PACKAGE_CONTROL_EXTRA conffiles postinst postrm prerm)
list(TRANSFORM CPACK_DEBIAN_CONTROLLER_PACKAGE_CONTROL_EXTRA PREPEND ${PROJECT_SOURCE_DIR}/deploy/debian/)

set(CPACK_DEBIAN_LIBRARIES_PACKAGE_NAME libgridlevel-dev)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARIES_DESCRIPTION "The scheduling, meter and operator libraries, with their CMake package.")
# gRPC's CMake package refuses to load without its protoc plugins.
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_DEPENDS
    "libabsl-dev, libgrpc++-dev, libprotobuf-dev, protobuf-compiler-grpc")
include(CPack)
