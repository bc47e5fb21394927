#include "client/bridges/common/service.h"

#include <prometheus/text_serializer.h>

#include <atomic>
#include <cstdio>
#include <future>

#include "absl/cleanup/cleanup.h"
#include "runtime/auth/token_file.h"
#include "runtime/http/http_port.h"
#include "runtime/log/log.h"
#include "runtime/process/service_process.h"

namespace gridlevel::bridge {
namespace {

constexpr absl::Duration kSupervisionPeriod = absl::Milliseconds(100);

std::string RenderMetrics(Loop& loop, const Bridge& bridge) {
  Samples samples;
  const auto filled = std::make_shared<std::promise<void>>();
  const std::future<void> done = filled->get_future();
  loop.Post([&bridge, &samples, filled] {
    bridge.AddMetrics(samples);
    filled->set_value();
  });
  done.wait();
  samples.Add("gridlevel_bridge_build_info", "Always 1.", 1, {{"version", GRIDLEVEL_VERSION}});
  samples.AddProcess();
  return prometheus::TextSerializer().Serialize(samples.families);
}

}  // namespace

absl::Status Serve(const CommonConfig& config, const MakeBridge& make) {
  std::unique_ptr<TokenFile> viewers;
  if (!config.viewers.empty()) {
    GRIDLEVEL_TRY_ASSIGN(viewers, TokenFile::Open(config.viewers));
  }
  Loop loop;
  GRIDLEVEL_TRY_ASSIGN(const std::unique_ptr<Bridge> bridge, make(loop));
  const std::string where = bridge->Where();
  std::atomic<bool> ready = false;
  loop.Every(kSupervisionPeriod, [&] {
    ready = bridge->IsReady();
    if (viewers != nullptr) viewers->Reload();
  });
  loop.Start();
  // After the HTTP port has closed, since a scrape waits for the loop.
  const absl::Cleanup stop = [&] { loop.Stop(); };

  const bool open_http = config.public_http.value_or(config.http.is_loopback());
  const HttpPort::Sources sources{
      .metrics = [&] { return RenderMetrics(loop, *bridge); },
      .ready = [&] { return ready ? absl::OkStatus() : absl::UnavailableError("not ready"); },
      .viewers = open_http ? nullptr : viewers.get()};
  GRIDLEVEL_TRY_ASSIGN(const std::unique_ptr<HttpPort> port, HttpPort::Start(config.http, sources));
  const std::string http = Address{config.http.host, port->port()}.ToString();
  Log(LogLevel::kInfo, "serving", {{"devices", where}, {"http", http}});
  std::printf("gridlevel-bridge ready %s http=%s\n", where.c_str(), http.c_str());
  std::fflush(stdout);

  WaitForStopSignal();
  Log(LogLevel::kInfo, "stopping");
  return absl::OkStatus();
}

}  // namespace gridlevel::bridge
