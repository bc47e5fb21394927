#include "client/bridges/openadr/vtn.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/bridges/common/uptime.h"

namespace gridlevel::openadr {
namespace {

using bridge::Json;
using bridge::Member;

constexpr size_t kPageSize = 50;  // The most that OpenADR allows.
constexpr size_t kMaxListed = 10'000;
constexpr size_t kMaxBytesPerPoll = 32 << 20;
constexpr absl::Duration kLongestPoll = absl::Minutes(5);
constexpr absl::Duration kUsualTokenLife = absl::Hours(1);
// A token is renewed once this share of its life is over.
constexpr double kTokenShareUsed = 0.9;
constexpr size_t kLongestDetail = 200;

// The body of a good response. An error quotes only what a "problem" or OAuth's error says,
// without the `secret` that the request had.
absl::StatusOr<Json> JsonOf(const std::string& what, const absl::StatusOr<HttpResponse>& response,
                            const std::string& secret) {
  const auto failure = [&](const auto&... cause) {
    return absl::UnavailableError(absl::StrCat(what, ": ", cause...));
  };
  if (!response.ok()) return failure(response.status().message());
  absl::StatusOr<Json> json = bridge::ParseJson(response->body);
  if (response->status == 200)
    return json.ok() ? std::move(json) : failure(json.status().message());
  std::string detail;
  for (const char* key : {"title", "detail", "error"}) {
    if (json.ok() && Member(*json, key).is_string())
      detail += ", " + Member(*json, key).get<std::string>();
  }
  return failure("HTTP ", response->status,
                 absl::StrReplaceAll(detail, {{secret, "..."}}).substr(0, kLongestDetail));
}

}  // namespace

absl::StatusOr<std::vector<Program>> Vtn::Read() {
  bytes_ = 0;
  deadline_ = bridge::Uptime() + kLongestPoll;
  GRIDLEVEL_TRY_ASSIGN(const Objects offered, ListVisible("/programs", {}));
  std::set<std::string> ids;
  for (const std::string& name : config_.programs) {
    bool is_found = false;
    for (const auto& [id, program] : offered) {
      if (id != name && Member(program, "programName") != name) continue;
      ids.insert(id);
      is_found = true;
    }
    // It may only be hidden for a moment, and its limits must not go with it.
    if (!is_found)
      return absl::NotFoundError(
          absl::StrCat("none of the server's ", offered.size(), " programs is \"", name, "\""));
  }
  std::vector<Program> programs;
  for (const std::string& id : ids) {
    GRIDLEVEL_TRY_ASSIGN(Objects events, ListVisible("/events", {{"programID", id}}));
    // A server may ignore the filter.
    std::erase_if(events, [&](const auto& event) {
      const Json& owner = Member(event.second, "programID");
      return owner.is_string() && owner != id;
    });
    programs.push_back({offered.at(id), std::move(events)});
  }
  return programs;
}

// In 3.1, what has targets is shown only to a request that names one of them.
absl::StatusOr<Objects> Vtn::ListVisible(const std::string& path, const Fields& query) {
  Objects objects;
  GRIDLEVEL_TRY(List(path, query, objects));
  if (config_.version == Version::k30) return objects;
  for (const Target& target : config_.targets) {
    Fields targeted = query;
    targeted.emplace_back("targets", target.value);
    GRIDLEVEL_TRY(List(path, targeted, objects));
  }
  return objects;
}

// Each page begins with the last entry of the one before. Otherwise a deletion between two pages
// would hide an event that still stands. A short page need not be the last, since a server may
// have a lower limit of its own.
absl::Status Vtn::List(const std::string& path, const Fields& query, Objects& objects) {
  std::vector<std::string> before;
  for (size_t skip = 0; skip <= kMaxListed; skip += before.size() - 1) {
    GRIDLEVEL_TRY_ASSIGN(Page page, GetPage(path, query, skip, kPageSize));
    std::vector<std::string>& ids = page.ids;
    if (ids == before && !ids.empty() && ids.size() != kPageSize) {
      // A server that knows no pages at all, such as one of files, has sent everything.
      GRIDLEVEL_TRY_ASSIGN(const Page probe, GetPage(path, query, 0, 1));
      return probe.ids == before
                 ? absl::OkStatus()
                 : absl::AbortedError(path + ": the server ignores skip, but not limit");
    }
    if (!before.empty() && (ids.empty() || ids.front() != before.back()))
      return absl::AbortedError(path +
                                ": the list changed while it was read, or the server ignores skip");
    for (size_t i = 0; i < ids.size(); ++i) objects[ids[i]] = std::move(page.entries[i]);
    if (before.empty() && ids.size() == 1) {
      GRIDLEVEL_TRY_ASSIGN(const Page next, GetPage(path, query, 1, kPageSize));
      if (!next.ids.empty() && next.ids != ids)
        return absl::AbortedError(path + ": the list has grown, or comes in pages of one entry");
    }
    if (ids.size() <= 1) return absl::OkStatus();
    before = std::move(ids);
  }
  return absl::OutOfRangeError(absl::StrCat(path, ": there are over ", kMaxListed, " entries"));
}

absl::StatusOr<Vtn::Page> Vtn::GetPage(const std::string& path, Fields query, size_t skip,
                                       size_t limit) {
  query.insert(query.end(), {{"skip", absl::StrCat(skip)}, {"limit", absl::StrCat(limit)}});
  Page page;
  GRIDLEVEL_TRY_ASSIGN(page.entries, Get(path, query));
  if (!page.entries.is_array())
    return absl::UnavailableError(path + ": the response is not a list");
  for (const Json& entry : page.entries) {
    if (!Member(entry, "id").is_string())
      return absl::UnavailableError(path + ": an entry has no id");
    page.ids.push_back(Member(entry, "id").get<std::string>());
  }
  return page;
}

absl::StatusOr<Json> Vtn::Get(const std::string& path, const Fields& query) {
  if (bridge::Uptime() > deadline_)
    return absl::DeadlineExceededError("the poll took over 5 minutes");
  const bool has_token = !config_.client_id.empty() && bridge::Uptime() < token_until_;
  if (!config_.client_id.empty() && !has_token) GRIDLEVEL_TRY(RenewToken());
  const absl::StatusOr<HttpResponse> response =
      http_.Get(config_.url + path + "?" + Encode(query), token_);
  // 3.0 has no 401.
  if (response.ok() && (response->status == 401 || response->status == 403)) {
    token_until_ = absl::ZeroDuration();
    if (has_token) return Get(path, query);
  }
  bytes_ += response.ok() ? response->body.size() : 0;
  if (bytes_ > kMaxBytesPerPoll)
    return absl::OutOfRangeError(
        absl::StrCat("the poll comes to over ", kMaxBytesPerPoll, " bytes"));
  return JsonOf(path, response, token_);
}

absl::Status Vtn::RenewToken() {
  GRIDLEVEL_TRY_ASSIGN(const std::string url, TokenUrl());
  GRIDLEVEL_TRY_ASSIGN(const std::string secret, config_.client_secret.Read());
  Fields form = {{"grant_type", "client_credentials"},
                 {"client_id", config_.client_id},
                 {"client_secret", secret}};
  if (!config_.scope.empty()) form.emplace_back("scope", config_.scope);
  GRIDLEVEL_TRY_ASSIGN(const Json grant,
                       JsonOf("asking for a token", http_.PostForm(url, form), secret));
  const Json& token = Member(grant, "access_token");
  const std::string text = token.is_string() ? token.get<std::string>() : "";
  if (text.empty() || !std::ranges::all_of(text, absl::ascii_isgraph))
    return absl::UnavailableError("asking for a token: the response has no usable access_token");
  token_ = text;
  const Json& seconds = Member(grant, "expires_in");
  token_until_ = bridge::Uptime() +
                 kTokenShareUsed *
                     (seconds.is_number() ? absl::Seconds(seconds.get<double>()) : kUsualTokenLife);
  return absl::OkStatus();
}

absl::StatusOr<std::string> Vtn::TokenUrl() {
  if (!config_.token_url.empty()) return config_.token_url;
  std::string own = config_.url + "/auth/token";
  if (config_.version == Version::k30) return own;
  const absl::StatusOr<HttpResponse> response = http_.Get(config_.url + "/auth/server", "");
  const bool is_missing = response.ok() && (response->status / 100 == 4 || response->status == 501);
  if (is_missing) return own;
  GRIDLEVEL_TRY_ASSIGN(const Json info, JsonOf("/auth/server", response, ""));
  const Json& named = Member(info, "tokenURL");
  std::string url = named.is_string() ? named.get<std::string>() : "";
  GRIDLEVEL_TRY(CheckUrl("the server's tokenURL", url, config_.common.insecure));
  // Or a server elsewhere could have the bridge post to any port of this host.
  if (config_.url.starts_with("https:") && !url.starts_with("https:"))
    return absl::FailedPreconditionError(
        "the server's tokenURL is not https; give it as --token-url if it is right");
  return url;
}

}  // namespace gridlevel::openadr
