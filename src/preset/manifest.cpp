#include "preset/manifest.h"

#include "base/limits.h"
#include "preset/fields.h"
#include "preset/options.h"

namespace nb {
namespace {

Words job_keys(Words keys) {
  for (const RenderOption& option : render_options()) keys.push_back(option.name);
  return keys;
}

// Defaults that every job overrides must be sound too.
void check_values(const Json& options) {
  Request scratch;
  for (size_t k = 0; k < options.keys.size(); ++k) {
    const RenderOption* const option = find_render_option(options.keys[k].value);
    if (option == nullptr || options.items[k].is(Json::Kind::Null)) continue;
    if (option->apply != nullptr) option->apply(options.items[k], scratch);
    if (option->apply == nullptr) as_pairs(options.items[k]);
  }
}

size_t combinations(const Json& job) {
  size_t count = 1;
  const Json* const matrix = job.find("matrix");
  if (matrix == nullptr) return count;
  for (const Json& values : as_object(*matrix).items) {
    if (!values.is(Json::Kind::Array) || values.items.empty()) fail_expected(values, "a list of values to try");
    count = std::min(count * values.items.size(), limits::kJobs + 1);
  }
  if (matrix->keys.size() > limits::kArguments) fail_limit(matrix->place(), "the keys of a matrix", limits::kArguments);
  return count;
}

std::string label_of(const std::string& key, const Json& value) {
  Words parts;
  for (const Json& item : value.items) parts.push_back(item.text.value);
  return value.items.empty() ? value.text.value : join(parts, key == "size" || key == "atlas" ? "x" : ",");
}

// Release 1.0.0 had no such options, so its manifests could vary parameters by these names.
const Words kLaterOptions = {"alpha", "engine", "gutter", "mesh", "part", "projection", "scale", "uv"};

void vary(Order& order, const Text& key, const Json& value) {
  const bool is_option = find_render_option(key.value) != nullptr || key.value == "preset" || key.value == "expr";
  const Json* const earlier = order.options.find("set");
  Json params = earlier != nullptr ? as_pairs(*earlier) : Json::object();
  if ((is_option ? order.options : params).find(key.value) != nullptr)
    fail(key.place, quote(key.value) + " is both varied by the matrix and fixed by the job", "remove one of them");
  (is_option ? order.options : params).set(key, value);
  if (!is_option) order.options.set("set", params);
  if (is_option) order.labels[key.value] = label_of(key.value, value);
  if (contains(kLaterOptions, key.value) && params.find(key.value) == nullptr)
    order.may_be_parameters.push_back(key.value);
}

void take_source(Order& order, const Place& place) {
  const bool own = order.options.find("preset") != nullptr || order.options.find("expr") != nullptr;
  const Json& holder = own ? order.options : *order.defaults;
  const Json* const preset = holder.find("preset");
  const Json* const expression = holder.find("expr");
  if ((preset == nullptr) == (expression == nullptr)) fail(place, R"(a job needs either "preset" or "expr")");
  order.is_expression = expression != nullptr;
  order.source = order.is_expression ? as_expression(*expression) : Text{as_string(*preset), preset->place()};
  if (!order.is_expression && order.source.value == "-") fail(order.source.place, "a job cannot read standard input");
}

}  // namespace

std::vector<Order> read_manifest(const Json& manifest, const fs::path& folder) {
  check_version(manifest);
  check_keys(manifest, {"$schema", "version", "description", "defaults", "jobs"});
  const auto defaults =
      std::make_shared<const Json>(manifest.find("defaults") != nullptr ? *manifest.find("defaults") : Json::object());
  check_keys(*defaults, job_keys({"preset", "expr"}));
  check_values(*defaults);
  const Json* const jobs = manifest.find("jobs");
  if (jobs == nullptr) fail(manifest.place(), "a manifest needs \"jobs\"");
  if (!jobs->is(Json::Kind::Array)) fail_expected(*jobs, "a list of jobs");
  const Words keys = job_keys({"preset", "expr", "matrix", "description"});
  size_t total = 0;
  for (const Json& job : jobs->items) {
    check_keys(job, keys);
    total += combinations(job);
    if (total > limits::kJobs)
      fail_limit(job.place(), "the jobs of a manifest, with each matrix written out", limits::kJobs);
  }
  std::vector<Order> orders;
  for (const Json& job : jobs->items) {
    Order fixed{.folder = folder, .options = job, .defaults = defaults};
    fixed.options.erase("matrix");
    fixed.options.erase("description");
    const Json* const matrix = job.find("matrix");
    for (size_t number = 0; number < combinations(job); ++number) {
      Order& order = orders.emplace_back(fixed);
      for (size_t rest = number, k = matrix != nullptr ? matrix->keys.size() : 0; k-- > 0;
           rest /= matrix->items[k].items.size()) {
        vary(order, matrix->keys[k], matrix->items[k].items[rest % matrix->items[k].items.size()]);
      }
      take_source(order, job.place());
    }
  }
  return orders;
}

}  // namespace nb
