#include "base/text.h"
#include "output/package.h"

namespace nb {
namespace {

std::string escaped_for_xml(std::string text) {
  for (const auto& [plain, entity] : {std::pair("&", "&amp;"), {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}})
    text = replace_all(text, plain, entity);
  return text;
}

// An element's name has only ASCII letters, digits and underscores.
std::string element_name(const std::string& name) {
  std::string made = "M_";
  for (const char c : name) made += static_cast<uint8_t>(c) < 0x80 && (is_letter(c) || is_digit(c)) ? c : '_';
  return made;
}

std::string input_tag(const std::string& name, const std::string& type, const std::string& attributes) {
  return "    <input name=\"" + name + "\" type=\"" + type + "\" " + attributes + " />\n";
}

std::string constant_input(const std::string& name, const std::string& type, const std::string& value) {
  return input_tag(name, type, "value=\"" + escaped_for_xml(value) + "\"");
}

// A node that has been written.
struct MaterialNode {
  std::string name;
  std::string type;

  std::string as_input(const std::string& input) const { return input_tag(input, type, "nodename=\"" + name + "\""); }
};

class MaterialXWriter {
 public:
  explicit MaterialXWriter(const PackagedMaterial& material)
      : material_(material), prefix_(element_name(material.name)) {}

  std::string document() {
    std::string shaders =
        add("standard_surface", "surface", "surfaceshader", surface_inputs()).as_input("surfaceshader");
    if (material_.displacement && has("height"))
      shaders += displacement(*material_.displacement).as_input("displacementshader");
    add("surfacematerial", "", "material", shaders);
    return "<?xml version=\"1.0\"?>\n<materialx version=\"1.38\" colorspace=\"lin_rec709\">\n" + nodes_ +
           "</materialx>\n";
  }

 private:
  bool has(const std::string& role) const { return material_.textures.contains(role); }

  MaterialNode add(const std::string& category, const std::string& name, const std::string& type,
                   const std::string& inputs) {
    MaterialNode node{name.empty() ? prefix_ : prefix_ + "_" + name, type};
    nodes_ +=
        "  <" + category + " name=\"" + node.name + "\" type=\"" + type + "\">\n" + inputs + "  </" + category + ">\n";
    return node;
  }

  // Only colour types have a colour space, so data is read as vectors.
  MaterialNode image(const std::string& role, const std::string& type) {
    const PackagedTexture& texture = material_.textures.at(role);
    const std::string space = type.starts_with("color") ? " colorspace=\"srgb_texture\"" : "";
    std::string inputs = input_tag("file", "filename", "value=\"" + escaped_for_xml(texture.file_name) + "\"" + space);
    if (!material_.wraps[0]) inputs += constant_input("uaddressmode", "string", "clamp");
    if (!material_.wraps[1]) inputs += constant_input("vaddressmode", "string", "clamp");
    return add("image", role + "_image", type, inputs);
  }

  MaterialNode channel(const MaterialNode& source, const std::string& name, int index) {
    return add("extract", name, "float",
               source.as_input("in") + constant_input("index", "integer", std::to_string(index)));
  }

  std::string color_inputs() {
    if (!material_.has_opacity) return image("color", "color3").as_input("base_color");
    const MaterialNode both = image("color", "color4");
    const std::string color = add("convert", "color", "color3", both.as_input("in")).as_input("base_color");
    MaterialNode alpha = channel(both, "alpha", 3);
    if (material_.alpha_cutoff) {
      alpha = add("ifgreater", "cut_alpha", "float",
                  alpha.as_input("value1") + constant_input("value2", "float", number_text(*material_.alpha_cutoff)) +
                      constant_input("in1", "float", "1") + constant_input("in2", "float", "0"));
    }
    return color + add("convert", "opacity", "color3", alpha.as_input("in")).as_input("opacity");
  }

  // Standard Surface has no input for occlusion.
  std::string surface_inputs() {
    std::string inputs = constant_input("base", "float", "1");
    if (has("color")) inputs += color_inputs();
    const MaterialNode orm = image("orm", "vector3");
    inputs += channel(orm, "roughness", 1).as_input("specular_roughness");
    inputs += channel(orm, "metalness", 2).as_input("metalness");
    if (has("normal"))
      inputs += add("normalmap", "normal", "vector3", image("normal", "vector3").as_input("in")).as_input("normal");
    if (has("emission"))
      inputs += constant_input("emission", "float", "1") + image("emission", "color3").as_input("emission_color");
    return inputs;
  }

  MaterialNode displacement(const Displacement& relief) {
    const MaterialNode height =
        add("remap", "height", "float",
            image("height", "float").as_input("in") + constant_input("outlow", "float", number_text(relief.base, 7)) +
                constant_input("outhigh", "float", number_text(relief.base + relief.amplitude, 7)));
    return add("displacement", "displacement", "displacementshader", height.as_input("displacement"));
  }

  const PackagedMaterial& material_;
  std::string prefix_;
  std::string nodes_;
};

}  // namespace

std::string materialx_file(const PackagedMaterial& material) { return MaterialXWriter(material).document(); }

}  // namespace nb
