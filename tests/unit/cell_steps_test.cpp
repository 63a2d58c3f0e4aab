// The CPU's cell steps repeat some arithmetic by hand. Each must give the bits of the routine that it stands in for.
#include <gtest/gtest.h>

#include <cstdlib>
#include <set>

#include "base/text.h"
#include "cpu/cell_steps.h"
#include "cpu/cpu_backend.h"
#include "graph/differentiate.h"
#include "graph/leaves.h"
#include "lang/compiler.h"

namespace nb {
namespace {

// Two patches across, the second narrow and partly outside; two rows of Worley's squares, the second an odd few.
constexpr Window kStepWindow{.size = {150, 37, 1}};

enum class Take : uint8_t { Value, Slope };

// `s` is the sample's number along each axis. A slope is taken along a line that slants across all three.
Plan plan_over_samples(const std::string& expression, Take take) {
  size_t nodes = 0;
  const Expr expr = parse_expression(Text::standalone("-e", expression), nodes);
  const Definitions definitions{.params = {{"s", {Parameter::Kind::Vector, {0, 0, 0}}}}, .maps = {{"value", {&expr}}}};
  const Setting setting{.open_params = {{"s", slot_of(Leaf::Sample)}}};
  const auto graph = std::make_shared<Graph>();
  Value value = compile(*graph, definitions, setting).maps[0].parts[0];
  if (take == Take::Slope) {
    std::map<Id, Value> line;
    for (uint32_t axis = 0; axis < 3; ++axis) line[leaf(*graph, Leaf::Sample, axis).id()] = 1 + 0.3 * axis;
    value = Differentiator(*graph, line)(value);
  }
  return make_plan(graph, {value.id_in(*graph)}, {});
}

std::vector<uint32_t> words_from(const Plan& plan, const AxisTables& tables, const KernelSet& kernels) {
  std::vector<uint32_t> words(count_of(kStepWindow.size));
  BandOutput output{reinterpret_cast<uint8_t*>(words.data())};
  const auto backend = make_cpu_backend(plan, {Encoding{.channels = {0}}}, kernels);
  backend->make_worker()->render(tables, {.rows = kStepWindow.size[1]}, {&output, 1});
  return words;
}

void expect_the_routines_bits(CellStep::Kind kind, const std::string& expression, Take take = Take::Value,
                              size_t least_values = count_of(kStepWindow.size) / 2) {
  SCOPED_TRACE(expression);
  const Plan plan = plan_over_samples(expression, take);
  const AxisTables tables(plan, kStepWindow, {}, 1);
  ASSERT_TRUE(std::ranges::any_of(plan.cell_steps, [&](const auto& entry) { return entry.second.kind == kind; }));
  ASSERT_TRUE(suits_grid_kernels(plan, tables));

  // Without its cell steps, a plan runs each call's own routine.
  Plan plain = plan;
  plain.cell_steps.clear();
  const std::vector<uint32_t> expected = words_from(plain, tables, *instruction_sets().front());
  EXPECT_GT(std::set(expected.begin(), expected.end()).size(), least_values);

  for (const KernelSet* kernels : instruction_sets())
    EXPECT_TRUE(words_from(plan, tables, *kernels) == expected) << kernels->name;
}

TEST(CellSteps, SpreadAndBlendGiveTheBitsOfTheFactoredRoutine) {
  for (const char* expression : {"fbm(s * 0.021 - 0.4, octaves=5)", "noise(0.3 - s.yx * 0.8137, period=5)",
                                 "value_noise(s.zxy * vec3(1, 0.07, -0.13) + 0.2)", "fbm(s * -0.04, octaves=4) + s.x"})
    expect_the_routines_bits(CellStep::Kind::Lattice, expression);
}

TEST(CellSteps, NearestGivesTheBitsOfWorleysSearch) {
  for (const char* expression :
       {"worley(s * 0.11 + 0.2)", "worley(s * 0.03 + 0.7)", "worley(-s.xy * 0.1537, period=3)"})
    expect_the_routines_bits(CellStep::Kind::Worley, expression);
}

// Even, turned, warped across all three axes, far from the origin, and so bent that some blocks are not searched.
constexpr std::array kSearchedPoints = {"(s * 0.093 + 0.2)", "(rotate(s, 1) * -0.021 + 0.4)",
                                        "(s * 0.04 + 0.7 * sin(s.yxx * vec3(0.2, 0.11, 0.07)))",
                                        "(s * 0.05 + vec3(3e6, -5e4, 77.3))", "(s * s.y * s.y * 4e-4 + 0.3)"};

// A sanitized search is a hundred times slower. With NOISEBAKE_THIN, each call takes just the next kind of point.
void expect_searches(const std::string& options, const std::string& value, Take take = Take::Value) {
  static size_t calls = 0;
  const size_t thin_turn = 1 + calls++ % (2 * kSearchedPoints.size());
  const bool is_thin = std::getenv("NOISEBAKE_THIN") != nullptr;
  size_t turn = 0;
  for (const std::string point : kSearchedPoints) {
    for (const char* swizzle : {"", ".xy"}) {
      const std::string period = ++turn % 3 == 0 ? ", period=5" : "";
      if (is_thin && turn != thin_turn) continue;
      const std::string noise = "worley(" + point + swizzle + period + options;
      expect_the_routines_bits(CellStep::Kind::Search, replace_all(value, "@", noise), take, 3);
    }
  }
}

TEST(CellSteps, ASearchGivesTheBitsOfEachFeature) {
  for (const char* value : {"@, feature=f2)", "@, feature=f3)", "@, feature=edge)", "@, feature=id)",
                            "@, feature=center).y", "@, feature=local).x"})
    expect_searches("", value);
  for (const char* metric : {", metric=manhattan", ", metric=chebyshev"}) {
    for (const char* value : {"@)", "@, feature=f3)", "@, feature=id)"}) expect_searches(metric, value);
  }
}

TEST(CellSteps, ASearchGivesTheBitsOfEachSlope) {
  for (const char* value : {"@)", "@, feature=f2)", "@, feature=edge)", "@, feature=local).y * @)",
                            "@, feature=f3, metric=manhattan)", "@, metric=chebyshev)"})
    expect_searches("", value, Take::Slope);
}

TEST(CellSteps, FeaturesAtOnePointShareASearch) {
  const std::string value = "@, feature=f2) - @) + @, feature=edge) * @, feature=id) + @, feature=local).x";
  EXPECT_EQ(plan_over_samples(replace_all(value, "@", "worley(s * 0.1"), Take::Value).cell_steps.size(), 1U);
  expect_searches("", value + " + @, feature=center).x", Take::Value);
  expect_searches("", value, Take::Slope);
}

// Without jitter, and in steps that divide a cell, many samples are equally far from several points.
TEST(CellSteps, ASearchBreaksTiesAsTheRoutineDoes) {
  for (const char* value : {"@, feature=id)", "@, feature=id, metric=chebyshev)", "@, feature=center).x"})
    expect_the_routines_bits(CellStep::Kind::Search, replace_all(value, "@", "worley(s / 8, jitter=0"), Take::Value, 3);
  for (const char* value : {"@, feature=edge)", "@, feature=f2)", "@, metric=chebyshev)"}) {
    expect_the_routines_bits(CellStep::Kind::Search, replace_all(value, "@", "worley(s.xy / 16, jitter=0"), Take::Slope,
                             3);
  }
}

TEST(CellSteps, ASearchLeavesWhatIsNotANumberToTheRoutine) {
  const std::string noise = "worley(s * 0.05 + vec3(sqrt(sin(s.x * 0.1 + s.y * 0.2 + 1)), 0, 0)";
  for (const char* value : {"@, feature=id)", "@, metric=chebyshev)", "@, feature=edge)"})
    expect_the_routines_bits(CellStep::Kind::Search, replace_all(value, "@", noise), Take::Value, 3);
}

TEST(CellSteps, SamplersGiveTheBitsOfThePlacedRoutine) {
  for (const char* expression :
       {"simplex(s * 0.013 - 0.6)", "noise(rotate(s.xy, 1) * -0.02)", "noise(s.x * 0.03, (s.y + s.x) * 0.01, 0.4)",
        "simplex(s.xy * 0.05)", "osl_noise(rotate(s.xy, 2) * 0.03)"})
    expect_the_routines_bits(CellStep::Kind::Scattered, expression);
}

// The portable set has no lists. The noises run from many samples in a cell to too few for lists.
TEST(CellSteps, GaborListsGiveTheBitsOfTheGeneralRoutine) {
  for (const char* expression : {"gabor(s * 0.03 - 1.4)", "gabor(rotate(s.xy, 1) * 0.2, direction=1)",
                                 "gabor(s.xy * s.x * 0.02)", "gabor(s.xy * 0.03 + sqrt(s.y - 3))"}) {
    const Plan plan = plan_over_samples(expression, Take::Value);
    const AxisTables tables(plan, kStepWindow, {}, 1);
    const auto with_one_nan = [&](const KernelSet& kernels) {
      std::vector<uint32_t> words = words_from(plan, tables, kernels);
      std::ranges::replace_if(
          words, [](uint32_t word) { return (word & 0x7FFFFFFFU) > 0x7F800000U; }, ~0U);
      return words;
    };
    const std::vector<uint32_t> expected = with_one_nan(*instruction_sets().back());
    EXPECT_GT(std::set(expected.begin(), expected.end()).size(), expected.size() / 2) << expression;
    for (const KernelSet* kernels : instruction_sets())
      EXPECT_TRUE(with_one_nan(*kernels) == expected) << expression << " on " << kernels->name;
  }
}

}  // namespace
}  // namespace nb
