// A job's maps as one graph, from its expressions to what a renderer can run.
#pragma once

#include "lang/call.h"
#include "plan/tile.h"
#include "preset/job.h"
#include "render/position_map.h"

namespace nb {

struct TextureMap {
  std::string name;
  Ids channels;
  MapType type = MapType::Data;
  std::array<double, 2> range{0, 1};
  std::optional<DType> dtype{};
  Place place{};
  bool varies = true;  // its expression depends on where the sample lies
};

// Numbers that the maps need to know about a whole image. They are measured on a coarse lattice.
struct Survey {
  enum class Statistic : uint8_t { Mean, Range };  // a range is two numbers
  Statistic statistic = Statistic::Mean;
  Ids values{};               // on the surface; they may use the results of earlier surveys
  bool spans_frames = false;  // else each frame has results of its own

  size_t result_count() const { return values.size() * (statistic == Statistic::Range ? 2 : 1); }
};

struct Texture {
  Geometry geometry;
  std::shared_ptr<Graph> graph = std::make_shared<Graph>();
  std::vector<TextureMap> maps{};
  // The channels of the maps that were not asked for. They get a say in shared nudges, so that a map is the same alone
  // as beside them.
  Ids other_channels{};
  InputFields images{};
  ImagePtr positions{};
  std::vector<Survey> surveys{};
  std::vector<Nudge> nudges{};
  std::vector<Message> warnings{};

  const TextureMap* find(const std::string& name) const;
  Ids channels() const;
  void set_channels(const Ids& ids);
  // Returns the leaves that stand for its results.
  Values add_survey(Survey survey);
};

// The map that is meant when only one can be: --map, else the only one, else "color".
std::string chosen_map(const Job& job);
// A view's picture is a map of its own, named after the view.
inline std::string view_name(View view) { return Words{"ball", "cube", "flat"}.at(static_cast<size_t>(view)); }

// The named maps as functions of p, uv, index and t. Derivatives are not yet worked out.
Texture compile_maps(const Job& job, const Words& names, const std::map<std::string, uint32_t>& open_params = {});
// The same, tiled.
Texture compile_texture(const Job& job, const Words& names, const std::map<std::string, uint32_t>& open_params = {});
// The surface that the geometry names.
Surface surface_of(Texture& texture, const Request& request);
// Works out derivatives and ties the maps to the surface.
void place_texture(Texture& texture, const Surface& surface);
// All of the above, or the view that the job asks for.
Texture make_texture(const Job& job, const Words& names);

}  // namespace nb
