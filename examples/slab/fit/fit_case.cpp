// The keys of a fit: those of each [[measurement]], and fit and bounds in a region.
#include "../case.hpp"
#include "../conflicts.hpp"

namespace slab {
namespace {

const support::Names<mm::Property> property_names{
    {"absorption", mm::Property::absorption},
    {"scattering", mm::Property::scattering},
    {"reduced_scattering", mm::Property::reduced_scattering},
    {"anisotropy", mm::Property::anisotropy},
    {"thickness", mm::Property::thickness}};

const support::Names<mm::Observable> observable_names{
    {"reflectance", mm::Observable::reflectance},
    {"transmittance", mm::Observable::transmittance},
    {"reflectance_lag", mm::Observable::reflectance_lag},
    {"transmittance_lag", mm::Observable::transmittance_lag}};

mm::Tabulated response_of(const Entry& entry) {
  const std::optional<mm::Tabulated> table = table_in(entry);
  if (!table) entry.refuse("a table, such as {file = \"response.csv\"}");
  return *table;
}

// clang-format off
const std::vector<Key<mm::Measurement>> measurement_table{
  {"of", "", [](const Entry& e, mm::Measurement& m) { m.observable = e.choice(observable_names); }},
  {"file", "", read_later<mm::Measurement>},
  {"against", "", read_later<mm::Measurement>},
  {"value", "", [](auto& e, auto& m) { m.values = {e.finite()}; }},
  {"error", "", [](auto& e, auto& m) { m.errors = {e.positive()}; }},
  {"counts", "", [](auto& e, auto& m) { m.are_counts = e.truth(); }},
  {"response", "", [](auto& e, auto& m) { m.response = response_of(e); }},
  {"specular", "", [](auto& e, auto& m) { m.has_specular = e.truth(); }},
  {"scale", "", [](auto& e, auto& m) { m.scale = e.positive(); }},
  {"free_scale", "", [](auto& e, auto& m) { m.free_scale = e.truth(); }},
  {"shift", "", [](auto& e, auto& m) { m.shift = e.finite(); }},
  {"free_shift", "", [](auto& e, auto& m) { m.free_shift = e.truth(); }},
};
// clang-format on

mm::Measurement read_measurement(const Entries& keys) {
  mm::Measurement data;
  read_entries(keys, measurement_table, ". Those of the whole slab go above the first table", data);
  keys.require("the measurement", "of");
  keys.require_not_both("file", "value");
  const Entry* file = keys.find("file");
  const Entry* against = keys.find("against");
  if (file == nullptr) {
    keys.require("a measurement with no file", "value");
    if (against != nullptr) against->refuse("left out, since a value is of the steady state");
    if (!data.are_counts) keys.require("a value", "error");
    return data;
  }
  const fs::path path = path_of(*file);
  const bool has_errors = !data.are_counts && data.errors.empty();
  try {
    std::vector<std::vector<double>> columns = mm::read_columns(path, has_errors ? 3 : 2);
    const bool is_by_frequency =
        against != nullptr && against->choice<bool>({{"time", false}, {"frequency", true}});
    (is_by_frequency ? data.frequencies : data.times) = std::move(columns[0]);
    data.values = std::move(columns[1]);
    if (has_errors) data.errors = std::move(columns[2]);
  } catch (const mm::InvalidInput& fault) {
    const bool is_of_row = std::string(fault.what()).find("a row must be") != std::string::npos;
    refuse({file->where, ": ", fault.what(),
            is_of_row ? ". The file has a column of errors unless error or counts is given" : ""});
  }
  return data;
}

void add_unknowns(const Entries& region, mm::Index layer, std::vector<mm::Unknown>& unknowns) {
  const Entry* list = region.find("fit");
  std::vector<const char*> names;
  const Entries bounds = region.table("bounds");
  for (const std::string& word : list == nullptr ? std::vector<std::string>() : list->words) {
    const mm::Property property = Entry{list->key, {word}, list->where}.choice(property_names);
    mm::Unknown& unknown = unknowns.emplace_back(mm::Unknown{layer, property});
    const auto named =
        std::ranges::find(property_names, property, [](const auto& pair) { return pair.second; });
    names.push_back(named->first.c_str());
    const Entry* range = bounds.find(named->first);
    if (range == nullptr) continue;
    const char* allowed = "the least and the most";
    const std::vector<double> ends = range->numbers(allowed);
    if (ends.size() != 2 || ends[0] >= ends[1]) range->refuse(allowed);
    std::tie(unknown.least, unknown.most) = std::tuple(ends[0], ends[1]);
  }
  if (const Entry* entry = region.find("bounds"); entry != nullptr && entry->parts.empty())
    entry->refuse("a table, such as {absorption = [0, 0.1]}");
  if (region.has("bounds")) region.require("a region with bounds", "fit");
  require_keys(bounds, names, ", which are those that fit names");
}

void require_only(const Entries& table, std::initializer_list<std::string_view> keys) {
  for (const Entry& entry : table.list) {
    if (std::ranges::count(keys, entry.key) == 0) entry.refuse("left out of a fit");
  }
}

}  // namespace

void add_fit(const Input& input, Case& result) {
  require_only(input.given, {"speed", "epsilon", "origin", "left", "right", "effort", "pictures",
                             "measurement"});
  for (const char* key : {"temperature", "group", "spectrum"}) {
    if (const Entry* entry = wall_key(input.given, key)) entry->refuse("left out of a fit");
  }
  for (mm::Index layer = 0; const Entries& region : input.regions) {
    require_only(region, {"end", "thickness", "name", "index", "scattering", "absorption",
                          "anisotropy", "moments", "fit", "bounds"});
    add_unknowns(region, layer++, result.unknowns);
  }
  for (const Entries& keys : input.given.tables("measurement"))
    result.measurements.push_back(read_measurement(keys));
  if (result.measurements.empty()) input.given.find("measurement")->refuse("one table at least");
}

}  // namespace slab
