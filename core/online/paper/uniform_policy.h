// A policy that assumes all jobs to share one value, a duration or a power. The first job sets it.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_UNIFORM_POLICY_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_UNIFORM_POLICY_H_

#include "core/online/memory.h"
#include "core/online/paper/g.h"

namespace gridlevel {

class UniformPolicy : public GPolicy {
 public:
  using GPolicy::GPolicy;

  std::string SaveMemory() const override {
    std::string memory;
    AppendNumber(memory, shared_);
    return memory;
  }

  void RestoreMemory(std::string_view memory) override {
    shared_ = MemoryReader(memory).Next(0, kMaxPower.value);
  }

 protected:
  bool Shares(int64_t value) {
    if (shared_ == 0) shared_ = value;
    return value == shared_;
  }

 private:
  int64_t shared_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_UNIFORM_POLICY_H_
