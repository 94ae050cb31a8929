#include "capi/cli/arguments.hpp"

#include <betti.h>

#include <CLI/CLI.hpp>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <exception>
#include <string>

namespace betti::cli {
namespace {

constexpr int most_threads = 4096;
constexpr int most_levels = 99;

CLI::App* add_command(CLI::App& app, Request& request, Command command, const char* name,
                      const char* purpose) {
  CLI::App* parser = app.add_subcommand(name, purpose);
  parser->callback([&request, command] { request.command = command; });
  parser->add_option("--threads", request.threads, "Use at most N threads (default: all cores)")
      ->option_text("N")
      ->check(CLI::Range(0, most_threads));
  parser->add_flag("--quiet", request.quiet, "Show no progress, and no summary of a solve");
  const char* folder_help =
      command == Command::inspect ? "Where a defect and faces.html go" : "Where the files go";
  parser->add_option("--out", request.folder, folder_help + std::string(" (default: NAME-results)"))
      ->option_text("DIR");
  if (command != Command::study) {
    parser->add_flag("--allow-programs", request.allow_programs,
                     "Let a .geo file start programs; only for files that you trust");
  }
  return parser;
}

/// NAME=VALUE, with the value as JSON writes it: .5 is a number here, but not there.
std::string as_parameter(const std::string& setting) {
  const std::size_t sign = setting.find('=');
  double value = 0;
  if (sign == std::string::npos || sign == 0 || setting.find_first_of("./~[") < sign ||
      !CLI::detail::lexical_cast(setting.substr(sign + 1), value) || !std::isfinite(value)) {
    throw CLI::ValidationError(setting + " is not a name and a number, such as radius=2.5");
  }
  std::array<char, 32> digits{};
  return setting.substr(0, sign + 1) +
         std::string(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
}

int parse_and_run(int count, char** words, const Program& program) {
  Request request;
  CLI::App app("Boundary elements for 3D linear elastostatics.", program.name);
  app.set_version_flag("--version", std::string("betti ") + betti_version());
  app.footer("Exit status: 0 done, 2 the input is refused, 3 not converged, 1 anything else.");
  app.require_subcommand(0, 1);

  CLI::App* solve =
      add_command(app, request, Command::solve, "solve", "Solve a job and write its results");
  solve->add_option("JOB", request.subject, "A job file")->required();
  solve->add_option("--parameter", request.parameters, "Set a constant of the job's .geo script")
      ->option_text("NAME=VALUE")
      ->allow_extra_args(false)
      ->transform(as_parameter);
  CLI::App* inspect = add_command(app, request, Command::inspect, "inspect",
                                  "List groups, faces, solids, shells and defects");
  inspect->add_option("MESH_OR_JOB", request.subject, "A mesh, geometry or job file")->required();
  inspect->add_flag("--html", request.html, "Write faces.html, on which to pick faces by eye");
  CLI::App* study = add_command(app, request, Command::study, "study", "Rerun a published study");
  study->add_option("NAME", request.subject, "cuboid, fichera, half-space or orders")->required();
  study->add_option("--max-level", request.max_level, "Stop after N refinements")
      ->option_text("N")
      ->check(CLI::Range(0, most_levels));

  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : exit_refused;
  }
  if (app.get_subcommands().empty()) {
    std::fputs(app.help().c_str(), stderr);
    return exit_refused;
  }
  if (program.only_solves && request.command != Command::solve) {
    const std::string name = app.get_subcommands().front()->get_name();
    std::fprintf(stderr, "betti: error: %s does not run on several ranks; use betti %s\n",
                 name.c_str(), name.c_str());
    return exit_refused;
  }
  return run(request, program.solve);
}

}  // namespace

int run_arguments(int count, char** words, const Program& program) {
  try {
    return parse_and_run(count, words, program);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "betti: error: %s\n", error.what());
    return exit_failed;
  }
}

}  // namespace betti::cli
