#include "io/job/job.hpp"

#include <fmt/format.h>

#include "io/job/cracks.hpp"
#include "io/job/document.hpp"
#include "io/job/ground.hpp"
#include "io/job/job_mesh.hpp"
#include "io/job/materials.hpp"
#include "io/job/settings.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/mesher_process.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

constexpr double default_accuracy = 0.02;
constexpr double gradation_of_passes = 0.7;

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
    mesh.set_cracks({});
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

  [[nodiscard]] bool leaves_mesh_open() const {
    const Entry root(document);
    const MeshSettings settings = read_mesh_settings(root);
    return !mesh.is_hosts() && source_kind(settings.file) == SourceKind::cad && !settings.size &&
           !settings.order && settings.refine == 0 && !needs_linear_triangles(root);
  }

  [[nodiscard]] std::optional<double> accuracy() const {
    const Entry root(document);
    if (root.find("accuracy")) {
      return read_accuracy(root);
    }
    const MeshSettings settings = read_mesh_settings(root);
    const bool is_open = (needs_quadratic_triangles(root) ||
                          makes_ground(root, mesh.is_hosts() || !settings.file.empty())) &&
                         !settings.size && !settings.order;
    return is_open || (leaves_mesh_open() && !keeps_mesh) ? std::optional(default_accuracy)
                                                          : std::nullopt;
  }

  const TaggedMesh& tagged_mesh(const engine::Control& control) {
    mesh.adapt(grading, shape || !accuracy() ? shape : ShapeRule::for_accuracy(*accuracy()));
    return mesh.get(Entry(document), folder, control);
  }

  template <class Condition>
  void select(const std::vector<Selector>& selectors, const TaggedMesh& tagged,
              std::vector<Condition>& conditions, const engine::Control& control) {
    for (std::size_t i = 0; i < selectors.size(); ++i) {
      control.check();
      conditions[i].triangles = selectors[i].triangles(tagged);
      caveats.merge(selectors[i].caveats(tagged));
    }
  }

  void append_added(const TaggedMesh& tagged, engine::Problem& problem) const {
    for (const auto& [condition, selector] : added) {
      problem.conditions.push_back(condition);
      if (!selector.empty()) {
        const Document on = parse_fragment(selector);
        problem.conditions.back().triangles = Selector(Entry(on, "on")).triangles(tagged);
      } else if (problem.accuracy || problem.growth) {
        throw geometry::InputError(fmt::format(
            "{} is tied to the triangles or nodes of one mesh, but \"{}\" makes new meshes. Add it "
            "on groups, with one row of values for all of them.",
            condition.label, problem.growth ? "growth" : "accuracy"));
      }
    }
  }

  /// Without `remesh`. If stages dig or fill, it has the mesh of the last.
  engine::Problem problem(const engine::Control& control) {
    caveats.clear();
    const Entry root(document);
    if (!has_earthworks(root)) {
      return problem_of(std::nullopt, control);
    }
    std::vector<engine::Problem> stages;
    for (int stage = 0; const Entry& item : loading_items(root)) {
      try {
        stages.push_back(problem_of(stage++, control));
      } catch (const Unfinished&) {
        throw;
      } catch (const geometry::InputError& error) {
        throw geometry::InputError(fmt::format("in {}: {}", item.path(), error.what()),
                                   error.place());
      }
    }
    engine::Problem whole = stages.back();
    whole.cases = {};
    for (engine::Problem& stage : stages) {
      whole.cases.push_back(stage.cases.front());
      stage.fixed_point = whole.mesh.bounds().centre();
      // The job's own remote stress was there before the first stage, and moves nothing.
      if (const auto stress = stage.remote_stress;
          stress && stage.domain == engine::Domain::exterior) {
        stage.in_situ = stage.in_situ.value_or(engine::InSitu{std::numeric_limits<float>::max()});
        stage.in_situ->at_ground = *std::exchange(stage.remote_stress, std::nullopt);
      }
    }
    whole.stages = std::move(stages);
    return whole;
  }

  /// With a `stage`, that is its one case.
  engine::Problem problem_of(std::optional<int> stage, const engine::Control& control) {
    loose.clear();
    Settings settings = read_settings(Entry(document));
    engine::Problem& problem = settings.problem;
    mesh.set_stage(stage.value_or(Staging().stage));
    const TaggedMesh& tagged = tagged_mesh(control);
    select(settings.selectors, tagged, problem.conditions, control);
    select(settings.heat_selectors[0], tagged, problem.heat, control);
    for (int i = 0; i < std::ssize(problem.cases); ++i) {
      if (stage.value_or(i) == i) {
        select(settings.case_selectors[i], tagged, problem.cases[i].conditions, control);
        select(settings.heat_selectors[i + 1], tagged, problem.cases[i].heat, control);
      }
    }
    if (stage) {
      problem.cases = {problem.cases[*stage]};
    }
    place_cracks(tagged, mesh.cracks(), problem);
    place_parts(tagged, problem);
    loose = loose_solids(tagged, problem);
    caveats.insert(loose.begin(), loose.end());
    problem.mesh = tagged.mesh;
    problem.face_of_triangle = tagged.face_of_triangle;
    problem.has_smooth_faces =
        !mesh.is_hosts() &&
        source_kind(read_mesh_settings(Entry(document)).file).value_or(SourceKind::mesh) !=
            SourceKind::mesh;
    problem.accuracy = accuracy();
    append_added(tagged, problem);
    if (!problem.accuracy && leaves_mesh_open()) {
      caveats.emplace(
          "The mesh was read or given conditions before the solve, so Betti has kept it, with "
          "linear triangles. Set \"accuracy\" to have it refined, or mesh.size to choose it.");
    }
    return std::move(problem);
  }

  /// Problem::remesh. It owns a copy of the job, with the meshes that were made so far.
  struct Remesh {
    std::shared_ptr<State> job;

    engine::Problem operator()(const engine::MeshRequest& request,
                               const engine::Control& control) const {
      job->grading = {request.sizes, gradation_of_passes};
      job->mesh.set_cracks(request.cracks);
      engine::Problem problem = job->problem(control);
      problem.sizes = request.sizes;
      for (engine::Problem& stage : problem.stages) {
        stage.sizes = request.sizes;
      }
      problem.growth = job->growth;
      problem.remesh = *this;
      return problem;
    }
  };

  Document document = parse_document("{}");
  std::string folder = absolute_path({});
  std::optional<InputFile> job_file;
  std::vector<std::string> text_warnings;
  std::set<std::string> caveats;  ///< Of the groups that the last problem selected.
  std::set<std::string> loose;    ///< Those of them that name solids without a support.
  JobMesh mesh;
  bool keeps_mesh = false;
  std::vector<AddedCondition> added;
  std::optional<engine::Growth> growth;  ///< The first problem's, so that its files are read once.
  Grading grading;
  std::optional<ShapeRule> shape;  ///< Set by `adapt`.
};

