#include "preset/manifest.h"

#include "harness.h"
#include "render/render.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  return nb::survive(data, size, [](const std::string& text) {
    const std::vector<nb::Order> orders = nb::read_manifest(nb::parse_json(text, "fuzz.json"), "nowhere");
    if (!orders.empty()) nb::Render(nb::settle_render(nb::make_job(orders.back()))).files();
  });
}
