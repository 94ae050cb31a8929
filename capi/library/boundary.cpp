// The functions of betti.h. They check pointers, and turn exceptions into statuses.

#include <betti.h>

#include <new>

#include "capi/library/arrays.hpp"
#include "capi/library/files.hpp"
#include "capi/library/handle.hpp"

namespace betti::capi {
namespace {

/// For a call that fills in a string. The host gets what it wrote, even if it then fails.
template <class Call>
betti_status guarded_text(betti_model* handle, const char** text, const Call& call) noexcept {
  std::string written;
  const betti_status status = guarded(handle, [&](Model& model) {
    non_null(text, "text");
    call(model, written);
  });
  if (text != nullptr) {
    *text = written.empty() ? "" : (handle->text = std::move(written)).c_str();
  }
  return status;
}

template <class T>
betti_status copy_values(betti_model* handle, const char* name, std::size_t capacity, T* target) {
  return guarded(handle, [&](Model& model) {
    const std::vector<double> values = model.values(non_null(name, "name"));
    check_capacity(capacity, values.size(), name);
    std::ranges::copy(values, host_array(target, values.size(), 1, "the array").begin());
  });
}

betti_status set_mesh(betti_model* handle, int order, size_t node_count, const double* nodes,
                      size_t triangle_count, const int32_t* triangles, const int32_t* tags) {
  return guarded(handle, [&](Model& model) {
    model.set_mesh(order, host_array(nodes, node_count, 3, "nodes"),
                   host_array(triangles, triangle_count, order == 1 ? 3 : 6, "triangles"),
                   host_array(tags, tags != nullptr ? triangle_count : 0, 1, "triangles"));
  });
}

const char* or_empty(const char* text) { return text != nullptr ? text : ""; }

}  // namespace
}  // namespace betti::capi

namespace capi = betti::capi;
using capi::guarded;
using capi::host_array;
using capi::Model;
using capi::non_null;

const char* betti_version() { return BETTI_RELEASE; }

betti_status betti_create(betti_model** model) {
  if (model == nullptr) {
    return BETTI_MISUSE;
  }
  *model = nullptr;
  try {
    *model = new betti_model;
    return BETTI_OK;
  } catch (const std::bad_alloc&) {
    return BETTI_OUT_OF_MEMORY;
  } catch (...) {
    return BETTI_FAILED;
  }
}

void betti_destroy(betti_model** model) {
  if (model != nullptr) {
    delete *model;
    *model = nullptr;
  }
}

const char* betti_last_error(const betti_model* model) {
  if (model == nullptr) {
    return "the model is a null pointer: betti_create failed or was not called";
  }
  return model->busy ? "another call on this model is running" : model->error;
}

betti_status betti_set_option(betti_model* model, betti_option option, int32_t value) {
  return guarded(model, [&](Model& m) { m.set_option(option, value); });
}

betti_status betti_set_progress(betti_model* model, betti_progress_callback callback,
                                void* context) {
  return guarded(model, [&](Model& m) { m.host().set_progress(callback, context); });
}

betti_status betti_set_log(betti_model* model, betti_log_callback callback, void* context) {
  return guarded(model, [&](Model& m) { m.host().set_log(callback, context); });
}

betti_status betti_cancel(betti_model* model) {
  if (model == nullptr) {
    return BETTI_MISUSE;
  }
  model->model.host().set_cancelled(true);
  return BETTI_OK;
}

betti_status betti_set_output(betti_model* model, const char* folder) {
  return guarded(model, [&](Model& m) { m.set_output(capi::or_empty(folder)); });
}

betti_status betti_load_job(betti_model* model, const char* path) {
  return guarded(model, [&](Model& m) {
    non_null(path, "path");
    m.set_job(betti::io::Job::from_file(path), capi::job_name(path));
  });
}

betti_status betti_set_job(betti_model* model, const char* json, const char* folder) {
  return guarded(model, [&](Model& m) {
    m.set_job(betti::io::Job::from_text(non_null(json, "json"), capi::or_empty(folder)), "");
  });
}

betti_status betti_set(betti_model* model, const char* key, const char* json) {
  return guarded(model,
                 [&](Model& m) { m.set(non_null(key, "key"), json != nullptr ? json : "null"); });
}

betti_status betti_set_material(betti_model* model, double young, double poisson) {
  return guarded(model, [&](Model& m) { m.set_material(young, poisson); });
}

betti_status betti_set_probes(betti_model* model, size_t point_count, const double* points) {
  return guarded(model,
                 [&](Model& m) { m.set_probes(host_array(points, point_count, 3, "points")); });
}

betti_status betti_set_mesh(betti_model* model, size_t node_count, const double* nodes,
                            size_t triangle_count, const int32_t* triangles, const int32_t* tags) {
  return capi::set_mesh(model, 1, node_count, nodes, triangle_count, triangles, tags);
}

betti_status betti_set_quadratic_mesh(betti_model* model, size_t node_count, const double* nodes,
                                      size_t triangle_count, const int32_t* triangles,
                                      const int32_t* tags) {
  return capi::set_mesh(model, 2, node_count, nodes, triangle_count, triangles, tags);
}

betti_status betti_add_condition(betti_model* model, betti_entity entity, size_t count,
                                 const int32_t* ids, int32_t* condition) {
  return guarded(model, [&](Model& m) {
    int32_t& position = *non_null(condition, "condition");
    position = m.add_condition(entity, host_array(ids, count, 1, "ids"));
  });
}

betti_status betti_set_values(betti_model* model, int32_t condition, betti_quantity quantity,
                              size_t count, const double* values) {
  return guarded(model, [&](Model& m) {
    m.set_values(condition, quantity, host_array(values, count, 1, "values"));
  });
}

betti_status betti_remove_conditions(betti_model* model, size_t keep) {
  return guarded(model, [&](Model& m) { m.remove_conditions(keep); });
}

betti_status betti_solve(betti_model* model) {
  return guarded(model, [](Model& m) { m.solve(); });
}

betti_status betti_apply(betti_model* model, betti_operator which, size_t input_count,
                         const double* input, size_t output_count, double* output) {
  return guarded(model, [&](Model& m) {
    m.apply(which, host_array(input, input_count, 1, "input"),
            host_array(output, output_count, 1, "output"));
  });
}

betti_status betti_inspect(betti_model* model, const char* path, const char** text) {
  return capi::guarded_text(model, text, [&](Model& m, std::string& out) { m.inspect(path, out); });
}

betti_status betti_inspect_html(betti_model* model, const char* path, const char** html) {
  return capi::guarded_text(model, html,
                            [&](Model& m, std::string& out) { m.inspect_html(path, out); });
}

betti_status betti_study(betti_model* model, const char* name, int32_t max_level,
                         const char** text) {
  return capi::guarded_text(model, text, [&](Model& m, std::string& out) {
    out = m.study(non_null(name, "name"), max_level);
  });
}

betti_status betti_get_count(betti_model* model, const char* name, size_t* count) {
  return guarded(model, [&](Model& m) {
    size_t& size = *non_null(count, "count");
    size = m.values(non_null(name, "name")).size();
  });
}

betti_status betti_get(betti_model* model, const char* name, size_t capacity, double* values) {
  return capi::copy_values(model, name, capacity, values);
}

betti_status betti_get_connectivity(betti_model* model, size_t capacity, int32_t* nodes) {
  return capi::copy_values(model, "connectivity", capacity, nodes);
}

betti_status betti_get_text(betti_model* model, const char* name, const char** text) {
  return capi::guarded_text(model, text, [&](Model& m, std::string& out) {
    out = m.solution().text(non_null(name, "name"));
  });
}
