// A table of keys, how entries are read by it, and the rules between keys.
#pragma once

#include <algorithm>
#include <concepts>
#include <string>
#include <vector>

#include "keys.hpp"
#include "support/messages.hpp"

namespace slab {

template <std::semiregular Target>
struct Key {
  const char* name;
  const char* help;
  void (*read)(const Entry&, Target&);
  Takes takes = Takes::word;
};

template <std::semiregular Target>
void read_entries(const Entries& entries, const std::vector<Key<Target>>& table, const char* advice,
                  Target& target) {
  for (const Entry& entry : entries.list) {
    const auto key = std::ranges::find(table, entry.key, &Key<Target>::name);
    if (entries.find(entry.key) != &entry)
      support::refuse({entry.where, ": ", entry.key, " is given twice"});
    if (key != table.end()) {
      key->read(entry, target);
      continue;
    }
    std::string known;
    for (const Key<Target>& other : table)
      known += support::text({known.empty() ? "" : ", ", other.name});
    support::refuse(
        {entry.where, ": there is no key '", entry.key, "' here. The keys are ", known, advice});
  }
}

/// Refuses two keys that stand for each other.
inline void require_not_both(const Entries& entries, const char* key, const char* other) {
  if (entries.find(key) != nullptr && entries.find(other) != nullptr)
    entries.find(other)->refuse(support::text({"left out, since ", key, " is given"}));
}

inline void require_key(const Entries& entries, const char* subject, const char* key) {
  if (entries.find(key) == nullptr)
    support::refuse({entries.where, ": ", subject, " needs '", key, "'"});
}

/// For a key whose meaning depends on the number of groups.
template <std::semiregular Target>
void read_later(const Entry& /*entry*/, Target& /*target*/) {}

inline void require_window(const Entries& entries, const mm::Window& on) {
  if (on.until > on.from * (1 + 1e-12)) return;
  entries.find("until")->refuse(
      support::text({"later than from = ", on.from, ", by more than rounding"}));
}

}  // namespace slab
