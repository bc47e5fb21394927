// `gridlevel-bridge mqtt`.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_COMMAND_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_COMMAND_H_

namespace gridlevel::mqtt {

// The first argument is the command's name. Returns the exit status.
int RunCommand(int argc, const char* const* argv);

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_COMMAND_H_
