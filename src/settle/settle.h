// Judges a job's options, once and against each other, into specs.
//
//     Job -> SamplingSpec, MaterialSpec, OutputSpec, DeviceSpec
//
// No stage after this one knows how an option is spelt. One whose effect only a later stage can tell goes on as a
// Demand.
#pragma once

#include "preset/job.h"
#include "render/picture.h"
#include "render/render.h"

namespace nb {

RenderSpec settle_render(const Job& job);
// Of the chosen map, or the view.
PictureSpec settle_picture(const Job& job);

// This loads the position map, which brings its own size.
SamplingSpec settle_sampling(const Job& job);
// `maps` are those that are written. A view has its own.
MaterialSpec settle_material(const Job& job, const Words& maps);
OutputSpec settle_output(const Job& job, const SamplingSpec& sampling);
DeviceSpec settle_device(const Request& request);

// Fails unless the preset defines the map, or it is one of those that are derived.
std::string map_named(const Preset& preset, const Text& name);
// The map that is meant when only one can be: --map, else the only one, else "color".
std::string chosen_map(const Job& job);

}  // namespace nb
