#include "model/region_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "case/case_format.hpp"
#include "mesh/coarse_mesh.hpp"
#include "model/factory.hpp"
#include "runnel/region_mesh.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// An element's common key `region`; null if the case does not give it.
const Setting* region_key(const Model& model, Index element) {
  if (element == none) return nullptr;
  const Setting& settings = model.setting("elements")[element];
  const ComponentType& type =
      *model.catalogue.require(Element::kind, settings["type"].text(), settings.where()).type;
  return !declares(type, "region") && settings["region"].given() ? &settings["region"] : nullptr;
}

std::string label_of(const Region& region) {
  return region.name.empty() ? std::to_string(region.number) : region.name;
}

void choose_where(const CoarseMesh& mesh, const Function& test, std::vector<bool>& cells) {
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const CellShape shape = mesh.cells.shapes[cell];
    const ShapeFunctions functions(shape, Space::quadratic, reference_cell(shape).centre);
    Vec centre;
    for (int i = 0; i < functions.size; ++i)
      centre += functions.values[i] * mesh.positions[mesh.cells[cell][i]];
    if (test({centre}) != 0) cells[cell] = true;
  }
}

void choose_named(std::span<const Region> regions, const Setting& item, std::vector<bool>& cells) {
  const std::string wanted =
      std::holds_alternative<double>(item.value()) ? std::to_string(item.integer()) : item.text();
  std::vector<std::string> known;
  bool is_found = false;
  for (const Region& region : regions) {
    known.push_back(label_of(region));
    if (wanted != region.name && wanted != std::to_string(region.number)) continue;
    is_found = true;
    for (const Index cell : region.cells) cells.at(cell) = true;
  }
  if (is_found) return;
  if (wanted != "all")
    item.fail(fmt::format(R"(unknown region "{}". {})", wanted, suggest(wanted, known)));
  cells.assign(cells.size(), true);
}

void warn_of_unused_regions(const Model& model, std::span<const Region> regions) {
  std::string list;
  for (const Region& region : regions) {
    if (size_of(region.cells) >= model.coarse.cells.size()) return;
    list += fmt::format(R"({}"{}" has {})", list.empty() ? "" : ", ", label_of(region),
                        region.cells.size());
  }
  if (list.empty()) return;
  model.journal.warn(fmt::format(
      R"(no one region of the mesh holds all {} cells ({}), yet the equations are solved on all of them. )"
      R"(If some are a solid or a hole, give the element a "region". If all are meant, write "region": "all".)",
      model.coarse.cells.size(), list));
}

std::vector<FieldSet> fields_by_cell(const Model& model) {
  std::vector<FieldSet> sets(model.coarse.cells.size());
  for (const Field& field : model.physics.fields) {
    constexpr int most_fields = 63;
    if (field.id == most_fields)
      model.setting("elements").fail("a case with regions may have at most 63 fields.");
    if (field.id == model.physics.displacement) continue;  // It is on all cells that are kept.
    for (const Index owner : model.field_owners[field.id]) {
      for (std::size_t cell = 0; cell < sets.size(); ++cell) {
        if (owner != none && !model.physics.regions.cells_of_element[owner][cell]) continue;
        if (contains(sets[cell], field))
          region_key(model, owner)
              ->fail(fmt::format(
                  R"(this overlaps the region of an earlier element that also has the field "{}".)",
                  field.name));
        sets[cell] |= FieldSet{1} << field.id;
      }
    }
  }
  return sets;
}

template <class Items>
void keep_only(const std::vector<bool>& is_kept, Items& items) {
  Items kept;
  for (std::size_t i = 0; i < is_kept.size(); ++i) {
    if (is_kept[i]) kept.push_back(items[i]);
  }
  items = std::move(kept);
}

bool leave_out_empty_cells(Model& model) {
  Regions& regions = model.physics.regions;
  const auto empty = std::ranges::count(regions.fields_of_cell, 0);
  if (empty == 0) return false;
  model.journal.note(
      fmt::format("{} of the mesh's {} cells are in no element's region, and are left out.", empty,
                  regions.fields_of_cell.size()));
  const std::vector<bool> is_kept(regions.fields_of_cell.begin(), regions.fields_of_cell.end());
  model.coarse = keep_cells(model.coarse, is_kept);
  std::vector<Index> kept_before(is_kept.size());
  std::exclusive_scan(is_kept.begin(), is_kept.end(), kept_before.begin(), 0);
  for (Region& region : model.regions) {
    std::erase_if(region.cells, [&](Index cell) { return !is_kept[cell]; });
    for (Index& cell : region.cells) cell = kept_before[cell];
  }
  keep_only(is_kept, regions.fields_of_cell);
  for (std::vector<bool>& cells : regions.cells_of_element) keep_only(is_kept, cells);
  return true;
}

}  // namespace

std::vector<bool> chosen_cells(const CoarseMesh& mesh, std::span<const Region> regions,
                               const Setting* key) {
  std::vector<bool> cells(mesh.cells.size(), key == nullptr);
  if (key == nullptr) return cells;
  for (const Setting& item : key->items()) {
    if (std::holds_alternative<Function>(item.value())) {
      choose_where(mesh, item.function(), cells);
    } else {
      choose_named(regions, item, cells);
    }
  }
  if (std::ranges::count(cells, true) == 0) key->fail("this chooses no cell.");
  return cells;
}

bool may_share(const Model& model, const Field& earlier, const Field& declared) {
  const std::vector<Index>& owners = model.field_owners[earlier.id];
  return earlier.name == declared.name && earlier.components == declared.components &&
         earlier.space == declared.space && earlier.is_constraint == declared.is_constraint &&
         owners.back() != model.element_being_made && region_key(model, owners.back()) != nullptr &&
         region_key(model, model.element_being_made) != nullptr;
}

bool read_regions(Model& model) {
  const auto* named = dynamic_cast<const RegionMesh*>(model.mesh);
  if (named != nullptr) model.regions = named->regions();
  Regions& regions = model.physics.regions;
  bool is_given = false;
  for (Index element = 0; element < size_of(model.physics.elements); ++element) {
    const Setting* key = region_key(model, element);
    if (key != nullptr && model.physics.elements[element].component->fields().empty())
      key->fail("this element has no equations on the cells.");
    is_given = is_given || key != nullptr;
    regions.cells_of_element.push_back(chosen_cells(model.coarse, model.regions, key));
  }
  if (!is_given) {
    warn_of_unused_regions(model, model.regions);
    regions.fields_of_cell.assign(model.coarse.cells.size(), Regions::every_field);
    return false;
  }
  regions.fields_of_cell = fields_by_cell(model);
  const bool has_left_out = leave_out_empty_cells(model);
  // The bits of fields that are not declared yet are set, so that those exist everywhere.
  for (FieldSet& set : regions.fields_of_cell) {
    set |= Regions::every_field << model.physics.fields.size();
    if (model.physics.displacement != none) set |= FieldSet{1} << model.physics.displacement;
  }
  regions.is_partial =
      std::ranges::count(regions.fields_of_cell, Regions::every_field) < model.coarse.cells.size();
  for (const Setting& element : model.setting("elements").items())
    require_region_support(model, Element::kind, element);
  return has_left_out;
}

}  // namespace runnel
