#include "assembly/term_assembler.hpp"

#include <algorithm>
#include <set>

#include "assembly/cell_assembler.hpp"
#include "base/blame.hpp"
#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {

TermAssembler::TermAssembler(const Discretisation& space) : space_(space) {
  std::set<std::pair<Index, Face>> taken;  // By field.
  for (auto placed = space.physics.conditions.rbegin(); placed != space.physics.conditions.rend();
       ++placed) {
    const auto* load = dynamic_cast<const FaceLoad*>(placed->component);
    if (load == nullptr) continue;
    std::vector<Face> faces = load->on().faces(space.mesh.local, space.ranks);
    if (load->is_exclusive())
      std::erase_if(faces,
                    [&](Face face) { return !taken.emplace(load->field().id, face).second; });
    add_face_loads(*load, faces, placed->where);
  }
  for (const auto& [component, name, where] : space.physics.elements) {
    if (auto* structure = dynamic_cast<Structure*>(component)) add_structure(*structure, where);
  }
  for (Piece& piece : pieces_) {
    piece.follows_unknowns =
        piece.cell != none && std::ranges::any_of(space.cells()[piece.cell], [&](Index node) {
          return space.motion.follows_unknowns(node);
        });
  }
}

void TermAssembler::add_face_loads(const FaceLoad& load, std::span<const Face> faces,
                                   const std::string& where) {
  static const Quadrature rule = gauss_rule(3);
  for (const Face face : faces) {
    const auto integrate = [this, &load, side = face.side](const TermState& state,
                                                           std::span<double> residual) {
      const Field& field = load.field();
      const CellShape shape = state.cell.shape;
      for (const QuadraturePoint& point : rule) {
        state.cell.sample_side(side, point.local.x, point_);
        load_.assign(field.size(), 0);
        load.load(point_, load_);
        const Basis basis(shape, field.space, point_on_side(shape, side, point.local.x));
        for (int i = 0; i < size_of(residual); ++i) {
          residual[i] -=
              point.weight * point_.measure * load_[i / basis.size] * basis.values[i % basis.size];
        }
      }
    };
    const auto rows = space_.layout.of_cell(face.cell, load.field());
    pieces_.push_back(
        {&where, integrate, {rows.begin(), rows.end()}, {}, face.cell, load.reads_fields()});
  }
}

void TermAssembler::add_structure(Structure& structure, const std::string& where) {
  Index number = 0;
  for (Term& term : structure.terms(space_.mesh.local)) {
    for (Index& unknown : term.unknowns) unknown += space_.layout.first_off_mesh();
    const auto add = [&structure, number](const TermState& state, std::span<double> residual) {
      structure.add_residual(number, state, residual);
    };
    pieces_.push_back({&where, add, term.unknowns, term.unknowns, term.cell, term.cell != none});
    ++number;
  }
}

void TermAssembler::load(const Piece& piece, const State& state) {
  if (piece.cell != none) space_.load(state, piece.cell, cell_);
  values_.clear();
  rates_.clear();
  for (const Index value : piece.own_values) {
    values_.push_back(state.now().values[value]);
    rates_.push_back(state.rates[value]);
  }
}

void TermAssembler::evaluate(const Piece& piece, double time, std::vector<double>& residual) {
  residual.assign(piece.rows.size(), 0);
  blaming(*piece.where, Status::solve_failed, [&] {
    piece.add_residual({time, values_, rates_, cell_}, residual);
  });
}

void TermAssembler::add_residual(const State& state, std::span<double> residual) {
  for (const Piece& piece : pieces_) {
    load(piece, state);
    evaluate(piece, state.now().time, residual_);
    for (std::size_t i = 0; i < residual_.size(); ++i) residual[piece.rows[i]] += residual_[i];
  }
}

const std::string* TermAssembler::find_non_finite(const State& state) {
  for (const Piece& piece : pieces_) {
    load(piece, state);
    evaluate(piece, state.now().time, residual_);
    if (!std::ranges::all_of(residual_, [](double entry) { return std::isfinite(entry); }))
      return piece.where;
  }
  return nullptr;
}

void TermAssembler::add_couplings(Couplings& couplings) {
  first_coupling_ = couplings.rows.size();
  for (const Piece& piece : pieces_) {
    std::vector<Index> columns = piece.own_values;
    const auto append = [&](std::span<const Index> more) {
      columns.insert(columns.end(), more.begin(), more.end());
    };
    if (piece.reads_fields) append(space_.layout.of_cell(piece.cell));
    if (piece.follows_unknowns) append(coordinate_columns(space_, piece.cell));
    couplings.add(piece.rows, columns);
  }
}

void TermAssembler::add_jacobian(const State& state, std::span<const double> magnitudes,
                                 Jacobian& jacobian) {
  /// An input to vary, and the rate that varies with it.
  struct Input {
    double* value;
    double* rate;
    double step;
  };
  const auto step_of = [&](Index value) {
    const double size = magnitudes[space_.layout.blocks()[value]];
    return 1e-5 * (size > 0 ? size : 1);
  };
  std::vector<Input> inputs;
  std::vector<double> entries;
  std::vector<double> behind;
  double unread = 0;
  Index coupling = first_coupling_;
  for (const Piece& piece : pieces_) {
    load(piece, state);
    inputs.clear();
    for (std::size_t i = 0; i < values_.size(); ++i) {
      inputs.push_back({&values_[i], &rates_[i], step_of(piece.own_values[i])});
    }
    for (std::size_t i = 0; piece.reads_fields && i < cell_.values.size(); ++i) {
      inputs.push_back({&cell_.values[i], &unread, step_of(space_.layout.of_cell(piece.cell)[i])});
    }
    for (int axis = 0; piece.follows_unknowns && axis < 2; ++axis) {
      for (std::size_t i = 0; i < cell_.positions.size(); ++i) {
        inputs.push_back({&cell_.positions[i][axis], &cell_.mesh_velocities[i][axis],
                          coordinate_step(space_, piece.cell)});
      }
    }
    entries.resize(piece.rows.size() * inputs.size());
    for (std::size_t j = 0; j < inputs.size(); ++j) {
      const Input& input = inputs[j];
      const double value = *input.value;
      const double rate = *input.rate;
      const auto shift = [&](double by) {
        *input.value = value + by;
        *input.rate = rate + state.rate_weight() * by;
      };
      shift(input.step);
      evaluate(piece, state.now().time, residual_);
      shift(-input.step);
      evaluate(piece, state.now().time, behind);
      shift(0);
      for (std::size_t i = 0; i < behind.size(); ++i) {
        entries[i * inputs.size() + j] = (residual_[i] - behind[i]) / (2 * input.step);
      }
    }
    jacobian.add(coupling++, entries.data(), 1);
  }
}

}  // namespace runnel
