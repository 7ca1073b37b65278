#include "exit.h"

namespace vkmem {

// A DLL hears of the exit only after every other thread has been ended, and perhaps after the driver has been detached.
// Calling the driver then would crash, and it has no thread left that could.
std::shared_ptr<void> BeforeExitHandlers(const std::function<void()>& /*hook*/) { return nullptr; }

}  // namespace vkmem
