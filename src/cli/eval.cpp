#include <cmath>

#include "cli/console.h"
#include "preset/fields.h"
#include "render/at_point.h"
#include "render/surveyor.h"
#include "render/sweep.h"

namespace nb {
namespace {

std::vector<float> values_at(Texture texture, const Request& request, const Json& at) {
  std::vector<double> point = as_numbers(at, 1, 3, "X,Y[,Z]");
  // Two numbers name a point of the plane that a render would show.
  while (point.size() < 3) point.push_back(texture.geometry.origin[point.size()]);
  place_at_point(texture, request, {point.begin(), point.end()});
  Geometry one = texture.geometry;
  one.window = {};
  one.frames = one.faces = 1;
  const std::vector<double> measured = Surveyor(texture)(one.moment(0, 0).time);
  std::vector<float> values;
  for (const FloatImage& image :
       collect_channels(make_plan(texture.graph, texture.channels(), texture.images), one, measured)) {
    if (!std::isfinite(image.values[0]))
      fail(texture.maps[0].place,
           "the map " + quote(texture.maps[0].name) + " is NaN or infinite at " + printable(at.text.value));
    values.push_back(image.values[0] + 0.0F);
  }
  return values;
}

}  // namespace

Exit run_eval(const Invocation& invocation) {
  const Json* const points = invocation.values.find("at");
  if (points == nullptr) fail({}, "eval needs --at X,Y,Z");
  const Job job = make_job(invocation.order());
  const Texture texture = compile_texture(job, {chosen_map(job)});
  warn(invocation, texture.warnings);
  std::string text;
  Json results = Json::array();
  for (const Json& at : points->items) {
    Words parts;
    Json numbers = Json::array();
    for (const float value : values_at(texture, job.request, at))
      numbers.items.emplace_back(Json::Kind::Number, Text{parts.emplace_back(float_text(value))});
    text += join(parts, " ") + "\n";
    results.items.push_back(Json::object({{"map", texture.maps[0].name},
                                          {"type", name_of(texture.maps[0].type)},
                                          {"at", Json::array_of(as_numbers(at, 1, 3, ""))},
                                          {"value", numbers}}));
  }
  print(invocation.is_on("json") ? (results.items.size() == 1 ? results.items[0] : results).pretty() + "\n" : text);
  return Exit::Done;
}

}  // namespace nb
