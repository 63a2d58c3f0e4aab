// The maps that a preset with a height gives without defining them.
#pragma once

#include "lang/term.h"
#include "material/material.h"

namespace nb {

inline const Words kDerivedMaps = {"curvature", "occlusion", "orm"};

// How far occlusion looks, as a share of the preset's own extent.
constexpr double kOcclusionRadius = 0.04;
// For a preset with no such map.
constexpr double kUsualRoughness = 0.5;

struct DerivedMap {
  Term term;
  Place place;  // of the map that it comes from
};

// `defined` holds all the maps of the preset. Fails if they give no height.
DerivedMap derive_map(const std::string& name, const Material& defined, const MaterialSpec& spec,
                      const SamplingSpec& sampling);

// Then the flat image's occlusion would not match the relief, so a packed map goes without.
bool is_carved_on_mesh(const Material& defined, const MaterialSpec& spec, const SamplingSpec& sampling);

// Over the flat image of the sampling, with the radius in the units of p.
Value derived_occlusion(Graph& graph, const SamplingSpec& flat, Value height, double radius);

}  // namespace nb
