#include "export/shader.h"

#include <algorithm>

#include "engine/measurements.h"
#include "graph/leaves.h"
#include "lang/compiler.h"
#include "material/at_point.h"
#include "material/filters.h"
#include "plan/lower.h"
#include "render/passes.h"

namespace nb {
namespace {

constexpr size_t kLargestQuickTable = 4096;

using Slots = std::map<std::string, uint32_t>;

// A parameter stays open unless something must know its value: a count of octaves, or a frequency that has to tile.
Slots open_parameters(MaterialSpec spec, const SamplingSpec& sampling) {
  constexpr size_t kMostOpen = 48;
  Slots& open = spec.open_params;
  if (sampling.cross_fades) return open;  // its means are measured
  uint32_t slot = slot_of(Leaf::Parameter);
  for (auto entry = spec.params.begin(); entry != spec.params.end() && slot < slot_of(Leaf::Parameter) + 4 * kMostOpen;
       ++entry, slot += 4) {
    try {
      open[entry->first] = slot;
      lay_out(compile_material(spec, sampling), spec, sampling);
    } catch (const Error&) {
      open.erase(entry->first);
    }
  }
  return open;
}

// The maps as functions of the point p, the time and the open parameters.
Texture shader_texture(const MaterialSpec& spec, const SamplingSpec& sampling) {
  const Material material = lay_out(compile_material(spec, sampling), spec, sampling);
  refuse_filters(material, "a shader sees one point at a time",
                 "render the map to a texture, or pick another with --map");
  Graph& graph = *material.graph;
  Texture texture = place_at_point(material, sampling, leaves(graph, Leaf::Position));
  if (texture.surveys.empty()) return texture;

  // A shader cannot measure, so it keeps what holds at the time of the export.
  const std::vector<Reduction> surveys = survey_passes(texture);
  std::map<Id, Id> constants;
  for (const double number : Measurements(surveys, {}).at(sampling.time))
    constants.emplace(leaf(graph, Leaf::Measured, constants.size()).id(), graph.constant(number));
  texture.set_channels(graph.substitute(texture.channels(), constants));
  return texture;
}

class Exporter {
 public:
  Exporter(const MaterialSpec& spec, Texture texture, Language language)
      : spec_(spec),
        texture_(std::move(texture)),
        language_(language),
        is_glsl_(language == Language::Glsl),
        printer_({language,
                  is_glsl_ ? "" : "__constant uint* nb_pool",
                  [this](TexelSource which, const std::string& x, const std::string& y) { return texel(which, x, y); },
                  {},
                  {},
                  is_glsl_ ? Words{} : image_names()}) {}

  Shader run(bool table_apart) {
    const Lowered lowered = lower(*texture_.graph, texture_.channels(), texture_.fields, Lowering::Shader);
    texture_.set_channels(lowered.channels);
    Shader shader{"", {}, keys_of(spec_.open_params), texture_.warnings};
    std::string functions;
    for (const Map& map : texture_.maps)
      functions +=
          function(map, shader.functions.emplace_back(identifier(spec_.preset->document.name + "_" + map.name)));
    shader.source = heading() + prelude(language_) + "\n" +
                    (table_apart ? table_texture(lowered.pool, shader.table) : pool(lowered.pool)) + samplers() +
                    printer_.definitions() + functions;
    if (is_glsl_ && !table_apart && lowered.pool.size() > kLargestQuickTable) {
      shader.warnings.push_back({"the shader holds a table of " + std::to_string(lowered.pool.size()) +
                                     " words, which some drivers take minutes to compile",
                                 {},
                                 "--table FILE moves it to a texture"});
    }
    return shader;
  }

 private:
  // Only letters, digits and single underscores, clear of the names that the languages and the helpers reserve.
  std::string identifier(const std::string& wanted) {
    if (identifiers_.contains(wanted)) return identifiers_[wanted];
    std::string name;
    for (const char c : wanted.substr(0, 200)) {
      const bool is_plain = c != '_' && (is_letter(c) || is_digit(c));
      if (is_plain || (!name.empty() && name.back() != '_')) name += is_plain ? c : '_';
    }
    const Words reserved = {"gl",    "nb",     "cl",   "as",    "get", "convert", "native", "half", "fast", "read",
                            "write", "atomic", "atom", "async", "m",   "flt",     "dbl",    "clk",  "int",  "uint"};
    if (name.find('_') == std::string::npos || is_digit(name[0]) ||
        contains(reserved, lowercase(name.substr(0, name.find('_')))))
      name = "texture_" + name;
    if (name.ends_with('_')) name += "0";
    while (taken_.contains(name) || taken_.contains(name + "_with")) name += "0";
    taken_.insert({name, name + "_with"});
    return identifiers_[wanted] = name;
  }

  std::string vector_type(size_t size) const {
    return size == 1 ? "float" : (is_glsl_ ? "vec" : "float") + std::to_string(size);
  }

  std::string vector_of(const Words& parts) const {
    if (parts.size() == 1) return parts[0];
    return (is_glsl_ ? vector_type(parts.size()) : "(" + vector_type(parts.size()) + ")") + "(" + join(parts, ", ") +
           ")";
  }

  std::string image_name(size_t number) {
    const std::string& name = texture_.fields[number].name;
    const bool has_copies = std::ranges::count(texture_.fields, name, &InputField::name) > 1;
    return identifier("image_" + name + (has_copies ? "_" + std::to_string(number) : ""));
  }

  Words image_names() {
    Words names;
    for (size_t k = 0; k < texture_.fields.size(); ++k) names.push_back(image_name(k));
    return names;
  }

