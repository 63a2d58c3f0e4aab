#include "image/reader_process.h"

#include <mutex>

#include "base/error.h"
#include "image/wire.h"

namespace nb {
namespace {

constexpr std::string_view kReaderRole = "noisebake image reader";
// Of processor time. Only a codec that is caught in a loop takes this long.
constexpr int kReaderSeconds = 300;

enum class Answer : uint8_t { Image, Refusal, Failure, NoModule };

void answer_request(const Wire& wire) {
  const ReadRequest request{wire.get_list(), wire.get<ImageUse>(), wire.get_list()};
  platform::limit_processor_time(kReaderSeconds);
  const auto decline = [&](Answer answer, const std::string& cause) {
    wire.put(answer);
    wire.put_list(cause);
  };

  ReadImage image;
  try {
    image = image_module().read(request);
  } catch (const Error& failure) {
    return decline(Answer::NoModule, failure.what());
  } catch (const std::invalid_argument& refusal) {
    return decline(Answer::Refusal, refusal.what());
  } catch (const std::bad_alloc&) {
    return decline(Answer::Refusal, "out of memory");
  } catch (const std::exception& failure) {
    return decline(Answer::Failure, failure.what());
  }

  wire.put(Answer::Image);
  wire.put(image.pixels.size);
  wire.put(image.pixels.channels);
  wire.put_list(image.pixels.values);
  wire.put(image.traits);
  wire.put(image.warnings.size());
  for (const std::string& warning : image.warnings) wire.put_list(warning);
}

// This runs before main, so that every program that can read an image can be its own reader.
[[gnu::constructor]] void serve_if_started_as_reader() { serve_if_started_as(kReaderRole, answer_request); }

// The other side of `answer_request`.
ReadImage ask_reader(const Wire& wire, const ReadRequest& request) {
  wire.put_list(request.path);
  wire.put(request.use);
  wire.put_list(request.layer);

  const auto answer = wire.get<Answer>();
  if (answer == Answer::NoModule) image_module();  // fails here too, with its advice
  if (answer == Answer::Refusal) throw std::invalid_argument(wire.get_list());
  if (answer != Answer::Image) throw std::runtime_error(wire.get_list());

  ReadImage image{{wire.get<Size3>(), wire.get<size_t>(), wire.get_list<std::vector<float>>()},
                  wire.get<ImageTraits>()};
  image.warnings.resize(wire.get<size_t>());
  for (std::string& warning : image.warnings) warning = wire.get_list();
  return image;
}

}  // namespace

ReadImage read_in_other_process(const ReadRequest& request) {
  // Loading the codecs is slow, so a reader is used again, unless a bad file may have harmed it.
  static std::mutex mutex;
  static std::vector<std::unique_ptr<platform::ChildProcess>> idle;
  std::unique_ptr<platform::ChildProcess> reader;
  if (const std::lock_guard lock(mutex); !idle.empty()) {
    reader = std::move(idle.back());
    idle.pop_back();
  }
  if (!reader) reader = start_reader(kReaderRole);

  try {
    ReadImage image = ask_reader(Wire(reader->channel()), request);
    const std::lock_guard lock(mutex);
    idle.push_back(std::move(reader));
    return image;
  } catch (const platform::HungUp&) {
    throw std::runtime_error("its decoder crashed: the file is damaged, or of a kind that the decoder mishandles");
  }
}

}  // namespace nb
