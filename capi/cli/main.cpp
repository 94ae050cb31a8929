#include "capi/cli/arguments.hpp"

int main(int count, char** words) { return betti::cli::run_arguments(count, words, {}); }
