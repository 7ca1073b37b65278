// How Linux's drivers map shared memory, where a script asks for one of their ways. Windows has none of them.
#pragma once

#include <memory>

#include "memory.h"

namespace test_driver {

// The memory's kernel object, which every import of it on one device shares. Null if the script asks for no such way.
std::shared_ptr<KernelObject> KernelObjectOf(const Memory& memory);

// The object's one mapping, which nothing counts. Null if the kernel refuses it.
std::byte* Map(KernelObject& object);
void Unmap(KernelObject& object);

}  // namespace test_driver
