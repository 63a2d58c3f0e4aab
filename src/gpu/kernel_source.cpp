#include "gpu/kernel_source.h"

#include "base/text.h"
#include "codegen/printer.h"

namespace nb {
namespace {

constexpr Language kLanguage = Language::OpenCl;

// The variable that holds a channel of the plan.
std::string channel(size_t number) { return "c" + std::to_string(number); }

std::string for_axis(const std::string& pattern, size_t axis) {
  return replace_all(pattern, "@", std::string{"xyz"[axis]});
}

// An input of the body, read from its axis table. The layout is that of AxisTables::words.
std::string table_read(const Plan& plan, const Node& input, const Size3& subsamples) {
  const TableRef table = plan.tables[input.slot()];
  std::string word = for_axis(
      "table_@[(" + std::to_string(table.index * subsamples[table.axis]) + "u + sub_@) * stride_@ + @]", table.axis);
  if (input.type == Type::Float) return "as_float(" + word + ")";
  if (input.type == Type::Bool) return "(" + word + " != 0u)";
  return word;
}

std::string filter_read(const Plan& plan, uint32_t filter, const Size3& subsamples) {
  const std::set<uint32_t>& all = plan.body->filters_sampled;
  const auto first = static_cast<size_t>(std::distance(all.begin(), all.find(filter))) * count_of(subsamples);
  const std::string plane = std::to_string(first) + "u + (sub_z * " + std::to_string(subsamples[1]) + "u + sub_y) * " +
                            std::to_string(subsamples[0]) + "u + sub_x";
  return "filtered[((" + plane + ") * band_rows + y - band_row) * width + x]";
}

// Leaves the sample's value in each channel's variable.
std::string evaluation(Printer& printer, const Plan& plan, const Size3& subsamples) {
  const Routine& body = *plan.body;
  const size_t channels = body.outputs.size();
  const bool averages = count_of(subsamples) > 1;
  std::string text;

  // The sums, and a loop over each axis's sub-samples.
  for (size_t k = 0; k < channels; ++k) text += "  float " + channel(k) + " = 0.0f;\n";
  for (size_t axis = 3; axis-- > 0;)
    text += for_axis("  for (uint sub_@ = 0; sub_@ < " + std::to_string(subsamples[axis]) + "u; ++sub_@)\n", axis);

  // One sub-sample.
  Words inputs;
  for (const Id id : body.inputs) inputs.push_back(table_read(plan, (*body.graph)[id], subsamples));
  Words results;
  text += "  {\n" + printer.statements(body, inputs, results);
  for (size_t k = 0; k < channels; ++k) text += "  " + channel(k) + (averages ? " += " : " = ") + results[k] + ";\n";
  text += "  }\n";

  // The means. Sums of weights divide before they are divided themselves.
  for (const auto& [weighted, weight] : plan.divisors)
    text += "  " + channel(weighted) + " /= " + channel(weight) + ";\n";
  for (size_t k = 0; averages && k < channels; ++k) {
    if (!plan.divisors.contains(k))
      text += "  " + channel(k) + " /= " + std::to_string(count_of(subsamples)) + ".0f;\n";
  }
  return text;
}

// Notes the sample in the faults of encoding `number`, if it is not finite or is clipped.
std::string fault_checks(const Encoding& encoding, size_t number) {
  const auto [low, high] = encoding.bounds();
  Words broken;
  Words outside;
  for (const size_t k : encoding.channels) {
    broken.push_back("!isfinite(" + channel(k) + ")");
    outside.push_back(channel(k) + " < " + literal_text(kLanguage, low, Type::Float) + " || " + channel(k) + " > " +
                      literal_text(kLanguage, high, Type::Float));
  }
  return "  if (" + join(broken, " || ") + ") atomic_min(faults + " + std::to_string(2 * number) + ", item);\n" +
         "  if (" + join(outside, " || ") + ") atomic_inc(faults + " + std::to_string(2 * number + 1) + ");\n";
}

std::string storing(Printer& printer, const std::vector<Encoding>& encodings) {
  // From channels to words.
  const RoutinePtr encoder = encoder_routine(encodings);
  Words inputs;
  for (const Id id : encoder->inputs) inputs.push_back(channel((*encoder->graph)[id].slot()));
  Words words;
  std::string text = printer.statements(*encoder, inputs, words);

  // Each encoding has its own part of the output.
  size_t word = 0;
  size_t earlier_bytes = 0;  // for one sample, in the encodings before this one
  for (size_t e = 0; e < encodings.size(); ++e) {
    const Encoding& encoding = encodings[e];
    const std::string type = encoding.dtype == DType::U8 ? "uchar" : encoding.dtype == DType::F32 ? "float" : "ushort";
    const std::string array = "  ((__global " + type + "*)(output + padded_count * " + std::to_string(earlier_bytes) +
                              "u))[item * " + std::to_string(encoding.channels.size()) + "u + ";
    for (size_t k = 0; k < encoding.channels.size(); ++k)
      text += array + std::to_string(k) + "u] = (" + type + ")" + words[word++] + ";\n";
    text += fault_checks(encoding, e);
    earlier_bytes += encoding.sample_bytes();
  }
  return text;
}

}  // namespace

DevicePool lay_out_device_pool(const Plan& plan) {
  DevicePool pool{{}, plan.pool.size()};
  for (const uint32_t field : plan.body->fields_read) {
    pool.field_starts[field] = pool.words;
    pool.words += plan.fields.at(field).pixels->values.size();
  }
  return pool;
}

std::string kernel_source(const Plan& plan, const std::vector<Encoding>& encodings, const Size3& subsamples) {
  Printer printer(
      {kLanguage, "__global const uint* nb_pool", {}, lay_out_device_pool(plan).field_starts, [&](uint32_t filter) {
         return filter_read(plan, filter, subsamples);
       }});
  const std::string evaluate = evaluation(printer, plan, subsamples);
  const std::string store = storing(printer, encodings);
  return prelude(kLanguage) + printer.definitions() + R"(
__kernel void bake(__global const uint* table_x, __global const uint* table_y, __global const uint* table_z,
                   __global const uint* nb_pool, __global uchar* output, volatile __global uint* faults,
                   uint stride_x, uint stride_y, uint stride_z, uint width, uint z, uint row, uint column, uint count,
                   __global const float* filtered, uint band_row, uint band_rows) {
  const uint item = get_global_id(0);
  if (item >= count) return;
  const uint x = (column + item) % width;
  const uint y = row + (column + item) / width;
  const uint padded_count = (count + 3u) / 4u * 4u;
)" + evaluate +
         store + "}\n";
}

}  // namespace nb
