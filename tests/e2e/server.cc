#include "tests/e2e/server.h"

#include <google/protobuf/text_format.h>
#include <grpcpp/generic/generic_stub.h>
#include <httplib.h>

#include <fstream>
#include <future>

#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "client/meter/channel.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "proto/convert.h"

namespace gridlevel::testing {
namespace {

void Prepare(const Channel& channel, grpc::ClientContext& context) {
  channel.Authorize(context);
  context.set_deadline(absl::ToChronoTime(absl::Now() + kPatience));
}

}  // namespace

std::string Program(const std::string& name) { return GRIDLEVEL_BIN_DIRECTORY "/" + name; }

Finished RunToEnd(const Arguments& arguments) {
  Process process(arguments);
  const std::optional<int> status = process.Wait(kPatience);
  if (!status) throw std::runtime_error(arguments[0] + " did not end: " + process.errors());
  return {*status, process.output(), process.errors()};
}

bool Eventually(const std::function<bool()>& condition) {
  for (const absl::Time deadline = absl::Now() + kPatience; !condition();) {
    if (absl::Now() > deadline) return false;
    absl::SleepFor(absl::Milliseconds(5));
  }
  return true;
}

Server::Server(Arguments flags, Endpoint credentials)
    : flags_(std::move(flags)), endpoint_(std::move(credentials)) {
  endpoint_.address = "127.0.0.1:0";
  Start();
}

void Server::Start() {
  Arguments arguments = {Program("gridleveld"), "--listen",   address(),       "--http",
                         "127.0.0.1:0",         "--data-dir", data_directory()};
  arguments.insert(arguments.end(), flags_.begin(), flags_.end());
  absl::StatusOr<ReadyServer> started;
  // While the server was down, a passing connection may have been lent its port.
  Eventually([&] {
    started = StartServer(arguments);
    // And a busy disk can stall PostgreSQL for longer than a lease.
    return !absl::StrContains(started.status().message(), "in use") &&
           !absl::StrContains(started.status().message(), "PostgreSQL: no answer");
  });
  server_ = OrThrow(std::move(started));
  endpoint_.address = server_.grpc_address;
}

int Server::Stop(int signal) {
  Signal(signal);
  const std::optional<int> status = server_.process->Wait(kPatience);
  if (!status) throw std::runtime_error("the server did not stop: " + log());
  return *status;
}

std::string Server::WriteFile(const std::string& name, const std::string& contents) const {
  std::ofstream(Path(name)) << contents;
  return Path(name);
}

Arguments Server::CliArguments(Arguments arguments) const {
  arguments.insert(arguments.begin(), Program("gridlevel"));
  arguments.insert(arguments.end(), {"--server", address()});
  return arguments;
}

void Server::AdvanceTo(absl::Time time) const {
  v1::AdvanceClockRequest request;
  ToProto(time, request.mutable_time());
  Call(request);
}

v1::ZoneStatus Server::Status(const std::string& zone) const {
  return OrThrow(controller().GetZone(zone)).status();
}

std::vector<v1::Booking> Server::Bookings(const std::string& zone) const {
  v1::ListBookingsRequest request;
  request.set_zone(zone);
  std::vector<v1::Booking> bookings;
  const absl::Status status = controller().ListBookings(request, [&](const v1::Booking& booking) {
    bookings.push_back(booking);
    return true;
  });
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return bookings;
}

absl::StatusOr<std::vector<v1::Answer>> Server::Exchange(
    const std::vector<v1::ConnectRequest>& messages) const {
  const Channel channel = OrThrow(Channel::Open(endpoint_));
  grpc::ClientContext context;
  Prepare(channel, context);
  const auto stub = v1::MeterService::NewStub(channel.get());
  const auto stream = stub->Connect(&context);
  for (const v1::ConnectRequest& message : messages) stream->Write(message);
  stream->WritesDone();
  std::vector<v1::Answer> answers;
  for (v1::ConnectResponse response; stream->Read(&response);) {
    for (const v1::Update& update : response.updates()) {
      if (update.has_answer()) answers.push_back(update.answer());
    }
  }
  if (absl::Status status = FromGrpc(stream->Finish()); !status.ok()) return status;
  return answers;
}

absl::StatusOr<std::string> Server::RawCall(const std::string& method,
                                            const std::string& request) const {
  const Channel channel = OrThrow(Channel::Open(endpoint_));
  grpc::ClientContext context;
  Prepare(channel, context);
  grpc::Slice bytes(request);
  const grpc::ByteBuffer sent(&bytes, 1);
  grpc::ByteBuffer received;
  const auto done = std::make_shared<std::promise<absl::Status>>();
  grpc::GenericStub stub(channel.get());
  stub.UnaryCall(&context, method, {}, &sent, &received,
                 [done](const grpc::Status& status) { done->set_value(FromGrpc(status)); });
  if (absl::Status status = done->get_future().get(); !status.ok()) return status;
  if (!received.DumpToSingleSlice(&bytes).ok()) return "";
  return std::string(bytes.begin(), bytes.end());
}

absl::StatusOr<std::string> Server::HttpGet(const std::string& path) const {
  const httplib::Result result = httplib::Client("http://" + http_address()).Get(path);
  if (!result) return absl::UnavailableError(httplib::to_string(result.error()));
  if (result->status != 200) return absl::UnknownError("HTTP " + std::to_string(result->status));
  return result->body;
}

double Server::Metric(const std::string& series) const {
  const std::string page = OrThrow(HttpGet("/metrics"));
  const size_t found = page.find("\n" + series + " ");
  if (found == std::string::npos) throw std::runtime_error("no " + series + " in\n" + page);
  return std::stod(page.substr(found + series.size() + 2));
}

void ParseText(const std::string& text, google::protobuf::Message* message) {
  if (!google::protobuf::TextFormat::ParseFromString(text, message)) {
    throw std::runtime_error("cannot parse " + text);
  }
}

}  // namespace gridlevel::testing
