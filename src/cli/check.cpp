#include <algorithm>

#include "bake/bake.h"
#include "base/limits.h"
#include "cli/console.h"
#include "material/diagnose.h"
#include "settle/settle.h"

namespace nb {
namespace {

std::optional<Json> manifest_in(const Order& order) {
  std::error_code error;
  if (order.is_expression || order.source.value.find_first_of("./") == std::string::npos ||
      !fs::is_regular_file(order.source.value, error))
    return std::nullopt;
  Json json = parse_json(read_file(order.source.value, limits::kFileBytes), order.source.value);
  return json.find("jobs") != nullptr ? std::optional(std::move(json)) : std::nullopt;
}

std::vector<Message> check(const Order& order) {
  if (const std::optional<Json> manifest = manifest_in(order)) {
    if (!order.options.items.empty())
      fail(order.options.items[0].place(), "this option would have no effect on a manifest");
    const Bake bake(order.source.value, *manifest, {.force = true});
    for (const BakeJob& job : bake.jobs()) {
      if (job.failure) throw Error(*job.failure);
    }
    return {};
  }
  const Job job = make_job_to_inspect(order);
  if (job.preset->maps.empty()) return compile_material(settle_material(job, {}), settle_sampling(job)).warnings;
  Texture texture = make_texture(settle_material(job, keys_of(job.preset->maps)), settle_sampling(job));
  passes_for_floats(texture);  // planning has limits of its own
  if (const auto warning = precision_warning(texture)) texture.warnings.push_back(*warning);
  return texture.warnings;
}

}  // namespace

Exit run_check(const Invocation& invocation) {
  std::vector<Order> orders;
  if (invocation.values.find("expr") != nullptr) orders.push_back(invocation.order());
  for (const std::string& source : invocation.operands) orders.push_back(invocation.order(source));
  Exit worst = Exit::Done;
  Json results = Json::array();
  for (const Order& order : orders) {
    Json& result = results.items.emplace_back(Json::object({{"source", order.source.value}, {"ok", true}}));
    try {
      const std::vector<Message> warnings = check(order);
      warn(invocation, warnings);
      result.add("warnings", messages_json(warnings));
      if (!invocation.is_on("json") && !invocation.is_on("quiet"))
        print(printable(shorten(order.source.value)) + ": ok\n");
    } catch (const Error& error) {
      print_error(error.message().format("error") + "\n");
      result.set("ok", false);
      result.add("error", message_json(error.message()));
      worst = std::max(worst, error.code());
    }
  }
  if (invocation.is_on("json")) print(results);
  return worst;
}

}  // namespace nb
