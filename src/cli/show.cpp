#include "cli/console.h"
#include "image/module.h"
#include "output/depfile.h"
#include "preset/fields.h"
#include "preset/options.h"
#include "preset/parameter.h"

namespace nb {
namespace {

// The copy may be saved anywhere, so its paths cannot be relative.
Json anywhere(const fs::path& image) {
  const auto [file, layer] = split_layer(image);
  return without_detours(fs::absolute(file)).string() + (layer.empty() ? "" : ":" + layer);
}

Json option_json(const RenderOption& option, const Json& given, const Request& request) {
  using enum RenderOption::Shape;
  if (option.name == "size") return request.size_json();
  if (option.name == "seed") return {Json::Kind::Number, {request.seed_text}};
  if (option.name == "mesh") return without_detours(fs::absolute(request.mesh)).string();
  if (option.name == "part") return request.part;
  if (option.shape == Path) return anywhere(request.positions);
  if (option.shape == Flag) return as_flag(given);
  if (option.shape == Number) return as_number(given);
  if (option.shape == Numbers) return Json::array_of(as_numbers(given, 1, 6, ""));
  return lowercase(trim(given.text.value));
}

Json with_value(const Json* entry, const char* key, Json value) {
  if (entry == nullptr || !entry->is(Json::Kind::Object)) return value;
  Json changed = *entry;
  changed.set(key, std::move(value));
  return changed;
}

}  // namespace

Exit run_show(const Invocation& invocation) {
  const Order order = invocation.order();
  const Job job = make_job_to_inspect(order);
  Json json = job.preset->document.json;
  for (const RenderOption& option : render_options()) {
    const Json* const given =
        order.options.find(option.name) != nullptr ? order.options.find(option.name) : json.find(option.name);
    if (given != nullptr && option.is_preset_key()) json.set({option.name}, option_json(option, *given, job.request));
  }
  if (order.options.find("time") != nullptr && order.options.find("frames") == nullptr) json.erase("frames");
  Json params = json.find("params") != nullptr ? *json.find("params") : Json::object();
  for (const auto& [name, parameter] : job.params)
    params.set({name}, with_value(params.find(name), "default", parameter_json(parameter)));
  if (!params.items.empty()) json.set("params", params);
  Json images = json.find("images") != nullptr ? *json.find("images") : Json::object();
  for (const auto& [name, image] : job.images) {
    Json& entry = images.set({name}, with_value(images.find(name), "file", anywhere(image.file)));
    if (image.layer.empty()) entry.erase("layer");
  }
  if (!images.items.empty()) json.set("images", images);
  // Settings first, and then each section after those that it builds on.
  for (const char* section : {"params", "images", "ramps", "let", "maps"}) {
    if (json.find(section) == nullptr) continue;
    const Json moved = *json.find(section);
    json.erase(section);
    json.add(section, moved);
  }
  print(json);
  return Exit::Done;
}

}  // namespace nb
