// Reading an input image: which copy of it, where, and a Lookup node for each channel.
#include <algorithm>

#include "image/alpha.h"
#include "image/reduce.h"
#include "lang/call.h"

namespace nb {
namespace {

using LookupAxes = std::array<LookupAxis, 2>;

LookupAxis axis_of(const Call& call, const std::string& own_wrap, size_t texels) {
  const bool corners = call.word("sampling") == "corners";
  const std::string wrap = call.given(own_wrap) ? own_wrap : "wrap";
  // Repeating would put the first texel where the last one belongs.
  if (corners && !call.given(wrap)) return {texels, Beyond::Clamp, corners};
  return {texels, static_cast<Beyond>(call.choice(wrap)), corners};
}

// Halves the axis while one sample would step over two texels or more.
void minify(LookupAxis& axis, double rate) {
  while (axis.span() > 1 && rate * static_cast<double>(axis.span()) >= 2) axis.texels -= (axis.span() + 1) / 2;
}

bool is_weighted_by_alpha(const Call& call, const InputImage& input) {
  const bool is_opacity =
      call.given("alpha") ? call.word("alpha") == "opacity" : input.is_color && !call.context().setting.packed_alpha;
  return is_opacity && has_alpha(MapType::Color, input.pixels->channels);
}

// The number of the image, or of a copy as small as the axes say.
uint32_t image_number(const Call& call, const InputImage& input, const LookupAxes& axes) {
  const Size3 size{axes[0].texels, axes[1].texels, input.pixels->size[2]};
  const bool is_smaller = size != input.pixels->size;
  UsedImage wanted{call.expr().args[0].text, input.pixels, {}, is_smaller && is_weighted_by_alpha(call, input)};
  for (size_t k = 0; k < axes.size() && is_smaller; ++k) {
    wanted.rules[k] = {.wraps = axes[k].beyond == Beyond::Repeat,
                       .mirrors = axes[k].beyond == Beyond::Mirror,
                       .corners = axes[k].corners};
  }

  // Calls share a copy that was made in the same way.
  std::vector<UsedImage>& images = call.context().images;
  const auto same = std::ranges::find_if(images, [&](const UsedImage& used) {
    return used.name == wanted.name && used.pixels->size == size && used.rules == wanted.rules &&
           used.weighted == wanted.weighted;
  });
  if (same != images.end()) return static_cast<uint32_t>(same - images.begin());

  if (is_smaller) {
    wanted.pixels = std::make_shared<FloatImage>(
        wanted.weighted ? unweighted(reduced(weighted_by_alpha(*input.pixels), size, wanted.rules))
                        : reduced(*input.pixels, size, wanted.rules));
  }
  images.push_back(wanted);
  return static_cast<uint32_t>(images.size() - 1);
}

// The period is taken off here, by fract, because that is what tiling knows how to close.
Value in_texels(Value coordinate, const LookupAxis& axis, bool nearest) {
  const auto span = static_cast<double>(axis.span());
  const double shift = (axis.corners ? 0 : -0.5) + (nearest ? 0.5 : 0);
  if (axis.beyond == Beyond::Clamp) return fma(coordinate, span, shift);
  const double spans = axis.beyond == Beyond::Mirror ? 2 : 1;
  return fma(fract(coordinate / spans), span * spans, shift);
}

Term image(const Call& call) {
  Context& context = call.context();
  const InputImage input = context.setting.load_image(call.expr().args[0].text);
  const Values uv = call.vector(1, 2, 2);

  // Which copy of the image is read, and where.
  LookupSpec spec;
  spec.axes = {axis_of(call, "wrap_x", input.pixels->size[0]), axis_of(call, "wrap_y", input.pixels->size[1])};
  spec.nearest = call.word("filter") == "nearest";
  Values place;
  for (size_t k = 0; k < spec.axes.size(); ++k) {
    if (!spec.nearest) minify(spec.axes[k], call.rate_of(uv[k]));
    place.push_back(in_texels(uv[k], spec.axes[k], spec.nearest));
  }
  spec.image = image_number(call, input, spec.axes);

  // One look-up for each channel.
  const auto last = static_cast<uint32_t>(input.pixels->channels - 1);
  Term result{{}, input.is_color ? MapType::Color : MapType::Data};
  for (; spec.channel <= last; ++spec.channel) {
    spec.opacity = spec.channel < last && is_weighted_by_alpha(call, input) ? std::optional(last) : std::nullopt;
    result.parts.push_back(make_node(context.graph, Op::Lookup, Type::Float, context.graph.intern(spec), place));
  }
  return result;
}

}  // namespace

Functions image_functions() {
  const Words wraps = {"repeat", "clamp", "mirror"};  // in the order of Beyond
  return {{"image",
           "name, uv",
           "An input image, with as many components as it has channels",
           2,
           2,
           image,
           {word_option("wrap", wraps, "What lies beyond 0 and 1; with sampling=corners the default is clamp"),
            {"wrap_x", "", "Overrides wrap across the image", wraps, false},
            {"wrap_y", "", "Overrides wrap down the image", wraps, false},
            word_option("filter", {"linear", "nearest"}, "How texels are blended"),
            word_option("sampling", {"centers", "corners"}, "With corners, the outer texels lie at exactly 0 and 1"),
            {"alpha",
             "",
             "Whether alpha weights the other channels; by default, as --alpha says for a colour, and packed for data",
             {"opacity", "packed"},
             false}},
           {},
           {{0}}}};
}

}  // namespace nb
