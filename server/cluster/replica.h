// One of several servers that share a PostgreSQL database.
//
// A replica renews its lease four times a second, and serves only while it knows that the lease
// holds. As often, it reads who owns what, revokes leases that have expired, and takes or frees
// zones until it has its share. Safety rests on none of this timing: the store fences every write.

#ifndef GRIDLEVEL_SERVER_CLUSTER_REPLICA_H_
#define GRIDLEVEL_SERVER_CLUSTER_REPLICA_H_

#include <memory>
#include <string>

#include "server/cluster/cluster.h"
#include "server/storage/postgres_database.h"

namespace gridlevel {

std::unique_ptr<Cluster> MakeReplica(const PgDatabase& database, const std::string& replica,
                                     Engine& engine);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_CLUSTER_REPLICA_H_
