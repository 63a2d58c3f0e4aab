#include "bake/ledger.h"

#include <charconv>

#include "base/limits.h"
#include "image/output_file.h"
#include "preset/json.h"

namespace nb {

Ledger::Ledger(const fs::path& manifest)
    : base_(manifest.parent_path()), folder_(base_ / ".noisebake" / manifest.filename()) {}

std::optional<Record> Ledger::recall(uint64_t key) const {
  const fs::path path = folder_ / hex_text(key);
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return std::nullopt;
  try {
    const Json json = parse_json(read_file(path, 16 * limits::kFileBytes), path);
    const Json* const files = json.find("files");
    if (files == nullptr || files->keys.empty()) return std::nullopt;
    Record record{{}, json.find("warned") != nullptr};
    if (const Json* device = json.find("device")) record.doubtful_device = device->text.value;
    for (size_t k = 0; k < files->keys.size(); ++k) {
      const std::optional<uint64_t> hash = hash_file(record.files.emplace_back(base_ / files->keys[k].value));
      if (!hash || hex_text(*hash) != files->items[k].text.value) return std::nullopt;
    }
    return record;
  } catch (const Error&) {
    return std::nullopt;  // a damaged record costs one render
  }
}

void Ledger::remember(uint64_t key, const Record& record, const std::vector<uint64_t>& hashes) const {
  // Paths are kept from the manifest, so that the project may be moved, or baked from another folder.
  const std::string prefix = (base_ / "").string();
  Json files = Json::object();
  for (size_t k = 0; k < hashes.size(); ++k) {
    const std::string name = record.files[k].string();
    files.add(name.substr(name.starts_with(prefix) ? prefix.size() : 0), hex_text(hashes[k]));
  }
  Json json = Json::object({{"files", files}});
  if (record.warned) json.add("warned", true);
  if (!record.doubtful_device.empty()) json.add("device", record.doubtful_device);
  replace_file(folder_ / hex_text(key), json.compact() + "\n");
}

void Ledger::forget_all_but(const std::set<uint64_t>& keys) const {
  std::error_code error;
  for (fs::directory_iterator entry(folder_, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    uint64_t key = 0;
    std::from_chars(name.data(), name.data() + name.size(), key, 16);
    if (name == hex_text(key) && !keys.contains(key)) fs::remove(entry->path(), error);
  }
}

}  // namespace nb
