// `gridlevel-bridge openadr`.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_COMMAND_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_COMMAND_H_

namespace gridlevel::openadr {

// The first argument is the command's name. Returns the exit status.
int RunCommand(int argc, const char* const* argv);

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_COMMAND_H_
