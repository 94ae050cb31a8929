#pragma once

#include <initializer_list>
#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "geometry/input_error.hpp"

namespace betti::io {

/// A job that may yet become right, when more keys are set.
class Unfinished : public geometry::InputError {
 public:
  using InputError::InputError;
};

/// The JSON of a job, and where its keys stood in the file. It is never changed, only replaced.
struct Document {
  std::shared_ptr<const nlohmann::json> root;
  std::string file;                          ///< For messages; empty if there is none.
  std::map<std::string, std::size_t> lines;  ///< By path: "boundary[2].on".
};

using Keys = std::initializer_list<std::string_view>;

/// A value in a Document, which must outlive it. Each accessor refuses a value of another kind with
/// an InputError that quotes it and says where it stands.
class Entry {
 public:
  explicit Entry(const Document& document, std::string path = {})
      : document_(&document), value_(document.root.get()), path_(std::move(path)) {}

  [[nodiscard]] const std::string& path() const { return path_; }
  /// "job.json, line 7: boundary[2].on"
  [[nodiscard]] std::string place() const;
  /// The value as short JSON.
  [[nodiscard]] std::string quoted() const;

  [[nodiscard]] bool is_null() const;
  [[nodiscard]] bool is_number() const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] bool is_list() const;
  [[nodiscard]] bool is_object() const;

  /// Requires an object with no other keys.
  void allow_keys(Keys own, Keys more = {}) const;
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::optional<Entry> find(const std::string& key) const;
  /// Throws Unfinished if the key is missing.
  [[nodiscard]] Entry at(const std::string& key) const;
  [[nodiscard]] std::vector<Entry> items() const;
  [[nodiscard]] std::vector<std::pair<std::string, Entry>> members() const;
  /// Those of the list under a key; none if the key is missing. More than `most` are refused.
  [[nodiscard]] std::vector<Entry> items_at(const std::string& key,
                                            std::size_t most = SIZE_MAX) const;
  /// `what` describes the list: "three numbers".
  [[nodiscard]] std::vector<Entry> items(std::size_t count, std::string_view what) const;

  [[nodiscard]] bool flag() const;
  [[nodiscard]] const std::string& text() const;
  /// Text that is not empty.
  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double within(double least, double greatest) const;
  [[nodiscard]] int integer(int least, int greatest) const;
  [[nodiscard]] geometry::Vec3 vector() const;
  [[nodiscard]] geometry::Vec3 nonzero_vector() const;

  template <class Choice>
  Choice choice(std::initializer_list<std::pair<std::string_view, Choice>> choices) const {
    std::vector<std::string_view> names;
    for (const auto& [name, chosen] : choices) {
      names.push_back(name);
    }
    return choices.begin()[index_among(names)].second;
  }

  /// "<place> is <value>, but must be <wanted>"
  [[noreturn]] void fail_expecting(std::string_view wanted) const;
  /// "<place>: <cause>"
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  [[nodiscard]] Entry child(const nlohmann::json& value, std::string path) const;
  [[nodiscard]] std::size_t index_among(const std::vector<std::string_view>& names) const;

  const Document* document_;
  const nlohmann::json* value_;
  std::string path_;
};

/// The path of an object's member.
inline std::string member_path(const std::string& object, const std::string& key) {
  return object.empty() ? key : object + '.' + key;
}

}  // namespace betti::io
