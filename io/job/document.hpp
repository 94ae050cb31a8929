#pragma once

#include <string>
#include <string_view>

#include "io/job/entry.hpp"

namespace betti::io {

/// JSON with comments, from UTF-8 text. Throws InputError with the line, also for a repeated key
/// and past the limits on size and nesting. `file` is for messages, and may be empty.
Document parse_document(std::string_view text, std::string file = {});

/// As Job::merge and Job::set describe.
Document merged(const Document& document, const Document& patch);
Document with_value(const Document& document, std::string_view pointer, const Document& value);

std::string text_of(const Document& document);

}  // namespace betti::io
