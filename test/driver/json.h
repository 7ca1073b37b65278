// Just enough JSON writing to report to JavaScript.
#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace test_driver {

class Json {
 public:
  // 64-bit integers and pointers are written as {"bigint":"…"}, since a JSON number would round them.
  template <typename T>
  Json(const T& value) {  // NOLINT(google-explicit-constructor): members are listed as plain values
    if constexpr (std::is_same_v<T, bool>) {
      text_ = value ? "true" : "false";
    } else if constexpr (std::is_convertible_v<T, std::string_view>) {
      Quote(std::string_view(value));
    } else if constexpr (std::is_same_v<T, std::u16string_view>) {
      Quote(value);
    } else if constexpr (std::is_pointer_v<T>) {
      *this = Json(reinterpret_cast<uintptr_t>(value));
    } else if constexpr (std::is_floating_point_v<T>) {
      *this = Object({{"float", Format("%.17g", value)}});
    } else if constexpr (sizeof(T) == sizeof(uint64_t)) {
      *this = Object({{"bigint", std::to_string(value)}});
    } else {
      text_ = std::to_string(static_cast<int64_t>(value));
    }
  }

  static Json Null() { return Raw("null"); }
  static Json Number(uint64_t value) { return Raw(std::to_string(value)); }

  static Json Object(const std::vector<std::pair<std::string, Json>>& members) {
    std::string text;
    for (const auto& [name, value] : members) text += (text.empty() ? "" : ",") + Json(name).text_ + ":" + value.text_;
    return Raw("{" + text + "}");
  }

  template <typename Range>
  static Json Array(const Range& items) {
    std::string text;
    for (const auto& item : items) text += (text.empty() ? "" : ",") + Json(item).text_;
    return Raw("[" + text + "]");
  }

  template <typename Map>
  static Json Counts(const Map& counts) {
    std::vector<std::pair<std::string, Json>> members;
    for (const auto& [name, count] : counts) {
      if (count != 0) members.emplace_back(name, Number(count));
    }
    return Object(members);
  }

  const std::string& text() const { return text_; }

 private:
  Json() = default;

  static Json Raw(std::string text) {
    Json json;
    json.text_ = std::move(text);
    return json;
  }

  template <typename T>
  static std::string Format(const char* format, T value) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), format, value);
    return text.data();
  }

  template <typename Char>
  void Quote(std::basic_string_view<Char> text) {
    text_ = '"';
    for (const Char character : text) {
      const unsigned unit = static_cast<std::make_unsigned_t<Char>>(character);
      const bool plain = unit >= ' ' && unit <= '~' && unit != '"' && unit != '\\';
      text_ += plain ? std::string(1, static_cast<char>(unit)) : Format("\\u%04x", unit);
    }
    text_ += '"';
  }

  std::string text_;
};

}  // namespace test_driver
