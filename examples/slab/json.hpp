#pragma once

#include <cstdint>
#include <utility>

#include "common.hpp"
#include "plain_text.hpp"

namespace slab {

/// A JSON value as text. Writing one takes less code than a library for it takes to include.
struct Json {
  using Members = std::vector<std::pair<const char*, Json>>;

  Json(double number) : text(std::isfinite(number) ? support::text({number}) : "null") {}
  Json(const mm::Estimate& result) : Json(result.value) { estimate = result; }
  Json(std::int64_t number) : text(std::to_string(number)) {}
  Json(const std::string& words) : text("\"") {
    for (const char32_t code : decoded(words)) {
      if (code == '"' || code == '\\') text += '\\';
      text += is_control(code) ? escape_of(code) : spelled({&code, 1});
    }
    text += '"';
  }

  static Json truth(bool value) { return raw(value ? "true" : "false"); }

  /// The error of a member KEY follows it as KEY_error, and "noise" lists those that are below
  /// theirs.
  static Json object(const Members& members, const std::string& gap = " ") {
    std::string text;
    std::string noise;
    const auto add = [&](const std::string& key, const std::string& value) {
      text += support::text({text.empty() ? "" : ",", gap, "\"", key, "\": ", value});
    };
    for (const auto& [key, value] : members) {
      add(key, value.text);
      if (!value.estimate) continue;
      add(support::text({key, "_error"}), Json(value.estimate->error).text);
      if (is_noise(*value.estimate))
        noise += support::text({noise.empty() ? "\"" : ", \"", key, "\""});
    }
    add("noise", '[' + noise + ']');
    return raw('{' + text + gap.front() + '}');
  }

  static Json list(const std::vector<Json>& items) {
    std::string text;
    for (const Json& item : items) text += (text.empty() ? "\n    " : ",\n    ") + item.text;
    return raw('[' + text + (items.empty() ? "]" : "\n  ]"));
  }

  std::string text;
  std::optional<mm::Estimate> estimate;

 private:
  static Json raw(const std::string& text) {
    Json result(0.0);
    result.text = text;
    return result;
  }
};

}  // namespace slab
