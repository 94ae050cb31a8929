#include "io/job/entry.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/job/suggest.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

std::string listed_in_quotes(std::span<const std::string_view> words) {
  std::vector<std::string> items;
  for (const std::string_view word : words) {
    items.push_back(in_quotes(word));
  }
  return listed(items);
}

}  // namespace

std::string Entry::place() const {
  std::string name = path_.empty() ? "the job" : printable(path_, 200);
  if (document_->file.empty()) {
    return name;
  }
  // Only keys have lines, so an item of a list takes that of the key above it.
  for (std::string path = path_; !path.empty();) {
    if (const auto found = document_->lines.find(path); found != document_->lines.end()) {
      return fmt::format("{}, line {}: {}", document_->file, found->second, name);
    }
    const std::size_t cut = path.find_last_of(".[");
    path.resize(cut == std::string::npos ? 0 : cut);
  }
  return document_->file + ": " + name;
}

std::string Entry::quoted() const {
  return printable(value_->dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), 120);
}

bool Entry::is_null() const { return value_->is_null(); }
bool Entry::is_number() const { return value_->is_number(); }
bool Entry::is_text() const { return value_->is_string(); }
bool Entry::is_list() const { return value_->is_array(); }
bool Entry::is_object() const { return value_->is_object(); }
std::size_t Entry::size() const { return value_->size(); }

Entry Entry::child(const nlohmann::json& value, std::string path) const {
  Entry entry(*document_, std::move(path));
  entry.value_ = &value;
  return entry;
}

void Entry::allow_keys(Keys own, Keys more) const {
  std::vector<std::string_view> keys(own);
  keys.insert(keys.end(), more);
  if (!is_object()) {
    fail_expecting("an object with keys from " + listed_in_quotes(keys));
  }
  for (auto member = value_->begin(); member != value_->end(); ++member) {
    if (std::ranges::find(keys, member.key()) == keys.end()) {
      child(*member, member_path(path_, member.key()))
          .fail(fmt::format("unknown key {}.{} The keys here are {}.", in_quotes(member.key()),
                            suggestion(member.key(), keys), listed_in_quotes(keys)));
    }
  }
}

std::optional<Entry> Entry::find(const std::string& key) const {
  const auto found = value_->find(key);
  return found == value_->end() ? std::nullopt
                                : std::optional(child(*found, member_path(path_, key)));
}

Entry Entry::at(const std::string& key) const {
  if (std::optional<Entry> entry = find(key)) {
    return *std::move(entry);
  }
  throw Unfinished(fmt::format("{} lacks the key \"{}\"", place(), key));
}

std::vector<Entry> Entry::items() const {
  if (!is_list()) {
    fail_expecting("a list in square brackets");
  }
  std::vector<Entry> entries;
  entries.reserve(size());
  for (const nlohmann::json& item : *value_) {
    entries.push_back(child(item, fmt::format("{}[{}]", path_, entries.size())));
  }
  return entries;
}

std::vector<std::pair<std::string, Entry>> Entry::members() const {
  if (!is_object()) {
    fail_expecting("an object in braces");
  }
  std::vector<std::pair<std::string, Entry>> entries;
  for (auto member = value_->begin(); member != value_->end(); ++member) {
    entries.emplace_back(member.key(), child(*member, member_path(path_, member.key())));
  }
  return entries;
}

std::vector<Entry> Entry::items_at(const std::string& key, std::size_t most) const {
  const auto list = find(key);
  if (list && list->is_list() && list->size() > most) {
    list->fail(fmt::format("its {} items are past the limit of {}", list->size(), most));
  }
  return list ? list->items() : std::vector<Entry>();
}

std::vector<Entry> Entry::items(std::size_t count, std::string_view what) const {
  if (!is_list() || size() != count) {
    fail_expecting(fmt::format("a list of {}", what));
  }
  return items();
}

bool Entry::flag() const {
  if (!value_->is_boolean()) {
    fail_expecting("true or false");
  }
  return value_->get<bool>();
}

const std::string& Entry::text() const {
  if (!is_text()) {
    fail_expecting("text in double quotes");
  }
  return value_->get_ref<const std::string&>();
}

const std::string& Entry::name() const {
  if (text().empty()) {
    fail_expecting("a name that is not empty");
  }
  return text();
}

double Entry::number() const {
  if (!is_number()) {
    fail_expecting(is_text() ? "a number, without quotes" : "a number");
  }
  return value_->get<double>();
}

double Entry::positive() const {
  if (!(number() > 0)) {
    fail_expecting("above 0");
  }
  return number();
}

double Entry::within(double least, double greatest) const {
  if (!(number() >= least && number() <= greatest)) {
    fail_expecting(greatest == HUGE_VAL ? fmt::format("at least {}", least)
                                        : fmt::format("from {} to {}", least, greatest));
  }
  return number();
}

int Entry::integer(int least, int greatest) const {
  if (!is_number() || number() != std::floor(number()) || number() < least || number() > greatest) {
    fail_expecting(least == greatest
                       ? std::to_string(least)
                       : fmt::format("a whole number from {} to {}", least, greatest));
  }
  return static_cast<int>(number());
}

geometry::Vec3 Entry::vector() const {
  const std::vector<Entry> xyz = items(3, "three numbers");
  return {xyz[0].number(), xyz[1].number(), xyz[2].number()};
}

geometry::Vec3 Entry::nonzero_vector() const {
  const double length = norm(vector());
  if (length == 0 || !std::isfinite(length)) {
    fail_expecting("a vector with a finite length above 0");
  }
  return vector();
}

std::size_t Entry::index_among(const std::vector<std::string_view>& names) const {
  const auto found = is_text() ? std::ranges::find(names, text()) : names.end();
  if (found == names.end()) {
    fail_expecting(fmt::format("one of {}.{}", listed_in_quotes(names),
                               is_text() ? suggestion(text(), names) : ""));
  }
  return found - names.begin();
}

void Entry::fail_expecting(std::string_view wanted) const {
  throw geometry::InputError(fmt::format("{} is {}, but must be {}", place(), quoted(), wanted));
}

void Entry::fail(std::string_view cause) const {
  throw geometry::InputError(fmt::format("{}: {}", place(), cause));
}

}  // namespace betti::io
