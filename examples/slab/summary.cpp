#include <algorithm>
#include <cmath>
#include <iostream>

#include <micromacro/version.hpp>

#include "plain_text.hpp"
#include "results.hpp"
#include "support/messages.hpp"

namespace slab {
namespace {

/// A JSON value as text. Writing one takes less code than a library for it takes to include.
struct Json {
  using Members = std::vector<std::pair<const char*, Json>>;

  Json(double number) : text(std::isfinite(number) ? support::text({number}) : "null") {}
  Json(std::int64_t number) : text(std::to_string(number)) {}
  Json(const std::string& words) : text("\"") {
    for (const char letter : spelled(letters_of(words))) {
      if (letter == '"' || letter == '\\') text += '\\';
      text += letter;
    }
    text += '"';
  }

  static Json truth(bool value) { return raw(value ? "true" : "false"); }

  static Json object(const Members& members, const std::string& gap = " ") {
    std::string text;
    for (const auto& [key, value] : members)
      text += support::text({text.empty() ? "" : ",", gap, "\"", key, "\": ", value.text});
    return raw('{' + text + gap.front() + '}');
  }

  static Json list(const std::vector<Json>& items) {
    std::string text;
    for (const Json& item : items) text += (text.empty() ? "\n    " : ",\n    ") + item.text;
    return raw('[' + text + (items.empty() ? "]" : "\n  ]"));
  }

  std::string text;

 private:
  static Json raw(const std::string& text) {
    Json result(0.0);
    result.text = text;
    return result;
  }
};

Json walls_of(const mm::Tally& tally, const mm::Answer& errors) {
  const auto wall = [&](std::size_t side) {
    return Json::object({{"incoming", tally.incoming.at(side)},
                         {"outgoing", tally.outgoing.at(side)},
                         {"outgoing_error", errors.outgoing.at(side).error},
                         {"current_error", errors.current_errors.at(side)},
                         {"specular", tally.parts.at(side).specular},
                         {"direct", tally.parts.at(side).direct},
                         {"diffuse", tally.parts.at(side).diffuse}});
  };
  return Json::list({wall(0), wall(1)});
}

Json layers_of(const mm::Stack& stack, const mm::Tally& tally, const mm::Answer& errors) {
  const std::vector<double> x = stack.edges();
  std::vector<Json> layers;
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    layers.push_back(Json::object({{"name", stack.layers[i].name},
                                   {"from", x[i]},
                                   {"to", x[i + 1]},
                                   {"absorbed", tally.absorbed.at(i)},
                                   {"absorbed_error", errors.absorbed.at(i).error}}));
  }
  return Json::list(layers);
}

/// Errors that were not found are written as null.
mm::Answer unknown_errors(std::size_t layers) {
  const mm::Estimate unknown{NAN, NAN};
  mm::Answer answer;
  answer.reflectance = answer.transmittance = unknown;
  answer.outgoing.fill(unknown);
  answer.absorbed.assign(layers, unknown);
  answer.current_errors.fill(NAN);
  answer.density_error = answer.leaving_error = answer.error = NAN;
  return answer;
}

}  // namespace

void write_summary(const Case& given, const Storage& storage, const Results& results) {
  const mm::Tally tally = results.last().tally();
  const mm::Answer errors = results.answer.value_or(unknown_errors(tally.absorbed.size()));
  Json::Members members{{"error", errors.error}};
  if (tally.reflectance()) {
    members = {{"reflectance", *tally.reflectance()},
               {"transmittance", *tally.transmittance()},
               {"error", std::max(errors.reflectance->error, errors.transmittance->error)},
               {"reflectance_error", errors.reflectance->error},
               {"transmittance_error", errors.transmittance->error}};
  }
  const mm::Problem& problem = results.plan.problem;
  members.insert(members.end(),
                 {{"density_error", errors.density_error},
                  {"leaving_error", given.goal.cosines.empty() ? NAN : errors.leaving_error},
                  {"accuracy", given.goal.accuracy},
                  {"accurate", Json::truth(results.answer && errors.is_accurate())},
                  {"time", given.is_steady() ? NAN : results.last().time()},
                  {"walls", walls_of(tally, errors)},
                  {"layers", layers_of(given.stack, tally, errors)},
                  {"emitted", tally.emitted},
                  {"initial", tally.initial},
                  {"content", tally.content},
                  {"cells", std::int64_t{problem.mesh.cells()}},
                  {"ordinates", std::int64_t{problem.velocities.size()}},
                  {"order", std::int64_t{results.plan.scheme.order}},
                  {"steps", results.steps},
                  {"warnings", Json::list({results.warnings.begin(), results.warnings.end()})},
                  {"version", std::string(MICROMACRO_VERSION_STRING)}});
  mm::write_file(storage.path(".json"), Json::object(members, "\n  ").text + '\n');
  std::cout << "The summary is " << storage.path(".json") << '\n';
}

}  // namespace slab
