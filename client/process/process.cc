#include "client/process/process.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace gridlevel {
namespace {

constexpr absl::Duration kPollInterval = absl::Milliseconds(2);
constexpr int kCannotRun = 127;

std::string Contents(int fd) {
  struct stat file{};
  fstat(fd, &file);
  std::string text(file.st_size, '\0');
  text.resize(std::max<ssize_t>(0, pread(fd, text.data(), text.size(), 0)));
  return text;
}

std::string WordAfter(const std::string& text, const std::string& key) {
  const size_t found = text.find(key);
  if (found == std::string::npos) return "";
  const size_t begin = found + key.size();
  return text.substr(begin, text.find_first_of(" \n", begin) - begin);
}

}  // namespace

std::string ThisProgram() { return std::filesystem::read_symlink("/proc/self/exe"); }

std::string FindProgram(const std::string& name) {
  const std::string sibling = std::filesystem::path(ThisProgram()).replace_filename(name);
  return access(sibling.c_str(), X_OK) == 0 ? sibling : name;
}

TemporaryDirectory::TemporaryDirectory()
    : path_(std::filesystem::temp_directory_path() / "gridlevel-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) {
    throw std::system_error(errno, std::generic_category(), "cannot create " + path_);
  }
}

TemporaryDirectory::~TemporaryDirectory() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Process::Process(std::vector<std::string> arguments)
    : output_fd_(memfd_create("stdout", MFD_CLOEXEC)),
      errors_fd_(memfd_create("stderr", MFD_CLOEXEC)) {
  std::vector<char*> argv(arguments.size() + 1);
  for (size_t i = 0; i < arguments.size(); ++i) argv[i] = arguments[i].data();
  id_ = fork();
  if (id_ < 0) exit_status_ = kCannotRun;
  if (id_ != 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(output_fd_, STDOUT_FILENO);
  dup2(errors_fd_, STDERR_FILENO);
  execvp(argv[0], argv.data());
  _exit(kCannotRun);
}

Process::~Process() {
  Signal(SIGKILL);
  Wait(absl::InfiniteDuration());
  close(output_fd_);
  close(errors_fd_);
}

void Process::Signal(int signal) const {
  if (!exit_status_) kill(id_, signal);
}

std::optional<int> Process::Wait(absl::Duration timeout) {
  const absl::Time deadline = absl::Now() + timeout;
  while (!exit_status_) {
    int status = 0;
    const pid_t ended = waitpid(id_, &status, WNOHANG);
    if (ended != 0) {
      exit_status_ = ended < 0           ? kCannotRun
                     : WIFEXITED(status) ? WEXITSTATUS(status)
                                         : 128 + WTERMSIG(status);
    } else if (absl::Now() >= deadline) {
      break;
    } else {
      absl::SleepFor(kPollInterval);
    }
  }
  return exit_status_;
}

bool Process::WaitForOutput(const std::string& text, absl::Duration timeout) {
  const absl::Time deadline = absl::Now() + timeout;
  while (!absl::StrContains(output(), text) && absl::Now() < deadline && !Wait(kPollInterval)) {
  }
  return absl::StrContains(output(), text);
}

std::string Process::output() const { return Contents(output_fd_); }
std::string Process::errors() const { return Contents(errors_fd_); }

absl::StatusOr<ReadyServer> StartServer(const std::vector<std::string>& arguments) {
  auto process = std::make_unique<Process>(arguments);
  process->WaitForOutput("\n", absl::Minutes(2));
  const std::string line = process->output();
  if (!absl::StrContains(line, "ready grpc=")) {
    const std::string errors = process->errors();
    return absl::UnavailableError(
        absl::StrCat(arguments[0], " did not start: ",
                     errors.empty() ? "it cannot be run" : absl::StripAsciiWhitespace(errors)));
  }
  return ReadyServer{std::move(process), WordAfter(line, "grpc="), WordAfter(line, "http=")};
}

}  // namespace gridlevel
