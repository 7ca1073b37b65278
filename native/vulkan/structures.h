// Helpers for Vulkan's calling conventions.
#pragma once

#include <vector>

#include "vulkan/failure.h"

namespace vkmem {

template <typename Structure>
Structure Blank(VkStructureType type) {
  Structure structure{};
  structure.sType = type;
  return structure;
}

// Puts `next` right behind `head` in its pNext chain.
template <typename Head, typename Next>
void Chain(Head& head, Next& next) {
  next.pNext = const_cast<void*>(head.pNext);
  head.pNext = &next;
}

template <typename Structure>
Structure* FindInChain(const void* chain, VkStructureType type) {
  auto* each = static_cast<VkBaseOutStructure*>(const_cast<void*>(chain));
  while (each != nullptr && each->sType != type) each = each->pNext;
  return reinterpret_cast<Structure*>(each);
}

// Asks for a count and then for the items, again if the count grew in between.
template <typename Item, typename Query>
std::vector<Item> Enumerate(const char* call, Query query, Item blank = {}) {
  std::vector<Item> items;
  VkResult result = VK_INCOMPLETE;
  while (result == VK_INCOMPLETE) {
    uint32_t count = 0;
    Check(query(&count, nullptr), call);
    if (count == 0) return {};
    items.assign(count, blank);
    result = query(&count, items.data());
    Check(result, call);
    items.resize(count);
  }
  return items;
}

}  // namespace vkmem
