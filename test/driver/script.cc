#include "script.h"

#include <cstdio>
#include <cstdlib>
#include <sstream>

namespace test_driver {

Setting::Values Setting::Parse(const std::string& lines) {
  Values values;
  std::istringstream stream(lines);
  for (std::string path, value; std::getline(stream, path, '=') && std::getline(stream, value);) values[path] = value;
  return values;
}

Setting Setting::operator[](const std::string& name) const {
  return Setting(*values_, path_.empty() ? name : path_ + "." + name);
}

std::string Setting::Text() const {
  const auto found = values_->find(path_);
  return found == values_->end() ? "" : found->second;
}

uint64_t Setting::U64() const { return std::strtoull(Text().c_str(), nullptr, 10); }

std::vector<Setting> Setting::Items() const {
  std::vector<Setting> items;
  for (uint32_t i = 0, length = (*this)["length"].U32(); i < length; i++) items.push_back(At(i));
  return items;
}

VkResult Script::NextResult(const std::string& command) {
  fallible_calls++;
  VkResult result = VK_SUCCESS;
  for (PlannedFailure& failure : failures) {
    if (failure.times == 0 || (!failure.command.empty() && failure.command != command)) continue;
    if (failure.skip > 0) {
      failure.skip--;
    } else {
      failure.times--;
      result = failure.result;
    }
  }
  if (result != VK_SUCCESS) Record("failed", command);
  if (result == VK_ERROR_DEVICE_LOST) lost = true;
  return result;
}

void Script::Record(const std::string& log, Json entry) {
  constexpr size_t kKept = 4096;
  std::deque<Json>& entries = logs[log];
  entries.push_back(std::move(entry));
  if (entries.size() > kKept) entries.pop_front();
}

void Script::ReportMisuse(const std::string& message) {
  Record("misuse", message);
  if (profile()["onMisuse"].Text() == "record") return;
  std::fprintf(stderr, "\nTEST DRIVER MISUSE: %s\n", message.c_str());
  std::fflush(stderr);
  std::abort();
}

std::deque<Script>& Scripts() {
  static auto* scripts = new std::deque<Script>;
  return *scripts;
}

Script*& SelectedScript() {
  static Script* const from_environment = []() -> Script* {
    const char* lines = std::getenv("VKMEM_TEST_DRIVER");
    if (lines == nullptr) return nullptr;
    Scripts().emplace_back().values = Setting::Parse(lines);
    return &Scripts().back();
  }();
  thread_local Script* selected = nullptr;
  if (selected == nullptr) selected = from_environment;
  return selected;
}

}  // namespace test_driver
