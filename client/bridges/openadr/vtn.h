// The grid operator's server, which OpenADR calls the VTN: its tokens and its pages. It blocks.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_VTN_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_VTN_H_

#include <map>
#include <string>
#include <vector>

#include "client/bridges/openadr/config.h"
#include "client/bridges/openadr/http_client.h"

namespace gridlevel::openadr {

using Objects = std::map<std::string, bridge::Json>;  // By id.

struct Program {
  bridge::Json description;
  Objects events;
};

class Vtn {
 public:
  Vtn(const Config& config, const std::atomic<bool>& stopping)
      : config_(config), http_(config.vtn_ca, stopping) {}

  // All of the configured programs with all their events, or else an error.
  absl::StatusOr<std::vector<Program>> Read();

 private:
  struct Page {
    std::vector<std::string> ids;
    bridge::Json entries;
  };
  absl::StatusOr<Objects> ListVisible(const std::string& path, const Fields& query);
  absl::Status List(const std::string& path, const Fields& query, Objects& objects);
  absl::StatusOr<Page> GetPage(const std::string& path, Fields query, size_t skip, size_t limit);
  absl::StatusOr<bridge::Json> Get(const std::string& path, const Fields& query);
  absl::Status RenewToken();
  absl::StatusOr<std::string> TokenUrl();

  const Config& config_;
  HttpClient http_;
  std::string token_;
  absl::Duration token_until_;  // An uptime.
  // Of the poll under way.
  size_t bytes_ = 0;
  absl::Duration deadline_;  // An uptime.
};

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_VTN_H_
