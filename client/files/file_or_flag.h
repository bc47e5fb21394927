// Holds a flag against what a file shows by itself.

#ifndef GRIDLEVEL_CLIENT_FILES_FILE_OR_FLAG_H_
#define GRIDLEVEL_CLIENT_FILES_FILE_OR_FLAG_H_

#include "client/files/read_options.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {

// The file wins. Where the flag says otherwise, it meets with `objection`.
template <typename T>
absl::StatusOr<std::optional<T>> FileOrFlag(std::optional<T> shown, std::optional<T> given,
                                            const std::string& flag, const std::string& objection,
                                            const ReadOptions& options) {
  if (shown && given && shown != given) {
    GRIDLEVEL_TRY(options.Objects(flag, objection));
  } else {
    options.Suits(flag);
  }
  return shown ? shown : given;
}

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_FILE_OR_FLAG_H_
