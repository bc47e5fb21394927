// Why a load ended by itself.

#ifndef GRIDLEVEL_CORE_MODEL_ENDING_H_
#define GRIDLEVEL_CORE_MODEL_ENDING_H_

namespace gridlevel {

// The numbers are those of gridlevel.v1.Ending.
enum class Ending {
  kFinished = 1,  // The load has had all that it needed.
  kLeft = 2,      // It went away before that.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_ENDING_H_
