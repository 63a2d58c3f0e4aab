// One row for each noise, and for each a function that describes its Basis from the options of a call.
// An option's words are in the order of the enumeration that they choose from (graph/noise_spec.h).
#include <cmath>
#include <numeric>

#include "base/limits.h"
#include "lang/basis.h"
#include "noise/void_and_cluster.h"

namespace nb {
namespace {

Term sample_once(const Call& call) {
  const NoiseTraits traits = call.function().noise.value_or(NoiseTraits{});
  const Values point = call.joined(traits.min_dims, traits.max_dims);
  Basis basis = make_basis(call, call.function(), point.size());
  Term term{{}, MapType::Data, basis.is_signed || basis.spec.feature == Feature::Local};
  for (size_t& k = basis.spec.component; k < (basis.spec.is_vector() ? point.size() : 1); ++k)
    term.parts.push_back(basis.at(call.graph(), basis.to_lattice(point)));
  return term;
}

Function noise_row(const std::string& name, const std::string& summary, const NoiseTraits& traits, Options options) {
  options.push_back(seed_option());
  return {name, name == "perm" ? "i" : "p", summary, 1, traits.max_dims, sample_once, options, traits};
}

void describe_improved(const Call& call, Basis& basis) {
  basis.spec.family = "improved";
  basis.spec.fade = static_cast<Fade>(call.choice("fade"));
  basis.spec.gradients = static_cast<Gradients>(call.choice("gradients"));
  basis.spec.hash = static_cast<Hash>(call.choice("hash"));
}

void describe_classic(const Call& /*call*/, Basis& basis) {
  basis.spec.family = "classic";
  basis.spec.fade = Fade::Cubic;
}

void describe_modified(const Call& /*call*/, Basis& basis) {
  basis.spec.family = "improved";
  basis.spec.gradients = Gradients::Corners;
  basis.spec.hash = Hash::Mod61;
}

void describe_brick(const Call& call, Basis& basis) {
  basis.spec.family = "brick";
  basis.spec.fade = Fade::Linear;
  basis.spec.alternate = call.word("part") == "imaginary";
  basis.is_whole_brick = call.word("part") == "all";
  basis.cells_per_unit = 3;
}

void describe_circle(const Call& call, Basis& basis) {
  basis.spec.family = "circle";
  basis.spec.fade = static_cast<Fade>(call.choice("fade"));
}

void describe_value(const Call& call, Basis& basis) {
  basis.spec.family = "value";
  basis.spec.fade = static_cast<Fade>(call.choice("fade"));
}

void describe_simplex(const Call& /*call*/, Basis& basis) {
  basis.spec.family = "simplex";
  basis.skewed = true;
}

void describe_open_simplex(const Call& call, Basis& basis) {
  basis.spec.family = "open_simplex";
  basis.spec.alternate = call.number("smooth") != 0;
  basis.skewed = true;
  // Unmixed, the call's seed is FastNoiseLite's.
  if (call.context().setting.seed == 0)
    basis.spec.seed = static_cast<uint64_t>(static_cast<int64_t>(call.number("seed")));
}

void describe_worley(const Call& call, Basis& basis) {
  NoiseSpec& spec = basis.spec;
  spec.family = "worley";
  spec.feature = static_cast<Feature>(call.choice("feature"));
  spec.metric = static_cast<Metric>(call.choice("metric"));
  spec.numbers[0] = call.number("jitter");
  if (spec.feature == Feature::Edge && spec.metric != Metric::Euclidean) {
    fail(call.place_of("metric"), "feature=edge measures to flat borders, which only metric=euclidean has",
         "subtract feature=f1 from feature=f2 instead");
  }
  if (spec.is_vector() && call.function().name != "worley") {
    fail(call.place_of("feature"),
         "feature=" + call.word("feature") + " is a vector, but the basis of " + call.function().name +
             " must give a float",
         "use f1, f2, f3, edge or id");
  }
}

void describe_gabor(const Call& call, Basis& basis) {
  // A Gabor kernel has a fixed width in cells, so the bandwidth sets how many waves fit in one.
  const double ratio = exp2(Value(call.number("bandwidth"))).constant().value_or(2);
  const double cycles = 0.7496 * (ratio + 1) / (ratio - 1);
  basis.spec.family = "gabor";
  basis.spec.numbers[0] = cycles;
  basis.cells_per_unit = call.number("frequency") / cycles;
  if (call.word("direction") == "isotropic") return;

  // With a direction, the numbers are the wave vector.
  basis.spec.alternate = true;
  const std::vector<double> given = call.numbers("direction", call.components("direction"));
  Values direction(given.begin(), given.end());
  if (given.size() == 1) direction = {cos_turns(given[0] / kTau), sin_turns(given[0] / kTau)};
  if (direction.size() > basis.spec.dims || length(direction).is_zero())
    fail(call.place_of("direction"), "'direction' must be an angle, or a vector of the point's space other than zero");
  direction = scaled(normalized(direction), cycles);
  for (size_t axis = 0; axis < direction.size(); ++axis)
    basis.spec.numbers[axis] = direction[axis].constant().value_or(0);
}

void describe_wavelet(const Call& /*call*/, Basis& basis) {
  basis.spec.family = "wavelet";
  basis.cells_per_unit = 2;
}

void describe_blue(const Call& call, Basis& basis) {
  basis.spec.family = "blue_noise";
  const std::vector<double> sides = call.numbers("period", basis.spec.dims, true);
  if (std::accumulate(sides.begin(), sides.end(), 1.0, std::multiplies()) > limits::kMaskCells)
    fail_limit(call.place_of("period"), "the cells in one 'period' of blue noise", limits::kMaskCells);
  std::ranges::copy(sides, basis.spec.numbers.begin());
}

// A tile is not held to the mask's period: a nudge would repeat or drop cells, and a mask can be made to fit instead.
Term sample_mask(const Call& call) {
  const Values point = call.joined(2, 3);
  Basis basis = make_basis(call, call.function(), point.size());
  basis.spec.periods = {};
  return {{basis.at(call.graph(), point)}};
}

Function blue_noise_row() {
  Function row = noise_row("blue_noise", "A void-and-cluster mask for dithering, with one value for each unit cell",
                           {2, 3, {0, 1}, std::to_string(kUsualMaskSide), false, describe_blue},
                           {number_option("period", std::to_string(kUsualMaskSide), 1, 1024,
                                          "The side of the mask, for all axes or each; a tile may take another")});
  row.build = sample_mask;
  return row;
}

}  // namespace

Functions noise_functions() {
  const Option period = number_option("period", "", 0, limits::kPeriod,
                                      "Cells after which the lattice repeats, for all axes or each; 0 for never");
  const Option fade = word_option("fade", {"quintic", "cubic", "linear"}, "The curve that blends lattice points");
  return {
      noise_row(
          "noise", "Perlin's improved noise (2002), exact at seed 0; within 1.04 of 0 up to 3D",
          {1, 4, {-1.54, 1.54}, "256", true, describe_improved},
          {fade, word_option("gradients", {"edges", "corners", "sphere"}, "The set that gradients are drawn from"),
           word_option("hash", {"table", "mod61", "integer"},
                       "Perlin's permutation, Olano's squares, or a hash with no visible period"),
           period}),
      noise_row("classic_noise", "Perlin's original noise (1985), with its random gradients and cubic fade",
                {1, 3, {-0.87, 0.87}, "256", true, describe_classic}, {period}),
      noise_row("modified_noise", "Noise with a computed hash and corner gradients, after Olano (2005)",
                {1, 4, {-2, 2}, "61", true, describe_modified}, {period}),
      noise_row("brick_noise", "The cheap stand-in of GPU Gems section 5.5, from a small complex volume",
                {3, 3, {-1.47, 1.47}, "72", true, describe_brick},
                {word_option("part", {"all", "real", "imaginary"}, "The noise, or one part of the volume behind it")}),
      noise_row("circle_noise", "Table-free 2D noise with gradients in any direction",
                {2, 2, {-0.71, 0.71}, "none", true, describe_circle}, {fade, period}),
      noise_row("osl_noise", "The Perlin noise of Open Shading Language, MaterialX and Blender",
                {1, 4, {-1.29, 1.29}, "none", true, [](const Call&, Basis& b) { b.spec.family = "osl"; }}, {period}),
      noise_row("value_noise", "Random values, blended between lattice points",
                {1, 4, {-1, 1}, "none", true, describe_value}, {fade, period}),
      noise_row("simplex", "Simplex noise, free of creases", {2, 4, {-1, 1}, "none", true, describe_simplex}, {}),
      noise_row("open_simplex", "OpenSimplex2, with the values of FastNoiseLite and Godot for the same seed",
                {2, 3, {-1, 1}, "none", true, describe_open_simplex},
                {{"smooth", "false", "OpenSimplex2S, whose kernels are wider", {"false", "true"}, true, 0, 1}}),
      noise_row(
          "worley", "Distances to feature points, one in each cell (Worley 1996)",
          {2, 4, {0, 2}, "none", true, describe_worley},
          {word_option(
               "feature", {"f1", "f2", "edge", "id", "f3", "center", "local"},
               "Distance to the nearest point (f1), the second (f2), the third (f3) or the cell's border (edge); the "
               "cell's random value (id); or vectors: the nearest point (center), and p less that point (local)"),
           word_option("metric", {"euclidean", "manhattan", "chebyshev"}, "How distance is measured"),
           number_option("jitter", "1", 0, 1, "How far points stray from the centres of their cells"), period}),
      noise_row(
          "gabor",
          "Noise of a chosen frequency, bandwidth and direction (Lagae et al. 2009); its range is 8 deviations, not a "
          "bound",
          {2, 3, {-2, 2}, "none", true, describe_gabor},
          {number_option("frequency", "1", 1e-6, 1e6, "Waves per unit"),
           number_option("bandwidth", "1", 0.1, 4, "The width of the band, in octaves"),
           {"direction", "isotropic", "Which way the waves run: a vector, or an angle in radians", {"isotropic"}}}),
      noise_row("wavelet", "Noise within about one octave (Cook and DeRose 2005)",
                {2, 3, {-2, 2}, "64 in 2D, 16 in 3D", true, describe_wavelet}, {}),
      noise_row("cell", "One random value for each unit cell",
                {1, 4, {0, 1}, "none", false, [](const Call&, Basis& b) { b.spec.family = "cell"; }}, {period}),
      blue_noise_row(),
      noise_row("perm", "Entry i of this seed's permutation of 0 to 255",
                {1, 1, {0, 255}, "256", false, [](const Call&, Basis& b) { b.spec.family = "perm"; }}, {}),
  };
}

}  // namespace nb
