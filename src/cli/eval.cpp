#include <algorithm>
#include <cmath>

#include "cli/console.h"
#include "preset/fields.h"
#include "settle/settle.h"

namespace nb {
namespace {

std::vector<float> values_at(const Material& material, const SamplingSpec& sampling, const Json& at) {
  // Two numbers name a point of the plane that a render would show.
  Point point = sampling.origin;
  std::ranges::copy(as_numbers(at, 1, 3, "X,Y[,Z]"), point.begin());

  std::vector<float> values = values_at_point(material, sampling, point);
  const Map& map = material.maps[0];
  for (float& value : values) {
    if (!std::isfinite(value))
      fail(map.place, "the map " + quote(map.name) + " is NaN or infinite at " + printable(at.text.value));
    value += 0.0F;  // turns -0 into 0
  }
  return values;
}

}  // namespace

Exit run_eval(const Invocation& invocation) {
  const Json* const points = invocation.values.find("at");
  if (points == nullptr) fail({}, "eval needs --at X,Y,Z");
  const Job job = make_job(invocation.order());
  const PictureSpec spec = settle_picture(job);
  const Material material = lay_out(compile_material(spec.material, spec.sampling), spec.material, spec.sampling);
  warn(invocation, material.warnings);
  std::string text;
  Json results = Json::array();
  for (const Json& at : points->items) {
    Words parts;
    Json numbers = Json::array();
    for (const float value : values_at(material, spec.sampling, at))
      numbers.items.emplace_back(Json::Kind::Number, Text{parts.emplace_back(float_text(value))});
    text += join(parts, " ") + "\n";
    results.items.push_back(Json::object({{"map", material.maps[0].name},
                                          {"type", name_of(material.maps[0].type)},
                                          {"at", Json::array_of(as_numbers(at, 1, 3, ""))},
                                          {"value", numbers}}));
  }
  print(invocation.is_on("json") ? (results.items.size() == 1 ? results.items[0] : results).pretty() + "\n" : text);
  return Exit::Done;
}

}  // namespace nb
