#include "runnel/form.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "assembly/form_map.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace forms {

struct Uses {
  std::vector<Field> fields;
  std::vector<Index> unknowns;
  bool second_derivatives = false;
};

/// Integrates a form over blocks of cells or faces. It keeps its arrays from block to block.
template <int Dim>
class Integrator {
 public:
  Integrator(const Form& form, const Uses& uses)
      : form_(form), uses_(uses), parts_(part_count(Dim, uses.second_derivatives)) {
    lay_out(plain_);
    lay_out(dual_);
    slopes_.resize(plain_.inputs.size() * all_parts);
  }

  void integrate(Form::Integral integral, const CellBlock& block, std::span<Pack> result) {
    if (block.shape != shape_ || block.side != side_) find_tables(block);
    if (integral == Form::Integral::residual) return vectorised([&] { residual(block, result); });
    vectorised([&] { differentiate(block, integral == Form::Integral::shape_derivative, result); });
  }

 private:
  static constexpr int first_order = part_count(Dim, false);
  static constexpr int all_parts = part_count(Dim, true);

  /// One slot's shape functions, and where its coefficients start in a block.
  struct Functions {
    const double* at(std::size_t point) const { return table + point * point_stride; }

    const double* table = nullptr;
    std::size_t point_stride = 0;
    int size = 0;
    int first = 0;
  };

  template <class Number>
  void lay_out(FormMap<Number, Dim>& map) const {
    FormPoint<Number>& at = map.at;
    at.dimension = Dim;
    at.has_hessians = uses_.second_derivatives;
    for (const Field& field : uses_.fields) {
      at.places.resize(std::max(size_of(at.places), field.id + 1), none);
      at.places[field.id] = std::exchange(at.first_unknown, at.first_unknown + field.size());
    }
    const std::size_t slots = at.first_unknown + uses_.unknowns.size();
    at.slots.resize(slots);
    map.terms.slots.resize(slots);
    map.inputs.resize(slots);
    map.outputs.resize(slots);
  }

  void find_tables(const CellBlock& block) {
    shape_ = block.shape;
    side_ = block.side;
    cell_ = &reference_cell(shape_);
    rule_ = standard_rule(side_ == none ? shape_ : cell_->side_shape);
    const auto functions_of = [&](Space space, int first) {
      const int size = function_count(shape_, space);
      return Functions{derivative_table(shape_, space, side_).data(),
                       static_cast<std::size_t>(size) * all_parts, size, first};
    };
    for (int a = 0; a < Dim; ++a)
      geometry_[a] = functions_of(Space::quadratic, a * node_count(shape_));
    slots_.clear();
    size_ = 0;
    for (const Field& field : uses_.fields) {
      for (int k = 0; k < field.size(); ++k)
        size_ += slots_.emplace_back(functions_of(field.space, size_)).size;
    }
    // An unknown off the mesh has one shape function, which is 1 everywhere.
    static constexpr std::array<double, all_parts> constant{1};
    for (std::size_t k = 0; k < uses_.unknowns.size(); ++k)
      slots_.push_back({constant.data(), 0, 1, size_++});
  }

  template <class Input>
  void interpolate(const Functions& functions, std::size_t point, const Pack* values,
                   const Pack* rates, Input& input) const {
    values += functions.first;
    rates += functions.first;
    std::array<Pack, first_order> sums{};
    Pack rate = 0;
    const double* row = functions.at(point);
    for (int i = 0; i < functions.size; ++i, row += all_parts) {
      for (int part = 0; part < first_order; ++part) sums[part] += row[part] * values[i];
      rate += row[0] * rates[i];
    }
    for (int part = 0; part < first_order; ++part) input.parts[part] = sums[part];
    input.rate = rate;
    for (int part = first_order; part < parts_; ++part)
      input.parts[part] = combine(functions, point, part, values);
  }

  static Pack combine(const Functions& functions, std::size_t point, int part, const Pack* values) {
    Pack sum = 0;
    for (int i = 0; i < functions.size; ++i)
      sum += functions.at(point)[i * all_parts + part] * values[i];
    return sum;
  }

  template <class Number>
  void sample(const CellBlock& block, std::size_t point, FormMap<Number, Dim>& map) const {
    map.at.time = block.time;
    map.at.rate_weight = block.rate_weight;
    map.at.is_axisymmetric = block.is_axisymmetric;
    map.at.known_values.clear();
    for (int a = 0; a < Dim; ++a) {
      interpolate(geometry_[a], point, block.positions.data(), block.mesh_velocities.data(),
                  map.coordinates[a]);
      if (side_ != none)
        map.at.wall_velocity[a] =
            combine(geometry_[a], point, 0, &block.wall_velocities[geometry_[a].first]);
    }
    for (std::size_t slot = 0; slot < slots_.size(); ++slot)
      interpolate(slots_[slot], point, block.values.data(), block.rates.data(), map.inputs[slot]);
  }

  const ReferenceCell::Side* side() const { return side_ == none ? nullptr : &cell_->sides[side_]; }

