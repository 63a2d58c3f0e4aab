// The rows for flat patterns of cells. Each settles its options into a spec, and the size of its whole repeat.
#include <cmath>

#include "lang/call.h"
#include "noise/cell_pattern.h"

namespace nb {
namespace {

// This lets 0.333 stand for a third. No two fractions of a bond are as close as twice this.
constexpr double kFractionTolerance = 5e-4;

struct CellLayout {
  NoiseSpec spec;
  std::array<double, 2> repeat;  // in the units of the point
};

struct BondFraction {
  double numerator = 0;
  double denominator = 1;
};

// In its lowest terms.
std::optional<BondFraction> as_bond_fraction(double number) {
  for (int denominator = 1; denominator <= kLongestBond; ++denominator) {
    const BondFraction fraction = {std::round(number * denominator), 1.0 * denominator};
    if (std::abs(fraction.numerator / fraction.denominator - number) <= kFractionTolerance) return fraction;
  }
  return std::nullopt;
}

CellLayout running_layout(double aspect, double offset) {
  if (const std::optional<BondFraction> fraction = as_bond_fraction(offset)) {
    return {{.numbers = {aspect, fraction->denominator, fraction->numerator}}, {aspect, fraction->denominator}};
  }
  const double forward = offset - std::floor(offset);
  return {{.bond = Bond::Drifting, .numbers = {aspect, 1, std::round(forward * 0x1p24)}}, {aspect, 1}};
}

CellLayout herringbone_layout(const Call& call, double aspect) {
  if (aspect < 1) fail(call.place_of("aspect"), "bond=herringbone needs an 'aspect' of at least 1");
  const std::optional<BondFraction> fraction = as_bond_fraction(aspect);
  if (!fraction) {
    fail(call.place_of("aspect"),
         "bond=herringbone needs an 'aspect' that is a fraction with a denominator up to " +
             std::to_string(kLongestBond) + ", so that the pattern repeats",
         "try " + number_text(std::round(aspect * 10) / 10));
  }
  return {{.bond = Bond::Herringbone, .numbers = {fraction->numerator, fraction->denominator}},
          {2 * fraction->numerator, 2 * fraction->numerator}};
}

CellLayout basket_layout(const Call& call, double aspect) {
  const double count = std::max(1.0, std::round(aspect));
  if (std::abs(count - aspect) > kFractionTolerance) {
    fail(call.place_of("aspect"), "bond=basket needs a whole 'aspect', since that many bricks make one square",
         "try " + number_text(count));
  }
  return {{.bond = Bond::Basket, .numbers = {count}}, {2 * count, 2 * count}};
}

CellLayout bricks_layout(const Call& call) {
  const std::string bond = call.word("bond");
  const double aspect = call.number("aspect");
  if (bond == "running") return running_layout(aspect, call.number("offset"));
  if (call.given("offset"))
    fail(call.place_of("offset"), "'offset' shifts the rows of bond=running, and bond=" + bond + " has no such rows");
  if (bond == "stack") return running_layout(aspect, 0);
  return bond == "basket" ? basket_layout(call, aspect) : herringbone_layout(call, aspect);
}

CellLayout hexagons_layout(const Call& /*call*/) { return {{}, {1, std::numbers::sqrt3}}; }

CellLayout weave_layout(const Call& call) {
  // For plain, twill and satin: the numbers that noise/weave.cpp names.
  constexpr std::array<std::array<double, 3>, 3> kWeaves = {{{2, 1, 1}, {4, 2, 1}, {5, 4, 2}}};
  const std::array<double, 3>& numbers = kWeaves.at(call.choice("pattern"));
  return {{.numbers = numbers}, {numbers[0], numbers[0]}};
}

CellLayout cracks_layout(const Call& call) {
  return {{.numbers = {call.number("jitter"), call.number("slant"), call.numbers("depth", 1, true)[0]}}, {2, 2}};
}

Term sample_cells(const Call& call, CellLayout (*layout_of)(const Call&)) {
  const Values point = call.joined(2, 3);
  auto [spec, repeat] = layout_of(call);
  spec.family = call.function().name;
  spec.dims = 2;
  spec.seed = call.seed();
  constexpr std::array kFeatures = {Feature::Edge,  Feature::Id,       Feature::Center,
                                    Feature::Local, Feature::Vertical, Feature::Height};
  spec.feature = kFeatures.at(call.choice("feature"));

  // The point goes in, and a centre comes out, in repeats.
  const Values in_repeats = {point[0] * (1 / repeat[0]), point[1] * (1 / repeat[1])};
  Term term{{}, MapType::Data, spec.feature == Feature::Local};
  for (; spec.component < (spec.is_vector() ? 2U : 1U); ++spec.component) {
    const Value part = make_node(call.graph(), Op::Noise, Type::Float, call.graph().intern(spec), in_repeats);
    term.parts.push_back(spec.feature == Feature::Center ? part * repeat.at(spec.component) : part);
  }
  return term;
}

// A pattern has the first `extras` of the features vertical and height.
Function cells_row(const std::string& name, const std::string& summary, CellLayout (*layout_of)(const Call&),
                   Options options, size_t extras = 0) {
  Words features = {"edge", "id", "center", "local", "vertical", "height"};
  features.resize(4 + extras);
  std::string about =
      "Distance to the cell's border (edge); its random value (id); its centre (center); the point, from that centre "
      "(local)";
  if (extras > 0) about += ", with x along the cell; 1 where it runs along y, and else 0 (vertical)";
  if (extras > 1) about += "; the thread's relief, from 0 to 1 (height)";
  options.insert(options.end(), {word_option("feature", features, about), seed_option()});
  const auto build = [layout_of](const Call& call) { return sample_cells(call, layout_of); };
  return {name, "p", summary + "; flat, so z is ignored", 1, 3, build, options};
}

}  // namespace

Functions cell_functions() {
  return {
      cells_row("bricks", "Bricks one unit high, laid in a bond", bricks_layout,
                {word_option("bond", {"running", "stack", "herringbone", "basket"}, "How the bricks are laid"),
                 number_option("aspect", "2", 0.01, 100, "The length of a brick"),
                 number_option("offset", "0.5", -1, 1, "How far each row of a running bond is shifted, in bricks")},
                1),
      cells_row("hexagons", "Regular hexagons, with one unit between neighbouring centres", hexagons_layout, {}),
      cells_row("weave", "The stretches of woven threads that lie on top, one unit wide", weave_layout,
                {word_option("pattern", {"plain", "twill", "satin"},
                             "Over one thread and under one, over two and under two, or over four and under one")},
                2),
      cells_row("cracks", "Shards, split again and again so that their borders meet in T-junctions", cracks_layout,
                {number_option("depth", "3", 0, kDeepestCracks,
                               "Rounds of splitting, which begin with one shard for each unit square"),
                 number_option("jitter", "1", 0, 1, "How far cracks stray from the middle, which varies the sizes"),
                 number_option("slant", "1", 0, 1, "How far cracks turn from the axes; 0 gives rectangles")}),
  };
}

}  // namespace nb
