// Preloaded into a program, makes std::thread::hardware_concurrency() report 64 cores.

#include <sys/sysinfo.h>

extern "C" int get_nprocs() noexcept { return 64; }
