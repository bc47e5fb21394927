// adversary.

#include "core/online/paper/adversary.h"

#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/files/commands.h"
#include "client/cli/report.h"
#include "core/model/checker.h"
#include "core/model/status_macros.h"

namespace gridlevel::cli {

absl::Status Adversary(const AdversaryArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const PolicyOptions policy, ToPolicy(arguments.policy));
  Rows rows = {{"game", "against", "jobs", "cost", "optimum", "cost ratio", "proven", "peak ratio",
                "proven"}};
  files::Json games = files::Json::Array();
  const auto add = [&](const char* name, PolicyKind against,
                       const absl::StatusOr<AdversaryGame>& game) {
    GRIDLEVEL_TRY(game.status());
    GRIDLEVEL_TRY(CheckSchedule(game->problem, game->starts).status());
    const auto ratio = [](double value) { return absl::StrFormat("%.4g", value); };
    rows.push_back({name, std::string(PolicyName(against)), absl::StrCat(game->starts.size()),
                    CostText(game->reached.cost), CostText(game->optimum.cost),
                    ratio(game->cost_ratio), ratio(game->proven_cost_ratio),
                    ratio(game->peak_ratio), ratio(game->proven_peak_ratio)});
    games.Add(files::Json::Object()
                  .Set("game", name)
                  .Set("policy", PolicyName(against))
                  .Set("jobs", game->starts.size())
                  .Set("cost", game->reached.cost)
                  .Set("optimal_cost", game->optimum.cost)
                  .Set("peak", game->reached.peak.value)
                  .Set("optimal_peak", game->optimum.peak.value)
                  .Set("cost_ratio", game->cost_ratio)
                  .Set("proven_cost_ratio", game->proven_cost_ratio)
                  .Set("peak_ratio", game->peak_ratio)
                  .Set("proven_peak_ratio", game->proven_peak_ratio));
    return absl::OkStatus();
  };
  if (arguments.game == "halving" && !arguments.policy.policy.empty() &&
      policy.kind != PolicyKind::kGreedy) {
    return absl::InvalidArgumentError("the halving game is played against greedy only");
  }
  if (arguments.game != "halving") {
    GRIDLEVEL_TRY(
        add("nesting", policy.kind,
            PlayNestingAdversary(policy, {arguments.jobs, arguments.duration, arguments.alpha})));
  }
  if (arguments.game != "nesting")
    GRIDLEVEL_TRY(add("halving", PolicyKind::kGreedy, PlayHalvingAdversary(arguments.rounds)));
  if (arguments.json) {
    std::cout << files::Json::Object().Set("games", games).text() << '\n';
  } else {
    PrintTable(rows);
  }
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
