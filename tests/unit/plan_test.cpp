#include <gtest/gtest.h>

#include "cpu/cpu_backend.h"
#include "engine/collector.h"
#include "settle/settle.h"

namespace nb {
namespace {

Texture texture_of(const std::string& expression) {
  Order order{Text::standalone("-e", expression), true};
  order.options = Json::object({{"size", "200x150"}, {"origin", "-0.4,-0.3,0.2"}});
  const PictureSpec spec = settle_picture(make_job(order));
  return make_texture(spec.material, spec.sampling);
}

size_t grid_steps(const std::string& expression) {
  const Texture texture = texture_of(expression);
  const Plan plan = make_plan(texture.graph, texture.channels(), {});
  return static_cast<size_t>(std::ranges::count_if(
      plan.cell_steps, [](const auto& entry) { return entry.second.kind != CellStep::Kind::Scattered; }));
}

std::vector<float> samples_of(const std::string& expression, bool use_grid) {
  const Texture texture = texture_of(expression);
  const PlanPass pass{"samples",
                      std::make_shared<Plan>(make_plan(texture.graph, texture.channels(), {}, use_grid)),
                      {{{0}}},
                      texture.sampling};
  const auto backend = make_cpu_backend(*pass.plan, pass.encodings, *instruction_sets().front());
  Collector collector(pass);
  run_sweep({pass, *backend, 1, [](double) { return std::vector<double>(); }}, {&collector});
  return collector.take_image().values;
}

TEST(Plan, FindsTheGridByItself) {
  EXPECT_EQ(grid_steps("fbm(p * 2 + 1, octaves=5)"), 5U);
  EXPECT_EQ(grid_steps("noise(-y * 3, z, x * 2 + t)"), 1U);
  EXPECT_EQ(grid_steps("worley(p * 8)"), 1U);
  EXPECT_EQ(grid_steps("length(normal(noise(p)))"), 2U);
  EXPECT_EQ(grid_steps("noise(p + noise(p))"), 1U);
  EXPECT_EQ(grid_steps("noise(rotate(p, 1))"), 0U);
}

TEST(Plan, HoistsWhatDependsOnOneAxis) {
  const Texture texture = texture_of("fbm(x * 4) * sin(y * 9 + t)");
  EXPECT_EQ(make_plan(texture.graph, texture.channels(), {}).body->steps.size(), 1U);
}

TEST(Plan, TheGridAgreesWithTheGeneralKernel) {
  for (const char* expression :
       {"fbm(p * 3, octaves=7)", "turbulence(-p.yxz * 9, basis=value_noise)", "gradient(noise(p * 2, 0.3)).z",
        "gradient(osl_noise(p.xy * 2)).y", "noise(p * 2 + noise(p))", "fbm(rotate(p, 1), basis=simplex)",
        "brick_noise(p * 20)", "worley(p * 30)", "worley(-p.xy * 7, jitter=0.6, period=3)"}) {
    const std::vector<float> grid = samples_of(expression, true);
    const std::vector<float> general = samples_of(expression, false);
    ASSERT_EQ(grid.size(), 200U * 150U);
    ASSERT_EQ(general.size(), grid.size());
    // Counting what agrees leaves a NaN out, where a running maximum would pass over it.
    size_t agreeing = 0;
    for (size_t i = 0; i < grid.size(); ++i) agreeing += std::abs(grid[i] - general[i]) < 2e-5 ? 1U : 0U;
    EXPECT_EQ(agreeing, grid.size()) << expression;
    EXPECT_GT(std::ranges::max(grid) - std::ranges::min(grid), 0.1) << expression;
  }
}

}  // namespace
}  // namespace nb
