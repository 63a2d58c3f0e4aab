#include <algorithm>

#include "image/reduce.h"
#include "lang/call.h"

namespace nb {
namespace {

// The two texels on either side of a coordinate, and the second one's weight.
struct Taps {
  Values index;
  Value weight;
};

Taps taps_at(Value coordinate, size_t texels, bool repeat, bool nearest) {
  const auto count = static_cast<double>(texels);
  const Value place = fma(repeat ? fract(coordinate) : saturate(coordinate), count, nearest ? 0.0 : -0.5);
  const Value first = floor(place);
  const Values index = repeat
                           ? Values{select(first < 0.0, count - 1, first), select(first < count - 1, first + 1.0, 0.0)}
                           : Values{first, first + 1.0};
  return {{to_int(confine(index[0], 0.0, count - 1)), to_int(confine(index[1], 0.0, count - 1))},
          nearest ? 0.0 : place - first};
}

// Halves the image while one sample would step over two texels or more.
uint32_t enrol(const Call& call, const std::shared_ptr<const FloatImage>& pixels, const Values& uv) {
  Context& context = call.context();
  const std::string& name = call.expr().args[0].text;
  Size3 size = pixels->size;
  for (size_t axis = 0; axis < 2 && call.word("filter") == "linear"; ++axis) {
    const double rate = context.linear(uv[axis].id_in(context.graph)).fastest();
    while (size[axis] > 1 && rate * static_cast<double>(size[axis]) >= 2) size[axis] /= 2;
  }
  const bool wrapped = size != pixels->size && call.word("wrap") == "repeat";
  const auto same = std::ranges::find_if(context.images, [&](const UsedImage& used) {
    return used.name == name && used.pixels->size == size && used.wrapped == wrapped;
  });
  if (same != context.images.end()) return static_cast<uint32_t>(same - context.images.begin());
  context.images.push_back({name,
                            size == pixels->size ? pixels
                                                 : std::make_shared<FloatImage>(
                                                       reduced(*pixels, size, {AxisRule{wrapped}, AxisRule{wrapped}})),
                            wrapped});
  return static_cast<uint32_t>(context.images.size() - 1);
}

Term image(const Call& call) {
  const InputImage input = call.context().setting.load_image(call.expr().args[0].text);
  const Values uv = call.vector(1, 2, 2);
  const uint32_t number = enrol(call, input.pixels, uv);
  const FloatImage& pixels = *call.context().images[number].pixels;
  const auto taps = [&](size_t axis) {
    return taps_at(uv[axis], pixels.size[axis], call.word("wrap") == "repeat", call.word("filter") == "nearest");
  };
  const Taps across = taps(0);
  const Taps down = taps(1);
  Term result{{}, input.is_color ? MapType::Color : MapType::Data};
  for (uint32_t channel = 0; channel < pixels.channels; ++channel) {
    const auto texel = [&](size_t column, size_t row) {
      return make_node(call.graph(), Op::Texel, Type::Float, number * 4 + channel,
                       {across.index[column], down.index[row]});
    };
    const auto line = [&](size_t row) { return lerp(texel(0, row), texel(1, row), across.weight); };
    result.parts.push_back(lerp(line(0), line(1), down.weight));
  }
  return result;
}

}  // namespace

Functions image_functions() {
  return {{"image",
           "name, uv",
           "An input image, with as many components as it has channels",
           2,
           2,
           image,
           {word_option("wrap", {"repeat", "clamp"}, "What lies beyond 0 and 1"),
            word_option("filter", {"linear", "nearest"}, "How texels are blended")}}};
}

}  // namespace nb
