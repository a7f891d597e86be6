#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runnel/boundary_selection.hpp"
#include "runnel/communicator.hpp"
#include "runnel/element.hpp"
#include "runnel/error.hpp"
#include "runnel/mesh.hpp"
#include "runnel/setting.hpp"
#include "runnel/structure.hpp"

namespace runnel {

class BoundaryCondition;
class Neighbours;

/// A component's access to the rest of the case. It outlives the component. Components are
/// constructed in this order, and each can see the earlier ones: time stepper, curves, elements,
/// mesh, node update, boundary conditions, solver, estimator, monitors, writers.
class Context : public Component {
 public:
  virtual const Communicator& ranks() const = 0;
  virtual double start_time() const = 0;
  /// The start time and a few later ones, for checks of what must hold throughout the run.
  virtual std::vector<double> sample_times() const = 0;
  /// Whether the case takes no steps in time.
  bool is_steady() const { return sample_times().size() == 1; }
  /// Shows a warning once, and records it in the summary. Call it on the root rank at least.
  virtual void warn(const std::string& message) const = 0;

  /// The curve that a `Parameter::curve` names.
  virtual std::shared_ptr<const Curve> curve(const Setting& name) const = 0;
  virtual const std::map<std::string, std::shared_ptr<const Curve>>& curves() const = 0;
  /// For elements: makes the name refer to `curve` in all later look-ups. An element uses this to
  /// replace a curve by one that its unknowns deform.
  virtual void replace_curve(const Setting& name, std::shared_ptr<const Curve> curve) = 0;

  /// For elements: declares a field, and returns it with its `id` and `first_component` set.
  virtual Field add_field(Field field) = 0;
  /// For elements: declares unknowns, and returns the first one's index in `Instant::unknowns`.
  virtual Index add_unknowns(UnknownGroup group) = 0;
  virtual std::span<const UnknownGroup> unknown_groups() const = 0;
  virtual std::span<const Field> fields() const = 0;
  /// The field of this name; refuses the case, pointing at `user`, if there is none.
  virtual Field field(const std::string& name, const Setting& user) const = 0;

  /// The element that a text setting names.
  virtual const Element& element(const Setting& name) const = 0;

  /// The first element that is a fluid; refuses the case, pointing at `user`, if there is none.
  const Fluid& fluid(const Setting& user) const {
    const auto fluids = all<Fluid>();
    if (fluids.empty()) user.fail("this needs a flow among the elements.");
    return *fluids.front();
  }

  virtual const Mesh& mesh() const = 0;
  virtual const CoarseMesh& coarse_mesh() const = 0;
  /// The faces that a `Parameter::boundaries` chooses.
  virtual BoundarySelection boundaries(const Setting& on) const = 0;

  /// Makes the component that a `Parameter::component` describes. The caller must keep it for the
  /// caller's own lifetime.
  template <class Interface>
  std::unique_ptr<Interface> create(const Setting& settings) {
    return std::unique_ptr<Interface>(
        static_cast<Interface*>(create(Interface::kind, settings).release()));
  }

  /// The components constructed so far that implement `Interface`.
  template <class Interface>
  std::vector<const Interface*> all() const {
    std::vector<const Interface*> result;
    for (const Component* component : components()) {
      if (const auto* found = dynamic_cast<const Interface*>(component)) result.push_back(found);
    }
    return result;
  }

  /// Constructs a component that the case does not name, from JSON. It may be called at any time,
  /// but must be called on all ranks.
  template <class Interface>
  std::unique_ptr<Interface> create_from(const std::string& json) {
    return create<Interface>(read_component(Interface::kind, json));
  }

 protected:
  virtual const Setting& read_component(std::string_view kind, const std::string& json) = 0;
  virtual std::vector<const Component*> components() const = 0;
  virtual std::unique_ptr<Component> create(std::string_view kind, const Setting& settings) = 0;

 public:
  /// 2 or 3. It is known before the mesh is, from the case's `coordinates`.
  virtual int dimension() const = 0;
  /// Whether x runs along an axis and y is the radius. A field with two or three components is then
  /// a vector, and its third component is the swirl.
  virtual bool is_axisymmetric() const = 0;
  /// Per coarse cell: whether the field exists there. Elsewhere it reads as zero.
  virtual std::vector<bool> cells_of(const Field& field) const = 0;
  /// As `boundaries`, but each face is taken from the side on which the field exists, and faces
  /// without the field are left out.
  virtual BoundarySelection boundaries_of(const Setting& on, const Field& field) const = 0;
  /// Where a point of a coarse cell lies at the start time, on any curves and surfaces.
  virtual Vec start_position(const CellPoint& origin) const = 0;
  /// For monitors: declares a field that is not solved for, such as a running mean. The core
  /// carries it through adaptation and checkpoints, and writers show it. See
  /// `Solution::kept_values`.
  virtual Field add_kept_field(Field field) = 0;

  /// The field that says how far each node has moved since the start. The first call declares it,
  /// on all cells. See `moving_domain.hpp`.
  virtual Field displacement() = 0;
  /// For conditions: declares a scalar field that is zero except on these faces, such as a
  /// Lagrange multiplier.
  virtual Field add_face_field(Field field, BoundarySelection on) = 0;
  /// Lets a field in `Space::linear` jump across these inner faces of the coarse mesh. A case may
  /// have one such field.
  virtual void cut_field(const Field& field, std::span<const Face> faces) = 0;

  // The functions below may be called only once the mesh exists.

  /// Adds equations that the case does not name, on some coarse cells.
  virtual void add_helper(std::unique_ptr<Element> element, std::vector<bool> cells) = 0;
  /// Adds a condition that the case does not name. The case's own conditions override it.
  virtual void add_helper(std::unique_ptr<BoundaryCondition> condition) = 0;
  /// Per coarse cell: whether an element of the case acts there.
  virtual std::vector<bool> cells_of_element(const Element& element) const = 0;
  /// Per coarse cell: whether a `Parameter::regions` chooses it. If the key is absent, all cells
  /// are chosen.
  virtual std::vector<bool> cells_in(const Setting& regions) const = 0;
  /// The faces of these coarse cells that a `Parameter::boundaries` chooses; sorted. The border of
  /// the cells counts as a boundary, and "where" is tested at the centres. There may be none.
  virtual std::vector<Face> coarse_faces(const Setting& on,
                                         const std::vector<bool>& cells) const = 0;
  /// Which face of the coarse mesh lies against which; see `toolkit/neighbours.hpp`.
  virtual const Neighbours& neighbours() const = 0;
};

}  // namespace runnel
