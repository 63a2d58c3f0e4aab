// The channels of one plan, and the ways in which they are stored.
#pragma once

#include "plan/encoding.h"
#include "render/texture.h"

namespace nb {

// Whether the map's last channel weights the others when they are filtered.
bool has_opacity(const TextureMap& map, const Request& request);

class ChannelList {
 public:
  ChannelList(const Texture& texture, const Request& request) : texture_(texture), request_(request) {}

  // `ids` are the map's channels, perhaps repeated or padded. Returns the encoding's number.
  size_t add(const TextureMap& map, const Ids& ids, Encoding encoding);
  // The number of a channel that is averaged plainly, or else by `weight`.
  size_t channel(Id id, std::optional<Id> weight = {});
  Plan plan() const;

  std::vector<Encoding> encodings;
  std::vector<const TextureMap*> maps;  // one for each encoding

 private:
  const Texture& texture_;
  const Request& request_;
  std::vector<std::pair<Id, std::optional<Id>>> channels_;
};

}  // namespace nb
