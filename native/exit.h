#ifndef VKMEM_EXIT_H_
#define VKMEM_EXIT_H_

#include <functional>
#include <memory>

namespace vkmem {

// Calls `hook` if this is the main thread and it ends the process while the result is held. That is after the last
// JavaScript, and before any library's exit handlers. Does nothing on Windows.
std::shared_ptr<void> BeforeExitHandlers(const std::function<void()>& hook);

}  // namespace vkmem

#endif  // VKMEM_EXIT_H_
