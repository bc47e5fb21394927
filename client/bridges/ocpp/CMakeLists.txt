add_subdirectory(messages)

gridlevel_library(ocpp UNITY
  SOURCES calls.cc central_system.cc charger.cc charger_clock.cc charger_settings.cc command.cc config.cc
          connector_bookings.cc connectors.cc draw.cc exchange.cc gate.cc history.cc leftovers.cc metrics.cc
          needs.cc recovery.cc reservation.cc run_id.cc schedule.cc site.cc steering.cc transaction.cc
  PUBLIC gridlevel::bridge gridlevel::ocpp_messages gridlevel::websocket
  PRIVATE gridlevel::auth gridlevel::text)
target_compile_options(gridlevel_ocpp PRIVATE -O1)  # Its time goes to the network.
