#include "preset/schema.h"

#include "preset/fields.h"
#include "preset/options.h"
#include "preset/preset.h"

namespace nb {
namespace {

constexpr const char* kDraft = "http://json-schema.org/draft-07/schema#";

Json typed(const Words& types) { return Json::object({{"type", Json::array_of(types)}}); }
Json one_of(const Words& words) { return Json::object({{"enum", Json::array_of(words)}}); }
Json any_of(std::initializer_list<Json> schemas) { return Json::object({{"anyOf", Json::array(schemas)}}); }
Json number() { return Json::object({{"type", Json::array({"number", "string"})}, {"pattern", "^\\s*[-+]?[0-9.]"}}); }

Json described(Json schema, const std::string& description) {
  schema.set("description", description);
  return schema;
}

Json list_of(const Json& item, size_t least = 1, size_t most = 0) {
  Json schema = Json::object({{"type", "array"}, {"items", item}, {"minItems", least}});
  if (most > 0) schema.set("maxItems", most);
  return schema;
}

Json record(const Json& properties, const Words& required = {}) {
  Json schema = Json::object({{"type", "object"}, {"properties", properties}, {"additionalProperties", false}});
  if (!required.empty()) schema.set("required", Json::array_of(required));
  return schema;
}

Json section(const std::string& description, const Json& entry, const std::string& suffix = "") {
  return Json::object({{"description", description},
                       {"type", "object"},
                       {"propertyNames", Json::object({{"pattern", "^[A-Za-z_][A-Za-z0-9_]*" + suffix + "$"}})},
                       {"additionalProperties", any_of({entry, typed({"null"})})}});
}

Json expression() { return any_of({typed({"string", "number"}), list_of(typed({"string"}))}); }

Json output() {
  const Json text = typed({"string"});
  return any_of({text, record(Json::object({{"file", text}, {"map", typed({"string", "null"})}}), {"file"})});
}

Json option_schema(const RenderOption& option) {
  switch (option.shape) {
    case RenderOption::Shape::Flag: return typed({"boolean"});
    case RenderOption::Shape::Number: return number();
    case RenderOption::Shape::Numbers: return any_of({typed({"number", "string"}), list_of(number(), 1, 6)});
    case RenderOption::Shape::Paths: return any_of({output(), list_of(output())});
    case RenderOption::Shape::Pairs: return typed({"object", "array", "string"});
    default: return option.choices.empty() ? typed({"string"}) : one_of(option.choices);
  }
}

Json with_options(Json properties, bool only_preset_keys) {
  for (const RenderOption& option : render_options()) {
    if (option.is_preset_key() || !only_preset_keys)
      properties.add(option.name, described(any_of({option_schema(option), typed({"null"})}), option.summary));
  }
  return properties;
}

Json file_schema(const std::string& title, Json properties, const Words& required) {
  properties.add("$schema", typed({"string"}));
  properties.add(
      "version",
      described(Json::object({{"enum", Json::array({size_t{kFormatVersion}, std::to_string(kFormatVersion)})}}),
                "The format's version"));
  properties.add("description", typed({"string"}));
  Json schema = record(properties, required);
  schema.set("title", title);
  schema.set("$schema", kDraft);
  return schema;
}

}  // namespace

Json preset_schema() {
  const Json text = typed({"string"});
  const Json value = any_of({typed({"number", "string", "boolean"}), list_of(number(), 1, 4)});
  const Json stops = list_of(list_of(value, 2, 2));
  const Json parameter =
      record(Json::object({{"default", value}, {"min", number()}, {"max", number()}, {"description", text}}));
  const Json ramp = record(
      Json::object({{"stops", stops}, {"interpolation", one_of(kInterpolations)}, {"space", one_of(kRampSpaces)}}),
      {"stops"});
  const Json image = record(Json::object({{"file", text}, {"type", one_of(kImageTypes)}, {"layer", text}}), {"file"});
  const Json map = record(Json::object({{"expr", expression()},
                                        {"type", one_of(kMapTypeNames)},
                                        {"dtype", one_of(kDTypeNames)},
                                        {"range", any_of({text, list_of(number(), 2, 2)})},
                                        {"description", text}}),
                          {"expr"});
  const std::string qualified = "(::[A-Za-z_][A-Za-z0-9_]*)?";
  const Json properties = Json::object(
      {{"group", described(text, "Its heading in a list of presets")},
       {"extends", described(text, "A built-in preset's name, or a path from this file")},
       {"use", described(any_of({text, list_of(text, 0)}),
                         "Built-in presets or files whose params, ramps, let and images are taken")},
       {"params", section("Values that --set can change", any_of({value, parameter}))},
       {"ramps", section("Curves through stops, called like functions", any_of({stops, ramp}), qualified)},
       {"let", section("Named steps and functions", expression(), qualified + " *(\\([A-Za-z0-9_, ]*\\))?")},
       {"images", section("Input images", any_of({text, image}))},
       {"maps", section("What is rendered", any_of({expression(), map}))}});
  Json schema = file_schema("noisebake preset", with_options(properties, true), {});
  // A library has no maps, but it must define something.
  Json choices = Json::array();
  for (const char* key : {"maps", "extends", "use", "params", "ramps", "let", "images"})
    choices.items.push_back(Json::object({{"required", Json::array({key})}}));
  schema.set("anyOf", choices);
  return schema;
}

Json manifest_schema() {
  const Json defaults = with_options(
      Json::object({{"preset", described(typed({"string"}), "A built-in preset's name, or a path from the manifest")},
                    {"expr", expression()}}),
      false);
  Json job = defaults;
  job.add("description", typed({"string"}));
  job.add("matrix", Json::object({{"description", "Options or parameters, each with the values to try"},
                                  {"type", "object"},
                                  {"additionalProperties", list_of(Json::object())}}));
  return file_schema("noisebake manifest",
                     Json::object({{"defaults", record(defaults)}, {"jobs", list_of(record(job), 0)}}), {"jobs"});
}

Json combined_schema() {
  Json definitions = Json::object({{"preset", preset_schema()}, {"manifest", manifest_schema()}});
  for (Json& schema : definitions.items) schema.erase("$schema");
  return Json::object({{"$schema", kDraft},
                       {"title", "noisebake preset or manifest"},
                       {"if", Json::object({{"required", Json::array({"jobs"})}})},
                       {"then", Json::object({{"$ref", "#/definitions/manifest"}})},
                       {"else", Json::object({{"$ref", "#/definitions/preset"}})},
                       {"definitions", definitions}});
}

}  // namespace nb
