#pragma once

#include <deque>
#include <functional>
#include <string>
#include <string_view>

#include "io/mesh/raw_mesh.hpp"
#include "io/mesh/scanner.hpp"

namespace betti::io {

/// Holds the text of a mesh file and of those that it includes, within the limits.
class Deck {
 public:
  using Loader = std::function<std::string(const std::string& path)>;

  /// `load` gives the bytes of an included file.
  Deck(std::string path, std::string bytes, Loader load);

  [[nodiscard]] std::string_view name() const { return files_.front().name; }
  /// As they are in the file, until `open` is called.
  [[nodiscard]] std::string_view raw_bytes() const { return files_.front().bytes; }
  /// The first file, without a byte-order mark, and as UTF-8 if it was UTF-16.
  Scanner open();
  /// As `open`, or its raw bytes.
  Scanner open_unless(bool is_binary) { return is_binary ? Scanner(name(), raw_bytes()) : open(); }
  /// The file that `from` names at `depth` includes below the first file.
  Scanner include(const Scanner& from, std::string_view path, int depth);
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct File {
    std::string path;
    std::string name;
    std::string bytes;
  };

  std::deque<File> files_;
  Loader load_;
  std::size_t size_;
};

/// Warns of what a deck says of its structure that one solid of one material does not have.
void warn_of_sections(const Deck& deck, bool has_shells, std::size_t materials, RawMesh& raw);

/// How many entries the ranges, instances and groups of a file of that size may expand to.
inline Id expansion_budget(std::size_t bytes) {
  return std::min<Id>(2'000'000 + 64 * static_cast<Id>(bytes), 1'000'000'000);
}

/// Adds a polygon, within the limit on corners. Returns its index.
int add_face(RawMesh& raw, Id id, std::span<const Id> corners, const Scanner& at);

using MeshReader = RawMesh (*)(Deck&);
/// For an extension in upper case; null if it is not that of a mesh.
MeshReader reader_for(std::string_view extension);

// Each reader throws InputError, with the file and the line.
RawMesh read_msh(Deck& deck);
RawMesh read_stl(Deck& deck);
RawMesh read_obj(Deck& deck);
RawMesh read_abaqus(Deck& deck);
RawMesh read_nastran(Deck& deck);
RawMesh read_unv(Deck& deck);
RawMesh read_medit(Deck& deck);
RawMesh read_vtk(Deck& deck);
RawMesh read_vtu(Deck& deck);
RawMesh read_ply(Deck& deck);
RawMesh read_off(Deck& deck);
RawMesh read_dxf(Deck& deck);

}  // namespace betti::io