  std::string texel(TexelSource which, const std::string& x, const std::string& y) {
    const FloatImage& image = *texture_.fields[which.field].pixels;
    if (is_glsl_)
      return "texelFetch(" + image_name(which.field) + ", ivec2(" + x + ", " + y + "), 0)." + "rgba"[which.channel];
    return image_name(which.field) + "[(" + y + " * " + std::to_string(image.size[0]) + "u + " + x + ") * " +
           std::to_string(image.channels) + "u + " + std::to_string(which.channel) + "u]";
  }

  std::string heading() {
    Words fixed;
    for (const auto& entry : spec_.params) {
      if (!spec_.open_params.contains(entry.first)) fixed.push_back(entry.first);
    }
    std::string text =
        std::string("// Exported by noisebake as ") +
        (is_glsl_ ? "GLSL 3.30 or ES 3.00: put your #version line above it.\n" : "OpenCL C 1.2.\n") +
        "// Each function takes a point of the solid and the time. Colours are linear, and normals are unit vectors.\n"
        "// The form that ends in _with also takes the parameters.\n";
    if (!fixed.empty())
      text += "// These are built in, because the code depends on their values: " + join(fixed, ", ") + ".\n";
    for (size_t k = 0; k < texture_.fields.size(); ++k) {
      const FloatImage& image = *texture_.fields[k].pixels;
      text += "// " + image_name(k) + ": " + std::to_string(image.size[0]) + "x" + std::to_string(image.size[1]) +
              " texels of " + vector_type(image.channels) + ", linear, top row first.\n";
    }
    return text + (is_glsl_ ? "#ifdef GL_ES\nprecision highp float;\nprecision highp int;\n#endif\n" : "");
  }

  std::string pool(const Pool& words) const {
    if (words.empty()) return "";
    const std::string count = "[" + std::to_string(words.size()) + "]";
    std::string text =
        is_glsl_ ? "const uint nb_pool" + count + " = uint" + count + "(" : "__constant uint nb_pool" + count + " = {";
    for (size_t k = 0; k < words.size(); ++k)
      text += (k == 0 ? "" : ",") + std::string(k % 16 == 0 ? "\n  " : " ") + std::to_string(words[k]) + "u";
    return text + (is_glsl_ ? ");\n#define nb_read(i) nb_pool[i]\n\n" : "};\n\n");
  }

  static std::string table_texture(Pool words, std::string& bytes) {
    if (words.empty()) return "";
    words.resize((words.size() + 255) / 256 * 256);
    bytes.assign(reinterpret_cast<const char*>(words.data()), words.size() * sizeof(uint32_t));
    return "uniform highp usampler2D nb_pool;  // the --table file, as 256x" + std::to_string(words.size() / 256) +
           " texels of R32UI\n"
           "#define nb_read(i) texelFetch(nb_pool, ivec2((i) & 255u, (i) >> 8), 0).r\n\n";
  }

  std::string samplers() {
    std::string text;
    for (size_t k = 0; is_glsl_ && k < texture_.fields.size(); ++k)
      text += "uniform highp sampler2D " + image_name(k) + ";\n\n";
    return text;
  }

  std::string input_name(uint32_t slot) {
    if (slot < slot_of(Leaf::Parameter)) return slot == slot_of(Leaf::Time) ? "t" : std::string("p.") + "xyz"[slot];
    const uint32_t component = (slot - slot_of(Leaf::Parameter)) % 4;
    const std::string& name = std::ranges::find(spec_.open_params, slot - component, &Slots::value_type::second)->first;
    return identifier("param_" + name) +
           (spec_.params.at(name).numbers.size() > 1 ? std::string(".") + "xyzw"[component] : "");
  }

  std::string function(const Map& map, const std::string& name) {
    const RoutinePtr routine = make_routine(name, texture_.graph, map.channels);
    Words inputs;
    for (const Id id : routine->inputs) inputs.push_back(input_name((*texture_.graph)[id].slot()));
    Words results;
    const std::string statements = printer_.statements(*routine, inputs, results);
    std::string common = vector_type(3) + " p, float t";
    std::string forwarded = "p, t";
    for (size_t k = 0; !is_glsl_ && k < texture_.fields.size(); ++k) {
      common += ", __global const float* " + image_name(k);
      forwarded += ", " + image_name(k);
    }
    std::string parameters;
    for (const auto& entry : spec_.open_params) {
      Words numbers;
      for (const Value& part : parameter_term(spec_.params.at(entry.first)).parts)
        numbers.push_back(literal_text(language_, part.constant().value_or(0), Type::Float));
      parameters += ", " + vector_type(numbers.size()) + " " + identifier("param_" + entry.first);
      forwarded += ", " + vector_of(numbers);
    }
    const std::string head = vector_type(results.size()) + " " + name;
    return head + "_with(" + common + parameters + ") {\n" + statements + "  return " + vector_of(results) +
           ";\n}\n\n" + head + "(" + common + ") { return " + name + "_with(" + forwarded + "); }\n" +
           (is_glsl_ ? head + "(vec3 p) { return " + name + "(p, " +
                           literal_text(language_, texture_.sampling.time, Type::Float) + "); }\n\n"
                     : "\n");
  }

  const MaterialSpec& spec_;
  Texture texture_;
  Language language_;
  bool is_glsl_;

  std::map<std::string, std::string> identifiers_;
  std::set<std::string> taken_;
  Printer printer_;
};

}  // namespace

Shader export_shader(MaterialSpec spec, const SamplingSpec& sampling, Language language, bool table_apart) {
  spec.is_for_shader = true;
  // A mistake in the preset ends the export here, and not once for each parameter that is tried.
  lay_out(compile_material(spec, sampling), spec, sampling);
  spec.open_params = open_parameters(spec, sampling);
  return Exporter(spec, shader_texture(spec, sampling), language).run(table_apart);
}

}  // namespace nb
