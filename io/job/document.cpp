#include "io/job/document.hpp"

#include <fmt/format.h>

#include <istream>
#include <nlohmann/json.hpp>

#include "io/job/json_text.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/scanner.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

using geometry::InputError;
using Json = nlohmann::json;

/// A first pass over the text, for what the parser does not do: it notes the line of each key, and
/// refuses repeated keys and deep nesting. As the parser's stream, it knows how far that has read.
class KeyChecker : public nlohmann::json_sax<Json>, public std::streambuf {
 public:
  KeyChecker(std::string& text, Document& document) : text_(text), document_(document) {
    setg(text.data(), text.data(), text.data() + text.size());
  }

  bool null() override { return count_item(); }
  bool boolean(bool /*value*/) override { return count_item(); }
  bool number_integer(number_integer_t /*value*/) override { return count_item(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return count_item(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override {
    return count_item();
  }
  bool string(string_t& /*value*/) override { return count_item(); }
  bool binary(binary_t& /*value*/) override { return count_item(); }
  bool start_object(std::size_t /*size*/) override { return enter(false); }
  bool start_array(std::size_t /*size*/) override { return enter(true); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(string_t& name) override {
    Level& level = levels_.back();
    level.member = member_path(level.path, printable(name));
    const auto [first, is_new] = level.keys.try_emplace(name, line());
    if (!is_new) {
      fail(fmt::format("duplicate key {}: {} is already given on line {}", in_quotes(name),
                       level.member, first->second));
    }
    if (level.member.size() < longest_noted_path) {
      document_.lines[level.member] = line();
    }
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    if (gptr() > eback() && static_cast<unsigned char>(gptr()[-1]) > 0x7F &&
        std::string_view(error.what()).find("invalid literal") != std::string::npos) {
      fail(
          "not valid JSON: a character outside ASCII stands outside a string. Is it a curly "
          "quotation mark, a long dash or a no-break space from a word processor?");
    }
    // The parser's text starts with a code and a place: "[json.exception...] ... - cause".
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause.remove_prefix(dash == std::string_view::npos ? cause.find(' ') + 1 : dash + 3);
    const bool after_comma =
        cause.starts_with("unexpected ']'") || cause.starts_with("unexpected '}'");
    fail(fmt::format("not valid JSON: {}{}", printable(cause, 200),
                     after_comma ? ". Is there a comma too many before it?" : ""));
  }

  [[noreturn]] void fail(std::string_view cause) {
    throw InputError(fmt::format(
        "{}line {}: {}", document_.file.empty() ? "" : document_.file + ", ", line(), cause));
  }

  void move_to(std::size_t offset) { setg(eback(), eback() + offset, egptr()); }

 private:
  static constexpr std::size_t longest_noted_path = 64;

  struct Level {
    std::string path;
    bool is_list = false;
    std::size_t items = 0;
    std::string member;
    std::map<std::string, std::size_t> keys;
  };

  /// Of the character that was read last.
  std::size_t line() {
    for (; counted_ + 1 < static_cast<std::size_t>(gptr() - eback()); ++counted_) {
      line_ += text_[counted_] == '\n' ? 1 : 0;
    }
    return line_;
  }

  bool count_item() {
    if (!levels_.empty()) {
      ++levels_.back().items;
    }
    return true;
  }

  bool enter(bool is_list) {
    if (levels_.size() == max_job_depth) {
      fail(fmt::format("the nesting is deeper than the limit of {}", max_job_depth));
    }
    Level level;
    level.is_list = is_list;
    if (!levels_.empty()) {
      const Level& above = levels_.back();
      level.path = above.is_list ? fmt::format("{}[{}]", above.path, above.items) : above.member;
    }
    levels_.push_back(std::move(level));
    return true;
  }

  bool leave() {
    levels_.pop_back();
    return count_item();
  }

  const std::string& text_;
  Document& document_;
  std::vector<Level> levels_;
  std::size_t counted_ = 0;
  std::size_t line_ = 1;
};

/// A changed document no longer matches the lines of its file.
Document document_of(Json root) { return {std::make_shared<const Json>(std::move(root)), {}, {}}; }

/// Before a key of "mesh" is set, a bare path there has to become {"file": path}.
Json copy_of(const Document& document, bool spell_out_mesh) {
  Json root = *document.root;
  if (const auto mesh = root.find("mesh");
      spell_out_mesh && mesh != root.end() && mesh->is_string()) {
    *mesh = Json{{"file", *mesh}};
  }
  return root;
}

/// The member or item that a token of a JSON pointer names, made if it is missing.
Json& step_into(Json& parent, const std::string& token) {
  if (parent.is_null()) {
    parent = token == "-" || token == "0" ? Json::array() : Json::object();
  }
  if (parent.is_object()) {
    return parent[token];
  }
  const auto size = static_cast<std::int64_t>(parent.size());
  const std::int64_t index = token == "-" ? size : parse_integer(token).value_or(-1);
  if (!parent.is_array() || index < 0 || index > size) {
    throw InputError("the job has no place " + in_quotes(token) + " there");
  }
  return parent[index];
}

}  // namespace

Document parse_document(std::string_view text, std::string file) {
  if (text.size() > max_job_bytes) {
    throw InputError(fmt::format("the job is larger than the limit of {} MB", max_job_bytes >> 20));
  }
  Document document{nullptr, std::move(file), {}};
  std::string mended = mended_json(text);
  KeyChecker checker(mended, document);
  if (const std::size_t null = mended.find('\0'); null != std::string::npos) {
    checker.move_to(null + 1);
    checker.fail("not valid JSON: it holds a null character");
  }
  std::istream stream(&checker);
  Json::sax_parse(stream, &checker, Json::input_format_t::json, true, true);
  checker.move_to(0);
  stream.clear();
  document.root = std::make_shared<const Json>(Json::parse(stream, nullptr, true, true));
  return document;
}

Document merged(const Document& document, const Document& patch) {
  const auto mesh = patch.root->find("mesh");
  Json root = copy_of(document, mesh != patch.root->end() && mesh->is_object());
  root.merge_patch(*patch.root);
  return document_of(std::move(root));
}

Document with_value(const Document& document, std::string_view pointer, const Document& value) {
  if ((!pointer.empty() && pointer[0] != '/') || !is_utf8(pointer) ||
      static_cast<std::size_t>(std::ranges::count(pointer, '/')) > max_job_depth) {
    throw InputError(in_quotes(pointer) + " is not a JSON pointer, such as \"/material/young\"");
  }
  Json root = copy_of(document, pointer.starts_with("/mesh/"));
  Json* parent = nullptr;
  Json* target = &root;
  std::string token;
  for (std::string_view rest = pointer; !rest.empty(); rest.remove_prefix(token.size() + 1)) {
    token = rest.substr(1, rest.find('/', 1) - 1);
    parent = target;
    target = &step_into(*parent, token);
  }
  *target = *value.root;
  if (target->is_null() && parent != nullptr && parent->is_object()) {
    parent->erase(token);
  } else if (target->is_null() && parent != nullptr) {
    parent->erase(static_cast<std::size_t>(target - &parent->front()));
  }
  return document_of(std::move(root));
}

std::string text_of(const Document& document) { return document.root->dump(2); }

}  // namespace betti::io
