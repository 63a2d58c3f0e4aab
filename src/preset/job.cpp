#include "preset/job.h"

#include <algorithm>

#include "image/module.h"
#include "lang/functions.h"
#include "mesh/read_mesh.h"
#include "preset/fields.h"
#include "preset/options.h"
#include "preset/parameter.h"

namespace nb {
namespace {

bool mentions(const Expr& expr, const std::string& name) {
  return (expr.kind == Expr::Kind::Name && expr.text == name) ||
         std::ranges::any_of(expr.args, [&](const Expr& arg) { return mentions(arg, name); });
}

// A bare expression has nowhere to declare its inputs, so giving one declares it. Scripts of release 1.0.0 may call one
// `facing`.
bool is_open_name(const Preset& preset, const std::string& name) {
  return preset.is_expression && mentions(preset.maps.begin()->second.expr, name) &&
         (name == "facing" || std::ranges::count(all_variables(), name, &Variable::name) == 0);
}

[[noreturn]] void fail_unknown(const Text& name, const std::string& what, const Words& known) {
  fail(name.place, "unknown " + what + " " + quote(name.value),
       known.empty() ? "this texture has none" : suggest_or_list(name.value, known));
}

void set_pairs(Job& job, const Json& options, bool demanded) {
  const Json params = options.find("set") != nullptr ? as_pairs(*options.find("set")) : Json::object();
  for (size_t k = 0; k < params.keys.size(); ++k) {
    const std::string& name = params.keys[k].value;
    if (is_open_name(*job.preset, name)) {
      job.params[name] = guess_parameter(params.items[k]);
    } else if (job.params.contains(name)) {
      set_parameter(name, job.params[name], params.items[k]);
    } else if (demanded) {
      fail_unknown(params.keys[k], "parameter", keys_of(job.params));
    }
  }
  const Json images = options.find("image") != nullptr ? as_pairs(*options.find("image")) : Json::object();
  for (size_t k = 0; k < images.keys.size(); ++k) {
    const std::string& name = images.keys[k].value;
    if (job.images.contains(name) || is_open_name(*job.preset, name)) {
      job.images[name].file = job.request.folder / as_string(images.items[k]);
      job.images[name].layer.clear();
    } else if (demanded) {
      fail_unknown(images.keys[k], "image", keys_of(job.images));
    }
  }
}

Json with_parameters_set(const Order& order, const Preset& preset) {
  Json options = order.options;
  for (const std::string& name : order.may_be_parameters) {
    if (!preset.definitions.params.contains(name) && !is_open_name(preset, name)) continue;
    const auto key = std::ranges::find(order.options.keys, name, &Text::value);
    Json params = options.find("set") != nullptr ? as_pairs(*options.find("set")) : Json::object();
    params.set(*key, *order.options.find(name));
    options.set("set", params);
    options.erase(name);
  }
  return options;
}

void settle_output_maps(Request& request) {
  const auto has_map = [](const Output& output) { return output.map.has_value(); };
  const auto own = std::ranges::find_if(request.outputs, has_map);
  if (own == request.outputs.end()) return;
  if (std::ranges::all_of(request.outputs, has_map)) request.refuse("map", "each output names its own map");
  if (request.view == View::None) return;

  // A view is one picture, whose colour is the request's map.
  const Text shown = own->map.value_or(Text{});
  for (Output& output : request.outputs) {
    if ((output.map ? output.map->value : request.map) != shown.value)
      fail(request.place_of("view"), "a view shows one map, but the outputs ask for several",
           "use one command or job for each map");
    output.map.reset();
  }
  request.map = shown.value;
  request.places["map"] = shown.place;
  request.demanded.insert("map");
}

}  // namespace

Json as_pairs(const Json& json) {
  if (json.is(Json::Kind::Object)) return json;
  Json pairs = Json::object();
  for (const Json& item : json.is(Json::Kind::Array) ? json.items : std::vector<Json>{json}) {
    const size_t equals = item.text.value.find('=');
    if (equals == std::string::npos) fail_expected(item, "NAME=VALUE");
    pairs.set({trim(item.text.value.substr(0, equals)), item.place()},
              {Json::Kind::String, {item.text.value.substr(equals + 1), item.place()}});
  }
  return pairs;
}

std::vector<fs::path> Job::input_files() const {
  std::vector<fs::path> files = preset->document.files;
  for (const auto& entry : images) files.emplace_back(split_layer(entry.second.file).first);
  if (!request.positions.empty()) files.emplace_back(split_layer(request.positions).first);
  if (!request.mesh.empty()) std::ranges::copy(files_of_mesh(request.mesh), std::back_inserter(files));
  return files;
}

std::shared_ptr<const Preset> load_preset(const Order& order) {
  return std::make_shared<Preset>(order.is_expression ? expression_preset(order.source)
                                                      : read_preset(load_document(order.source, order.folder)));
}

Job make_job(const Order& order, const std::shared_ptr<const Preset>& preset) {
  Job job{preset, preset->request, preset->definitions.params, preset->images, order.labels};
  Request& request = job.request;
  request.folder = order.folder;
  const Json options = with_parameters_set(order, *preset);
  for (const RenderOption& option : render_options()) {
    const Json* const demanded = options.find(option.name);
    const Json* const value = demanded != nullptr ? demanded : order.defaults->find(option.name);
    if (value == nullptr || value->is(Json::Kind::Null) || option.apply == nullptr) continue;
    option.apply(*value, request);
    request.places[option.name] = value->place();
    request.stated.insert(option.name);
    const bool switched_off = (option.shape == RenderOption::Shape::Flag && !as_flag(*value)) ||
                              (option.name == "tile" && request.tile == std::array<bool, 3>{});
    if (demanded != nullptr && !switched_off) request.demanded.insert(option.name);
  }
  settle_output_maps(request);
  set_pairs(job, *order.defaults, false);
  set_pairs(job, options, true);
  return job;
}

Job make_job_to_inspect(const Order& order) {
  if (order.is_expression) return make_job(order);
  return make_job(order, std::make_shared<Preset>(read_preset_or_library(load_document(order.source, order.folder))));
}

}  // namespace nb