  /// Adds the output, tested with each of a slot's functions, to entries that are `stride` apart.
  static void add_tested(const Functions& functions, std::size_t point,
                         const std::array<Pack, first_order>& given, Pack* entry, int stride) {
    const std::array<Pack, first_order> output = given;  // A copy cannot alias the entries.
    const double* row = functions.at(point);
    for (int i = 0; i < functions.size; ++i, row += all_parts, entry += stride) {
      Pack sum = *entry;
      for (int part = 0; part < first_order; ++part) sum += row[part] * output[part];
      *entry = sum;
    }
  }

  void residual(const CellBlock& block, std::span<Pack> result) {
    for (Pack& entry : result) entry = 0;
    for (std::size_t point = 0; point < rule_.size(); ++point) {
      sample(block, point, plain_);
      plain_.map_geometry(*cell_, side(), rule_[point].weight);
      plain_.evaluate(form_);
      for (std::size_t slot = 0; slot < slots_.size(); ++slot)
        add_tested(slots_[slot], point, plain_.outputs[slot], &result[slots_[slot].first], 1);
    }
  }

  /// The columns are the coefficients of the fields, or the coordinates of the nodes.
  void differentiate(const CellBlock& block, bool in_shape, std::span<Pack> result) {
    for (Pack& entry : result) entry = 0;
    const std::span<const Functions> columns =
        in_shape ? std::span<const Functions>(geometry_) : slots_;
    const int width = size_of(result) / size_;
    for (std::size_t point = 0; point < rule_.size(); ++point) {
      sample(block, point, dual_);
      for (int column = 0; column < size_of(columns); ++column) {
        for (int part = 0; part < parts_; ++part) {
          seed(in_shape, column, part, 1, block.rate_weight);
          if (in_shape || column + part == 0)
            dual_.map_geometry(*cell_, side(), rule_[point].weight);
          dual_.evaluate(form_);
          seed(in_shape, column, part, 0, 0);
          for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
            for (int k = 0; k < first_order; ++k)
              slopes_[slot * all_parts + part][k] = dual_.outputs[slot][k].slopes[0];
          }
        }
        add_columns(columns[column], point, result.data(), width);
      }
    }
  }

  /// Sets the slope of one part of one input. A rate changes along with its value.
  void seed(bool in_shape, int column, int part, double slope, double rate_slope) {
    auto& input = in_shape ? dual_.coordinates[column] : dual_.inputs[column];
    input.parts[part].slopes[0] = slope;
    if (part > 0) return;
    input.rate.slopes[0] = rate_slope;
    if (in_shape && side_ != none) dual_.at.wall_velocity[column].slopes[0] = rate_slope;
  }

  void add_columns(const Functions& trial, std::size_t point, Pack* result, int width) const {
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const auto* by_part = &slopes_[slot * all_parts];
      const double* row = trial.at(point);
      for (int j = 0; j < trial.size; ++j, row += all_parts) {
        std::array<Pack, first_order> change{};
        for (int part = 0; part < parts_; ++part) {
          for (int k = 0; k < first_order; ++k) change[k] += row[part] * by_part[part][k];
        }
        add_tested(slots_[slot], point, change,
                   result + slots_[slot].first * width + trial.first + j, width);
      }
    }
  }

  const Form& form_;
  const Uses& uses_;
  int parts_;
  CellShape shape_ = CellShape::segment;
  int side_ = none;
  const ReferenceCell* cell_ = nullptr;
  std::span<const QuadraturePoint> rule_;
  std::array<Functions, Dim> geometry_;
  std::vector<Functions> slots_;
  int size_ = 0;  ///< The number of coefficients of all slots.
  FormMap<Pack, Dim> plain_;
  FormMap<Dual<1>, Dim> dual_;
  /// By slot, then part of the varied input: the derivative of the slot's output.
  std::vector<std::array<Pack, first_order>> slopes_;
};

}  // namespace forms

struct Form::Data : forms::Uses {
  template <int Dim>
  void integrate(const Form& form, Integral integral, const CellBlock& block,
                 std::span<Pack> result) {
    auto& integrator = std::get<Dim - 2>(integrators);
    if (!integrator) integrator = std::make_unique<forms::Integrator<Dim>>(form, *this);
    integrator->integrate(integral, block, result);
  }

  std::tuple<std::unique_ptr<forms::Integrator<2>>, std::unique_ptr<forms::Integrator<3>>>
      integrators;
};

Form::Form() : data_(std::make_unique<Data>()) {}
Form::~Form() = default;

const std::vector<Field>& Form::used_fields() const { return data_->fields; }
const std::vector<Index>& Form::used_unknowns() const { return data_->unknowns; }

Field Form::use(const Field& field) {
  if (field.id == none) throw std::logic_error("a form can use only a field from the context");
  if (std::ranges::count(data_->fields, field.id, &Field::id) == 0) data_->fields.push_back(field);
  return field;
}

FormUnknown Form::use_unknown(Index unknown) {
  data_->unknowns.push_back(unknown);
  return {size_of(data_->unknowns) - 1};
}

void Form::use_second_derivatives() { data_->second_derivatives = true; }

void Form::integrate(Integral integral, const CellBlock& block, std::span<Pack> result) const {
  if (block.dimension == 2) return data_->integrate<2>(*this, integral, block, result);
  data_->integrate<3>(*this, integral, block, result);
}

}  // namespace runnel
