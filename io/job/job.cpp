#include "io/job/job.hpp"

#include <fmt/core.h>

#include "io/job/document.hpp"
#include "io/job/settings.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

Document parse_fragment(std::string_view json) { return parse_document(as_utf8(json)); }

}  // namespace

struct Job::State {
  /// Checks the document, and takes it unless it is wrong.
  void adopt(Document changed) {
    try {
      read_settings(Entry(changed));
    } catch (const Unfinished&) {
      // `problem` reports it, if it lasts until then.
    }
    document = std::move(changed);
  }

  void load(std::string bytes, const std::string& file) {
    const std::string text = decode_unicode(std::move(bytes));
    adopt(parse_document(as_utf8(text), file));
    if (!is_utf8(text)) {
      text_warnings.emplace_back(
          "The job is not in UTF-8, and was read as Windows-1252. If a name or a path comes out "
          "wrong, save it as UTF-8.");
    }
  }

  /// The mesh before scaling and refinement.
  const TaggedMesh& base_mesh(const MeshSettings& settings, const engine::Control& control) {
    if (is_hosts) {
      return *base;
    }
    const Entry root(document);
    if (settings.file.empty()) {
      throw Unfinished(root.at("mesh").place() + " lacks the key \"file\"");
    }
    MeshSource wanted{resolve_path(folder, settings.file), settings.size, read_crack_groups(root),
                      settings.order.value_or(1)};
    if (!base || wanted != source) {
      base = read_mesh(wanted, mesher, control);
      source = std::move(wanted);
      derived.reset();
    }
    return *base;
  }

  Document document = parse_document("{}");
  std::string folder = absolute_path({});
  std::vector<std::string> text_warnings;
  std::set<std::string> caveats;  ///< Of the groups that the last problem selected.
  Mesher mesher;

  std::optional<TaggedMesh> base;
  bool is_hosts = false;
  MeshSource source;
  std::optional<TaggedMesh> derived;
  MeshSettings derived_by;
};

Job::Job() : state_(std::make_unique<State>()) {}
Job::~Job() = default;
Job::Job(Job&&) noexcept = default;
Job& Job::operator=(Job&&) noexcept = default;

Job Job::from_file(const std::string& path) {
  if (is_mesh_path(path)) {
    throw geometry::InputError(fmt::format(
        "{} is a mesh or geometry, not a job. A job is a JSON file that names it under \"mesh\".",
        shown_path(path)));
  }
  Job job;
  job.state_->folder = folder_of(path);
  job.state_->load(read_file(path, max_job_bytes), shown_path(path));
  return job;
}

Job Job::from_text(std::string_view json, const std::string& folder) {
  Job job;
  job.state_->folder = absolute_path(folder);
  job.state_->load(std::string(json), {});
  return job;
}

void Job::merge(std::string_view json) {
  state_->adopt(merged(state_->document, parse_fragment(json)));
}

void Job::set(std::string_view pointer, std::string_view json) {
  state_->adopt(with_value(state_->document, pointer, parse_fragment(json)));
}

std::string Job::json() const { return text_of(state_->document); }

bool Job::has(const std::string& key) const {
  return Entry(state_->document).find(key).has_value();
}

void Job::set_mesh(TaggedMesh mesh) {
  state_->base = std::move(mesh);
  state_->is_hosts = true;
  state_->derived.reset();
}

void Job::set_mesher(Mesher mesher) { state_->mesher = std::move(mesher); }

const TaggedMesh& Job::mesh(const engine::Control& control) {
  const MeshSettings settings = read_mesh_settings(Entry(state_->document));
  const TaggedMesh& base = state_->base_mesh(settings, control);
  const int order = settings.order.value_or(base.mesh.order());
  if (settings.refine == 0 && settings.scale == 1 && order == base.mesh.order()) {
    return base;
  }
  if (!state_->derived || state_->derived_by != settings) {
    state_->derived = scaled_and_refined(with_order(base, order), settings.scale, settings.refine);
    state_->derived_by = settings;
  }
  return *state_->derived;
}

std::vector<int> Job::select(std::string_view selector, const engine::Control& control) {
  const Document document = parse_fragment(selector);
  return Selector(Entry(document, "on")).triangles(mesh(control));
}

engine::Problem Job::problem(const engine::Control& control) {
  Settings settings = read_settings(Entry(state_->document));
  const TaggedMesh& tagged = mesh(control);
  state_->caveats.clear();
  for (std::size_t i = 0; i < settings.selectors.size(); ++i) {
    control.check();
    settings.problem.conditions[i].triangles = settings.selectors[i].triangles(tagged);
    state_->caveats.merge(settings.selectors[i].caveats(tagged));
  }
  settings.problem.mesh = tagged.mesh;
  return std::move(settings.problem);
}

std::vector<std::string> Job::repairs() const {
  return state_->base ? state_->base->repairs : std::vector<std::string>();
}

std::vector<std::string> Job::warnings() const {
  std::vector<std::string> all = state_->text_warnings;
  if (state_->base) {
    all.insert(all.end(), state_->base->warnings.begin(), state_->base->warnings.end());
  }
  all.insert(all.end(), state_->caveats.begin(), state_->caveats.end());
  return all;
}

}  // namespace betti::io
