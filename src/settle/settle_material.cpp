#include "settle/settle.h"

namespace nb {
namespace {

// A material that is only a relief is shown in plain grey.
Words maps_in_view(const Job& job) {
  const Words names = keys_of(job.preset->maps);
  const bool is_only_relief = !contains(names, "color") && (contains(names, "height") || contains(names, "normal"));
  return {job.request.map.empty() && is_only_relief ? "" : chosen_map(job), "height", "normal", "roughness",
          "metallic"};
}

}  // namespace

std::string chosen_map(const Job& job) {
  const Words names = keys_of(job.preset->maps);
  const std::string& wanted = job.request.map;
  if (contains(names, wanted)) return wanted;
  if (!wanted.empty() && (names.size() > 1 || job.request.demanded.contains("map")))
    fail(job.request.place_of("map"), "unknown map " + quote(wanted), suggest_or_list(wanted, names));
  if (names.size() == 1) return names[0];
  if (!contains(names, "color")) {
    fail({}, "this preset has several maps, and none is called color",
         "pick one with --map, or put {map} in the file name: " + shorten(join(names, ", ")));
  }
  return "color";
}

MaterialSpec settle_material(const Job& job, const Words& maps) {
  const Request& request = job.request;
  MaterialSpec spec{.preset = job.preset,
                    .params = job.params,
                    .images = std::make_shared<InputImages>(job.images),
                    .maps = maps,
                    .seed = request.seed,
                    .packed_alpha = request.packed_alpha,
                    .directx = {request.directx, request.demand("normals")},
                    .displace = {request.displace, request.demand("displace")},
                    .type = {request.type, request.demand("type")}};
  if (request.view == View::None) {
    spec.range = {request.range, request.demand("range")};
    spec.measures_range = request.auto_range;
    return spec;
  }
  for (const char* option : {"type", "range", "normals"}) request.refuse(option, "a view is a colour picture");
  spec.maps = maps_in_view(job);
  return spec;
}

}  // namespace nb
