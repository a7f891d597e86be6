#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace {

using namespace runnel;

class Mean : public Monitor {
 public:
  Mean(const Setting& settings, const Context& context)
      : region_(context.cells_in(settings["region"])),
        dimension_(context.is_axisymmetric() ? 1 : context.dimension()) {
    if (context.fields().empty()) settings.fail("the case has no field.");
    if (settings["on"].given()) on_ = context.boundaries(settings["on"]);
    if (on_ && settings["region"].given()) settings.fail(R"(give "on" or "region", but not both.)");
    if (on_ && context.is_axisymmetric()) require_area(settings["on"], context);
    for (const Field& field : context.fields()) {
      if (field.is_internal()) continue;
      fields_.push_back(field);
      // A field is taken from the side on which it exists.
      const bool is_there =
          on_ && !context.coarse_faces(settings["on"], context.cells_of(field)).empty();
      sides_.push_back(is_there ? context.boundaries_of(settings["on"], field) : on_);
    }
  }

  std::vector<std::string> quantities() const override {
    std::vector<std::string> names;
    for (const Field& field : fields_)
      names.insert(names.end(), field.components.begin(), field.components.end());
    for (int axis = 0; axis < dimension_; ++axis)
      names.push_back(std::string("centre_") + "xyz"[axis]);
    names.emplace_back("size");
    return names;
  }

  std::vector<double> measure(const Solution& solution) override {
    std::vector<double> result;
    for (std::size_t number = 0; number < fields_.size(); ++number) {
      const Field& field = fields_[number];
      const auto [sums, size] = integrate(solution, sides_[number], &field);
      for (int k = 0; k < field.size(); ++k)
        result.push_back(size > 0 ? sums[k] / size : std::nan(""));
    }
    const auto [moments, size] = integrate(solution, on_, nullptr);
    for (int axis = 0; axis < dimension_; ++axis) result.push_back(moments[axis] / size);
    result.push_back(size);
    return result;
  }

 private:
  void require_area(const Setting& on, const Context& context) const {
    const CoarseMesh& mesh = context.coarse_mesh();
    const std::vector<Face> faces = context.coarse_faces(on, region_);
    const auto is_on_axis = [&](Face face) { return FaceGeometry(mesh, face).centre().y == 0; };
    if (!faces.empty() && std::ranges::all_of(faces, is_on_axis))
      on.fail("the axis has no area to take a mean over. Use line_sample or probe there.");
  }

  /// The integrals of a field's components where it exists, or else of the position; and that of 1.
  std::pair<std::vector<double>, double> integrate(const Solution& solution,
                                                   const std::optional<BoundarySelection>& on,
                                                   const Field* field) const {
    std::vector<double> sums(field != nullptr ? field->size() + 1 : 4);
    const auto add = [&](const IntegrationPoint& point) {
      if (field != nullptr && !solution.covers(*field, point.cell)) return;
      for (int k = 0; k + 1 < size_of(sums); ++k)
        sums[k] += point.weight * (field != nullptr ? point.value(*field, k) : point.position[k]);
      sums.back() += point.weight;
    };
    if (on) {
      visit_face_points(solution, on->faces(solution.mesh(), solution.ranks()), add);
    } else {
      visit_region_points(solution, region_, add);
    }
    solution.ranks().sum(sums);
    return {sums, sums.back()};
  }

  std::vector<bool> region_;
  int dimension_;
  std::optional<BoundarySelection> on_;
  std::vector<Field> fields_;
  std::vector<std::optional<BoundarySelection>> sides_;  ///< Per field.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Mean>(
      "mean",
      "The mean of every field over a boundary or a region; for flow: u, v, p. Also its centroid, "
      "centre_x and so on, and its size: the length, area or volume.",
      {Parameter::boundaries("on", "A boundary.").optional(),
       Parameter::regions("region", "Or a region. With neither: the whole domain.").optional()},
      Registry::anywhere);
}
