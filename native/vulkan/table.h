#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

namespace vkmem {

// Objects that JavaScript names by a small integer, which crosses Node-API far more cheaply than a wrapped object.
template <typename Item>
class Table {
 public:
  uint32_t Add(std::shared_ptr<Item> item) {
    if (free_.empty()) {
      items_.push_back(std::move(item));
      return static_cast<uint32_t>(items_.size() - 1);
    }
    const uint32_t id = free_.back();
    free_.pop_back();
    items_[id] = std::move(item);
    return id;
  }

  [[nodiscard]] const std::shared_ptr<Item>& At(uint32_t id) const {
    if (id >= items_.size() || !items_[id]) throw std::out_of_range("No such native object");
    return items_[id];
  }

  std::shared_ptr<Item> Take(uint32_t id) {
    static_cast<void>(At(id));
    free_.push_back(id);
    return std::move(items_[id]);
  }

  template <typename Predicate>
  std::vector<std::shared_ptr<Item>> TakeIf(Predicate matches) {
    std::vector<std::shared_ptr<Item>> taken;
    for (uint32_t id = 0; id < items_.size(); ++id) {
      if (items_[id] && matches(*items_[id])) taken.push_back(Take(id));
    }
    return taken;
  }

 private:
  std::vector<std::shared_ptr<Item>> items_;
  std::vector<uint32_t> free_;
};

}  // namespace vkmem
