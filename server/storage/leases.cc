#include "server/storage/leases.h"

#include "core/model/status_macros.h"

namespace gridlevel {

absl::Status Leases::Register(const std::string& address, const std::string& secret) {
  return lease_pool_
      .Run(R"(
      INSERT INTO gridlevel_replicas VALUES ($1::text, $2::text, $3::text, clock_timestamp() + $4::int8 * interval '1 ms')
      ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at)",
           {replica_, address, secret, length_ms_})
      .status();
}

absl::StatusOr<bool> Leases::Renew() {
  GRIDLEVEL_TRY_ASSIGN(const PgRows renewed, lease_pool_.Run(R"(
      UPDATE gridlevel_replicas SET expires_at = clock_timestamp() + $2::int8 * interval '1 ms'
      WHERE id = $1::text RETURNING id)",
                                                             {replica_, length_ms_}));
  return renewed.size() == 1;
}

absl::Status Leases::Resign() {
  return lease_pool_.Run("DELETE FROM gridlevel_replicas WHERE id = $1::text", {replica_}).status();
}

absl::Status Leases::RevokeExpired() {
  return zones_pool_.Run("DELETE FROM gridlevel_replicas WHERE expires_at < clock_timestamp()")
      .status();
}

absl::StatusOr<Leases::Assignment> Leases::Read() {
  // One statement, so that every owner is among the replicas.
  GRIDLEVEL_TRY_ASSIGN(const PgRows rows, zones_pool_.Run(R"(
      SELECT id, address, secret FROM gridlevel_replicas
      UNION ALL SELECT name::text COLLATE "default", owner, NULL FROM gridlevel_zones)"));
  Assignment assignment;
  for (int row = 0; row < rows.size(); ++row) {
    if (std::string secret = rows.Text(row, 2); !secret.empty()) {
      assignment.replicas.push_back({rows.Text(row, 0), rows.Text(row, 1), std::move(secret)});
    } else {
      assignment.owners.emplace_back(rows.Text(row, 0), rows.Text(row, 1));
    }
  }
  return assignment;
}

absl::Status Leases::Claim(int64_t count) {
  return zones_pool_
      .Run(R"(
      WITH free AS MATERIALIZED (
        SELECT name FROM gridlevel_zones WHERE owner IS NULL ORDER BY name LIMIT $2::int8 FOR UPDATE SKIP LOCKED)
      UPDATE gridlevel_zones SET owner = $1::text, epoch = DEFAULT WHERE name IN (SELECT name FROM free))",
           {replica_, count})
      .status();
}

absl::Status Leases::Free(const std::vector<std::string>& zones) {
  PgArray names(PgArray::kText);
  for (const std::string& zone : zones) names.Add(zone);
  return zones_pool_
      .Run(
          "UPDATE gridlevel_zones SET owner = NULL WHERE owner = $1::text AND name = ANY "
          "($2::text[])",
          {replica_, names.Take()})
      .status();
}

}  // namespace gridlevel
