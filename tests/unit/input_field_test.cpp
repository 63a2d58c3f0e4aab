#include <gtest/gtest.h>

#include <numeric>

#include "cpu/cpu_backend.h"
#include "gpu/kernel_source.h"
#include "graph/leaves.h"

namespace nb {
namespace {

class Fields : public testing::Test {
 protected:
  static constexpr size_t kWidth = 5;
  static constexpr size_t kHeight = 3;

  // Two channels, whose values count up from `first`.
  static InputField counting(float first) {
    FloatImage image{{kWidth, kHeight, 1}, 2, std::vector<float>(kWidth * kHeight * 2)};
    std::iota(image.values.begin(), image.values.end(), first);
    return {"", std::make_shared<FloatImage>(image)};
  }

  // Expects the plan's channel to be first + across * x + down * y.
  static void expect_ramp(const Plan& plan, size_t first, size_t across, size_t down) {
    std::vector<float> expected;
    for (size_t i = 0; i < kWidth * kHeight; ++i) {
      const size_t row = i / kWidth;
      expected.push_back(static_cast<float>(first + across * (i % kWidth) + down * row));
    }
    const AxisTables tables(plan, {.size = {kWidth, kHeight, 1}}, {}, 1);
    for (const KernelSet* kernels : instruction_sets()) {
      std::vector<float> samples(expected.size());
      BandOutput output{reinterpret_cast<uint8_t*>(samples.data())};
      make_cpu_backend(plan, {Encoding{{0}}}, *kernels)->make_worker()->render(tables, {0, 0, kHeight}, {&output, 1});
      EXPECT_EQ(samples, expected) << kernels->name;
    }
  }

  InputFields fields = {counting(100), counting(200), counting(300)};
  std::shared_ptr<Graph> graph = std::make_shared<Graph>();
  Value x = to_int(leaf(*graph, Leaf::Pixel, 0));
  Value y = to_int(leaf(*graph, Leaf::Pixel, 1));
};

TEST_F(Fields, AreReadInPlace) {
  const Plan plan = make_plan(graph, {texel(*graph, {1, 1}, {x, y}).id()}, fields);
  EXPECT_TRUE(plan.pool.empty());
  EXPECT_EQ(plan.fields[1].pixels, fields[1].pixels);
  expect_ramp(plan, 201, 2, 2 * kWidth);
}

TEST_F(Fields, AreReadInCalledRoutines) {
  const RoutinePtr inner = shared_routine(
      "test_field", [](Graph& own) { return Values{read_field(own, 2, make_input(own, 0, Type::Int))}; });
  const RoutinePtr outer =
      shared_routine("test_caller", [&](Graph& own) { return call(own, inner, {make_input(own, 0, Type::Int) + 1U}); });
  expect_ramp(make_plan(graph, {call(*graph, outer, {x + y * 7U})[0].id()}, fields), 301, 1, 7);
  expect_ramp(make_plan(graph, {call(*graph, outer, {y})[0].id()}, fields), 301, 0, 1);
}

TEST_F(Fields, GoToADeviceOnlyIfTheBodyReadsThem) {
  // The host reads the row of field 0 into a table.
  const Value sum = texel(*graph, {0, 0}, {x, 1U}) + texel(*graph, {2, 0}, {x, y});
  const Plan plan = make_plan(graph, {sum.id()}, fields);
  expect_ramp(plan, 110 + 300, 4, 2 * kWidth);
  const DevicePool pool = lay_out_device_pool(plan);
  EXPECT_EQ(pool.field_starts, (std::map<uint32_t, size_t>{{2, 0}}));
  EXPECT_EQ(pool.words, kWidth * kHeight * 2);
}

}  // namespace
}  // namespace nb
