// `golden [PRESET...]` prints a hash of small renders of every noise, and of those presets or else all.
// It fails if two instruction sets disagree.
// It needs no image library, so it also runs cross-compiled.
#include <algorithm>
#include <cstdio>

#include "base/hash.h"
#include "blocks/block_encoder.h"
#include "cpu/cpu_backend.h"
#include "settle/settle.h"

namespace nb {
namespace {

uint64_t hash_of(const Order& order, const KernelSet& kernels) {
  Job job = make_job(order);
  job.request.isa = kernels.name;
  job.request.threads = 1;
  uint64_t hash = 0;
  for (const auto& entry : job.preset->maps) {
    job.request.map = entry.first;
    const Picture picture = render_picture(settle_picture(job));
    const FloatImage& image = picture.samples;
    hash = hash_bytes({reinterpret_cast<const char*>(image.values.data()), image.values.size() * sizeof(float)}, hash);
    for (const DType dtype : {DType::U16, DType::F16}) {
      const Bytes bytes = encode_image(image, {std::vector<size_t>(image.channels), dtype, picture.map.type});
      hash = hash_bytes(std::string(bytes.begin(), bytes.end()), hash);
    }
  }
  return hash;
}

bool print_hash(const std::string& source, bool is_expression) {
  Order order{is_expression ? Text::standalone("-e", source) : Text{source}, is_expression};
  order.options = Json::object({{"size", "40x20"}});
  // A flat image would show only the face of a cloud's box, which is empty.
  if (keys_of(make_job(order).preset->maps) == Words{"density"}) order.options = Json::object({{"size", "12x10x8"}});
  const uint64_t hash = hash_of(order, *instruction_sets().front());
  std::printf("%s %s\n", hex_text(hash).c_str(), source.c_str());
  // The presets are made of the same noises, and would only take longer.
  bool agree = true;
  for (const KernelSet* kernels : std::span(instruction_sets()).subspan(1))
    agree = agree && (!is_expression || hash_of(order, *kernels) == hash);
  if (!agree) std::fprintf(stderr, "instruction sets disagree on %s\n", source.c_str());
  return agree;
}

// Blocks of every contrast, from flat to full. Every other one is opaque.
void print_block_hashes() {
  constexpr size_t kBlocks = 1021;
  Random random(1);
  Bytes texels(kBlocks * 64);
  for (size_t i = 0; i < texels.size(); ++i) {
    const size_t block = i / 16 % kBlocks;
    const uint64_t value = scramble(block * 4 + i % 4) + random.below(1U << block % 9);
    texels[i] = i % 4 == 3 && block % 2 == 0 ? 255 : static_cast<uint8_t>(value);
  }
  using enum BlockCodec;
  for (const auto& [codec, name] : {std::pair{Bc1, "bc1"}, {Bc3, "bc3"}, {Bc4, "bc4"}, {Bc5, "bc5"}, {Bc7, "bc7"}}) {
    Bytes bytes(kBlocks * block_bytes(codec));
    encode_block_row(codec, texels, kBlocks, bytes.data());
    std::printf("%s %s\n", hex_text(hash_bytes(std::string(bytes.begin(), bytes.end()), 0)).c_str(), name);
  }
}

bool print_hashes(const Words& presets) {
  print_block_hashes();
  Words expressions = {
      "vec4(sin(x * 99 * y), exp(x * y * 9), pow(x * y, 1.7), atan(x - 0.5, y - 0.5))",
      "vec3(min(x * y, -0 * x), log(x + y), sqrt(x * y) / (x + y))",
      "normal(iterate(v, x * y, 99, v + 0.01 * noise(v, x)) + least(k, 300, sin(x * k) + y * noise(k * 0.3)))",
      "scatter(p.xy * 5, q, id, vec4(q, id, fill(star(q, 5, 0.9, 0.4))), combine=over, count=2)",
      "scatter(p * 5, q, id, vec2(id - length(q), random(id)))",
      "f = noise(p * 5); vec4(blur(f, 0.05), blur(f, 0.3), curvature(f, 0.05), at(blur(f, 0.1 * x, limit=0.1), p.yx))",
      "f = noise(p * 5); vec4(occlusion(f * 0.1, 0.3), distance_to(f + 0.5, 0.2), grow(f, 0.1), levels(f))",
      "f = noise(p * 5); vec3(smear(f, vec2(0.1, 0.2)), smear(f, vec2(f, 0.1), limit=0.3), equalize(f))",
      "vec4(bricks(p * 5, bond=herringbone), hexagons(p * 5), weave(p * 9, feature=height), cracks(p * 2))"};
  for (const Function& function : all_functions()) {
    for (size_t dims = 1; function.noise && dims <= function.noise->max_dims; ++dims) {
      const std::string noise = function.name + "(vec4(p * 5 - 2.3, 0.4)." + std::string("xyzw", dims);
      if (dims >= function.noise->min_dims)
        expressions.push_back(replace_all("vec3(@), @ + x * y, seed=3), gradient(@)).x)", "@", noise));
    }
  }
  bool agree = true;
  for (const std::string& expression : expressions) agree = print_hash(expression, true) && agree;
  for (const BuiltInPreset& preset : built_in_presets()) {
    if (preset.name == "tools") continue;  // a library
    if (presets.empty() || std::ranges::count(presets, preset.name) > 0) print_hash(std::string(preset.name), false);
  }
  return agree;
}

}  // namespace
}  // namespace nb

int main(int argc, char** argv) {
  try {
    return nb::print_hashes(nb::Words(argv + 1, argv + argc)) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
