#include "mesh/read_mesh.h"

#include <algorithm>

#include "base/text.h"
#include "image/module_entry.h"
#include "image/wire.h"
#include "mesh/flatten_scene.h"
#include "mesh/model_files.h"
#include "platform/file.h"

namespace nb {
namespace {

// Assimp crashes, hangs and asks for gigabytes on damaged files, so a second copy of the program reads the model.
constexpr std::string_view kMeshReaderRole = "noisebake mesh reader";

enum class ModelFormat : uint8_t { Obj, Gltf, Fbx, Ply, Unknown };

ModelFormat model_format_of(const fs::path& path) {
  const std::string extension = lowercase(path.extension().string());
  if (extension == ".obj") return ModelFormat::Obj;
  if (extension == ".gltf" || extension == ".glb") return ModelFormat::Gltf;
  if (extension == ".fbx") return ModelFormat::Fbx;
  return extension == ".ply" ? ModelFormat::Ply : ModelFormat::Unknown;
}

// The memory allows for compressed files, and the time for slow machines.
void limit_reader_for(uint64_t bytes) {
  constexpr uint64_t kMebibyte = 1 << 20;
  platform::limit_memory_growth(std::min(512 * kMebibyte + 256 * bytes, 4096 * kMebibyte + 4 * bytes));
  platform::limit_processor_time(static_cast<int>(std::min<uint64_t>(5 + 2 * bytes / kMebibyte, 300)));
}

SceneFiles files_for_assimp(const fs::path& path) {
  if (model_format_of(path) == ModelFormat::Obj) return prepare_obj(read_model_file(path));
  if (model_format_of(path) == ModelFormat::Gltf) return prepare_gltf(path);
  SceneFiles files{"model.fbx"};
  files.contents[files.main] = read_model_file(path);
  return files;
}

Scene load_scene(const MeshFile& file) {
  if (model_format_of(file.path) == ModelFormat::Ply) {
    limit_reader_for(fs::file_size(file.path));
    return read_ply(read_model_file(file.path));
  }
  const auto import_scene = reinterpret_cast<decltype(&noisebake_import_scene)>(
      module_entry(kMeshModuleName, "noisebake_import_scene", "Assimp", "mesh"));
  limit_reader_for(limits::kMeshFileBytes);  // the size of the buffers is not known yet
  SceneFiles files = files_for_assimp(file.path);
  uint64_t bytes = 0;
  for (const auto& entry : files.contents) bytes += entry.second.size();
  limit_reader_for(bytes);
  Scene scene;
  import_scene(std::move(files), file.uv_set, scene);
  return scene;
}

// Every failure becomes an Error.
Mesh load_mesh(const MeshFile& file) {
  const std::string path = file.path.string();
  try {
    check_model_bytes(fs::file_size(file.path));
    Scene scene = load_scene(file);
    // With instances, a small file can make as many triangles as the limit allows.
    limit_reader_for(uint64_t{16} << 20);
    return flatten_scene(std::move(scene), file);
  } catch (const Error&) {
    throw;
  } catch (const std::invalid_argument& refusal) {
    fail({}, "'" + printable(path) + "': " + printable(refusal.what()));
  } catch (const std::bad_alloc&) {
    fail_io("read", path, "it asks for more memory than a sound file of its size would");
  } catch (const std::exception& failure) {
    fail_io("read", path, printable(failure.what()));
  }
}

void put_message(const Wire& wire, const Message& message) {
  wire.put_list(message.cause);
  wire.put_list(message.place.key);
  wire.put_list(message.hint);
}

Message get_message(const Wire& wire, const MeshFile& file) {
  const std::string cause = wire.get_list();
  const std::string key = wire.get_list();
  return {cause,
          key == "--part" && file.part ? file.part->place
          : key == "--uv"              ? file.uv_place
                                       : file.place,
          wire.get_list()};
}

void answer_mesh_request(const Wire& wire) {
  MeshFile file{wire.get_list(), {}};
  if (wire.get<bool>()) file.part = Text{wire.get_list()};
  file.uv_set = wire.get<size_t>();
  file.needs_uvs = wire.get<bool>();

  Mesh mesh;
  try {
    mesh = load_mesh(file);
  } catch (const Error& error) {
    wire.put(error.code());
    return put_message(wire, error.message());
  }
  wire.put(Exit::Done);
  wire.put_list(mesh.vertices);
  wire.put_list(mesh.triangles);
  wire.put(mesh.bounds);
  wire.put(mesh.has_uvs);
  wire.put(mesh.warnings.size());
  for (const Message& warning : mesh.warnings) put_message(wire, warning);
}

// This runs before main, so that every program that can read a mesh can be its own reader.
[[gnu::constructor]] void serve_if_started_as_mesh_reader() {
  serve_if_started_as(kMeshReaderRole, answer_mesh_request);
}

// The other side of `answer_mesh_request`.
Mesh ask_mesh_reader(const Wire& wire, const MeshFile& file) {
  wire.put_list(file.path.string());
  wire.put(file.part.has_value());
  if (file.part) wire.put_list(file.part->value);
  wire.put(file.uv_set);
  wire.put(file.needs_uvs);

  if (const auto code = wire.get<Exit>(); code != Exit::Done) throw Error(code, get_message(wire, file));
  Mesh mesh{wire.get_list<std::vector<Vertex>>(), wire.get_list<std::vector<Triangle>>(), wire.get<MeshBounds>(),
            wire.get<bool>(), model_format_of(file.path) == ModelFormat::Gltf};
  mesh.warnings.resize(wire.get<size_t>());
  for (Message& warning : mesh.warnings) warning = get_message(wire, file);
  return mesh;
}

}  // namespace

std::string read_model_file(const fs::path& path) {
  const uint64_t size = fs::file_size(path);
  check_model_bytes(size);
  std::string bytes(size, '\0');
  bytes.resize(platform::File::open_to_read(path).read_at(0, bytes));
  return bytes;
}

Mesh read_mesh(const MeshFile& file) {
  const std::string path = file.path.string();
  if (model_format_of(file.path) == ModelFormat::Unknown)
    fail(file.place, "'" + printable(path) + "' is not a kind of model that can be read",
         "export it as .obj, .gltf, .glb, .fbx or .ply");
  try {
    platform::check_readable(path);
    if (std::error_code error; !fs::is_regular_file(path, error)) fail_io("read", path, "it is not a regular file");
    // A reader is not used again, since it would hold on to its memory through the render.
    const std::unique_ptr<platform::ChildProcess> reader = start_reader(kMeshReaderRole);
    return ask_mesh_reader(Wire(reader->channel()), file);
  } catch (const platform::HungUp&) {
    fail_io("read", path,
            "its reader crashed or ran out of time: the file is damaged, or of a kind that the reader mishandles");
  } catch (const std::system_error& failure) {
    fail_io("read", path, failure.code().message());
  } catch (const std::runtime_error& failure) {
    fail_io("read", path, failure.what());
  }
}

std::vector<fs::path> files_of_mesh(const fs::path& path) {
  std::vector<fs::path> files;
  try {
    // This fails for anything but a regular file, so no pipe is used up.
    check_model_bytes(fs::file_size(path));
    if (model_format_of(path) == ModelFormat::Obj) files = libraries_of_obj(path);
    if (model_format_of(path) == ModelFormat::Gltf) files = buffers_of_gltf(path);
  } catch (const std::exception&) {
    // It is for read_mesh to say what is wrong with the file.
    return {path};
  }
  files.insert(files.begin(), path);
  return files;
}

}  // namespace nb
