#include "runtime/process/service_process.h"

#include <sys/resource.h>

#include <csignal>
#include <cstdio>

#include "absl/strings/str_replace.h"
#include "absl/synchronization/mutex.h"

namespace gridlevel {
namespace {

sigset_t StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  return signals;
}

// Each connected device is a descriptor, and the usual soft limit is 1,024.
void RaiseDescriptorLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

int Exit(const char* program, int exit_status, const absl::Status& why) {
  std::fprintf(stderr, "%s: %s\n", program,
               absl::StrReplaceAll(why.message(), {{"\n", " "}}).c_str());
  return exit_status;
}

void PrepareToServe() {
  const sigset_t signals = StopSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A closed socket or a full quota should fail one write, not end the process.
  for (const int ignored : {SIGPIPE, SIGXFSZ}) std::signal(ignored, SIG_IGN);
  RaiseDescriptorLimit();
  // Debian builds Abseil with this costly debugging aid on, and gRPC locks its mutexes all the
  // time.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
}

void WaitForStopSignal() {
  const sigset_t signals = StopSignals();
  int received = 0;
  sigwait(&signals, &received);
}

}  // namespace gridlevel
