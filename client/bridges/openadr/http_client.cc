#include "client/bridges/openadr/http_client.h"

#include <curl/curl.h>

#include <array>

#include "absl/strings/str_cat.h"
#include "runtime/net/address.h"

namespace gridlevel::openadr {
namespace {

constexpr long kConnectSeconds = 10;
constexpr long kRequestSeconds = 30;
constexpr size_t kMaxResponseBytes = 16 << 20;

std::string Taken(char* text) {
  std::string copy = text == nullptr ? "" : text;
  curl_free(text);
  return copy;
}

// Empty if the URL has none, or is no URL.
std::string PartOf(const std::string& url, CURLUPart which) {
  const std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> parsed(curl_url(), curl_url_cleanup);
  char* part = nullptr;
  if (curl_url_set(parsed.get(), CURLUPART_URL, url.c_str(), 0) == CURLUE_OK)
    curl_url_get(parsed.get(), which, &part, 0);
  return Taken(part);
}

bool IsOnLoopback(const std::string& url) {
  const absl::StatusOr<Address> address = Address::Parse(PartOf(url, CURLUPART_HOST) + ":0");
  return address.ok() && address->is_loopback();
}

size_t Collect(char* bytes, size_t, size_t count, void* body) {
  std::string& text = *static_cast<std::string*>(body);
  text.append(bytes, count);
  return text.size() <= kMaxResponseBytes ? count : 0;
}

int IsStopping(void* stopping, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
  return static_cast<const std::atomic<bool>*>(stopping)->load();
}

}  // namespace

std::string Encode(const Fields& fields) {
  std::string text;
  for (const auto& [name, value] : fields) {
    absl::StrAppend(
        &text, text.empty() ? "" : "&", name, "=",
        Taken(curl_easy_escape(nullptr, value.c_str(), static_cast<int>(value.size()))));
  }
  return text;
}

absl::Status CheckUrl(const std::string& name, const std::string& url, bool insecure) {
  const std::string scheme = PartOf(url, CURLUPART_SCHEME);
  if (scheme != "https" && scheme != "http")
    return absl::InvalidArgumentError(name + " must be a valid URL that begins with https://");
  // URLs are logged.
  if (!PartOf(url, CURLUPART_USER).empty() || !PartOf(url, CURLUPART_PASSWORD).empty())
    return absl::InvalidArgumentError(name + " must hold no user or password");
  if (scheme == "https" || insecure || IsOnLoopback(url)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      name + " is not on loopback, so it needs https://, or else --insecure");
}

HttpClient::HttpClient(std::string ca_file, const std::atomic<bool>& stopping)
    : ca_file_(std::move(ca_file)),
      stopping_(stopping),
      handle_(curl_easy_init(), curl_easy_cleanup) {}

absl::StatusOr<HttpResponse> HttpClient::Get(const std::string& url, const std::string& token) {
  curl_easy_reset(handle_.get());
  return Perform(url, token);
}

absl::StatusOr<HttpResponse> HttpClient::PostForm(const std::string& url, const Fields& form) {
  curl_easy_reset(handle_.get());
  curl_easy_setopt(handle_.get(), CURLOPT_COPYPOSTFIELDS, Encode(form).c_str());
  return Perform(url, "");
}

absl::StatusOr<HttpResponse> HttpClient::Perform(const std::string& url, const std::string& token) {
  CURL* curl = handle_.get();
  const std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)> headers(
      curl_slist_append(nullptr, "Accept: application/json"), curl_slist_free_all);
  if (!token.empty()) curl_slist_append(headers.get(), ("Authorization: Bearer " + token).c_str());
  HttpResponse response;
  std::array<char, CURL_ERROR_SIZE> error{};
  curl_easy_setopt(curl, CURLOPT_URL, url.c_str());
  curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers.get());
  curl_easy_setopt(curl, CURLOPT_USERAGENT, "gridlevel-bridge/" GRIDLEVEL_VERSION);
  curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "gzip");
  curl_easy_setopt(curl, CURLOPT_SSLVERSION, CURL_SSLVERSION_TLSv1_2);
  curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, kConnectSeconds);
  curl_easy_setopt(curl, CURLOPT_TIMEOUT, kRequestSeconds);
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, error.data());
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, Collect);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &response.body);
  curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, IsStopping);
  curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &stopping_);
  if (IsOnLoopback(url)) curl_easy_setopt(curl, CURLOPT_PROXY, "");
  if (!ca_file_.empty()) {
    curl_easy_setopt(curl, CURLOPT_CAINFO, ca_file_.c_str());
    curl_easy_setopt(curl, CURLOPT_CAPATH, nullptr);
  }
  const CURLcode code = curl_easy_perform(curl);
  long status = 0;
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
  response.status = static_cast<int>(status);
  curl_easy_reset(curl);  // It points to locals.
  if (response.body.size() > kMaxResponseBytes)
    return absl::UnavailableError(
        absl::StrCat("the response has over ", kMaxResponseBytes, " bytes"));
  if (code == CURLE_OK) return response;
  // The detailed text of these two counts milliseconds, so each would be logged as a new cause.
  const bool is_plain =
      code == CURLE_COULDNT_CONNECT || code == CURLE_OPERATION_TIMEDOUT || error[0] == '\0';
  return absl::UnavailableError(is_plain ? curl_easy_strerror(code) : error.data());
}

}  // namespace gridlevel::openadr
