// For each job on a line of standard input, prints "accepted" or why the reader refuses it.

#include <iostream>

#include "io/job/document.hpp"
#include "io/job/settings.hpp"

int main() {
  for (std::string line; std::getline(std::cin, line);) {
    try {
      const betti::io::Document document = betti::io::parse_document(line);
      read_settings(betti::io::Entry(document));
      std::cout << "accepted\n";
    } catch (const betti::geometry::InputError& error) {
      std::cout << error.what() << '\n';
    }
  }
}
