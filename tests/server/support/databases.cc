#include "tests/server/support/databases.h"

#include <pwd.h>
#include <unistd.h>

#include "absl/time/clock.h"
#include "server/storage/postgres_store.h"
#include "server/storage/sqlite_store.h"

namespace gridlevel::testing {
namespace {

constexpr absl::Duration kPatience = absl::Seconds(60);

// PostgreSQL refuses to run as root.
std::unique_ptr<Process> RunPostgresProgram(const std::string& name,
                                            std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), GRIDLEVEL_POSTGRES_BIN "/" + name);
  if (geteuid() == 0) {
    arguments.insert(arguments.begin(), {"/usr/bin/setpriv", "--reuid=postgres", "--regid=postgres",
                                         "--clear-groups", "--pdeathsig=QUIT"});
  }
  return std::make_unique<Process>(arguments);
}

}  // namespace

Postgres::Postgres() {
  if (geteuid() == 0) {
    const passwd* user = getpwnam("postgres");
    if (user == nullptr || chown(directory_.Path("").c_str(), user->pw_uid, user->pw_gid) != 0) {
      throw std::runtime_error("cannot hand a directory to the user postgres");
    }
  }
  const auto initdb =
      RunPostgresProgram("initdb", {"--no-sync", "--auth=trust", "--username=postgres",
                                    "--encoding=UTF8", "--no-locale", directory_.Path("data")});
  if (initdb->Wait(kPatience) != 0) throw std::runtime_error("initdb failed: " + initdb->errors());
  Start();
}

void Postgres::Start() {
  process_ = RunPostgresProgram(
      "postgres", {"-D", directory_.Path("data"), "-k", directory_.Path(""), "-h", ""});
  const absl::Time deadline = absl::Now() + kPatience;
  while (!PgConnection::Open(url(), kPatience).ok()) {
    if (absl::Now() > deadline || process_->Wait(absl::Milliseconds(20))) {
      throw std::runtime_error("postgres did not start: " + process_->errors());
    }
  }
}

void Postgres::Crash() {
  process_->Signal(SIGQUIT);
  process_->Wait(kPatience);
}

std::string Postgres::url() const {
  return "postgresql:///postgres?user=postgres&host=" + directory_.Path("");
}

TestStore::TestStore(StoreKind kind) {
  if (kind == StoreKind::kPostgres) postgres_ = std::make_unique<Postgres>();
  Reopen();
}

void TestStore::Reopen() {
  store_.reset();
  store_ = Must(postgres_ != nullptr ? OpenPostgresStore(postgres_->url(), "test")
                                     : OpenSqliteStore(directory_.Path("data")));
}

void TestStore::Create(const ZoneWrite& contents) {
  Must(store_->CreateZone(contents));
  if (postgres_ == nullptr) return;
  Leases leases(postgres_->url(), "test", kPatience);
  Must(leases.Register("nowhere", "secret"));
  Must(leases.Claim(1));
}

}  // namespace gridlevel::testing
