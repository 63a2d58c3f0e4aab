// What cannot be seen of filters from outside: progress, and how often a sample is made.
#include <gtest/gtest.h>

#include "render/passes.h"
#include "settle/settle.h"

namespace nb {
namespace {

Texture texture_of(const std::string& expression, const std::string& size) {
  Order order{Text::standalone("-e", expression), true};
  order.options = Json::object({{"size", size}});
  const PictureSpec spec = settle_picture(make_job(order));
  return make_texture(spec.material, spec.sampling);
}

// The image is one band, and nearly all the work comes before it.
TEST(Filters, CountInProgress) {
  const Texture texture = texture_of("blur(noise(p * 9), 1)", "64");
  const RenderPasses passes = passes_for_floats(texture);
  std::vector<double> shares;
  std::vector<Message> warnings;
  nb::Run(passes.graph, {}, warnings, [&](double share) { shares.push_back(share); }).sweep({});

  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_TRUE(std::ranges::any_of(shares, [](double share) { return 0.3 < share && share < 0.7; }));
  EXPECT_EQ(shares.back(), 1);
}

TEST(Filters, MakeEachSampleOnceForReadersThatLieFarApart) {
  const Texture texture = texture_of("h = noise(p * 9); blur(h, 0.001) + blur(h, 0.1) + gradient(raster(h)).y", "2000");
  const RenderPasses passes = passes_for_floats(texture);
  const PlanPass& pass = passes.graph.samples;
  size_t made = 0;
  FilterFields fields(passes.graph, {}, [&](size_t samples) { made += samples; });
  std::vector<Message> warnings;
  run_sweep({pass, *choose_backend({}, pass, warnings), 1, [](double) { return std::vector<double>(); }, &fields}, {});
  EXPECT_EQ(static_cast<double>(made), fields.planned_samples(1));
}

}  // namespace
}  // namespace nb
