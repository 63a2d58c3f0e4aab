#include "gpu/kernel_source.h"

#include "base/text.h"
#include "codegen/printer.h"

namespace nb {
namespace {

constexpr Language kLanguage = Language::OpenCl;

std::string channel(size_t number) { return "c" + std::to_string(number); }

std::string evaluation(Printer& printer, const Plan& plan, const Size3& subsamples) {
  const Routine& body = *plan.body;
  Words inputs;
  for (const Id id : body.inputs) {
    const Node& input = (*body.graph)[id];
    const TableRef table = plan.tables[input.slot()];
    const std::string word =
        replace_all("table_@[(" + std::to_string(table.index * subsamples[table.axis]) + "u + sub_@) * stride_@ + @]",
                    "@", std::string{"xyz"[table.axis]});
    inputs.push_back(input.type == Type::Float  ? "as_float(" + word + ")"
                     : input.type == Type::Bool ? "(" + word + " != 0u)"
                                                : word);
  }
  Words results;
  const std::string statements = printer.statements(body, inputs, results);
  const bool averages = count_of(subsamples) > 1;
  std::string before;
  std::string inside;
  std::string after;
  for (const auto& [weighted, weight] : plan.divisors)
    after += "  " + channel(weighted) + " /= " + channel(weight) + ";\n";
  for (size_t k = 0; k < results.size(); ++k) {
    before += "  float " + channel(k) + " = 0.0f;\n";
    inside += "  " + channel(k) + (averages ? " += " : " = ") + results[k] + ";\n";
    if (averages && !plan.divisors.contains(k))
      after += "  " + channel(k) + " /= " + std::to_string(count_of(subsamples)) + ".0f;\n";
  }
  for (size_t axis = 3; axis-- > 0;)
    before += replace_all("  for (uint sub_@ = 0; sub_@ < " + std::to_string(subsamples[axis]) + "u; ++sub_@)\n", "@",
                          std::string{"xyz"[axis]});
  return before + "  {\n" + statements + inside + "  }\n" + after;
}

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
  const RoutinePtr encoder = encoder_routine(encodings);
  Words inputs;
  for (const Id id : encoder->inputs) inputs.push_back(channel((*encoder->graph)[id].slot()));
  Words words;
  std::string text = printer.statements(*encoder, inputs, words);
  size_t word = 0;
  size_t start = 0;
  for (size_t e = 0; e < encodings.size(); ++e) {
    const Encoding& encoding = encodings[e];
    const std::string type = encoding.dtype == DType::U8 ? "uchar" : encoding.dtype == DType::F32 ? "float" : "ushort";
    const std::string array = "  ((__global " + type + "*)(output + room * " + std::to_string(start) + "u))[item * " +
                              std::to_string(encoding.channels.size()) + "u + ";
    for (size_t k = 0; k < encoding.channels.size(); ++k)
      text += array + std::to_string(k) + "u] = (" + type + ")" + words[word++] + ";\n";
    text += fault_checks(encoding, e);
    start += encoding.sample_bytes();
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
  Printer printer({kLanguage, "__global const uint* nb_pool", {}, lay_out_device_pool(plan).field_starts});
  const std::string evaluate = evaluation(printer, plan, subsamples);
  const std::string store = storing(printer, encodings);
  return prelude(kLanguage) + printer.definitions() + R"(
__kernel void bake(__global const uint* table_x, __global const uint* table_y, __global const uint* table_z,
                   __global const uint* nb_pool, __global uchar* output, volatile __global uint* faults,
                   uint stride_x, uint stride_y, uint stride_z, uint width, uint z, uint row, uint column, uint count) {
  const uint item = get_global_id(0);
  if (item >= count) return;
  const uint x = (column + item) % width;
  const uint y = row + (column + item) / width;
  const uint room = (count + 3u) / 4u * 4u;
)" + evaluate +
         store + "}\n";
}

}  // namespace nb
