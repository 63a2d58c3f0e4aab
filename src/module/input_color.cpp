#include "module/input_color.h"

#include <OpenImageIO/strutil.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "module/input_decoders.h"

namespace nb {
namespace {

using Curve = std::function<double(double)>;
using Matrix = std::array<Point, 3>;

// From the XYZ of profiles, whose white is D50, to linear sRGB.
constexpr Matrix kSrgbFromXyz = {Point{3.1338561, -1.6168667, -0.4906146}, Point{-0.9787684, 1.9161415, 0.0334540},
                                 Point{0.0719453, -0.2289914, 1.4052427}};
// Red, green, blue and white, each as x and y.
constexpr std::array<float, 8> kSrgbChromaticities = {0.64F, 0.33F, 0.3F, 0.6F, 0.15F, 0.06F, 0.3127F, 0.329F};

struct ColorSpace {
  std::array<Curve, 3> curves{};
  std::optional<Matrix> to_srgb{};  // when its primaries are not sRGB's
};

// An ICC profile of the kind that holds curves and primaries.
class Profile {
 public:
  explicit Profile(std::string_view bytes) : bytes_(bytes) {}

  // Throws when the profile is of another kind.
  ColorSpace space() const {
    if (bytes_.size() > 20 && bytes_.substr(16, 4) == "GRAY") return {{curve("kTRC"), curve("kTRC"), curve("kTRC")}};
    ColorSpace space{{curve("rTRC"), curve("gTRC"), curve("bTRC")}};
    const std::array<size_t, 3> primaries = {tag("rXYZ"), tag("gXYZ"), tag("bXYZ")};
    Matrix matrix{};
    double strayed = 0;
    for (size_t row = 0; row < 3; ++row) {
      for (size_t column = 0; column < 3; ++column) {
        for (size_t k = 0; k < 3; ++k)
          matrix[row][column] += kSrgbFromXyz[row][k] * fixed_point(primaries[column] + 8 + 4 * k);
        strayed = std::max(strayed, std::abs(matrix[row][column] - (row == column ? 1 : 0)));
      }
    }
    if (strayed > 0.005) space.to_srgb = matrix;
    return space;
  }

 private:
  uint32_t number(size_t at, size_t size) const { return number_at(bytes_, at, size, true); }
  double fixed_point(size_t at) const { return static_cast<int32_t>(number(at, 4)) / 65536.0; }

  size_t tag(std::string_view name) const {
    for (size_t k = 0; k < number(128, 4); ++k) {
      if (number(132 + 12 * k, 4) == number_at(name, 0, 4, true)) return number(136 + 12 * k, 4);
    }
    throw std::runtime_error("the profile lacks a tag");
  }

  Curve curve(std::string_view name) const {
    const size_t at = tag(name);
    if (number(at, 4) == number_at("para", 0, 4, true)) return parametric_curve(at);
    const size_t count = number(at + 8, 4);
    if (count < 2)
      return [power = count == 0 ? 1 : number(at + 12, 2) / 256.0](double x) { return std::pow(x, power); };
    std::vector<double> table;
    for (size_t k = 0; k < count; ++k) table.push_back(number(at + 12 + 2 * k, 2) / 65535.0);
    return [table](double x) {
      const double place = x * static_cast<double>(table.size() - 1);
      const size_t below = std::min(static_cast<size_t>(place), table.size() - 2);
      return std::lerp(table[below], table[below + 1], place - static_cast<double>(below));
    };
  }

  // (a x + b)^g + e from d upward, and c x + f below. The shorter forms leave terms out.
  Curve parametric_curve(size_t at) const {
    constexpr std::array<size_t, 5> kTerms = {1, 3, 4, 5, 7};
    const size_t form = number(at + 8, 2);
    if (form >= kTerms.size()) throw std::runtime_error("the profile has an unknown curve");
    std::array<double, 7> terms = {1, 1};
    for (size_t k = 0; k < kTerms[form]; ++k) terms[k] = fixed_point(at + 12 + 4 * k);
    if (form == 2) std::swap(terms[3], terms[5]);
    return [terms](double x) {
      const auto [g, a, b, c, d, e, f] = terms;
      return x >= d ? std::pow(std::max(a * x + b, 0.0), g) + e : c * x + f;
    };
  }

