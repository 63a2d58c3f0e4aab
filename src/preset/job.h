// One render: a preset, with options laid over its own.
#pragma once

#include "preset/preset.h"

namespace nb {

struct Mesh;

// The options as they were given, on the command line or in a manifest.
struct Order {
  Text source{};
  bool is_expression = false;
  fs::path folder{};
  Json options = Json::object();                                                  // each must have an effect
  std::shared_ptr<const Json> defaults = std::make_shared<Json>(Json::object());  // these need not
  std::map<std::string, std::string> labels{};                                    // more names for file patterns
  Words may_be_parameters{};  // options that mean the preset's parameter instead, if it has one of that name
};

struct Job {
  std::shared_ptr<const Preset> preset;
  Request request;
  std::map<std::string, Parameter> params;
  std::map<std::string, ImageDefinition> images;
  std::map<std::string, std::string> labels;
  std::shared_ptr<const Mesh> loaded_mesh{};  // for a job that is settled twice, so that the file is read once

  // Presets, input images and the position map.
  std::vector<fs::path> input_files() const;
};

std::shared_ptr<const Preset> load_preset(const Order& order);
Job make_job(const Order& order, const std::shared_ptr<const Preset>& preset);
inline Job make_job(const Order& order) { return make_job(order, load_preset(order)); }
// For commands that render nothing: its preset may be a library, with no maps.
Job make_job_to_inspect(const Order& order);

// An object of the pairs that "set" or "image" gives, as an object or as NAME=VALUE strings.
Json as_pairs(const Json& json);

}  // namespace nb
