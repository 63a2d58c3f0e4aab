// An output, with all that is decided about its files.
#pragma once

#include "domain/sampling_spec.h"
#include "output/output_spec.h"

namespace nb {

// One slice of one face of one frame, in that order of nesting.
struct SheetIndex {
  size_t frame = 0;
  size_t face = 0;
  size_t z = 0;
};

// Such as "px" for a face of a cube map, or "1001" for a UDIM tile.
std::string face_name(const SamplingSpec& sampling, size_t face);

struct SheetPlace {
  size_t file = 0;   // of the series
  size_t sheet = 0;  // of that file
};

// The channels that are written for a map.
struct ChannelChoice {
  std::vector<size_t> own{};    // the map's, perhaps repeated
  bool has_blank_blue = false;  // one more follows, at the least level
  bool is_padded = false;       // one more follows, at the largest level
  bool drops_z = false;         // a normal's third component is encoded, since renormalising needs it, but not written
  std::optional<double> alpha_cutoff{};  // mips keep the share of samples whose last channel is above it

  size_t written() const { return own.size() + (has_blank_blue ? 1 : 0) + (is_padded ? 1 : 0) - (drops_z ? 1 : 0); }
};

struct Target : NamedOutput {
  Layout layout{};
  std::vector<ChannelChoice> channels{};         // one for each map
  std::optional<std::array<size_t, 2>> atlas{};  // columns and rows
  size_t gutter = 0;                             // samples on each side of each picture of the atlas
  bool dither = false;
  bool has_sidecar = false;

  SheetPlace locate(const SamplingSpec& sampling, SheetIndex sheet) const;
  size_t file_count(const SamplingSpec& sampling) const;
  size_t sheets_per_file(const SamplingSpec& sampling) const;
  fs::path path(const SamplingSpec& sampling, size_t file) const;
  // Of the file's first sample.
  Point origin(const SamplingSpec& sampling, size_t file) const;
  bool has_mips() const { return layout.levels > 1; }
};

}  // namespace nb