  std::string_view bytes_;
};

bool is_like_srgb(const Curve& curve) {
  return std::ranges::all_of(std::array{0.1, 0.25, 0.5, 0.75},
                             [&](double x) { return std::abs(curve(x) - std::pow((x + 0.055) / 1.055, 2.4)) < 0.001; });
}

// Floats are linear whatever their profile's curves, as they are without one.
void convert(const ColorSpace& space, ReadImage& image) {
  if (!space.to_srgb && std::ranges::all_of(space.curves, is_like_srgb)) return;

  // Tabulate each curve at 16 bits.
  std::array<std::vector<float>, 3> levels;
  for (size_t k = 0; k < 3 && image.traits.is_integer; ++k) {
    for (int level = 0; level <= 65535; ++level)
      levels[k].push_back(static_cast<float>(space.curves[k](level / 65535.0)));
  }

  // Take each pixel through the curves, and then to the primaries of sRGB.
  const size_t colors = image.pixels.channels < 3 ? 1 : 3;
  for (size_t at = 0; at < image.pixels.values.size(); at += image.pixels.channels) {
    float* const color = &image.pixels.values[at];
    for (size_t k = 0; k < colors && image.traits.is_integer; ++k)
      color[k] = levels[k][static_cast<size_t>(std::lround(std::clamp(color[k], 0.0F, 1.0F) * 65535))];
    if (!space.to_srgb || colors == 1) continue;
    const Point own = {color[0], color[1], color[2]};
    for (size_t k = 0; k < 3; ++k) {
      const Point& row = (*space.to_srgb)[k];
      color[k] = static_cast<float>(row[0] * own[0] + row[1] * own[1] + row[2] * own[2]);
    }
  }
  image.traits.is_srgb = false;
}

bool has_other_primaries(const OIIO::ImageSpec& spec) {
  std::array<float, 8> found = kSrgbChromaticities;
  spec.getattribute("chromaticities", OIIO::TypeDesc(OIIO::TypeDesc::FLOAT, 8), found.data());
  return !std::ranges::equal(found, kSrgbChromaticities, [](float a, float b) { return std::abs(a - b) < 0.002F; });
}

}  // namespace

void apply_color_tags(const OIIO::ImageSpec& spec, ReadImage& image) {
  image.traits.is_srgb = image.traits.is_integer;
  const auto ignore = [&](const std::string& what) {
    image.warnings.push_back("has " + what + ", which is not applied; convert it to sRGB, or read it as data");
  };

  // A profile overrules other tags.
  if (const OIIO::ParamValue* profile = spec.find_attribute("ICCProfile")) {
    try {
      convert(Profile({static_cast<const char*>(profile->data()), profile->type().size()}).space(), image);
    } catch (const std::runtime_error&) {
      ignore("a colour profile without plain curves and primaries");
    }
    return;
  }

  const std::string name = spec.get_string_attribute("oiio:ColorSpace");
  if (name == "KodakLog") ignore("a logarithmic encoding");
  if (has_other_primaries(spec) || spec.get_int_attribute("png:OtherColorSpace") != 0)
    ignore("a colour space other than sRGB");
  // Writers that mean sRGB have long said 2.2.
  const double gamma = OIIO::Strutil::iequals(name, "linear") ? 1 : spec.get_float_attribute("oiio:Gamma", 2.2F);
  if (!image.traits.is_integer || !(gamma > 0) || std::abs(gamma - 2.2) < 0.03) return;
  const Curve power = [gamma](double x) { return std::pow(x, gamma); };
  convert({{power, power, power}}, image);
}

}  // namespace nb
