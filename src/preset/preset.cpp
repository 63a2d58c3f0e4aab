#include "preset/preset.h"

#include "base/limits.h"
#include "lang/functions.h"
#include "preset/fields.h"
#include "preset/options.h"
#include "preset/parameter.h"

namespace nb {
namespace {

using enum Json::Kind;

// So a library's function means the same in a preset that has a box() or a random() of its own.
void prefer_built_ins(Expr& expr) {
  expr.calls_built_in = expr.kind == Expr::Kind::Call && find_function(expr.text) != nullptr;
  std::ranges::for_each(expr.args, prefer_built_ins);
}

class Reader {
 public:
  explicit Reader(Preset& preset) : preset_(preset), json_(preset.document.json) {}

  void run() {
    if (const Json* description = json_.find("description")) preset_.description = as_string(*description);
    if (const Json* group = json_.find("group")) preset_.group = as_string(*group);
    for (const RenderOption& option : render_options()) {
      if (const Json* value = json_.find(option.name)) {
        option.apply(*value, preset_.request);
        preset_.request.places[option.name] = value->place();
      }
    }
    each("params", [&](const Text& key, const Json& value) {
      if (owners_.size() == limits::kParameters)
        fail_limit(key.place, "the parameters of a preset", limits::kParameters);
      preset_.definitions.params[claim({as_identifier(key), key.place})] = read_parameter(key.value, value);
    });
    each("ramps", [&](const Text& key, const Json& value) { preset_.definitions.ramps[claim(key)] = ramp(value); });
    each("let", [&](const Text& key, const Json& value) {
      Let let{parameters(key), expression(value)};
      if (is_qualified(let_name(key.value))) prefer_built_ins(let.body);
      preset_.definitions.lets[claim({let_name(key.value), key.place})] = std::move(let);
    });
    each("images", [&](const Text& key, const Json& value) { preset_.images[as_identifier(key)] = image(value); });
    each("maps", [&](const Text& key, const Json& value) {
      if (preset_.maps.size() == limits::kMaps) fail_limit(key.place, "the maps of a preset", limits::kMaps);
      preset_.maps[as_identifier(key)] = map(value);
    });
  }

 private:
  void each(const char* section, const std::function<void(const Text&, const Json&)>& visit) const {
    const Json* const members = json_.find(section);
    for (size_t k = 0; members != nullptr && k < members->keys.size(); ++k) visit(members->keys[k], members->items[k]);
  }

  std::string claim(const Text& name) {
    const size_t colons = name.value.find("::");
    if (!is_qualified(name.value) || !is_identifier(name.value.substr(0, colons)) ||
        !is_identifier(name.value.substr(colons + 2)))
      as_identifier(name);
    const auto [earlier, fresh] = owners_.emplace(name.value, name.place.key);
    if (!fresh)
      fail(name.place, quote(name.value) + " is already defined in \"" + earlier->second + "\"",
           "rename one; null removes one that is inherited");
    return name.value;
  }

  Expr expression(const Json& json) { return parse_expression(as_expression(json), nodes_); }

  static const Json& required(const Json& object, const std::string& key) {
    const Json* const value = object.find(key);
    if (value == nullptr) fail(object.place(), "the key \"" + key + "\" is missing");
    return *value;
  }

  static std::optional<Words> parameters(const Text& key) {
    const std::string head = trim(key.value);
    const size_t open = head.find('(');
    if (open == std::string::npos) return std::nullopt;
    if (!head.ends_with(')'))
      fail(key.place, quote(key.value) + " is not a valid name", "a function is named as in \"band(s, width)\"");
    const std::string list = trim(head.substr(open + 1, head.size() - open - 2));
    Words names;
    for (const std::string& part : list.empty() ? Words{} : split(list, ',')) {
      if (names.size() == limits::kArguments) fail_limit(key.place, "the arguments of one call", limits::kArguments);
      if (contains(names, trim(part))) fail(key.place, "the argument " + quote(trim(part)) + " is named twice");
      names.push_back(as_identifier({trim(part), key.place}));
    }
    return names;
  }

  Expr stop_value(const Json& json) {
    if (!json.is(Array)) return expression(json);
    Expr vector{Expr::Kind::Vector, json.place()};
    vector.numbers = as_numbers(json, 1, 4, "1 to 4 numbers");
    return vector;
  }

  Ramp ramp(const Json& json) {
    Ramp result{.place = json.place()};
    if (json.is(Object)) check_keys(json, {"stops", "interpolation", "space"});
    if (const Json* word = json.find("interpolation"))
      result.interpolation = static_cast<Ramp::Interpolation>(as_choice(*word, kInterpolations));
    if (const Json* word = json.find("space")) result.oklab = as_choice(*word, kRampSpaces) == 1;
    const Json& stops = json.is(Object) ? required(json, "stops") : json;
    if (!stops.is(Array) || stops.items.empty()) fail_expected(stops, "a list of stops");
    for (const Json& stop : stops.items) {
      if (!stop.is(Array) || stop.items.size() != 2)
        fail_expected(stop, "a stop, as [position, value]",
                      stop.items.size() == 3 ? "decimals take a point, not a comma" : "");
      result.positions.push_back(expression(stop.items[0]));
      result.values.push_back(stop_value(stop.items[1]));
    }
    return result;
  }

  static ImageDefinition image(const Json& json) {
    if (!json.is(Object)) return {as_string(json)};
    check_keys(json, {"file", "type", "layer"});
    ImageDefinition result{as_string(required(json, "file"))};
    if (const Json* type = json.find("type")) result.is_color = as_choice(*type, kImageTypes) == 1;
    if (const Json* layer = json.find("layer")) result.layer = as_string(*layer);
    return result;
  }

  MapDefinition map(const Json& json) {
    if (json.is(Object)) check_keys(json, {"expr", "type", "dtype", "range", "description"});
    const Json& source = json.is(Object) ? required(json, "expr") : json;
    MapDefinition result{as_expression(source).value, expression(source)};
    if (const Json* type = json.find("type")) result.type = static_cast<MapType>(as_choice(*type, kMapTypeNames));
    if (const Json* dtype = json.find("dtype")) result.dtype = static_cast<DType>(as_choice(*dtype, kDTypeNames));
    if (const Json* range = json.find("range")) result.range = as_range(*range);
    if (const Json* description = json.find("description")) result.description = as_string(*description);
    return result;
  }

  Preset& preset_;
  const Json& json_;
  std::map<std::string, std::string> owners_;
  size_t nodes_ = 0;
};

}  // namespace

Preset read_preset_or_library(Document document) {
  Preset preset{std::move(document)};
  Reader(preset).run();
  const Definitions& names = preset.definitions;
  if (preset.maps.empty() && names.params.empty() && names.ramps.empty() && names.lets.empty() && preset.images.empty())
    fail(preset.document.json.place(), "a preset needs \"maps\", with at least one map",
         R"(for example: {"maps": {"value": "fbm(p * 4) + 0.5"}})");
  return preset;
}

Preset read_preset(Document document) {
  Preset preset = read_preset_or_library(std::move(document));
  if (preset.maps.empty())
    fail(preset.document.json.place(), "this file has no \"maps\", so it is a library and there is nothing to render",
         R"(add a map, or name the file under "use" in a preset that has one)");
  return preset;
}

Preset expression_preset(const Text& expression) {
  const Json maps = Json::object({{"value", Json(String, expression)}});
  Preset preset = read_preset({"texture", Json::object({{"version", size_t{kFormatVersion}}, {"maps", maps}})});
  preset.is_expression = true;
  return preset;
}

}  // namespace nb
