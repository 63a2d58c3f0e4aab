// The maps of an engine's set: those of a preset, in the channels and ranges that a physically based material reads.
#pragma once

#include "material/derived_maps.h"

namespace nb {

// No preset can give a map one of these names.
inline constexpr const char* kSetColor = "set.color";    // with the opacity map as its alpha
inline constexpr const char* kSetNormal = "set.normal";  // from the height, if there is no normal map
inline constexpr const char* kSetOrm = "set.orm";        // occlusion, roughness, metallic
inline constexpr const char* kSetMask = "set.mask";      // metallic, occlusion, 0, smoothness
inline constexpr const char* kSetEmission = "set.emission";
inline const Words kSetMaps = {kSetColor, kSetNormal, kSetOrm, kSetMask, kSetEmission};

// The map that gives the colour: "color", or else the only one, unless that has another use. Empty if there is none.
std::string color_source(const Words& maps);

// `defined` holds all the maps of the preset, among them any that this one is made from.
DerivedMap set_map(const std::string& name, const Material& defined, const MaterialSpec& spec,
                   const SamplingSpec& sampling);

}  // namespace nb
