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

// Each reader throws InputError, with the file and the line.
RawMesh read_msh(Deck& deck);
RawMesh read_stl(Deck& deck);
RawMesh read_obj(Deck& deck);
RawMesh read_abaqus(Deck& deck);
RawMesh read_nastran(Deck& deck);

}  // namespace betti::io
