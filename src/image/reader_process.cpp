#include "image/reader_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <mutex>

#include "base/error.h"

namespace nb {
namespace {

constexpr std::string_view kReaderName = "noisebake image reader";
// Of processor time. Only a codec that is caught in a loop takes this long.
constexpr time_t kReaderSeconds = 300;

enum class Answer : uint8_t { Image, Refusal, Failure, NoModule };
struct HungUp : std::exception {};

// Both ends are the same program, so values cross as they lie in memory.
class Wire {
 public:
  explicit Wire(int socket) : socket_(socket) {}

  template <class Plain>
  void put(const Plain& value) const {
    put_bytes(reinterpret_cast<const char*>(&value), sizeof(value));
  }

  template <class Plain>
  Plain get() const {
    Plain value{};
    get_bytes(reinterpret_cast<char*>(&value), sizeof(value));
    return value;
  }

  template <class List>
  void put_list(const List& list) const {
    put(list.size());
    put_bytes(reinterpret_cast<const char*>(list.data()), list.size() * sizeof(list[0]));
  }

  template <class List = std::string>
  List get_list() const {
    List list;
    list.resize(get<size_t>());
    get_bytes(reinterpret_cast<char*>(list.data()), list.size() * sizeof(list[0]));
    return list;
  }

 private:
  static size_t moved(ssize_t count) {
    if (count == 0 || (count < 0 && errno != EINTR)) throw HungUp();
    return count < 0 ? 0 : static_cast<size_t>(count);
  }

  void put_bytes(const char* bytes, size_t count) const {
    for (size_t done = 0; done < count;) done += moved(send(socket_, bytes + done, count - done, MSG_NOSIGNAL));
  }

  void get_bytes(char* bytes, size_t count) const {
    for (size_t done = 0; done < count;) done += moved(recv(socket_, bytes + done, count - done, 0));
  }

  int socket_;
};

void answer_request(const Wire& wire) {
  const ReadRequest request{wire.get_list(), wire.get<ImageUse>(), wire.get_list()};
  const itimerval budget{{}, {kReaderSeconds, 0}};
  setitimer(ITIMER_PROF, &budget, nullptr);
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

// This runs before main, so that every program that can read an image can be its own reader. The socket comes as
// standard output, since /dev/stdin may name the image.
[[gnu::constructor]] void serve_if_started_as_reader() {
  if (program_invocation_name != kReaderName) return;
  const Wire wire(dup(STDOUT_FILENO));
  const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  try {
    while (true) answer_request(wire);
  } catch (const HungUp&) {
    _exit(0);
  }
}

class ReaderProcess {
 public:
  ReaderProcess() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) fail_to_start(errno);
    socket_ = ends[0];
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    std::string name(kReaderName);
    const std::array<char*, 2> arguments = {name.data(), nullptr};
    const int error = posix_spawn(&process_, "/proc/self/exe", &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (error == 0) return;
    close(socket_);
    fail_to_start(error);
  }
  ReaderProcess(const ReaderProcess&) = delete;
  ReaderProcess& operator=(const ReaderProcess&) = delete;

  ~ReaderProcess() {
    close(socket_);
    waitpid(process_, nullptr, 0);
  }

  ReadImage read(const ReadRequest& request) const {
    const Wire wire(socket_);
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

 private:
  [[noreturn]] static void fail_to_start(int error) {
    throw std::runtime_error(std::string("cannot start the image reader: ") + std::strerror(error));
  }

  int socket_ = -1;
  pid_t process_ = 0;
};

}  // namespace

ReadImage read_in_other_process(const ReadRequest& request) {
  // Loading the codecs is slow, so a reader is used again, unless a bad file may have harmed it.
  static std::mutex mutex;
  static std::vector<std::unique_ptr<ReaderProcess>> idle;
  std::unique_ptr<ReaderProcess> reader;
  if (const std::lock_guard lock(mutex); !idle.empty()) {
    reader = std::move(idle.back());
    idle.pop_back();
  }
  if (!reader) reader = std::make_unique<ReaderProcess>();

  try {
    ReadImage image = reader->read(request);
    const std::lock_guard lock(mutex);
    idle.push_back(std::move(reader));
    return image;
  } catch (const HungUp&) {
    throw std::runtime_error("its decoder crashed: the file is damaged, or of a kind that the decoder mishandles");
  }
}

}  // namespace nb
