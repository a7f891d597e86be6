#include "model/case_context.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mesh/selection.hpp"
#include "model/factory.hpp"
#include "model/region_reader.hpp"
#include "runnel/boundary_condition.hpp"

namespace runnel {
namespace {

class CaseContext : public Context {
 public:
  explicit CaseContext(Model& model) : model_(model) {}

  const Communicator& ranks() const override { return model_.ranks; }
  double start_time() const override { return model_.schedule.start; }
  std::vector<double> sample_times() const override;
  void warn(const std::string& message) const override { model_.journal.warn(message); }

  std::shared_ptr<const Curve> curve(const Setting& name) const override;
  const std::map<std::string, std::shared_ptr<const Curve>>& curves() const override {
    return model_.curves;
  }
  void replace_curve(const Setting& name, std::shared_ptr<const Curve> curve) override {
    model_.curves[name.text()] = std::move(curve);
  }

  Field add_field(Field field) override;
  Index add_unknowns(UnknownGroup group) override;
  std::span<const UnknownGroup> unknown_groups() const override { return model_.physics.groups; }
  std::span<const Field> fields() const override { return model_.physics.fields; }
  Field field(const std::string& name, const Setting& user) const override;
  const Element& element(const Setting& name) const override;

  const Mesh& mesh() const override {
    if (model_.mesh == nullptr) model_.being_made->fail("this needs a mesh.");
    return *model_.mesh;
  }
  const CoarseMesh& coarse_mesh() const override { return model_.coarse; }
  BoundarySelection boundaries(const Setting& on) const override {
    return select_boundaries(model_.coarse, on,
                             {is_axisymmetric(), model_.physics.regions.is_partial});
  }
  BoundarySelection boundaries_of(const Setting& on, const Field& field) const override {
    return restricted(boundaries(on), model_.coarse, cells_of(field));
  }

  int dimension() const override { return model_.reader.dimension(); }
  bool is_axisymmetric() const override { return model_.reader.is_axisymmetric(); }
  std::vector<bool> cells_of(const Field& field) const override {
    return model_.physics.regions.cells_of(field);
  }
  Vec start_position(const CellPoint& origin) const override {
    return model_.physics.start_position(origin);
  }
  Field add_kept_field(Field field) override;

  Field displacement() override;
  Field add_face_field(Field field, BoundarySelection on) override {
    field = add_field(std::move(field));
    model_.physics.face_fields.emplace_back(field.id, std::move(on));
    return field;
  }
  void cut_field(const Field& field, std::span<const Face> faces) override;
  void add_helper(std::unique_ptr<Element> element, std::vector<bool> cells) override {
    model_.physics.elements.push_back(adopt(std::move(element)));
    model_.physics.regions.cells_of_element.push_back(std::move(cells));
  }
  void add_helper(std::unique_ptr<BoundaryCondition> condition) override {
    model_.physics.helpers.push_back(adopt(std::move(condition)));
  }
  std::vector<bool> cells_of_element(const Element& element) const override {
    const auto& elements = model_.physics.elements;
    return model_.physics.regions.cells_of_element.at(
        std::ranges::find(elements, &element, &Placed<Element>::component) - elements.begin());
  }
  std::vector<bool> cells_in(const Setting& regions) const override {
    return chosen_cells(model_.coarse, model_.regions, regions.given() ? &regions : nullptr);
  }
  std::vector<Face> coarse_faces(const Setting& on, const std::vector<bool>& cells) const override {
    return any_chosen_coarse_faces(model_.coarse, restricted(boundaries(on), model_.coarse, cells));
  }

  const Neighbours& neighbours() const override {
    if (!model_.topology) throw std::logic_error("there are no neighbours before there is a mesh");
    return model_.topology->neighbours();
  }

 private:
  const Setting& read_component(std::string_view kind, const std::string& json) override {
    return read_unnamed(model_, kind, json);
  }
  std::vector<const Component*> components() const override { return model_.components.all(); }
  std::unique_ptr<Component> create(std::string_view kind, const Setting& settings) override {
    return construct(model_, kind, settings);
  }

  void require_room_for_block() const;
  template <class Interface>
  Placed<Interface> adopt(std::unique_ptr<Interface> helper) {
    if (!model_.topology) throw std::logic_error("a helper can be added only once there is a mesh");
    Placed<Interface> placed{helper.get(), "", model_.being_made->where()};
    model_.components.own(std::move(helper));
    return placed;
  }

