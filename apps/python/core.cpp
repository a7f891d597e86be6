// The module runnel._core. It only passes calls on; runnel/_core.pyi describes them.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <optional>

#include "runnel/examples.hpp"
#include "runnel/manual.hpp"
#include "runnel/session.hpp"
#include "vorticity.hpp"

namespace {

namespace py = pybind11;
using namespace runnel;
using Words = std::vector<std::string>;

/// The entries of all ranks, in the order of the ranks.
template <class Number>
py::array_t<Number> gathered(const Communicator& ranks, const std::vector<Number>& mine) {
  const std::vector<Number> all = joined(ranks.share(mine));
  return py::array_t<Number>(size_of(all), all.data());
}

py::tuple nodal_fields(const Session& session) {
  const Solution& solution = session.solution();
  const Communicator& ranks = solution.ranks();
  NodalFields data(solution, NodalFields::Jumps::kept);
  add_vorticity(solution, data);
  std::vector<double> points;
  for (const Vec point : data.points) points.insert(points.end(), {point.x, point.y, point.z});
  const auto first_point = static_cast<Index>(ranks.total_before(size_of(data.points)));
  for (Index& point : data.cells.nodes) point += first_point;
  std::vector<Index> sizes;
  for (const CellShape shape : data.cells.shapes) sizes.push_back(node_count(shape));
  py::dict arrays;
  for (const NodalFields::Array& array : data.arrays)
    arrays[py::str(array.name)] = gathered(ranks, array.values);
  return py::make_tuple(gathered(ranks, points), gathered(ranks, data.cells.nodes),
                        gathered(ranks, sizes), arrays);
}

/// Python's signal handlers run during the step, and an exception from one gives the step up.
void step(Session& session) {
  using Clock = std::chrono::steady_clock;
  std::optional<py::error_already_set> raised;
  auto next_look = Clock::now();
  try {
    const py::gil_scoped_release released;
    session.step([&] {
      if (raised || Clock::now() < next_look) return raised.has_value();
      const py::gil_scoped_acquire acquired;
      if (PyErr_CheckSignals() != 0) raised.emplace();
      next_look = Clock::now() + std::chrono::milliseconds(50);
      return raised.has_value();
    });
  } catch (const Error&) {
    if (!raised) throw;
  }
  if (!raised) return;
  raised->restore();
  throw py::error_already_set();
}

std::unique_ptr<Session> start(const Runtime& runtime, const std::string& file,
                               const std::optional<std::string>& text, const Words& changes,
                               const Words& plugin_path, bool local_plugins,
                               const std::string& folder, bool quiet, bool resume) {
  const Case input{file, changes, {plugin_path, local_plugins}};
  const RunOptions options{folder, quiet, resume};
  const py::gil_scoped_release released;
  return text ? std::make_unique<Session>(runtime, input, *text, options)
              : std::make_unique<Session>(runtime, input, options);
}

void raise_in_python(std::exception_ptr failure) {
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const Error& error) {
    const py::object raised =
        py::module_::import("runnel.errors")
            .attr("from_status")(static_cast<int>(error.status()), py::bytes(error.what()));
    PyErr_SetObject(py::type::of(raised).ptr(), raised.ptr());
  }
}

void add_session(py::module_& module) {
  py::class_<Session>(module, "Session")
      .def(py::init(&start), py::keep_alive<1, 2>())
      .def("is_finished", &Session::is_finished)
      .def("step", &step)
      .def("parameter", &Session::parameter)
      .def("set_parameters", &Session::set_parameters)
      .def("time", [](const Session& session) { return session.solution().instant().time; })
      .def("is_axisymmetric",
           [](const Session& session) { return session.solution().mesh().is_axisymmetric; })
      .def("columns", [](const Session& session) { return session.trace().columns; })
      .def("rows", [](const Session& session) { return session.trace().rows; })
      .def("last_row",
           [](const Session& session) {
             const auto& rows = session.trace().rows;
             return rows.empty() ? std::vector<double>() : rows.back();
           })
      .def("nodal_fields", &nodal_fields)
      .def("finish", [](Session& session) { session.finish(); });
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(&raise_in_python);
  module.def("version", &version);
  module.def("suggest", &suggest);
  module.def("example", [](const std::string& name) { return shipped_case(name).file; });
  module.def("examples", [] {
    py::dict titles;
    for (const ShippedCase& some : shipped_cases()) titles[py::str(some.name)] = some.title;
    return titles;
  });
  py::class_<Runtime>(module, "Runtime")
      .def(py::init())
      .def("rank", [](const Runtime& runtime) { return runtime.ranks().rank(); })
      .def("size", [](const Runtime& runtime) { return runtime.ranks().size(); })
      .def("any", [](const Runtime& runtime, bool mine) { return runtime.ranks().any(mine); })
      .def("all_failed", &Runtime::all_failed)
      .def("broadcast", [](const Runtime& runtime, std::string text) {
        runtime.ranks().broadcast(text);
        return text;
      });
  add_session(module);
}
