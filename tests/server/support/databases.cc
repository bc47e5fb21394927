#include "tests/server/support/databases.h"

#include <pwd.h>
#include <unistd.h>

#include <fstream>

#include "absl/time/clock.h"
#include "server/storage/postgres_store.h"
#include "server/storage/sqlite_store.h"

namespace gridlevel::testing {
namespace {

constexpr absl::Duration kPatience = absl::Seconds(60);

std::string PostgresProgram(const std::string& name) { return GRIDLEVEL_POSTGRES_BIN "/" + name; }

// PostgreSQL and PgBouncer refuse to run as root.
std::unique_ptr<Process> RunUnprivileged(std::vector<std::string> arguments) {
  if (geteuid() == 0) {
    arguments.insert(arguments.begin(), {"/usr/bin/setpriv", "--reuid=postgres", "--regid=postgres",
                                         "--clear-groups", "--pdeathsig=QUIT"});
  }
  return std::make_unique<Process>(arguments);
}

void HandOver(const TemporaryDirectory& directory) {
  if (geteuid() != 0) return;
  const passwd* user = getpwnam("postgres");
  if (user == nullptr || chown(directory.Path("").c_str(), user->pw_uid, user->pw_gid) != 0) {
    throw std::runtime_error("cannot hand a directory to the user postgres");
  }
}

void RunTool(const std::vector<std::string>& arguments) {
  const auto tool = RunUnprivileged(arguments);
  if (tool->Wait(kPatience) != 0)
    throw std::runtime_error(arguments[0] + " failed: " + tool->errors());
}

void AwaitConnection(const std::string& url, Process& server) {
  const absl::Time deadline = absl::Now() + kPatience;
  while (!PgConnection::Open(url + "&target_session_attrs=any", kPatience).ok()) {
    if (absl::Now() > deadline || server.Wait(absl::Milliseconds(20))) {
      throw std::runtime_error("the database did not start: " + server.errors());
    }
  }
}

}  // namespace

Postgres::Postgres() {
  HandOver(directory_);
  RunTool({PostgresProgram("initdb"), "--no-sync", "--auth=trust", "--username=postgres",
           "--encoding=UTF8", "--no-locale", directory_.Path("data")});
  Start();
}

Postgres::Postgres(const Postgres* primary) {
  HandOver(directory_);
  RunTool({PostgresProgram("pg_basebackup"), "--no-sync", "--checkpoint=fast",
           "--write-recovery-conf", "--dbname", primary->url(), "--pgdata",
           directory_.Path("data")});
  Start();
}

void Postgres::Start() {
  process_ = RunUnprivileged({PostgresProgram("postgres"), "-D", directory_.Path("data"), "-k",
                              socket_directory(), "-h", ""});
  AwaitConnection(url(), *process_);
}

void Postgres::Crash() {
  // A paused process would not act on the signal below.
  for (const pid_t id : std::exchange(frozen_, {})) kill(id, SIGCONT);
  process_->Signal(SIGQUIT);
  process_->Wait(kPatience);
}

std::unique_ptr<Postgres> Postgres::AddStandby() {
  std::unique_ptr<Postgres> standby(new Postgres(this));
  Configure("synchronous_standby_names", "*");
  const absl::Time deadline = absl::Now() + kPatience;
  while (Count("pg_stat_replication WHERE sync_state = 'sync'") == 0) {
    if (absl::Now() > deadline) throw std::runtime_error("the standby did not catch up");
    absl::SleepFor(absl::Milliseconds(20));
  }
  return standby;
}

void Postgres::Freeze() {
  const PgRows children =
      Run("SELECT pid::int8 FROM pg_stat_activity WHERE pid <> pg_backend_pid()");
  for (int row = 0; row < children.size(); ++row)
    frozen_.push_back(static_cast<pid_t>(children.Int8(row, 0)));
  frozen_.push_back(process_->id());
  for (const pid_t id : frozen_) kill(id, SIGSTOP);
}

std::string Postgres::url(const std::string& database) const {
  return "postgresql:///" + database + "?user=postgres&host=" + socket_directory();
}

PgRows Postgres::Run(const std::string& sql, const std::string& database) const {
  const std::string own_url = url(database) + "&target_session_attrs=any&application_name=test";
  return Must(Must(PgConnection::Open(own_url, kPatience))->Run(sql.c_str()));
}

void Postgres::Configure(const std::string& setting, const std::string& value) const {
  const auto loaded = [&] { return Run("SELECT pg_conf_load_time()").Int8(0, 0); };
  const int64_t before = loaded();
  Run("ALTER SYSTEM SET " + setting + " = '" + value + "'");
  Run("SELECT pg_reload_conf()");
  const absl::Time deadline = absl::Now() + kPatience;
  while (loaded() == before) {
    if (absl::Now() > deadline) throw std::runtime_error("postgres did not reload its settings");
  }
}

PgBouncer::PgBouncer(const Postgres& postgres) {
  HandOver(directory_);
  std::ofstream(directory_.Path("pgbouncer.ini"))
      << "[databases]\npostgres = user=postgres host=" << postgres.socket_directory()
      << "\n[pgbouncer]\nauth_type = any\nlisten_port = 5432\nunix_socket_dir = "
      << directory_.Path("") << "\n";
  process_ = RunUnprivileged({GRIDLEVEL_PGBOUNCER, directory_.Path("pgbouncer.ini")});
  AwaitConnection(url(), *process_);
}

std::string PgBouncer::url() const {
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