Job::Job() : state_(std::make_unique<State>()) {}
Job::~Job() = default;
Job::Job(Job&&) noexcept = default;
Job& Job::operator=(Job&&) noexcept = default;

Job Job::from_file(const std::string& path) {
  if (source_kind(path)) {
    throw geometry::InputError(fmt::format(
        "{} is a mesh or geometry, not a job. A job is a JSON file that names it under \"mesh\".",
        shown_path(path)));
  }
  Job job;
  job.state_->folder = folder_of(path);
  std::string bytes = read_file(path, max_job_bytes);
  job.state_->job_file = input_file(path, bytes);
  job.state_->load(std::move(bytes), shown_path(path));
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

void Job::set_mesh(TaggedMesh mesh) { state_->mesh.set_host_mesh(std::move(mesh)); }

void Job::set_mesher(Mesher mesher) { state_->mesh.set_mesher(std::move(mesher)); }

std::shared_ptr<MesherProcess> Job::hold_mesher() {
  auto process = std::make_shared<MesherProcess>();
  state_->mesh.keep_mesher(process);
  return process;
}

void Job::adapt(Grading grading, const ShapeRule& shape) {
  state_->grading = std::move(grading);
  state_->shape = shape;
}

void Job::stop_adapting() {
  state_->grading = {};
  state_->shape.reset();
}

std::optional<double> Job::accuracy() const { return state_->accuracy(); }

void Job::keep_mesh() { state_->keeps_mesh = true; }

const TaggedMesh& Job::mesh(const engine::Control& control) { return state_->tagged_mesh(control); }

std::vector<int> Job::select(std::string_view selector, const engine::Control& control) {
  const Document document = parse_fragment(selector);
  return Selector(Entry(document, "on")).triangles(mesh(control));
}

engine::Problem Job::problem(const engine::Control& control, std::vector<AddedCondition> added) {
  state_->added = std::move(added);
  engine::Problem problem = state_->problem(control);
  read_growth_data(Entry(state_->document), state_->folder, problem);
  state_->growth = problem.growth;
  if (problem.accuracy || problem.growth) {
    problem.remesh = State::Remesh{std::make_shared<State>(*state_)};
  }
  return problem;
}

geometry::InputError Job::with_loose_solids(const geometry::InputError& error) const {
  std::string message = error.what();
  for (const std::string& sentence : state_->loose) {
    message += "\n" + sentence;
  }
  return geometry::InputError(message, error.place());
}

JobRecord Job::record() const {
  const Entry root(state_->document);
  JobRecord record = read_labels(root);
  if (state_->job_file) {
    record.inputs.push_back(*state_->job_file);
    record.was_changed = state_->document.file.empty();
  }
  if (const auto& file = state_->mesh.file(); file && !read_mesh_settings(root).file.empty()) {
    record.inputs.push_back(*file);
  }
  record.json = json();
  return record;
}

std::vector<std::string> Job::repairs() const {
  const TaggedMesh* mesh = state_->mesh.latest();
  return mesh != nullptr ? mesh->repairs : std::vector<std::string>();
}

std::vector<std::string> Job::warnings() const {
  std::vector<std::string> all = state_->text_warnings;
  if (const TaggedMesh* mesh = state_->mesh.latest()) {
    all.insert(all.end(), mesh->warnings.begin(), mesh->warnings.end());
  }
  all.insert(all.end(), state_->caveats.begin(), state_->caveats.end());
  return all;
}

}  // namespace betti::io
