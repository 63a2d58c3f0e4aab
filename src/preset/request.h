// What the options of a render ask for, before anything is checked against anything else.
#pragma once

#include <map>
#include <set>
#include <span>

#include "base/demand.h"
#include "base/files.h"
#include "domain/projection.h"
#include "image/layout.h"
#include "preset/json.h"

namespace nb {

enum class CutPlane : uint8_t { Xy, Xz, Yz };

struct Region {
  Size3 start{};
  Size3 size{1, 1, 1};
  bool has_depth = false;
};

struct Output {
  Text file{};
  std::optional<Text> map{};  // its own, in place of the request's
};

struct Request {
  Size3 size{1024, 1024, 1};
  bool is_volume = false;
  bool has_shape = false;  // the last size given was more than a bare width
  Point origin{};
  std::vector<double> extent{1};
  bool corners = false;
  CutPlane plane = CutPlane::Xy;
  Point rotate{};
  std::optional<Region> region{};
  size_t samples = 1;
  std::array<bool, 3> tile{};
  bool tile_blend = false;
  size_t frames = 0;  // 0 for a still
  bool loop = false;
  double time = 0;
  Domain domain = Domain::Flat;
  fs::path positions{};
  fs::path mesh{};
  std::string part{};  // empty for all
  size_t uv_set = 0;
  std::optional<double> scale{};
  std::optional<size_t> padding{};
  std::optional<Projection> projection{};
  uint64_t seed = 0;
  std::string seed_text = "0";
  bool directx = false;
  bool packed_alpha = false;
  View view = View::None;
  bool displace = false;

  std::vector<Output> outputs{};
  std::string format{};
  std::string map{};
  std::optional<DType> dtype{};
  std::optional<MapType> type{};
  std::optional<std::array<double, 2>> range{};
  bool auto_range = false;
  ChannelNaming channels = ChannelNaming::R;
  std::optional<std::array<size_t, 2>> atlas{};
  size_t gutter = 0;  // samples around each picture of an atlas
  bool mips = false;
  std::optional<double> alpha_cutoff{};
  std::string engine{};  // empty for none
  bool flip_y = false;
  bool dither = false;
  bool sidecar = false;
  std::string compression{};
  fs::path depfile{};

  size_t threads = 0;  // 0 for every core
  std::string isa{};
  std::string device = "cpu";

  // Relative paths start here.
  fs::path folder{};
  // Where each option that is in force was written. Those in `stated` come from the user and not from the preset, and
  // those in `demanded` must also have an effect.
  std::map<std::string, Place> places{};
  std::set<std::string> stated{};
  std::set<std::string> demanded{};

  Json size_json() const { return Json::array_of(std::span(size).first(is_volume ? 3 : 2)); }
  Place place_of(const std::string& option) const { return places.contains(option) ? places.at(option) : Place{}; }
  Demand demand(const std::string& option) const { return {place_of(option), demanded.contains(option)}; }
  // For an option that can have no effect here: an error if it was demanded.
  void refuse(const std::string& option, const std::string& reason) const { demand(option).refuse(reason); }
};

}  // namespace nb
