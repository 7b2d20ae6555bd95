#include "thermal_case.hpp"

#include "../key_table.hpp"
#include "support/messages.hpp"
#include "thermal_physics.hpp"

namespace slab {
namespace {

constexpr const char* with_heat = "with thermal radiation";

double number_or(const Entries& entries, const char* key, double usual) {
  const Entry* entry = entries.find(key);
  return entry == nullptr ? usual : entry->finite();
}

void require_thermal_keys(const Entries& region) {
  const auto leave_out = [&](const char* key, const char* advice) {
    if (const Entry* entry = region.find(key))
      entry->refuse(support::text({"left out ", with_heat, advice}));
  };
  leave_out("absorption", ": give opacity");
  leave_out("initial", ": give radiation_temperature");
  for (const char* key : {"anisotropy", "moments"})
    leave_out(key, ", which scatters isotropically");
  if (number_or(region, "opacity", 0) > 0)
    require_key(region, "a region with an opacity", "heat_capacity");
  if (region.find("opacity_power") != nullptr) require_key(region, "opacity_power", "opacity");
  if (region.find("heat_capacity") != nullptr)
    require_key(region, "a region with a heat_capacity", "opacity");
  if (region.find("heat_capacity_power") != nullptr)
    require_key(region, "heat_capacity_power", "heat_capacity");
  if (number_or(region, "opacity_power", 0) < 0 && number_or(region, "temperature", 0) == 0) {
    support::refuse({region.where, ": the region needs a 'temperature' above 0, since a negative ",
                     "opacity_power makes its opacity infinite at T = 0"});
  }
}

mm::thermal::Layer thermal_layer(const Entries& region, const mm::Layer& plain) {
  require_thermal_keys(region);
  const auto number = [&](const char* key) { return number_or(region, key, 0); };
  return {plain.thickness,
          mm::thermal::power_law(number("opacity"), number("opacity_power")),
          mm::thermal::heat_capacity(number("heat_capacity"), number("heat_capacity_power")),
          number("temperature"),
          number_or(region, "radiation_temperature", number("temperature")),
          plain.scattering,
          plain.source,
          plain.source_on,
          plain.name};
}

}  // namespace

void add_thermal(const Entries& given, const std::vector<Entries>& regions,
                 const Settings& settings, Case& result) {
  if (result.is_steady()) {
    given.find("steady")->refuse(
        support::text({"left out ", with_heat, ": give times, which may be as late as you like"}));
  }
  require_plain(given, settings, with_heat);
  if (settings.order < 2) given.find("order")->refuse(support::text({"from 2 to 5 ", with_heat}));
  const mm::Stack& plain = settings.stack;
  if (plain.speed != 1 && given.find("radiation_constant") == nullptr) {
    result.doubts.push_back(given.find("speed")->where +
                            ": there is a speed but no radiation_constant, so a = 1");
  }
  mm::thermal::Stack stack{{},
                           {plain.left, number_or(given.table("left"), "temperature", 0)},
                           {plain.right, number_or(given.table("right"), "temperature", 0)},
                           plain.speed,
                           number_or(given, "radiation_constant", 1),
                           plain.left_on,
                           plain.right_on,
                           plain.origin,
                           plain.planes};
  for (std::size_t i = 0; i < regions.size(); ++i)
    stack.layers.push_back(thermal_layer(regions[i], plain.layers[i]));
  result.scheme = mm::thermal::scheme(settings.order);
  result.physics = std::make_shared<ThermalPhysics>(std::move(stack), plain.edges());
}

}  // namespace slab
