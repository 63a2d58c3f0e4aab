#include "analysis/sheet.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "image/reduce.h"

namespace nb {
namespace {

constexpr size_t kPanel = 512;
constexpr size_t kMargin = 32;
constexpr double kDecades = 5;

using Color = std::array<float, 3>;
constexpr Color kGrid = {0.24F, 0.25F, 0.29F};
constexpr Color kInk = {0.8F, 0.8F, 0.82F};

class Canvas {
 public:
  FloatImage image{{3 * kPanel, kPanel, 1}, 3, std::vector<float>(9 * kPanel * kPanel, 0.09F)};

  void fill(size_t x, size_t y, size_t width, size_t height, const Color& color) {
    for (size_t row = y; row < std::min(y + height, kPanel); ++row) {
      for (size_t column = x; column < std::min(x + width, 3 * kPanel); ++column)
        std::ranges::copy(color, &image.values[(row * 3 * kPanel + column) * 3]);
    }
  }

  // Each glyph is five rows of three dots, one octal digit to a row.
  void label(size_t x, size_t y, const std::string& text) {
    constexpr std::string_view kKnown = "0123456789-.e+";
    constexpr std::array<unsigned, 14> kGlyphs = {075557, 026227, 071747, 071717, 055711, 074717, 074757,
                                                  071111, 075757, 075717, 000700, 000002, 007743, 002720};
    for (const char c : text) {
      for (size_t dot = 0; dot < 15; ++dot) {
        if ((kGlyphs.at(kKnown.find(c)) >> (14 - dot) & 1U) != 0) fill(x + dot % 3 * 2, y + dot / 3 * 2, 2, 2, kInk);
      }
      x += 8;
    }
  }
};

// From 0 at five decades below the peak to 1 at the peak.
double log_scaled(double power, double peak) {
  return power > 0 ? std::clamp(1 + std::log10(power / peak) / kDecades, 0.0, 1.0) : 0;
}

void draw_texture(Canvas& canvas, const FloatImage& texture) {
  const size_t side = std::min(texture.size[0], kPanel);
  const FloatImage shown = reduced(texture, {side, side, 1}, {});
  for (size_t i = 0; i < kPanel * kPanel; ++i) {
    const float* const color = &shown.values[(i / kPanel * side / kPanel * side + i % kPanel * side / kPanel) * 3];
    canvas.fill(i % kPanel, i / kPanel, 1, 1, {color[0], color[1], color[2]});
  }
}

// Shows frequencies up to `reach` cycles, so that a narrow spectrum still fills its panel.
void draw_power(Canvas& canvas, const Spectrum& spectrum, size_t reach, double units) {
  const size_t first = spectrum.side() / 2 - reach;
  const auto at = [&](size_t i) {
    return spectrum.power(first + i % kPanel * 2 * reach / kPanel, first + i / kPanel * 2 * reach / kPanel);
  };
  double peak = 0;
  for (size_t i = 0; i < kPanel * kPanel; ++i) peak = std::max(peak, at(i));
  for (size_t i = 0; i < kPanel * kPanel; ++i) {
    const auto heat = static_cast<float>(log_scaled(at(i), peak));
    canvas.fill(kPanel + i % kPanel, i / kPanel, 1, 1,
                {std::min(1.0F, 1.5F * heat * heat), heat * heat * heat,
                 0.1F + 0.9F * heat * (1 - heat) + 0.5F * std::pow(heat, 8.0F)});
  }
  const std::string edge = number_text(static_cast<double>(reach) / units, 4);
  canvas.label(2 * kPanel - 8 * edge.size() - 4, kPanel / 2 - 5, edge);
}

void draw_radial(Canvas& canvas, const std::vector<double>& radial, double units) {
  constexpr size_t kLeft = 2 * kPanel + kMargin + 8;
  constexpr size_t kPlotSide = kPanel - 2 * kMargin;
  const double octaves = std::log2(static_cast<double>(radial.size() - 1));
  const double peak = *std::max_element(radial.begin() + 1, radial.end());

  // The grid: decibels down the side, and octaves of frequency along the foot.
  for (int decade = 0; decade <= kDecades; ++decade) {
    const size_t y = kMargin + static_cast<size_t>(decade * (kPlotSide / kDecades));
    canvas.fill(kLeft, y, kPlotSide, 1, kGrid);
    canvas.label(kLeft - 30, y - 5, std::to_string(-10 * decade));
  }
  for (int octave = 0; octave <= octaves; ++octave) {
    const size_t x = kLeft + static_cast<size_t>(octave / octaves * kPlotSide);
    const std::string text = number_text(std::exp2(octave) / units, 3);
    canvas.fill(x, kMargin, 1, kPlotSide, kGrid);
    canvas.label(x - 4 * text.size(), kMargin + kPlotSide + 8, text);
  }

  // The curve, with each column joined to the one before.
  size_t previous = 0;
  for (size_t x = 0; x < kPlotSide; ++x) {
    const double cycles = std::exp2(static_cast<double>(x) / kPlotSide * octaves);
    const auto below = static_cast<size_t>(cycles);
    const size_t y = kMargin + static_cast<size_t>(
                                   (1 - std::lerp(log_scaled(radial[below], peak), log_scaled(radial[below + 1], peak),
                                                  cycles - std::floor(cycles))) *
                                   kPlotSide);
    if (x > 0)
      canvas.fill(kLeft + x, std::min(y, previous), 2, std::max(y, previous) - std::min(y, previous) + 2,
                  {1, 0.72F, 0.3F});
    previous = y;
  }
}

}  // namespace

FloatImage draw_sheet(const FloatImage& texture, const Spectrum& spectrum, double units) {
  // Zoom in for as long as the outer half of the spectrum is nearly dark.
  const std::vector<double> radial = spectrum.radial();
  const double peak = std::ranges::max(radial);
  size_t reach = spectrum.side() / 2;
  while (reach > 8 && std::all_of(radial.begin() + static_cast<std::ptrdiff_t>(reach / 2), radial.end(),
                                  [&](double power) { return log_scaled(power, peak) < 0.2; }))
    reach /= 2;

  Canvas canvas;
  draw_texture(canvas, texture);
  draw_power(canvas, spectrum, reach, units);
  draw_radial(canvas, radial, units);
  return std::move(canvas.image);
}

}  // namespace nb
