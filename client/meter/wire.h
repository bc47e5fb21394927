// Between the meter library's types and the wire's messages.

#ifndef GRIDLEVEL_CLIENT_METER_WIRE_H_
#define GRIDLEVEL_CLIENT_METER_WIRE_H_

#include <optional>
#include <string>
#include <utility>

#include "client/meter/booking.h"
#include "gridlevel/v1/meter.pb.h"

namespace gridlevel::meter {

// A meter id and a request id.
using RequestKey = std::pair<std::string, std::string>;

v1::Command SubmitCommand(const Request& request, bool replace);
v1::Command CancelCommand(const RequestKey& key);
v1::Command ReportStartCommand(const RequestKey& key, absl::Time start);
v1::Command ReportEndCommand(const RequestKey& key, absl::Time end, Ending ending);
v1::Command ReportReadingsCommand(const std::string& meter_id, const std::vector<Reading>& readings,
                                  bool other_load_only);
v1::Command ConfirmCommand(const RequestKey& key, absl::Time start);
RequestKey KeyOf(const v1::Command& command);

// The rejection of a command that would break the stream, and so be resent for ever.
std::optional<Answer> RejectUnsendable(const v1::Command& command);

Booking FromWire(const v1::Booking& booking);
Answer FromWire(const v1::Rejection& rejection);

}  // namespace gridlevel::meter

#endif  // GRIDLEVEL_CLIENT_METER_WIRE_H_
