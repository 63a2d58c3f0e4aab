#include "cli/console.h"
#include "preset/fields.h"
#include "render/explanation.h"
#include "settle/settle.h"

namespace nb {
namespace {

std::string text_at(const Json& json, const char* key) { return printable(json.find(key)->text.value); }

std::string joined_at(const Json& json, const char* key, const char* separator) {
  Words parts;
  for (const Json& item : json.find(key)->items) parts.push_back(printable(item.text.value));
  return join(parts, separator);
}

std::string noise_lines(const Json& noise) {
  const std::string key = text_at(noise, "key");
  const std::string indent(13, ' ');
  std::string text = "    " + column(text_at(noise, "kernel"), 9) + text_at(noise, "count") + " x " +
                     text_at(noise, "noise") + " in " + (key.empty() ? "" : key + ": ") + text_at(noise, "expr") + "\n";
  if (!text_at(noise, "reason").empty()) text += indent + "not faster because " + text_at(noise, "reason") + "\n";
  if (!as_flag(*noise.find("fused")))
    text += indent + "this variant has no compiled kernel, and runs an operation at a time\n";
  return text;
}

std::string plan_lines(const Json& pass) {
  std::string text = "  samples: " + joined_at(pass, "size", "x");
  for (const char* factor : {"subsamples", "faces", "frames"}) {
    if (as_number(*pass.find(factor)) > 1) text += ", " + text_at(pass, factor) + " " + factor;
  }
  if (as_number(*pass.find("udim_tiles")) > 1) text += ", " + text_at(pass, "udim_tiles") + " UDIM tiles";
  text += "\n";
  if (pass.find("runs") != nullptr) text += "  runs: " + text_at(pass, "runs") + ", before its readers\n";
  for (const Json& field : pass.find("fields")->items)
    text += "  reads: " + text_at(field, "name") + ", " + joined_at(field, "size", "x") + "\n";
  if (as_number(*pass.find("filters_probed")) > 0)
    text += "  runs on the CPU, since it reads filters between their samples\n";
  if (pass.find("writes") != nullptr) text += "  writes: " + joined_at(pass, "writes", ", ") + "\n";

  text += "  steps for each sample: " + text_at(pass, "steps") +
          (as_number(*pass.find("loops")) > 0 ? ", with loops: " + text_at(pass, "loops") : "") +
          "\n  tables along x, y and z: " + joined_at(pass, "axis_tables", ", ") + "\n";
  if (!pass.find("noises")->items.empty()) text += "  noises, by kernel:\n";
  for (const Json& noise : pass.find("noises")->items) text += noise_lines(noise);
  return text;
}

std::string filter_lines(const Json& pass) {
  return "  in: " + text_at(pass, "expr") + "\n  reads: " + joined_at(pass, "inputs", ", ") +
         "\n  keeps about: " + bytes_text(as_number(*pass.find("kept_bytes"))) + "\n  with OpenCL: runs on the " +
         (as_flag(*pass.find("suits_device")) ? "device" : "CPU") + "\n";
}

std::string mip_lines(const Json& pass) {
  std::string text;
  for (const Json& level : pass.find("levels")->items)
    text += "  " + column(joined_at(level, "size", "x"), 14) + "each row reads " + text_at(level, "rows_read") +
            " of the level before\n";
  return text;
}

}  // namespace

Exit run_explain(const Invocation& invocation) {
  const Render render(settle_render(make_job(invocation.order())));
  const Json passes = explain_passes(render);
  const std::vector<Message> warnings = render.warnings();
  warn(invocation, warnings);
  if (invocation.is_on("json")) {
    print(Json::object({{"passes", passes}, {"warnings", messages_json(warnings)}}));
    return Exit::Done;
  }

  Words paragraphs;
  for (const Json& pass : passes.items) {
    paragraphs.push_back("pass " + std::to_string(paragraphs.size() + 1) + ": " + text_at(pass, "name") + "\n" +
                         (pass.find("levels") != nullptr   ? mip_lines(pass)
                          : pass.find("inputs") != nullptr ? filter_lines(pass)
                                                           : plan_lines(pass)));
  }
  print(join(paragraphs, "\n"));
  return Exit::Done;
}

}  // namespace nb
