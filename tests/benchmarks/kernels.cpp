// Prints the microseconds that a Taylor-Hood cell takes for a residual and a Jacobian, each added
// into global arrays by precomputed offsets: by the tuned kernel, and as a pointwise weak form.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <map>

#include "kernel.hpp"
#include "runnel/form.hpp"

namespace {

using namespace runnel;

constexpr int columns = 100;
constexpr int rows = 16;
constexpr int size = 22;
constexpr double reynolds = 50;

class Tuned : public Element {
 public:
  std::vector<Field> fields() const override { return {}; }
  void residual(const CellBlock& block, std::span<Pack> result) const override {
    flow::residual(fluid_, block, result);
  }
  void jacobian(const CellBlock& block, std::span<Pack> result) const override {
    flow::jacobian(fluid_, block, result);
  }

 private:
  flow::Coefficients fluid_{reynolds, reynolds};
};

class Pointwise : public CellForm<Pointwise> {
 public:
  void weak_form(const auto& at, auto& terms) const {
    const auto gradient = at.vector_gradient(velocity_);
    terms.add_source(velocity_,
                     reynolds * (at.vector_rate(velocity_) + gradient * at.vector(velocity_)));
    terms.add_flux(velocity_, gradient + transpose(gradient) - diagonal(at.value(pressure_)));
    terms.source(pressure_) = -trace(gradient);
  }

 private:
  Field velocity_ = use({"velocity", {"u", "v"}, Space::quadratic, false, 0, 0});
  Field pressure_ = use({"pressure", {"p"}, Space::linear, true, 1, 2});
};

/// Where each cell's residual and Jacobian go, on the channel's mesh.
struct Offsets {
  Offsets() {
    std::map<std::pair<int, int>, int> entries;
    for (int cell = 0; cell < columns * rows; ++cell) {
      for (int i = 0; i < size; ++i) {
        const Vec at = 2 * (Vec{std::floor(1.0 * cell / rows), 1.0 * (cell % rows)} +
                            local_coordinates(CellShape::quadrilateral, i % 9));
        residual.push_back(3 * static_cast<int>(at.x * (2 * rows + 1) + at.y) + i / 9);
      }
      for (int k = 0; k < size * size; ++k) entries[pair(cell, k)];
    }
    for (auto& entry : entries) entry.second = entry_count++;
    for (int k = 0; k < columns * rows * size * size; ++k)
      jacobian.push_back(entries[pair(k / (size * size), k % (size * size))]);
  }
  std::pair<int, int> pair(int cell, int k) const {
    return {residual[cell * size + k / size], residual[cell * size + k % size]};
  }

  std::vector<int> residual, jacobian;
  int entry_count = 0;
};

void scatter(std::span<const Pack> local, const int* offsets, std::vector<double>& global) {
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    for (const Pack& entry : local) global[*offsets++] += entry[lane];
  }
}

/// The best of several passes.
double microseconds(const Element& element, const Offsets& offsets) {
  std::vector<Pack> positions;
  std::vector<Pack> values;
  for (int i = 0; i < size; ++i) {
    positions.emplace_back(local_coordinates(CellShape::quadrilateral, i % 9)[i / 9]);
    values.emplace_back(std::sin(i));
  }
  const CellBlock block{CellShape::quadrilateral, 2, 0, 100, positions, values, values, values};
  std::vector<Pack> local(static_cast<std::size_t>(size) * size);
  std::vector<double> global(offsets.entry_count);
  double best = HUGE_VAL;
  for (int pass = 0; pass < 50; ++pass) {
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t cell = 0; cell < std::size_t{columns} * rows; cell += Pack::lanes) {
      element.residual(block, std::span(local).first(size));
      scatter(std::span(local).first(size), &offsets.residual[cell * size], global);
      element.jacobian(block, local);
      scatter(local, &offsets.jacobian[cell * size * size], global);
    }
    best = std::min(
        best, std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
                  .count());
  }
  return std::isfinite(global[0]) ? best / (columns * rows) : global[0];
}

}  // namespace

/// With an argument, it leaves out the weak form, which needs the library's own width of packs.
int main(int count, char** /*arguments*/) {
  const Offsets offsets;
  std::printf("%g %g\n", microseconds(Tuned(), offsets),
              count > 1 ? 0 : microseconds(Pointwise(), offsets));
}
