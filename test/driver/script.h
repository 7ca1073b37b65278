// A script is one imaginary machine: the profile that it plays, the failures planned for it and what it has seen.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "json.h"
#include "vulkan_all.h"

namespace test_driver {

// A place in a profile. Profiles arrive flattened, as lines such as `devices.0.limits.nonCoherentAtomSize=64`.
// Every default is on the JavaScript side; here, what is absent is zero.
class Setting {
 public:
  using Values = std::map<std::string, std::string>;

  static Values Parse(const std::string& lines);
  explicit Setting(const Values& values, std::string path = "") : values_(&values), path_(std::move(path)) {}

  Setting operator[](const std::string& name) const;
  Setting At(uint32_t index) const { return (*this)[std::to_string(index)]; }
  std::string Text() const;
  uint64_t U64() const;
  uint32_t U32() const { return static_cast<uint32_t>(U64()); }
  bool On() const { return U64() != 0; }
  std::vector<Setting> Items() const;

 private:
  const Values* values_;
  std::string path_;
};

struct PlannedFailure {
  std::string command;  // Empty for any command that can fail.
  uint64_t skip;
  uint64_t times;
  VkResult result;
};

struct Script {
  Setting profile() const { return Setting(values); }

  // Counts a call that can fail, and gives the failure planned for it or VK_SUCCESS.
  VkResult NextResult(const std::string& command);
  // Keeps the latest entries only, so that a long run stays small.
  void Record(const std::string& log, Json entry);
  void ReportMisuse(const std::string& message);

  Setting::Values values;
  std::vector<PlannedFailure> failures;
  bool lost = false;
  uint64_t fallible_calls = 0;
  std::map<std::string, uint64_t> calls;
  std::map<std::string, uint64_t> live;
  std::map<std::string, std::deque<Json>> logs;
  std::map<std::pair<uint32_t, uint32_t>, uint64_t> heap_usage;  // By physical device and heap.
};

// Scripts are shared by all threads and last as long as the process.
std::deque<Script>& Scripts();

// The script that this thread's next instance plays: the one selected, else the one in VKMEM_TEST_DRIVER.
Script*& SelectedScript();

}  // namespace test_driver
