#include "cli/console.h"

#include <cmath>
#include <cstdio>

#include "cli/signals.h"
#include "platform/terminal.h"
#include "render/render.h"

namespace nb {
namespace {

constexpr const char* kClearLine = "\r\x1b[K";

}  // namespace

void print(std::string_view data) { OutputFile(fs::path("-")).write(data); }
void print(const Json& json) { print(json.pretty() + "\n"); }
void print_error(const std::string& text) { std::fwrite(text.data(), 1, text.size(), stderr); }

std::string column(const std::string& text, size_t width) {
  return text + std::string(std::max(width, text.size() + 2) - text.size(), ' ');
}

Json message_json(const Message& message) {
  Json json = Json::object({{"message", message.cause}});
  if (const auto& source = message.place.source) {
    const auto [line, column] = message.place.line_and_column();
    json.add("file", source->name);
    json.add("line", line);
    json.add("column", column);
  }
  if (!message.place.key.empty()) json.add("key", message.place.key);
  if (!message.hint.empty()) json.add("hint", message.hint);
  return json;
}

Json messages_json(const std::vector<Message>& messages) {
  Json list = Json::array();
  for (const Message& message : messages) list.items.push_back(message_json(message));
  return list;
}

void tell(const Invocation& invocation, const std::string& line) {
  if (!invocation.is_on("quiet")) print_error(line + "\n");
}

void tell_more(const Invocation& invocation, const std::string& line) {
  if (invocation.is_on("verbose")) tell(invocation, line);
}

void warn(const Invocation& invocation, const std::vector<Message>& warnings) {
  constexpr size_t kMostShown = 10;
  fail_if_strict(invocation.is_on("strict"), warnings);
  for (size_t k = 0; k < std::min(warnings.size(), kMostShown); ++k) tell(invocation, warnings[k].format("warning"));
  if (warnings.size() > kMostShown)
    tell(invocation, "and " + std::to_string(warnings.size() - kMostShown) + " more warnings; --json lists them all");
}

ProgressBar::ProgressBar(const Invocation& invocation)
    : enabled_(platform::is_terminal(platform::Stream::Error) && !invocation.is_on("quiet") &&
               environment("TERM") != "dumb") {}

void ProgressBar::show(double done) {
  constexpr size_t kWidth = 24;
  if (!enabled_ || seconds() < next_ || done <= 0) return;
  next_ = seconds() + 0.1;
  visible_ = true;
  write_on_signal(platform::Stream::Error, kClearLine);
  const auto filled = static_cast<size_t>(done * kWidth);
  print_error(kClearLine + ("[" + std::string(filled, '#')) + std::string(kWidth - filled, '-') + "] " +
              number_text(std::floor(done * 100)) + "%, " + number_text(std::ceil(seconds() * (1 - done) / done)) +
              " s left");
}

void ProgressBar::clear() {
  if (!visible_) return;
  print_error(kClearLine);
  write_on_signal(platform::Stream::Error, "");
  visible_ = false;
}

}  // namespace nb
