// `gridlevel-bridge ocpp`.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_COMMAND_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_COMMAND_H_

namespace gridlevel::ocpp {

// The first argument is the command's name. Returns the exit status.
int RunCommand(int argc, const char* const* argv);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_COMMAND_H_
