// Binds the flags of core/text/zone_flags.h to their arguments.

#ifndef GRIDLEVEL_CLIENT_CLI_ZONE_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_ZONE_FLAGS_H_

#include <string>

#include "client/cli/flags.h"
#include "client/cli/zone_arguments.h"

namespace gridlevel::cli {

// For a command that schedules a file. Their help gives the defaults.
void AddPolicyFlags(CLI::App& command, PolicyArguments& arguments);
void AddDeliveryWeightFlag(CLI::App& command, PolicyArguments& arguments);
void AddCostFlags(const FlagGroup& group, CostArguments& arguments);
void AddSiteFlags(const FlagGroup& group, SiteArguments& arguments);
void AddSlotFlag(const FlagGroup& group, std::string& slot);

// For a command that configures a zone, where the controller decides what is not given.
void AddZoneFlags(CLI::App& command, ZoneArguments& arguments);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_ZONE_FLAGS_H_
