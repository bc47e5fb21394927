// Any bytes give circuits that a grid can take and a zone can store, or an error.

#include "client/files/circuit_file.h"
#include "core/model/wiring.h"
#include "tests/fuzz/fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto file = gridlevel::files::ParseCircuits(std::string(data, data + size), {});
  if (!file.ok()) return 0;
  const auto again = gridlevel::CircuitTree::Make(file->tree->circuits());
  gridlevel::testing::Require(again.ok() && (*again)->circuits() == file->tree->circuits(),
                              "the tree is made again from its list");
  gridlevel::Grid grid;
  Wire(file->tree, {}, {}, grid);
  return 0;
}
