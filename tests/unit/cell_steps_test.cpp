// The CPU's cell steps repeat some arithmetic by hand. Each must give the bits of the routine that it stands in for.
#include <gtest/gtest.h>

#include <set>

#include "cpu/cell_steps.h"
#include "cpu/cpu_backend.h"
#include "graph/leaves.h"
#include "lang/compiler.h"

namespace nb {
namespace {

// Two patches across, the second narrow and partly outside; two rows of Worley's squares, the second an odd few.
constexpr Window kStepWindow{.size = {150, 37, 1}};

// `s` is the sample's number along each axis.
Plan plan_over_samples(const std::string& expression) {
  size_t nodes = 0;
  const Expr expr = parse_expression(Text::standalone("-e", expression), nodes);
  const Definitions definitions{.params = {{"s", {Parameter::Kind::Vector, {0, 0, 0}}}}, .maps = {{"value", {&expr}}}};
  const Setting setting{.open_params = {{"s", slot_of(Leaf::Sample)}}};
  const auto graph = std::make_shared<Graph>();
  return make_plan(graph, ids_in(*graph, compile(*graph, definitions, setting).maps[0].parts), {});
}

std::vector<uint32_t> words_from(const Plan& plan, const AxisTables& tables, const KernelSet& kernels) {
  std::vector<uint32_t> words(count_of(kStepWindow.size));
  BandOutput output{reinterpret_cast<uint8_t*>(words.data())};
  const auto backend = make_cpu_backend(plan, {Encoding{.channels = {0}}}, kernels);
  backend->make_worker()->render(tables, {.rows = kStepWindow.size[1]}, {&output, 1});
  return words;
}

void expect_the_routines_bits(CellStep::Kind kind, const std::string& expression) {
  SCOPED_TRACE(expression);
  const Plan plan = plan_over_samples(expression);
  const AxisTables tables(plan, kStepWindow, {}, 1);
  ASSERT_TRUE(std::ranges::any_of(plan.cell_steps, [&](const auto& entry) { return entry.second.kind == kind; }));
  ASSERT_TRUE(suits_grid_kernels(plan, tables));

  // Without its cell steps, a plan runs each call's own routine.
  Plan plain = plan;
  plain.cell_steps.clear();
  const std::vector<uint32_t> expected = words_from(plain, tables, *instruction_sets().front());
  EXPECT_GT(std::set(expected.begin(), expected.end()).size(), expected.size() / 2);

  for (const KernelSet* kernels : instruction_sets())
    EXPECT_TRUE(words_from(plan, tables, *kernels) == expected) << kernels->name;
}

TEST(CellSteps, SpreadAndBlendGiveTheBitsOfTheFactoredRoutine) {
  for (const char* expression : {"fbm(s * 0.021 - 0.4, octaves=5)", "noise(0.3 - s.yx * 0.8137, period=5)",
                                 "value_noise(s.zxy * vec3(1, 0.07, -0.13) + 0.2)"})
    expect_the_routines_bits(CellStep::Kind::Lattice, expression);
}

TEST(CellSteps, NearestGivesTheBitsOfWorleysSearch) {
  for (const char* expression :
       {"worley(s * 0.11 + 0.2)", "worley(s * 0.03 + 0.7)", "worley(-s.xy * 0.1537, period=3)"})
    expect_the_routines_bits(CellStep::Kind::Worley, expression);
}

TEST(CellSteps, SamplersGiveTheBitsOfThePlacedRoutine) {
  for (const char* expression :
       {"simplex(s * 0.013 - 0.6)", "noise(rotate(s.xy, 1) * -0.02)", "noise(s.x * 0.03, (s.y + s.x) * 0.01, 0.4)"})
    expect_the_routines_bits(CellStep::Kind::Scattered, expression);
}

}  // namespace
}  // namespace nb