  Model& model_;
};

std::vector<double> CaseContext::sample_times() const {
  // Spaced by the golden ratio, so that they do not all fall on the zeros of a periodic motion.
  std::vector<double> times{model_.schedule.start};
  for (int i = 1; i <= 8 && model_.schedule.end > model_.schedule.start; ++i) {
    times.push_back(
        std::lerp(model_.schedule.start, model_.schedule.end, std::fmod(0.6180339887 * i, 1)));
  }
  std::ranges::sort(times);
  return times;
}

std::shared_ptr<const Curve> CaseContext::curve(const Setting& name) const {
  const auto found = model_.curves.find(name.text());
  model_.curves_asked_for.insert(name.text());
  if (found != model_.curves.end()) return found->second;
  std::vector<std::string> names;
  for (const auto& entry : model_.curves) names.push_back(entry.first);
  name.fail(
      fmt::format(R"("geometry" has no curve "{}". {})", name.text(), suggest(name.text(), names)));
}

void CaseContext::require_room_for_block() const {
  constexpr int most = 255;
  if (model_.physics.block_count() == most) {
    model_.being_made->fail(
        fmt::format("a case may have at most {} fields and groups of unknowns.", most));
  }
}

Field CaseContext::add_kept_field(Field field) {
  std::vector<Field>& kept = model_.physics.kept_fields;
  if (std::ranges::count(kept, field.name, &Field::name) +
          std::ranges::count(fields(), field.name, &Field::name) >
      0)
    model_.being_made->fail(
        fmt::format(R"(its field "{}" has the name of an earlier field.)", field.name));
  field.id = size_of(kept);
  return kept.emplace_back(std::move(field));
}

Field CaseContext::add_field(Field field) {
  for (const Field& earlier : model_.physics.fields) {
    if (!may_share(model_, earlier, field)) continue;
    model_.field_owners[earlier.id].push_back(model_.element_being_made);
    return earlier;
  }
  require_room_for_block();
  field.id = size_of(model_.physics.fields);
  field.first_component = 0;
  for (const Field& earlier : model_.physics.fields) {
    field.first_component += earlier.size();
    const bool shares_component =
        std::ranges::find_first_of(earlier.components, field.components) !=
        earlier.components.end();
    if (earlier.name == field.name || shares_component) {
      model_.being_made->fail(fmt::format(
          R"(its field "{}" clashes with the earlier field "{}": they share a name, or a component's. Elements that are to share a field each need a "region".)",
          field.name, earlier.name));
    }
  }
  model_.field_owners.push_back({model_.element_being_made});
  return model_.physics.fields.emplace_back(std::move(field));
}

Field CaseContext::displacement() {
  Physics& physics = model_.physics;
  if (physics.displacement == none) {
    std::vector<std::string> components{"dx", "dy", "dz"};
    components.resize(dimension());
    const Index declarer = std::exchange(model_.element_being_made, none);
    physics.displacement = add_field({"displacement", components}).id;
    model_.element_being_made = declarer;
  }
  return physics.fields[physics.displacement];
}

void CaseContext::cut_field(const Field& field, std::span<const Face> faces) {
  if (faces.empty()) return;
  Cut& cut = model_.physics.cut;
  if (field.space != Space::linear || field.size() != 1 ||
      (cut.field != none && cut.field != field.id))
    throw std::logic_error("only one linear, scalar field can be cut");
  cut.field = field.id;
  for (const Face face : faces)
    cut.faces.insert({face, model_.topology->neighbours().across(face)});
}

Index CaseContext::add_unknowns(UnknownGroup group) {
  require_room_for_block();
  Index first = 0;
  for (const UnknownGroup& earlier : model_.physics.groups) first += earlier.count;
  model_.physics.groups.push_back(std::move(group));
  return first;
}

Field CaseContext::field(const std::string& name, const Setting& user) const {
  std::vector<std::string> names;
  for (const Field& field : model_.physics.fields) {
    if (field.name == name) return field;
    names.push_back(field.name);
  }
  user.fail(fmt::format("this needs a field \"{}\", which no element has. {}", name,
                        suggest(name, names)));
}

const Element& CaseContext::element(const Setting& name) const {
  std::vector<std::string> names;
  for (const auto& element : model_.physics.elements) {
    if (element.name == name.text()) return *element.component;
    names.push_back(element.name);
  }
  name.fail(fmt::format(R"("elements" has no "{}". {})", name.text(), suggest(name.text(), names)));
}

}  // namespace

std::unique_ptr<Context> make_context(Model& model) { return std::make_unique<CaseContext>(model); }

}  // namespace runnel
