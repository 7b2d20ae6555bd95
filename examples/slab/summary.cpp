#include <iostream>

#include <micromacro/version.hpp>

#include "json.hpp"
#include "results.hpp"

namespace slab {
namespace {

Json wall_of(const Results& results, std::size_t side) {
  const auto part = [&](double mm::Parts::*which) {
    return results.counted([&](const mm::Tally& tally) { return tally.parts.at(side).*which; });
  };
  return Json::object({{"incoming", results.counted([&](const mm::Tally& tally) {
                          return tally.incoming.at(side);
                        })},
                       {"outgoing", mm::Estimate{results.tally.outgoing.at(side),
                                                 results.errors().outgoing.at(side).error}},
                       {"current_error", results.errors().current_errors.at(side)},
                       {"specular", part(&mm::Parts::specular)},
                       {"direct", part(&mm::Parts::direct)},
                       {"diffuse", part(&mm::Parts::diffuse)}});
}

Json layers_of(const Case& given, const Results& results) {
  const std::vector<double> x = given.stack.edges();
  std::vector<Json> layers;
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    Json::Members members{{"name", given.stack.layers[i].name},
                          {"from", x[i]},
                          {"to", x[i + 1]},
                          {"absorbed", mm::Estimate{results.tally.absorbed.at(i),
                                                    results.errors().absorbed.at(i).error}}};
    given.physics->add_to_layer(results, i, members);
    layers.push_back(Json::object(members));
  }
  return Json::list(layers);
}

}  // namespace

void write_summary(const Case& given, const Storage& storage, const Results& results) {
  const mm::Tally& tally = results.tally;
  const mm::Answer& errors = results.errors();
  Json::Members members{{"error", errors.error}};
  if (tally.reflectance()) {
    members = {{"reflectance", mm::Estimate{*tally.reflectance(), errors.reflectance->error}},
               {"transmittance", mm::Estimate{*tally.transmittance(), errors.transmittance->error}},
               {"error", std::max(errors.reflectance->error, errors.transmittance->error)}};
  }
  given.physics->add_to_summary(results, members);
  const mm::Resolution& at = results.resolution;
  members.insert(members.end(),
                 {{"density_error", given.goal.profiles ? errors.density_error : NAN},
                  {"leaving_error", given.goal.cosines.empty() ? NAN : errors.leaving_error},
                  {"accuracy", given.goal.accuracy},
                  {"accurate", Json::truth(results.answer && errors.is_accurate())},
                  {"time", given.is_steady() ? NAN : results.last().time()},
                  {"walls", Json::list({wall_of(results, 0), wall_of(results, 1)})},
                  {"layers", layers_of(given, results)},
                  {"emitted", results.counted(&mm::Tally::emitted)},
                  {"initial", results.counted(&mm::Tally::initial)},
                  {"content", results.counted(&mm::Tally::content)},
                  {"method", std::string(at.is_exact ? "exact layers" : "mesh")},
                  {"cells", std::int64_t{at.mesh.cells()}},
                  {"ordinates", std::int64_t{at.velocities.size()}},
                  {"order", std::int64_t{at.scheme.order}},
                  {"steps", results.steps},
                  {"warnings", Json::list({results.warnings.begin(), results.warnings.end()})},
                  {"version", std::string(MICROMACRO_VERSION_STRING)}});
  mm::write_file(storage.path(".json"), Json::object(members, "\n  ").text + '\n');
  std::cout << "The summary is " << storage.path(".json") << '\n';
}

}  // namespace slab
